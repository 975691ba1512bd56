"""The real solutions of polynomial systems with finitely many complex ones.

If a linear form takes a different value at each solution, and none is multiple, every unknown is a polynomial in that
form (the shape lemma; Gianni and Mora, 1989). The real solutions are then the real roots of one polynomial.

>>> x, y = Poly.variable("x"), Poly.variable("y")
>>> len(real_solutions([x**2 + y**2 - 1, y - x**2], ["x", "y"]))
2
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import count
from math import prod

from flint import fmpq_mat, fmpq_poly

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.number_fields import PRIMITIVE, NumberField
from zhdsl.algebra.arithmetic.polynomial import ONE, Poly, variables_of
from zhdsl.algebra.solving.groebner import Ideal
from zhdsl.algebra.solving.points import ORIGIN, AlgebraicPoint, JoinedPoint, Point

# For this many complex solutions a certified numerical solve is tried first. A Gröbner basis is quicker for fewer, and
# more paths would take too long to follow.
_MANY_SOLUTIONS = range(20, 3000)


class InfinitelyMany(Exception):
    """The system has a curve of complex solutions."""


def real_solutions(
    equations: Iterable[Poly], unknowns: Sequence[str], at: AlgebraicPoint = ORIGIN, nonzero: Sequence[Poly] = ()
) -> list[Point]:
    """Return the real solutions where nothing in `nonzero` vanishes, the other variables being fixed by `at`.

    Floats may find the points, but only where interval arithmetic then proves that they are all there are.
    """
    equations = [equation.at(at.rational).compact() for equation in equations]
    exact = cache(lambda: exact_solutions(equations, unknowns, at, nonzero))
    if at.algebraic and variables_of([*equations, *nonzero]).isdisjoint(at.algebraic):
        rational = real_solutions(equations, unknowns, AlgebraicPoint(at.rational), nonzero)
        return [JoinedPoint(point, at, exact) for point in rational]
    values, core, names = _eliminate_linear(equations, list(unknowns), at)
    if len(core) == len(names) > 2 and prod(max(map(sum, p.split(names))) for p in core) in _MANY_SOLUTIONS:
        from zhdsl.algebra.solving.homotopy import SquareSystem, certified_solutions

        found = certified_solutions(
            SquareSystem(core, names, at), values, cache(lambda: exact_solutions(equations, unknowns, at))
        )
        if found is not None:
            return [point for point in found if all(map(point.sign, nonzero))]
    return list(exact())


def exact_solutions(
    equations: Iterable[Poly], unknowns: Sequence[str], at: AlgebraicPoint = ORIGIN, nonzero: Sequence[Poly] = ()
) -> list[AlgebraicPoint]:
    """Return the real solutions at which nothing in `nonzero` vanishes, using exact arithmetic throughout."""
    if not unknowns:
        return [at] if not any(map(at.sign, equations)) and all(map(at.sign, nonzero)) else []
    if not at.algebraic:
        points = _solve([p.at(at.rational) for p in equations], list(unknowns), [p.at(at.rational) for p in nonzero])
        return [point.with_rationals(at.rational) for point in points]
    values = at.coordinates()
    fixed, kept = ([Frac(p).substitute(values).num for p in polys] for polys in (equations, nonzero))
    points = _solve([*fixed, Poly.from_univariate(at.field.modulus, PRIMITIVE)], [*unknowns, PRIMITIVE], kept)
    return [
        point.with_values(values).restricted((*values, *unknowns))
        for point in points
        if point.root_index(PRIMITIVE, at.field) == at.root
    ]


def _eliminate_linear(
    equations: list[Poly], names: list[str], at: AlgebraicPoint = ORIGIN
) -> tuple[dict[str, Frac], list[Poly], list[str]]:
    """Solve for the unknowns that have a number as coefficient in some equation, as long as two remain."""
    values: dict[str, Frac] = {}
    equations = [p for p in equations if p]
    while len(names) > 1:
        slopes = ((p, n, p.initial(n)) for p in equations for n in names if p.degree(n) == 1)
        choices = [(p, n) for p, n, slope in slopes if slope.variables.isdisjoint(names) and at.sign(slope)]
        if not choices:
            break
        pivot, name = min(choices, key=lambda choice: (choice[0].total_degree, len(choice[0])))
        step = {name: Frac(-pivot.coefficient(name, 0), pivot.initial(name))}
        values = {other: value.substitute(step) for other, value in values.items()} | step
        equations = [image for p in equations if (image := Frac(p).substitute(step).num)]
        names = [other for other in names if other != name]
    return values, equations, names


def _solve(equations: list[Poly], names: list[str], nonzero: list[Poly]) -> list[AlgebraicPoint]:
    values, equations, names = _eliminate_linear(equations, names)
    nonzero = [Frac(p).substitute(values).num for p in nonzero]
    if any(p.is_constant for p in equations) or not all(nonzero):
        return []
    points = _univariate(equations, names[0]) if len(names) == 1 else _split(equations, names, nonzero)
    return [point.with_values(values) for point in points if all(map(point.sign, nonzero))]


def _univariate(equations: list[Poly], name: str) -> list[AlgebraicPoint]:
    if not equations:
        raise InfinitelyMany
    common = fmpq_poly([])
    for equation in equations:
        common = common.gcd(equation.univariate())
    return _points_of(common, {name: fmpq_poly([0, 1])})


def _split(equations: list[Poly], names: list[str], nonzero: list[Poly]) -> list[AlgebraicPoint]:
    """Solve a system in several unknowns, taking each factor of an equation as a case of its own."""
    for i, equation in enumerate(equations):
        factors = equation.factors()
        if len(factors) > 1 or factors[0].total_degree < equation.total_degree:
            rest = equations[:i] + equations[i + 1 :]
            return [p for j, f in enumerate(factors) for p in _solve([f, *rest], names, nonzero + factors[:j])]
    try:
        return _by_linear_algebra(equations, names)
    except InfinitelyMany:
        if not variables_of(nonzero):
            raise
        # Rabinowitsch's trick removes the curves on which a polynomial of `nonzero` vanishes.
        saturating = prod(nonzero, start=ONE) * Poly.variable("_w") - 1
        return [point.restricted(names) for point in _by_linear_algebra([*equations, saturating], ["_w", *names])]


def _by_linear_algebra(equations: list[Poly], names: list[str]) -> list[AlgebraicPoint]:
    """Write each unknown as a polynomial in a separating linear form (the shape lemma)."""
    # 1. Find the matrices of multiplication by each unknown on the quotient ring.
    ideal = Ideal(equations, names)
    monomials = ideal.standard_monomials()
    if monomials is None:
        raise InfinitelyMany
    if not monomials:
        return []
    size = len(monomials)
    matrices = [ideal.multiplication(name, monomials) for name in names]
    # 2. Try linear forms until one has distinct eigenvalues. If three fail, a multiple solution is the likely cause.
    for step in count():
        form = sum((matrix * step**i for i, matrix in enumerate(reversed(matrices))), fmpq_mat(size, size))
        eliminant = form.charpoly()
        if eliminant.gcd(eliminant.derivative()).degree() == 0:
            break
        if step == 2 and (missing := _radical_generators(matrices, names)):
            return _solve([*equations, *missing], names, [])
    # 3. The powers of that form are a basis of the quotient ring, in which each unknown is then written.
    vector = fmpq_mat(size, 1, [1] + [0] * (size - 1))
    powers = []
    for _ in range(size):
        powers.append(vector.entries())
        vector = form * vector
    unknowns = fmpq_mat([[matrix[row, 0] for matrix in matrices] for row in range(size)])
    solution = fmpq_mat(powers).transpose().solve(unknowns).transpose().tolist()
    return _points_of(eliminant, {name: fmpq_poly(row) for name, row in zip(names, solution, strict=True)})


def _radical_generators(matrices: list[fmpq_mat], names: list[str]) -> list[Poly]:
    """Return the polynomials, if any, that Seidenberg's lemma adds to make the ideal radical."""
    missing = []
    for matrix, name in zip(matrices, names, strict=True):
        minimal = matrix.minpoly()
        repeated = minimal.gcd(minimal.derivative())
        if repeated.degree() > 0:
            missing.append(Poly.from_univariate(minimal // repeated, name))
    return missing


def _points_of(eliminant: fmpq_poly, coordinates: dict[str, fmpq_poly]) -> list[AlgebraicPoint]:
    points = []
    for factor, _ in eliminant.factor()[1]:
        field = NumberField(factor)
        elements = {name: element % factor for name, element in coordinates.items()}
        roots = 1 if factor.degree() == 1 else len(field.roots())
        points += [AlgebraicPoint({}, elements, field, root) for root in range(roots)]
    return points
