"""`prove cycles`, against orbits that are known exactly or numerically, and on traps."""

import json
import re
from fractions import Fraction

import pytest
import sympy as sp
from flint import arb
from support import JERK, ROOT, THREE_CYCLES, cases, cli, encloses, error_of, last, session

from zhdsl.proofs.cauchy import CauchyBound

pytestmark = pytest.mark.usefixtures("short_reach")


def radial(factor, spin="1", rest=""):
    """R' = R * factor and theta' = spin, with `s` for R^2."""
    factor, spin = (re.sub(r"\bs\b", "(x^2 + y^2)", part) for part in (factor, spin))
    return f"system trap {{ x' = -y*({spin}) + x*({factor}); y' = x*({spin}) + y*({factor}); {rest} }}\nscale 1\n"


def proved(script):
    return [cycle for cycle in last(script).cycles if cycle.status == "proved"]


def test_a_cycle_that_is_known_exactly():
    (cycle,) = proved(radial("eps*(2 - s)", spin="-3 + eps*s") + "prove cycles with eps = 1/10")
    assert encloses(cycle.enclosure["R"], sp.sqrt(2)) and encloses(cycle.box["R"], sp.sqrt(2))
    assert encloses(cycle.period, 2 * sp.pi / sp.Rational(28, 10)) and cycle.period[1] - cycle.period[0] < 1e-9
    assert (cycle.stability, cycle.eps) == ("stable", (sp.Rational(1, 10),) * 2)


def agrees_with_verify(script, values):
    within = session(script)
    proof, check = within.run(f"prove cycles {values}; verify cycles {values}")
    assert proof.cycles and [cycle.status for cycle in proof.cycles] == ["proved"] * len(check.cycles)
    for cycle, orbit in zip(proof.cycles, check.cycles, strict=True):
        assert float(cycle.period[0]) == pytest.approx(orbit.period, rel=1e-8)
        assert cycle.stability == orbit.stability


@pytest.mark.long
def test_the_jerk_system():
    agrees_with_verify(JERK, THREE_CYCLES + ", eps = 1/100")


KINDS = {
    "analytic": ("system s { x' = y; y' = -sin(x) + y*(eps^2 - tanh(y)^2) }; average to order 2", "eps = 1/10"),
    "root scale": ("system s { x' = y; y' = -x + y*(eps - x^2) }; scale sqrt(eps); average to order 2", "eps = 1/50"),
    "constants": ("system s(a, b) { x' = y; y' = -a*x + eps*y*(b - x^2) }; scale 1", "a = 2, b = pi, eps = 1/50"),
    "algebraic": ("system s(b) { x' = y; y' = -x + eps*y*(x^2 - b) }; scale 1", "b = 2^(1/3), eps = 1/50"),
    "hyperbolic": (radial("eps*(1 - x^2 + z)", rest="z' = -z + eps*x^2"), "eps = 1/50"),
    "curve of zeros": (
        radial("eps*(1 - s)", rest="z' = eps*(1 - x^2 - y^2) + eps^2*(z - 1)") + "average to order 2",
        "eps = 1/50",
    ),
}


@pytest.mark.long
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_system_at_one_eps(kind):
    agrees_with_verify(KINDS[kind][0], "with " + KINDS[kind][1])


@pytest.mark.long
@pytest.mark.parametrize("kind", KINDS)
def test_a_range_holds_the_orbit_at_its_end_or_is_not_proved(kind):
    script, values = KINDS[kind]
    values = values.rpartition("eps")[0]
    within = session(script)
    (cycle,) = last("prove cycles" + f" with {values}".rstrip(", ") * bool(values), within).cycles
    if kind in ("hyperbolic", "curve of zeros"):
        assert cycle.status == "not proved" and "give a value" in cycle.reason
        return
    (at_end,) = last(f"prove cycles with {values} eps = {cycle.eps[1]}", within).cycles
    assert encloses(cycle.box["R"], at_end.enclosure["R"][0]) and encloses(cycle.period, at_end.period[0])
    assert cycle.stability == at_end.stability != "undecided"


FOLD = radial("eps*(1 - s) + 10*eps^2*s^2")


@pytest.mark.long
def test_a_range_stops_before_a_fold():
    (cycle,) = proved(FOLD + "prove cycles")
    start, end = cycle.eps
    assert start == 0 and sp.Rational(1, 400) <= end < sp.Rational(1, 40)
    assert encloses(cycle.box["R"], 1) and encloses(cycle.box["R"], sp.sqrt((1 - sp.sqrt(1 - 40 * end)) / (20 * end)))


# At eps = 1/1000 the cycle has shrunk to the origin, and no term that averaging computes shows it.
LATE_TERM = radial("eps*(1 - s - (1000*eps)^40)")


@pytest.mark.long
def test_a_term_of_very_high_order_limits_the_range():
    (cycle,) = proved(LATE_TERM + "prove cycles")
    assert Fraction(1, 10000) < cycle.eps[1] < Fraction(1, 1000)
    assert encloses(cycle.box["R"], sp.sqrt(1 - (1000 * cycle.eps[1]) ** 40))


@pytest.mark.long
def test_that_fails_without_the_tail(monkeypatch):
    monkeypatch.setattr(CauchyBound, "tail", lambda *_: arb(0))
    # The last check would stop this false proof too.
    monkeypatch.setattr("zhdsl.queries.prove._check_plainly", lambda *_: None)
    (cycle,) = proved(LATE_TERM + "prove cycles")
    assert not encloses(cycle.box["R"], sp.sqrt(abs(1 - (1000 * cycle.eps[1]) ** 40)))


# Each has no limit cycle near R = 1 at eps = 1/100.
TRAPS = {
    "past the fold": radial("eps*(1 - s) + 30*eps^2*s^2"),
    "a late term": radial("eps*(1 - s - (101*eps)^40)"),
    "a pole on the orbit": radial("eps*(1 - s)", spin="1 + eps^9/(1 - 200*eps*x)"),
    "theta' changes sign": radial("eps*(1 - s)", spin="1 - 101*eps*x"),
    "a circle of equilibria": radial("eps*(1 - s)", spin="1 - 100*eps*s"),
    "a centre": radial("eps*(1 - 100*eps)*(1 - s)"),
}


@pytest.mark.parametrize("trap", cases(long=TRAPS))
def test_a_trap_is_not_proved(trap):
    (cycle,) = last(TRAPS[trap] + "prove cycles with eps = 1/100").cycles
    assert cycle.status == "not proved" and cycle.reason and cycle.box is None
    assert all(cycle.eps[1] < Fraction(1, 100) for cycle in proved(TRAPS[trap] + "prove cycles"))


@pytest.mark.long
def test_two_cycles_are_told_apart():
    inner, outer = proved(radial("eps*(1 - s)*(4 - s)") + "prove cycles")
    assert inner.eps == outer.eps and inner.box["R"][1] < outer.box["R"][0]
    assert (inner.stability, outer.stability) == ("stable", "repelling")


@pytest.mark.long
def test_json_rounds_outward():
    script = radial("eps*(2 - s)") + "prove cycles with eps = 1/64; assert _ = 1"
    (cycle,) = json.loads(cli("run", "--json", "-", stdin=script).stdout)["cycles"]
    assert cycle["eps"] == ["1/64", "1/64"] and cycle["status"] == "proved"
    assert encloses(cycle["period"], 2 * sp.pi) and encloses(cycle["enclosure"]["R"], sp.sqrt(2))


def test_a_proof_needs_every_value():
    assert "beta" in error_of(f'load "{ROOT / "examples/jerk.zh"}"; prove cycles').message
