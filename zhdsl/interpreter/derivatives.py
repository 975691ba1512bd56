"""Equations with derivatives on either side, solved for the highest ones."""

from collections.abc import Sequence

import sympy as sp

from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.errors import Span, ZhError
from zhdsl.interpreter.values import exact


def solve_for_derivatives(
    sides: Sequence[tuple[sp.Expr, sp.Expr]], highest: Sequence[str], places: Sequence[Span]
) -> dict[str, sp.Expr]:
    """Returns each highest derivative, found by Gaussian elimination. The equations must be linear in them.

    >>> x, a, acceleration = sp.symbols("x a x''")
    >>> solve_for_derivatives([(a * acceleration + x, sp.S.Zero)], ["x''"], [None])
    {"x''": -x/a}
    """
    unknowns = [sp.Symbol(name) for name in highest]
    lefts, rights = zip(*sides, strict=True)
    if set(lefts) == set(unknowns) and all(right.free_symbols.isdisjoint(unknowns) for right in rights):
        return {left.name: right for left, right in sides}
    rows = [_row(left, right, unknowns, place) for (left, right), place in zip(sides, places, strict=True)]
    solved: list[list[sp.Expr]] = []
    for column, name in enumerate(highest):
        candidates = [row for row in rows if exact(row[column])]
        if not candidates:
            raise ZhError(f"the equations do not determine {name}", "check that no equation follows from the others")
        pivot = min(candidates, key=lambda row: (not row[column].is_number, sp.count_ops(row[column])))
        rows.remove(pivot)
        for row in (*rows, *solved):
            if row[column] != 0:
                multiple = row[column] / pivot[column]
                row[:] = [_tidy(entry - multiple * other) for entry, other in zip(row, pivot, strict=True)]
        solved.append(pivot)
    return {
        name: _tidy(row[-1] / row[i], len(sides) > 1) for i, (name, row) in enumerate(zip(highest, solved, strict=True))
    }


def _row(left: sp.Expr, right: sp.Expr, unknowns: list[sp.Symbol], place: Span) -> list[sp.Expr]:
    """Returns the coefficient of each unknown, followed by the right-hand side."""
    coefficients = []
    for unknown in unknowns:
        coefficient = sp.Add(*(term.diff(unknown) for term in sp.Add.make_args(left - right) if term.has(unknown)))
        if coefficient.has(*unknowns):
            message = f"this equation is not linear in its highest derivative, {unknown.name}"
            raise ZhError(message, f"solve it for {unknown.name}, choosing the branch that you mean", place)
        coefficients.append(coefficient)
    return [*coefficients, (right - left).xreplace(dict.fromkeys(unknowns, sp.S.Zero))]


def _tidy(value: sp.Expr, is_combined: bool = True) -> sp.Expr:
    """Returns the value in lowest terms, so that elimination leaves no pole that cancels."""
    has_pole = any(power.exp.is_negative and power.free_symbols for power in value.atoms(sp.Pow))
    return to_sympy(exact(value)) if is_combined and has_pole else value
