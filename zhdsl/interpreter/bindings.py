"""The values of bound names, and the scope in which they are kept from one statement to the next."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import Auxiliary, symbols_inside
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.interpreter.renaming import renamed
from zhdsl.interpreter.sizes import check_stored
from zhdsl.interpreter.state import Context, State
from zhdsl.interpreter.values import each
from zhdsl.syntax.names.scope import Bound, Scope
from zhdsl.words.renaming import Renaming


def store(context: Context, name: str, value: Any) -> None:
    """Binds a name of the mathematics, and notes in the scope which symbols its value holds."""
    state, symbols = context.state, set[str]()

    def look_at(item: Any) -> None:
        if isinstance(item, sp.Basic):
            symbols.update(symbol.name for symbol in check_stored(item).free_symbols)
        elif isinstance(item, Frac):
            symbols.update(symbols_inside(item.variables), (v for v in item.variables if not isinstance(v, Auxiliary)))

    each(look_at, value)
    shown = state.renaming.outward
    bound = Bound(frozenset(map(shown, symbols)), int(value) if isinstance(value, sp.Integer) else None)
    scope = replace(state.scope, values={**state.scope.values, shown(name): bound})
    context.update(scope=scope, bindings={**state.bindings, name: value})


def enter_scope(context: Context, written: Scope) -> None:
    """Adopts the scope after a statement. Under a new renaming, stored values keep the names that were shown."""
    old, new = context.state.renaming, written.renaming
    if old != new:

        def change(name: str) -> str:
            return new.inward(old.outward(name))

        bindings = {change(name): renamed(value, change) for name, value in context.state.bindings.items()}
        context.update(renaming=new, bindings=bindings, last=renamed(context.state.last, change))
    scope = written.renamed(new.inward, Renaming()) if new else written
    context.update(scope=scope)
    if context.state.problem:
        context.update(problem=replace(context.problem, parameters=scope.parameters))


def hidden_inputs(state: State, scope: Scope) -> Iterator[str]:
    for name in sorted(state.inputs & state.written_scope.bindings):
        if scope.is_declared(name) and name not in scope.bindings:
            yield f"`{name}` is declared here, so the value that it was given in Python is not used."
