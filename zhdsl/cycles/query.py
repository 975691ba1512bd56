"""A question about the cycles of a problem, and what every answer to it shares."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy as sp
from flint import fmpq

from ..algebra.covers import System
from ..algebra.domain import EVERYTHING, Domain
from ..algebra.fraction import Frac
from ..algebra.kernels import KERNELS, relation_to_sympy
from ..algebra.notation import in_words, text
from ..algebra.points import AlgebraicPoint
from ..algebra.polynomial import variables_of
from ..algebra.signs import TRUE, Formula, Sign, atoms, reduced, rewrite, without_poles
from ..averaging.model import RADIUS, slow_names
from ..errors import ZhError
from ..facts import Fact
from ..results import Question
from .analysis import Analysis
from .problem import Problem, Values, Workspace, frozen, only
from .remarks import method_facts
from .selection import systems_of
from .stability import stability_variables

_SHOWN_VALUES = 4


@dataclass(frozen=True)
class Query:
    workspace: Workspace = field(compare=False)
    problem: Problem
    values: Values = ()
    kind: str | None = None
    where: Formula = TRUE
    where_stated: sp.Basic | None = None
    branch: int | None = None
    """Which of the ways in which the values and the assumptions can hold together. Mostly there is just one."""

    def at(self, values: Mapping[str, sp.Expr]) -> Query:
        return replace(self, values=frozen(values), branch=None)

    @cached_property
    def _analyses(self) -> list[Analysis]:
        kernels = variables_of(atoms(self.where)).intersection(KERNELS)
        return self.workspace.analyses(self.problem, self.values, kernels)

    @cached_property
    def branches(self) -> list[Query]:
        if len(self._analyses) == 1:
            return [self]
        return [replace(self, branch=i) for i in range(len(self._analyses))]

    @cached_property
    def analysis(self) -> Analysis:
        analysis: Analysis = only(self._analyses) if self.branch is None else self._analyses[self.branch]
        removed = slow_names(len(self.problem.model.variables))[len(analysis.unknowns) - 1 :]
        if stray := variables_of(atoms(self.where)).intersection(removed):
            names = in_words(analysis.averaging.unknowns)
            raise ZhError(f"{min(stray)} is not a coordinate of the centre manifold", f"the unknowns are {names}")
        return analysis

    @property
    def domain(self) -> Domain:
        return self.analysis.domain

    @cached_property
    def region(self) -> Formula:
        """`where`, on polynomials and reduced on the domain."""
        return reduced(rewrite(self.where, without_poles), self.domain.reduce)

    def systems(self, kind: str | None) -> list[System]:
        return systems_of(self.analysis, self.region, kind)

    def variables(self, stability: bool = False) -> frozenset[str]:
        names = variables_of([*self.analysis.layers, *atoms(self.region)]).difference(self.analysis.unknowns, [RADIUS])
        return names | stability_variables(self.analysis) if stability or self.kind else names

    def free(self, stability: bool = False) -> list[str]:
        """The parameters on which the deciding order still depends."""
        return self.free_among(self.variables(stability))

    def free_among(self, variables: Iterable[str]) -> list[str]:
        names = self.domain.free(variables)
        for expression in (KERNELS[name].expression for name in names if name in KERNELS):
            raise ZhError(
                f"undecided, because {text(expression)} is not an algebraic function of the parameters",
                f"give {in_words(sorted(map(str, expression.free_symbols)))} a value, using `with`",
            )
        return names

    def example_values(self, names: list[str], default: int = 1) -> str:
        """Values for a hint, which the assumptions allow."""
        allowed = self.domain.sample or {}
        shown = [f"{name} = {allowed.get(name, fmpq(default))}" for name in names[:_SHOWN_VALUES]]
        return ", ".join([*shown, "..."] if len(names) > _SHOWN_VALUES else shown)

    def sheets(self, stability: bool = False, more: Iterable[str] = ()) -> list[AlgebraicPoint]:
        names = self.variables(stability).union(more)
        if (stability or self.kind) and self.analysis.highest > self.analysis.order:
            names |= self.domain.branch.tower.numbers & KERNELS.keys()
        return self.analysis.sheets(self.analysis.layers, names, self.systems(None))

    def sheet(self, more: Iterable[str] = ()) -> AlgebraicPoint:
        """The one set of values for everything that bears on the zeros and their stability."""
        first, *others = self.sheets(True, more)
        if others:
            second = others[0]
            names = [n for n in sorted(first.names - KERNELS.keys()) if not first.shares_coordinate(second, n)]
            raise ZhError(
                f"the assumptions leave more than one value of {in_words(names)}", "give it, or assume its sign"
            )
        return first

    @property
    def assumed(self) -> Domain:
        """The domain before the frame narrowed it."""
        return self.analysis.averaging.assumed

    @cached_property
    def provisos(self) -> list[Sign]:
        """What the frame needs, and what makes the radicals in `where` real."""
        found = list(self.analysis.averaging.frame.stated_provisos)
        for radicand in self.domain.radicands(variables_of(atoms(self.where))):
            found += self.analysis.averaging.domain.adjoin(radicand.variables).simplified(Sign(radicand, ">="))
        return [proviso for proviso in dict.fromkeys(found) if self.domain.free(proviso.variables)]

    @cached_property
    def provided(self) -> tuple[sp.Basic, ...]:
        """Every condition on the free parameters."""
        tower = self.domain.branch.tower
        stated = [condition for given in self.assumed.conditions for condition in _plainly(given)]
        stated += [Sign(Frac(relation), "=") for name, relation in tower.levels if name not in KERNELS]
        stated = [c for c in stated if self.domain.free(c.variables) and not c.variables <= KERNELS.keys()]
        return tuple(dict.fromkeys(map(relation_to_sympy, [*stated, *self.provisos])))

    def common(self, *facts: Fact) -> dict[str, Any]:
        """The fields of `Answer`."""
        question = Question(
            system=self.problem.model.name,
            stability=self.kind,
            where=self.where_stated,
            values=dict(self.values),
            assumptions=self.problem.statements,
            scale=self.problem.model.sizes,
            declared_order=self.problem.highest,
        )
        provisos = dict.fromkeys(map(relation_to_sympy, self.provisos))
        facts += tuple(method_facts(self.workspace, self.problem, self.analysis, has_values=bool(self.values)))
        return {
            "order": self.analysis.deciding_order,
            "question": question,
            "provided": self.provided,
            "provisos": tuple(proviso for proviso in provisos if not self.problem.states(proviso)),
            "facts": tuple(dict.fromkeys(facts)),
        }


def _plainly(condition: Sign) -> list[Sign]:
    return EVERYTHING.simplified(condition) if condition.variables.isdisjoint(KERNELS) else [condition]
