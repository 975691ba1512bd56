"""An equation between column vectors, as one equation for each row."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from zhdsl.errors import ZhError
from zhdsl.syntax import ir

Entries = Any
"""A single expression, a list of them for a vector, or a list of rows for a matrix."""


def by_rows(equation: ir.Equation) -> list[ir.Equation]:
    """Returns the equations for the rows of a vector equation that has been read, or else the equation itself."""
    left = _entries(equation.left)
    if not isinstance(left, list):
        return [equation]
    right = _entries(equation.right)
    if isinstance(right, ir.Number) and right.digits == "0":
        right = [right] * len(left)
    if len(_shape(left)) != 1 or _shape(left) != _shape(right):
        hint = "write both as columns with the same number of rows"
        raise ZhError("the two sides of this equation differ in shape", hint, equation.span)
    return [replace(equation, left=one, right=other) for one, other in zip(left, right, strict=True)]


def _shape(entries: Entries) -> tuple[int, ...]:
    return (len(entries), *_shape(entries[0])) if isinstance(entries, list) and entries else ()


def _entries(node: ir.Expression) -> Entries:
    match node:
        case ir.Items():
            rows = [_entries(item) for item in node.items]
            if len(set(map(_shape, rows))) != 1:
                raise ZhError("the rows of this matrix differ in length", "fill in each entry", node.span)
            return rows
        case ir.Power(base=ir.Items() as base, exponent=ir.Name(name="T")) if len(_shape(_entries(base))) == 1:
            return _entries(base)
        case ir.Negative():
            return _each(_entries(node.operand), lambda entry: ir.Negative(node.span, entry))
        case ir.Sum():
            return _sum(node, [_entries(term) for term in node.operands])
        case ir.Product():
            return _product(node)
    return node


def _each(entries: Entries, change: Any) -> Entries:
    return [_each(entry, change) for entry in entries] if isinstance(entries, list) else change(entries)


def _sum(node: ir.Sum, terms: list[Entries]) -> Entries:
    if len(set(map(_shape, terms))) > 1:
        raise ZhError("the terms of this sum differ in shape", "write each as a column of the same length", node.span)
    if not _shape(terms[0]):
        return replace(node, operands=tuple(terms))
    return [_sum(node, list(row)) for row in zip(*terms, strict=True)]


def _product(node: ir.Product) -> Entries:
    factors = list(zip(("*", *node.operators), map(_entries, node.operands), strict=True))
    arrays = [(operator, factor) for operator, factor in factors if isinstance(factor, list)]
    if not arrays:
        return node
    *matrices, (_, value) = arrays
    fits = all(operator == "*" for operator, _ in arrays)
    for _, matrix in reversed(matrices):
        fits = fits and len(_shape(matrix)) == 2 and _shape(matrix)[1:] == _shape(value)
        if fits:
            value = [_row_times_column(row, value, node) for row in matrix]
    if not fits:
        raise ZhError("this product of vectors cannot be formed", "only a matrix may multiply a column", node.span)
    scalars = [(operator, factor) for operator, factor in factors if not isinstance(factor, list)]
    operators, operands = tuple(operator for operator, _ in scalars), tuple(factor for _, factor in scalars)
    return _each(value, lambda entry: ir.Product(node.span, (entry, *operands), operators)) if scalars else value


def _row_times_column(row: list[ir.Expression], column: list[ir.Expression], node: ir.Node) -> ir.Expression:
    terms = tuple(ir.Product(node.span, pair, ("*",)) for pair in zip(row, column, strict=True))
    return ir.Sum(node.span, terms, ("+",) * (len(terms) - 1))
