"""The wording of each result, as lines of prose and formulas that any format can set."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import singledispatch
from typing import Any

import sympy as sp

from .. import results
from ..algebra.notation import listed, text

_LONG_SAMPLE = 16


@dataclass(frozen=True)
class Math:
    value: Any


@dataclass(frozen=True)
class Equation:
    name: str
    value: Any


@dataclass(frozen=True)
class Series:
    """name = terms[0] + eps*terms[1] + ... + O(eps^n)."""

    name: str
    terms: Sequence[Any]


@dataclass(frozen=True)
class Code:
    """Text to paste, which no format may alter."""

    text: str


Part = str | Math | Equation | Series | Code


@dataclass(frozen=True)
class Line:
    parts: Sequence[Part]
    indent: int = 0
    label: str = ""
    role: str = "prose"
    """`prose`, `remark` or `formula`; `verbatim` text may be wrapped but not set, and `source` is left whole."""
    title: str = ""


def joined(items: Iterable[Part], separator: str = ", ") -> list[Part]:
    parts: list[Part] = []
    for item in items:
        parts += [separator, item] if parts else [item]
    return parts


def prose(sentence: str) -> list[Part]:
    """A sentence with `code` in it."""
    return [Code(piece) if i % 2 else piece for i, piece in enumerate(sentence.split("`")) if piece]


def _relations(relations: Iterable[Any], separator: str = ", ") -> list[Part]:
    return joined(map(Math, relations), separator)


def _assignments(values: Mapping[str, Any]) -> list[Part]:
    return joined(Equation(name, value) for name, value in values.items())


def _number(value: complex, digits: int = 10) -> str:
    real = f"{value.real:.{digits}g}"
    return f"{real} {'-' if value.imag < 0 else '+'} {abs(value.imag):.{digits}g}i" if value.imag else real


def _floats(values: Mapping[str, float], digits: int = 6) -> list[Part]:
    return _assignments({name: _number(value, digits) for name, value in values.items()})


def _cycles(count: int | None, question: results.Question) -> list[Part]:
    words = ["" if count is None else str(count), question.stability or "", "limit cycle" + "s" * (count != 1)]
    where: list[Part] = [] if question.where is None else [" with ", Math(question.where)]
    return [" ".join(filter(None, words)), *where]


def _closing(answer: results.Answer, provisos: bool = True) -> Iterator[Line]:
    if provisos and answer.provisos:
        yield Line(["provided that ", *_relations(answer.provisos), "."])
    yield from (Line(prose(remark), role="remark") for remark in answer.remarks)


def _heading(answer: results.Answer, subject: list[Part], end: str = ":") -> Line:
    values: list[Part] = (
        [" at ", *_assignments(answer.question.values)] if 0 < len(answer.question.values) <= _LONG_SAMPLE else []
    )
    return Line([*subject, *values, f" (order {answer.order}){end}"])


@singledispatch
def describe(result: results.Result) -> Iterator[Line]:
    raise NotImplementedError


@describe.register
def _note(note: results.Note) -> Iterator[Line]:
    if "\n" in note.message:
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


@describe.register
def _count(count: results.Count) -> Iterator[Line]:
    yield _heading(count, _cycles(count.count, count.question), "," if count.provisos else ".")
    yield from _closing(count)


@describe.register
def _bound(bound: results.Bound) -> Iterator[Line]:
    yield _heading(
        bound, ["At most ", *_cycles(bound.bound, bound.question), ", by the BKK bound"], "," if bound.provisos else "."
    )
    yield from _closing(bound)


@describe.register
def _classification(theorem: results.Classification) -> Iterator[Line]:
    question = theorem.question
    hypotheses: list[Part] = [
        *map(Math, (*question.assumptions, *theorem.provisos)),
        *(Equation(*item) for item in question.values.items()),
    ]
    opening: list[Part] = ["Assume ", *joined(hypotheses), ". "] if hypotheses else []
    if theorem.brief_border:
        opening += ["Suppose that the border polynomials below do not vanish. "]
    opening += [
        f"By averaging of order {theorem.order}, for small ",
        Math(sp.Gt(sp.Symbol("eps"), 0)),
        " the number of ",
    ]
    ending = " is" if theorem.cases else f" is never {theorem.asked}."
    yield Line([*opening, *_cycles(None, question), ending], title=f"Theorem ({question.system}).")
    width = max((len(str(case.count)) for case in theorem.cases), default=0)
    for case in theorem.cases:
        for i, clause in enumerate(case.brief):
            label = f"{case.count:>{width}}  when" if i == 0 else f"{'or':>{width + 6}}"
            yield Line(_relations(clause, " and ") or ["always"], 1, label if clause else f"{case.count} ")
        if case.sample and (shown := {name: case.sample[name] for name in theorem.parameters if name in case.sample}):
            yield Line(_assignments(shown), 1, f"{'e.g.':>{width + 6}}", role="remark")
    if theorem.definitions:
        yield Line(["where"])
        yield from (Line([Equation(symbol.name, value)], 1) for symbol, value in theorem.definitions.items())
    if theorem.brief_border:
        yield Line([*_relations(theorem.brief_border), "."], label="Border:")
    yield from _closing(theorem, provisos=False)


@describe.register
def _samples(samples: results.Samples) -> Iterator[Line]:
    cycles = _cycles(samples.count, samples.question)
    if not samples.samples:
        yield _heading(samples, ["No sample for ", *cycles], ".")
    else:
        yield Line(["Values that give ", *cycles, f", each checked by an exact count (order {samples.order}):"])
    for i, sample in enumerate(samples.samples, 1):
        nonzero = {name: value for name, value in sample.items() if value != 0}
        parts = (
            _assignments(sample) if len(sample) <= 2 * _LONG_SAMPLE else [*_assignments(nonzero), ", and all others 0"]
        )
        yield Line(parts, 1, f"{i}.")
    yield from _closing(samples, provisos=False)


def _error_bound(cycle: results.Cycle) -> str:
    assert cycle.enclosure
    errors = (abs(Fraction(_number(cycle.zero[n], 15)) - end) for n, ends in cycle.enclosure.items() for end in ends)
    error = max(errors)
    return f"1e{next(e for e in range(-15, 400) if error <= Fraction(10) ** e)}"


@describe.register
def _listing(listing: results.Cycles) -> Iterator[Line]:
    conditional = any(cycle.exists_if for cycle in listing.cycles)
    subject = ["Up to " * conditional, *_cycles(len(listing.cycles), listing.question)]
    yield _heading(listing, subject, ":" if listing.cycles else ".")
    for i, cycle in enumerate(listing.cycles, 1):
        zero = _assignments(cycle.exact) if cycle.exact else _floats(cycle.zero, 15)
        yield Line([*zero, *([] if cycle.stable_if else [f": {cycle.stability}"])], 1, f"{i}.")
        if cycle.enclosure and not (cycle.exact and all(value.is_Integer for value in cycle.exact.values())):
            decimals = [*_floats(cycle.zero, 15), ", "] if cycle.exact else []
            yield Line([*decimals, f"certified to within {_error_bound(cycle)}"], 3)
        if cycle.eigenvalues:
            yield Line([", ".join(_number(z, 6) for z in cycle.eigenvalues)], 3, "eigenvalues")
        if cycle.exists_if:
            yield Line(_relations(cycle.exists_if, " and "), 3, "exists when")
        if cycle.stable_if:
            never = cycle.stable_if == (sp.false,)
            yield Line(["never stable"], 3) if never else Line(_relations(cycle.stable_if, " and "), 3, "stable when")
    yield from _closing(listing)


@describe.register
def _expansion(expansion: results.Expansion) -> Iterator[Line]:
    subject = ["Series of ", *_cycles(len(expansion.cycles), expansion.question)]
    yield _heading(expansion, subject, ":" if expansion.cycles else ".")
    for i, cycle in enumerate(expansion.cycles, 1):
        condition: list[Part] = [", when ", *_relations(cycle.exists_if, " and ")] if cycle.exists_if else []
        yield Line([*_assignments(cycle.zero), *condition], 1, f"{i}.")
        yield from (Line([Series(name, terms)], 3) for name, terms in (*cycle.orbit.items(), ("period", cycle.period)))
    if expansion.cycles:
        yield Line([Math(sp.Symbol("theta")), " is the angle in the rotating plane."], role="remark")
    yield from _closing(expansion)


@describe.register
def _verification(verification: results.Verification) -> Iterator[Line]:
    cycles = verification.cycles
    confirmed = sum(cycle.status == "confirmed" for cycle in cycles)
    subject = [f"{confirmed} of ", *_cycles(len(cycles), verification.question), " confirmed"]
    yield _heading(verification, subject, ":" if cycles else ".")
    for i, cycle in enumerate(cycles, 1):
        if cycle.period is None:
            yield Line([*_floats(cycle.zero), f": not found; {cycle.reason}"], 1, f"{i}.")
            continue
        stability = "neutral within the accuracy" if cycle.stability == "undecided" else cycle.stability
        predicted = "" if cycle.agrees else f", but predicted {cycle.predicted_stability}"
        yield Line([*_floats(cycle.zero), f": confirmed, {stability}{predicted}"], 1, f"{i}.")
        noise = 1e-11 * max(map(abs, cycle.point))
        point = {name: x if abs(x) > noise else 0 for name, x in zip(verification.variables, cycle.point, strict=True)}
        yield Line(_floats(point, 8), 3, "point      ")
        yield Line([_number(cycle.period)], 3, "period     ")
        yield Line([", ".join(_number(z, 9 if not z.imag else 8) for z in cycle.multipliers)], 3, "multipliers")
        yield Line([f"{cycle.residual:.0e}; distance from the prediction {cycle.distance:.1e}"], 3, "residual   ")
    yield from _closing(verification)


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
    yield Line([function, f" vanishes identically on {len(found.branches)} branch{'es' * (len(found.branches) > 1)}:"])
    yield from (Line([f"assume {listed(branch)}"], 1, role="source") for branch in found.branches)


def _base_first(value: sp.Expr) -> str:
    eps = sp.Symbol("eps")
    base, small = value.as_independent(eps, as_Add=True)
    factor, power = small.as_independent(eps, as_Add=False)
    return f"{text(base)} + " * (base != 0) + f"{text(power)}*{text(factor)}"


def declarations(family: results.PointFamily) -> list[str]:
    """The lines that state one family of zero-Hopf points."""
    lines = [f"parameters {listed(family.parameters)}"] if family.parameters else []
    if family.perturbation:
        lines.append(
            "perturb " + ", ".join(f"{name} = {_base_first(value)}" for name, value in family.perturbation.items())
        )
    lines.append(f"equilibrium ({listed(family.equilibrium)})")
    return [*lines, f"assume {listed(family.assumptions)}"] if family.assumptions else lines


@describe.register
def _points(points: results.Points) -> Iterator[Line]:
    count = len(points.families)
    if not count:
        yield Line(["The system has no zero-Hopf point, whatever its parameters."])
        return
    yield Line(
        [f"{count} famil{'ies' if count > 1 else 'y'} of zero-Hopf points. Paste the lines of one after the system:"]
    )
    for i, family in enumerate(points.families, 1):
        warning = "; nilpotent, so outside the method" * family.nilpotent
        yield Line([f"# {i}. the frequency squared is {text(family.frequency_squared)}{warning}"], 1, role="source")
        yield from (Line([line], 1, role="source") for line in declarations(family))
