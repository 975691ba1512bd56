"""The type of an equilibrium, its order, and the cycles that it can shed do not depend on how the system is written."""

from dataclasses import replace
from random import Random

import pytest
import sympy as sp
from disguises import DISGUISES
from subjects import Subject, a, b, x, y
from support import cases, holds, session, with_values

FOCUS = Subject((x, y), (-y + a * x + b * x**3 - x**5 + y**2, x), {a: sp.S.Zero, b: sp.S.Zero}, sp.S.Zero, sp.S.One)
CENTRE = replace(FOCUS, sides=(a * x - y * (1 + x) + b * x**3, 2 * x * (1 + y)))
NAMES = [
    "moved",
    "moved by a surd",
    "mixed",
    "renamed",
    "reordered",
    "faster",
    "of period one",
    "reversed in time",
    "with a symbolic clock",
    "with an attracting direction",
    "with a repelling direction",
]


@pytest.mark.parametrize("name", cases(["moved"], long=NAMES[1:]))
def test_a_weak_focus_in_disguise(name):
    subject = DISGUISES[name](FOCUS, Random(name))
    *_, found, cyclicity, centres = session(subject.script).run(
        f"classify equilibrium {with_values(subject.values)}\nfind cyclicity\nfind centres"
    )
    assert (found.type, found.order) == ("stable focus" if subject.clock > 0 else "unstable focus", 2)
    assert cyclicity.reached == 2 and cyclicity.bound in (2, None) and not centres.components


@pytest.mark.parametrize("name", cases(long=NAMES))
def test_a_centre_in_disguise(name):
    subject = DISGUISES[name](CENTRE, Random(name))
    *_, found, cyclicity, centres = session(subject.script).run(
        f"classify equilibrium {with_values(subject.values)}\nfind cyclicity\nfind centres"
    )
    assert (found.type, cyclicity.reached) == ("centre", 1)
    (component,) = centres.components
    assert component.status == "proved" and all(holds(c, subject.values) for c in component.conditions)


@pytest.mark.parametrize("name", cases(long=["moved", "faster", "reversed in time", "with an attracting direction"]))
def test_rates_follow_the_clock(name):
    subject = DISGUISES[name](FOCUS, Random(name))

    def rates(stated):
        values = ", ".join(f"{parameter} = 0" for parameter in stated.values)
        script = f"assume {values}\nlyapunov(2)\nslow_flow(4).R\nfrequency(2)"
        return [result.value for result in session(stated.script).run(script)[-3:]]

    point = {sp.Symbol("R"): 2, sp.Symbol("eps"): sp.Rational(1, 10)}
    plain, disguised = ([float(value.subs(point)) for value in rates(stated)] for stated in (FOCUS, subject))
    assert disguised == pytest.approx(
        [subject.clock * plain[0], subject.clock * plain[1], abs(subject.clock) * plain[2]]
    )
