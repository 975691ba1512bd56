"""The check of names: what each statement may mention, and what it declares."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from zhdsl.errors import ZhError
from zhdsl.runtime import limits
from zhdsl.syntax import ir
from zhdsl.syntax.names.places import Place, anywhere, check_distinct, literal, no_system
from zhdsl.syntax.names.scope import Bound, Scope
from zhdsl.syntax.names.sums import whole_number
from zhdsl.syntax.names.system_check import system_scope, with_renaming
from zhdsl.syntax.vocabulary import STATEMENTS
from zhdsl.words.family import Family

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
    ir.Analyse,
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


class _AnyFamily:
    """This stands for a family whose sizes are not known until the script runs."""

    def __contains__(self, name: object) -> bool:
        return re.fullmatch(r"c\d+_\d+_\d+", str(name)) is not None


def family_scope(scope: Scope, family: Family | None) -> Scope:
    variables = family.variables if family else tuple(f"x{i}" for i in range(1, limits.DIMENSION + 1))
    return with_renaming(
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
    varied = [] if node.verb in ("verify tori", "plot tori", "find hopf") else [axis.name for axis in node.axes]
    check_distinct([*(value.target for value in node.values), *varied])
    # These look at the system as it stands, where eps is a parameter like any other.
    may_vary_eps = node.verb in ("find hopf", "continue", "response")
    axes = [axis.name for axis in node.axes if axis.name.name != "eps" or not may_vary_eps]
    for name in (*(value.target for value in node.values if value.target.name != "eps"), *axes):
        _check_parameter(
            scope, name, scope.renaming.in_prose("`with` gives values to parameters; `where` restricts R, X3, ...")
        )
    limit_nodes = [limit for axis in node.axes for limit in axis.limits]
    Place(scope).check_all([node.number, node.order, *limit_nodes, *(value.value for value in node.values)])
    Place(scope, scope.variables if node.verb == "find hopf" else scope.unknowns).check_all([node.where])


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
            return system_scope(scope, node)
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
        case ir.Analyse():
            _query(scope, ir.Query(node.span, "count", values=node.values))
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
