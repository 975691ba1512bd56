"""The check of a system that has been read: one equation for each unknown function, and no unknown name."""

from __future__ import annotations

import re
from dataclasses import replace

from zhdsl.errors import ZhError
from zhdsl.runtime import limits
from zhdsl.syntax import ir
from zhdsl.syntax.names.derivatives import state_variables
from zhdsl.syntax.names.perturbations import with_coefficients
from zhdsl.syntax.names.places import Place, check_distinct
from zhdsl.syntax.names.scope import Scope, check_nameable
from zhdsl.syntax.names.splitting import splits
from zhdsl.syntax.vocabulary import GREEK, OTHER_FUNCTIONS, RESERVED_FUNCTIONS
from zhdsl.words.renaming import Renaming
from zhdsl.words.sentences import counted, in_words

_ARGUMENT = re.compile(r"[ \t]*(?:\\left)?\(([\w']+)(?:\\right)?\)")


def check_dimension(dimension: int, is_forced: bool) -> None:
    if not (1 if is_forced else 2) <= dimension <= limits.DIMENSION:
        raise ZhError(
            f"a system of dimension {dimension} is past the limit",
            f"give from 2 to {limits.DIMENSION} equations, or 1 that depends on t; one of order n counts as n",
        )


def system_scope(outer: Scope, node: ir.System) -> Scope:
    """Returns the scope in which the statements after this system are read."""
    _check_equations(node)
    variables = state_variables(node.highest)
    for name in (*node.parameters, *(name for name in variables if name.name[-1] != "'")):
        check_nameable(name)
    names = check_distinct([*variables, *node.parameters])
    scope = Scope(True).after(outer, variables=names[: len(variables)], parameters=names[len(variables) :])
    used = {name.name for name in ir.symbols_in(*node.equations)}
    time = node.time or "t"
    scope = scope.without([time]) if node.time else scope
    bound = used & scope.bindings
    used = used.union(*(scope.values[name].names for name in bound if name in scope.values))
    is_forced = time in used and not scope.is_declared(time)
    # A time that the equations do not mention needs no name, so that name stays free for other uses.
    scope = replace(with_coefficients(scope, node), is_forced=is_forced, time=time if is_forced else "t")
    # A bound name may bring time in, which is seen only when the script runs.
    check_dimension(len(variables), is_forced or bool(bound))
    place = Place(scope, [*scope.variables, *(name.name for name in node.highest), "eps", time])
    place.undeclared = {}
    place.check_all(node.equations)
    if place.undeclared:
        raise _undeclared(scope, node, list(place.undeclared.values()))
    return with_renaming(scope)


def with_renaming(scope: Scope) -> Scope:
    return replace(scope, renaming=Renaming.around(scope.names, scope.time))


def _check_equations(node: ir.System) -> None:
    """There must be one equation for each function whose derivative occurs."""
    has_zones = any(equation.guard for equation in node.equations)
    if len(node.equations) == len(node.highest) > 0 and not has_zones:
        return
    for equation in node.equations:
        if not ir.has_derivative(equation):
            raise ZhError("this equation has no derivative", "an equation is written `x' = ...`", equation.span)
    if not node.equations:
        raise ZhError("this system has no derivative", "an equation is written `x' = ...`", node.span)
    if has_zones:
        return
    lefts = [equation.left for equation in node.equations if isinstance(equation.left, ir.Name)]
    check_distinct([ir.Name(left.span, left.name.rstrip("'")) for left in lefts])
    functions = in_words(name.name.rstrip("'") for name in node.highest)
    message = f"there {'is' if len(node.equations) == 1 else 'are'} {counted(len(node.equations), 'equation')}"
    raise ZhError(f"{message} for {functions or 'no function'}", "give one for each function whose derivative occurs")


def _undeclared(scope: Scope, node: ir.System, unknown: list[ir.Name]) -> ZhError:
    if special := [name for name in unknown if name.name in RESERVED_FUNCTIONS]:
        unknown = special[:1]
    names = [name.name for name in unknown]
    for name in unknown:
        if name.name.lower() in OTHER_FUNCTIONS:
            hint = f"define it, as in `{name.name}(u) = ...`; if it is a parameter, list it"
            return ZhError(f"there is no function `{name.name}`", hint, name.span)
        called = _ARGUMENT.match(name.span.source.text, name.span.end)
        if called and called[1] in scope.variables:
            hint = f"define it, as in `{name.name}(u) = u^2 - 1`; or list it, and write `{name.name}*{called[1]}`"
            return ZhError(f"`{name.name}` is used as a function, and is not defined", hint, name.span)
    # A name that is a product of others needs no declaration of its own.
    needed = dict.fromkeys(part for name in names for part in _parameters_in(name, scope))
    parameters = [*scope.parameters, *needed]
    shown = ", ".join(parameters if len(parameters) <= 40 else ["...", *list(needed)[:40]])
    header = f"`system {node.name}({shown})`"
    if len(unknown) == 1:
        return scope.unknown(unknown[0], f"list it among the parameters: {header}")
    return ZhError(
        f"unknown names {in_words(f'`{name}`' for name in names)}", f"list the parameters: {header}", unknown[0].span
    )


def _parameters_in(name: str, scope: Scope) -> list[str]:
    """Returns the `a` of `axy`, where x and y are variables; otherwise the name itself."""
    for cut in range(1, min(len(name), 12)):
        stem = name[:cut].rstrip("0123456789_")
        if (len(stem) == 1 or stem in GREEK) and name not in GREEK and splits(name[cut:], scope.variables.__contains__):
            return [name[:cut]]
    return [name]
