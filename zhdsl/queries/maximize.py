"""`maximize cycles`: for each order, the greatest count that the orders up to it give anywhere in the family."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import Auxiliary, plain_names
from zhdsl.algebra.arithmetic.conversion import relation_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import distinct_factors, name_order, variables_of
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.cells import with_stand_ins
from zhdsl.algebra.solving.points import AlgebraicPoint
from zhdsl.averaging.short_relations import is_lengthy
from zhdsl.cycles.greatest import BranchAndBound, Node
from zhdsl.errors import ZhError
from zhdsl.problem.direct import as_values, count_directly
from zhdsl.problem.query import Query
from zhdsl.problem.shifts import general_facts_about_time
from zhdsl.results import GreatestCount, Maximum, VanishingBranch
from zhdsl.results.maximum import MaximumOpen
from zhdsl.runtime import progress


def maximize_cycles(query: Query) -> Maximum:
    return_map = query.return_map
    parameters = query.domain.parameters(query.problem.model.parameters(query.problem.highest))
    # Coefficients of a generic family that reach no order matter to the original system, and `verify` needs them.
    idle: dict[str, sp.Expr] = {}
    with suppress(ZhError):
        idle = dict.fromkeys(sorted(query.problem.model.parameters(), key=name_order), sp.S.Zero)
    samples: dict[AlgebraicPoint, dict[str, sp.Expr]] = {}

    def confirm(point: AlgebraicPoint, order: int, count: int) -> bool:
        samples[point] = values = _as_values(query, point, parameters)
        try:
            direct = count_directly(replace(query, problem=replace(query.problem, order=order)), values)
        except ZhError:
            return False
        return (direct.count, direct.order) == (count, order)

    search = BranchAndBound(return_map, parameters, confirm)
    rows: list[GreatestCount] = []
    advice = "lower the order, or fix some parameters using `with`"
    with progress.advising(advice):
        for order in range(1, query.problem.highest + 1):
            bound = max([search.settle(order), *(row.bound for row in rows)])
            best = search.best
            if best and best.count > bound:
                raise ZhError(
                    f"undecided, because a direct count gives {best.count} cycles where the bound is {bound}",
                    "count at given values instead, and please report this",
                )
            rows.append(
                GreatestCount(
                    order=order,
                    reached=best.count if best else 0,
                    bound=bound,
                    sample=idle | samples[best.point] if best else None,
                    deciding_order=best.node.order if best else None,
                    branch=_label(best.node) if best else "",
                )
            )
            answer = _answer(query, search, rows)
            progress.offer(answer)
    return answer


def _as_values(query: Query, point: AlgebraicPoint, parameters: Sequence[str]) -> dict[str, sp.Expr]:
    """With the parameters that the assumptions determine."""
    solved = query.domain.solved
    return as_values(query, with_stand_ins(point, variables_of(solved.values())).with_values(solved), parameters)


def _answer(query: Query, search: BranchAndBound, rows: list[GreatestCount]) -> Maximum:
    poles = [value.den for value in query.domain.solved.values()]
    found = list(general_facts_about_time(query))
    if any(row.reached < row.bound for row in rows):
        found.append(MaximumOpen(is_too_large=any(node.is_too_large for node in _nodes(search.root))))
    return Maximum(
        order=len(rows),
        orders=tuple(rows),
        tree=tuple(_branch(node) for node in _nodes(search.root)),
        question=query.question,
        provided=query.provided,
        provisos=query.unstated_provisos,
        border=query.border(poles),
        facts=tuple(found),
    )


def _nodes(node: Node) -> Iterator[Node]:
    yield node
    for child in node.children or ():
        yield from _nodes(child)


def _label(node: Node) -> str:
    """Such as 1.2.1; the whole family has none."""
    return ".".join(str((above.children or []).index(below) + 1) for above, below in pairwise(node.path))


def _branch(node: Node) -> VanishingBranch:
    relations: list[sp.Basic] = []
    solved: list[str] = []
    stratum = node.stratum
    if node.parent and stratum is not node.parent.stratum:
        for name, pivot in stratum.chain:
            value = Frac(-pivot.coefficient(name, 0), pivot.initial(name))
            if is_lengthy(pivot) or isinstance(name, Auxiliary):
                solved += plain_names([name])
            elif value.den.is_constant:
                relations.append(sp.Eq(sp.Symbol(name), to_sympy(value), evaluate=False))
            else:
                relations.append(relation_to_sympy(Sign(Frac(pivot), "=")))
        left = [poly for poly in stratum.relations if poly not in node.parent.stratum.relations]
        relations += [relation_to_sympy(Sign(Frac(poly), "=")) for poly in left if plain_names(poly.variables)]
        pivots = [f for f in distinct_factors(stratum.nonzero - node.parent.stratum.nonzero) if not is_lengthy(f)]
        relations += [relation_to_sympy(Sign(Frac(factor), "!=")) for factor in pivots]
    return VanishingBranch(
        label=_label(node),
        vanishing_order=node.order - 1,
        conditions=tuple(relations),
        solved_for=tuple(solved),
        bounds=dict(sorted(node.bounds.items())),
        is_split=node.children is not None,
    )
