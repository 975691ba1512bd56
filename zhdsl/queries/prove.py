"""`prove cycles`: each predicted cycle in the original system, at one eps or for all small ones.

This file finds where to look and words the outcome. What is claimed is decided in `proofs/`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, combinations, islice

import sympy as sp
from flint import arb, fmpq

from zhdsl.algebra.arithmetic.auxiliary import plain_names, transcendental_numbers
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.arithmetic.conversion import rational_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.solving.points import coordinate_to_sympy
from zhdsl.averaging.return_map import ExactField
from zhdsl.cycles.stability import KINDS, REPELLING, SADDLE, STABLE, UNDECIDED
from zhdsl.cycles.zeros import Zero
from zhdsl.errors import ZhError
from zhdsl.orbits import plain_check
from zhdsl.problem.at_values import ZerosAtValues, numerical_values
from zhdsl.problem.query import Query
from zhdsl.problem.shifts import facts_about_time
from zhdsl.proofs.fixed_point import BITS_AT_ONE_EPS, Certificate, Interval, near_fixed_point, prove_fixed_point
from zhdsl.proofs.jets import COMPLEX, REAL, NotProved, working
from zhdsl.proofs.original_variables import OriginalVariables
from zhdsl.proofs.small_eps import BITS_FOR_A_RANGE, Displacement, RangeProof, prove_range, round_values
from zhdsl.proofs.standard_form import StandardForm
from zhdsl.results import Proof, ProvedCycle
from zhdsl.results.facts import ConstantSolution, MovingCentre, TaylorExpanded
from zhdsl.runtime.parallel import parallel_map

# By the number of unknowns: how many orders above the deciding one are computed exactly. They shrink the tail.
_FURTHER_ORDERS = {1: 14, 2: 8, 3: 5, 4: 3}
# Each shrinking takes off a sixth, so these reach down by a factor of about 10^5.
_SHRINKINGS = 60
# A sketch of the orbit agrees with its enclosures to about 1e-11 of their size.
_SKETCH_ERROR = 1e-8
_OVERLAP = "its enclosure meets that of an earlier cycle, so the two may be one"

Outcome = Certificate | str
"""A text is the reason why there is no certificate."""
Values = Mapping[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class _Setting:
    """This is what the proofs of one statement share."""

    query: Query
    field: ExactField
    values: Values
    ends: tuple[sp.Expr, sp.Expr]
    """These are the least and the greatest eps, in the root in which the scale is whole."""


def prove_cycles(query: Query, eps: sp.Expr | None) -> Proof:
    zeros = ZerosAtValues(query, numerical_values(query))
    found = [*zeros.degeneracies, *(fact for fact in facts_about_time(zeros) if isinstance(fact, ConstantSolution))]
    common = query.common(*found, uses_higher_orders=True)
    # A proof truncates nothing, and states its own coordinates.
    common["facts"] = tuple(fact for fact in common["facts"] if not isinstance(fact, TaylorExpanded | MovingCentre))
    field = query.return_map.exact_field()
    if field is None:
        reason = "proofs need an analytic field, and this one switches"
        return Proof(cycles=tuple(_not_proved(zero, reason) for zero in zeros.cycles), **common)
    values = _exact_values(zeros)
    if eps is None:
        outcomes, end = _for_a_range(query, zeros, field, values)
        setting = _Setting(query, field, values, (sp.S.Zero, rational_to_sympy(end)))
    else:
        setting = _Setting(query, field, values, (eps ** sp.Rational(1, query.problem.model.root),) * 2)
        outcomes = _at_one_eps(setting, float(eps))
    proved: list[Certificate] = []
    cycles = []
    for zero, outcome in zip(zeros.cycles, outcomes, strict=True):
        if isinstance(outcome, str) or not all(map(outcome.is_apart_from, proved)):
            cycles.append(_not_proved(zero, outcome if isinstance(outcome, str) else _OVERLAP))
            continue
        try:
            cycles.append(_proved(setting, zero, outcome))
            proved.append(outcome)
        except NotProved as failure:
            cycles.append(_not_proved(zero, str(failure)))
    return Proof(cycles=tuple(cycles), section=_section(query, values), **common)


def _not_proved(zero: Zero, reason: str) -> ProvedCycle:
    return ProvedCycle(status="not proved", reason=reason, zero=zero.floats)


def _names(query: Query) -> list[str]:
    return [*query.return_map.unknowns, *query.return_map.removed]


def _section(query: Query, values: Values) -> dict[str, sp.Expr]:
    """Return the user's variables on the section, in terms of the unknowns and the removed directions."""
    coordinates = query.return_map.coordinates
    position = coordinates.position(query.return_map.phase.point(list(map(sp.Symbol, _names(query))), 1, 0))
    sides = (coordinates.in_users_eps(entry.xreplace(values)) for entry in position)
    return dict(zip(coordinates.variables, sides, strict=True))


def _proved(setting: _Setting, zero: Zero, found: Certificate) -> ProvedCycle:
    """State a certificate. Raise NotProved if it is not of the kind that was asked for, or fails the last check."""
    model, kind, names = setting.query.problem.model, setting.query.kind, _names(setting.query)
    if kind and found.stability not in KINDS[kind]:
        verdicts = {UNDECIDED: "its stability is not proved", SADDLE: "it is a saddle"}
        raise NotProved(f"an orbit is there, but {verdicts.get(found.stability, f'it is {found.stability}')}")
    with working(BITS_AT_ONE_EPS):
        least, greatest = (enclose(end, BITS_AT_ONE_EPS) for end in setting.ends)
        original = OriginalVariables(setting.field, setting.values)
        point = original.on_section(found.enclosure, least, greatest)
        _check_plainly(setting, original, found, point)
    # The stability was proved by another route, and says on which side of 1 the moduli lie.
    floor, ceiling = fmpq(found.stability == REPELLING), fmpq(1) if found.stability == STABLE else None
    moduli = [(max(low, floor), min(high, ceiling or high)) for low, high in found.multipliers]
    return ProvedCycle(
        status="proved",
        zero=zero.floats,
        eps=(setting.ends[0] ** model.root, setting.ends[1] ** model.root),
        box={name: tuple(map(rational_to_sympy, sides)) for name, sides in zip(names, found.box, strict=True)},
        enclosure=dict(zip(names, map(_fractions, found.enclosure), strict=True)),
        period=_fractions(found.period),
        stability=found.stability,
        point=dict(zip(model.variables, map(_fractions, point), strict=True)),
        multipliers=tuple(map(_fractions, moduli)),
    )


def _fractions(interval: Interval) -> tuple[Fraction, Fraction]:
    return Fraction(int(interval[0].p), int(interval[0].q)), Fraction(int(interval[1].p), int(interval[1].q))


def _check_plainly(setting: _Setting, original: OriginalVariables, found: Certificate, point: list[Interval]) -> None:
    """Sketch the orbit at the greatest eps, and hold the sketch against the enclosures and the user's equations."""
    model, (least, greatest) = setting.query.problem.model, setting.ends
    eps, (order, steps, digits) = enclose(greatest, BITS_AT_ONE_EPS), found.effort
    form = StandardForm(setting.field, setting.values, REAL, eps)
    start = [arb((low + high) / 2).mid() for low, high in found.enclosure]
    if least != greatest:
        start = near_fixed_point(form, start, order, steps, digits)
    path = original.path(form, start, eps, order, steps)
    at = {**setting.values, sp.Symbol(EPS): greatest}
    reach = max(abs(float(entry.xreplace(at))) for entry in setting.query.return_map.coordinates.matrix)
    size = reach * max(setting.field.phase.least_size, *(abs(float(x)) for x in start))
    (_, first), (period, _) = path[0], path[-1]
    claims = [(period, found.period, period), *((x, ends, size + abs(x)) for x, ends in zip(first, point, strict=True))]
    is_enclosed = all(
        float(low) - _SKETCH_ERROR * scale <= x <= float(high) + _SKETCH_ERROR * scale
        for x, (low, high), scale in claims
    )
    system = plain_check.PlainSystem(model, {**setting.values, sp.Symbol(EPS): greatest**model.root})
    if not is_enclosed or not system.is_periodic_orbit(path, size):
        raise NotProved(f"the enclosures hold an orbit, but {plain_check.FAILS}")


def _exact_values(zeros: ZerosAtValues) -> dict[sp.Symbol, sp.Expr]:
    """Return the value of every parameter, with no rational that stands in for a constant."""
    domain = zeros.query.domain
    algebraic = plain_names(domain.triangular.generators & zeros.at.names)
    if transcendental_numbers(domain.triangular.closure(algebraic)):
        raise ZhError(
            "undecided, because a parameter is known only by an equation in a constant such as pi", "give its value"
        )
    roots = {sp.Symbol(name): coordinate_to_sympy(zeros.at, name) for name in algebraic}
    return_map = zeros.query.return_map
    names = return_map.model.parameters().union(symbol.name for symbol in return_map.coordinates.parameters)
    return roots | {sp.Symbol(name): to_sympy(domain.reduce(Frac.variable(name))).xreplace(roots) for name in names}


def _at_one_eps(setting: _Setting, eps: float) -> list[Outcome]:
    # SciPy is slow to import, and a range does not need it.
    from zhdsl.orbits.field import NoOrbit
    from zhdsl.queries.verify import verifier_of

    verifier, field, values, root = verifier_of(setting.query, eps), setting.field, setting.values, setting.ends[1]

    def prove(index: int) -> Outcome:
        search = verifier.searches[index]
        try:
            guess, stiffness = verifier.start_of(search)
            with working(BITS_AT_ONE_EPS):
                found = prove_fixed_point(
                    StandardForm(field, values, REAL, enclose(root, BITS_AT_ONE_EPS)), guess, stiffness
                )
        except (NotProved, NoOrbit) as failure:
            return str(failure) if search.orbit else search.reason
        moved = max(abs(float(low) - x) for (low, _), x in zip(found.enclosure, guess, strict=True))
        size = max(*map(abs, guess), field.phase.least_size)
        return found if moved < size / 4 else "the orbit that was found is far from the predicted one"

    return parallel_map(prove, range(len(verifier.searches)), is_slow=True)


def _for_a_range(query: Query, zeros: ZerosAtValues, field: ExactField, values: Values) -> tuple[list[Outcome], fmpq]:
    """Return the outcome for each cycle, and one end of the range for all of them, in the scale's root of eps."""
    return_map, analysis = query.return_map, query.analysis
    at_one_eps = "a range is not covered {}; give a value, as in `with eps = 1/100`"
    if return_map.removed or not zeros.cycles:
        return [at_one_eps.format(f"with {return_map.removed_kind} directions")] * len(zeros.cycles), fmpq(0)
    highest = analysis.order + _FURTHER_ORDERS.get(len(analysis.unknowns), 2)
    terms = [return_map.term(k) for k in range(highest, analysis.order - 1, -1)][::-1]
    with working(BITS_FOR_A_RANGE):
        names = variables_of(chain(*terms)).difference(return_map.unknowns)
        meanings = {name: to_sympy(Frac.variable(name)).xreplace(values) for name in names}
        constants = {name: enclose(meaning, BITS_FOR_A_RANGE) for name, meaning in meanings.items()}
        series = Displacement(terms, analysis.order, return_map.unknowns, constants)

        def prove(zero: Zero) -> RangeProof | str:
            if zero.bifurcation is not analysis.leading:
                return at_one_eps.format("for a cycle on a curve of zeros")
            try:
                return prove_range(StandardForm(field, values, COMPLEX), series, list(zero.floats.values()))
            except NotProved as failure:
                return str(failure)

        attempts = parallel_map(prove, zeros.cycles, is_slow=True)
        proofs = [attempt for attempt in attempts if not isinstance(attempt, str)]
        if not proofs:
            return [str(attempt) for attempt in attempts], fmpq(0)
        for end in islice(round_values(min(proof.end for proof in proofs)), _SHRINKINGS):
            found = [proof.certificate(end) for proof in proofs]
            if all(found) and all(a.is_apart_from(b) for a, b in combinations(filter(None, found), 2)):
                break
    certificates = iter(found)
    return [attempt if isinstance(attempt, str) else next(certificates) or _OVERLAP for attempt in attempts], end
