from fractions import Fraction
from random import Random

import numpy as np
import pytest
import sympy as sp
from flint import fmpq
from peers import needs, phc_mixed_volume, qepcad
from positive_roots import agrees_with, poly, positive_solutions
from scipy.spatial import ConvexHull
from support import monomials

from zhdsl.algebra.cells import simplest_between
from zhdsl.algebra.homotopy import BoxedPoint
from zhdsl.algebra.hurwitz import locate_roots
from zhdsl.algebra.kernels import from_sympy
from zhdsl.algebra.mixed_volume import mixed_volume
from zhdsl.algebra.points import ORIGIN
from zhdsl.algebra.signs import holds
from zhdsl.algebra.solving import InfinitelyMany, exact_solutions, real_solutions
from zhdsl.algebra.tower import Tower

x, y, z, a, b = sp.symbols("x y z a b")


def dense(random, variables, degree):
    return sum(random.randint(-9, 9) * m for d in range(degree + 1) for m in monomials(variables, d))


def floats(points, names):
    return sorted(tuple(round(float(point.balls()[name]), 9) for name in names) for point in points)


def test_factoring_over_a_tower():
    tower = Tower().extended("a", poly(a**2 - 2)).extended("b", poly(b**2 - 3))
    assert sorted(f.degree("x") for f in tower.factor(poly(x**4 - 10 * x**2 + 1), "x")) == [1, 1, 1, 1]
    assert tower.factor(poly(x**2 - 2 * a * x + 2), "x") == [poly(x - a).primitive()]
    assert [f.degree("x") for f in tower.factor(poly(x**2 - 5), "x")] == [2]
    assert tower.reduce(from_sympy(1 / (a + b))) == from_sympy(b - a)


@pytest.mark.parametrize("seed", range(12))
def test_real_solutions_match_a_resultant(seed):
    random = Random(seed)
    equations = [dense(random, (x, y), degree) for degree in (2 + seed % 2, 3)]
    expected = sorted(round(float(root), 9) for root in sp.Poly(sp.resultant(*equations, y), x).real_roots())
    assert [p for (p,) in floats(exact_solutions(map(poly, equations), ["x", "y"]), "x")] == expected


@pytest.mark.parametrize("seed", range(3))
def test_certified_and_exact_solving_agree(seed):
    random = Random(seed)
    equations = [poly(dense(random, (x, y, z), 3)) for _ in range(3)]
    certified = real_solutions(equations, "xyz")
    assert all(isinstance(point, BoxedPoint) for point in certified)
    assert floats(certified, "xyz") == floats(exact_solutions(equations, "xyz"), "xyz")
    assert certified[0].sign(equations[0]) == 0


def test_certified_solving_at_algebraic_values():
    (root,) = [point for point in exact_solutions([poly(a**2 - 2)], "a") if point.sign(poly(a)) > 0]
    factors = [(x - a) * (x**2 - a), (y**2 + a - 1) * (y - 1), (z - a) * (z + a) * (z - 1)]
    mixed = [factors[0] + factors[1], factors[1] + a * factors[2], factors[2] - 3 * factors[0]]
    found = real_solutions(map(poly, mixed), "xyz", root)
    assert len(found) == 9 and all(isinstance(point, BoxedPoint) for point in found)


def test_solutions_too_close_for_floats_are_still_counted():
    gap = sp.Rational(1, 10**60)
    for sign, count in ((1, 27), (-1, 9)):
        equations = [(x**2 - sign * gap) * (x - 1), y**3 - y, z**3 - z]
        mixed = [equations[0] + equations[1], equations[1] + 2 * equations[2], equations[2] - 3 * equations[0]]
        assert len(real_solutions(map(poly, mixed), "xyz")) == count


def test_multiple_solutions_are_found_once_and_curves_are_reported():
    assert floats(exact_solutions([poly(x**2 + y**3), poly(y**2 + x**3)], "xy"), "xy") == [(-1, -1), (0, 0)]
    with pytest.raises(InfinitelyMany):
        exact_solutions([poly(x * (y - 1)), poly(x * (x + y))], "xy")


def test_simplest_between():
    for low, high in [(fmpq(1, 3), fmpq(1, 2)), (fmpq(-7, 2), fmpq(-3)), (fmpq(-1), fmpq(1, 5)), (fmpq(0), fmpq(1, 9))]:
        found = simplest_between(low, high)
        simpler = [Fraction(p, q) for q in range(1, int(found.q)) for p in range(-40, 40) if p]
        assert low < found < high and found
        assert not any(Fraction(str(low)) < value < Fraction(str(high)) for value in simpler)


@pytest.mark.parametrize("seed", range(25))
def test_roots_are_located_even_with_some_on_the_axis(seed):
    random = Random(seed)
    parts = [(random.randint(-1, 1), random.randint(0, 2)) for _ in range(random.randint(1, 3))]
    product = sp.Mul(*((x - re) ** 2 + im**2 if im else x - re for re, im in parts))
    location = locate_roots([from_sympy(c) for c in sp.Poly(product, x).all_coeffs()], lambda value: value)
    signs = {re for re, _ in parts}
    formulas = location.all_left, location.all_right, location.some_left, location.some_right
    assert [holds(f, ORIGIN.sign) for f in formulas] == [signs == {-1}, signs == {1}, -1 in signs, 1 in signs]


def random_supports(random, size, points=6, top=4):
    return [
        {(0,) * size, *(tuple(random.randint(0, top) for _ in range(size)) for _ in range(points))} for _ in range(size)
    ]


@pytest.mark.parametrize("seed", range(10))
def test_mixed_area_is_the_area_that_the_sum_gains(seed):
    first, second = (np.array(list(support)) for support in random_supports(Random(seed), 2, 8, 7))
    total = (first[:, None] + second[None]).reshape(-1, 2)
    gained = ConvexHull(total).volume - ConvexHull(first).volume - ConvexHull(second).volume
    assert mixed_volume([list(map(tuple, s.tolist())) for s in (first, second)]) == round(gained)


@needs("phc")
@pytest.mark.parametrize("seed", range(12))
def test_mixed_volume_matches_phcpack(seed):
    supports = random_supports(Random(seed), 2 + seed % 4)
    assert mixed_volume(supports) == phc_mixed_volume(supports)


@needs("qepcad")
@pytest.mark.parametrize("seed", range(10))
def test_classification_matches_qepcad(seed):
    random = Random(seed)

    def coefficient():
        return random.choice([a, b, a + b, a - 1, 2 * b + 1, 1, -2, 3])

    if seed < 6:
        unknowns, equations = [x], [x ** (3 + seed % 2) + a * x + b + coefficient() * x**2]
        questions = {(n,): [(f"X{n}", x)] for n in (1, 2, 3)}
    else:
        unknowns, equations = [x, y], [x * y + coefficient() * x + a, y**2 + coefficient() * x + b]
        questions = {(1, 2, 3): [("E", x), ("E", y)]}
    ours = positive_solutions(equations, unknowns)
    for counts, quantifiers in questions.items():
        theirs = qepcad([a, b], quantifiers, [*((e, "=") for e in equations), (x, ">")])
        assert agrees_with(ours, counts, theirs, "ab", random)
