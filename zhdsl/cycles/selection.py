"""Which zeros a question counts, as sign conditions on a branch of solutions."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from ..algebra.covers import Selection, System
from ..algebra.fraction import Frac
from ..algebra.matrices import Reduce
from ..algebra.signs import All, Formula, atoms, reduced, rewrite
from .analysis import Analysis
from .layer import Layer
from .radius import POSITIVE_RADIUS, RHO, sign_changes, without_radius
from .stability import Criterion, sharpest_criterion


@dataclass(frozen=True)
class SelectionByStability(Selection):
    criterion: Criterion


def systems_of(analysis: Analysis, region: Formula, kind: str | None) -> list[System]:
    """One for each layer: its simple zeros with R > 0 that lie in `region` and are of this kind."""
    return [
        System(layer.equations, layer.unknowns, layer.nonzero, partial(_select, analysis, layer, region, kind))
        for layer in analysis.layers
    ]


def _select(analysis: Analysis, layer: Layer, region: Formula, kind: str | None, reduce: Reduce) -> Selection | None:
    determinant = reduce(layer.determinant)
    if not determinant:
        return None
    parts = (reduced(POSITIVE_RADIUS, reduce), reduced(rewrite(region, without_radius), reduce))
    critical = [reduce(RHO), determinant, *(reduce(Frac(poly)) for poly in layer.also_nonzero)]
    critical += [value for atom in atoms(region) for value in sign_changes(atom, reduce)]
    if kind is None:
        return Selection(All(parts), tuple(critical))
    criterion = sharpest_criterion(analysis, layer, reduce)
    return SelectionByStability(All((*parts, criterion.of_kind(kind))), (*critical, *criterion.critical), criterion)
