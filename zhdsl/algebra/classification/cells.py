"""One sample point in each open cell of a cylindrical algebraic decomposition (Collins, 1975).

Project the polynomials, one variable at a time, to those on whose zeros their real roots can meet or escape. Then lift:
over each sample of the lower space, take a rational between each two roots. Every connected region that the
polynomials leave holds a sample. For open cells alone, all arithmetic is rational (McCallum, 1993).

>>> x = Poly.variable("x")
>>> [point.rational["x"] for point in Cells([x**2 - 2], TriangularSet(), [])]
[1, 2, -2]
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, combinations, groupby, pairwise
from math import comb, prod
from typing import Any

from flint import arb, ctx, fmpq, fmpq_poly

from zhdsl.algebra.arithmetic.auxiliary import Auxiliary, is_transcendental_number, transcendental_numbers
from zhdsl.algebra.arithmetic.balls import endpoints, to_rational
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.arithmetic.conversion import poly_to_sympy
from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.number_fields import real_roots
from zhdsl.algebra.arithmetic.polynomial import Poly, distinct_factors, name_order, variables_of
from zhdsl.algebra.arithmetic.signs import Sign, evident_sign, holds, polynomials_of, variable_signs
from zhdsl.algebra.arithmetic.triangular import TriangularSet
from zhdsl.algebra.solving.points import AlgebraicPoint
from zhdsl.algebra.solving.real_solutions import exact_solutions
from zhdsl.errors import ZhError
from zhdsl.runtime import progress
from zhdsl.runtime.parallel import parallel_map

# About 48 digits tell any sign that arises in practice, and the rationals stay short enough to compute with.
_STAND_IN_BITS = 160
# Polynomials with this few terms in all have cheap resultants, whatever their degrees suggest.
_SPARSE_TERMS = 40
# Sizes that are estimated before a projection are upper bounds, and are allowed this factor over the true limit.
_OVERESTIMATE = 20


def stand_ins(names: Iterable[Auxiliary], polys: Iterable[Poly]) -> dict[str, fmpq]:
    """Return rationals so near to the transcendental numbers `names` that none of `polys` vanishes in between."""
    balls: dict[str, arb] = {name: enclose(name.expression, _STAND_IN_BITS) for name in names}
    with ctx.workprec(_STAND_IN_BITS):
        for poly in polys:
            ball = poly.evaluate(balls, arb)
            if not (ball > 0 or ball < 0):
                raise ZhError(
                    f"undecided, because the sign of {poly_to_sympy(poly)} cannot be certified",
                    "write the constants in a simpler form, or use rational values",
                )
    return {name: to_rational(ball.mid()) for name, ball in balls.items()}


def with_stand_ins(point: AlgebraicPoint, names: Iterable[str]) -> AlgebraicPoint:
    """Return the point with rationals for the transcendental numbers among `names`.

    That serves a search, and is no proof.
    """
    return point.with_rationals(stand_ins(transcendental_numbers(names), []))


def simplest_between(low: fmpq | None, high: fmpq | None) -> fmpq:
    """Return the non-zero rational with the smallest denominator in an open interval, by continued fractions.

    None is infinity.

    >>> simplest_between(fmpq(3, 10), fmpq(2, 5))
    1/3
    """
    if high is not None and high <= 0:
        return -simplest_between(-high, None if low is None else -low)
    if low is None or low < 0:
        return min(simplest_between(fmpq(0), high), simplest_between(low, fmpq(0)), key=lambda value: value.q)
    quotients = []
    while high is not None and low.floor() + 1 >= high:
        whole = low.floor()
        quotients.append(whole)
        low, high = 1 / (high - whole), None if low == whole else 1 / (low - whole)
    value = fmpq(low.floor() + 1)
    for whole in reversed(quotients):
        value = whole + 1 / value
    return value


def between_roots(polys: Iterable[fmpq_poly]) -> list[fmpq]:
    """Return a rational in each interval that the real roots of `polys` leave, the simplest first."""
    factors: list[fmpq_poly] = []
    for poly in polys:
        factors += [factor for factor, _ in poly.factor()[1] if factor not in factors]
    rational = [(-f[0] / f[1],) * 2 for f in factors if f.degree() == 1]
    # The precision is raised until the intervals around the roots are disjoint.
    bits = 32
    while True:
        roots = sorted(rational + [endpoints(r) for f in factors if f.degree() > 1 for r in real_roots(f, bits)])
        if all(left[1] < right[0] for left, right in pairwise(roots)):
            break
        bits *= 3
    gaps = zip([None, *(high for _, high in roots)], [*(low for low, _ in roots), None], strict=True)
    return sorted((simplest_between(*gap) for gap in gaps), key=lambda value: (value.height_bits(), value < 0))


class Cells:
    """The cells are the regions where `conditions` hold on the variety of `triangular`, cut by the zeros of `watched`.

    Only cells of full dimension are sampled, so the projection needs just leading coefficients, discriminants
    and resultants. No sample has a zero coordinate; a polynomial whose terms all have one sign there is
    left out, since its zeros separate nothing.
    """

    def __init__(
        self,
        watched: Iterable[Poly],
        triangular: TriangularSet,
        conditions: Sequence[Sign],
        names: frozenset[str] = frozenset(),
        most: int | None = None,
    ) -> None:
        """Project the polynomials, or raise TooLarge if there look to be more than `most` cells."""
        self.triangular = triangular
        self.conditions = conditions
        self.most = most
        self.known = variable_signs(conditions)
        given = distinct_factors([*watched, *polynomials_of(conditions), *triangular.singular_locus])
        self.polynomials: list[Poly] = []
        """These are all the polynomials of the projection. Each keeps one sign on each cell."""
        self.levels: list[tuple[str, list[Poly]]] = []
        names = (names | variables_of([*given, *triangular.relations])) - triangular.generators
        constants = transcendental_numbers(names)
        left = self._project(self._separating(map(triangular.norm, given)), set(names - constants))
        self.constants = stand_ins(constants, left)

    def _separating(self, polys: Iterable[Poly]) -> list[Poly]:
        """Return the irreducible factors whose zeros can separate two cells."""
        known = self.known
        return [
            f
            for f in distinct_factors(polys)
            if evident_sign(f, known) is None
            or (f.total_degree == len(f) == 1)
            or all(map(is_transcendental_number, f.variables))
        ]

    def _project(self, polys: list[Poly], names: set[str]) -> list[Poly]:
        """Eliminate the variables one by one, the cheapest first, and return the polynomials left in the constants."""
        while names:
            name = min(names, key=lambda n: (_projection_cost(polys, n), name_order(n)))
            names.remove(name)
            involved = [p for p in polys if name in p.variables]
            self.levels.insert(0, (name, involved))
            self.polynomials += involved
            if self._is_too_large(involved, name, is_last=not names):
                raise TooLarge
            if names or any(len(p.variables) > 1 for p in involved):
                progress.report(f"projecting {len(involved)} polynomials, {len(names)} parameters left")
                polys = self._separating([*(p for p in polys if name not in p.variables), *_projection(involved, name)])
            else:
                polys = [p for p in polys if name not in p.variables]
        return polys

    def _is_too_large(self, involved: list[Poly], name: str, is_last: bool) -> bool:
        if self.most is None:
            return False
        cells = prod(len(level) + 1 for _, level in self.levels)
        if cells > self.most or is_last:
            return cells > self.most
        # Most pairs of polynomials that hold other variables too will bring one more.
        pairs = comb(sum(len(poly.variables) > 1 for poly in involved), 2)
        allowed = _OVERESTIMATE * self.most
        return cells * pairs > allowed or _is_costly(involved, name, allowed)

    def __iter__(self) -> Iterator[AlgebraicPoint]:
        generators = [name for name, _ in self.triangular.levels]
        for number, values in enumerate(self._lift(self.constants, 0), 1):
            if number % 100 == 0:
                progress.report(f"sampling cells, {number} so far")
            for point in exact_solutions(self.triangular.relations, generators, AlgebraicPoint(values)):
                if all(holds(condition, point.sign) for condition in self.conditions):
                    yield point

    def _lift(self, values: Mapping[str, fmpq], depth: int) -> Iterator[Mapping[str, fmpq]]:
        """Yield a point of each cell that lies over `values`, which fix the first `depth` variables."""
        if depth == len(self.levels):
            yield values
            return
        name, polys = self.levels[depth]
        due = [c for c in self.conditions if name in c.variables and c.variables - {name} <= values.keys()]
        for value in between_roots(poly.at(values).univariate() for poly in polys):
            extended = {**values, name: value}
            if all(holds(condition, AlgebraicPoint(extended).sign) for condition in due):
                yield from self._lift(extended, depth + 1)


def _projection(polys: list[Poly], name: str) -> list[Poly]:
    """Return polynomials without `name`, off whose zeros no real root in `name` escapes or meets another."""
    pairs = [*((poly, poly) for poly in polys if poly.degree(name) > 1), *combinations(polys, 2)]
    found = parallel_map(lambda pair: _where_roots_meet(*pair, name), pairs)
    return [*(poly.initial(name) for poly in polys), *chain(*found)]


def _where_roots_meet(first: Poly, second: Poly, name: str) -> list[Poly]:
    return (first.discriminant(name) if first == second else first.resultant(second, name)).factors()


def _projection_cost(polys: list[Poly], name: str) -> int:
    """Return a bound on the number of terms that eliminating `name` brings, by degrees and by sparseness."""
    sizes = [(p.degree(name), p.total_degree, len(p), p.variables) for p in polys if name in p.variables]
    total = 0
    for i, (degree, whole, terms, names) in enumerate(sizes):
        for other_degree, other_whole, other_terms, other_names in sizes[: i + (degree > 1)]:
            dimension = len(names | other_names) - 1
            result_degree = whole * other_degree + other_whole * degree - degree * other_degree
            dense = comb(result_degree + dimension, dimension)
            total += min(dense, comb(terms + other_degree - 1, other_degree) * comb(other_terms + degree - 1, degree))
    return total


def _is_costly(polys: list[Poly], name: str, terms: int) -> bool:
    """Return whether eliminating `name` may bring more than this many terms.

    A few sparse polynomials never do, though the bound on them is high.
    """
    return sum(map(len, polys)) > _SPARSE_TERMS and _projection_cost(polys, name) > terms


def linked(names: Iterable[str], groups: Iterable[frozenset[str]]) -> frozenset[str]:
    """Return `names` together with every variable that a chain of overlapping groups ties to them."""
    found = set(names)
    pending = list(groups)
    while touching := [group for group in pending if not found.isdisjoint(group)]:
        pending = [group for group in pending if found.isdisjoint(group)]
        found.update(*touching)
    return frozenset(found)


def signs_at(polys: Sequence[Poly], points: Sequence[AlgebraicPoint]) -> list[list[int]]:
    """Return the signs of the polynomials, in a row for each point.

    The samples on one line share all coordinates but the last, and those are put in just once.
    """

    def line_of(point: AlgebraicPoint) -> Any:
        return point if point.algebraic or not point.rational else list(point.rational.items())[:-1]

    def on_line(line: list[AlgebraicPoint]) -> list[list[int]]:
        if len(line) == 1:
            return [[line[0].sign(poly) for poly in polys]]
        *fixed, (last, _) = line[0].rational.items()
        restricted = [poly.at(dict(fixed)).univariate() for poly in polys]
        values = ([poly(point.rational[last]) for poly in restricted] for point in line)
        return [[(value > 0) - (value < 0) for value in row] for row in values]

    lines = [list(line) for _, line in groupby(points, line_of)]
    return list(chain(*parallel_map(on_line, lines)))
