"""A range of eps beyond Cauchy's circle, against cycles that are known exactly or by their own proofs."""

import pytest
import sympy as sp
from support import encloses, last, session

from zhdsl.proofs import further
from zhdsl.runtime import progress

pytestmark = pytest.mark.long


def scalar(rate):
    return f"system s {{ x' = eps*({rate})*(1 + cos(t)) }}; prove cycles where x > 0"


def test_van_der_pol_has_its_cycle_up_to_one():
    within, offers = session("system s { x'' + x = eps*(1 - x^2)*x' }; scale 1"), []
    with progress.keeping(offers.append):
        (cycle,) = last("prove cycles", within).cycles
    assert cycle.eps == (0, 1) and cycle.stability == "stable"
    # The published amplitude and period at eps = 1.
    assert encloses(cycle.box["R"], sp.Rational("2.00861986")) and encloses(cycle.period, sp.Rational("6.66328686"))
    assert 0 < offers[0].cycles[0].eps[1] < 1


def test_the_range_ends_before_the_stability_turns():
    (cycle,) = last(scalar("(1 - x^2)*(1 - 3*eps)")).cycles
    assert sp.Rational(1, 6) < cycle.eps[1] < sp.Rational(1, 3)
    assert encloses(cycle.multipliers[0], sp.exp(-4 * sp.pi / 12))


# A second solution comes in from the right, and reaches the first at eps = 2/5.
MEETING = scalar("(1 - x)*(3 - 5*eps - x)*(x + 1)/9")


def test_the_box_never_holds_a_second_solution():
    first, second = last(MEETING).cycles
    assert first.box["x"][1] < second.box["x"][0] <= 3 - 5 * second.eps[1]


def test_that_needs_the_term_in_eps(monkeypatch):
    """Without it, only the start of each piece is tested, and a solution that briefly leaves the box is missed."""
    bump = scalar("1 + 1/(2 + 10^8*(eps - 7/20)^2) - x")

    def is_true():
        (cycle,) = last(bump).cycles
        return cycle.eps[1] < sp.Rational(7, 20) or encloses(cycle.box["x"], sp.Rational(3, 2))

    assert is_true()
    gap = further.LongerRange._gap
    monkeypatch.setattr(
        further.LongerRange, "_gap", lambda self, box, eps, accuracy: gap(self, box, eps.lower(), accuracy)
    )
    assert not is_true()
