from random import Random

import numpy as np
import pytest
import sympy as sp
from peers import needs, phc_mixed_volume
from positive_roots import poly
from scipy.spatial import ConvexHull
from support import monomials

from zhdsl.algebra.solving.homotopy import BoxedPoint
from zhdsl.algebra.solving.mixed_volume import mixed_volume
from zhdsl.algebra.solving.real_solutions import InfinitelyMany, exact_solutions, real_solutions

x, y, z, a, b = sp.symbols("x y z a b")


def dense(random, variables, degree):
    return sum(random.randint(-9, 9) * m for d in range(degree + 1) for m in monomials(variables, d))


def floats(points, names):
    return sorted(tuple(round(float(point.balls()[name]), 9) for name in names) for point in points)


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


def test_a_rational_solution_among_many_needs_no_groebner_basis(monkeypatch):
    random, point = Random(1), {x: 0, y: sp.Rational(2, 3), z: -5}
    equations = [poly(p - p.subs(point)) for p in (dense(random, (x, y, z), 3) for _ in range(3))]
    expected = floats(exact_solutions(equations, "xyz"), "xyz")
    monkeypatch.setattr("zhdsl.algebra.solving.real_solutions.exact_solutions", None)
    found = real_solutions(equations, "xyz")
    assert floats(found, "xyz") == expected
    assert floats([p for p in found if not p.sign(poly(x))], "xyz") == [(0, round(2 / 3, 9), -5)]


def test_a_solution_very_near_a_rational_point_is_not_taken_for_it():
    random = Random(1)
    through_origin = [p - p.subs({x: 0, y: 0, z: 0}) for p in (dense(random, (x, y, z), 3) for _ in range(3))]
    found = real_solutions([poly(p + sp.Rational(1, 10**60)) for p in through_origin], "xyz")
    assert (0, 0, 0) in floats(found, "xyz") and all(isinstance(point, BoxedPoint) for point in found)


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
