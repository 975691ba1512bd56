"""The sizes of the small quantities, against the scalings that the textbooks use."""

import pytest
import sympy as sp

from zhdsl.unfolding.balance import Term, balance

half = sp.S.Half
DAMPING, DETUNING, FORCING = Term(1, 0, ("d",)), Term(1, 0, ("w",)), Term(0, 1, ("F",))


@pytest.mark.parametrize(
    ("degree", "ratio", "forcing", "is_resonant"),
    [
        (3, "1", "3/2", True),
        (3, "1/3", "1/2", True),
        (3, "3", "1/2", True),
        (3, "1/2", "1/2", False),
        (2, "1/2", "1", True),
        (2, "2", "3/4", True),
    ],
)
def test_the_forcing_of_each_resonance(degree, ratio, forcing, is_resonant):
    found = balance([DAMPING, DETUNING, FORCING, Term(degree, 0, ())], ["d", "w", "F"], sp.Rational(ratio))
    assert (found.amplitude, found.powers) == (half, {"d": 1, "w": 1, "F": sp.Rational(forcing)})
    assert found.is_resonant == is_resonant


def test_a_small_nonlinearity_leaves_the_amplitude_large():
    found = balance([DAMPING, Term(2, 0, ("a",)), Term(3, 0, ("b",))], ["d", "a", "b"], sp.S.One)
    assert (found.amplitude, found.powers) == (0, {"d": 1, "a": half, "b": 1})


def test_a_jump_is_as_small_as_the_square_of_the_amplitude():
    found = balance([DAMPING, Term(0, 0, ("j",)), Term(2, 0, ())], ["d", "j"], None)
    assert (found.amplitude, found.powers) == (1, {"d": 1, "j": 2})


def test_some_systems_have_no_sizes():
    assert balance([DAMPING, Term(0, 1, ())], ["d"], sp.S.One) is None
    assert balance([DAMPING, Term(3, 0, ())], ["d"], sp.S.One, is_small=False) is None
