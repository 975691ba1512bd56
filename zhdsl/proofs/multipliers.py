"""Where the multipliers of a fixed point lie, given an enclosure of the return map's Jacobian.

>>> [round(float(modulus.mid()), 6) for modulus in moduli(arb_mat([[-0.5, 7], [0, 1]]), arb(1))]
[0.5, 2.0]
"""

from flint import acb, acb_mat, arb, arb_mat

from zhdsl.algebra.arithmetic.balls import identity
from zhdsl.cycles.stability import UNDECIDED
from zhdsl.cycles.verdicts import stability_of_balls


def stability(slope: arb_mat, factor: arb, direction: int) -> str:
    """Return the stability of a fixed point whose Jacobian is I + factor * slope, with factor > 0.

    `direction` is that of time. Cayley's transform takes the unit disc to the left half-plane, where the Routh-Hurwitz
    criterion applies.
    """
    try:
        transformed = slope * (identity(slope.nrows()) * 2 + slope * factor).inv() * direction
    except ZeroDivisionError:
        return UNDECIDED
    return stability_of_balls(transformed.tolist()) or UNDECIDED


def moduli(slope: arb_mat, factor: arb) -> list[arb]:
    """Return balls that hold the moduli of the eigenvalues of I + factor * slope, from the least to the greatest."""
    matrices = [acb_mat(slope)]
    try:
        # In a basis of approximate eigenvectors the matrix is nearly diagonal, so Gershgorin's discs are small.
        vectors = acb_mat(slope.mid()).eig(right=True, algorithm="approx")[1].mid()
        matrices.append(vectors.inv() * matrices[0] * vectors)
    except (ZeroDivisionError, ValueError):
        # A multiple eigenvalue may have no such basis.
        pass
    found = (_by_gershgorin(matrix, factor) for matrix in matrices)
    return min(found, key=lambda balls: sum(float(ball.rad()) for ball in balls))


def _by_gershgorin(matrix: acb_mat, factor: arb) -> list[arb]:
    """Each disc lies in a ring around 0, and k rings that are apart from the others hold k eigenvalues."""
    rings = []
    for i, row in enumerate(matrix.tolist()):
        radius = sum((abs(entry * factor) for j, entry in enumerate(row) if j != i), arb(0))
        rings.append(abs(acb(1) + row[i] * factor) + radius * arb(0, 1))
    groups: list[list[arb]] = []
    for ring in sorted(rings, key=arb.lower):
        if groups and ring.overlaps(groups[-1][0]):
            groups[-1] = [groups[-1][0].union(ring)] * (len(groups[-1]) + 1)
        else:
            groups.append([ring])
    return [ring for group in groups for ring in group]
