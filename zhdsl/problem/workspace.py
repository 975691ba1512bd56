"""The store of what has been worked out about problems."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from zhdsl.algebra.arithmetic.conversion import from_sympy
from zhdsl.algebra.arithmetic.matrices import Matrix
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.notation import listed, text
from zhdsl.averaging.assumptions import describe_branch, domains_of
from zhdsl.averaging.classes import return_map_of
from zhdsl.averaging.return_map import ReturnMap
from zhdsl.cycles.analysis import Analysis
from zhdsl.errors import ZhError
from zhdsl.problem.problem import Problem, Values, spelled

T = TypeVar("T")
# This is enough for the columns of a plot, and keeps a long session from filling the memory.
_REMEMBERED = 400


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

    def return_maps(self, problem: Problem, values: Values = ()) -> list[ReturnMap]:
        """Return one map for each way in which `values` and the assumptions can hold together."""

        def compute() -> list[ReturnMap]:
            domains = self.domains(problem, values)
            if not domains:
                raise self.conflict(problem, values)
            basis = self._earlier_basis(problem, values)
            return [return_map_of(problem.model, domain, basis) for domain in domains]

        return self.remember(("return maps", replace(problem, order=None), values), compute)

    def _earlier_basis(self, problem: Problem, values: Values) -> Matrix | None:
        if problem.model.coordinates or not (values or problem.assumptions):
            return None

        def compute() -> Matrix | None:
            with suppress(ZhError):
                return self.return_maps(problem if values else replace(problem, assumptions=()))[0].basis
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

    def analyses(self, problem: Problem, values: Values = (), radicals: frozenset[str] = frozenset()) -> list[Analysis]:
        return [
            self.remember(
                (return_map, problem.highest, radicals), partial(Analysis, return_map, problem.highest, radicals)
            )
            for return_map in self.return_maps(problem, values)
        ]

    def return_map(self, problem: Problem, values: Values = ()) -> ReturnMap:
        return only(self.return_maps(problem, values))


def only(options: list[Any]) -> Any:
    """Return the one return map or analysis that the values allow."""
    if len(options) > 1:
        first, second = (option.domain for option in options[:2])
        choices = (listed(describe_branch(a, b.branch)) for a, b in ((first, second), (second, first)))
        raise ZhError(f"the values leave a choice, such as {' or '.join(choices)}", "give one of these with `with`")
    return options[0]
