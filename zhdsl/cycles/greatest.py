"""The greatest number of simple zeros that each order can give in a family, by branch and bound.

Order k decides where f_1 = ... = f_(k-1) = 0. That set is cut into strata, one function at a time, special points
included. On any stratum, the terms of f_k that are left bound its zeros there and on every stratum below. So a stratum
is split only while its bound is above the best count found so far, and the bound that remains is proved for all.

>>> import sympy as sp
>>> from zhdsl.averaging.classes import return_map_of
>>> from zhdsl.averaging.model import Model
>>> x, y, a, b, eps = sp.symbols("x y a b eps")
>>> model = Model("s", ("x", "y"), (-y + eps * a * x + eps**2 * x * (b - x**2), x), scale=(0,))
>>> search = BranchAndBound(return_map_of(model, Domain()), ["a", "b"], lambda *_: True)
>>> [search.settle(order) for order in (1, 2)], search.best.count
([0, 1], 1)
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from math import prod

from flint import fmpq

from zhdsl.algebra.arithmetic.auxiliary import plain_names
from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, name_order, variables_of
from zhdsl.algebra.classification.cells import simplest_between, with_stand_ins
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.classification.most_solutions import SolutionFamily, bound_by_supports
from zhdsl.algebra.classification.strata import Stratum
from zhdsl.algebra.solving.points import AlgebraicPoint
from zhdsl.averaging.return_map import ReturnMap
from zhdsl.runtime import progress
from zhdsl.words.sentences import counted

_MOST_NODES = 1500
_CONFIRMATIONS = 5
# Once a sample is found whose values have more bits than this, so many more points are tried for a simpler one.
_SIMPLE_BITS, _MORE_POINTS = 5, 40
_WIDTHS = (1, 2, 3, 4, 6, 8)

Terms = list[dict[tuple[int, ...], Frac]]
"""For each component, the coefficient of each monomial in the invariants."""


@dataclass(eq=False)
class Node:
    """A stratum on which the functions below `order` vanish."""

    stratum: Stratum
    order: int
    parent: Node | None = None
    children: list[Node] | None = None
    is_too_large: bool = False
    """Whether it could not be split."""
    bounds: dict[int, int] = field(default_factory=dict)
    """By order, for as many as were needed."""

    @property
    def path(self) -> list[Node]:
        return [*(self.parent.path if self.parent else []), self]


@dataclass(frozen=True)
class Witness:
    count: int
    node: Node
    point: AlgebraicPoint


class BranchAndBound:
    def __init__(
        self, return_map: ReturnMap, parameters: Sequence[str], confirm: Callable[[AlgebraicPoint, int, int], bool]
    ) -> None:
        """`confirm` says whether, at values of the free `parameters`, an order gives a count."""
        self.return_map = return_map
        self.parameters = parameters
        self.root = Node(Stratum.of(return_map.domain), 1)
        self.best: Witness | None = None
        self._confirm = confirm
        self._section = return_map.section
        self._terms: dict[int, Terms] = {}
        self._nodes = 1

    @property
    def reached(self) -> int:
        return self.best.count if self.best else -1

    def settle(self, order: int) -> int:
        """A bound for this order. `best` is raised towards it. The lower orders must have been settled."""
        self._terms[order] = [self._split(i, rate) for i, rate in enumerate(self.return_map.leading_form(order))]
        return self._explore(self.root, order)

    def _split(self, component: int, rate: Frac) -> dict[tuple[int, ...], Frac]:
        unknowns = self._section.unknowns
        ((poles, den),) = rate.den.split(unknowns).items()
        found = {}
        for powers, coefficient in rate.num.split(unknowns).items():
            term = self._section.leading_term(component, tuple(a - b for a, b in zip(powers, poles, strict=True)))
            if term is not None:
                found[term] = Frac(coefficient, den)
        return found

    def _bound(self, node: Node, order: int) -> int:
        if order not in node.bounds:
            try:
                supports = [
                    [m for m, c in terms.items() if not node.stratum.vanishes(c)] for terms in self._terms[order]
                ]
                is_positive = [name in self._section.positive for name in self._section.unknowns]
                node.bounds[order] = bound_by_supports(supports, is_positive)
            except TooLarge:
                assert node.parent, "nothing is put into the functions at the root"
                node.bounds[order] = self._bound(node.parent, order)
        return node.bounds[order]

    def _explore(self, node: Node, order: int) -> int:
        bound = self._bound(node, order)
        if bound <= self.reached:
            return bound
        reached = f", {self.reached} reached" if self.best else ""
        progress.report(f"order {order}, {counted(self._nodes, 'branch', 'branches')} so far{reached}")
        try:
            if node.order == order:
                bound = self._at_leaf(node, bound)
            else:
                children = sorted(self._children(node), key=lambda child: -self._bound(child, order))
                bound = min(bound, max((self._explore(child, order) for child in children), default=0))
        except TooLarge:
            node.is_too_large = True
        node.bounds[order] = bound
        return bound

    def _children(self, node: Node) -> list[Node]:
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
        """A parameter enters linearly at the order where it first occurs."""
        names = (
            sorted(variables_of(c for t in terms for c in t.values()), key=name_order) for terms in self._terms.values()
        )
        return list(dict.fromkeys(chain(*names)))[::-1]

    def _at_leaf(self, node: Node, bound: int) -> int:
        """Seeks samples on each part of the stratum, and a lower bound if none reaches this one."""
        bounds = []
        for part in node.stratum.parts:
            family = SolutionFamily(
                self._equations(node, part), self._section.invariants, self._section.positive_invariants, part
            )
            by_signs = family.bound_by_signs() if self._is_smooth(node, part) else None
            own = bound if by_signs is None else min(bound, by_signs)
            free = part.parameters(set(self.parameters).union(family.variables).difference(node.stratum.solved))
            for number in range(own, -1, -1):
                if number > self.reached:
                    self._try(node, family, family.likely_points(free, number, bound), number)
            if own > self.reached and (by_cells := family.bound_by_cells()) is not None:
                for number in range(by_cells, self.reached, -1):
                    if number > self.reached:
                        self._try(node, family, family.points_from_cells(free, number), number)
                own = min(own, by_cells) if self._is_smooth(node, part) else own
            bounds.append(own)
        return max(bounds, default=0)

    @staticmethod
    def _is_smooth(node: Node, part: Domain) -> bool:
        """Whether every point of the part has points in general position around it."""
        return all(poly in node.stratum.nonzero or part.never_zero(poly) for poly in part.singular_locus)

    def _equations(self, node: Node, part: Domain) -> list[Poly]:
        invariants = [Frac.variable(name) for name in self._section.invariants]
        equations = []
        for terms in self._terms[node.order]:
            monomials = ((c, prod(x**e for x, e in zip(invariants, m, strict=True))) for m, c in terms.items())
            rate = Frac.sum(part.reduce(node.stratum.reduce(c)) * monomial for c, monomial in monomials)
            equations.append(self._section.off_the_edges(rate.num))
        return equations

    def _try(self, node: Node, family: SolutionFamily, points: Iterable[AlgebraicPoint], wanted: int) -> None:
        """Makes the best of the points the witness, if it beats the one so far. A few with the wanted count suffice."""
        found: list[tuple[int, AlgebraicPoint]] = []
        left = None
        for point in points:
            with suppress(ZeroDivisionError):
                if (count := family.count(point)) > self.reached:
                    node.stratum.completed(with_stand_ins(point, family.variables))
                    found.append((count, point))
                    if count >= wanted and left is None:
                        left = _MORE_POINTS if _height(point) > _SIMPLE_BITS else 0
            if left == 0:
                break
            left = left and left - 1
        found.sort(key=lambda item: (-item[0], _height(item[1])))
        for count, point in found[:_CONFIRMATIONS]:
            whole = node.stratum.completed(
                with_stand_ins(_simplified(point, count, family, node.stratum), family.variables)
            )
            if self._confirm(whole, node.order, count):
                self.best = Witness(count, node, whole)
                return


def _height(point: AlgebraicPoint) -> int:
    """Of the largest coordinate: a sample with values far apart in size is hard to confirm numerically."""
    return max((int(abs(value).floor()).bit_length() for value in point.rational.values()), default=0)


def _simplified(point: AlgebraicPoint, count: int, family: SolutionFamily, stratum: Stratum) -> AlgebraicPoint:
    """With each free parameter 0, or else a simple rational nearby, where that keeps the count."""
    constrained = family.domain.bound.union(family.domain.parameters(()))
    for name in sorted(plain_names(point.rational) - constrained, key=name_order):
        value = point.rational[name]
        near = [simplest_between(value - abs(value) / 8**k, value + abs(value) / 8**k) for k in _WIDTHS if value]
        for simpler in dict.fromkeys([fmpq(0), *near]):
            if simpler.height_bits() >= value.height_bits() and simpler:
                break
            moved = point.with_rationals({name: simpler})
            with suppress(ZeroDivisionError):
                stratum.completed(with_stand_ins(moved, family.variables))
                if simpler == value or name not in family.variables or family.count(moved) == count:
                    point = moved
                    break
    return point
