"""The averaging engine.

The field X = X_0 + eps X_1 + ... with X_0 a rotation splits in just one way as X = Y + Z, where Y and Z commute,
every orbit of Y has period 2 pi, and Z = O(eps) is slow. So the return map to the half-plane v = 0, u > 0 is the
time-2 pi flow of the drift g: the field Z, projected onto that half-plane along X.

Y and Z are polynomial, and follow from two recurrences that compose nothing and hold no secular term:

    [X, Z] = 0          gives the part of Z_k that turns;
    DK . Y = X_0(K)     for some K = identity + O(eps), which says that Y is periodic, gives the rest.

The splitting is that of Poincaré-Dulac normal forms, kept in the original coordinates; Y is what Kruskal
(1962) finds for nearly periodic systems. For (u, v)' = (-v, u) + eps (u^3, 0):

>>> u = Frac.variable("u")
>>> Engine([[u**3, Frac.of(0)]], ["u", "v"]).averaged(1)
[3/4*_pi*u^3]
"""

from __future__ import annotations

from collections.abc import Sequence
from math import factorial, prod

from flint import fmpq, fmpq_mpoly

from zhdsl.algebra.arithmetic.auxiliary import PI
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import ONE, Poly, Ring, balanced_sum, variables_of
from zhdsl.averaging.setup.abbreviation import with_short_coefficients, written_out
from zhdsl.averaging.setup.lie_series import LieSeries
from zhdsl.averaging.setup.polar import SQUARE
from zhdsl.averaging.setup.rotation import EVEN, ODD, Components, Halves, Rotation
from zhdsl.runtime import progress

Jacobian = list[Components]


def _plus(first: Components, second: Components) -> Components:
    return [a + b for a, b in zip(first, second, strict=True)]


def _minus(first: Components, second: Components) -> Components:
    return [a - b for a, b in zip(first, second, strict=True)]


class Engine:
    """The drift and the return map of one field, through the order of its last term.

    `terms` are X_1, X_2, ..., over `names`: the rotating pair u, v and then the slow variables. Results are
    over the same names without v.
    """

    def __init__(self, terms: Sequence[Sequence[Frac]], names: Sequence[str]) -> None:
        terms, self._named = with_short_coefficients(terms, names)
        entries = [entry for term in terms for entry in term]
        self.order = len(terms)
        self._names = names
        # With room for the square of the radius, long results need no change of ring later.
        self.ring = Ring.of(variables_of(entries).union(names, [PI, SQUARE]))
        self._places = [self.ring.index[name] for name in names]
        self._radius, height = (self.ring.variable(name).raw for name in names[:2])
        self._rotation = Rotation(self._radius, height)
        # Rescaling eps by `_unit` clears every denominator, so all the work is on polynomials.
        self._unit = _clearing_factor(terms)
        field = [[self.ring.embed(e.num * (self._unit**j / e.den)) for e in term] for j, term in enumerate(terms, 1)]
        self._drift = self._project(self._slow_part(field), field)
        self._lie_series = LieSeries(lambda k: self._drift[k - 1], self._derivatives)

    def _jacobians(self, field: Halves) -> list[Jacobian]:
        return [[[component.derivative(place) for place in self._places] for component in half] for half in field]

    def _sum_of_products(self, pairs: Sequence[tuple[Jacobian, Components]], size: int) -> Components:
        zero = self._rotation.zero
        return [
            balanced_sum([zero, *(a * b for matrix, vector in pairs for a, b in zip(matrix[i], vector, strict=True))])
            for i in range(size)
        ]

    def _convolve(self, jacobians: Sequence[list[Jacobian]], fields: Sequence[Halves], parity: int) -> Components:
        """Return one half of the sum of D A_i . B_j over i + j = k, given both series through order k - 1."""
        pairs = zip(reversed(jacobians), fields, strict=True)
        return self._sum_of_products([(a[p], b[p ^ parity]) for a, b in pairs for p in (EVEN, ODD)], len(self._places))

    def _slow_part(self, field: list[Components]) -> list[Components]:
        """Return Z_1, Z_2, ..., as far as the drift needs them.

        Every field is kept as its even and its odd half under v -> -v, which halves the work at the last order.
        """
        rotation = self._rotation
        forward = [rotation.halves(term) for term in field]
        slow: list[Halves] = []
        periodic: list[Halves] = []
        field_jacobians: list[list[Jacobian]] = []
        slow_jacobians: list[list[Jacobian]] = []
        change_jacobians: list[list[Jacobian]] = []

        def bracket(parity: int) -> Components:
            """Return what the lower orders give to [X, Z] at this order."""
            pushed = self._convolve(field_jacobians, slow, parity)
            return _minus(pushed, self._convolve(slow_jacobians, forward[: len(slow)], parity))

        def carried(parity: int) -> Components:
            """Return X_k, plus what the lower orders give to DK . Y at this order."""
            return _plus(forward[len(slow)][parity], self._convolve(change_jacobians, periodic, parity))

        for term in forward[:-1]:
            progress.report(f"averaging, order {len(slow) + 1} of {self.order}")
            # Step 1. The equation [X, Z] = 0 gives the part of Z_k that turns. Integrating swaps the halves.
            turning = [rotation.integral(bracket(ODD)), rotation.integral(bracket(EVEN))]
            # Step 2. K_k is periodic only if its equation has mean 0, and that gives the rest of Z_k.
            forcing = [carried(EVEN), carried(ODD)]
            slow.append([_plus(turning[p], rotation.mean(forcing[p])) for p in (EVEN, ODD)])
            # Step 3. What is left of X_k is Y_k.
            periodic.append([_minus(term[p], slow[-1][p]) for p in (EVEN, ODD)])
            field_jacobians.append(self._jacobians(term))
            slow_jacobians.append(self._jacobians(slow[-1]))
            # Step 4. The equation for K_k can now be integrated over the angle.
            change = [rotation.integral(_minus(turning[p], forcing[p])) for p in (ODD, EVEN)]
            change_jacobians.append(self._jacobians(change))
        progress.report(f"averaging, order {self.order} of {self.order}")
        # The last order costs most. Of it, only the even half at v = 0 reaches the drift.
        last = _plus(rotation.integral(bracket(ODD), on_section=True), rotation.mean(carried(EVEN), on_section=True))
        return [*(_plus(*halves) for halves in slow), last]

    def _project(self, slow: list[Components], field: list[Components]) -> list[Components]:
        """Return u^(k-1) g_k for each k, where g = Z - (Z_v / X_v) X at v = 0."""

        def on_section(terms: list[Components]) -> list[Components]:
            return [[c % self._rotation.v * self._radius**k for c in term] for k, term in enumerate(terms)]

        field = on_section(field)
        ratios: list[fmpq_mpoly] = []
        drift = []
        # The series Z_v / X_v is divided out term by term, and each term is at once multiplied by X.
        for term in on_section(slow):
            projected = [
                balanced_sum([c, *(-ratio * x[i] for ratio, x in zip(reversed(ratios), field, strict=False))])
                for i, c in enumerate(term)
            ]
            ratios.append(projected.pop(1))
            drift.append(projected)
        return drift

    def _derivatives(self, terms: list[tuple[Components, int, Components]]) -> Components:
        """Return the sum of (g . grad) h. Each term of order k, given or returned, is multiplied by u^(k-1)."""
        return self._sum_of_products([(self._gradient(h, order), g) for h, order, g in terms], len(self._places) - 1)

    def _gradient(self, field: Components, k: int) -> Jacobian:
        """Return u^k times the Jacobian of field / u^(k-1)."""
        rows = [[c.derivative(place) * self._radius for place in (self._places[0], *self._places[2:])] for c in field]
        return [[row[0] - c * (k - 1), *row[1:]] for row, c in zip(rows, field, strict=True)]

    def _restore(self, field: Components, k: int) -> list[Frac]:
        """Undo the factor u^(k-1), the rescaling of eps, and the short names of the coefficients."""
        den = Poly(self._radius, self.ring) ** (k - 1) * self._unit**k
        if self._named:
            return [written_out(Poly(component, self.ring), self._named, self._names) / den for component in field]
        return [Frac(Poly(component, self.ring), den) for component in field]

    def drift(self, k: int) -> list[Frac]:
        """Return g_k."""
        return self._restore(self._drift[k - 1], k)

    def averaged(self, k: int) -> list[Frac]:
        """Return f_k, which is the eps^k term of the Lie series of g at time 2 pi."""
        progress.report(f"return map, order {k}")
        turn = self.ring.variable(PI).raw * 2
        iterates = {m: self._lie_series.iterate(m, k) for m in range(1, k + 1)}
        terms = [[c * (turn**m * fmpq(1, factorial(m))) for c in iterate] for m, iterate in iterates.items()]
        return self._restore([balanced_sum(column) for column in zip(*terms, strict=True)], k)


def _clearing_factor(terms: Sequence[Sequence[Frac]]) -> Poly:
    """Return the least D for which D^j X_j is a polynomial for every j."""
    powers: dict[Poly, int] = {}
    for j, term in enumerate(terms, 1):
        for entry in term:
            for factor, power in entry.den.factor()[1]:
                powers[factor] = max(powers.get(factor, 0), -(-power // j))
    return prod((factor**power for factor, power in powers.items()), start=ONE)
