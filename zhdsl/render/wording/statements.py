"""Each kind of result in whole sentences, for a report. The terminal shows the same facts in short lists."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import singledispatch

import sympy as sp

from zhdsl import results
from zhdsl.render.wording.document import LIMITS, describe, error_bound
from zhdsl.render.wording.numbers import is_long
from zhdsl.render.wording.parts import (
    POSITIVE_EPS,
    Equation,
    Line,
    Math,
    Part,
    assignments,
    decimal,
    enumerated,
    function,
    relations,
)
from zhdsl.render.wording.phrases import (
    averaging_phrase,
    closing,
    cycle_noun,
    cycles_phrase,
    decimal_values,
    hypotheses,
    sample_values,
    undecided_phrase,
    values_phrase,
)
from zhdsl.render.wording.proof import interval, ranges, rounded_outward, shown_box
from zhdsl.words.sentences import counted, in_words

_ADJECTIVES = {"stable": "stable", "repelling": "repelling", "saddle": "of saddle type"}


@singledispatch
def in_sentences(result: results.Result) -> Iterable[Line]:
    """Returns the lines of a result. A kind that has no wording here keeps that of `document.py`."""
    return describe(result)


def _cases(cases: Sequence[results.Case], sampled: Sequence[str]) -> Iterator[Line]:
    for case in cases:
        parts: list[Part] = [str(case.count)]
        for i, clause in enumerate(case.brief):
            parts += [", or if " if i else " if ", *enumerated(clause)] if clause else [" for all values"]
        if case.sample and (shown := {name: case.sample[name] for name in sampled if name in case.sample}):
            parts += [" (for example at ", *assignments(shown), ")"]
        yield Line([*parts, "." if case is cases[-1] else ";"], 1, role="item")


@in_sentences.register
def _classification(theorem: results.Classification) -> Iterator[Line]:
    question = theorem.question
    subject = [*cycles_phrase(None, question, len(theorem.undecided)), " that ", *averaging_phrase(theorem), " detects"]
    if theorem.stability_order and not theorem.undecided:
        subject.append(f", with their stability judged through order {theorem.stability_order},")
    asked = f"{LIMITS[theorem.comparison]}{theorem.asked}"
    if not theorem.cases:
        ending = f" is never {asked}."
    elif theorem.comparison == "=":
        ending = " is"
    else:
        ending = f" is {asked} in just the following cases. It is"
    yield Line(
        [*hypotheses(theorem, with_values=True), "For small ", POSITIVE_EPS, ", the number of ", *subject, ending]
    )
    yield from _cases(theorem.cases, theorem.sampled)
    if theorem.cases and theorem.asked is not None and theorem.comparison == "=":
        yield Line([f"In no other case is it {asked}."])
    if theorem.undecided:
        yield Line(
            [f"Besides those, the number whose stability is undecided through order {question.declared_order} is"]
        )
        yield from _cases(theorem.undecided, ())
    if theorem.definitions:
        yield Line(["Here we have written"])
        for symbol, value in theorem.definitions.items():
            yield Line([Equation(symbol.name, value)], 1, role="definition")
    yield from closing(theorem, theorem.brief_border)


def _stability(cycle: results.Cycle, noun: str) -> list[Part]:
    if not cycle.stable_if and not cycle.undecided_if:
        if cycle.stability not in _ADJECTIVES:
            return [f" The stability of this {noun} is undecided."]
        return [f" This {noun} is {_ADJECTIVES[cycle.stability]}."]
    parts: list[Part] = []
    if cycle.stable_if == (sp.false,):
        parts += [f" This {noun} is never stable."]
    elif cycle.stable_if:
        parts += [f" This {noun} is stable when ", *enumerated(cycle.stable_if), "."]
    if cycle.undecided_if:
        elsewhere = "." if cycle.stable_if else ", and it is not stable elsewhere."
        parts += [" Its stability is undecided when ", *enumerated(cycle.undecided_if), elsewhere]
    return parts


@in_sentences.register
def _listing(listing: results.Cycles) -> Iterator[Line]:
    question = listing.question
    subject = cycles_phrase(len(listing.cycles), question, listing.undecided)
    up_to = "up to " if any(cycle.exists_if for cycle in listing.cycles) else ""
    undecided = undecided_phrase(listing.undecided, question, up_to=bool(listing.border))
    opening: list[Part] = [*hypotheses(listing, with_values=True), "For small ", POSITIVE_EPS, ", "]
    yield Line([*opening, *averaging_phrase(listing), " detects ", up_to, *subject, *undecided, "."])
    for i, cycle in enumerate(listing.cycles, 1):
        if cycle.exact and not (cycle.enclosure and any(map(is_long, cycle.exact.values()))):
            zero = assignments(cycle.exact)
        else:
            zero = [*decimal_values(cycle.zero, 15), f" (certified to within {error_bound(cycle)})"]
        parts: list[Part] = [f"A {cycle_noun(question)} comes from the zero ", *zero]
        if cycle.exists_if:
            parts += [", which exists when ", *enumerated(cycle.exists_if)]
        if cycle.eigenvalues:
            eigenvalues = [decimal(z, 6) for z in cycle.eigenvalues]
            parts += [
                f", where the Jacobian has the eigenvalue{'s' * (len(eigenvalues) > 1)} ",
                *enumerated(eigenvalues),
            ]
        noun = "cycle" if question.period is None else "solution"
        yield Line([*parts, ".", *_stability(cycle, noun)], 1, f"{i}.", "item")
    yield from closing(listing)


@in_sentences.register
def _samples(samples: results.Samples) -> Iterator[Line]:
    question = samples.question
    cycles = [LIMITS[samples.comparison], *cycles_phrase(samples.count, question, samples.undecided)]
    claim = [
        *averaging_phrase(samples),
        " detects ",
        *cycles,
        *undecided_phrase(samples.undecided, question, up_to=True),
    ]
    if samples.samples:
        yield Line(["An exact count shows that ", *claim, " at each of the following values."])
    else:
        yield Line([*hypotheses(samples, with_values=True), "We have no values at which ", *claim, "."])
    for i, sample in enumerate(samples.samples, 1):
        yield Line([*sample_values(sample), "."], 1, f"{i}.", "item")
    yield from closing(samples)


def _observed(stability: str) -> str:
    return _ADJECTIVES.get(stability, "neutral within the accuracy")


@in_sentences.register
def _verification(check: results.Verification) -> Iterator[Line]:
    confirmed = sum(cycle.status == "confirmed" for cycle in check.cycles)
    opening: list[Part] = ["As a numerical check, we integrated the original system", *values_phrase(check), ". "]
    predicted = cycles_phrase(len(check.cycles), check.question)
    yield Line([*opening, "Averaging predicts ", *predicted, f" there, and we found {confirmed}."])
    for i, cycle in enumerate(check.cycles, 1):
        zero: list[Part] = ["the zero ", *decimal_values(cycle.zero)]
        if cycle.period is None or cycle.residual is None:
            yield Line(["No orbit was found from ", *zero, f": {cycle.reason}."], 1, f"{i}.", "item")
            continue
        point = decimal_values(dict(zip(check.variables, cycle.point, strict=True)), 8)
        multipliers = [decimal(z, 8) for z in cycle.multipliers]
        parts: list[Part] = ["The orbit from ", *zero, " passes through ", *point, ". "]
        parts += ["It has the period ", Math(decimal(cycle.period)), f", and closes to within {cycle.residual:.0e}. "]
        parts += ["Its multipliers are " if len(multipliers) > 1 else "Its multiplier is ", *enumerated(multipliers)]
        against = "" if cycle.agrees else f", although it was predicted to be {_observed(cycle.predicted_stability)}"
        yield Line([*parts, f", so it is {_observed(cycle.stability)}{against}."], 1, f"{i}.", "item")
    yield from closing(check)


@in_sentences.register
def _torus_verification(check: results.TorusVerification) -> Iterator[Line]:
    found = counted(sum(torus.status == "confirmed" for torus in check.tori), "invariant torus", "invariant tori")
    opening: list[Part] = ["As a numerical check, we sought an invariant curve of the return map around each cycle"]
    yield Line([*opening, *values_phrase(check), f", and found {found}."])
    for i, torus in enumerate(check.tori, 1):
        around: list[Part] = ["around the cycle with ", *decimal_values(torus.zero)]
        if torus.rotation_number is None:
            yield Line(["No torus was found ", *around, f": {torus.reason}."], 1, f"{i}.", "item")
            continue
        parts: list[Part] = ["The torus ", *around, f" is {_observed(torus.stability)}. Its curve on the section has "]
        parts += ["the half-widths ", *decimal_values(torus.size), " and the rotation number "]
        parts += [Math(decimal(torus.rotation_number, 8)), f", and is invariant to within {torus.residual:.0e}."]
        yield Line(parts, 1, f"{i}.", "item")
    yield from closing(check)


@in_sentences.register
def _branches(found: results.Branches) -> Iterator[Line]:
    subject: list[Part] = ["The function ", function(found.order), " vanishes identically"]
    if found.branches in ((), ((),)):
        yield Line([*subject, " under these assumptions." if found.branches else " for no real values."])
    elif len(found.branches) == 1:
        yield Line([*subject, " when ", *enumerated(found.branches[0]), "."])
    else:
        yield Line([*subject, " in each of the following cases."])
        yield from (Line([*enumerated(branch), "."], 1, role="item") for branch in found.branches)


@in_sentences.register
def _points(points: results.Points) -> Iterator[Line]:
    if not points.families:
        yield from describe(points)
        return
    name = "Hopf points" if points.families[0].hopf else "zero-Hopf points"
    within: list[Part] = [" with ", *enumerated(points.assumptions)] if points.assumptions else []
    if points.equilibrium:
        within = [" at (", *relations(points.equilibrium), ")", *within]
    yield Line([f"The system has {counted(len(points.families), 'family', 'families')} of {name}", *within, "."])
    for i, family in enumerate(points.families, 1):
        limits = {name: value.subs("eps", 0) for name, value in family.perturbation.items()}
        limits = {name: value for name, value in limits.items() if value != sp.Symbol(name)}
        conditions = [*(sp.Eq(sp.Symbol(name), x, evaluate=False) for name, x in limits.items()), *family.assumptions]
        opening: list[Part] = ["When ", *enumerated(conditions), ", the"] if conditions else ["The"]
        parts: list[Part] = [*opening, " equilibrium (", *relations(family.equilibrium), ") has the squared frequency "]
        ending = ". Its linear part has a nilpotent block, so the method does not apply." if family.nilpotent else "."
        yield Line([*parts, Math(family.frequency_squared), ending], 1, f"{i}.", "item")


@in_sentences.register
def _expansion(expansion: results.Expansion) -> Iterator[Line]:
    has_pieces = any(cycle.pieces for cycle in expansion.cycles)
    for line in describe(expansion):
        if line.role == "item":
            yield replace(line, parts=["The zero ", *line.parts, " gives the orbit that follows."])
        elif line.role == "remark" and line.parts[0] == Math(sp.Symbol(expansion.question.angle)):
            # The report has said what the angle is, unless it means something else here.
            yield from [replace(line, parts=["Here ", *line.parts])] if has_pieces else []
        elif line.role == "prose" and line.indent:
            yield replace(line, parts=["For ", *line.parts[1:], " we have"])
        else:
            yield line


@in_sentences.register
def _maximum(maximum: results.Maximum) -> Iterator[Line]:
    opening, _table, *others = describe(maximum)
    counts = []
    for row in maximum.orders:
        number = str(row.reached) if row.reached == row.bound else f"between {row.reached} and {row.bound}"
        counts.append(f"{number} by order {row.order}")
    yield replace(opening, parts=[*opening.parts, f" {in_words(counts)}."])
    yield from others


@in_sentences.register
def _proof(proof: results.Proof) -> Iterator[Line]:
    opening, *others = describe(proof)
    yield opening
    for i, cycle in enumerate((cycle for cycle in proof.cycles if cycle.status == "proved"), 1):
        assert cycle.box and cycle.period and cycle.point
        parts: list[Part] = ["One orbit has ", *ranges(shown_box(proof, cycle)), "."]
        if any(side != sp.Symbol(name) for name, side in proof.section.items()):
            point = {name: rounded_outward(ends) for name, ends in cycle.point.items()}
            parts += [" It passes through a point with ", *ranges(point), "."]
        if proof.question.period is None or proof.is_from_search:
            parts += [" Its period lies in ", interval(*rounded_outward(cycle.period)), "."]
        moduli = [interval(*rounded_outward(ends)).value for ends in cycle.multipliers]
        if not moduli:
            yield Line(
                [*parts, f" It is {_ADJECTIVES.get(cycle.stability, 'of undecided stability')}."], 1, f"{i}.", "item"
            )
            continue
        parts += [
            " The moduli of its multipliers lie in " if len(moduli) > 1 else " The modulus of its multiplier lies in "
        ]
        verdict = f". The orbit is {_ADJECTIVES[cycle.stability]}." if cycle.stability in _ADJECTIVES else "."
        yield Line([*parts, *enumerated(moduli), verdict], 1, f"{i}.", "item")
    yield from (line for line in others if not line.indent)
