"""`maximize cycles`: for each order, the greatest count that the orders up to it give anywhere in the family."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import sympy as sp

from zhdsl.algebra.arithmetic.conversion import relation_to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import name_order
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.solving.decomposition import Branch
from zhdsl.averaging.assumptions import describe_branch
from zhdsl.averaging.short_relations import describe_stratum
from zhdsl.cycles.analysis import Analysis
from zhdsl.cycles.greatest import BranchAndBound, Node, Witness
from zhdsl.errors import ZhError
from zhdsl.problem.direct import count_directly, is_allowed
from zhdsl.problem.method_facts import zero_set
from zhdsl.problem.query import Query
from zhdsl.problem.shifts import general_facts_about_time
from zhdsl.problem.special_points import special_points
from zhdsl.results import GreatestCount, Maximum, VanishingBranch
from zhdsl.results.facts import Fact
from zhdsl.results.maximum import ManifoldsLeftOut, MaximumByBranch, MaximumOpen
from zhdsl.runtime import progress
from zhdsl.words.family import Family


def maximize_cycles(query: Query, form: type[Maximum] = Maximum) -> Maximum:
    """Return the greatest count by each order. The answer so far is offered after each, in case time runs out."""
    rows: list[GreatestCount] = []
    search = _Search(query)
    for order in range(1, query.problem.highest + 1):
        rows.append(search.settle(order, rows[-1].bound if rows else 0))
        answer = search.answer(rows, form)
        progress.offer(answer)
    return answer


def maximize_by_branch(query: Query) -> Maximum:
    """Return the same answer as `maximize_cycles`, to be shown with its branches."""
    return maximize_cycles(query, MaximumByBranch)


class _Search:
    """One search on the general points of the assumptions, and one on each piece of their special points."""

    def __init__(self, query: Query) -> None:
        self.query = query
        self.special = special_points(query)
        self.pieces = [query, *self.special.pieces]
        names = query.problem.model.parameters(query.problem.highest)
        self.searches = [
            BranchAndBound(piece.return_map, piece.domain.parameters(names), self._confirm) for piece in self.pieces
        ]
        self.best: Witness | None = None

    def _confirm(self, values: dict[str, sp.Expr], order: int) -> int | None:
        """Return the direct count at these values, if they meet every stated hypothesis and this order decides."""
        off_border = [Sign(Frac(poly), "!=") for poly in self.special.unreached]
        query = self.query
        with suppress(ZhError, ZeroDivisionError):
            if is_allowed(query, values, [*query.provisos, *off_border]) and _is_defined(query, values):
                direct = count_directly(replace(query, problem=replace(query.problem, order=order)), values)
                return direct.count if direct.order == order else None
        return None

    def settle(self, order: int, lower_orders_bound: int) -> GreatestCount:
        """Return the row of the table for this order. The lower orders must have been settled."""
        bound = lower_orders_bound
        for search in self.searches:
            bound = max(bound, search.settle(order, self.best.count if self.best else -1))
            if search.best and (self.best is None or search.best.count > self.best.count):
                self.best = search.best
        if self.best is None:
            return GreatestCount(order=order, reached=0, bound=bound, sample=None, deciding_order=None, branch="")
        if self.best.count > bound:
            raise ZhError(
                f"undecided, because a direct count gives {self.best.count} cycles where the bound is {bound}",
                "count at given values instead, and please report this",
            )
        return GreatestCount(
            order=order,
            reached=self.best.count,
            bound=bound,
            sample=_with_idle_parameters(self.query, self.best.values),
            deciding_order=self.best.node.order,
            branch=self._label(self.best.node),
        )

    def answer(self, rows: Sequence[GreatestCount], form: type[Maximum]) -> Maximum:
        query = self.query
        nodes = [node for search in self.searches for node in _nodes(search.root)]
        found = list(general_facts_about_time(query))
        if any(row.reached < row.bound for row in rows):
            functions = {name.expression for search in self.searches for name in search.transcendental_functions}
            found.append(MaximumOpen(any(node.is_too_large for node in nodes), tuple(sorted(functions, key=str))))
        provided = query.provided
        if self.special.pieces:
            # `provided` is written in the free parameters, and so would exclude the special points.
            stated = [relation for assumption in query.problem.assumptions for relation in assumption.relations]
            provided = tuple(dict.fromkeys(map(relation_to_sympy, [*stated, *query.provisos])))
        return form(
            order=len(rows),
            orders=tuple(rows),
            tree=tuple(map(self._branch, nodes)),
            question=query.question,
            provided=provided,
            provisos=query.unstated_provisos,
            border=query.border(self.special.unreached),
            facts=(*found, *self._manifolds(rows)),
        )

    def _manifolds(self, rows: Sequence[GreatestCount]) -> Iterator[Fact]:
        """Yield a warning if `count` may find more than the table shows, by going on from a curve of zeros."""
        return_map = self.query.return_map
        if len(return_map.unknowns) == 1:
            return
        # A reduction needs one more order than that of the function which vanishes on the curve.
        order = next((row.order for row in rows[:-1] if any(return_map.drift(row.order))), None)
        if order is None:
            return
        analysis = Analysis(return_map, order)
        if analysis.may_have_manifolds() and analysis.manifolds:
            yield ManifoldsLeftOut(zero_set(analysis, analysis.manifolds[0]))
        elif self.special.pieces or analysis.domain.free(analysis.leading.variables):
            yield ManifoldsLeftOut(None)

    def _piece_number(self, node: Node) -> int:
        return [search.root for search in self.searches].index(node.path[0])

    def _label(self, node: Node) -> str:
        """Return a label such as 1.2.1 or S1.2. The root of the general points has the empty label."""
        steps = [str((above.children or []).index(below) + 1) for above, below in pairwise(node.path)]
        number = self._piece_number(node)
        return ".".join([f"S{number}", *steps] if number else steps)

    def _branch(self, node: Node) -> VanishingBranch:
        relations: list[sp.Basic] = []
        solved: list[str] = []
        if node.parent is None and (number := self._piece_number(node)):
            relations = describe_branch(self.pieces[number].domain, Branch())
        elif node.parent and node.stratum is not node.parent.stratum:
            relations, solved = describe_stratum(node.stratum, node.parent.stratum)
        return VanishingBranch(
            label=self._label(node),
            vanishing_order=node.order - 1,
            conditions=tuple(relations),
            solved_for=tuple(solved),
            bounds=dict(sorted(node.bounds.items())),
            is_split=node.children is not None,
        )


def _nodes(node: Node) -> Iterator[Node]:
    yield node
    for child in node.children or ():
        yield from _nodes(child)


def _is_defined(query: Query, values: dict[str, sp.Expr]) -> bool:
    """Return whether the terms above the deciding order, which a direct count does not read, have no pole here."""
    model = query.problem.model
    if isinstance(model.equations, Family):
        return True
    at = {sp.Symbol(name): value for name, value in values.items()}
    return not any(side.xreplace(at).has(sp.zoo, sp.nan, sp.I) for side in model.field())


def _with_idle_parameters(query: Query, values: dict[str, sp.Expr]) -> dict[str, sp.Expr]:
    """Add the coefficients of a generic family that reach no order. `verify` needs a value for them too."""
    idle: dict[str, sp.Expr] = {}
    with suppress(ZhError):
        idle = dict.fromkeys(query.problem.model.parameters(), sp.S.Zero)
    whole = idle | values | dict(query.values)
    return {name: whole[name] for name in sorted(whole, key=name_order)}
