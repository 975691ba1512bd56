"""The wording of each result, as lines of prose and formulas that any format can set."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import singledispatch

import sympy as sp

from zhdsl import results
from zhdsl.algebra.notation import listed, text
from zhdsl.render.wording.analysis import describe_analysis, describe_unfolding
from zhdsl.render.wording.finite import describe_continuation, describe_found_cycles
from zhdsl.render.wording.foci import describe_centres, describe_cyclicity, describe_equilibrium
from zhdsl.render.wording.hopf import describe_hopf
from zhdsl.render.wording.maximum import describe_maximum
from zhdsl.render.wording.numbers import is_long
from zhdsl.render.wording.parts import (
    EPS,
    POSITIVE_EPS,
    Code,
    Equation,
    Line,
    Math,
    Part,
    Series,
    assignments,
    decimal,
    relations,
)
from zhdsl.render.wording.phrases import (
    averaging_phrase,
    better_scale,
    caveat,
    closing,
    cycles_phrase,
    decimal_values,
    detects,
    hypotheses,
    sample_values,
    undecided_phrase,
    values_phrase,
)
from zhdsl.render.wording.proof import describe_proof
from zhdsl.render.wording.remarks import words
from zhdsl.render.wording.tori import describe_tori, describe_torus_verification
from zhdsl.words.sentences import counted

LIMITS = {"=": "", ">=": "at least ", "<=": "at most "}


@singledispatch
def describe(result: results.Result) -> Iterator[Line]:
    raise NotImplementedError


describe.register(results.Analysis, describe_analysis)
describe.register(results.Unfolding, describe_unfolding)
describe.register(results.Hopf, describe_hopf)
describe.register(results.Centres, describe_centres)
describe.register(results.Cyclicity, describe_cyclicity)
describe.register(results.Equilibrium, describe_equilibrium)
describe.register(results.Continuation, describe_continuation)
describe.register(results.FoundCycles, describe_found_cycles)
describe.register(results.Maximum, describe_maximum)
describe.register(results.Proof, describe_proof)
describe.register(results.Tori, describe_tori)
describe.register(results.TorusVerification, describe_torus_verification)


@describe.register
def _note(note: results.Note) -> Iterator[Line]:
    if note.facts:
        yield from (Line(words(fact)) for fact in note.facts)
    elif "\n" in note.message:
        yield from (
            Line([line.lstrip()], (len(line) - len(line.lstrip())) // 2, role="verbatim")
            for line in note.message.split("\n")
        )
    else:
        yield Line([note.message])


@describe.register
def _value(value: results.Value) -> Iterator[Line]:
    content = value.content
    if isinstance(content, str):
        yield Line([content], role="source")
    elif value.labels:
        yield from (
            Line([Math(item)], label=f"{name}:", role="formula")
            for name, item in zip(value.labels, content, strict=True)
        )
    elif value.caption:
        yield from (Line([Math(item)], label=f"{i}:", role="formula") for i, item in enumerate(content, 1))
        yield Line([value.caption], role="remark")
    elif isinstance(content, tuple) and content and all(isinstance(item, sp.Rel) for item in content):
        yield from (Line([Math(item)], role="formula") for item in content)
    else:
        yield Line([Math(content)], role="formula")
    yield from (Line(words(fact), role="remark") for fact in value.facts)


@describe.register
def _count(count: results.Count) -> Iterator[Line]:
    cycles = cycles_phrase(count.count, count.question, count.undecided)
    yield from better_scale(count)
    yield detects(count, cycles, ".", undecided_phrase(count.undecided, count.question))
    yield from closing(count)


@describe.register
def _bound(bound: results.Bound) -> Iterator[Line]:
    yield detects(bound, ["at most ", *cycles_phrase(bound.bound, bound.question)], ".", [", by the BKK bound"])
    yield from closing(bound)


def _cases(cases: Sequence[results.Case], sampled: Sequence[str]) -> Iterator[Line]:
    width = max((len(str(case.count)) for case in cases), default=0)
    for case in cases:
        for i, clause in enumerate(case.brief):
            label = f"{case.count:>{width}}  when" if i == 0 else f"{'or':>{width + 6}}"
            role = "prose" if i else "item"
            yield Line(relations(clause, " and ") or ["always"], 1, label if clause else f"{case.count} ", role)
        if case.sample and (shown := {name: case.sample[name] for name in sampled if name in case.sample}):
            yield Line(assignments(shown), 1, f"{'e.g.':>{width + 6}}", role="example")


@describe.register
def _classification(theorem: results.Classification) -> Iterator[Line]:
    question = theorem.question
    subject = [
        *cycles_phrase(None, question, len(theorem.undecided)),
        " that ",
        *averaging_phrase(theorem),
        " detects",
        caveat(theorem),
    ]
    if theorem.stability_order and not theorem.undecided:
        subject.append(f", with their stability judged through order {theorem.stability_order},")
    opening = [*hypotheses(theorem, with_values=True), "For small ", POSITIVE_EPS, ", the number of "]
    asked = f"{LIMITS[theorem.comparison]}{theorem.asked}"
    ending = " is" if theorem.comparison == "=" else f" is {asked} in just these cases:"
    if not theorem.cases:
        ending = f" is never {asked}."
    yield from better_scale(theorem)
    yield Line([*opening, *subject, ending], title=question.title)
    yield from _cases(theorem.cases, theorem.sampled)
    if theorem.undecided:
        through = f"through order {question.declared_order}"
        yield Line([f"Besides those, the number whose stability is undecided {through} is"])
        yield from _cases(theorem.undecided, ())
    if theorem.definitions:
        yield Line(["where"])
        yield from (
            Line([Equation(symbol.name, value)], 1, role="definition") for symbol, value in theorem.definitions.items()
        )
    yield from closing(theorem, theorem.brief_border)


@describe.register
def _samples(samples: results.Samples) -> Iterator[Line]:
    cycles = [LIMITS[samples.comparison], *cycles_phrase(samples.count, samples.question, samples.undecided)]
    claim = [
        *averaging_phrase(samples),
        " detects ",
        *cycles,
        *undecided_phrase(samples.undecided, samples.question, up_to=True),
    ]
    if samples.samples:
        yield Line(["Values at which ", *claim, ", each checked by an exact count:"])
    else:
        yield Line([*hypotheses(samples, with_values=True), "No sample at which ", *claim, "."])
    for i, sample in enumerate(samples.samples, 1):
        yield Line(sample_values(sample), 1, f"{i}.", "item")
    yield from closing(samples)


def error_bound(cycle: results.Cycle) -> str:
    """Returns the least power of ten that bounds the error of the 15 digits which are shown of the zero."""
    assert cycle.enclosure
    errors = (abs(Fraction(decimal(cycle.zero[n], 15)) - end) for n, ends in cycle.enclosure.items() for end in ends)
    error = max(errors)
    return f"1e{next(e for e in itertools.count(-15) if error <= Fraction(10) ** e)}"


@describe.register
def _listing(listing: results.Cycles) -> Iterator[Line]:
    conditional = any(cycle.exists_if for cycle in listing.cycles)
    subject = [
        "up to " if conditional else "",
        *cycles_phrase(len(listing.cycles), listing.question, listing.undecided),
    ]
    undecided = undecided_phrase(listing.undecided, listing.question, up_to=bool(listing.border))
    yield from better_scale(listing)
    yield detects(listing, subject, ":" if listing.cycles else ".", undecided)
    for i, cycle in enumerate(listing.cycles, 1):
        exact = None if cycle.enclosure and any(map(is_long, (cycle.exact or {}).values())) else cycle.exact
        zero = assignments(exact) if exact else decimal_values(cycle.zero, 15)
        verdict = [] if cycle.stable_if or cycle.undecided_if else [f": {cycle.stability}"]
        yield Line([*zero, *verdict], 1, f"{i}.", "item", has_decimals=bool(cycle.enclosure))
        if cycle.enclosure and not (exact and all(value.is_Integer for value in exact.values())):
            decimals = [*decimal_values(cycle.zero, 15), ", "] if exact else []
            yield Line([*decimals, f"certified to within {error_bound(cycle)}"], 3)
        if cycle.eigenvalues:
            yield Line(relations(decimal(z, 6) for z in cycle.eigenvalues), 3, "eigenvalues")
        if cycle.exists_if:
            yield Line(relations(cycle.exists_if, " and "), 3, "exists when")
        if cycle.stable_if:
            never = cycle.stable_if == (sp.false,)
            yield Line(["never stable"], 3) if never else Line(relations(cycle.stable_if, " and "), 3, "stable when")
        if cycle.undecided_if:
            yield Line(relations(cycle.undecided_if, " and "), 3, "stability undecided when")
            if not cycle.stable_if:
                yield Line(["not stable elsewhere"], 3)
    yield from closing(listing)


@describe.register
def _expansion(expansion: results.Expansion) -> Iterator[Line]:
    conditional = any(cycle.exists_if for cycle in expansion.cycles)
    cycles = cycles_phrase(len(expansion.cycles), expansion.question, expansion.undecided)
    undecided = undecided_phrase(expansion.undecided, expansion.question, up_to=bool(expansion.border))
    ending = ", with these series:" if expansion.cycles else "."
    yield detects(expansion, ["up to " if conditional else "", *cycles], ending, undecided)
    step = EPS ** sp.Rational(1, expansion.root)
    is_autonomous = expansion.question.period is None
    clock = sp.Symbol(expansion.question.angle if is_autonomous else expansion.question.time)
    for i, cycle in enumerate(expansion.cycles, 1):
        condition: list[Part] = [", when ", *relations(cycle.exists_if, " and ")] if cycle.exists_if else []
        yield Line([*assignments(cycle.zero), *condition], 1, f"{i}.", "item")
        for piece in cycle.pieces:
            yield Line(["for ", Math(clock), " from ", Math(piece.start), " to ", Math(piece.end)], 3)
            yield from (Line([Series(*item, step)], 4, role="definition") for item in piece.orbit.items())
        whole = {} if cycle.pieces else cycle.orbit
        period = {"period": cycle.period} if is_autonomous else {}
        yield from (Line([Series(*item, step)], 3, role="definition") for item in (*whole.items(), *period.items()))
    if any(cycle.pieces for cycle in expansion.cycles) and is_autonomous:
        yield Line([Math(clock), " is the phase of the unperturbed orbit through the same half-plane."], role="remark")
    elif expansion.cycles and is_autonomous:
        yield Line([Math(clock), " is the angle in the rotating plane."], role="remark")
    yield from closing(expansion)


@describe.register
def _verification(verification: results.Verification) -> Iterator[Line]:
    cycles = verification.cycles
    confirmed = sum(cycle.status == "confirmed" for cycle in cycles)
    subject = [f"{confirmed} of ", *cycles_phrase(len(cycles), verification.question), " confirmed"]
    yield from better_scale(verification)
    yield Line([*subject, *values_phrase(verification), f" (order {verification.order})", ":" if cycles else "."])
    for i, cycle in enumerate(cycles, 1):
        if cycle.period is None:
            yield Line([*decimal_values(cycle.zero), f": not found; {cycle.reason}"], 1, f"{i}.", "item")
            continue
        stability = "neutral within the accuracy" if cycle.stability == "undecided" else cycle.stability
        predicted = "" if cycle.agrees else f", but predicted {cycle.predicted_stability}"
        yield Line([*decimal_values(cycle.zero), f": confirmed, {stability}{predicted}"], 1, f"{i}.", "item")
        point = dict(zip(verification.variables, cycle.point, strict=True))
        yield Line(decimal_values(point, 8), 3, "point      ")
        yield Line([decimal(cycle.period)], 3, "period     ")
        yield Line(relations(decimal(z, 8 if z.imag else 9) for z in cycle.multipliers), 3, "multipliers")
        yield Line([f"{cycle.residual:.0e}; distance from the prediction {cycle.distance:.1e}"], 3, "residual   ")
    yield from closing(verification)


@describe.register
def _branches(found: results.Branches) -> Iterator[Line]:
    function = Math(sp.Symbol(f"f[{found.order}]"))
    if found.branches in ((), ((),)):
        yield Line(
            [
                function,
                " vanishes identically already." if found.branches else " vanishes identically for no real values.",
            ]
        )
        return
    yield Line([function, f" vanishes identically on {counted(len(found.branches), 'branch', 'branches')}:"])
    yield from (Line([f"assume {listed(branch)}"], 1, role="source") for branch in found.branches)


def _base_first(value: sp.Expr) -> str:
    eps = sp.Symbol("eps")
    base, small = value.as_independent(eps, as_Add=True)
    factor, power = small.as_independent(eps, as_Add=False)
    moved = f"{text(power)}*{text(factor)}"
    return moved if base == 0 else f"{text(base)} + {moved}"


def declarations(family: results.PointFamily) -> list[str]:
    """Returns the lines that state one family of zero-Hopf points."""
    lines = ["forget"] if family.forgets else []
    if family.parameters:
        lines.append(f"parameters {listed(family.parameters)}")
    if family.perturbation:
        lines.append(
            "perturb " + ", ".join(f"{name} = {_base_first(value)}" for name, value in family.perturbation.items())
        )
    lines.append(f"equilibrium ({listed(family.equilibrium)})")
    if family.assumptions:
        lines.append(f"assume {listed(family.assumptions)}")
    return [*lines, "average to order 2"] if family.hopf else lines


@describe.register
def _points(points: results.Points) -> Iterator[Line]:
    count = len(points.families)
    within: list[Part] = [" at (", *relations(points.equilibrium), ")"] if points.equilibrium else []
    if points.assumptions:
        within += [" with ", *relations(points.assumptions)]
    if not count:
        ending = "." if points.assumptions else ", whatever its parameters."
        yield Line(["The system has no zero-Hopf point", *within, ending])
        if points.hopf:
            yield Line(["It has Hopf points with no zero eigenvalue, which ", Code("find hopf points"), " gives:"])
            yield from describe_hopf(points.hopf)
        return
    name = (
        "Hopf points, since a planar system has no room for a zero" if points.families[0].hopf else "zero-Hopf points"
    )
    yield Line(
        [f"{counted(count, 'family', 'families')} of {name}", *within, ". Paste the lines of one after the system:"]
    )
    for i, family in enumerate(points.families, 1):
        warning = "; nilpotent, so outside the method" if family.nilpotent else ""
        yield Line([f"# {i}. the frequency squared is {text(family.frequency_squared)}{warning}"], 1, role="source")
        yield from (Line([line], 1, role="source") for line in declarations(family))
