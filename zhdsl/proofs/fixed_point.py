"""One periodic orbit at one eps: Krawczyk's test on the displacement of the return map."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import arb, arb_mat, fmpq

from zhdsl.algebra.arithmetic.balls import endpoints, to_rational
from zhdsl.algebra.arithmetic.krawczyk import approximate_inverse, krawczyk
from zhdsl.cycles.stability import UNDECIDED
from zhdsl.proofs.integrator import Turn, approximate_turn, integrate
from zhdsl.proofs.jets import NotProved
from zhdsl.proofs.multipliers import moduli, stability
from zhdsl.proofs.standard_form import SINGULAR, StandardForm
from zhdsl.runtime import progress

# Each attempt's order, its steps, and the digits of its box. The later ones serve ill-conditioned orbits.
_ATTEMPTS = ((14, 24, 8), (18, 64, 11), (26, 96, 18), (32, 256, 24))
# A step then spans less than half of the field's shortest time scale, as Picard's operator needs.
_STEPS_PER_RATE = 16
# More steps than this would take minutes.
_MOST_STEPS = 1024
# The Jacobian is kept from step to step, so each step gains only a few digits.
_NEWTON_STEPS = 14
# A proof whose period is wider than this is tried again, since ten digits of it are shown.
_PERIOD_WIDTH = fmpq(1, 10**9)
_TEST_FAILS = "Krawczyk's test fails, since the return map is too near the identity or too steep"
# Rounding then plays no part beside the remainders, even of the last attempt.
BITS_AT_ONE_EPS = 256

Interval = tuple[fmpq, fmpq]


@dataclass(frozen=True)
class Certificate:
    """This is what a proof shows, in exact numbers: `box` holds exactly one fixed point, which lies in `enclosure`."""

    box: list[Interval]
    enclosure: list[Interval]
    period: Interval
    stability: str
    multipliers: list[Interval]
    """These hold the moduli of the multipliers, from the least to the greatest."""
    effort: tuple[int, int, int] = _ATTEMPTS[0]
    """This order and this many steps follow the orbit to this many digits."""

    def is_apart_from(self, other: "Certificate") -> bool:
        return any(a[1] < b[0] or b[1] < a[0] for a, b in zip(self.enclosure, other.enclosure, strict=True))


def _displacement(form: StandardForm, turn: Turn) -> arb_mat:
    """Return the Jacobian of the return map, less the identity."""
    places = range(form.size)
    return arb_mat([[turn.jacobian[i, j] - int(i == j) for j in places] for i in places])


def inverse_of(slope: arb_mat) -> arb_mat:
    """Return an approximate inverse of the displacement's Jacobian."""
    try:
        return approximate_inverse(slope)
    except ZeroDivisionError:
        raise NotProved("the return map has a multiplier that cannot be told from 1") from None


def near_fixed_point(form: StandardForm, guess: list[arb], order: int, steps: int, digits: int) -> list[arb]:
    """Return a point near a fixed point of the return map, by Newton's method. Nothing is proved of it."""
    point, inverse, last = guess, None, arb(1)
    for _ in range(_NEWTON_STEPS):
        try:
            turn = approximate_turn(form, point, order, steps, with_slopes=inverse is None)
        except (ZeroDivisionError, ValueError):
            raise NotProved(SINGULAR) from None
        if inverse is None:
            inverse = inverse_of(_displacement(form, turn))
        step = (inverse * arb_mat([[y - x] for x, y in zip(point, turn.of_centre, strict=False)])).entries()
        point = [(x - move).mid() for x, move in zip(point, step, strict=True)]
        size = max(abs(move).upper() for move in step)
        if size < arb(10) ** -(digits + 3):
            return point
        if not size < 1 + max(abs(x).upper() for x in guess):
            break
        # The Jacobian is costly, so it is kept while the steps shrink fast.
        inverse, last = (inverse if size < last / 300 else None), size
    raise NotProved("Newton's method finds no orbit near the predicted one")


def _validated(form: StandardForm, point: list[arb], order: int, steps: int, digits: int) -> Certificate:
    radius = fmpq(1, 10**digits)
    centres = [fmpq((to_rational(x) * 10 ** (digits + 2)).round(), 10 ** (digits + 2)) for x in point]
    # The ball is a little wider than the box that is stated, and the fixed point is seen to lie in the latter.
    box = [arb(x.mid(), arb(radius * 11 / 10).upper()) for x in point]
    turn = integrate(form, box, order, steps)
    slope = _displacement(form, turn)
    gaps = [y - x for x, y in zip(point, turn.of_centre, strict=False)]
    offsets = krawczyk([ball - x for ball, x in zip(box, point, strict=True)], gaps, slope)
    if offsets is None:
        raise NotProved(_TEST_FAILS)
    enclosure = [x + offset for x, offset in zip(point, offsets, strict=True)]
    if not all(abs(x - c) < radius for x, c in zip(enclosure, centres, strict=True)):
        raise NotProved(_TEST_FAILS)
    time = turn.of_centre[-1] + sum(turn.jacobian[form.size, i] * offset for i, offset in enumerate(offsets))
    return Certificate(
        box=[(c - radius, c + radius) for c in centres],
        enclosure=list(map(endpoints, enclosure)),
        period=endpoints(abs(time)),
        stability=stability(slope, arb(1), 1),
        multipliers=[endpoints(modulus) for modulus in moduli(slope, arb(1))],
        effort=(order, steps, digits),
    )


def prove_fixed_point(form: StandardForm, guess: Sequence[float], stiffness: float) -> Certificate:
    """Prove that a fixed point lies near `guess`, or raise NotProved.

    `stiffness` is the field's largest rate with theta as time. It and `guess` guide the search, and decide nothing.
    """
    point = [arb(x) for x in guess]
    best, failure = None, NotProved("the orbit is too stiff")
    for order, steps, digits in _ATTEMPTS:
        steps = max(steps, int(_STEPS_PER_RATE * stiffness))
        if steps > _MOST_STEPS:
            break
        progress.report(f"validated integration, order {order} in {steps} steps")
        try:
            point = near_fixed_point(form, point, order, steps, digits)
        except NotProved as error:
            failure = error
            if order > _ATTEMPTS[0][0]:
                break
            continue
        try:
            found = _validated(form, point, order, steps, digits)
        except NotProved as error:
            failure = error
            continue
        is_sharp = found.period[1] - found.period[0] < _PERIOD_WIDTH and found.stability != UNDECIDED
        if is_sharp or best:
            return found
        best = found
    if best:
        return best
    raise failure
