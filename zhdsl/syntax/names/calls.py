"""The user's own functions and helpers. Each use is replaced by the body, read with the arguments in their places."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence

from zhdsl.errors import Span, ZhError
from zhdsl.runtime import limits
from zhdsl.syntax import ir
from zhdsl.syntax.names.scope import Scope
from zhdsl.syntax.names.sums import Summation
from zhdsl.syntax.pasted.transcript import too_deep
from zhdsl.words.sentences import counted

_MOST_NODES = 200_000
"""Definitions that use one another twice grow exponentially. This many nodes are still read in a few seconds."""
_DEEPEST = limits.NESTING // 5
"""Each level of calls may hold brackets of its own, and all of them share Python's stack."""


class Calls:
    def __init__(self, scope: Scope, sums: Summation, read: Callable[[ir.Expression], ir.Expression]) -> None:
        self.scope, self._sums, self._read = scope, sums, read
        self.arguments: Mapping[str, ir.Expression] = {}
        """The value of each argument of the function whose body is being read."""
        self.used: set[str] = set()
        self._entered: list[str] = []
        self._nodes = 0
        self._helpers: dict[int, tuple[ir.Group, str]] = {}
        self._helper_names: dict[str, frozenset[str]] = {}

    def is_function(self, name: str) -> bool:
        """Says whether the name, perhaps with primes, is that of a function with arguments."""
        definition = self.scope.functions.get(name.rstrip("'"))
        return bool(definition and definition.arguments) and name not in self.arguments

    def stands_for_value(self, name: str) -> bool:
        return name in self.arguments or (name in self.scope.functions and not self.is_function(name))

    def value_of(self, name: ir.Name) -> ir.Group | None:
        """Returns what an argument, a helper, or a function without its arguments stands for; otherwise None."""
        if name.name in self.arguments:
            return self._counted(self.arguments[name.name], name.span)
        if name.name[-1] == "'" and name.name.rstrip("'") in self.arguments:
            hint = "make it an argument of its own, as in `h(u, u') = ...`"
            raise ZhError(f"`{name.name}` is the derivative of a function's argument", hint, name.span)
        if (definition := self.scope.functions.get(name.name)) is None:
            return None
        own = [argument.name for argument in definition.arguments]
        if not set(own) <= {*self.scope.variables, self.scope.time}:
            hint = f"give its arguments, as in `{name.name}({', '.join(own)})`"
            raise ZhError(f"`{name.name}` is a function", hint, name.span)
        value = self.applied(name, [self._read(ir.Name(name.span, argument)) for argument in own], name.span)
        if not own:
            self._helpers[id(value)] = value, name.name
            self._helper_names[name.name] = frozenset(inner.name for inner in ir.names_in(value))
        return value

    def helper_in(self, node: ir.Expression) -> str | None:
        """Returns the name of the helper whose value this node is."""
        return self._helpers.get(id(node), (None, None))[1]

    def names_in(self, name: str) -> frozenset[str]:
        """Returns the symbols in the value of a bound name or a helper."""
        if name in self.scope.bindings and name in self.scope.values:
            return self.scope.values[name].names
        return self._helper_names.get(name, frozenset())

    def applied(self, head: ir.Name, values: Sequence[ir.Expression], span: Span) -> ir.Group:
        """Returns the value of a function, or of its derivative, at arguments that have been read."""
        name, order = head.name.rstrip("'"), head.name.count("'")
        definition = self.scope.functions[name]
        own = [argument.name for argument in definition.arguments]
        if len(values) != len(own) or (order and len(own) != 1):
            message = f"`{name}` has {counted(len(own), 'argument')}" + (", so a prime is not clear" if order else "")
            raise ZhError(message, f"the form is `{name}({', '.join(own)})`", span)
        if order and _has_dot(head) and not (isinstance(values[0], ir.Name) and self.scope.is_time(values[0].name)):
            message = f"a dot over `{name}` may be the derivative by its argument, or that by the time"
            raise ZhError(message, f"write `{name}'(u)` for the first, and `{name}'(u)*u'` for the second", span)
        body = self._sums.body_of(definition, values)
        if not order and not _is_symbolic(body):
            return self._counted(self._body(name, body, dict(zip(own, values, strict=True))), span)
        # A derivative is taken by a new symbol, which then gets the value of the argument.
        symbols = [ir.Name(span, f"_{argument}_{len(self._entered)}".replace("'", "_")) for argument in own]
        value = self._body(name, body, dict(zip(own, symbols, strict=True)))
        if order:
            value = ir.Call(span, ir.Name(span, "diff"), (value, *symbols * order))
        pairs = zip(symbols, values, strict=True)
        given = tuple(ir.Assignment(span, symbol, argument) for symbol, argument in pairs)
        return self._counted(ir.Substitution(span, value, given) if given else value, span)

    def _body(self, name: str, body: ir.Expression, arguments: Mapping[str, ir.Expression]) -> ir.Expression:
        target = self.scope.functions[name].target
        if name in self._entered:
            raise ZhError(f"`{name}` is defined through itself", "give one of the two another name", target.span)
        if len(self._entered) == _DEEPEST:
            raise too_deep(target.span)
        self.used.add(name)
        changed = {key: value for key, value in arguments.items() if getattr(value, "name", None) != key}
        outer, self.arguments = self.arguments, changed
        self._entered.append(name)
        try:
            value = self._read(body)
        finally:
            self.arguments = outer
            self._entered.pop()
        for inner in ir.names_in(body):
            if inner.name not in arguments and (hidden := self.names_in(inner.name).intersection(changed)):
                message = f"`{inner.name}` holds {min(hidden)}, which may or may not be the argument of `{name}`"
                hint = f"make it a function too, as in `{inner.name}({min(hidden)}) = ...`, or rename the argument"
                raise ZhError(message, hint, inner.span)
        return value

    def _counted(self, value: ir.Expression, span: Span) -> ir.Group:
        self._nodes += sum(1 for _ in ir.descendants(value))
        if self._nodes > _MOST_NODES:
            hint = "bind the inner parts before the system, with `name = ...`"
            raise ZhError("written out, these definitions are past the limit on size", hint, span)
        return ir.Group(span, value, is_visible=False)


def _has_dot(name: ir.Name) -> bool:
    return re.search(r"\\d+ot|[\u0307\u0308]", unicodedata.normalize("NFKD", name.span.text)) is not None


def _is_symbolic(body: ir.Expression) -> bool:
    """Says whether the body needs a name to be a symbol, as `diff` and `with` do."""
    for node in ir.descendants(body):
        name = node.function.name if isinstance(node, ir.Call) else ""
        if isinstance(node, ir.Substitution) or name in ("diff", "collect", "solve", "jacobian"):
            return True
    return False
