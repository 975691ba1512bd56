"""The derivative along the rotation (u, v)' = (-v, u), and its inverse, on polynomials and vector fields.

It keeps the degree, so on each degree it is a small rational matrix, with eigenvalues +-i m. The mean over the angle is
the projector onto its kernel, and integration is its inverse on the rest. No trigonometry is needed.

>>> from zhdsl.algebra.arithmetic.polynomial import Ring
>>> ring = Ring.of("uv")
>>> u, v = ring.variable("u").raw, ring.variable("v").raw
>>> rotation = Rotation(u, v)
>>> rotation.apply(0, [rotation.split(u**2)])
[1/2*u^2 + 1/2*v^2]
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from flint import fmpq, fmpq_mat, fmpq_mpoly

from zhdsl.algebra.arithmetic.polynomial import balanced_sum, split_raw

Components = list[fmpq_mpoly]
Halves = list[Components]
"""A field as the sum of one that the mirror v -> -v keeps and one that it reverses."""
EVEN, ODD = 0, 1
Parts = dict[tuple[int, int], fmpq_mpoly]
"""A polynomial's coefficients by monomial u^a v^b."""


@cache
def _derivation(degree: int, planar: bool) -> fmpq_mat:
    """Return the matrix of d/dtheta on forms of one degree, in the basis u^(degree - b) v^b.

    For a pair of forms it is the Lie bracket with the rotation.
    """
    size = degree + 1
    matrix = fmpq_mat(size * (1 + planar), size * (1 + planar))
    for offset in range(0, matrix.nrows(), size):
        for b in range(degree):
            matrix[offset + b + 1, offset + b] = b - degree
            matrix[offset + b, offset + b + 1] = b + 1
    for b in range(size if planar else 0):
        matrix[b, size + b] = 1
        matrix[size + b, b] = -1
    return matrix


@cache
def _mode_projector(degree: int, planar: bool, mode: int) -> fmpq_mat:
    """Return the projector onto the terms that turn with frequency `mode`, where the derivation squares to -mode^2."""
    derivation = _derivation(degree, planar)
    size = derivation.nrows()
    unit = fmpq_mat(size, size, [int(i == j) for i in range(size) for j in range(size)])
    modes = range((degree + planar) % 2, degree + planar + 1, 2)
    projector = unit * int(mode in modes)
    square = derivation * derivation
    for other in modes:
        if other != mode:
            projector = projector * (square + unit * other**2) * fmpq(1, other**2 - mode**2)
    return projector


@cache
def _inverse(degree: int, planar: bool) -> fmpq_mat:
    """Return the matrix that inverts the derivation off its kernel, and is zero on it."""
    mean = _mode_projector(degree, planar, 0)
    return (_derivation(degree, planar) + mean).inv() - mean


class Rotation:
    """Linear operators of the rotation, on the polynomials of one FLINT ring. Fields list u, v and then the rest."""

    def __init__(self, u: fmpq_mpoly, v: fmpq_mpoly) -> None:
        self.u = u
        self.v = v
        self.zero = u * 0
        self._places = [u.degrees().index(1), v.degrees().index(1)]
        self._images: dict[tuple[int | None, int, bool, bool], list[list[fmpq_mpoly]]] = {}

    def split(self, poly: fmpq_mpoly) -> Parts:
        degrees = poly.degrees()
        in_u, in_v = (int(degrees[place]) for place in self._places)
        return {
            (a, b): part
            for a, slab in split_raw(poly, self.u, in_u).items()
            for b, part in split_raw(slab, self.v, in_v).items()
        }

    def images(self, mode: int | None, degree: int, planar: bool, on_section: bool) -> list[list[fmpq_mpoly]]:
        """Return the image of each basis element under a mode's projector, or for None under the inverse."""
        key = mode, degree, planar, on_section
        if key not in self._images:
            matrix = _inverse(degree, planar) if mode is None else _mode_projector(degree, planar, mode)
            basis = [self.u ** (degree - b) * self.v**b for b in range(1 if on_section else degree + 1)]
            self._images[key] = [
                [
                    sum((m * column[start + b] for b, m in enumerate(basis) if column[start + b]), self.zero)
                    for start in range(0, len(column), degree + 1)
                ]
                for column in matrix.transpose().tolist()
            ]
        return self._images[key]

    def apply(self, mode: int | None, components: Sequence[Parts], on_section: bool = False) -> Components:
        """Apply the operator to one polynomial, or to the (u, v) components of a field.

        With `on_section`, the result is taken at v = 0.
        """
        terms: list[list[fmpq_mpoly]] = [[self.zero] for _ in components]
        for i, parts in enumerate(components):
            for (a, b), part in parts.items():
                images = self.images(mode, a + b, len(components) == 2, on_section)[i * (a + b + 1) + b]
                for target, image in zip(terms, images, strict=True):
                    if not image.is_zero():
                        target.append(part * image)
        return [balanced_sum(target) for target in terms]

    def _on_field(self, mode: int | None, field: Components, on_section: bool) -> Components:
        groups = [field[:2], *([component] for component in field[2:])]
        return [c for group in groups for c in self.apply(mode, list(map(self.split, group)), on_section)]

    def mean(self, field: Components, on_section: bool = False) -> Components:
        """Return the part of the field that commutes with the rotation."""
        return self._on_field(0, field, on_section)

    def integral(self, field: Components, on_section: bool = False) -> Components:
        """The field of mean 0 whose bracket with the rotation is the rest of `field`."""
        return self._on_field(None, field, on_section)

    def halves(self, field: Components) -> Halves:
        found: Halves = [[], []]
        for i, component in enumerate(field):
            parts = split_raw(component, self.v, int(component.degrees()[self._places[1]]))
            for parity, half in enumerate(found):
                terms = (part * self.v**b for b, part in parts.items() if (b + (i == 1)) % 2 == parity)
                half.append(balanced_sum([self.zero, *terms]))
        return found
