"""A bound on the displacement of the true return map for complex eps and complex starting points.

Solutions are integrated only for eps on a circle. Whatever could stop a solution inside it, a vanishing R, theta' or
denominator, is an analytic function of eps that lies in a half-plane all along the circle; so by the maximum principle
it lies there within the circle too. The displacement is therefore analytic on the disc, and Cauchy's estimate bounds
what any Taylor polynomial leaves out.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from flint import acb, arb, fmpq

from zhdsl.proofs.integrator import Effort, integrate
from zhdsl.proofs.jets import COMPLEX, NotProved
from zhdsl.proofs.standard_form import StandardForm
from zhdsl.runtime import progress

# Each radius costs a round of integrations, and a finer search would gain less than this factor.
_GROWTH = fmpq(4, 3)
# A range is of no use below the first radius, and the enclosures give out well before the second.
_SMALLEST, _LARGEST = fmpq(1, 10**40), fmpq(2)
_UNBOUNDED = "the return map could not be bounded for any complex eps"


@dataclass(frozen=True)
class Fineness:
    """More arcs, a higher order and smaller remainders each allow a larger circle."""

    arcs: int
    order: int
    tolerance: float
    """This is a share of the reach of the complex neighbourhood."""


ROUGH, FINE = Fineness(10, 4, 0.1), Fineness(20, 4, 0.1)
# A circle on which the steps must be shorter than this share of a turn is too large.
_SHORTEST_STEP = 1 / 100


@dataclass(frozen=True)
class CauchyBound:
    """The bounds hold for |eps| <= radius, and for each unknown within `reach` of the centre."""

    centre: list[arb]
    reach: list[arb]
    radius: fmpq
    displacement: list[arb]
    """These bound the modulus of each component of the displacement."""
    delay: arb
    """This bounds the difference between the time of one turn and that at eps = 0."""

    def tail(self, eps: arb, order: int, deciding: int) -> arb:
        """Bound the terms above `order`, divided by eps^deciding, of a function whose modulus is at most 1."""
        ratio = (abs(eps) / self.radius).upper()
        if not ratio < 1:
            return arb("inf")
        return ratio ** (order + 1 - deciding) / (1 - ratio) / arb(self.radius) ** deciding


def _arc(radius: fmpq, index: int, arcs: int) -> acb:
    """Return a ball around one arc. The field is real, so the upper half of the circle is enough."""
    angles = (arb.pi() * index / arcs).union(arb.pi() * (index + 1) / arcs)
    return acb(angles.cos(), angles.sin()) * radius


def _on_arc(form: StandardForm, box: list[acb], arc: acb, fineness: Fineness) -> list[arb]:
    tolerance = fineness.tolerance * min(float(x.real.rad()) for x in box)
    effort = Effort(fineness.order, tolerance, shortest=_SHORTEST_STEP, turning=False)
    end = integrate(form, [*box, arc, acb(0)], form.period, effort).end.box
    unperturbed = form.period / form.frequency
    return [abs(y - x).upper() for x, y in zip([*box, unperturbed], [*end[: form.size], end[-1]], strict=True)]


def cauchy_bound(
    form: StandardForm, centre: list[arb], reach: list[arb], first: fmpq, fineness: Fineness
) -> CauchyBound:
    """Return the bound on about the largest circle that the integration allows, starting from the radius `first`."""
    box = [acb(x) + r * COMPLEX.unit for x, r in zip(centre, reach, strict=True)]

    @cache
    def bounds(radius: fmpq, index: int) -> list[arb] | None:
        progress.report(f"bounding the return map for |eps| = {float(radius):.2g}")
        with suppress(NotProved):
            return _on_arc(form, box, _arc(radius, index, fineness.arcs), fineness)
        return None

    # The diagonals fail first, since there a rectangle is the worst fit for a disc.
    diagonals = fineness.arcs // 4, fineness.arcs * 3 // 4
    radius = first
    while not bounds(radius, diagonals[0]):
        radius /= 2 if radius > first / 100 else 100
        if radius < _SMALLEST:
            raise NotProved(_UNBOUNDED)
    while radius < _LARGEST and bounds(radius * _GROWTH, diagonals[0]):
        radius *= _GROWTH
    arcs = sorted(range(fineness.arcs), key=lambda index: index not in (*diagonals, 0, fineness.arcs - 1))
    while not all(bounds(radius, index) for index in arcs):
        radius /= _GROWTH
        if radius < _SMALLEST:
            raise NotProved(_UNBOUNDED)
    *displacement, delay = map(max, zip(*(bounds(radius, index) or [] for index in arcs), strict=True))
    return CauchyBound(centre, reach, radius, displacement, delay)
