"""The check of names: what each statement may mention, and what it declares."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from zhdsl.errors import ZhError
from zhdsl.runtime import limits
from zhdsl.syntax import ir
from zhdsl.syntax.names.derivatives import state_variables
from zhdsl.syntax.names.perturbations import with_coefficients
from zhdsl.syntax.names.scope import Scope, check_declarable, is_slow_coordinate, nearest
from zhdsl.syntax.names.splitting import splits
from zhdsl.syntax.vocabulary import FUNCTIONS, GREEK, METHOD_NAMES, SEQUENCES, STATEMENTS
from zhdsl.words.family import Family
from zhdsl.words.sentences import counted, in_words

_DECLARE = "declare it with `parameters`"
_INSTEAD = {
    **dict.fromkeys(("subs", "eval", "substitute", "replaceall"), "substitute using `with`, as in `f[1].R with R = 2`"),
    **dict.fromkeys(("asin", "arcsin"), "write `atan(x/sqrt(1 - x^2))`; or `a*sin(x)`, if that is meant"),
    **dict.fromkeys(("acos", "arccos"), "write `pi/2 - atan(x/sqrt(1 - x^2))`; or `a*cos(x)`, if that is meant"),
    "cot": "write `cos(x)/sin(x)`",
    "sec": "write `1/cos(x)`",
}
_SIZES = ("dimension", "degree", "order")
_NEEDS_SYSTEM = (
    ir.Perturb,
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


def no_system() -> ZhError:
    return ZhError("there is no system yet", "start with `system NAME(parameters) { x' = ... }`")


class _Context:
    """A place for expressions. Parameters and bound names may stand anywhere; `also` are the others allowed here."""

    def __init__(
        self, scope: Scope, also: Iterable[str] = (), advice: str = _DECLARE, introduces: bool = False
    ) -> None:
        self.scope = scope
        self.also = {"pi", "_", *also}
        self.advice = advice
        self.introduces = introduces
        self.new: dict[str, None] = {}
        self.undeclared: dict[str, ir.Name] | None = None
        """If it is set, unknown names are gathered here, to be reported together."""

    def check(self, node: ir.Node) -> None:
        inner: Iterable[ir.Node] = ()
        match node:
            case ir.Name():
                self._name(node)
            case ir.Number():
                pass
            case ir.Chain():
                inner = node.operands
            case ir.Call():
                inner = self._call(node)
            case ir.Index(target=ir.Name(name=name)) if name in SEQUENCES and name not in self.scope.bindings:
                if not self.scope.has_system:
                    raise no_system().at(node.span)
                inner = (node.index,)
            case ir.Index(target=ir.Name(name=name)) if name not in self.scope.bindings and name != "_":
                raise self._not_a_function(node.target, node.index, "[]")  # type: ignore[arg-type]
            case ir.Substitution():
                _check_distinct([value.target for value in node.values])
                anywhere(self.scope).check_all([node.target, *(value.target for value in node.values)])
                inner = [value.value for value in node.values]
            case _:
                inner = ir.children(node)
        self.check_all(inner)

    def check_all(self, nodes: Iterable[ir.Node | None]) -> None:
        for node in nodes:
            if node:
                self.check(node)

    def _name(self, node: ir.Name) -> None:
        name, scope = node.name, self.scope
        if name in self.also or name in scope.bindings or scope.is_parameter(name) or scope.is_free_symbol(name):
            return
        if self.introduces and name != "eps":
            check_declarable(node)
        if name == "t" and scope.is_forced:
            raise ZhError(
                "`t` is time, and cannot stand here", "only the system's equations may depend on it", node.span
            )
        if is_slow_coordinate(name) and name not in scope.unknowns:
            raise ZhError(
                f"there is no `{name}` in dimension {len(scope.variables)}",
                f"the unknowns are {', '.join(scope.unknowns)}",
                node.span,
            )
        if scope.is_declared(name) or name in METHOD_NAMES or name in scope.unknowns:
            allowed = ", ".join(["parameters", *sorted(self.also - {"pi", "_"})])
            raise ZhError(f"`{name}` cannot stand here", f"here you may use numbers, {allowed}", node.span)
        if self.undeclared is not None:
            self.undeclared.setdefault(name, node)
            return
        if not self.introduces:
            raise scope.unknown(node, self.advice)
        self.new[name] = None

    def _call(self, node: ir.Call) -> Sequence[ir.Node]:
        name = node.function.name
        if self.scope.is_declared(name) or name not in FUNCTIONS:
            raise self._not_a_function(node.function, node.arguments[0] if node.arguments else node, "()")
        least, most = FUNCTIONS[name].arguments
        if not least <= len(node.arguments) <= most:
            raise ZhError(
                f"wrong number of arguments for `{name}`", f"the form is `{FUNCTIONS[name].usage}`", node.span
            )
        if name == "perturbation":
            if self.undeclared is None:
                raise ZhError(
                    "`perturbation` belongs in a system's equations",
                    f"for example, `{FUNCTIONS[name].example}`",
                    node.span,
                )
            return node.arguments[1:]
        if name == "root":
            _Context(self.scope, [*self.scope.names, *self.scope.unknowns, "t"], introduces=True).check(
                node.arguments[0]
            )
            return node.arguments[1:]
        if name != "series":
            return node.arguments
        stem, length = node.arguments
        if not isinstance(stem, ir.Name):
            raise ZhError("`series` starts from a name", f"the form is `{FUNCTIONS[name].usage}`", stem.span)
        count = _literal(length)
        for i in range(1, min(limits.ORDER if count is None else count, limits.ORDER) + 1):
            if self.introduces or count is not None:
                self._name(ir.Name(stem.span, f"{stem.name}{i}"))
        return (length,)

    def _not_a_function(self, head: ir.Name, argument: ir.Node, brackets: str) -> ZhError:
        name, inside = head.name, argument.span.text
        if name in SEQUENCES and not self.scope.is_declared(name):
            return ZhError(f"`{name}` takes square brackets", f"write `{name}[{inside[:40]}]`", head.span)
        if self.scope.is_declared(name) or name in self.also or name in METHOD_NAMES or self.scope.is_free_symbol(name):
            return ZhError(
                f"`{name}` is not a function, and a product needs `*`", f"write `{name}*({inside[:60]})`", head.span
            )
        if name.lower() in _INSTEAD:
            return ZhError(f"there is no function `{name}`", _INSTEAD[name.lower()], head.span)
        if name.lower() == "piecewise":
            return ZhError(
                f"there is no function `{name}`",
                "state the zones as `if y > 0 { x' = ... } else { x' = ... }`",
                head.span,
            )
        near = nearest(name, list(FUNCTIONS))
        hint = f"did you mean `{near}(...)`?" if near else "`help` lists the functions; a product needs `*`"
        return ZhError(f"unknown function `{name}{brackets[0]}...{brackets[1]}`", hint, head.span)


def anywhere(scope: Scope) -> _Context:
    time = ["t"] if scope.is_forced else []
    return _Context(scope, [*scope.variables, *scope.coordinates, *scope.unknowns, *METHOD_NAMES, *time])


def _literal(node: ir.Expression) -> int | None:
    return int(node.digits) if isinstance(node, ir.Number) and not node.exponent and len(node.digits) < 9 else None


def _check_distinct(names: Sequence[ir.Name], check: Callable[[ir.Name], None] = lambda _: None) -> tuple[str, ...]:
    seen: dict[str, None] = {}
    for node in names:
        check(node)
        if node.name in seen:
            raise ZhError(f"`{node.name}` is given twice", "keep one of the two", node.span)
        seen[node.name] = None
    return tuple(seen)


def _check_parameter(scope: Scope, node: ir.Name, advice: str = "use a parameter of the system") -> None:
    if not scope.is_parameter(node.name):
        if scope.is_declared(node.name) or node.name in METHOD_NAMES or node.name in scope.unknowns:
            raise ZhError(f"`{node.name}` is not a parameter", advice, node.span)
        raise scope.unknown(node, advice)


def _with_parameters(scope: Scope, names: Iterable[str]) -> Scope:
    new = [name for name in names if not scope.is_parameter(name)]
    return replace(scope, parameters=(*scope.parameters, *new), bindings=scope.bindings.difference(new))


def check_dimension(dimension: int, is_forced: bool) -> None:
    if not (1 if is_forced else 2) <= dimension <= limits.DIMENSION:
        raise ZhError(
            f"a system of dimension {dimension} is past the limit",
            f"give from 2 to {limits.DIMENSION} equations, or 1 that depends on t; one of order n counts as n",
        )


def _system(scope: Scope, node: ir.System) -> Scope:
    _check_equations(node)
    variables = state_variables(node.highest)
    for name in (*node.parameters, *(name for name in variables if name.name[-1] != "'")):
        check_declarable(name)
    names = _check_distinct([*variables, *node.parameters])
    scope = Scope(True, names[: len(variables)], names[len(variables) :], bindings=scope.bindings.difference(names))
    used = {n.name for equation in node.equations for n in ir.descendants(equation) if isinstance(n, ir.Name)}
    scope = replace(with_coefficients(scope, node), is_forced="t" in used and not scope.is_declared("t"))
    # A bound name may bring time in, which is seen only when the script runs.
    check_dimension(len(variables), scope.is_forced or not used.isdisjoint(scope.bindings))
    context = _Context(scope, [*scope.variables, *(name.name for name in node.highest), "eps", "t"])
    context.undeclared = {}
    context.check_all(node.equations)
    if context.undeclared:
        raise _undeclared(scope, node, list(context.undeclared.values()))
    return scope


def _check_equations(node: ir.System) -> None:
    """There must be one for each function whose derivative occurs."""
    has_zones = any(equation.guard for equation in node.equations)
    if len(node.equations) == len(node.highest) > 0 and not has_zones:
        return
    for equation in node.equations:
        if not any(isinstance(n, ir.Name) and n.name[-1] == "'" for n in ir.descendants(equation)):
            raise ZhError("this equation has no derivative", "an equation is written `x' = ...`", equation.span)
    if has_zones:
        return
    lefts = [equation.left for equation in node.equations if isinstance(equation.left, ir.Name)]
    _check_distinct([ir.Name(left.span, left.name.rstrip("'")) for left in lefts])
    functions = in_words(name.name.rstrip("'") for name in node.highest)
    message = f"there {'is' if len(node.equations) == 1 else 'are'} {counted(len(node.equations), 'equation')}"
    raise ZhError(f"{message} for {functions or 'no function'}", "give one for each function whose derivative occurs")


def _undeclared(scope: Scope, node: ir.System, unknown: list[ir.Name]) -> ZhError:
    if special := [name for name in unknown if name.name in FUNCTIONS]:
        unknown = special[:1]
    names = [name.name for name in unknown]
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
    """The `a` of `axy`, where x and y are variables; otherwise the name itself."""
    for cut in range(1, min(len(name), 12)):
        stem = name[:cut].rstrip("0123456789_")
        if (len(stem) == 1 or stem in GREEK) and name not in GREEK and splits(name[cut:], scope.variables.__contains__):
            return [name[:cut]]
    return [name]


class _AnyFamily:
    """Stands for a family whose sizes are not known until the script runs."""

    def __contains__(self, name: object) -> bool:
        return re.fullmatch(r"c\d+_\d+_\d+", str(name)) is not None


def family_scope(scope: Scope, family: Family | None) -> Scope:
    variables = family.variables if family else tuple(f"x{i}" for i in range(1, limits.DIMENSION + 1))
    return Scope(True, variables, ("b",), family or _AnyFamily(), bindings=scope.bindings.difference(variables, "b"))


def _generic(scope: Scope, node: ir.Generic) -> Scope:
    if sorted(size.target.name for size in node.sizes) != sorted(_SIZES):
        raise ZhError("a generic family has three sizes", f"the form is `{STATEMENTS['generic'].usage}`", node.span)
    _Context(scope).check_all(size.value for size in node.sizes)
    sizes = {size.target.name: value for size in node.sizes if (value := _literal(size.value)) is not None}
    return family_scope(scope, Family(**sizes) if len(sizes) == len(_SIZES) else None)


def _perturb(scope: Scope, node: ir.Perturb) -> Scope:
    _check_distinct([expansion.target for expansion in node.expansions])
    for expansion in node.expansions:
        _check_parameter(scope, expansion.target)
        context = _Context(scope, ["eps"], introduces=True)
        context.check(expansion.value)
        scope = _with_parameters(scope, context.new)
    return scope


def _coordinates(scope: Scope, node: ir.Coordinates) -> Scope:
    names = _check_distinct(node.names, check_declarable)
    for name in node.names:
        if scope.is_parameter(name.name):
            raise ZhError(f"`{name.name}` is a parameter already", "choose another name", name.span)
    given = _check_distinct([assignment.target for assignment in node.change])
    if not isinstance(scope.family, _AnyFamily) and (set(given) != set(scope.variables) or len(names) != len(given)):
        hint = f"name {len(scope.variables)} new ones, and give each of {', '.join(scope.variables)} in terms of them"
        raise ZhError("the coordinates do not match the system's variables", hint, node.span)
    scope = replace(scope, coordinates=names, bindings=scope.bindings.difference(names))
    _Context(scope, [*names, "eps"]).check_all(assignment.value for assignment in node.change)
    return scope


def _assume(scope: Scope, node: ir.Assume) -> Scope:
    equations = _Context(scope, introduces=True)
    equations.check_all(relation for relation in node.relations if ir.is_equation(relation))
    scope = _with_parameters(scope, equations.new)
    _Context(scope, advice="declare it first, by `system`, `perturb` or `parameters`").check_all(node.relations)
    return scope


def _query(scope: Scope, node: ir.Query) -> None:
    varied = [] if node.verb in ("verify tori", "plot tori") else [axis.name for axis in node.axes]
    _check_distinct([*(value.target for value in node.values), *varied])
    for name in (*(value.target for value in node.values if value.target.name != "eps"), *(a.name for a in node.axes)):
        _check_parameter(scope, name, "`with` gives values to parameters; `where` restricts R, X3, ...")
    limit_nodes = [limit for axis in node.axes for limit in axis.limits]
    _Context(scope).check_all([node.number, node.order, *limit_nodes, *(value.value for value in node.values)])
    _Context(scope, scope.unknowns).check_all([node.where])


def bind(scope: Scope, name: ir.Name) -> Scope:
    check_declarable(name)
    if (scope.is_declared(name.name) and name.name not in scope.bindings) or (name.name == "t" and scope.is_forced):
        hint = f"choose another name; to give a parameter a value, write `assume {name.name} = ...` or use `with`"
        raise ZhError(f"`{name.name}` belongs to the system, and cannot be bound", hint, name.span)
    return replace(scope, bindings=scope.bindings | {name.name})


def check_statement(scope: Scope, node: ir.Statement) -> Scope:
    """The scope after `node`. The body of a loop and a loaded file are left to the caller."""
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
                if name.name in (*scope.variables, *scope.coordinates) or (name.name == "t" and scope.is_forced):
                    raise ZhError(f"`{name.name}` is a variable already", "choose another name", name.span)
            return _with_parameters(scope, _check_distinct(node.names, check_declarable))
        case ir.Query():
            _query(scope, node)
        case ir.Find():
            _check_distinct([value.target for value in node.values], partial(_check_parameter, scope))
            _Context(scope).check_all(value.value for value in node.values)
        case ir.Equilibrium() | ir.Scale():
            _Context(scope, ["eps"]).check_all(ir.children(node))
        case ir.Loop():
            _Context(scope).check_all([node.first, node.last])
            return bind(scope, node.variable)
        case ir.Bind():
            anywhere(scope).check(node.value)
            return bind(scope, node.target)
        case _:
            anywhere(scope).check_all(ir.children(node))
    return scope
