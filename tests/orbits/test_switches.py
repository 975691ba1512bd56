"""Switches that an integrator could step over, and the last check that would notice."""

import numpy as np
import pytest
from support import error_of, last

from zhdsl.averaging.phase import PolarAngle
from zhdsl.orbits import integration, plain_check
from zhdsl.orbits.field import Surface, Timetable, VectorField

PULSE = "system s {{ x' = eps*(-x + 30*(1 + sign(sin(t) - {}))) }}; verify cycles with eps = 1/100"


def after_a_pulse(gap):
    """In closed form, for x' = (60 - x)/100 while sin(t) > 1 - gap, and x' = -x/100 otherwise."""
    half_width = 2 * np.arcsin(np.sqrt(gap / 2))
    return 120 * np.sinh(half_width / 100) * np.exp(-1.5 * np.pi / 100) / -np.expm1(-2 * np.pi / 100)


@pytest.mark.parametrize("digits", [4, 10])
def test_a_short_pulse_is_not_stepped_over(digits):
    (cycle,) = last(PULSE.format(f"1 + 1/10^{digits}")).cycles
    assert cycle.point[0] == pytest.approx(after_a_pulse(10.0**-digits), rel=1e-7)


def test_a_pulse_that_floats_cannot_hold_is_not_confirmed():
    (cycle,) = last(PULSE.format("1 + 1/10^30")).cycles
    assert cycle.status == "not found" and "too close" in cycle.reason


def band(level, slope):
    """The point moves along x at speed 1, and y grows at speed 1 where the level is negative."""
    wall = Surface("h", lambda t, p: level(p[0]), lambda t, p: (0.0, np.array([slope(p[0]), 0.0])))
    return VectorField(lambda s: lambda t, p: (np.array([1.0, s[0] < 0]), np.zeros((2, 2))), PolarAngle(), [wall])


BANDS = {
    "two crossings": (band(lambda x: x**2 - 1e-8, lambda x: 2 * x), 2e-4),
    "three crossings": (band(lambda x: 1e-6 * x - x**3, lambda x: 1e-6 - 3 * x**2), 1.01),
    "four crossings": (band(lambda x: (x**2 - 1e-6) * (x**2 - 4e-6), lambda x: 4 * x**3 - 1e-5 * x), 2e-3),
}


@pytest.mark.parametrize("name", BANDS)
def test_several_crossings_in_one_step_are_all_found(name):
    field, inside = BANDS[name]
    run = integration.integrate(field, np.array([-0.99, 0.0]), 2.0)
    assert run.end[1] == pytest.approx(inside, rel=1e-6)
    assert sum(abs(field.surfaces[0].level(0, point)) < 1e-18 + 1e-13 * abs(point[0]) for point in run.points) >= 2


def test_they_are_missed_without_the_look_inside(monkeypatch):
    monkeypatch.setattr(integration, "may_cross", lambda levels, *_: levels[1] < 0)
    assert integration.integrate(BANDS["two crossings"][0], np.array([-0.99, 0.0]), 2.0).end[1] == 0


def test_the_plain_check_refuses_an_orbit_of_the_wrong_field(monkeypatch):
    stretch_at = Timetable.stretch_at
    monkeypatch.setattr(Timetable, "stretch_at", lambda self, time: (self.signs[0], stretch_at(self, time)[1]))
    (cycle,) = last("system s { x' = eps*(9 - x + sign(sin(t) - 9/10)) }; verify cycles with eps = 1/100").cycles
    assert cycle.status == "not found" and plain_check.FAILS in cycle.reason


def test_a_forcing_of_period_one_beside_a_multiple_zero():
    abel = "system s { x' = (eps/4 + cos(2*pi*t))*x^3 + (-eps^2/8 + sin(2*pi*t))*x^2 }; scale eps; average to order 3"
    cycles = last(abel + "; verify cycles with eps = 1/100").cycles
    assert [cycle.point[0] for cycle in cycles] == pytest.approx([0.00623285, 0.02507634], abs=1e-8)


@pytest.mark.parametrize("statement", ["verify", "prove", "plot"])
@pytest.mark.parametrize(("value", "words"), [("10^6", "far too large"), ("10^-5000", "outside the range")])
def test_an_eps_out_of_reach_is_refused_and_nothing_is_claimed(statement, value, words):
    error = error_of(f"system s {{ x'' + x = eps*(1 - x^2)*x' }}; scale 1; {statement} cycles with eps = {value}")
    assert words in error.message and "no cycle" not in error.message


def test_a_cycle_of_another_kind_is_not_confirmed_as_stable():
    turned = "system s { x'' + x = eps*(1 - x^2)*x'*(1 - 20*eps) }; scale 1"
    (cycle,) = last(turned + "; verify stable cycles with eps = 1/10").cycles
    assert cycle.status == "not found" and "repelling" in cycle.reason


@pytest.mark.parametrize(
    ("condition", "values", "level"),
    [
        ("a + b <= c", "a = 1/3, b = 1/7, c = 10/21", 2),
        ("a + b < c", "a = 1/3, b = 1/7, c = 10/21", 1),
        ("a > 0", "a = 0, b = 0, c = 0", 1),
        ("a^2 >= 2 and b < 1", "a = sqrt(2), b = 0, c = 0", 2),
        ("sin(t) > 0 and a > 0", "a = 0, b = 0, c = 0", 1),
    ],
)
def test_a_parameter_that_sits_on_a_switch(condition, values, level):
    zones = f"if {condition} {{ x' = eps*(2 - x + cos(t)) }} else {{ x' = eps*(1 - x + cos(t)) }}"
    (cycle,) = last(f"system s(a, b, c) {{ {zones} }}; verify cycles with {values}, eps = 1/100").cycles
    assert cycle.point == pytest.approx([level + 1 / 10001])


def test_a_step_function_of_a_parameter_is_a_half_on_its_threshold():
    radial = "eps*(1 + heaviside(a^2 - 2) - x^2 - y^2)"
    script = f"system s(a) {{ x' = -y + x*{radial}; y' = x + y*{radial} }}; scale 1"
    (cycle,) = last(f"{script}; verify cycles with a = sqrt(2), eps = 1/100").cycles
    assert cycle.point == pytest.approx([1.5**0.5, 0])


def test_an_eps_on_a_switch_is_not_confirmed():
    (cycle,) = last("system s { x' = eps*(cos(t) - x + heaviside(eps - 1/20)) }; verify cycles with eps = 1/20").cycles
    assert cycle.status == "not found" and "on a switch" in cycle.reason


@pytest.mark.parametrize("value", ["1/20", "1/10"])
def test_a_frequency_that_falls_to_zero(value):
    (cycle,) = last(f"system s {{ x' = eps*(2 - x + sin((1 - 20*eps)*t)) }}; verify cycles with eps = {value}").cycles
    assert "falls to 0" in cycle.reason


def test_one_large_cycle_does_not_refuse_the_others():
    radial = "eps*(1 - x^2 - y^2)*(1 - (x^2 + y^2)/90000)"
    script = f"system s {{ x' = -y + x*{radial}; y' = x + y*{radial} }}; scale 1; verify cycles with eps = 1/100"
    assert [cycle.status for cycle in last(script).cycles] == ["confirmed", "not found"]
