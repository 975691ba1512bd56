"""The check of names: what each statement may mention, and what it declares."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from zhdsl.errors import ZhError
from zhdsl.runtime import limits
from zhdsl.syntax import ir
from zhdsl.syntax.names.derivatives import state_variables
from zhdsl.syntax.names.perturbations import with_coefficients
from zhdsl.syntax.names.places import Place, anywhere, check_distinct, literal, no_system
from zhdsl.syntax.names.scope import Bound, Scope, check_nameable
from zhdsl.syntax.names.splitting import splits
from zhdsl.syntax.names.sums import whole_number
from zhdsl.syntax.vocabulary import FUNCTIONS, GREEK, STATEMENTS
from zhdsl.words.family import Family
from zhdsl.words.renaming import Renaming
from zhdsl.words.sentences import counted, in_words

_ARGUMENT = re.compile(r"[ \t]*(?:\\left)?\(([\w']+)(?:\\right)?\)")
_SIZES = ("dimension", "degree", "order")
_NEEDS_SYSTEM = (
    ir.Perturb,
    ir.Defaults,
    ir.Equilibrium,
    ir.Coordinates,
    ir.Scale,
    ir.Average,
    ir.Assume,
    ir.Query,
    ir.Solve,
    ir.Find,
    ir.Report,
)


def _check_parameter(scope: Scope, node: ir.Name, advice: str = "use a parameter of the system") -> None:
    if not scope.is_parameter(node.name):
        if scope.is_declared(node.name) or node.name in scope.method_names or node.name in scope.unknowns:
            raise ZhError(f"`{node.name}` is not a parameter", advice, node.span)
        raise scope.unknown(node, advice)


def _with_parameters(scope: Scope, names: Iterable[str]) -> Scope:
    new = [name for name in names if not scope.is_parameter(name)]
    return replace(scope.without(new), parameters=(*scope.parameters, *new))


def check_dimension(dimension: int, is_forced: bool) -> None:
    if not (1 if is_forced else 2) <= dimension <= limits.DIMENSION:
        raise ZhError(
            f"a system of dimension {dimension} is past the limit",
            f"give from 2 to {limits.DIMENSION} equations, or 1 that depends on t; one of order n counts as n",
        )


def _system(outer: Scope, node: ir.System) -> Scope:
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
    return _with_renaming(scope)


def _with_renaming(scope: Scope) -> Scope:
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
    if special := [name for name in unknown if name.name in FUNCTIONS]:
        unknown = special[:1]
    names = [name.name for name in unknown]
    for name in unknown:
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


class _AnyFamily:
    """This stands for a family whose sizes are not known until the script runs."""

    def __contains__(self, name: object) -> bool:
        return re.fullmatch(r"c\d+_\d+_\d+", str(name)) is not None


def family_scope(scope: Scope, family: Family | None) -> Scope:
    variables = family.variables if family else tuple(f"x{i}" for i in range(1, limits.DIMENSION + 1))
    return _with_renaming(
        Scope(True, family=family or _AnyFamily()).after(scope, variables=variables, parameters=("b",))
    )


def _generic(scope: Scope, node: ir.Generic) -> Scope:
    if sorted(size.target.name for size in node.sizes) != sorted(_SIZES):
        raise ZhError("a generic family has three sizes", f"the form is `{STATEMENTS['generic'].usage}`", node.span)
    Place(scope).check_all(size.value for size in node.sizes)
    sizes = {size.target.name: value for size in node.sizes if (value := literal(size.value)) is not None}
    return family_scope(scope, Family(**sizes) if len(sizes) == len(_SIZES) else None)


def _perturb(scope: Scope, node: ir.Perturb) -> Scope:
    check_distinct([expansion.target for expansion in node.expansions])
    for expansion in node.expansions:
        _check_parameter(scope, expansion.target)
        context = Place(scope, ["eps"], introduces=True)
        context.check(expansion.value)
        scope = _with_parameters(scope, context.new)
    return scope


def _coordinates(scope: Scope, node: ir.Coordinates) -> Scope:
    names = check_distinct(node.names, scope.check_declarable)
    for name in node.names:
        if scope.is_parameter(name.name):
            raise ZhError(f"`{name.name}` is a parameter already", "choose another name", name.span)
    given = check_distinct([assignment.target for assignment in node.change])
    if not isinstance(scope.family, _AnyFamily) and (set(given) != set(scope.variables) or len(names) != len(given)):
        hint = f"name {len(scope.variables)} new ones, and give each of {', '.join(scope.variables)} in terms of them"
        raise ZhError("the coordinates do not match the system's variables", hint, node.span)
    scope = replace(scope.without(names), coordinates=names)
    Place(scope, [*names, "eps"]).check_all(assignment.value for assignment in node.change)
    return scope


def _assume(scope: Scope, node: ir.Assume) -> Scope:
    equations = Place(scope, introduces=True)
    equations.check_all(relation for relation in node.relations if ir.is_equation(relation))
    scope = _with_parameters(scope, equations.new)
    Place(scope, advice="declare it first, by `system`, `perturb` or `parameters`").check_all(node.relations)
    return scope


def _query(scope: Scope, node: ir.Query) -> None:
    varied = [] if node.verb in ("verify tori", "plot tori") else [axis.name for axis in node.axes]
    check_distinct([*(value.target for value in node.values), *varied])
    for name in (*(value.target for value in node.values if value.target.name != "eps"), *(a.name for a in node.axes)):
        _check_parameter(
            scope, name, scope.renaming.in_prose("`with` gives values to parameters; `where` restricts R, X3, ...")
        )
    limit_nodes = [limit for axis in node.axes for limit in axis.limits]
    Place(scope).check_all([node.number, node.order, *limit_nodes, *(value.value for value in node.values)])
    Place(scope, scope.unknowns).check_all([node.where])


def _check_bindable(scope: Scope, name: ir.Name) -> None:
    scope.check_declarable(name)
    is_time = name.name == scope.time and scope.is_forced
    if (scope.is_declared(name.name) and name.name not in scope.bindings) or is_time:
        hint = f"choose another name; to give a parameter a value, write `assume {name.name} = ...` or use `with`"
        raise ZhError(f"`{name.name}` belongs to the system, and cannot be bound", hint, name.span)


def bind(scope: Scope, name: ir.Name, value: ir.Expression | None = None) -> Scope:
    """Returns the scope in which `name` is bound, with as much as is known about its value without computing it."""
    _check_bindable(scope, name)
    known = {name: scope.values.get(name, Bound()) for name in scope.bindings}
    bound = Bound()
    if value is not None:
        heads = {node.function.name for node in ir.descendants(value) if isinstance(node, ir.Call)}
        used = {node.name for node in ir.symbols_in(value)} - {"pi", "_", *heads}
        symbols = (known[inner].names if inner in known else {inner} for inner in used)
        number = whole_number(value, {inner: item.number for inner, item in known.items()})
        bound = Bound(frozenset().union(*symbols), number)
    scope = scope.without([name.name])
    return replace(scope, bindings=scope.bindings | {name.name}, values={**known, name.name: bound})


def _define(scope: Scope, node: ir.Define) -> Scope:
    _check_bindable(scope, node.target)
    scope = scope.without([node.target.name])
    return replace(scope, functions={**scope.functions, node.target.name: node})


def check_statement(scope: Scope, node: ir.Statement) -> Scope:
    """Returns the scope after `node`. The body of a loop and a loaded file are left to the caller."""
    if isinstance(node, _NEEDS_SYSTEM) and not scope.has_system:
        raise no_system()
    match node:
        case ir.System():
            return _system(scope, node)
        case ir.Restart():
            return Scope()
        case ir.Generic():
            return _generic(scope, node)
        case ir.Perturb():
            return _perturb(scope, node)
        case ir.Coordinates():
            return _coordinates(scope, node)
        case ir.Assume():
            return _assume(scope, node)
        case ir.Parameters():
            for name in node.names:
                if name.name in (*scope.variables, *scope.coordinates) or (name.name == scope.time and scope.is_forced):
                    raise ZhError(f"`{name.name}` is a variable already", "choose another name", name.span)
            return _with_parameters(scope, check_distinct(node.names, scope.check_declarable))
        case ir.Query():
            _query(scope, node)
        case ir.Defaults():
            check_distinct([value.target for value in node.values])
            for name in (value.target for value in node.values if value.target.name not in ("eps", *scope.variables)):
                _check_parameter(scope, name, "`defaults` gives values to parameters, to eps and to variables")
            Place(scope).check_all(value.value for value in node.values)
        case ir.Find():
            check_distinct([value.target for value in node.values], partial(_check_parameter, scope))
            Place(scope).check_all(value.value for value in node.values)
        case ir.Equilibrium() | ir.Scale():
            Place(scope, ["eps"]).check_all(ir.children(node))
        case ir.Loop():
            Place(scope).check_all([node.first, node.last])
            return bind(scope, node.variable)
        case ir.Bind():
            anywhere(scope).check(node.value)
            return bind(scope, node.target, node.value)
        case ir.Define():
            return _define(scope, node)
        case _:
            anywhere(scope).check_all(ir.children(node))
    return scope
