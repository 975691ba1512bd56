"""The wording of `prove cycles`."""

from collections.abc import Iterator
from decimal import Decimal, localcontext
from fractions import Fraction
from math import ceil, floor

import sympy as sp

from zhdsl import results
from zhdsl.render.wording.parts import EPS, Equation, Line, Math, Part, relations
from zhdsl.render.wording.phrases import (
    averaging_phrase,
    closing,
    cycle_noun,
    decimal_values,
    hypotheses,
    period_phrase,
    values_phrase,
)
from zhdsl.words.sentences import counted

_PERIOD_DIGITS = 10


def describe_proof(proof: results.Proof) -> Iterator[Line]:
    proved = [cycle for cycle in proof.cycles if cycle.status == "proved"]
    if not proof.cycles:
        yield Line(
            ["There is nothing to prove: ", *averaging_phrase(proof), " detects no cycle", *values_phrase(proof), "."]
        )
    elif not proved:
        yield Line(["No cycle was proved", *values_phrase(proof), "."])
    else:
        yield from _theorem(proof, proved)
    for cycle in proof.cycles:
        if cycle.status != "proved":
            yield Line(["Not proved, at ", *decimal_values(cycle.zero), f": {cycle.reason}."], role="remark")
    if proved and proof.question.period is None:
        where = (
            " are the coordinates of `change_of_variables()`, divided by their scale, with the first two in polar form."
        )
        yield Line([*relations(map(sp.Symbol, [*(proved[0].box or ()), "theta"])), where], role="remark")
    yield from closing(proof)


def _theorem(proof: results.Proof, proved: list[results.ProvedCycle]) -> Iterator[Line]:
    assert proved[0].eps
    low, high = proved[0].eps
    opening = hypotheses(proof, with_values=True)
    scope: list[Part] = ["The system"]
    if low != high:
        scope = ["For every positive ", Math(sp.Le(EPS, high)), ", the system"]
    noun = cycle_noun(proof.question)
    orbits = counted(len(proved), noun) if len(proved) == 1 else f"{len(proved)} distinct {noun}s"
    each = "It" if len(proved) == 1 else "Each"
    alone: list[Part] = [
        f". {each} is the only periodic orbit of one turn through its box on the section ",
        Equation("theta", sp.S.Zero),
    ]
    if proof.question.period is not None:
        scaled = "" if proof.question.scale == (1,) else ", with each unknown divided by its scale"
        alone = [
            *period_phrase(proof.question),
            f". {each} is the only one in its box at ",
            Equation("t", sp.S.Zero),
            scaled,
        ]
    yield Line([*opening, *scope, f" has at least {orbits}", *alone, ":"], title=proof.question.title)
    for i, cycle in enumerate(proved, 1):
        assert cycle.box and cycle.period
        box: list[Part] = []
        for name, (first, last) in cycle.box.items():
            box += [
                *([", "] if box else []),
                Math(sp.Symbol(name)),
                " in ",
                _interval(Fraction(first.p, first.q), Fraction(last.p, last.q)),
            ]
        verdict = "stability not proved" if cycle.stability == "undecided" else cycle.stability
        yield Line([*box, f": {verdict}"], 1, f"{i}.", "item")
        if proof.question.period is None:
            unit = Fraction(1, 10**_PERIOD_DIGITS)
            low, high = floor(cycle.period[0] / unit) * unit, ceil(cycle.period[1] / unit) * unit
            yield Line([_interval(low, high)], 3, "period in")


def _interval(low: Fraction, high: Fraction) -> Math:
    """The ends are decimals, and are written in full."""
    with localcontext(prec=200):
        ends = (format((Decimal(end.numerator) / end.denominator).normalize(), "f") for end in (low, high))
        return Math(f"[{', '.join(ends)}]")
