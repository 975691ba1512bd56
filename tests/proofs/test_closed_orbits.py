"""`prove cycles` on systems with no eps, against orbits that are known exactly or from the literature, and on traps."""

from math import pi

import pytest
import sympy as sp
from support import cases, encloses, error_of, last

from zhdsl.averaging.model import TIME
from zhdsl.averaging.phase import ForcingTime, PolarAngle
from zhdsl.proofs.closed_orbit import Guess, prove_closed_orbit
from zhdsl.proofs.jets import NotProved, working

x, y = sp.symbols("x y")
SQUARE = x**2 + y**2
WIDE = [(-1.0, 1.0)] * 2


def turning(radial):
    return [x * radial - y, y * radial + x]


def proved(sides, guess, variables=(x, y)):
    with working(256):
        return prove_closed_orbit(variables, sides, guess)


@pytest.mark.parametrize(("rate", "is_backwards"), [(sp.Rational(-1, 4), False), (1, False), (1, True)])
@pytest.mark.long
def test_a_circle_that_is_known_exactly(rate, is_backwards):
    orbit = proved(turning(rate * (SQUARE - 1)), Guess([0.6, 0.8], 6.28318530717, WIDE, PolarAngle(), 0, is_backwards))
    assert encloses(orbit.period, 2 * sp.pi) and encloses(orbit.multipliers[0], sp.exp(4 * sp.pi * rate))
    assert orbit.stability == ("stable" if rate < 0 else "repelling")
    held = sp.Rational(str(orbit.enclosure[0][0]))
    assert encloses(orbit.enclosure[1], sp.sqrt(1 - held**2)) and encloses(orbit.box[1], sp.sqrt(1 - held**2))


TRAPS = {
    "a centre": ([-y, x + x**3], Guess([1.0, 0.0], 4.768022029, WIDE, PolarAngle()), "cannot be told from 1"),
    "an orbit run twice": (turning((1 - SQUARE) / 9), Guess([1.0, 0.0], 4 * pi, WIDE, PolarAngle()), "run 2 times"),
    "an equilibrium": (turning(-1 - SQUARE), Guess([1e-12, 0.0], 2 * pi, WIDE, PolarAngle()), "from 1|no orbit"),
    "a solution that blows up": (turning(SQUARE), Guess([1.0, 0.0], 2 * pi, WIDE, PolarAngle()), "too fast|unstable"),
    "a period of the forcing, three times": (
        [-x + sp.cos(TIME), -y],
        Guess([0.5, 0.0], 6 * pi, WIDE, ForcingTime(rate=sp.Rational(1, 3), period=6 * sp.pi), 3),
        "run 3 times",
    ),
}


@pytest.mark.parametrize("trap", cases(long=TRAPS))
def test_a_trap_is_not_proved(trap):
    sides, guess, reason = TRAPS[trap]
    with pytest.raises(NotProved, match=reason):
        proved(sides, guess)


@pytest.mark.long
def test_two_guesses_on_one_orbit_are_not_apart():
    first, second = (proved(turning((1 - SQUARE) / 9), Guess(p, 2 * pi, WIDE, PolarAngle())) for p in ([1, 0], [0, -1]))
    assert not first.is_apart_from(second) and not second.is_apart_from(first)


KNOWN = {
    "van der Pol": ("x' = y; y' = -x + (1 - x^2)*y", ["6.6632868593"]),
    "a relaxation cycle": ("x' = y; y' = -x + 5*(1 - x^2)*y", ["11.6122306677"]),
    "far from the origin": ("x' = y/1000; y' = 1000*(50 - x) + (1 - 10^6*(x - 50)^2)*y", ["6.6632868593"]),
    "Rossler": ("x' = -y - z; y' = x + y/5; z' = 1/5 + z*(x - 5/2)", ["5.7489911833"]),
    "forced": ("x'' + x' + 3x + sin(x) = cos(2t)", ["3.1415926536"]),
}


@pytest.mark.parametrize("name", cases(long=KNOWN))
def test_the_stable_cycles_of_a_bare_system(name):
    equations, periods = KNOWN[name]
    proof = last(f"system s {{ {equations} }}; prove stable cycles")
    assert [float(cycle.period[0]) for cycle in proof.cycles] == pytest.approx(list(map(float, periods)), abs=1e-9)
    assert "isolated" in str(proof) and all(cycle.eps is None and cycle.point for cycle in proof.cycles)


@pytest.mark.long
def test_nested_cycles_are_told_apart():
    radial = "(x^2 + y^2 - (x^2 + y^2)^2 - 3/16)"
    inner, outer = last(f"system s {{ x' = -y + x*{radial}; y' = x + y*{radial} }}; prove cycles").cycles
    assert (inner.stability, outer.stability) == ("repelling", "stable")
    assert encloses(inner.multipliers[0], sp.exp(sp.pi / 2)) and encloses(outer.multipliers[0], sp.exp(-3 * sp.pi / 2))


def test_a_parameter_needs_a_value():
    assert "mu has no value" in error_of("system s(mu) { x'' + x = mu*(1 - x^2)*x' }; prove cycles").message
