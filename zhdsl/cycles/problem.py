"""A problem as declared so far, and the store of what has been worked out about problems."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import sympy as sp

from ..algebra.domain import Domain
from ..algebra.kernels import from_sympy
from ..algebra.matrices import Matrix
from ..algebra.notation import in_words, listed, text
from ..averaging.assumptions import Assumption, describe_branch, domains_of
from ..averaging.averaged import Averaging
from ..averaging.model import Model
from ..errors import ZhError
from .analysis import Analysis

T = TypeVar("T")
Values = tuple[tuple[str, sp.Expr], ...]

_REMEMBERED = 400


@dataclass(frozen=True)
class Problem:
    model: Model
    parameters: tuple[str, ...] = ()
    """In the order of their declaration."""
    assumptions: tuple[Assumption, ...] = ()
    order: int | None = None

    @property
    def highest(self) -> int:
        return self.order or 1

    @property
    def statements(self) -> tuple[sp.Basic, ...]:
        """The assumptions, to be shown: each once, however it was spelled."""
        shown: list[sp.Basic] = []
        said: set[sp.Basic] = set()
        for assumption in self.assumptions:
            for statement, meaning in assumption.statements:
                if not meaning <= said:
                    shown.append(statement)
                    said |= meaning
        return tuple(shown)

    def states(self, relation: sp.Basic) -> bool:
        """Whether `statements` hold this relation, which is in the form of `relation_to_sympy`."""
        return any(relation in meaning for assumption in self.assumptions for _, meaning in assumption.statements)

    def assuming(self, *assumptions: Assumption) -> Problem:
        return replace(self, assumptions=(*self.assumptions, *assumptions))


def frozen(values: Mapping[str, sp.Expr]) -> Values:
    return tuple(sorted(values.items()))


def spelled(values: Values) -> str:
    return in_words(f"{name} = {text(value)}" for name, value in values)


class Workspace:
    """Remembers recent results by everything that they depend on, so a problem that is unchanged costs nothing."""

    def __init__(self) -> None:
        self._known: OrderedDict[Hashable, Any] = OrderedDict()

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key not in self._known:
            self._known[key] = compute()
        self._known.move_to_end(key)
        while len(self._known) > _REMEMBERED:
            self._known.popitem(last=False)
        return self._known[key]

    def domains(self, problem: Problem, values: Values = ()) -> list[Domain]:
        def compute() -> list[Domain]:
            given = {name: from_sympy(value) for name, value in values}
            return domains_of(problem.assumptions, given, problem.parameters[::-1])

        return self.remember(("domains", problem.parameters, problem.assumptions, values), compute)

    def averagings(self, problem: Problem, values: Values = ()) -> list[Averaging]:
        """One for each way in which `values` and the assumptions can hold together."""

        def compute() -> list[Averaging]:
            domains = self.domains(problem, values)
            if not domains:
                raise self.conflict(problem, values)
            basis = self._earlier_basis(problem, values)
            return [Averaging(problem.model, domain, basis) for domain in domains]

        return self.remember(("averagings", replace(problem, order=None), values), compute)

    def _earlier_basis(self, problem: Problem, values: Values) -> Matrix | None:
        if problem.model.coordinates or not (values or problem.assumptions):
            return None

        def compute() -> Matrix | None:
            with suppress(ZhError):
                return self.averagings(problem if values else replace(problem, assumptions=()))[0].frame.basis
            return None

        return self.remember(("basis", problem.model, problem.assumptions if values else ()), compute)

    def conflict(self, problem: Problem, values: Values) -> ZhError:
        prefixes = (
            replace(problem, assumptions=problem.assumptions[:i]) for i in range(1, len(problem.assumptions) + 1)
        )
        broken = next(prefix.assumptions[-1] for prefix in prefixes if not self.domains(prefix, values))
        return ZhError(
            f"the values {spelled(values)} contradict the assumption {text(broken.statement)}",
            "choose other values, or drop the assumptions with `forget`",
        )

    def analyses(self, problem: Problem, values: Values = (), kernels: frozenset[str] = frozenset()) -> list[Analysis]:
        return [
            self.remember((averaging, problem.highest, kernels), partial(Analysis, averaging, problem.highest, kernels))
            for averaging in self.averagings(problem, values)
        ]

    def averaging(self, problem: Problem, values: Values = ()) -> Averaging:
        return only(self.averagings(problem, values))


def only(options: list[Any]) -> Any:
    """The one averaging or analysis that the values allow."""
    if len(options) > 1:
        first, second = (option.domain for option in options[:2])
        choices = (listed(describe_branch(a, b.branch)) for a, b in ((first, second), (second, first)))
        raise ZhError(f"the values leave a choice, such as {' or '.join(choices)}", "give one of these with `with`")
    return options[0]
