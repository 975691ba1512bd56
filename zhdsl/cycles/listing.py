"""Each cycle by itself: its zero, an enclosure, eigenvalues and stability."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import partial

from flint import arb, ctx

from .. import facts
from ..algebra import decimals
from ..algebra.matrices import Matrix
from ..algebra.points import ball_at, endpoints
from ..results import Cycle, Cycles
from .advice import why_no_cycles
from .census import Census
from .closed_forms import border_of_forms, closed_forms, symbolic_stability
from .query import Query
from .stability import UNDECIDED
from .zeros import Zero


def list_cycles(query: Query) -> Cycles:
    census = census_for_listing(query)
    answer = _with_free_parameters(query) if census is None else _at_values(census)
    return answer if answer.cycles else replace(answer, facts=(*answer.facts, *why_no_cycles(query)))


def census_for_listing(query: Query) -> Census | None:
    """None if the cycles to be listed depend on free parameters."""
    if query.free(stability=True):
        return None
    census = Census(query, query.sheet())
    return None if census.deciding_parameters else census


def _with_free_parameters(query: Query) -> Cycles:
    cycles = []
    for form in closed_forms(query, query.kind):
        stability = symbolic_stability(query, form)
        cycles.append(
            Cycle(
                zero=form.zero,
                exact=form.zero,
                exists_if=form.exists_if,
                stability=stability.name,
                stable_if=stability.stable_if,
                undecided_if=stability.undecided_if,
            )
        )
    return Cycles(
        cycles=tuple(cycles),
        undecided=len(closed_forms(query, UNDECIDED)) if query.kind else 0,
        border=border_of_forms(query, with_stability=True),
        **query.common(),
    )


def _at_values(census: Census) -> Cycles:
    found = [*census.silences, *census.stability_facts()]
    if census.cycles and census.analysis.clock.value < 0:
        found.append(facts.NegativeFrequency())
    return Cycles(
        cycles=tuple(_cycle(census, zero) for zero in census.cycles),
        degenerate=bool(census.silences),
        undecided=census.left_out,
        **census.query.common(*found),
    )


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


def _eigenvalues(census: Census, zero: Zero) -> tuple[decimals.Number, ...]:
    """Of the Jacobian of f[j]; after a reduction, those across the manifold and then those along it."""
    found = []
    for block in census.analysis.blocks(zero.layer) or ():
        if not all(zero.point.sign(entry.den) for row in block for entry in row):
            return ()
        found += decimals.eigenvalues(partial(_over_one_turn, block, zero))
    return tuple(map(decimals.complex_decimal, found))


def _over_one_turn(rates: Matrix, zero: Zero, bits: int) -> list[list[arb]]:
    values = zero.close_values(bits)
    with ctx.workprec(bits):
        return [[2 * arb.pi() * ball_at(entry, values) for entry in row] for row in rates]
