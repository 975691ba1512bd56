"""Counts at given values."""

from __future__ import annotations

from ..algebra.cells import linked
from ..algebra.kernels import KERNELS
from ..algebra.polynomial import Poly
from ..algebra.solving import exact_solutions
from ..results import Count
from .borders import stated_border
from .census import Census
from .query import Query


def census_at_values(query: Query) -> Census | None:
    """The zeros, if their number depends on no free parameter, nor on any choice that the values leave."""
    if any(branch.free() for branch in query.branches):
        return None
    censuses = [Census(branch, sheet) for branch in query.branches for sheet in branch.sheets()]
    if any(census.deciding_parameters for census in censuses):
        return None
    if len({(len(census.cycles), census.left_out) for census in censuses}) > 1:
        return None
    return max(censuses, key=lambda census: len(census.silences))


def count_of(census: Census) -> Count:
    query = census.query
    facts = [*census.silences, *(census.stability_facts() if query.kind else ())]
    return Count(
        count=len(census.cycles),
        degenerate=bool(census.silences),
        undecided=census.left_out,
        border=stated_border(query, hidden_values(query)),
        **query.common(*facts),
    )


def hidden_values(query: Query) -> list[Poly]:
    """Where a parameter may take a root of its equation that it takes at no general point of the domain.

    Under a^2 = 2 and a*b^2 >= 0, the root a < 0 occurs only where b = 0.
    """
    domain, tower = query.domain, query.domain.branch.tower
    names = tower.closure(query.variables()) & tower.numbers
    if names <= KERNELS.keys():
        return []
    roots = exact_solutions(tower.restricted(names).relations, sorted(names))
    if len(roots) == len({point.restricted(names).identity for point in query.sheets()}):
        return []
    tied = linked(names, [poly.variables for poly in tower.relations] + [c.variables for c in domain.conditions])
    return [poly for poly in domain.singular_locus if not tied.isdisjoint(poly.variables)]
