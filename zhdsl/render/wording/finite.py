"""The wording of `find cycles` and `continue cycles`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

import sympy as sp

from zhdsl.render.wording.parts import Equation, Line, Math, Part, decimal, joined, relations
from zhdsl.render.wording.phrases import closing, cycle_noun, decimal_values, values_phrase
from zhdsl.results.finite import BranchEvent, Continuation, CycleBranch, FoundCycles
from zhdsl.words.sentences import counted

EVENT_NAMES = {
    "hopf": "Hopf point",
    "fold": "fold",
    "period doubling": "period doubling",
    "torus": "torus bifurcation",
    "branch point": "branch point",
    "homoclinic": "homoclinic end",
    "lost": "branch lost",
}
_ENDS = {"range": "the end of the range", "lost": "where it was lost"}
# Special points are placed to about seven digits, and the ends of branches less closely.
_DIGITS, _END_DIGITS = 7, 6


def _stability(name: str) -> str:
    return "neutral within the accuracy" if name == "undecided" else name


def describe_found_cycles(found: FoundCycles) -> Iterator[Line]:
    question, count = found.question, len(found.cycles)
    noun = " ".join(filter(None, [question.stability, cycle_noun(question)]))
    subject = counted(count, noun) if count else f"no {noun}"
    yield Line([f"A numerical search found {subject}", *values_phrase(found), ":" if count else "."])
    for i, cycle in enumerate(found.cycles, 1):
        parts: list[Part] = [_stability(cycle.stability), ", of period ", Math(decimal(cycle.period))]
        if (cycle.forcing_periods or 1) > 1:
            parts.append(f", which is {cycle.forcing_periods} periods of the forcing")
        yield Line(parts, 1, f"{i}.", "item")
        point = decimal_values(dict(zip(found.variables, cycle.point, strict=True)), 8)
        time: list[Part] = [" at ", Equation(question.time, sp.S.Zero)] if cycle.forcing_periods else []
        yield Line([*point, *time], 3, "point      ")
        ranges: list[Part] = []
        for name, (low, high) in cycle.ranges.items():
            ends: list[Part] = [" from ", Math(decimal(low, 4)), " to ", Math(decimal(high, 4))]
            ranges += [*([", "] if ranges else []), Math(sp.Symbol(name)), *ends]
        yield Line(ranges, 3, "extent     ")
        yield Line(relations(decimal(z, 8 if z.imag else 9) for z in cycle.multipliers), 3, "multipliers")
    yield from closing(found)


def _end(name: str) -> str:
    return _ENDS.get(name) or f"a {EVENT_NAMES[name]}"


def _branch(number: int, branch: CycleBranch, parameter: str) -> Iterator[Line]:
    if branch.end == "closed":
        course = "a closed branch"
    elif branch.start == branch.end == "range":
        course = "with both its ends at the edge of the range"
    else:
        course = f"from {_end(branch.start)} to {_end(branch.end)}"
    periods = [decimal(extreme(orbit.period for orbit in branch.orbits), 5) for extreme in (min, max)]
    period = joined(map(Math, dict.fromkeys(periods)), " to ")
    yield Line([f"{course}; period ", *period], 1, f"{number}.", "item")
    # Stretches that are too short to print are left out, and those that merely go on from one another are joined.
    shown = [s for s in branch.stretches if decimal(s.start, _END_DIGITS) != decimal(s.end, _END_DIGITS)]
    for (stability, _), run in groupby(shown or branch.stretches, lambda s: (s.stability, s.start < s.end)):
        stretches = list(run)
        start, end = (decimal(value, _END_DIGITS) for value in (stretches[0].start, stretches[-1].end))
        yield Line([f"{_stability(stability)} from ", Equation(parameter, start), " to ", Math(end)], 3)


def _event(number: int, event: BranchEvent, answer: Continuation) -> Line:
    digits = _END_DIGITS if event.type in ("homoclinic", "lost") else _DIGITS
    parts: list[Part] = [f"{EVENT_NAMES[event.type]} at ", Equation(answer.parameter, decimal(event.value, digits))]
    if event.branches and len(answer.branches) > 1:
        parts.append(f" (branch{'es' * (len(event.branches) > 1)} {', '.join(map(str, event.branches))})")
    if event.type == "homoclinic":
        parts.append(": the period grows without bound, as the orbit nears an equilibrium")
    elif event.type == "lost":
        parts.append(f": {event.reason}")
    else:
        parts += [", with period ", Math(decimal(event.period, _DIGITS))]
    return Line(parts, 1, f"{number}.", "item")


def describe_continuation(answer: Continuation) -> Iterator[Line]:
    count = len(answer.branches)
    subject = f"{counted(count, 'branch', 'branches') if count else 'no branch'} of {cycle_noun(answer.question)}s"
    low, high = (Math(decimal(end)) for end in answer.range)
    within: list[Part] = [" for ", Math(sp.Symbol(answer.parameter)), " from ", low, " to ", high]
    yield Line([f"A numerical continuation found {subject}", *within, *values_phrase(answer), ":" if count else "."])
    for number, branch in enumerate(answer.branches, 1):
        yield from _branch(number, branch, answer.parameter)
    if answer.events:
        yield Line(["The special points are:"])
        yield from (_event(number, event, answer) for number, event in enumerate(answer.events, 1))
    yield from closing(answer)
