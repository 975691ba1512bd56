"""The solutions of x' = M x + X_0(theta) + eps X_1(theta, x) + ..., by variation of constants, one order at a time.

On the resonant coordinates M has whole frequencies, so each term is a polynomial in theta, cos(theta) and sin(theta).
The other coordinates follow those: of all their solutions, the one without an exponential is taken, which is the one on
the centre manifold. For x' = eps x^2:

>>> x = Frac.variable("x")
>>> motion = LinearMotion([[Frac.of(0)]], [0], [], lambda value: value)
>>> solution(motion, {"x": [Frac.of(0), x**2, Frac.of(0)]}, [[x]], Angle.quarters(0))
[[x, theta*x^2, theta^2*x^3]]
"""

from collections.abc import Collection, Mapping, Sequence

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix, Reduce
from zhdsl.algebra.arithmetic.trigonometry import SIN, THETA, fourier, harmonic, integrate, turned
from zhdsl.averaging.flows.angles import Angle
from zhdsl.averaging.flows.composition import Coefficients, Composition, split


class LinearMotion:
    def __init__(self, resonant: Matrix, frequencies: Collection[int], others: Matrix, reduce: Reduce) -> None:
        """M has the two blocks. `resonant` is semisimple, with the eigenvalues +-ik for k in `frequencies`."""
        self.size = len(resonant)
        self.reduce = reduce
        self._others = others
        self._inverses: dict[int, Matrix] = {}
        self.forward = _exponential(resonant, frequencies, reduce)
        """This is exp(M theta) on the resonant coordinates."""
        self.backward = matrices.mapped(_reflected, self.forward)

    def _apply(self, matrix: Matrix, vector: Sequence[Frac]) -> list[Frac]:
        return list(map(self.reduce, matrices.apply(matrix, vector)))

    def solve(self, forcing: Sequence[Frac], start: Sequence[Frac], since: Angle) -> list[Frac]:
        """Solve x' = M x + forcing, with the resonant coordinates at `start` when theta is `since`."""
        gained = [integrate(rate) for rate in self._apply(self.backward, forcing[: self.size])]
        constants = self._apply(matrices.mapped(since.put_into, self.backward), start[: self.size])
        slow = [c + gain - since.put_into(gain) for c, gain in zip(constants, gained, strict=True)]
        return [*self._apply(self.forward, slow), *self._response(list(forcing[self.size :]))]

    def _response(self, forcing: list[Frac]) -> list[Frac]:
        """Return the solution of the other coordinates that has no exponential.

        On a harmonic m, the inverse of D - N is -(N + D)(N^2 + m^2)^-1. Powers of theta leave a rest, which is solved
        for in turn.
        """
        total = [Frac.of(0)] * len(forcing)
        while any(forcing):
            amplitudes = [fourier(entry) for entry in forcing]
            part = [Frac.of(0)] * len(forcing)
            for wave in sorted(set().union(*amplitudes)):
                solved = self._apply(self._inverse(wave[0]), [a.get(wave, Frac.of(0)) for a in amplitudes])
                shape = Frac(harmonic(*wave))
                pushed = zip(part, matrices.apply(self._others, solved), solved, strict=True)
                part = [self.reduce(entry - a * shape - b * turned(shape)) for entry, a, b in pushed]
            total = [a + b for a, b in zip(total, part, strict=True)]
            forcing = [-entry.derivative(THETA) for entry in part]
        return total

    def _inverse(self, mode: int) -> Matrix:
        if mode not in self._inverses:
            square = matrices.polynomial_of(self._others, list(map(Frac.of, (1, 0, mode**2))), self.reduce)
            self._inverses[mode] = matrices.inverse(square, self.reduce)
        return self._inverses[mode]


def _reflected(value: Frac) -> Frac:
    """Return the value at -theta. A reduced polynomial may hold any power of the sine."""
    parts = value.num.coefficients(SIN).items()
    return Frac.sum(Frac(part, value.den) * (-Frac.variable(SIN)) ** power for power, part in parts)


def _exponential(matrix: Matrix, frequencies: Collection[int], reduce: Reduce) -> Matrix:
    """Return exp(M theta), by Sylvester's formula.

    On the space of the frequency k it is cos(k theta) + M sin(k theta) / k.
    """
    total = matrices.mapped(lambda entry: entry * 0, matrix)
    for k in frequencies:
        part = matrices.polynomial_of(matrix, [Frac(harmonic(k, True)) / (k or 1), Frac(harmonic(k, False))], reduce)
        for other in (other for other in frequencies if other != k):
            projection = [Frac.of(c) / (other**2 - k**2) for c in (1, 0, other**2)]
            part = matrices.multiply(part, matrices.polynomial_of(matrix, projection, reduce))
        total = [[reduce(a + b) for a, b in zip(*rows, strict=True)] for rows in zip(total, part, strict=True)]
    return total


def solution(
    motion: LinearMotion, field: Mapping[str, Coefficients], start: Sequence[Coefficients], since: Angle
) -> list[Coefficients]:
    """Return the solution, with as many terms as `field`, which has X_0, X_1, ... for each coordinate."""
    state: dict[str, Coefficients] = {name: [] for name in field}
    along = Composition(state, motion.reduce)
    rates = [[split(term, along.names) for term in rate] for rate in field.values()]
    for k in range(len(rates[0])):
        forcing = [along.coefficient(rate, k) for rate in rates]
        values = [entry[k] if k < len(entry) else Frac.of(0) for entry in start]
        for entry, term in zip(state.values(), motion.solve(forcing, values, since), strict=True):
            entry.append(term)
    return list(state.values())
