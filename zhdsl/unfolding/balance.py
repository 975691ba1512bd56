"""The size of each small quantity near a limit, from a balance of the terms.

Give the amplitude the size eps^s, and the distance of each parameter from its limit the size eps^w. A term of degree d
in the variables then has the order (d - 1) s + the sum of its parameters' w. A term acts at its own order if it
survives averaging, and otherwise only in a product with others. Nothing may act before order 1, and every quantity is
to be as large as that allows. This is a linear programme, and at its optimum the leading effects all enter together.

In x'' + d x' + x + x^2 = F cos(w t), near w = 1, the quadratic term acts only through its square:

>>> terms = [Term(1, 0, ("d",)), Term(1, 0, ("w",)), Term(0, 1, ("F",)), Term(2, 0, ())]
>>> found = balance(terms, ["d", "w", "F"], ratio=sp.Integer(1))
>>> found.amplitude, found.powers
(1/2, {'d': 1, 'w': 1, 'F': 3/2})
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, product

import sympy as sp
from sympy.solvers.simplex import InfeasibleLPError, linprog

# Without forcing, a term that does not survive acts through its square. A superharmonic of order 3 takes four terms.
_FACTORS, _FORCED_FACTORS = 2, 4
# The amplitude comes first: cycles of a larger size include the smaller ones.
_AMPLITUDE_WEIGHT = 100

Order = tuple[int, ...]
"""This is a linear form in s and the w."""


@dataclass(frozen=True, order=True)
class Term:
    degree: int
    """This is its degree in the distance from the equilibrium."""
    harmonic: int
    """It oscillates with this multiple of the forcing's frequency."""
    factors: tuple[str, ...]
    """These are the small parameters in its coefficient, each as often as it occurs."""

    def order(self, names: Sequence[str]) -> Order:
        return self.degree - 1, *map(self.factors.count, names)


@dataclass(frozen=True)
class Balance:
    """These powers of eps make the first effects enter at order 1."""

    amplitude: sp.Rational
    powers: dict[str, sp.Rational]
    is_resonant: bool
    """This says whether the forcing is among those effects."""


def _resonant_harmonics(terms: Sequence[Term], ratio: sp.Rational | None) -> set[int]:
    """Return the harmonics of the forcing with which a product of terms survives averaging.

    In the complex amplitude, a term of degree d turns at j times the natural frequency, for j = d + 1, d - 1, ...,
    -(d + 1). It survives if a harmonic of the forcing cancels that. With no `ratio`, every term survives.
    """
    degree = 1 + sum(term.degree - 1 for term in terms)
    if degree < 0:
        return set()
    harmonics = {abs(sum(signed)) for signed in product(*({term.harmonic, -term.harmonic} for term in terms))}
    if ratio is None:
        return harmonics
    turns = range(degree + 1, -1, -2)
    return {harmonic for harmonic in harmonics if any(j * ratio.p == harmonic * ratio.q for j in turns)}


def _least(orders: Iterable[Order]) -> list[Order]:
    """Return the orders that no other one is below, whatever the sizes."""
    kept: list[Order] = []
    for order in sorted(set(orders), key=lambda order: (sum(order), order)):
        if not any(all(a <= b for a, b in zip(other, order, strict=True)) for other in kept):
            kept.append(order)
    return kept


def _leading(terms: Iterable[Term], names: Sequence[str]) -> list[Term]:
    """Return the terms that are not hidden by a larger one which averages in the same way."""
    kinds: dict[tuple[int, int], list[Term]] = {}
    for term in sorted(set(terms)):
        kinds.setdefault((min(term.degree, 2 + term.degree % 2), term.harmonic), []).append(term)
    least = {kind: _least(term.order(names) for term in alike) for kind, alike in kinds.items()}
    return [term for kind, alike in kinds.items() for term in alike if term.order(names) in least[kind]]


def balance(
    terms: Iterable[Term], names: Sequence[str], ratio: sp.Rational | None, is_small: bool | None = None
) -> Balance | None:
    """Return the largest sizes at which the system is a small perturbation of its limit, or None if there are none.

    `ratio` is that of the natural frequency to the forcing's, and any positive number will do without forcing.
    `is_small` says whether the amplitude must be small, or must not be.
    """
    leading = _leading(terms, names)
    most = _FORCED_FACTORS if any(term.harmonic for term in leading) else _FACTORS
    acting, forced = set(), set()
    for size in range(1, most + 1):
        for factors in combinations_with_replacement(leading, size):
            if harmonics := _resonant_harmonics(factors, ratio):
                order = tuple(map(sum, zip(*(term.order(names) for term in factors), strict=True)))
                acting.add(order)
                if any(harmonics):
                    forced.add(order)
    # Each row says that a linear form is at least its bound. Idle forcing may be as large as the amplitude.
    rows = [(order, sp.S.One) for order in _least(acting)]
    rows += [(term.order(names), sp.S.Zero) for term in leading if not term.degree]
    amplitude = (1, *[0] * len(names))
    rows.append((amplitude, sp.S.Half if is_small else sp.S.Zero))
    if is_small is False:
        rows.append((tuple(-a for a in amplitude), sp.S.Zero))
    try:
        _, sizes = linprog(
            [_AMPLITUDE_WEIGHT, *[1] * len(names)], [[-a for a in row] for row, _ in rows], [-low for _, low in rows]
        )
    except InfeasibleLPError:
        return None
    sizes = list(map(sp.Rational, sizes))

    def value(order: Order) -> sp.Rational:
        return sum(a * size for a, size in zip(order, sizes, strict=True))

    return Balance(sizes[0], dict(zip(names, sizes[1:], strict=True)), any(value(order) == 1 for order in forced))
