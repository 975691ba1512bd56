"""Counts at given values, and the bound."""

from __future__ import annotations

from functools import partial

from ..algebra.mixed_volume import mixed_volume
from ..results import Bound, Count
from .analysis import Analysis
from .census import Census
from .query import Query


def count_at_values(query: Query) -> Count | None:
    """The count, if it depends on no free parameter, nor on any choice that the values leave."""
    if any(inquiry.free() for inquiry in query.branches):
        return None
    censuses = [Census(inquiry, sheet) for inquiry in query.branches for sheet in inquiry.sheets()]
    if len({len(census.cycles) for census in censuses}) > 1:
        return None
    census = max(censuses, key=lambda census: len(census.silences))
    remarks = [*census.silences, *(census.stability_remarks() if query.kind else ())]
    return Count(count=len(census.cycles), degenerate=bool(census.silences), **census.inquiry.common(*remarks))


def bkk_bound(analysis: Analysis) -> int:
    """Bernstein's bound, in rho. With the origin in each support it counts zeros with X_s = 0 (Li and Wang)."""
    origin = (0,) * len(analysis.unknowns)
    return sum(
        mixed_volume([[origin, *poly.split(layer.unknowns)] for poly in layer.equations[: len(origin)]])
        for layer in analysis.layers
    )


def bound_of(query: Query) -> int:
    analyses = (inquiry.analysis for inquiry in query.branches)
    return max(query.workspace.remember(("bound", analysis), partial(bkk_bound, analysis)) for analysis in analyses)


def bound_cycles(query: Query) -> Bound:
    return Bound(bound=bound_of(query), **query.branches[0].common())
