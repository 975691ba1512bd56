from random import Random

import pytest
import sympy as sp
from positive_roots import poly

from zhdsl.algebra.arithmetic.conversion import from_sympy
from zhdsl.algebra.arithmetic.hurwitz import locate_roots
from zhdsl.algebra.arithmetic.signs import holds
from zhdsl.algebra.arithmetic.triangular import TriangularSet
from zhdsl.algebra.solving.points import ORIGIN

x, y, z, a, b = sp.symbols("x y z a b")


def test_factoring_over_a_triangular_set():
    triangular = TriangularSet().extended("a", poly(a**2 - 2)).extended("b", poly(b**2 - 3))
    assert sorted(f.degree("x") for f in triangular.factor(poly(x**4 - 10 * x**2 + 1), "x")) == [1, 1, 1, 1]
    assert triangular.factor(poly(x**2 - 2 * a * x + 2), "x") == [poly(x - a).primitive()]
    assert [f.degree("x") for f in triangular.factor(poly(x**2 - 5), "x")] == [2]
    assert triangular.reduce(from_sympy(1 / (a + b))) == from_sympy(b - a)


@pytest.mark.parametrize("seed", range(25))
def test_roots_are_located_even_with_some_on_the_axis(seed):
    random = Random(seed)
    parts = [(random.randint(-1, 1), random.randint(0, 2)) for _ in range(random.randint(1, 3))]
    product = sp.Mul(*((x - re) ** 2 + im**2 if im else x - re for re, im in parts))
    location = locate_roots([from_sympy(c) for c in sp.Poly(product, x).all_coeffs()], lambda value: value)
    signs = {re for re, _ in parts}
    formulas = location.all_left, location.all_right, location.some_left, location.some_right
    assert [holds(f, ORIGIN.sign) for f in formulas] == [signs == {-1}, signs == {1}, -1 in signs, 1 in signs]
