"""Small matrices, as lists of rows, over any commutative ring or over a field of rational functions."""

from collections.abc import Callable, Sequence
from functools import reduce as fold
from operator import add
from typing import Any

from zhdsl.algebra.arithmetic.fraction import Frac

Matrix = list[list[Frac]]
Reduce = Callable[[Frac], Frac]


def dot(left: Sequence[Any], right: Sequence[Any]) -> Any:
    return fold(add, (a * b for a, b in zip(left, right, strict=True)))


def apply(matrix: Sequence[Sequence[Any]], vector: Sequence[Any]) -> list[Any]:
    return [dot(row, vector) for row in matrix]


def transpose(matrix: Sequence[Sequence[Any]]) -> list[list[Any]]:
    return [list(column) for column in zip(*matrix, strict=True)]


def multiply(left: Sequence[Sequence[Any]], right: Sequence[Sequence[Any]]) -> list[list[Any]]:
    columns = transpose(right)
    return [apply(columns, row) for row in left]


def identity(size: int) -> Matrix:
    return [[Frac.of(int(i == j)) for j in range(size)] for i in range(size)]


def mapped(function: Callable[[Any], Any], matrix: Sequence[Sequence[Any]]) -> list[list[Any]]:
    return [[function(entry) for entry in row] for row in matrix]


def jacobian(functions: Sequence[Any], names: Sequence[str]) -> list[list[Any]]:
    return [[function.derivative(name) for name in names] for function in functions]


def characteristic(matrix: Sequence[Sequence[Any]]) -> list[Any]:
    """Return [1, c1, ..., cn] with det(x I - matrix) = x^n + c1 x^(n-1) + ... + cn, by Berkowitz's method (1984).

    It never divides, so it serves for polynomials, series and balls alike.

    >>> characteristic([[1, 2], [3, 4]])
    [1, -5, -2]
    """
    one = matrix[0][0] * 0 + 1
    coefficients = [one]
    for size, row in enumerate(matrix):
        block = [line[:size] for line in matrix[:size]]
        column = [line[size] for line in matrix[:size]]
        toeplitz = [one, -row[size]]
        for step in range(size):
            column = apply(block, column) if step else column
            toeplitz.append(-dot(row[:size], column))
        coefficients = [
            fold(add, (toeplitz[i - j] * c for j, c in enumerate(coefficients[: i + 1]))) for i in range(size + 2)
        ]
    return coefficients


def determinant(matrix: Sequence[Sequence[Any]]) -> Any:
    last = characteristic(matrix)[-1]
    return -last if len(matrix) % 2 else last


def leading_minors(matrix: Sequence[Sequence[Any]]) -> list[Any]:
    return [determinant([row[:size] for row in matrix[:size]]) for size in range(1, len(matrix) + 1)]


def polynomial_of(matrix: Matrix, coefficients: Sequence[Frac], reduce: Reduce) -> Matrix:
    """Return the polynomial with these coefficients, highest first, evaluated at `matrix`."""
    result = mapped(lambda entry: entry * 0, matrix)
    for coefficient in coefficients:
        result = multiply(result, matrix)
        for i, row in enumerate(result):
            row[i] += coefficient
        result = mapped(reduce, result)
    return result


def _eliminate(rows: Matrix, width: int, reduce: Reduce, cost: Callable[[Frac], Any]) -> dict[int, list[Frac]]:
    """Run Gauss-Jordan elimination on the first `width` columns, and return the reduced rows by their pivot column.

    The cheapest pivot is taken first.
    """
    pending = mapped(reduce, rows)
    done: dict[int, list[Frac]] = {}
    while choices := [(cost(row[j]), -j, i) for i, row in enumerate(pending) for j in range(width) if row[j]]:
        _, negated, i = min(choices)
        column = -negated
        row = pending.pop(i)
        scale = reduce(Frac.of(1) / row[column])
        row = [reduce(entry * scale) if entry else entry for entry in row]
        for other in (*pending, *done.values()):
            if factor := other[column]:
                other[:] = [reduce(a - factor * b) if b else a for a, b in zip(other, row, strict=True)]
        done[column] = row
    return done


def _size(entry: Frac) -> tuple[bool, int]:
    return not entry.is_constant, len(entry)


def kernel(matrix: Matrix, reduce: Reduce, cost: Callable[[Frac], Any] = _size) -> Matrix:
    """Return a basis of the null space. Each vector has an entry 1, as early as the cheapest pivots allow."""
    width = len(matrix[0])
    pivots = _eliminate(matrix, width, reduce, cost)
    return [
        [-pivots[j][free] if j in pivots else Frac.of(int(j == free)) for j in range(width)]
        for free in range(width)
        if free not in pivots
    ]


def inverse(matrix: Matrix, reduce: Reduce) -> Matrix:
    """Return the inverse of a square matrix, or raise ZeroDivisionError if it is singular."""
    size = len(matrix)
    pivots = _eliminate([row + unit for row, unit in zip(matrix, identity(size), strict=True)], size, reduce, _size)
    if len(pivots) < size:
        raise ZeroDivisionError
    return [pivots[j][size:] for j in range(size)]
