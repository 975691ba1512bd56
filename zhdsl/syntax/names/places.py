"""The check of the names in an expression, against what its place in a statement allows."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from zhdsl.errors import ZhError
from zhdsl.runtime import limits
from zhdsl.syntax import ir
from zhdsl.syntax.names.scope import Scope, is_slow_coordinate, nearest
from zhdsl.syntax.vocabulary import FUNCTIONS, SEQUENCES

_DECLARE = "declare it with `parameters`"
_INSTEAD = {
    **dict.fromkeys(("subs", "eval", "substitute", "replaceall"), "substitute using `with`, as in `f[1].R with R = 2`"),
    **dict.fromkeys(("asin", "arcsin"), "write `atan(x/sqrt(1 - x^2))`; or `a*sin(x)`, if that is meant"),
    **dict.fromkeys(("acos", "arccos"), "write `pi/2 - atan(x/sqrt(1 - x^2))`; or `a*cos(x)`, if that is meant"),
    "cot": "write `cos(x)/sin(x)`",
    "sec": "write `1/cos(x)`",
}


def no_system() -> ZhError:
    return ZhError("there is no system yet", "start with `system NAME(parameters) { x' = ... }`")


class Place:
    """Checks the expressions at one place. Parameters and bound names may stand anywhere, and `also` may here."""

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
            case ir.Component(target=ir.Name(name=name)) if name not in self.scope.bindings and name != "_":
                hint = "a product needs `*`; components are for f[k] and its kin"
                self.check(node.target)
                raise ZhError(f"this has no component `{node.label}`", hint, node.span)
            case ir.Cases():
                hint = "use it within `system NAME { ... }`; elsewhere, write it with `heaviside`"
                raise ZhError("a value by cases belongs in a system's equations", hint, node.span)
            case ir.Substitution() if all(value.target.name[0] == "_" != value.target.name for value in node.values):
                # It is the call of a function, whose arguments have been given new symbols.
                self.also.update(value.target.name for value in node.values)
                inner = [node.target, *(value.value for value in node.values)]
            case ir.Substitution():
                check_distinct([value.target for value in node.values])
                anywhere(self.scope, [name for name in self.also if name[0] == "_"]).check_all(
                    [node.target, *(value.target for value in node.values)]
                )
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
            scope.check_declarable(node)
        if name == scope.time and scope.is_forced:
            raise ZhError(
                f"`{name}` is time, and cannot stand here", "only the system's equations may depend on it", node.span
            )
        if self.undeclared is not None:
            self.undeclared.setdefault(name, node)
            return
        if is_slow_coordinate(name) and name not in scope.unknowns:
            raise ZhError(
                f"there is no `{name}` in dimension {len(scope.variables)}",
                f"the unknowns are {', '.join(scope.unknowns)}",
                node.span,
            )
        if scope.is_declared(name) or name in scope.method_names or name in scope.unknowns:
            allowed = ", ".join(["parameters", *sorted(name for name in self.also if name != "pi" and name[0] != "_")])
            raise ZhError(f"`{name}` cannot stand here", f"here you may use numbers, {allowed}", node.span)
        if not self.introduces:
            raise scope.unknown(node, self.advice)
        self.new[name] = None

    def _call(self, node: ir.Call) -> Sequence[ir.Node]:
        name = node.function.name
        if (self.scope.is_declared(name) and name == node.function.span.text) or name not in FUNCTIONS:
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
            Place(self.scope, [*self.scope.names, *self.scope.unknowns, "t"], introduces=True).check(node.arguments[0])
            return node.arguments[1:]
        if name != "series":
            return node.arguments
        stem, length = node.arguments
        if not isinstance(stem, ir.Name):
            raise ZhError("`series` starts from a name", f"the form is `{FUNCTIONS[name].usage}`", stem.span)
        count = literal(length)
        for i in range(1, min(limits.ORDER if count is None else count, limits.ORDER) + 1):
            if self.introduces or count is not None:
                self._name(ir.Name(stem.span, f"{stem.name}{i}"))
        return (length,)

    def _not_a_function(self, head: ir.Name, argument: ir.Node, brackets: str) -> ZhError:
        name, inside = head.name, argument.span.text
        if name in SEQUENCES and not self.scope.is_declared(name) and self.undeclared is None:
            return ZhError(f"`{name}` takes square brackets", f"write `{name}[{inside[:40]}]`", head.span)
        if self.scope.is_declared(name) or name in self.also or name in self.scope.method_names:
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
        hint = (
            f"did you mean `{near}(...)`?" if near else f"define it first, as in `{name}(u) = u^2`; a product needs `*`"
        )
        return ZhError(f"unknown function `{name}{brackets[0]}...{brackets[1]}`", hint, head.span)


def anywhere(scope: Scope, also: Iterable[str] = ()) -> Place:
    """Returns the place of a bare expression, where every name of the problem may stand."""
    time = [scope.time] if scope.is_forced else []
    return Place(scope, [*scope.variables, *scope.coordinates, *scope.unknowns, *scope.method_names, *time, *also])


def literal(node: ir.Expression) -> int | None:
    return int(node.digits) if isinstance(node, ir.Number) and not node.exponent and len(node.digits) < 9 else None


def check_distinct(names: Sequence[ir.Name], check: Callable[[ir.Name], None] = lambda _: None) -> tuple[str, ...]:
    seen: dict[str, None] = {}
    for node in names:
        check(node)
        if node.name in seen:
            raise ZhError(f"`{node.name}` is given twice", "keep one of the two", node.span)
        seen[node.name] = None
    return tuple(seen)
