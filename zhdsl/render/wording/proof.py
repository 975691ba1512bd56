"""The wording of `prove cycles`."""

from collections.abc import Iterator, Mapping
from decimal import Decimal, localcontext
from fractions import Fraction
from math import ceil, floor, log10

import sympy as sp

from zhdsl import results
from zhdsl.render.wording.parts import EPS, POSITIVE_EPS, Equation, Line, Math, Part, assignments, joined
from zhdsl.render.wording.phrases import (
    averaging_phrase,
    better_scale,
    closing,
    cycle_noun,
    cycles_phrase,
    decimal_values,
    hypotheses,
    period_phrase,
    values_phrase,
)
from zhdsl.words.sentences import counted

_DIGITS = 11


def describe_proof(proof: results.Proof) -> Iterator[Line]:
    proved = [cycle for cycle in proof.cycles if cycle.status == "proved"]
    yield from better_scale(proof)
    if not proof.cycles and not proof.is_from_search:
        detected = [" detects ", *cycles_phrase(0, proof.question), " for small ", POSITIVE_EPS, "."]
        yield Line(
            [
                *hypotheses(proof, with_values=True),
                "There is nothing to prove, since ",
                *averaging_phrase(proof),
                *detected,
            ]
        )
    elif not proved:
        yield Line(["No cycle was proved", *values_phrase(proof), "."])
    else:
        yield from _theorem(proof, proved)
    for cycle in proof.cycles:
        if cycle.status != "proved":
            yield Line(["Not proved, at ", *decimal_values(cycle.zero), f": {cycle.reason}."], role="remark")
    if proved and proof.section and not set(proved[0].box or ()) <= set(proof.section):
        yield Line(["On that section, ", *assignments(proof.section), "."], role="remark")
    yield from closing(proof)


def _theorem(proof: results.Proof, proved: list[results.ProvedCycle]) -> Iterator[Line]:
    low, high = proved[0].eps or (sp.S.Zero, sp.S.Zero)
    opening = hypotheses(proof, with_values=True)
    scope: list[Part] = ["The system"]
    if low != high:
        scope = ["For every positive ", Math(sp.Le(EPS, high)), ", the system"]
    noun = cycle_noun(proof.question)
    orbits = counted(len(proved), noun) if len(proved) == 1 else f"{len(proved)} distinct {noun}s"
    each = "It" if len(proved) == 1 else "Each"
    alone: list[Part] = [
        f". {each} is the only periodic orbit of one turn through its box on the section ",
        Equation(proof.question.angle, sp.S.Zero),
    ]
    if proof.question.period is not None:
        start = Equation(proof.question.time, sp.S.Zero)
        alone = [*period_phrase(proof.question), f". {each} is the only one in its box at ", start]
    if proof.is_from_search:
        alone = [f". {each} is isolated, and passes through the point that is enclosed below"]
        alone += [] if proof.question.period is None else [" at ", Equation(proof.question.time, sp.S.Zero)]
    yield Line([*opening, *scope, f" has at least {orbits}", *alone, ":"], title=proof.question.title)
    for i, cycle in enumerate(proved, 1):
        assert cycle.box and cycle.period and cycle.point
        verdict = "stability not proved" if cycle.stability == "undecided" else cycle.stability
        yield Line([*ranges(shown_box(proof, cycle)), f": {verdict}"], 1, f"{i}.", "item")
        if any(side != sp.Symbol(name) for name, side in proof.section.items()):
            yield Line(ranges({name: rounded_outward(ends) for name, ends in cycle.point.items()}), 3, "through    ")
        if proof.question.period is None or proof.is_from_search:
            yield Line([interval(*rounded_outward(cycle.period))], 3, "period in  ")
        if moduli := [interval(*rounded_outward(ends)) for ends in cycle.multipliers]:
            yield Line(["moduli in ", *joined(moduli)], 3, "multipliers")


def shown_box(proof: results.Proof, cycle: results.ProvedCycle) -> dict[str, tuple[Fraction, Fraction]]:
    """Return the box in which a cycle is alone, or the enclosure of its point if it came from a search."""
    assert cycle.box and cycle.point
    if proof.is_from_search:
        return {name: rounded_outward(ends) for name, ends in cycle.point.items()}
    return {name: (Fraction(low.p, low.q), Fraction(high.p, high.q)) for name, (low, high) in cycle.box.items()}


def ranges(intervals: Mapping[str, tuple[Fraction, Fraction]]) -> list[Part]:
    parts: list[Part] = []
    for name, (low, high) in intervals.items():
        shown: list[Part] = [Math(sp.Symbol(name)), " in ", interval(low, high)]
        parts += [*([", "] if parts else []), *([Equation(name, sp.S.Zero)] if low == high == 0 else shown)]
    return parts


def rounded_outward(ends: tuple[Fraction, Fraction]) -> tuple[Fraction, Fraction]:
    """Round an interval outward, to about a tenth of its width or else to the digits that are shown."""
    low, high = ends
    finest = max(high - low, max(abs(low), abs(high)) / 10 ** (_DIGITS - 2))
    if not finest:
        return ends
    unit = Fraction(10) ** (floor(log10(finest.numerator) - log10(finest.denominator)) - 1)
    return floor(low / unit) * unit, ceil(high / unit) * unit


def interval(low: Fraction, high: Fraction) -> Math:
    """The ends are decimals. They are written in full, with an exponent only if they are very small."""
    with localcontext(prec=200):
        ends = [(Decimal(end.numerator) / end.denominator).normalize() for end in (low, high)]
        return Math(f"[{', '.join(format(end, 'e' if end.adjusted() < -6 else 'f') for end in ends)}]")
