"""The wording of results in a report, which should read as a section of a paper.

A reader of a paper has no program at hand. So results are stated in the sentences of `statements.py`, and advice on
what to type next is left out.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

import sympy as sp

from zhdsl import results
from zhdsl.render.wording.numbers import with_decimals
from zhdsl.render.wording.parts import (
    Code,
    Line,
    Math,
    Part,
    assignments,
    enumerated,
    relations,
)
from zhdsl.render.wording.phrases import (
    CAVEAT,
    GIVEN_VALUES,
    OFF_THE_BORDER,
    cycle_noun,
    cycles_phrase,
)
from zhdsl.render.wording.statements import in_sentences
from zhdsl.results import facts
from zhdsl.results.artifacts import BranchPlot, OrbitPlot, Plot, Portrait, RegionPlot, ResponsePlot

# The report's own sections say these things, or they concern only the next statement to type.
_UNWANTED = (
    *(facts.MeaningOfCount, facts.LowerOrderDecides, facts.Scaled),
    *(facts.LongTheorem, facts.NextOrder, facts.OtherScale),
)
# These concern the method and not one answer.
_SAID_ONCE = (facts.CentreManifold, facts.NonResonant, facts.TaylorExpanded, facts.NegativeFrequency)
_THEOREMS = (
    *(results.Count, results.Bound, results.Classification, results.Cycles),
    *(results.Expansion, results.Maximum),
)
_CLAUSE_END = re.compile(r"(?<=[.;:]) (?=\S|$)")
# More values than this would not fit two lines under a figure.
_MOST_VALUES_IN_A_CAPTION = 12
_SMALL_WORDS = frozenset({"and", "de", "den", "der", "of", "the", "van", "von", "with"})


def title(name: str, is_forced: bool) -> str:
    """Returns the title of a report. A name such as `s` or `s2` says nothing to a reader, and is left out.

    >>> title("van_der_pol", is_forced=True), title("s2", is_forced=False)
    ('Periodic Solutions of the van der Pol System', 'Limit Cycles by Averaging')
    """
    subject = "Periodic Solutions" if is_forced else "Limit Cycles"
    words = [word for word in re.findall(r"[^\W\d_]+|\d+", name) if word.lower() != "system"]
    if sum(len(word) for word in words if word.isalpha()) <= 2:
        return f"{subject} by Averaging"
    shown = (word if word in _SMALL_WORDS else word[0].upper() + word[1:] for word in words)
    return f"{subject} of the {' '.join(shown)} System"


def is_theorem(result: results.Result) -> bool:
    """Returns whether the result is an exact statement, as against an example or a numerical check."""
    if isinstance(result, results.Proof):
        return any(cycle.status == "proved" for cycle in result.cycles)
    if isinstance(result, results.Hopf):
        return bool(result.points) or result.is_complete
    if isinstance(result, results.Tori):
        return bool(result.tori) or result.is_complete
    return isinstance(result, _THEOREMS)


def paper_lines(
    result: results.Result, said: Sequence[facts.Fact] = (), assumptions: Sequence[sp.Basic] = ()
) -> list[Line]:
    """Returns the result, found under `assumptions`, for a report that has already stated the facts `said`."""
    border: Sequence[sp.Expr] = ()
    if isinstance(result, results.Answer):
        repeated = [fact for fact in said if isinstance(fact, _SAID_ONCE)]
        kept = tuple(fact for fact in result.facts if not isinstance(fact, _UNWANTED) and fact not in repeated)
        # The scale is that of the report's change of variables, and needs no name.
        result = replace(result, facts=kept, question=replace(result.question, scale=()))
        border = (result.brief_border if isinstance(result, results.Classification) else ()) or result.border
    lines = list(in_sentences(result))
    if isinstance(result, results.Answer):
        lines = [_with_values(line, result) for line in lines]
    elif isinstance(result, results.Branches) and assumptions:
        lines[0] = replace(lines[0], parts=["Assume ", *relations(assumptions), ". ", *lines[0].parts])
    if any(OFF_THE_BORDER in line.parts for line in lines):
        lines = [_with_border(line, border) for line in lines if line.label != "Border:"]
    shown = (_without_advice(line) if line.role == "remark" else line for line in with_decimals(lines))
    return list(_punctuated([_without_caveat(line) for line in shown if line.parts]))


def _punctuated(lines: Sequence[Line]) -> Iterator[Line]:
    """Yields the lines with a comma after each displayed formula, and a full stop after the last of a row of them."""
    for line, following in zip_longest(lines, lines[1:]):
        if line.role == "definition":
            yield replace(line, parts=[*line.parts, "," if following and following.role == "definition" else "."])
        else:
            yield line


def _with_values(line: Line, answer: results.Answer) -> Line:
    """The reader of a paper has not seen the values that were given, so they are stated however many they are."""
    stated: list[Part] = [" at ", *assignments(answer.question.values)]
    return replace(line, parts=[new for part in line.parts for new in (stated if part == GIVEN_VALUES else [part])])


def _with_border(line: Line, border: Sequence[sp.Expr]) -> Line:
    """The border becomes a hypothesis in the place where the terminal points to a list below."""
    stated: list[Part] = ["Suppose that ", *enumerated(border), f" {'does' if len(border) == 1 else 'do'} not vanish. "]
    return replace(line, parts=[new for part in line.parts for new in (stated if part == OFF_THE_BORDER else [part])])


def _without_caveat(line: Line) -> Line:
    """The report says once, with the method, that cycles may exist which averaging does not detect."""
    return replace(line, parts=[part.replace(CAVEAT, "") if isinstance(part, str) else part for part in line.parts])


def _without_advice(line: Line) -> Line:
    """Returns the remark without those of its clauses that name a statement, a function or a format of the program."""
    clauses: list[list[Part]] = [[]]
    for part in line.parts:
        first, *others = _CLAUSE_END.split(part) if isinstance(part, str) else [part]
        clauses[-1].append(first)
        clauses += [[other] for other in others]
    kept: list[Part] = []
    for clause in filter(any, clauses):
        if not any(isinstance(p, Code) or (isinstance(p, str) and re.search("`|JSON", p)) for p in clause):
            kept += [" ", *clause] if kept else clause
        elif kept and isinstance(kept[-1], str):
            kept[-1] = re.sub(r"[;:]$", ".", kept[-1])
    return replace(line, parts=kept)


def caption(plot: Plot) -> Line:
    """Returns the sentences under a figure."""
    question = plot.question
    noun, values = cycle_noun(question), question.values
    at: list[Part] = [" at ", *assignments(values)] if 0 < len(values) <= _MOST_VALUES_IN_A_CAPTION else []
    if isinstance(plot, Portrait):
        return Line([f"The {noun}s that a numerical search finds", *at, "."])
    if isinstance(plot, BranchPlot):
        beside = ", over those that averaging predicts." if plot.predicted else "."
        opening: list[Part] = [f"The branches of {noun}s that a numerical continuation finds", *at]
        return Line([*opening, ", as ", Math(sp.Symbol(plot.parameter)), f" varies{beside}"])
    if isinstance(plot, OrbitPlot):
        return Line([f"The {noun}s of the system", *at, ", computed numerically and as averaging predicts them."])
    if isinstance(plot, RegionPlot):
        number: list[Part] = [
            "The number of ",
            *cycles_phrase(None, question),
            " that averaging detects",
        ]
        return Line([*number, *at, ", in the plane of ", *enumerated(list(map(sp.Symbol, plot.axes))), "."])
    if isinstance(plot, ResponsePlot):
        varied = Math(sp.Symbol(plot.parameter))
        return Line([f"The branches of {noun}s that averaging detects", *at, ", as ", varied, " varies."])
    subject = "The invariant torus" if len(plot.tori) == 1 else "The invariant tori"
    return Line([subject, *at, ", computed numerically: in space on the left, and on the section on the right."])
