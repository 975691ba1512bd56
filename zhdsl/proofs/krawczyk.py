"""Two tests on balls: that a box holds exactly one zero, and where the multipliers lie.

>>> slope = arb_mat([[arb(2.83, 0.03)]])
>>> krawczyk([arb(0, 0.01)], [arb(1.41) ** 2 - 2], slope) is not None
True
"""

from collections.abc import Sequence

from flint import arb, arb_mat

from zhdsl.cycles.stability import UNDECIDED
from zhdsl.cycles.verdicts import stability_of_balls
from zhdsl.proofs.jets import NotProved


def _identity(size: int) -> arb_mat:
    return arb_mat([[int(i == j) for j in range(size)] for i in range(size)])


def approximate_inverse(matrix: arb_mat) -> arb_mat:
    try:
        return matrix.mid().inv().mid()
    except ZeroDivisionError:
        raise NotProved("the return map has a multiplier that cannot be told from 1") from None


def krawczyk(offsets: Sequence[arb], values: Sequence[arb], slope: arb_mat) -> list[arb] | None:
    """Narrower offsets from a centre, if the box holds exactly one zero (Krawczyk, 1969; Rump, 1983).

    `values` are the function's at the centre, and `slope` its Jacobian on the box.
    """
    inverse = approximate_inverse(slope)
    moved = (_identity(len(offsets)) - inverse * slope) * arb_mat([[x] for x in offsets])
    image = (moved - inverse * arb_mat([[value] for value in values])).entries()
    return image if all(map(arb.contains_interior, offsets, image)) else None


def is_contraction(inverse: arb_mat, slope: arb_mat, radii: Sequence[arb]) -> bool:
    """Whether z - inverse * g(z) contracts, in the maximum norm with these weights."""
    rows = (_identity(len(radii)) - inverse * slope).tolist()
    return all(
        sum(abs(entry) * r for entry, r in zip(row, radii, strict=True)) < own
        for row, own in zip(rows, radii, strict=True)
    )


def stability(slope: arb_mat, factor: arb, direction: int) -> str:
    """Of a fixed point whose Jacobian is I + factor * slope, with factor > 0; `direction` is that of time.

    Cayley's transform takes the unit disc to the left half-plane, where the Routh-Hurwitz criterion applies.
    """
    try:
        transformed = slope * (_identity(slope.nrows()) * 2 + slope * factor).inv() * direction
    except ZeroDivisionError:
        return UNDECIDED
    return stability_of_balls(transformed.tolist()) or UNDECIDED
