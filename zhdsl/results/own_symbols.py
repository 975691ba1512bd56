"""Results in the caller's own SymPy symbols. To SymPy, a symbol with assumptions is another symbol."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

import sympy as sp


def with_symbols(value: Any, symbols: Mapping[sp.Symbol, sp.Symbol]) -> Any:
    if not symbols:
        return value
    if isinstance(value, sp.Basic):
        return _replaced(value, symbols)
    if isinstance(value, Mapping):
        return {key: with_symbols(item, symbols) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(with_symbols(item, symbols) for item in value)
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **{f.name: with_symbols(getattr(value, f.name), symbols) for f in fields(value)})
    return value


def _replaced(node: sp.Basic, symbols: Mapping[sp.Symbol, sp.Symbol]) -> sp.Basic:
    if node.is_Atom or isinstance(node, sp.CRootOf):
        return symbols.get(node, node)
    arguments = [_replaced(argument, symbols) for argument in node.args]
    # SymPy would answer `a > 0` for a positive symbol, and multiply a number into a sum.
    if isinstance(node, sp.Rel) or (
        node.is_Mul and len(arguments) == 2 and arguments[0].is_Number and arguments[1].is_Add
    ):
        return node.func(*arguments, evaluate=False)
    return node.func(*arguments)
