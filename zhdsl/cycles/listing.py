"""Each cycle by itself: its zero, an enclosure, eigenvalues and stability."""

from __future__ import annotations

from cmath import pi
from fractions import Fraction

from flint import acb_mat, ctx

from ..algebra.points import BITS, endpoints
from ..results import Cycle, Cycles
from .census import Census
from .closed_forms import closed_forms, symbolic_stability
from .query import Query
from .zeros import Zero


def list_cycles(query: Query) -> Cycles:
    inquiry = query.inquiry
    if inquiry.free(stability=True):
        cycles = []
        for form in closed_forms(inquiry):
            stability, stable_if = symbolic_stability(inquiry, form)
            cycles.append(
                Cycle(
                    zero=form.zero, exact=form.zero, stability=stability, exists_if=form.exists_if, stable_if=stable_if
                )
            )
        return Cycles(cycles=tuple(cycles), **inquiry.common())
    census = Census(inquiry, inquiry.sheet())
    remarks = [*census.silences, *census.stability_remarks()]
    if census.cycles and inquiry.analysis.clock.value < 0:
        remarks.append("The frequency is negative, so theta runs backwards: stability goes with positive eigenvalues.")
    cycles = [_cycle(census, zero) for zero in census.cycles]
    return Cycles(cycles=tuple(cycles), degenerate=bool(census.silences), **inquiry.common(*remarks))


def _cycle(census: Census, zero: Zero) -> Cycle:
    exact = zero.closed_form
    enclosure = {}
    for name, ball in (zero.certified_enclosure() or {}).items():
        low, high = (Fraction(int(end.p), int(end.q)) for end in endpoints(ball))
        enclosure[name] = low, high
    return Cycle(
        zero=zero.floats,
        stability=census.verdict(zero).name,
        exact=exact and {name: exact[name] for name in zero.floats},
        enclosure=enclosure or None,
        eigenvalues=_eigenvalues(census, zero),
    )


def _eigenvalues(census: Census, zero: Zero) -> tuple[complex, ...]:
    """Of the Jacobian of f[j]; after a reduction, those across the manifold and then those along it."""
    found = []
    for block in census.analysis.blocks(zero.layer) or ():
        balls = zero.balls(block)
        if not all(ball.is_finite() for row in balls for ball in row):
            return ()
        with ctx.workprec(BITS):
            values = [2 * pi * complex(z) for z in acb_mat(balls).mid().eig(algorithm="approx")]
        noise = 1e-12 * max(map(abs, values))
        values = [complex(*(part if abs(part) > noise else 0 for part in (z.real, z.imag))) for z in values]
        found += sorted(values, key=lambda z: (float(f"{z.real:.9g}"), z.imag))
    return tuple(found)
