"""The linear parts of the Lyapunov quantities in the directions of a family, modulo a prime.

The recurrence of `recurrence.py` is differentiated: the change of H obeys the same recurrence, driven by the change of
the field times the gradient of H. It starts at degree 1, so a direction may move the equilibrium or change the trace,
and the row of order 0 is that of the trace. Up to adding earlier rows to later ones, which keeps every rank, the rows
are the gradients of the quantities, for as long as those vanish.

Modulo the prime, i is a residue like any other, and z and w are independent variables.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from zhdsl.algebra.classification.domain import Domain
from zhdsl.foci.focus import Terms
from zhdsl.foci.modular import ModularPoint, general_point
from zhdsl.runtime import progress

Residues: TypeAlias = NDArray[np.int64]
Term = tuple[bool, int, int]
"""This stands for z^a w^b in the equation of z, or in that of w if the flag is set."""
# A sum of this many products of residues stays within a 64-bit integer.
_SAFE_SUM = 2000


def _residues(terms: Terms, point: ModularPoint) -> dict[Term, int]:
    """Return the coefficients of z'/i and of w'/i."""
    unit, found = point.imaginary_unit, {}
    for (a, b), parts in terms.items():
        real, imaginary = map(point, parts)
        found[False, a, b] = (real + unit * imaginary) % point.prime
        found[True, b, a] = -(real - unit * imaginary) % point.prime
    return found


def _add_term(total: Residues, source: Residues, term: Term, coefficient: int, prime: int) -> None:
    """Add a term of the field times the derivative of the forms `source`, whose row j is for z^j."""
    is_in_w, a, _ = term
    degree = len(source) - 1
    weights = np.arange(degree, 0, -1) if is_in_w else np.arange(1, degree + 1)
    total[a : a + degree] += (weights * coefficient % prime)[:, None] * (source[:-1] if is_in_w else source[1:])


def gradients(base: Terms, directions: Sequence[Terms], domain: Domain) -> tuple[Iterator[Residues], int]:
    """Return the rows for L_0, L_1, ..., with an entry for each direction, and the prime."""
    values = [part for terms in (base, *directions) for parts in terms.values() for part in parts]
    point = general_point(domain, values)
    changes = [_residues(terms, point) for terms in directions]
    # Each direction is a sum of monomials, and for a monomial the driving term is a mere copy of the gradient of H.
    monomials = sorted({term for change in changes for term in change})
    shares = np.array([[change.get(term, 0) for change in changes] for term in monomials], dtype=np.int64)
    shares = shares.reshape(len(monomials), len(changes))
    rows = _by_monomial(_residues(base, point), monomials, point.prime)
    return ((row[:, None] * shares % point.prime).sum(axis=0) % point.prime for row in rows), point.prime


def _by_monomial(field: dict[Term, int], monomials: Sequence[Term], prime: int) -> Iterator[Residues]:
    # For each degree, the last column holds the terms of H, and the others hold those of its changes.
    forms: dict[int, Residues] = {}
    memory = max(a + b for _, a, b in (*field, *monomials, (False, 1, 1)))
    ahead = {2: np.array([[0], [1], [0]])}
    inverses = [0]
    for degree in count(1):
        inverses += [pow(m, -1, prime) for m in range(len(inverses), degree + 2)]
        # A constant term lowers the degree, so H itself is kept one degree ahead of its changes.
        if degree > 1:
            ahead[degree + 1] = _divided(_inflow(field, ahead, degree + 1, 1, prime), inverses, prime)
        inflow = _inflow(field, forms, degree, len(monomials), prime)
        for column, term in enumerate(monomials):
            if (source := ahead.get(degree + 1 - term[1] - term[2])) is not None:
                _add_term(inflow[:, column : column + 1], source, term, 1, prime)
        inflow %= prime
        if degree % 2 == 0:
            progress.report(f"linear part of Lyapunov quantity {degree // 2 - 1}")
            yield inflow[degree // 2].copy()
        forms[degree] = _divided(inflow, inverses, prime)
        forms.pop(degree - memory, None)


def _inflow(field: dict[Term, int], forms: dict[int, Residues], degree: int, width: int, prime: int) -> Residues:
    total = np.zeros((degree + 1, width), dtype=np.int64)
    for i, (term, coefficient) in enumerate(field.items(), 1):
        if (source := forms.get(degree + 1 - term[1] - term[2])) is not None:
            _add_term(total, source, term, coefficient, prime)
        if i % _SAFE_SUM == 0:
            total %= prime
    return total % prime


def _divided(inflow: Residues, inverses: list[int], prime: int) -> Residues:
    """Return the forms that the rotation takes to minus `inflow`, but for the power of z w."""
    gaps = range(len(inflow) - 1, -len(inflow), -2)
    return inflow * np.array([inverses[gap] if gap >= 0 else -inverses[-gap] for gap in gaps])[:, None] % prime


class Span:
    """This is the space that some rows span modulo a prime, kept in echelon form."""

    def __init__(self, prime: int) -> None:
        self.prime = prime
        self.pivots: dict[int, Residues] = {}

    def extends(self, row: Residues) -> bool:
        """Add the row, and return whether it is independent of those before it."""
        for column, pivot in self.pivots.items():
            row = (row - row[column] * pivot) % self.prime
        if not row.any():
            return False
        column = int(np.flatnonzero(row)[0])
        self.pivots[column] = row * pow(int(row[column]), -1, self.prime) % self.prime
        return True
