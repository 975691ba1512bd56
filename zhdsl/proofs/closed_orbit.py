"""A periodic orbit of any analytic field, in the user's own variables, with no eps and no angle.

Where the phase leaves the period open, one coordinate of the starting point is held, which is a section across the
flow. The field is multiplied by an unknown near 1 instead, which finds the period. Then the orbit is a zero of the gap
by which the flow fails to close after a fixed time.

>>> from zhdsl.averaging.phase import PolarAngle
>>> from zhdsl.proofs.jets import working
>>> x, y = sp.symbols("x y")
>>> circle = Guess([1.0, 0.0], 6.283185307, [(-1.0, 1.0)] * 2, PolarAngle())
>>> with working(256):
...     found = prove_closed_orbit([x, y], [x * (1 - x**2 - y**2) / 9 - y, y * (1 - x**2 - y**2) / 9 + x], circle)
>>> found.stability, round(float(found.period[0]), 8)
('stable', 6.28318531)
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from math import log10, prod

import sympy as sp
from flint import arb, arb_mat, ctx, fmpq

from zhdsl.algebra.arithmetic.balls import endpoints, identity
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.arithmetic.conversion import rational_to_sympy
from zhdsl.averaging.phase import Phase
from zhdsl.proofs.fixed_point import Certificate, are_apart, sharpest
from zhdsl.proofs.formulas import OriginalField
from zhdsl.proofs.integrator import Effort, Flow, integrate
from zhdsl.proofs.jets import REAL, NotProved
from zhdsl.proofs.multipliers import moduli, stability
from zhdsl.proofs.shooting import Gap, Interval, Isolated, isolate

# A variable that moves by less than this share of the others is measured on that share, so that no unit is 0.
_LEAST_SHARE = 1e-3
# A variable is measured from the middle of the orbit if that is so many widths away from 0.
_FAR = 4


@dataclass(frozen=True)
class Guess:
    """This is what a numerical search knows of an orbit. It guides the proof, and decides nothing."""

    point: Sequence[float]
    period: float
    ranges: Sequence[tuple[float, float]]
    """Each variable stays between about these two values."""
    phase: Phase
    repeats: int = 1
    """If the phase fixes the period, it is this many periods of the forcing."""
    is_backwards: bool = False
    """An orbit that repels strongly is followed backwards in time, where it attracts."""


@dataclass(frozen=True)
class ClosedOrbit(Certificate):
    """Its box and its enclosure are in the user's variables, and its sketch is in real time."""

    visits: Sequence[list[Interval]] = ()
    """These boxes hold every point at which the orbit could start."""

    def is_apart_from(self, other: Certificate) -> bool:
        """Return whether the two orbits are seen to differ, by their periods, their multipliers or their places."""
        numbers = zip([self.period, *self.multipliers], [other.period, *other.multipliers], strict=False)
        is_missed = all(any(map(are_apart, visit, other.enclosure)) for visit in self.visits)
        return is_missed or any(are_apart(*pair) for pair in numbers)


def prove_closed_orbit(variables: Sequence[sp.Symbol], sides: Sequence[sp.Expr], guess: Guess) -> ClosedOrbit:
    """Prove that a periodic orbit lies near the guess, and that it has no shorter period. Or raise NotProved."""
    closing = _Closing(variables, sides, guess)
    return sharpest(map(closing.certificate, isolate(closing.gap_on, closing.first_guess, 1.0)))


class _Closing:
    """The state is the variables, each in its own unit, and then the factor of the field if there is one."""

    def __init__(self, variables: Sequence[sp.Symbol], sides: Sequence[sp.Expr], guess: Guess) -> None:
        self._guess, self._size = guess, len(variables)
        self._origin, self._units = _frame(guess)
        origin, units = (list(map(rational_to_sympy, numbers)) for numbers in (self._origin, self._units))
        old = {x: c + unit * x for x, c, unit in zip(variables, origin, units, strict=True)}
        factors = [sp.Symbol("_factor") for _ in guess.phase.normals(self._size)]
        rates = [prod(factors) * side.xreplace(old) / unit for side, unit in zip(sides, units, strict=True)]
        self._field = OriginalField([*variables, *factors], [*rates, *(sp.S.Zero for _ in factors)], REAL)
        own = [float((arb(x) - c) / unit) for x, c, unit in zip(guess.point, self._origin, self._units, strict=True)]
        self._start = [*map(arb, own), *(arb(1) for _ in factors)]
        # The coordinate that moves fastest is held, since its section is the most nearly across the flow.
        speeds = [abs(float(speed)) for speed in self._field.at(self._start)[: self._size]]
        self._held = [speeds.index(max(speeds)) for _ in factors]
        self._unknowns = [i for i in range(len(self._start)) if i not in self._held]
        self.first_guess = [float(self._start[i]) for i in self._unknowns]
        period = guess.phase.period or sp.Rational(guess.period)
        self._duration = enclose(period, ctx.prec) * (-1 if guess.is_backwards else 1)

    def _state(self, unknowns: Sequence[arb]) -> list[arb]:
        moved = dict(zip(self._unknowns, unknowns, strict=True))
        return [moved.get(i, x) for i, x in enumerate(self._start)]

    def gap_on(self, box: list[arb], effort: Effort) -> Gap:
        flow = integrate(self._field, self._state(box), self._duration, effort)
        jacobian, rows = flow.end.jacobian, range(self._size)
        values = [flow.end.centre[i] - flow.start.middle[i] for i in rows]
        return Gap(values, arb_mat([[jacobian[i, j] - int(i == j) for j in self._unknowns] for i in rows]), flow)

    def _original(self, state: Sequence[Interval]) -> list[Interval]:
        parts = zip(state, self._origin, self._units, strict=False)
        return [(c + unit * low, c + unit * high) for (low, high), c, unit in parts]

    def certificate(self, zero: Isolated) -> ClosedOrbit:
        flow, state = zero.gap.flow, self._state(zero.enclosure)
        self._check_first_return(flow, state)
        slope, direction = self._return_slope(flow), -1 if self._guess.is_backwards else 1
        found = moduli(slope, arb(1))
        found = [1 / modulus for modulus in reversed(found)] if self._guess.is_backwards else found
        stated = dict(zip(self._unknowns, zero.box, strict=True))
        enclosure, factor = self._original(list(map(endpoints, state))), prod(state[self._size :], start=arb(1))
        sweeps = [self._original(list(map(endpoints, step.sweep))) for step in flow.steps]
        return ClosedOrbit(
            box=self._original([stated.get(i) or endpoints(x) for i, x in enumerate(self._start)]),
            enclosure=enclosure,
            period=endpoints(abs(self._duration) * factor),
            stability=stability(slope, arb(1), direction),
            multipliers=list(map(endpoints, found)) if all(modulus.is_finite() for modulus in found) else [],
            sketch=[
                (time * float(factor), [float(low) for low, _ in self._original(list(map(endpoints, near)))])
                for time, near in zero.sketch()
            ],
            visits=sweeps if self._held else [enclosure],
        )

    def _return_slope(self, flow: Flow) -> arb_mat:
        """Return the Jacobian of the return map, less the identity. It projects along the flow onto the section."""
        rows = flow.end.jacobian.tolist()[: self._size]
        for held in self._held:
            # The last column is the derivative by the factor, which points along the flow.
            rows = [[x - row[-1] * y / rows[held][-1] for x, y in zip(row, rows[held], strict=True)] for row in rows]
        across = [i for i in range(self._size) if i not in self._held]
        return arb_mat([[rows[i][j] for j in across] for i in across]) - identity(len(across))

    def _check_first_return(self, flow: Flow, state: list[arb]) -> None:
        """A shorter period would be this one divided by a whole number, so the orbit is looked at after those times."""
        for parts in self._divisors(flow):
            time, starts = self._duration / parts, [arb(0), *(step.time for step in flow.steps)]
            steps = (s for since, s in zip(starts, flow.steps, strict=False) if since.union(s.time).overlaps(time))
            if all(self._misses(step.sweep, state) for step in steps):
                continue
            if not self._misses(integrate(self._field, state, time, Effort.of(10)).end.box, state):
                raise NotProved(f"it may be a shorter orbit that is run {parts} times")

    def _misses(self, box: Sequence[arb], state: Sequence[arb]) -> bool:
        return not all(map(arb.overlaps, box[: self._size], state))

    def _divisors(self, flow: Flow) -> list[int]:
        """Return the primes by which the period could be divided."""
        if not self._held:
            return list(sp.primefactors(self._guess.repeats))
        # The orbit cannot come back while the held coordinate moves one way. That also rules out an equilibrium.
        (held,) = self._held
        speed = self._field.at(self._start)[held].mid()
        leaving = list(takewhile(lambda step: self._field.at(step.sweep)[held] * speed > 0, flow.steps))
        if not leaving:
            raise NotProved("the flow may not cross the section, so the box may hold an equilibrium")
        return list(sp.primerange(int(float((self._duration / leaving[-1].time).upper())) + 2))


def _frame(guess: Guess) -> tuple[list[fmpq], list[fmpq]]:
    """Return an origin and a unit for each variable, as short decimals, in which the orbit has about the size 1."""
    widths = [(high - low) / 2 for low, high in guess.ranges]
    # A forced solution may be constant, and then only rounding gives it a width.
    least = _LEAST_SHARE * max(*widths, _LEAST_SHARE * guess.phase.least_size) or 1.0
    units = [fmpq(10) ** round(log10(max(width, least))) for width in widths]
    middles = [round((low + high) / 2 / float(unit)) for (low, high), unit in zip(guess.ranges, units, strict=True)]
    return [unit * middle * int(abs(middle) > _FAR) for middle, unit in zip(middles, units, strict=True)], units
