"""Every statement on a disguised system, held against the cycles of the plain one.

A refusal is allowed, and is returned by the statement's name. A different answer or an internal fault is an error.
"""

from functools import cache
from math import exp

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar
from subjects import SUBJECTS, eps, t
from support import counts_at, session, with_values

import zhdsl

CHECKS = {}


class Refused(Exception):
    pass


class Orbit:
    """A cycle of the plain system. It is integrated here once more, so that nothing rests on zhdsl's word alone."""

    def __init__(self, subject, found):
        sides = sp.Matrix(subject.sides).xreplace({**subject.values, eps: subject.eps})
        rates = sp.lambdify([t, subject.variables], list(sides), "math")
        options = {"rtol": 1e-12, "atol": 1e-14, "dense_output": True, "max_step": found.period / 500}
        run = solve_ivp(rates, (0, found.period), found.point, "DOP853", **options)
        self.size = max(np.abs(run.y).max(), 1e-3)
        assert np.abs(run.y[:, -1] - found.point).max() < 1e-8 * self.size
        self.at, self.period, self.is_forced = run.sol, found.period, subject.is_forced
        self.moduli = [abs(multiplier) for multiplier in found.multipliers]

    def distance(self, point, time):
        """Return the distance from the orbit, as a share of its size. Only a forced orbit is tied to the time."""

        def gap(time):
            return np.sum((self.at(time % self.period) - point) ** 2)

        if not self.is_forced:
            step = self.period / 200
            near = min(np.arange(200) * step, key=gap)
            time = near + minimize_scalar(lambda h: gap(near + h), (-step, step), tol=1e-12).x
        return gap(time) ** 0.5 / self.size


@cache
def plain(name):
    """Return the orbits of a subject, and its session."""
    subject = SUBJECTS[name]
    within = session(subject.script)
    (found,) = within.run(f"verify cycles {with_values({**subject.values, eps: subject.eps})}")
    assert found.cycles and all(cycle.status == "confirmed" and cycle.agrees for cycle in found.cycles)
    return [Orbit(subject, cycle) for cycle in found.cycles], within


def stability_of(moduli):
    return "stable" if max(moduli) < 1 else "repelling" if min(moduli) > 1 else "saddle"


class Comparison:
    def __init__(self, name, subject):
        self.name, self.subject = name, subject
        self.orbits, self.plain = plain(name)
        self.values = with_values(subject.values)
        self.at_eps = with_values({**subject.values, eps: subject.eps})
        self.session = zhdsl.Session()

    def ask(self, statement):
        try:
            results = self.session.run(statement)
        except zhdsl.ZhError as error:
            assert "internal fault" not in error.message, f"{error.message} in `{statement}`"
            raise Refused(error.message) from None
        # Wording an answer must not fail either.
        assert all(str(result) for result in results)
        return results[-1] if results else None

    def period(self, orbit):
        return orbit.period / abs(self.subject.clock)

    def moduli(self, orbit):
        own = [modulus ** np.sign(self.subject.clock) for modulus in orbit.moduli]
        return sorted([*own, *(exp(rate * self.period(orbit)) for rate in self.subject.rates)])

    @property
    def stabilities(self):
        return sorted(stability_of(self.moduli(orbit)) for orbit in self.orbits)

    def orbit_through(self, point, tolerance):
        plain_point = np.array(self.subject.undo(list(map(float, point))))
        distances = {orbit: orbit.distance(plain_point, self.subject.start) for orbit in self.orbits}
        assert min(distances.values()) < tolerance, f"{point} lies on no orbit"
        return min(distances, key=distances.get)

    def refusals(self, statements):
        """Run these checks, and return the reason for each statement that was refused."""
        found = {}
        self.ask(self.subject.script)
        for statement in statements:
            try:
                CHECKS[statement](self)
            except Refused as refusal:
                found[statement] = str(refusal)
        return found


def check(function):
    CHECKS[function.__name__] = function
    return function


def assert_stabilities(found, expected):
    remaining = list(expected)
    for stability in found:
        if stability != "undecided":
            assert stability in remaining
            remaining.remove(stability)


@check
def count(ours):
    assert ours.ask(f"count cycles {ours.values}").count == len(ours.orbits)
    for kind in ("stable", "saddle", "repelling"):
        answer = ours.ask(f"count {kind} cycles {ours.values}")
        assert answer.count <= ours.stabilities.count(kind) <= answer.count + answer.undecided


@check
def listing(ours):
    cycles = ours.ask(f"list cycles {ours.values}").cycles
    assert len(cycles) == len(ours.orbits)
    assert_stabilities([cycle.stability for cycle in cycles], ours.stabilities)


@check
def classification(ours):
    theorem = ours.ask("count cycles")
    if theorem.kind == "count":
        assert theorem.count == len(ours.orbits)
    else:
        values = {str(name): value for name, value in ours.subject.values.items()}
        assert counts_at(theorem, values) in (None, [len(ours.orbits)])


@check
def samples(ours):
    for sample in ours.ask(f"samples for {len(ours.orbits)} cycles").samples[:1]:
        assert not sample or ours.ask(f"count cycles {with_values(sample)}").count == len(ours.orbits)


@check
def bound(ours):
    assert ours.ask("bound cycles").bound >= len(ours.orbits)


@check
def maximum(ours):
    row = ours.ask("maximize cycles").orders[-1]
    assert row.bound >= len(ours.orbits) and row.reached <= ours.plain.run("maximize cycles")[-1].orders[-1].bound
    if row.sample:
        assert ours.ask(f"count cycles {with_values(row.sample)}").count == row.reached


@check
def expansion(ours):
    answer = ours.ask(f"expand cycles to order {int(ours.subject.power * ours.subject.power.q) + 1} {ours.values}")
    small = float(ours.subject.eps) ** (1 / answer.root)
    at = {sp.Symbol("theta"): 1e-9, t: 1e-9, eps: ours.subject.eps}

    def summed(terms):
        return sum(
            float(term.subs(dict.fromkeys(term.free_symbols, 1e-9) | at)) * small**k for k, term in enumerate(terms)
        )

    met = []
    for cycle in answer.cycles:
        # The terms that are left out are of about this size.
        met.append(ours.orbit_through(list(map(summed, cycle.orbit.values())), 4 * small))
        assert summed(cycle.period) == pytest.approx(ours.period(met[-1]), rel=small)
    assert len(set(met)) == len(ours.orbits)


@check
def verification(ours):
    cycles = ours.ask(f"verify cycles {ours.at_eps}").cycles
    confirmed = [cycle for cycle in cycles if cycle.status == "confirmed"]
    met = [ours.orbit_through(cycle.point, 1e-6) for cycle in confirmed]
    assert len(set(met)) == len(met)
    for cycle, orbit in zip(confirmed, met, strict=True):
        assert cycle.period == pytest.approx(ours.period(orbit), rel=1e-8)
        assert sorted(map(abs, cycle.multipliers)) == pytest.approx(ours.moduli(orbit), rel=1e-6)
        assert cycle.stability == stability_of(ours.moduli(orbit))
    if missed := [cycle.reason for cycle in cycles if cycle.status != "confirmed"]:
        raise Refused(missed[0])


def holds(interval, value):
    return float(interval[0]) - 1e-7 * abs(value) <= value <= float(interval[1]) + 1e-7 * abs(value)


def proved_cycles(ours, statement):
    cycles = ours.ask(statement).cycles
    # The last check guards against a fault, so it must never be what stops a proof.
    assert not any("plain integration" in cycle.reason for cycle in cycles)
    if cycles and not any(cycle.status == "proved" for cycle in cycles):
        raise Refused(cycles[0].reason)
    return [cycle for cycle in cycles if cycle.status == "proved"]


@check
def proof(ours):
    answer = ours.ask(f"prove cycles {ours.at_eps}")
    for cycle in proved_cycles(ours, f"prove cycles {ours.at_eps}"):
        point = [float(sum(ends) / 2) for ends in cycle.point.values()]
        orbit = ours.orbit_through(point, 1e-6)
        assert holds(cycle.period, ours.period(orbit))
        assert all(holds(*pair) for pair in zip(cycle.multipliers, ours.moduli(orbit), strict=True))
        assert cycle.stability in (stability_of(ours.moduli(orbit)), "undecided")
        # The box is in the coordinates that the proof names.
        middle = {sp.Symbol(name): sum(ends) / 2 for name, ends in cycle.box.items()} | {eps: ours.subject.eps}
        named = [float(side.xreplace(middle)) for side in answer.section.values()]
        assert named == pytest.approx(point, abs=1e-6 * orbit.size)


@check
def proof_of_a_range(ours):
    cycles = proved_cycles(ours, f"prove cycles {ours.values}")
    assert_stabilities([cycle.stability for cycle in cycles], ours.stabilities)
    inside = with_values({**ours.subject.values, eps: cycles[0].eps[1] * sp.Rational(9, 16)})
    found = {str(orbit.zero): orbit for orbit in ours.ask(f"verify cycles {inside}").cycles}
    for cycle in cycles:
        if (orbit := found[str(cycle.zero)]).status == "confirmed":
            claims = [(cycle.period, orbit.period), *zip(cycle.point.values(), orbit.point, strict=True)]
            claims += zip(cycle.multipliers, sorted(map(abs, orbit.multipliers)), strict=True)
            assert all(holds(*claim) for claim in claims)


@check
def tori(ours):
    subject, own = ours.subject, SUBJECTS[ours.name]
    name = subject.torus_in or next(iter(subject.values))
    others = {other: value for other, value in subject.values.items() if other != name}
    answer = ours.ask(f"find tori in {name} {with_values(others)}")
    if not subject.torus_in:
        return
    plain_values = with_values({other: value for other, value in own.values.items() if other != own.torus_in})
    (expected,) = ours.plain.run(f"find tori in {own.torus_in} {plain_values}")[-1].tori
    assert len(answer.tori) == 1 or not answer.is_complete
    # The plain torus attracts.
    stability = stability_of([0.5**subject.clock, *map(exp, subject.rates)])
    for torus in answer.tori:
        assert torus.critical[0] == expected.critical[0]
        assert torus.side in (expected.side, None) and torus.stability in (stability, "undecided")
    (expected,) = ours.plain.run(f"verify tori {with_values({**own.values, eps: own.eps})}")[-1].tori
    (torus,) = ours.ask(f"verify tori {ours.at_eps}").tori
    assert expected.stability == "stable"
    if torus.status != "confirmed":
        raise Refused(torus.reason)
    assert torus.rotation_number == pytest.approx(expected.rotation_number, rel=1e-5)
    assert torus.stability in (stability, "undecided")


@check
def pictures(ours):
    ours.ask(f'plot cycles {ours.at_eps} to "cycles.png"')


@check
def steps(ours):
    ours.ask(f'change_of_variables(); jordan_form(); f[{ours.subject.order}]; report to "report.tex"')
