"""The parts of sentences that several answers share."""

from collections.abc import Iterator, Mapping, Sequence

import sympy as sp

from zhdsl import results
from zhdsl.render.wording.parts import POSITIVE_EPS, Equation, Line, Math, Part, assignments, decimal, joined, relations
from zhdsl.render.wording.remarks import words
from zhdsl.results.facts import MeaningOfCount, OtherScale
from zhdsl.words.sentences import counted

# More values than this would fill several lines, and bury the sentence that they stand in.
LONG_SAMPLE = 16
CAVEAT = " (others may exist)"
GIVEN_VALUES = " at the given values"
OFF_THE_BORDER = "Suppose that the border polynomials below do not vanish. "


def decimal_values(values: Mapping[str, float], digits: int = 6) -> list[Part]:
    return assignments({name: decimal(value, digits) for name, value in values.items()})


def cycle_noun(question: results.Question) -> str:
    return "limit cycle" if question.period is None else "periodic solution"


def period_phrase(question: results.Question) -> list[Part]:
    return [] if question.period is None else [" of period ", Math(question.period)]


def cycles_phrase(count: int | None, question: results.Question, undecided: int = 0) -> list[Part]:
    """Returns words such as "2 stable limit cycles". If some are `undecided`, the others are "known to be" stable."""
    noun = (
        f"{question.stability} {cycle_noun(question)}" if question.stability and not undecided else cycle_noun(question)
    )
    parts: list[Part] = [f"{noun}s" if count is None else counted(count, noun), *period_phrase(question)]
    if question.where is not None:
        parts += [" with ", Math(question.where)]
    return [*parts, f" known to be {question.stability}"] if undecided else parts


def undecided_phrase(count: int, question: results.Question, up_to: bool = False) -> list[Part]:
    amount = f"up to {count}" if up_to else str(count)
    return [f", and {amount} whose stability is undecided through order {question.declared_order}"] if count else []


def scale_phrase(answer: results.Answer) -> list[Part]:
    """Returns words such as " at scale eps", or none if the answer is shown without its scale."""
    sizes = relations(answer.question.scale)
    if not sizes:
        return []
    return [" at scale ", *sizes] if len(sizes) == 1 else [" at scale (", *sizes, ")"]


def averaging_phrase(answer: results.Answer) -> list[Part]:
    return [f"averaging of order {answer.order}", *scale_phrase(answer)]


def values_phrase(answer: results.Answer) -> list[Part]:
    values = answer.question.values
    if len(values) > LONG_SAMPLE:
        return [GIVEN_VALUES]
    return [" at ", *assignments(values)] if values else []


def hypotheses(answer: results.Answer, with_values: bool = False) -> list[Part]:
    """Returns the sentences that make a statement true on its own. An assumption that the values settle is left out."""
    values = answer.question.values
    open_assumptions = [a for a in answer.question.assumptions if not {s.name for s in a.free_symbols} <= values.keys()]
    stated: list[Part] = [*map(Math, (*open_assumptions, *answer.provisos))]
    if with_values:
        stated += [Equation(*item) for item in values.items()]
    opening: list[Part] = ["Assume ", *joined(stated), ". "] if stated else []
    return [*opening, OFF_THE_BORDER] if answer.border else opening


def caveat(answer: results.Answer) -> str:
    """Return the caveat, unless a remark of this answer gives it in full."""
    return "" if any(isinstance(fact, MeaningOfCount) for fact in answer.facts) else CAVEAT


def better_scale(answer: results.Answer) -> Iterator[Line]:
    """Yield the scale at which there are cycles, if there are none at the present one. It is what the reader wants."""
    yield from (Line(words(fact)) for fact in answer.facts if isinstance(fact, OtherScale))


def detects(answer: results.Answer, what: list[Part], end: str, more: Sequence[Part] = ()) -> Line:
    opening: list[Part] = [
        *hypotheses(answer),
        "For small ",
        POSITIVE_EPS,
        ", ",
        *averaging_phrase(answer),
        " detects ",
    ]
    return Line([*opening, *what, *values_phrase(answer), *more, caveat(answer) + end])


def closing(answer: results.Answer, border: Sequence[sp.Expr] | None = None) -> Iterator[Line]:
    if answer.border:
        yield Line([*relations(border or answer.border), "."], label="Border:")
    new = (fact for fact in answer.facts if fact not in answer.said_before and not isinstance(fact, OtherScale))
    yield from (Line(words(fact), role="remark") for fact in new)


def sample_values(sample: Mapping[str, sp.Expr]) -> list[Part]:
    if len(sample) <= 2 * LONG_SAMPLE:
        return assignments(sample)
    return [*assignments({name: value for name, value in sample.items() if value != 0}), ", and all others 0"]
