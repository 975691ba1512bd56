"""A question about the cycles of a problem, and what every answer to it shares."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import sympy as sp

from ..algebra.covers import Selection, System
from ..algebra.domain import EVERYTHING, Domain
from ..algebra.fraction import Frac
from ..algebra.kernels import KERNELS, relation_to_sympy
from ..algebra.matrices import Reduce
from ..algebra.notation import in_words, text
from ..algebra.points import AlgebraicPoint
from ..algebra.polynomial import variables_of
from ..algebra.signs import TRUE, All, AnyOf, Formula, Sign, atoms, reduced, rewrite
from ..averaging.model import RADIUS, slow_names
from ..errors import ZhError
from ..results import Question
from .analysis import Analysis
from .layer import Layer
from .problem import Problem, Values, Workspace, frozen, only
from .radius import POSITIVE_RADIUS, RHO, sign_changes, without_radius
from .remarks import method_remarks
from .stability import KINDS, locate, real_time_blocks, stability_variables, verdict_formulas


@dataclass(frozen=True)
class Query:
    workspace: Workspace = field(compare=False)
    problem: Problem
    values: Values = ()
    kind: str | None = None
    where: Formula = TRUE
    where_stated: sp.Basic | None = None

    def at(self, values: Mapping[str, sp.Expr]) -> Query:
        return replace(self, values=frozen(values))

    @cached_property
    def branches(self) -> list[Inquiry]:
        kernels = variables_of(atoms(self.where)).intersection(KERNELS)
        return [Inquiry(self, analysis) for analysis in self.workspace.analyses(self.problem, self.values, kernels)]

    @property
    def inquiry(self) -> Inquiry:
        return only(self.branches)


def _plainly(condition: Sign) -> list[Sign]:
    return EVERYTHING.simplified(condition) if condition.variables.isdisjoint(KERNELS) else [condition]


class Inquiry:
    """A query on one irreducible domain."""

    def __init__(self, query: Query, analysis: Analysis) -> None:
        self.query, self.analysis, self.domain = query, analysis, analysis.domain
        removed = slow_names(len(query.problem.model.variables))[len(analysis.unknowns) - 1 :]
        stray = variables_of(atoms(query.where)).intersection(removed)
        if stray:
            names = in_words(analysis.averaging.unknowns)
            raise ZhError(f"{min(stray)} is not a coordinate of the centre manifold", f"the unknowns are {names}")
        self.where = reduced(query.where, self.domain.reduce)

    def variables(self, stability: bool = False) -> frozenset[str]:
        names = variables_of([*self.analysis.layers, *atoms(self.where)]).difference(self.analysis.unknowns, [RADIUS])
        return names | stability_variables(self.analysis) if stability or self.query.kind else names

    def free(self, stability: bool = False) -> list[str]:
        """The parameters on which the answer still depends."""
        names = self.domain.free(self.variables(stability))
        for expression in (KERNELS[name].expression for name in names if name in KERNELS):
            raise ZhError(
                f"undecided, because {text(expression)} is not an algebraic function of the parameters",
                f"give {in_words(sorted(map(str, expression.free_symbols)))} a value, using `with`",
            )
        return names

    def sheets(self, stability: bool = False, more: Iterable[str] = ()) -> list[AlgebraicPoint]:
        names = self.variables(stability).union(more)
        if (stability or self.query.kind) and self.analysis.highest > self.analysis.order:
            names |= self.domain.branch.tower.numbers & KERNELS.keys()
        return self.analysis.sheets(self.analysis.layers, names, self.systems)

    def sheet(self, more: Iterable[str] = ()) -> AlgebraicPoint:
        """The one set of values for everything that bears on the zeros and their stability."""
        first, *others = self.sheets(True, more)
        if others:
            names = sorted(
                n for n in first.names - KERNELS.keys() if not first.balls()[n].overlaps(others[0].balls()[n])
            )
            raise ZhError(
                f"the assumptions leave more than one value of {in_words(names)}", "give it, or assume its sign"
            )
        return first

    @cached_property
    def systems(self) -> list[System]:
        return [System(la.equations, la.unknowns, la.nonzero, partial(self._select, la)) for la in self.analysis.layers]

    def _select(self, layer: Layer, reduce: Reduce) -> Selection | None:
        determinant = reduce(layer.determinant)
        if not determinant:
            return None
        parts = [reduced(POSITIVE_RADIUS, reduce), reduced(rewrite(self.where, without_radius), reduce)]
        critical = [reduce(RHO), determinant, *(reduce(Frac(poly)) for poly in layer.also_nonzero)]
        critical += [value for atom in atoms(self.where) for value in sign_changes(atom, reduce)]
        if self.query.kind:
            blocks = real_time_blocks(self.analysis, layer)
            if blocks is None:
                raise ZhError(
                    "undecided, because the motion near the curve of zeros does not split into fast and slow",
                    "give the parameters values, using `with`",
                )
            locations = locate(blocks, reduce)
            formulas = verdict_formulas(locations)
            parts.append(AnyOf(tuple(formulas[name] for name in sorted(KINDS[self.query.kind]))))
            critical += [value for location in locations for value in location.critical]
        return Selection(All(tuple(parts)), tuple(critical))

    @property
    def assumed(self) -> Domain:
        """The domain before the frame narrowed it."""
        return self.analysis.averaging.assumed

    @property
    def provisos(self) -> list[Sign]:
        return self.analysis.averaging.frame.stated_provisos

    def common(self, *remarks: str) -> dict[str, Any]:
        """The fields of `Answer`."""
        query, tower = self.query, self.domain.branch.tower
        provisos = tuple(map(relation_to_sympy, self.provisos))
        stated = [
            *(c for given in self.assumed.conditions for c in _plainly(given)),
            *(Sign(Frac(r), "=") for name, r in tower.levels if name not in KERNELS),
        ]
        stated = [c for c in stated if self.domain.free(c.variables) and not c.variables <= KERNELS.keys()]
        question = Question(
            system=query.problem.model.name,
            stability=query.kind,
            where=query.where_stated,
            values=dict(query.values),
            assumptions=query.problem.statements,
        )
        return {
            "order": self.analysis.deciding_order,
            "question": question,
            "provided": tuple(dict.fromkeys([*map(relation_to_sympy, stated), *provisos])),
            "provisos": provisos,
            "remarks": tuple(dict.fromkeys([*remarks, *method_remarks(self.analysis)])),
        }
