"""A proof is stated in the coordinates that it names, and in the user's own variables."""

from math import cos, sin, tau

import pytest
import sympy as sp
from support import encloses, last

from zhdsl.averaging.model import Model
from zhdsl.orbits import plain_check
from zhdsl.proofs.original_variables import OriginalVariables

TENTH = sp.Rational(1, 10)
MOVED = """system s {
    x' = -y + (x - 3*eps)*(eps^2 - (x - 3*eps)^2 - y^2)
    y' = x - 3*eps + y*(eps^2 - (x - 3*eps)^2 - y^2)
}
average to order 2
"""
SLAVED = """system s { x' = -y + x*(eps^2 - x^2 - y^2); y' = x + y*(eps^2 - x^2 - y^2); z' = eps - z + x^2 + y^2 }
scale (eps, eps, eps^2); average to order 2
"""
AWAY = "system s { x' = (x - 5)*(2*eps - (x - 5))*(1 + cos(t)) }; equilibrium (5); scale eps\n"


def test_a_centre_that_moves_with_eps():
    (cycle,) = last(MOVED + "prove cycles with eps = 1/10").cycles
    assert encloses(cycle.point["x"], 4 * TENTH) and encloses(cycle.point["y"], 0) and encloses(cycle.enclosure["R"], 1)
    assert encloses(cycle.multipliers[0], sp.exp(-4 * sp.pi / 100))
    assert "x = 3*eps + u" in str(last(MOVED + "change_of_variables()"))
    assert any("measured from x = 3*eps" in remark for remark in last(MOVED + "list cycles").remarks)


def test_a_hyperbolic_direction_has_its_own_scale():
    proof = last(SLAVED + "prove cycles with eps = 1/10")
    (cycle,) = proof.cycles
    assert encloses(cycle.enclosure["X3"], 1) and encloses(cycle.point["z"], TENTH + TENTH**2)
    assert proof.section["z"] == sp.Symbol("eps") + sp.Symbol("X3") * sp.Symbol("eps") ** 2
    assert encloses(cycle.multipliers[0], sp.exp(-2 * sp.pi))


def test_a_forced_system_away_from_the_origin():
    proof = last(AWAY + "prove cycles with eps = 1/10")
    assert all(encloses(c.point["x"], x) for c, x in zip(proof.cycles, [5, 5 + 2 * TENTH], strict=True))
    for answer in (proof, last(AWAY + "list cycles")):
        assert any("x stands for (x - 5)/eps" in remark for remark in answer.remarks)


@pytest.mark.long
def test_a_range_encloses_the_point_for_every_eps(short_reach):
    (cycle,) = last(MOVED + "prove cycles").cycles
    end = cycle.eps[1]
    assert encloses(cycle.point["x"], 4 * end) and encloses(cycle.point["x"], end / 1000)
    assert encloses(cycle.multipliers[0], sp.exp(-4 * sp.pi * end**2)) and cycle.multipliers[0][1] == 1


@pytest.mark.long
def test_a_cycle_of_another_kind_is_not_proved_stable():
    turned = "system s { x'' + x = eps*(1 - x^2)*x'*(1 - 20*eps) }; scale 1; prove {} cycles with eps = 1/10; _"
    assert last(turned.replace("{}", "stable")).value == 0 and last(turned.replace("{}", "")).value == 1


def test_a_constant_solution_is_pointed_out():
    proof = last("system s { x'' + x = eps*(-x' + x*cos(2t)/2 - x^3) }; prove cycles with eps = 1/10")
    assert any("constant" in remark for remark in proof.remarks)


def test_the_plain_check_stops_a_proof_in_the_wrong_coordinates(monkeypatch):
    at = OriginalVariables.at
    monkeypatch.setattr(OriginalVariables, "at", lambda *arguments: [x * (1 + 1e-3) for x in at(*arguments)])
    (cycle,) = last(MOVED + "prove cycles with eps = 1/10").cycles
    assert cycle.status == "not proved" and plain_check.FAILS in cycle.reason


def test_the_plain_check_takes_more_digits_where_terms_cancel():
    x, y = sp.symbols("x y")
    circle = [(tau * i / 8, [1e-20 * cos(tau * i / 8), 1e-20 * sin(tau * i / 8)]) for i in range(9)]
    for speed, is_orbit in [(sp.exp(x) - 1, True), (sp.exp(2 * x) - 1, False)]:
        system = plain_check.PlainSystem(Model("s", ("x", "y"), (-y, speed)), {})
        assert system.is_periodic_orbit(circle, 1e-20) == is_orbit


def test_a_kind_that_is_not_detected_is_named():
    words = str(last("system s { x'' + x = eps*(x^2 - 1)*x' }; scale 1; prove stable cycles with eps = -1/10"))
    assert "0 stable limit cycles for small eps > 0" in " ".join(words.split())


def test_a_moved_variable_gets_another_name():
    assert "x = u + 5" in str(last(AWAY + "change_of_variables()"))
