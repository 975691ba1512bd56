"""One periodic orbit at one eps, as a fixed point of the return map of the standard form."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

from flint import arb, arb_mat, fmpq

from zhdsl.algebra.arithmetic.balls import endpoints
from zhdsl.cycles.stability import UNDECIDED
from zhdsl.proofs.integrator import Effort, Flow, integrate
from zhdsl.proofs.jets import NotProved
from zhdsl.proofs.multipliers import moduli, stability
from zhdsl.proofs.shooting import Gap, Interval, Isolated, isolate
from zhdsl.proofs.standard_form import StandardForm

# A proof whose period is wider than this share of it is made again, since ten digits are shown.
_PERIOD_WIDTH = fmpq(1, 10**10)
# So is one that gives fewer digits of a multiplier than a paper would print.
_MULTIPLIER_WIDTH = fmpq(1, 10**5)

Sketch = list[tuple[float, list[float]]]


def are_apart(first: Interval, second: Interval) -> bool:
    return bool(first[1] < second[0] or second[1] < first[0])


@dataclass(frozen=True)
class Certificate:
    """This is what a proof shows, in exact numbers: `box` holds exactly one fixed point, which lies in `enclosure`."""

    box: list[Interval]
    enclosure: list[Interval]
    period: Interval
    stability: str
    multipliers: list[Interval]
    """These hold the moduli of the multipliers, from the least to the greatest."""
    sketch: Sequence[tuple[float, list[float]]] = ()
    """These are values of the independent variable, each with a state near the orbit. They serve the last check."""

    def is_apart_from(self, other: "Certificate") -> bool:
        return any(are_apart(a, b) for a, b in zip(self.enclosure, other.enclosure, strict=True))

    @property
    def is_sharp(self) -> bool:
        return (
            self.stability != UNDECIDED
            and self.period[1] - self.period[0] < _PERIOD_WIDTH * self.period[1]
            and all(high - low < _MULTIPLIER_WIDTH * max(high, 1) for low, high in self.multipliers)
        )


Proved = TypeVar("Proved", bound=Certificate)


def sharpest(certificates: Iterator[Proved]) -> Proved:
    """Return the first certificate if it leaves nothing open, and otherwise the second if there is one."""
    found = next(certificates)
    with suppress(NotProved):
        return found if found.is_sharp else next(certificates)
    return found


def displacement(flow: Flow, size: int) -> Gap:
    """Return the return map less the identity, on the first `size` entries of the state."""
    jacobian, places = flow.end.jacobian, range(size)
    values = [flow.end.centre[i] - flow.start.middle[i] for i in places]
    return Gap(values, arb_mat([[jacobian[i, j] - int(i == j) for j in places] for i in places]), flow)


def sketch_of(zero: Isolated) -> Sketch:
    return [(time, list(map(float, state))) for time, state in zero.sketch()]


def prove_fixed_point(form: StandardForm, guess: Sequence[float]) -> Certificate:
    """Prove that a fixed point lies near `guess`, or raise NotProved."""

    def gap_on(box: list[arb], effort: Effort) -> Gap:
        return displacement(integrate(form, [*box, arb(0)], form.period, effort), form.size)

    def certificate(zero: Isolated) -> Certificate:
        end, slope = zero.gap.flow.end, zero.gap.slope
        time = end.centre[-1] + sum(end.jacobian[form.size, i] * offset for i, offset in enumerate(zero.offsets))
        return Certificate(
            box=zero.box,
            enclosure=list(map(endpoints, zero.enclosure)),
            period=endpoints(abs(time)),
            stability=stability(slope, arb(1), 1),
            multipliers=[endpoints(modulus) for modulus in moduli(slope, arb(1))],
            sketch=sketch_of(zero),
        )

    return sharpest(map(certificate, isolate(gap_on, guess, max(*map(abs, guess), form.phase.least_size))))
