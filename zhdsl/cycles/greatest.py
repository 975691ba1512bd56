"""The greatest number of simple zeros that each order can give in a family, by branch and bound.

Order k decides where f_1 = ... = f_(k-1) = 0. That set is cut into strata, one function at a time, special points
included. On any stratum, the terms of f_k that are left bound its zeros there and on every stratum below. So a stratum
is split only while its bound is above the best count found so far, and the bound that remains is proved for all.

>>> import sympy as sp
>>> from zhdsl.averaging.classes import return_map_of
>>> from zhdsl.averaging.model import Model
>>> x, y, a, b, eps = sp.symbols("x y a b eps")
>>> model = Model("s", ("x", "y"), (-y + eps * a * x + eps**2 * x * (b - x**2), x), scale=(0,))
>>> search = BranchAndBound(return_map_of(model, Domain()), ["a", "b"], lambda values, order: order - 1)
>>> [search.settle(order) for order in (1, 2)], search.best.values
([0, 1], {'a': 0, 'b': 2})
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from math import prod
from random import Random

from flint import fmpq
from sympy import Expr

from zhdsl.algebra.arithmetic.auxiliary import Auxiliary, is_transcendental_function, plain_names, symbols_inside
from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, name_order, variables_of
from zhdsl.algebra.classification.cells import simplest_between, with_stand_ins
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.classification.most_solutions import SolutionFamily, bound_by_supports
from zhdsl.algebra.classification.strata import Stratum
from zhdsl.algebra.solving.points import AlgebraicPoint
from zhdsl.algebra.solving.true_values import linear_definitions, near_true_functions, true_values
from zhdsl.averaging.return_map import ReturnMap
from zhdsl.runtime import progress
from zhdsl.words.sentences import counted

# The quadratic centre needs 14 strata through order 6. A tree a hundred times that size is unlikely ever to end.
_MOST_NODES = 1500
# A direct count runs the whole method again, and nearly always confirms the first candidate.
_CONFIRMATIONS = 5
# Once a sample is found whose values have more bits than this, so many more points are tried for a simpler one.
_SIMPLE_BITS, _MORE_POINTS = 5, 40
# A value is rounded to within 8^-k of its size for each of these k in turn, until the count is kept.
_ROUNDINGS = (1, 2, 3, 4, 6, 8)
# Random values miss the zeros of a few polynomials almost surely, so that a few attempts are enough.
_MOVES = 6

Confirm = Callable[[dict[str, Expr], int], int | None]
"""This counts directly at given values of the parameters. It returns None unless the given order decides there."""

Terms = list[dict[tuple[int, ...], Frac]]
"""For each component, this gives the coefficient of each monomial in the invariants."""


@dataclass(eq=False)
class Node:
    """A node of the tree is a stratum on which the functions below `order` vanish."""

    stratum: Stratum
    order: int
    parent: Node | None = None
    children: list[Node] | None = None
    is_too_large: bool = False
    """This is true if the stratum could not be split."""
    bounds: dict[int, int] = field(default_factory=dict)
    """For each order that had to be bounded here, this gives the bound."""

    @property
    def path(self) -> list[Node]:
        return [*(self.parent.path if self.parent else []), self]


@dataclass(frozen=True)
class Witness:
    """A witness holds values of the parameters at which a direct count gave `count` cycles."""

    count: int
    node: Node
    values: dict[str, Expr]


class BranchAndBound:
    """The search covers the points of one domain at which no denominator or initial of its description vanishes."""

    def __init__(self, return_map: ReturnMap, parameters: Sequence[str], confirm: Confirm) -> None:
        self.return_map = return_map
        domain = return_map.domain
        # A parameter that is algebraic over the others on the whole domain may be free on a stratum.
        self.parameters = domain.triangular.generators.union(parameters) - domain.solved.keys()
        self.root = Node(Stratum.of(domain), 1)
        self.best: Witness | None = None
        self.reached = -1
        """This is the count to beat. It is -1 until some function is seen not to vanish."""
        self._confirm = confirm
        self._section = return_map.section
        self._terms: dict[int, Terms] = {}
        self._nodes = 1

    def settle(self, order: int, reached_elsewhere: int = -1) -> int:
        """Return a bound for this order, and raise `best` towards it. The lower orders must have been settled."""
        self.reached = max(self.reached, reached_elsewhere)
        self._terms[order] = [self._split(i, rate) for i, rate in enumerate(self.return_map.leading_form(order))]
        return self._explore(self.root, order)

    @property
    def transcendental_functions(self) -> list[Auxiliary]:
        """Return the functions of the parameters, such as sin(a), that the search has treated as further parameters."""
        coefficients = (c for order in self._terms.values() for terms in order for c in terms.values())
        return list(filter(is_transcendental_function, variables_of(coefficients)))

    def _split(self, component: int, rate: Frac) -> dict[tuple[int, ...], Frac]:
        """Return the coefficient of each monomial in the invariants, for one component of an averaged function."""
        unknowns = self._section.unknowns
        ((poles, den),) = rate.den.split(unknowns).items()
        found = {}
        for powers, coefficient in rate.num.split(unknowns).items():
            term = self._section.leading_term(component, tuple(a - b for a, b in zip(powers, poles, strict=True)))
            if term is not None:
                found[term] = Frac(coefficient, den)
        return found

    def _bound(self, node: Node, order: int) -> int:
        """Return the best bound known so far for this order on the node, which at first comes from the terms alone."""
        if order not in node.bounds:
            is_positive = [name in self._section.positive for name in self._section.unknowns]
            every = self._terms[order]
            try:
                supports = [[m for m, c in terms.items() if not node.stratum.vanishes(c)] for terms in every]
                node.bounds[order] = bound_by_supports(supports, is_positive)
            except TooLarge:
                # It is not known which terms vanish here, so all those that may occur higher up are allowed.
                above = self._bound(node.parent, order) if node.parent else bound_by_supports(every, is_positive)
                node.bounds[order] = above
        return node.bounds[order]

    def _explore(self, node: Node, order: int) -> int:
        """Return a bound for this order on the node, going down the tree only while that may beat the best count."""
        bound = self._bound(node, order)
        if bound <= self.reached:
            return bound
        reached = f", {self.reached} reached" if self.best else ""
        progress.report(f"order {order}, {counted(self._nodes, 'branch', 'branches')} so far{reached}")
        try:
            if node.order == order:
                bound = self._at_leaf(node, node.stratum, bound)
            else:
                children = sorted(self._children(node), key=lambda child: -self._bound(child, order))
                bound = min(bound, max((self._explore(child, order) for child in children), default=0))
        except TooLarge:
            node.is_too_large = True
        node.bounds[order] = bound
        return bound

    def _children(self, node: Node) -> list[Node]:
        """Return the strata within the node on which the function of its order vanishes too."""
        if node.children is None:
            if node.is_too_large or self._nodes > _MOST_NODES:
                raise TooLarge
            stratum = node.stratum
            coefficients = [c for terms in self._terms[node.order] for c in terms.values() if not stratum.vanishes(c)]
            equations = [stratum.reduce(coefficient).num for coefficient in coefficients]
            strata = stratum.split(equations, self._newest_first()) if equations else [stratum]
            node.children = [Node(child, node.order + 1, node) for child in strata]
            self._nodes += len(strata)
        return node.children

    def _newest_first(self) -> list[str]:
        """Return the parameters, those of the highest order first.

        A parameter enters linearly at the order where it first occurs, and so is cheap to solve for there.
        """
        names = (
            sorted(variables_of(c for t in terms for c in t.values()), key=name_order) for terms in self._terms.values()
        )
        return list(dict.fromkeys(chain(*names)))[::-1]

    def _at_leaf(self, node: Node, stratum: Stratum, bound: int) -> int:
        """Seek samples on the node's stratum, or on a piece of it, and return a bound that is at most `bound`."""
        bounds = []
        for part in stratum.parts:
            family = SolutionFamily(
                self._equations(node.order, stratum, part),
                self._section.invariants,
                self._section.positive_invariants,
                part,
            )
            bounds.append(self._at_general_points(node, stratum, family, bound))
            # A singular point need not have general points near it, so their bound says nothing about it.
            for poly in part.singular_locus:
                if poly not in stratum.nonzero and not part.never_zero(poly):
                    bounds.append(self._at_zeros_of(poly, node, stratum, bound))
        return max(bounds, default=0)

    def _at_zeros_of(self, poly: Poly, node: Node, stratum: Stratum, bound: int) -> int:
        """Do as `_at_leaf` does, on the points of the stratum at which `poly` vanishes."""
        if self.reached >= bound or self._nodes > _MOST_NODES:
            return bound
        pieces = stratum.split([poly], self._newest_first())
        self._nodes += len(pieces)
        return max((self._at_leaf(node, piece, bound) for piece in pieces), default=0)

    def _at_general_points(self, node: Node, stratum: Stratum, family: SolutionFamily, bound: int) -> int:
        """Seek samples among the smooth points of one part, and return a bound that holds at all of those."""
        names = family.variables.union(self.parameters, stratum.variables).difference(stratum.solved)
        free = family.domain.parameters(names)
        # No zero is simple where one of the equations vanishes identically.
        by_signs = family.bound_by_signs() if all(family.equations) else 0
        own = bound if by_signs is None else min(bound, by_signs)
        for number in range(own, -1, -1):
            if number > self.reached:
                self._try(node, stratum, family, family.likely_points(free, number, bound), number)
        if own > self.reached and (by_cells := family.bound_by_cells()) is not None:
            for number in range(by_cells, self.reached, -1):
                if number > self.reached:
                    self._try(node, stratum, family, family.points_from_cells(free, number), number)
            own = min(own, by_cells)
        return own

    def _equations(self, order: int, stratum: Stratum, part: Domain) -> list[Poly]:
        invariants = [Frac.variable(name) for name in self._section.invariants]
        equations = []
        for terms in self._terms[order]:
            monomials = ((c, prod(x**e for x, e in zip(invariants, m, strict=True))) for m, c in terms.items())
            rate = Frac.sum(part.reduce(stratum.reduce(c)) * monomial for c, monomial in monomials)
            equations.append(self._section.off_the_edges(rate.num))
        return equations

    def _try(
        self, node: Node, stratum: Stratum, family: SolutionFamily, points: Iterable[AlgebraicPoint], wanted: int
    ) -> None:
        """Make the best of the points the witness, if it beats the one so far. A few with the wanted count suffice."""
        found: list[tuple[int, AlgebraicPoint]] = []
        left = None
        for point in _with_true_functions(points, family):
            with suppress(ZeroDivisionError):
                if (count := family.count(point)) > self.reached and (moved := _moved_onto(stratum, family, point)):
                    found.append((count, moved))
                    if count >= wanted and left is None:
                        left = _MORE_POINTS if _height(moved) > _SIMPLE_BITS else 0
            if left == 0:
                break
            left = left and left - 1
        found.sort(key=lambda item: (-item[0], _height(item[1])))
        for count, point in found[:_CONFIRMATIONS]:
            # A value 0 may fail for a reason that the search does not see, such as log(a) at a higher order.
            nonzero = point.with_rationals(
                {name: fmpq(1) for name in _spare(point, family) if not point.rational[name]}
            )
            for candidate in (_simplified(point, count, family, stratum), nonzero):
                values = self._values(stratum, family.domain, candidate)
                direct = None if values is None else self._confirm(values, node.order)
                if values is not None and direct is not None and direct > self.reached:
                    self.best, self.reached = Witness(direct, node, values), direct
                if self.reached >= count:
                    return

    def _values(self, stratum: Stratum, part: Domain, point: AlgebraicPoint) -> dict[str, Expr] | None:
        """Return the exact value of every parameter at a point of a part, with those that equations determine."""
        solved = self.return_map.domain.solved
        if (whole := stratum.completed(point)) is None:
            return None
        whole = with_stand_ins(whole, variables_of(solved.values())).with_values(solved)
        inner = [*part.triangular.levels, *linear_definitions(part.solved)]
        return true_values(whole, [*inner, *stratum.definitions, *linear_definitions(solved)])


def _height(point: AlgebraicPoint) -> int:
    """Return the bits of the largest coordinate. A sample with values far apart in size is hard to verify."""
    return max((int(abs(value).floor()).bit_length() for value in point.rational.values()), default=0)


def _unconstrained(point: AlgebraicPoint, part: Domain) -> list[str]:
    """Return the parameters of the point that no equation or inequality of the part mentions."""
    return sorted(plain_names(point.rational) - part.bound.union(part.parameters(())), key=name_order)


def _spare(point: AlgebraicPoint, family: SolutionFamily) -> list[str]:
    """Return the unconstrained parameters that do not bear on the count."""
    used = family.variables | symbols_inside(family.variables)
    return [name for name in _unconstrained(point, family.domain) if name not in used]


def _with_true_functions(points: Iterable[AlgebraicPoint], family: SolutionFamily) -> Iterator[AlgebraicPoint]:
    """Yield the points, in which a function such as exp(a) has had a random value, with nearly its true one."""
    functions = [name for name in family.domain.free(family.variables) if is_transcendental_function(name)]
    random = Random(0)
    for point in points:
        if functions:
            inside = symbols_inside(functions).intersection(_unconstrained(point, family.domain)) - family.variables
            point = point.with_rationals({name: fmpq(random.randint(-9, 9), 2) for name in sorted(inside)})
            if (values := near_true_functions(point, functions)) is None:
                continue
            point = point.with_rationals(values)
        yield point


def _moved_onto(stratum: Stratum, family: SolutionFamily, point: AlgebraicPoint) -> AlgebraicPoint | None:
    """Return the point, with parameters that do not bear on its count changed if that puts it on the stratum."""
    if stratum.completed(point):
        return point
    spare = _spare(point, family)
    random = Random(0)
    for size in range(1, _MOVES + 1 if spare else 0):
        moved = point.with_rationals({name: fmpq(random.randint(1, size)) for name in spare})
        if stratum.completed(moved):
            return moved
    return None


def _simplified(point: AlgebraicPoint, count: int, family: SolutionFamily, stratum: Stratum) -> AlgebraicPoint:
    """Return the point with each free parameter 0, or else a simple rational nearby, where that keeps the count."""
    for name in _unconstrained(point, family.domain):
        if name in symbols_inside(family.variables):
            continue
        value = point.rational[name]
        near = [simplest_between(value - abs(value) / 8**k, value + abs(value) / 8**k) for k in _ROUNDINGS if value]
        for simpler in dict.fromkeys([fmpq(0), *near]):
            if simpler == value or (simpler.height_bits() >= value.height_bits() and simpler):
                break
            moved = point.with_rationals({name: simpler})
            with suppress(ZeroDivisionError):
                if stratum.completed(moved) and (name not in family.variables or family.count(moved) == count):
                    point = moved
                    break
    return point
