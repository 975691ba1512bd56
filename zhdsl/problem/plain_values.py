"""Which questions go to a numerical search instead of averaging, and the exact values that it needs."""

from __future__ import annotations

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import plain_names
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.solving.points import coordinate_to_sympy
from zhdsl.errors import ZhError
from zhdsl.problem.problem import Problem
from zhdsl.problem.query import Query
from zhdsl.problem.workspace import only
from zhdsl.results import Question
from zhdsl.words.sentences import in_words

# A hint stays on one line with this many values.
_SHOWN_VALUES = 4


def plain_values(query: Query, eps: sp.Expr | None, varied: str | None = None) -> dict[str, sp.Expr]:
    """Return a number for each parameter in the equations, eps included, or an expression in the one that is varied."""
    problem, model = query.problem, query.problem.model
    if varied:
        # The parameters declared first are the last to be solved for.
        problem = Problem(model, tuple(dict.fromkeys([varied, *problem.parameters])), problem.assumptions)
    if not (domains := query.workspace.domains(problem, query.values)):
        raise query.workspace.conflict(problem, query.values)
    domain = only(domains)
    if varied in domain.bound:
        raise ZhError(f"{varied} is not free: the values or the assumptions determine it", "leave it without a value")
    values = {name: to_sympy(domain.solved[name]) for name in plain_names(domain.solved)} | dict(query.values)
    values |= {} if eps is None else {EPS: eps}
    known = {sp.Symbol(name): value for name, value in values.items()}
    used = {symbol.name for side in (*model.field(), *model.conditions) for symbol in side.free_symbols}
    used &= model.parameters() | {EPS}
    if varied and varied not in used and not any(values[name].has(sp.Symbol(varied)) for name in used & values.keys()):
        raise ZhError(
            f"the system does not depend on {varied}", f"its parameters are {in_words(sorted(used)) or 'none'}"
        )
    left = {symbol.name for name in used for symbol in sp.Symbol(name).xreplace(known).free_symbols} - {varied}
    roots = left & domain.bound
    if missing := sorted((left - roots).union(domain.free(roots)) - {varied}):
        example = ", ".join(
            [f"{name} = 1" for name in missing[:_SHOWN_VALUES]] + ["..."][: len(missing) > _SHOWN_VALUES]
        )
        raise ZhError(
            f"{in_words(missing)} {'has' if len(missing) == 1 else 'have'} no value",
            f"a numerical search needs a number for every parameter; add `{example}` after `with`",
        )
    if roots and domain.free(roots):
        raise ZhError(
            f"undecided, because a nonlinear assumption ties {min(roots)} to {varied}",
            f"solve the assumption for {min(roots)}, as in `assume {min(roots)} = ...`",
        )
    numbers = {}
    for name in sorted(roots):
        found = {coordinate_to_sympy(point, name) for point in domain.points_over(domain.sample or {})}
        if len(found) != 1:
            raise ZhError(f"the assumptions leave more than one value of {name}", "give it, or assume its sign")
        numbers[sp.Symbol(name)] = found.pop()
    return {name: sp.Symbol(name).xreplace(known).xreplace(numbers) for name in sorted(used - {varied})}


def averaging_applies(query: Query) -> bool:
    try:
        return bool(query.workspace.return_maps(query.problem, query.values))
    except ZhError:
        return False


def needs_search(query: Query, eps: sp.Expr | None) -> bool:
    """Return whether averaging can say nothing about the cycles at this value of eps, or at none."""
    if query.where_stated is not None:
        return False
    if eps is None:
        return not any(side.has(sp.Symbol(EPS)) for side in query.problem.model.field())
    try:
        return not query.analysis
    except ZhError:
        return True


def plain_question(query: Query, eps: sp.Expr | None, period: sp.Expr | None) -> Question:
    model = query.problem.model
    return Question(
        system=model.name,
        title=model.title or model.name,
        stability=query.kind,
        values=dict(query.values) | ({} if eps is None else {EPS: eps}),
        assumptions=query.problem.statements,
        positive=(),
        period=period,
    )
