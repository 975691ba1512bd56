"""The wording of `maximize cycles`."""

from collections.abc import Iterator

import sympy as sp

from zhdsl import results
from zhdsl.algebra.arithmetic.notation import text
from zhdsl.render.wording.parts import POSITIVE_EPS, Equation, Line, Part, function, relations
from zhdsl.render.wording.phrases import CAVEAT, closing, cycles_phrase, hypotheses, sample_values, scale_phrase
from zhdsl.words.sentences import counted

_MOST_CHARACTERS = 2000


def describe_maximum(maximum: results.Maximum) -> Iterator[Line]:
    opening: list[Part] = [
        *hypotheses(maximum, with_values=True),
        "For small ",
        POSITIVE_EPS,
        ", the greatest number of ",
    ]
    subject = [
        *cycles_phrase(None, maximum.question),
        " that averaging at scale ",
        *scale_phrase(maximum),
        " detects",
        CAVEAT,
    ]
    yield Line(
        [*opening, *subject, ", as simple zeros of the first function that does not vanish, is"],
        title=maximum.question.title,
    )
    for row in maximum.orders:
        number = str(row.reached) if row.reached == row.bound else f"at least {row.reached} and at most {row.bound}"
        is_new = row.sample is not None and row.deciding_order == row.order and row.reached > 0
        where: list[Part] = [", reached on branch ", row.branch, ", where ", *_vanishing(row.order - 1)]
        yield Line([f"{number} by order {row.order}", *(where if is_new and row.branch else [])], 1, role="item")
        if is_new and row.sample:
            yield Line(sample_values(row.sample), 2, "e.g.", role="example")
    yield from closing(maximum)
    yield Line(
        ["The branches, with the bound on each. One is split only if it might give more than was reached."],
        role="remark",
    )
    shown = _shown(maximum)
    for branch in shown:
        bounds = ", ".join(f"{bound} at order {order}" for order, bound in branch.bounds.items())
        ending = f"; at most {bounds}" if bounds else ""
        if branch.is_split and not any(
            other.label.startswith(f"{branch.label}.".lstrip(".")) for other in maximum.tree if other is not branch
        ):
            ending += f"; f[{branch.vanishing_order + 1}] vanishes nowhere on it"
        yield Line([*_conditions(branch), ending], 1, f"{branch.label}:" if branch.label else "all", role="branch")
    if hidden := len(maximum.tree) - len(shown):
        yield Line([f"{counted(hidden, 'more branch', 'more branches')} can be read in the JSON form."], role="remark")


def _vanishing(order: int) -> list[Part]:
    if order > 2:
        return [function(1), " to ", function(order), " vanish"]
    return [function(1), " vanishes"] if order == 1 else [function(1), " and ", function(2), " vanish"]


def _shown(maximum: results.Maximum) -> list[results.VanishingBranch]:
    """The branches on the way to a sample, and as many of the highest others as there is room for."""
    wanted = [f"{row.branch}." for row in maximum.orders]

    def rank(branch: results.VanishingBranch) -> tuple[bool, int]:
        return not any(label.startswith(f"{branch.label}.") for label in wanted), branch.vanishing_order

    kept, room = {""}, _MOST_CHARACTERS
    for branch in sorted(maximum.tree, key=rank):
        is_optional, _ = rank(branch)
        room -= len(text(branch.conditions)) + 40
        if room < 0 and is_optional:
            break
        kept.add(branch.label)
    return [branch for branch in maximum.tree if branch.label in kept]


def _conditions(branch: results.VanishingBranch) -> list[Part]:
    if not branch.label:
        return ["values"]
    opening: list[Part] = [Equation(f"f[{branch.vanishing_order}]", sp.S.Zero)]
    if not branch.conditions and not branch.solved_for:
        return [*opening, " already"]
    if branch.solved_for:
        opening += [", solved for ", *relations(map(sp.Symbol, branch.solved_for))]
    return (
        [*opening, ", with " if branch.solved_for else " when ", *relations(branch.conditions)]
        if branch.conditions
        else opening
    )
