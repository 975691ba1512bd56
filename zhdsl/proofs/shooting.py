"""A zero of the gap by which a flow fails to close, isolated by Krawczyk's test.

Each round integrates one small box. If the test fails on it, the same enclosures give a step of Newton's method, and
show how much smaller the next box and the next remainders must be. Those choices decide nothing.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import ceil, log10

from flint import arb, arb_mat, fmpq

from zhdsl.algebra.arithmetic.balls import identity, to_rational
from zhdsl.algebra.arithmetic.krawczyk import approximate_inverse, krawczyk
from zhdsl.proofs.integrator import Effort, Flow, TooWide
from zhdsl.proofs.jets import NotProved
from zhdsl.runtime import progress

# The field's constants then have more digits than the last round needs.
BITS = 384
# A guess from floats is good to about ten digits, so the first box holds the zero. Remainders start far below that.
_FIRST_DIGITS, _GUARD_DIGITS = 8, 5
# Each round gains at most this many digits, and none goes past the last figure, at which a round takes half a minute.
_MORE_DIGITS, _MOST_DIGITS = 8, 32
# From a rough guess, Newton's method needs about half of these rounds.
_ROUNDS = 12
Interval = tuple[fmpq, fmpq]

NEUTRAL = "a multiplier cannot be told from 1, as happens at a fold and in a band of closed orbits"


@dataclass(frozen=True)
class Gap:
    """These are the gap at the middle of a box and its Jacobian on the box, with the flow that gave them."""

    values: list[arb]
    slope: arb_mat
    flow: Flow


@dataclass(frozen=True)
class Isolated:
    """The gap has just one zero within 1.1 * 10^-digits of `middle`, and it lies at `offsets` from there."""

    middle: list[arb]
    digits: int
    offsets: list[arb]
    gap: Gap

    @property
    def enclosure(self) -> list[arb]:
        return [x + offset for x, offset in zip(self.middle, self.offsets, strict=True)]

    @property
    def box(self) -> list[Interval]:
        """A box with short decimal ends, which lies between the other two."""
        radius, unit = fmpq(10) ** -self.digits, fmpq(10) ** -(self.digits + 2)
        centres = [(to_rational(x) / unit).round() * unit for x in self.middle]
        return [(c - radius, c + radius) for c in centres]

    def sketch(self) -> list[tuple[float, list[arb]]]:
        """Return the time and the state after each step along the closed orbit. They are near, and not enclosed."""
        flow = self.gap.flow
        # The unknowns are those entries of the state that start in a box, and not at one value.
        offsets = iter(self.offsets)
        start = arb_mat([[0 if x.is_zero() else next(offsets).mid()] for x in flow.start.offsets.entries()])
        images = [(0.0, flow.start), *((float(step.time), step.image) for step in flow.steps)]
        return [
            (time, [(c + x).mid() for c, x in zip(image.middle, (image.linear * start).entries(), strict=True)])
            for time, image in images
        ]


def isolate(gap_on: Callable[[list[arb], Effort], Gap], guess: Sequence[float], size: float) -> Iterator[Isolated]:
    """Yield ever sharper proofs of a zero near `guess`, or raise NotProved. The unknowns have about this `size`."""
    middle, unit = list(map(arb, guess)), -ceil(log10(size) - 0.5)
    digits, guard, last_move = _FIRST_DIGITS, _GUARD_DIGITS, float("inf")
    failure: NotProved = NotProved(NEUTRAL)
    for _ in range(_ROUNDS):
        if digits > _MOST_DIGITS:
            break
        progress.report(f"validated integration, to {digits + guard} digits")
        radius = (arb(10) ** -(digits + unit) * 11 / 10).upper()
        box = [arb(x, radius) for x in middle]
        try:
            gap = gap_on(box, Effort.of(digits + guard, size))
            inverse = approximate_inverse(gap.slope)
        except (TooWide, ZeroDivisionError) as error:
            is_unstable = isinstance(error, TooWide)
            failure = NotProved("the orbit is too unstable to be enclosed" if is_unstable else NEUTRAL)
            digits += _MORE_DIGITS
            continue
        offsets = krawczyk([ball - x for ball, x in zip(box, middle, strict=True)], gap.values, gap.slope)
        # The offsets are rounded outward, so the zero is seen to lie well inside the box itself.
        if offsets and all(abs(x) < radius * 4 / 5 for x in offsets):
            yield Isolated(middle, digits + unit, offsets, gap)
        # What follows only chooses the next round.
        steps = (inverse * arb_mat([[value] for value in gap.values])).entries()
        move, noise = (max(float(part(step)) for step in steps) for part in (lambda x: abs(x.mid()), arb.rad))
        rows = (identity(len(box)) - inverse * gap.slope).tolist()
        slack = max(sum(float(abs(entry).upper()) for entry in row) for row in rows)
        if slack < 1 and not move < min(size, 2 * last_move + float(radius)):
            raise NotProved("Newton's method finds no orbit near the predicted one")
        if move < size:
            middle = [(x - step).mid() for x, step in zip(middle, steps, strict=True)]
        guard += min(max(ceil(log10(100 * noise / float(radius) + 1e-9)), 0), _MORE_DIGITS)
        if slack > 1 / 10:
            digits += min(ceil(log10(slack)) + 3, _MORE_DIGITS)
            failure = NotProved(NEUTRAL)
        elif move < radius:
            digits += _MORE_DIGITS // 2
        else:
            failure = NotProved("Newton's method finds no orbit near the predicted one")
        last_move = move if slack < 1 else float("inf")
    raise failure
