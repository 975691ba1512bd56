"""The values of expressions: SymPy objects, rational functions that stay on FLINT, and lists of values."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import sympy as sp

from zhdsl import results
from zhdsl.algebra.arithmetic.conversion import from_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import name_order
from zhdsl.algebra.notation import text
from zhdsl.errors import ZhError
from zhdsl.interpreter.sizes import check_expansion


class Vector(tuple[Any, ...]):
    """This is the language's list. The components of f[k] and its kin have the unknowns as `labels`."""

    labels: tuple[str, ...]
    caption: str

    def __new__(cls, items: Iterable[Any], labels: Iterable[str] = (), caption: str = "") -> Vector:
        vector = super().__new__(cls, items)
        vector.labels = tuple(labels)
        vector.caption = caption
        return vector


def each(function: Callable[[Any], Any], value: Any) -> Any:
    """Applies `function` to every entry of a list, however deep, or to a single value."""
    if isinstance(value, Vector):
        return Vector((each(function, item) for item in value), value.labels)
    return function(value)


def nested(value: Any) -> Any:
    return Vector(map(nested, value)) if isinstance(value, list | tuple) else value


def _brief(value: Any) -> str:
    shown = text(value)
    return shown if len(shown) <= 50 else shown[:47] + "..."


def scalar(value: Any) -> sp.Expr:
    if isinstance(value, Frac):
        return to_sympy(value)
    if not isinstance(value, sp.Expr):
        hint = "pick one entry, as in `f[1].R` or `v[1]`" if isinstance(value, Vector) else "leave out the comparison"
        raise ZhError(f"expected a single expression, not {_brief(value)}", hint)
    return value


def exact(value: Any) -> Frac:
    return value if isinstance(value, Frac) else from_sympy(check_expansion(scalar(value)))


def whole(value: Any, what: str, least: int, most: int) -> int:
    number = scalar(value)
    if not number.is_Integer:
        raise ZhError(f"{what} must be a whole number, not {_brief(number)}", f"choose it from {least:,} to {most:,}")
    if not least <= number <= most:
        raise ZhError(f"{what} {_brief(number)} is past the limit", f"choose it from {least:,} to {most:,}")
    return int(number)


def symbol(value: Any) -> sp.Symbol:
    if not isinstance(value, sp.Symbol):
        raise ZhError(f"expected the name of a variable, not {_brief(value)}", "give a name such as R or x")
    return value


def vector(value: Any) -> Vector:
    return value if isinstance(value, Vector) else Vector([value])


def variables_in(items: Vector, given: Any) -> list[sp.Symbol]:
    """Returns the variables that are given, or else the list's own unknowns, or else all that occur."""
    if given is not None:
        return [symbol(item) for item in vector(given)]
    if items.labels:
        return [sp.Symbol(label) for label in items.labels]
    return sorted(set().union(*(scalar(item).free_symbols for item in items)), key=lambda s: name_order(s.name))


def square_matrix(value: Any) -> list[list[Any]]:
    if (
        not isinstance(value, Vector)
        or not value
        or not all(isinstance(r, Vector) and len(r) == len(value) for r in value)
    ):
        raise ZhError(f"expected a square matrix, not {_brief(value)}", "write it as a list of rows: [[1, 2], [3, 4]]")
    return [list(row) for row in value]


def value_of(result: results.Result) -> Any:
    """Returns the value that `_` has after `result`."""
    match result:
        case results.Value():
            return result.content
        case results.Count():
            return sp.Integer(result.count)
        case results.Bound():
            return sp.Integer(result.bound)
        case results.Classification():
            return Vector(sp.Integer(case.count) for case in result.cases)
        case results.Maximum():
            return Vector(sp.Integer(row.reached) for row in result.orders)
        case results.Samples():
            return sp.Integer(len(result.samples))
        case results.Verification() | results.FoundCycles():
            return sp.Integer(sum(cycle.status == "confirmed" for cycle in result.cycles))
        case results.Cycles() | results.Expansion():
            return sp.Integer(len(result.cycles))
        case results.Proof():
            return sp.Integer(sum(cycle.status == "proved" for cycle in result.cycles))
        case results.Hopf():
            return sp.Integer(len(result.points))
        case results.Tori():
            return sp.Integer(len(result.tori))
        case results.TorusVerification():
            return sp.Integer(sum(torus.status == "confirmed" for torus in result.tori))
        case results.Analysis():
            return Vector(sp.Integer(finding.cycles) for finding in result.findings)
        case results.Equilibrium():
            return sp.Integer(result.order or 0)
        case results.Centres():
            return sp.Integer(len(result.components))
        case results.Cyclicity():
            return sp.Integer(result.reached)
        case results.Branches() | results.Continuation():
            return sp.Integer(len(result.branches))
    assert isinstance(result, results.Points)
    return sp.Integer(len(result.families))
