"""A question about the cycles of a problem, and what every answer to it shares."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy as sp
from flint import fmpq

from zhdsl.algebra.arithmetic.auxiliary import Auxiliary, auxiliaries, plain_names
from zhdsl.algebra.arithmetic.conversion import relation_to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, variables_of
from zhdsl.algebra.arithmetic.signs import TRUE, Formula, Sign, atoms, reduced, rewrite, without_poles
from zhdsl.algebra.classification.branches import CountingProblem
from zhdsl.algebra.classification.domain import EVERYTHING, Domain
from zhdsl.algebra.classification.sign_table import without_radicals
from zhdsl.algebra.notation import text, tidy
from zhdsl.algebra.solving.points import AlgebraicPoint
from zhdsl.averaging.return_map import ReturnMap
from zhdsl.cycles.analysis import Analysis
from zhdsl.cycles.selection import counting_problems
from zhdsl.cycles.stability import stability_variables
from zhdsl.errors import ZhError
from zhdsl.problem.method_facts import method_facts
from zhdsl.problem.problem import Problem, Values, frozen
from zhdsl.problem.workspace import Workspace, only
from zhdsl.results import Question
from zhdsl.results.facts import Fact, LowerOrderDecides
from zhdsl.words.sentences import in_words

# A hint stays on one line with this many values.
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
    """The values and the assumptions may hold together in several ways, and this chooses one of them."""

    def at(self, values: Mapping[str, sp.Expr]) -> Query:
        return replace(self, values=frozen(values), branch=None)

    def keeping_free(self, names: Sequence[str]) -> Query:
        """Return the query with its assumptions solved for other parameters than these, as far as they can be."""
        if self.domain.bound.isdisjoint(names):
            return self
        # The parameters declared first are the last to be solved for.
        parameters = tuple(dict.fromkeys([*names, *self.problem.parameters]))
        return replace(self, problem=replace(self.problem, parameters=parameters))

    @cached_property
    def _analyses(self) -> list[Analysis]:
        radicals = auxiliaries(variables_of(atoms(self.where)))
        return self.workspace.analyses(self.problem, self.values, radicals)

    @cached_property
    def branches(self) -> list[Query]:
        if len(self._analyses) == 1:
            return [self]
        return [replace(self, branch=i) for i in range(len(self._analyses))]

    @cached_property
    def analysis(self) -> Analysis:
        analysis: Analysis = only(self._analyses) if self.branch is None else self._analyses[self.branch]
        return_map = analysis.return_map
        named = plain_names(variables_of(atoms(self.where))).difference(return_map.unknowns, self.problem.parameters)
        if stray := named and named - self.problem.model.parameters():
            hint = f"the unknowns are {in_words(return_map.unknowns)}"
            if min(stray) in return_map.removed:
                hint += f"; {min(stray)} is a {return_map.removed_kind} direction, which was removed"
            raise ZhError(f"{min(stray)} is not an unknown of the return map", hint)
        return analysis

    @property
    def return_map(self) -> ReturnMap:
        return self.analysis.return_map

    @property
    def domain(self) -> Domain:
        return self.analysis.domain

    @cached_property
    def region(self) -> Formula:
        """The condition after `where`, on polynomials and reduced on the domain."""
        return reduced(rewrite(self.where, without_poles), self.domain.reduce)

    def counting_problems(self, kind: str | None) -> list[CountingProblem]:
        return counting_problems(self.analysis, self.region, kind)

    def variables(self, stability: bool = False) -> frozenset[str]:
        names = variables_of([*self.analysis.bifurcations, *atoms(self.region)])
        names = names.difference(self.analysis.unknowns, self.return_map.unknowns)
        return names | stability_variables(self.analysis) if stability or self.kind else names

    def free(self, stability: bool = False) -> list[str]:
        """Return the parameters on which the deciding order still depends."""
        return self.free_among(self.variables(stability))

    def free_among(self, variables: Iterable[str]) -> list[str]:
        names = self.domain.free(variables)
        if transcendental := auxiliaries(names):
            expression = min(transcendental).expression
            raise ZhError(
                f"undecided, because {text(expression)} is not an algebraic function of the parameters",
                f"give {in_words(sorted(map(str, expression.free_symbols)))} a value, using `with`",
            )
        return names

    def border(self, polys: Iterable[Poly]) -> tuple[sp.Expr, ...]:
        """Return the irreducible factors of `polys` in the user's parameters, without those that cannot vanish."""
        domain = self.domain
        factors = without_radicals(polys, domain)
        return tuple(tidy(poly) for poly in factors if domain.free(poly.variables) and not domain.never_zero(poly))

    @property
    def bound(self) -> int:
        """The BKK bound, on every branch."""
        return max(branch.analysis.bound for branch in self.branches)

    def example_values(self, names: list[str], default: int = 1) -> str:
        """Values for a hint, which the assumptions allow."""
        allowed = self.domain.sample or {}
        shown = [f"{name} = {allowed.get(name, fmpq(default))}" for name in names[:_SHOWN_VALUES]]
        return ", ".join([*shown, "..."] if len(names) > _SHOWN_VALUES else shown)

    def parameter_points(self, stability: bool = False, more: Iterable[str] = ()) -> list[AlgebraicPoint]:
        names = self.variables(stability).union(more)
        if (stability or self.kind) and self.analysis.highest > self.analysis.order:
            names |= auxiliaries(self.domain.triangular.numbers)
        return self.analysis.parameter_points(self.analysis.bifurcations, names, self.counting_problems(None))

    def parameter_point(self, more: Iterable[str] = ()) -> AlgebraicPoint:
        """Return the one set of values for everything that bears on the zeros and their stability."""
        first, *others = self.parameter_points(True, more)
        if others:
            second = others[0]
            names = [n for n in sorted(plain_names(first.names)) if not first.shares_coordinate(second, n)]
            raise ZhError(
                f"the assumptions leave more than one value of {in_words(names)}", "give it, or assume its sign"
            )
        return first

    @property
    def assumed(self) -> Domain:
        """The domain before the frame narrowed it."""
        return self.return_map.assumed

    @cached_property
    def provisos(self) -> list[Sign]:
        """The conditions that the frame needs, and those that make the radicals in `where` real."""
        found = list(self.return_map.provisos)
        for radicand in self.domain.radicands(variables_of(atoms(self.where))):
            found += self.return_map.domain.adjoin(radicand.variables).simplified(Sign(radicand, ">="))
        return [proviso for proviso in dict.fromkeys(found) if self.domain.free(proviso.variables)]

    @cached_property
    def provided(self) -> tuple[sp.Basic, ...]:
        """The list of all conditions on the free parameters."""
        triangular = self.domain.triangular
        stated = [condition for given in self.assumed.conditions for condition in _plainly(given)]
        stated += [Sign(Frac(relation), "=") for name, relation in triangular.levels if not isinstance(name, Auxiliary)]
        stated = [c for c in stated if self.domain.free(c.variables) and plain_names(c.variables)]
        return tuple(dict.fromkeys(map(relation_to_sympy, [*stated, *self.provisos])))

    @property
    def unstated_provisos(self) -> tuple[sp.Basic, ...]:
        provisos = dict.fromkeys(map(relation_to_sympy, self.provisos))
        return tuple(proviso for proviso in provisos if not self.problem.states(proviso))

    @property
    def question(self) -> Question:
        model = self.problem.model
        return Question(
            system=model.name,
            title=model.title or model.name,
            stability=self.kind,
            where=self.where_stated,
            values=dict(self.values),
            assumptions=self.problem.statements,
            scale=model.sizes,
            declared_order=self.problem.highest,
            positive=self.return_map.section.positive,
            period=self.return_map.phase.period,
        )

    def common(self, *facts: Fact, uses_higher_orders: bool = False) -> dict[str, Any]:
        """Return the fields that every `Answer` has, with these facts among them."""
        facts += tuple(method_facts(self.workspace, self.problem, self.analysis, has_values=bool(self.values)))
        if uses_higher_orders:
            facts = tuple(fact for fact in facts if not isinstance(fact, LowerOrderDecides))
        return {
            "order": self.analysis.deciding_order,
            "question": self.question,
            "provided": self.provided,
            "provisos": self.unstated_provisos,
            "facts": tuple(dict.fromkeys(facts)),
        }


def _plainly(condition: Sign) -> list[Sign]:
    return EVERYTHING.simplified(condition) if not auxiliaries(condition.variables) else [condition]
