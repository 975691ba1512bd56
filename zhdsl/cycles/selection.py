"""Which zeros a question counts, as sign conditions on a branch of solutions."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Reduce
from zhdsl.algebra.arithmetic.signs import All, Formula, atoms, reduced, rewrite
from zhdsl.algebra.classification.branches import CountingProblem, Selection
from zhdsl.cycles.analysis import Analysis
from zhdsl.cycles.equations import BifurcationEquations
from zhdsl.cycles.stability import Criterion, sharpest_criterion


@dataclass(frozen=True)
class SelectionByStability(Selection):
    criterion: Criterion


def counting_problems(analysis: Analysis, region: Formula, kind: str | None) -> list[CountingProblem]:
    """Return the problems of counting the simple zeros of this kind in `region`, one for each system of equations."""
    return [
        CountingProblem(
            bifurcation.equations,
            bifurcation.unknowns,
            bifurcation.nonzero,
            partial(_select, analysis, bifurcation, region, kind),
        )
        for bifurcation in analysis.bifurcations
    ]


def _select(
    analysis: Analysis, bifurcation: BifurcationEquations, region: Formula, kind: str | None, reduce: Reduce
) -> Selection | None:
    determinant = reduce(bifurcation.determinant)
    if not determinant:
        return None
    section = analysis.section
    inside = [reduced(condition, reduce) for condition in section.region]
    parts = (*inside, reduced(rewrite(region, section.fold_condition), reduce))
    critical = [determinant, *(reduce(Frac(poly)) for poly in bifurcation.nonzero)]
    critical += [value for atom in atoms(region) for value in section.sign_changes(atom, reduce)]
    if kind is None:
        return Selection(All(parts), tuple(critical))
    criterion = sharpest_criterion(analysis, bifurcation, reduce)
    return SelectionByStability(All((*parts, criterion.of_kind(kind))), (*critical, *criterion.critical), criterion)
