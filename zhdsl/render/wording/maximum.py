"""The wording of `maximize cycles`."""

from collections.abc import Iterator

import sympy as sp

from zhdsl import results
from zhdsl.render.wording.parts import POSITIVE_EPS, Code, Equation, Line, Part, Table, function, relations
from zhdsl.render.wording.phrases import CAVEAT, closing, cycles_phrase, hypotheses, sample_values, scale_phrase
from zhdsl.results.maximum import MaximumByBranch


def describe_maximum(maximum: results.Maximum) -> Iterator[Line]:
    opening: list[Part] = [*hypotheses(maximum, with_values=True), "For small ", POSITIVE_EPS]
    subject = [*cycles_phrase(None, maximum.question), " that averaging", *scale_phrase(maximum), " detects"]
    counted = ", as simple zeros of the first function that does not vanish, is"
    yield Line([*opening, ", the greatest number of ", *subject, CAVEAT, counted], title=maximum.question.title)
    yield Line([_table(maximum)], 1, role="table")
    is_by_branch = isinstance(maximum, MaximumByBranch)
    for row in maximum.orders:
        if row.sample is not None and row.deciding_order == row.order and row.reached > 0:
            place: list[Part] = [f" on branch {row.branch}"] if is_by_branch and row.branch else []
            place += [" where ", *_vanishing(row.order - 1)] if row.order > 1 else []
            example: list[Part] = [", for example at ", *sample_values(row.sample)] if row.sample else []
            yield Line([f"Order {row.order} gives {row.reached}", *place, *example, "."])
    yield from closing(maximum)
    if is_by_branch:
        yield from _branches(maximum)
    elif len(maximum.tree) > 1:
        yield Line([Code("maximize cycles by branch"), " shows how the bounds were proved."], role="remark")


def _table(maximum: results.Maximum) -> Table:
    """Return the counts by order, in one row if each reaches its bound and otherwise in two."""
    orders = ["by order", *(str(row.order) for row in maximum.orders)]
    reached = [str(row.reached) for row in maximum.orders]
    bounds = [str(row.bound) for row in maximum.orders]
    if reached == bounds:
        return Table([orders, ["number", *reached]])
    return Table([orders, ["at least", *reached], ["at most", *bounds]])


def _vanishing(order: int) -> list[Part]:
    if order > 2:
        return [function(1), " to ", function(order), " vanish"]
    return [function(1), " vanishes"] if order == 1 else [function(1), " and ", function(2), " vanish"]


def _branches(maximum: results.Maximum) -> Iterator[Line]:
    opening = (
        "Each branch below adds its conditions to those of the branch that it lies in, as 1.2 lies in 1. "
        "A branch is divided further only where its bound is above the count already reached."
    )
    yield Line([opening], role="remark")
    has_special_points = any(branch.label and not branch.vanishing_order for branch in maximum.tree)
    parents = {branch.label.rpartition(".")[0] for branch in maximum.tree if branch.label and branch.vanishing_order}
    for branch in maximum.tree:
        bounds = ", ".join(f"{bound} at order {order}" for order, bound in branch.bounds.items())
        ending: list[Part] = [f"; at most {bounds}"] if bounds else []
        if branch.is_split and branch.label not in parents:
            ending += ["; ", function(branch.vanishing_order + 1), " vanishes nowhere on it"]
        if branch.label:
            yield Line([*_conditions(branch), *ending], 1, f"{branch.label}:", role="branch")
        else:
            whole = "values but the special points" if has_special_points else "values"
            yield Line([whole, *ending], 1, "all", role="branch")


def _conditions(branch: results.VanishingBranch) -> list[Part]:
    if not branch.vanishing_order:
        return ["the special points at which ", *relations(branch.conditions)]
    parts: list[Part] = [Equation(f"f[{branch.vanishing_order}]", sp.S.Zero)]
    if not branch.conditions and not branch.solved_for:
        return [*parts, " already"]
    if branch.solved_for:
        parts += [", solved for ", *relations(map(sp.Symbol, branch.solved_for))]
    if branch.conditions:
        parts += [", with " if branch.solved_for else " when ", *relations(branch.conditions)]
    return parts
