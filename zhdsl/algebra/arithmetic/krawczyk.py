"""Krawczyk's test that a box holds exactly one zero of a function (Krawczyk, 1969; Rump, 1983).

It works on real and on complex balls, at the precision of its caller.

>>> slope = arb_mat([[arb(2.83, 0.03)]])
>>> krawczyk([arb(0, 0.01)], [arb(1.41) ** 2 - 2], slope) is not None
True
"""

from collections.abc import Sequence
from typing import Any

from flint import arb, arb_mat

from zhdsl.algebra.arithmetic.balls import identity

BallMatrix = Any
"""This is an `arb_mat` or an `acb_mat`."""


def approximate_inverse(matrix: BallMatrix) -> BallMatrix:
    """Return a matrix of exact numbers near the inverse. Raise ZeroDivisionError if the middle may be singular."""
    return matrix.mid().inv().mid()


def krawczyk(offsets: Sequence[Any], values: Sequence[Any], slope: BallMatrix) -> list[Any] | None:
    """Return narrower offsets from a centre if the box holds exactly one zero, which is then simple; otherwise None.

    `values` are those of the function at the centre, and `slope` is its Jacobian on the box.
    """
    try:
        inverse = approximate_inverse(slope)
    except ZeroDivisionError:
        return None
    column = type(slope)
    moved = (column(identity(len(offsets))) - inverse * slope) * column([[x] for x in offsets])
    image = (moved - inverse * column([[value] for value in values])).entries()
    return image if all(box.contains_interior(x) for box, x in zip(offsets, image, strict=True)) else None


def is_contraction(inverse: arb_mat, slope: arb_mat, radii: Sequence[arb]) -> bool:
    """Return whether z - inverse * g(z) contracts, in the maximum norm with these weights. `slope` is that of g."""
    rows = (identity(len(radii)) - inverse * slope).tolist()
    return all(
        sum(abs(entry) * r for entry, r in zip(row, radii, strict=True)) < own
        for row, own in zip(rows, radii, strict=True)
    )
