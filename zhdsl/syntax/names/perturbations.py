"""The calls of `perturbation(p, degree=N, order=k)` in a system, which declare their own coefficients."""

import re
from dataclasses import dataclass, replace

from zhdsl.errors import ZhError
from zhdsl.syntax import ir
from zhdsl.syntax.names.scope import Scope
from zhdsl.syntax.vocabulary import FUNCTIONS


@dataclass(frozen=True)
class Perturbation:
    stem: str
    degree: ir.Expression
    order: ir.Expression


def perturbation_of(call: ir.Call) -> Perturbation:
    sizes = {}
    for position, argument in zip(("degree", "order"), call.arguments[1:], strict=False):
        match argument:
            case ir.Comparison(operands=(ir.Name(name=name), value), operators=("=",)):
                sizes[name] = value
            case _:
                sizes[position] = argument
    stem = call.arguments[0] if len(call.arguments) == 3 else None
    if not isinstance(stem, ir.Name) or stem.name[-1] == "'" or sizes.keys() != {"degree", "order"}:
        usage = FUNCTIONS["perturbation"].usage
        raise ZhError("`perturbation` takes a name, a degree and an order", f"the form is `{usage}`", call.span)
    return Perturbation(stem.name, **sizes)


def perturbation_calls(system: ir.System, scope: Scope) -> list[ir.Call]:
    if "perturbation" not in system.span.text or scope.is_defined("perturbation"):
        return []
    nodes = (node for equation in system.equations for node in ir.descendants(equation))
    return [node for node in nodes if isinstance(node, ir.Call) and node.function.name == "perturbation"]


@dataclass(frozen=True)
class AnyCoefficient:
    """This stands for the coefficients, whose sizes may not be known until the script runs."""

    stems: frozenset[str]

    def __contains__(self, name: object) -> bool:
        return any(re.fullmatch(rf"{re.escape(stem)}_\d+(_\d+)+", str(name)) for stem in self.stems)


def with_coefficients(scope: Scope, system: ir.System) -> Scope:
    stems = frozenset(perturbation_of(call).stem for call in perturbation_calls(system, scope))
    return replace(scope, family=AnyCoefficient(stems)) if stems else scope
