"""The Lyapunov quantities of z' = i (z + P(z, w)), where w is the conjugate of z.

We build H = z w + sum h_jk z^j w^k so that H' = sum 2 L_k (z w)^(k+1). The rotation multiplies z^j w^k by i (j - k), so
each h_jk is a sum over earlier ones, divided by a whole number. What is left over at j = k is a Lyapunov quantity
(Romanovski and Shafer, The Center and Cyclicity Problems, section 3.4).

Only those h_jk are computed that the terms of P lead to, and that lead on to the quantity asked for. So a sparse field
stays cheap at a high order. For z' = i z - z^2 w, which is R' = -R^3:

>>> Recurrence({(2, 1): (fmpq(0), fmpq(1))}, fmpq(0)).quantity(1)
-1
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from flint import fmpq

Powers = tuple[int, int]
Complex = tuple[Any, Any]
"""These are a real and an imaginary part, both rational numbers or both polynomials in the parameters."""


class Recurrence:
    def __init__(self, terms: Mapping[Powers, Complex], zero: Any, reduce: Callable[[Any], Any] | None = None) -> None:
        """`terms` are the coefficients of P by the powers of z and w. `reduce` shortens a polynomial."""
        self._zero, self._reduce = zero, reduce
        self.work = 0
        """This is about the number of machine words that have been multiplied so far."""
        # The term z^a w^b of z' moves a monomial of H by (a - 1, b), and its conjugate in w' moves it by (b, a - 1).
        moves = {(a - 1, b) for a, b in terms} | {(b, a - 1) for a, b in terms}
        absent = zero, zero
        self._moves = [(s, t, terms.get((s + 1, t), absent), terms.get((t + 1, s), absent)) for s, t in sorted(moves)]
        # As H is real, h_kj is the conjugate of h_jk, and only j >= k is kept.
        self._known: dict[Powers, Complex] = {(1, 1): (zero + 1, zero)}
        # Bit j of entry d says whether some moves lead from z w to z^j w^(d - j).
        self._reached = [0, 0, 0b10]

    def quantity(self, order: int) -> Any:
        """Return the Lyapunov quantity of this order."""
        self._reach(2 * order + 1)
        for j, k in sorted(self._missing(order + 1, order + 1), key=sum):
            real, imaginary = self._inflow(j, k)
            self._known[j, k] = real / (k - j), imaginary / (k - j)
        return self._inflow(order + 1, order + 1)[1] * fmpq(-1, 2)

    def _reach(self, degree: int) -> None:
        for d in range(len(self._reached), degree + 1):
            bits = 0
            for s, t, _, _ in self._moves:
                if s + t < d:
                    bits |= self._reached[d - s - t] << (s + 1) >> 1
            bits &= (2 << d) - 1
            # H is free to have no further power of z w.
            self._reached.append(bits if d % 2 else bits & ~(1 << d // 2))

    def _sources(self, j: int, k: int) -> Iterator[tuple[int, int, Complex, Complex]]:
        """Yield each monomial of H that one move takes to z^j w^k, with the coefficients of that move."""
        for s, t, in_z, in_w in self._moves:
            if s <= j and t <= k and self._reached[j + k - s - t] >> (j - s) & 1:
                yield j - s, k - t, in_z, in_w

    def _missing(self, j: int, k: int) -> set[Powers]:
        """Return the coefficients of H that z^j w^k depends on, and that are not known yet."""
        found: set[Powers] = set()
        pending = [(j, k)]
        while pending:
            for a, b, _, _ in self._sources(*pending.pop()):
                source = (a, b) if a > b else (b, a)
                if source not in self._known and source not in found:
                    found.add(source)
                    pending.append(source)
        return found

    def _inflow(self, j: int, k: int) -> Complex:
        """Return the coefficient of z^j w^k in P dH/dz - conj(P) dH/dw."""
        real = imaginary = self._zero
        for a, b, in_z, in_w in self._sources(j, k):
            x, y = self._known[(a, b) if a > b else (b, a)]
            c, s = in_z[0] * a - in_w[0] * b, in_z[1] * a + in_w[1] * b
            if x:
                real, imaginary = _plus(real, c, x), _plus(imaginary, s, x)
            if y:
                sign = 1 if a > b else -1
                real, imaginary = _plus(real, s * -sign, y), _plus(imaginary, c * sign, y)
        if self._reduce:
            real, imaginary = self._reduce(real), self._reduce(imaginary)
        self.work += len(self._moves) * (_words(real) + _words(imaginary))
        return real, imaginary


def _plus(total: Any, factor: Any, value: Any) -> Any:
    if not factor:
        return total
    return total + factor * value if total else factor * value


def _words(value: Any) -> int:
    if isinstance(value, fmpq):
        return 1 + value.height_bits() // 64
    return len(value) * _words(value.value)
