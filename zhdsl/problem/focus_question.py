"""What the questions about an equilibrium share: the domain, the meaning of eps, and the fields of the answer."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any, TypeVar

import sympy as sp

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.notation import listed
from zhdsl.averaging.assumptions import describe_branch
from zhdsl.errors import ZhError
from zhdsl.foci.setting import Linearisation, check_smooth, for_every_eps, has_eps, shown, with_eps
from zhdsl.problem.query import Query
from zhdsl.results import Question
from zhdsl.results.facts import Fact
from zhdsl.results.foci import AtEpsZero

F = TypeVar("F", bound=Fact)


class FocusQuestion:
    def __init__(self, query: Query, eps: sp.Expr | None) -> None:
        check_smooth(query.problem.model)
        self.query, self.eps = query, eps
        self.model = query.problem.model if eps is None else with_eps(query.problem.model, eps)
        self.preference = query.problem.parameters[::-1]
        self.facts: list[Fact] = []
        self.keeps_eps = False
        """This says whether the answer is for all small eps."""
        domains = query.workspace.domains(query.problem, query.values)
        if not domains:
            raise query.workspace.conflict(query.problem, query.values)
        if len(domains) > 1:
            first, second = (listed(describe_branch(a, b.branch)) for a, b in (domains[:2], domains[1::-1]))
            raise ZhError(f"the assumptions leave a choice, such as {first} or {second}", "assume one of these")
        self.domain = domains[0]

    def linearisation(self) -> Linearisation:
        """Return the linear part for all small eps if the declared point stays an equilibrium, and else at eps = 0."""
        if has_eps(self.model):
            if linear := for_every_eps(self.model, self.domain):
                self.keeps_eps = True
                return linear
            self.facts.append(AtEpsZero())
        return Linearisation(with_eps(self.model, sp.S.Zero), self.domain)

    def shown(self, value: Frac | sp.Expr) -> sp.Expr:
        return shown(value, self.model)

    def in_users_terms(self, fact: F) -> F:
        """Return the fact with eps under its own name in each of its formulas."""

        def changed(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(map(changed, value))
            return self.shown(value) if isinstance(value, sp.Basic) else value

        return replace(fact, **{field.name: changed(getattr(fact, field.name)) for field in fields(fact)})

    def common(self, linear: Linearisation, provided: Iterable[sp.Basic] = ()) -> dict[str, Any]:
        """Return the fields that every answer about an equilibrium has."""
        problem = self.query.problem
        values = dict(self.query.values) | ({} if self.eps is None else {EPS: self.eps})
        title = problem.model.title or problem.model.name
        given = {sp.Symbol(name): value for name, value in values.items()}
        return {
            "question": Question(system=problem.model.name, title=title, values=values, assumptions=problem.statements),
            "point": tuple(self.shown(entry).xreplace(given) for entry in linear.point),
            "provided": tuple(self.shown(c) for c in dict.fromkeys(provided) if not problem.states(c)),
            "facts": tuple(self.facts),
        }
