"""Each cycle by itself: its zero, an enclosure, eigenvalues and stability."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import partial

from flint import arb, ctx

from zhdsl.algebra.arithmetic import decimals
from zhdsl.algebra.arithmetic.auxiliary import PI
from zhdsl.algebra.arithmetic.balls import ball_at, endpoints
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix
from zhdsl.cycles.stability import UNDECIDED
from zhdsl.cycles.zeros import Zero
from zhdsl.problem.advice import why_no_cycles
from zhdsl.problem.at_values import ZerosAtValues, zeros_for_listing
from zhdsl.problem.closed_forms import border_of_forms, closed_forms, symbolic_stability
from zhdsl.problem.query import Query
from zhdsl.problem.shifts import facts_about_time, general_facts_about_time
from zhdsl.results import Cycle, Cycles, facts


def list_cycles(query: Query) -> Cycles:
    zeros = zeros_for_listing(query)
    answer = _with_free_parameters(query) if zeros is None else _at_values(zeros)
    return answer if answer.cycles else replace(answer, facts=(*answer.facts, *why_no_cycles(query)))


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
        **query.common(*general_facts_about_time(query)),
    )


def _at_values(zeros: ZerosAtValues) -> Cycles:
    found = [*zeros.degeneracies, *zeros.stability_facts(), *facts_about_time(zeros)]
    if zeros.cycles and zeros.analysis.time_direction.value < 0:
        found.append(facts.NegativeFrequency())
    return Cycles(
        cycles=tuple(_cycle(zeros, zero) for zero in zeros.cycles),
        degenerate=bool(zeros.degeneracies),
        undecided=zeros.left_out,
        **zeros.query.common(*found),
    )


def _cycle(zeros: ZerosAtValues, zero: Zero) -> Cycle:
    exact = zero.closed_form
    enclosure = {}
    for name, ball in (zero.certified_enclosure() or {}).items():
        low, high = (Fraction(int(end.p), int(end.q)) for end in endpoints(ball))
        enclosure[name] = low, high
    return Cycle(
        zero=zero.floats,
        stability=zeros.verdict(zero).name,
        exact=exact and {name: exact[name] for name in zero.floats},
        enclosure=enclosure or None,
        eigenvalues=_eigenvalues(zeros, zero),
    )


def _eigenvalues(zeros: ZerosAtValues, zero: Zero) -> tuple[decimals.Number, ...]:
    """Return the eigenvalues of the Jacobian of f[j]. After a reduction, those across the manifold come first."""
    found = []
    for block in zeros.analysis.blocks(zero.bifurcation) or ():
        if not all(zero.point.sign(entry.den) for row in block for entry in row):
            return ()
        found += decimals.eigenvalues(partial(_over_one_period, block, zeros.analysis.return_map.period, zero))
    return tuple(map(decimals.complex_decimal, found))


def _over_one_period(rates: Matrix, period: Frac, zero: Zero, bits: int) -> list[list[arb]]:
    values = zero.close_values(bits)
    with ctx.workprec(bits):
        length = ball_at(period, {**values, PI: arb.pi()})
        return [[length * ball_at(entry, values) for entry in row] for row in rates]
