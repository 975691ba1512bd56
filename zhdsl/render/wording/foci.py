"""The wording of `classify equilibrium`, `find centres` and `find cyclicity`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from zhdsl.render.wording.parts import (
    EPS,
    POSITIVE_EPS,
    Equation,
    Line,
    Math,
    Part,
    assignments,
    decimal,
    enumerated,
    relations,
)
from zhdsl.render.wording.phrases import sample_values
from zhdsl.render.wording.remarks import words
from zhdsl.results import foci
from zhdsl.results.facts import Fact
from zhdsl.results.hopf import HopfPoint
from zhdsl.words.sentences import counted, in_words


def _opening(result: foci.FocusResult) -> list[Part]:
    """Returns the hypotheses, and the start of a sentence whose subject is the equilibrium."""
    values = {**result.question.values, **({EPS.name: sp.S.Zero} if foci.AtEpsZero() in result.facts else {})}
    open_assumptions = [a for a in result.question.assumptions if not {s.name for s in a.free_symbols} <= values.keys()]
    stated = [*open_assumptions, *result.provided]
    parts: list[Part] = ["Assume ", *relations(stated), ". "] if stated else []
    circumstances: list[Part] = ["At ", *assignments(values), ", "] if values else []
    if result.for_small_eps:
        circumstances += ["and for small " if values else "For small ", POSITIVE_EPS, ", "]
    return [*parts, *circumstances, "the " if circumstances else "The "]


def _equilibrium(result: foci.FocusResult) -> list[Part]:
    return ["equilibrium (", *relations(result.point), ")"]


def _sentences(facts: Sequence[Fact]) -> list[Part]:
    return [part for i, fact in enumerate(facts) for part in (*([" "] if i else []), *words(fact))]


def _remarks(result: foci.FocusResult) -> Iterator[Line]:
    return (Line(words(fact), role="remark") for fact in result.facts)


def describe_equilibrium(result: foci.Equilibrium) -> Iterator[Line]:
    if result.type == "undecided":
        claim: list[Part] = ["type of the ", *_equilibrium(result), " is undecided."]
    else:
        name = result.type.replace("stable focus", "stable weak focus") if result.order else result.type
        order = f" of order {result.order}" if result.order else ""
        claim = [*_equilibrium(result), f" is {'an' if name[0] == 'u' else 'a'} {name}{order}."]
    yield Line([*_opening(result), *claim])
    yield Line(_sentences(result.grounds))
    yield from _remarks(result)


def describe_centres(result: foci.Centres) -> Iterator[Line]:
    components, subject = result.components, [*_opening(replace(result, for_small_eps=False)), *_equilibrium(result)]
    # The parameters are fixed first, so they may not depend on eps.
    centre: list[Part] = ["a centre for all small ", POSITIVE_EPS] if result.for_small_eps else ["a centre"]
    is_proved = all(component.status == "proved" for component in components)
    if not components:
        yield Line([*subject, " is ", *centre, " at no values of the parameters."])
    else:
        cases = "this case" if len(components) == 1 else f"these {len(components)} cases"
        verb, extent = (" is ", "in just") if is_proved else (" can be ", "only in")
        yield Line([*subject, verb, *centre, f" {extent} {cases}:"])
    for i, component in enumerate(components, 1):
        conditions = enumerated(component.conditions) or ["For all values of the parameters"]
        yield Line([*conditions, "."], 1, f"{i}.", role="item")
        status = "" if is_proved else "Proved. " if component.status == "proved" else "A candidate. "
        yield Line([status, *_sentences(component.grounds)], 2)
    yield from _remarks(result)


def describe_cyclicity(result: foci.Cyclicity) -> Iterator[Line]:
    cycles = counted(result.reached, "small limit cycle")
    if result.bound == result.reached:
        claim = f" can shed {cycles} in this family, and no more." if result.reached else " sheds no small limit cycle."
    else:
        most = "and perhaps more" if result.bound is None else f"and at most {result.bound}"
        claim = f" can shed {cycles} in this family, {most}."
        claim = claim if result.reached else " was not shown to shed a small limit cycle in this family."
    yield Line([*_opening(result), *_equilibrium(result), claim])
    conditions = [*([sp.Eq(EPS, 0)] if result.is_near_eps_zero else []), *result.conditions]
    member: list[Part] = ["Take a general member", *([" with ", *enumerated(conditions)] if conditions else []), ". "]
    yield Line([*member, *words(result.grounds[0])])
    yield from (Line(words(fact)) for fact in result.grounds[1:])
    if sample := result.sample:
        yield Line(["For example, take ", *sample_values(sample.values), "."])
        radii = in_words(decimal(radius, 3) for radius in sample.radii)
        kinds = in_words("attracting" if kind == "stable" else "repelling" for kind in sample.stabilities)
        rings = f"so the ring between them holds a cycle. The ring is {kinds}."
        if len(sample.stabilities) > 1:
            rings = f"so each ring between two of them holds a cycle. From the inside, the rings are {kinds}."
        curves = f"closed curves near the amplitudes {radii}"
        yield Line([f"A Lyapunov function proves that orbits cross {curves} in alternate directions, {rings}"])
    yield from _remarks(result)


def describe_next_quantity(parameter: str, point: HopfPoint) -> Iterator[Line]:
    """Yields the lines about a Hopf point whose first Lyapunov coefficient is 0."""
    if not point.focus_order:
        yield Line(["The equilibrium is a centre at that value, so every Lyapunov quantity is 0."], 3)
        return
    quantity = Equation(f"L{point.focus_order}", point.focus_quantity)
    yield Line(["Its first Lyapunov coefficient is 0, and the first quantity that is not is ", quantity, "."], 3)
    if point.side:
        cycle = "cycle of saddle type" if point.stability == "saddle" else f"{point.stability} cycle"
        opening: list[Part] = ["Provided that ", *enumerated(point.provided), ", a"] if point.provided else ["A"]
        size = f"Its amplitude grows as the distance to the power 1/{2 * point.focus_order}."
        side: list[Part] = [Math(sp.Symbol(parameter)), f" just {point.side} that value. {size}"]
        yield Line([*opening, f" {cycle} is born there, and exists for ", *side], 3)
