"""`find cyclicity`: a number of small cycles that the family sheds from its equilibrium, and perhaps a bound."""

from __future__ import annotations

import sympy as sp

from zhdsl.averaging.assumptions import describe_branch
from zhdsl.errors import ZhError
from zhdsl.foci.cyclicity import CyclicitySearch
from zhdsl.foci.nested import nested_cycles
from zhdsl.foci.setting import has_eps
from zhdsl.problem.focus_question import FocusQuestion
from zhdsl.problem.query import Query
from zhdsl.results.facts import Fact
from zhdsl.results.foci import Cyclicity, IndependentQuantities, SearchWasPartial

# An example is sought on this many of the strata that give the greatest count.
_STRATA_TRIED = 3


def find_cyclicity(query: Query, eps: sp.Expr | None) -> Cyclicity:
    asked = FocusQuestion(query, eps)
    search = CyclicitySearch(asked.model, asked.domain, asked.preference)
    if not search.births:
        raise ZhError(
            "undecided, because a pair of eigenvalues is imaginary only on the edge of the assumptions",
            "allow the parameters to move to both sides of it",
        )
    best, sample = search.births[0], None
    for birth in search.births[:_STRATA_TRIED]:
        if birth.cycles == best.cycles and (sample := nested_cycles(birth, search.unfolding)):
            best = birth
            break
    verdict = best.stratum.verdict
    grounds: list[Fact] = [IndependentQuantities(len(best.orders), verdict.order, verdict.proof)]
    bound = None
    if proved := search.bound(best.cycles):
        bound = proved[0]
        grounds.append(proved[1])
    if not search.is_complete and bound != best.cycles:
        asked.facts.append(SearchWasPartial())
    return Cyclicity(
        reached=best.cycles,
        bound=bound,
        conditions=tuple(describe_branch(best.stratum.domain, asked.domain.branch)),
        is_near_eps_zero=has_eps(asked.model),
        sample=sample,
        grounds=tuple(grounds),
        **asked.common(search.linear),
    )
