"""The wording of each fact that an answer carries."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp

from zhdsl.render.wording import finite_remarks, foci_remarks, hopf_remarks, maximum_remarks, tori_remarks
from zhdsl.render.wording.parts import (
    EPS,
    POSITIVE_EPS,
    Code,
    Equation,
    Math,
    Part,
    assignments,
    decimal,
    enumerated,
    function,
    joined,
    relations,
)
from zhdsl.results import facts
from zhdsl.words.sentences import counted, in_words


def words(fact: facts.Fact) -> list[Part]:
    return _WORDING[type(fact)](fact)


def _zero_set(zeros: facts.ZeroSet) -> list[Part]:
    return [f"the {zeros.shape} ", *relations(sp.Eq(side, 0, evaluate=False) for side in zeros.equations)]


def _in_region(positive: Sequence[str]) -> list[Part]:
    return [" with ", *enumerated([sp.Gt(sp.Symbol(name), 0) for name in positive])] if positive else []


def _meaning(fact: facts.MeaningOfCount) -> list[Part]:
    counts: list[Part] = ["A count is of the simple zeros", *_in_region(fact.positive), " at this order and scale. "]
    one, others = ("periodic solution", "solutions") if fact.is_forced else ("limit cycle", "cycles")
    return [*counts, f"Each gives one {one} for small ", Math(EPS), f"; other {others} may exist."]


def _centre_manifold(fact: facts.CentreManifold) -> list[Part]:
    removed = counted(fact.directions, "hyperbolic direction")
    verb = "takes" if fact.directions == 1 else "take"
    return [f"A centre-manifold reduction removed {removed}, which {verb} part in the stability verdict."]


def _non_resonant(fact: facts.NonResonant) -> list[Part]:
    removed = counted(fact.directions, "non-resonant direction")
    verb = "takes" if fact.directions == 1 else "take"
    names = enumerated([sp.Symbol(name) for name in fact.unknowns])
    opening = f"Lyapunov-Schmidt reduction removed {removed}, which {verb} part in the stability verdict. "
    return [opening, Code("change_of_variables()"), " defines ", *names, "."]


def _moving_centre(fact: facts.MovingCentre) -> list[Part]:
    point = assignments(dict(zip(fact.variables, fact.point, strict=True)))
    return ["The perturbation moves the centre, so the unknowns are measured from ", *point, "."]


def _rescaled_unknowns(fact: facts.RescaledUnknowns) -> list[Part]:
    parts: list[Part] = []
    for name, meaning in fact.meanings:
        parts += [", and " if parts else "As an unknown, ", Math(sp.Symbol(name)), " stands for ", Math(meaning)]
    return [*parts, ", at ", Equation("t", sp.S.Zero), "."]


def _constant_solution(fact: facts.ConstantSolution) -> list[Part]:
    zero = assignments({name: decimal(value, 6) for name, value in fact.zero.items()})
    ending: list[Part] = ["."] if fact.through is None else [", as far as the terms in ", Math(fact.through), "."]
    return ["The solution at ", *zero, " is constant", *ending]


def _time_shifts(fact: facts.TimeShifts) -> list[Part]:
    opening: list[Part] = ["The forcing has the period ", Math(fact.shift), ", so "]
    if not fact.groups:
        return [*opening, "a solution's shifts in time by that are solutions too, and each counts."]
    groups = "; so are ".join(in_words(map(str, group)) for group in fact.groups[1:])
    first = f"solutions {in_words(map(str, fact.groups[0]))} of the list are shifts of one another in time"
    return [*opening, f"{first}; so are {groups}." if groups else f"{first}."]


def _going_on(order: int, vanishing: facts.Vanishing, first: str = "") -> list[Part]:
    if vanishing is facts.Vanishing.ON_ONE_BRANCH:
        return ["to go on, ", Code(f"{first}assume f[{order}] = 0"), "."]
    return [Code(f"{first}solve f[{order}] = 0"), " shows where the next order takes over."]


def _lower_order(fact: facts.LowerOrderDecides) -> list[Part]:
    opening: list[Part] = [function(fact.order), f" decides, below the declared order {fact.declared}"]
    if fact.vanishing in (None, facts.Vanishing.NOWHERE):
        return [*opening, "."]
    return [*opening, "; ", *_going_on(fact.order, fact.vanishing or facts.Vanishing.PERHAPS)]


def _next_order(fact: facts.NextOrder) -> list[Part]:
    opening: list[Part] = ["A higher order counts only where ", function(fact.order), " vanishes identically; "]
    return [*opening, *_going_on(fact.order, fact.vanishing, f"average to order {fact.order + 1}; ")]


def _vanishes_when(fact: facts.VanishesWhen) -> list[Part]:
    if not fact.conditions:
        return [function(fact.order), " vanishes identically already."]
    return [Equation(f"f[{fact.order}]", sp.S.Zero), " when ", *relations(fact.conditions), "."]


def _reduced(fact: facts.Reduced) -> list[Part]:
    ending = f"; Lyapunov-Schmidt reduction finds the cycles on it at order {fact.order}."
    return [function(fact.zeros.order), " vanishes on ", *_zero_set(fact.zeros), ending]


def _not_reduced(fact: facts.NotReduced) -> list[Part]:
    reasons: dict[facts.Obstacle, list[Part]] = {
        facts.Obstacle.DEGENERATE: ["the function is degenerate across it, so no reduction applies."],
        facts.Obstacle.ORDER_TOO_LOW: [
            Code(f"average to order {fact.declared + 1}"),
            " would go on by Lyapunov-Schmidt reduction.",
        ],
        facts.Obstacle.VANISHING: [f"its bifurcation function vanishes through order {fact.declared}."],
    }
    opening: list[Part] = [function(fact.zeros.order), " vanishes on ", *_zero_set(fact.zeros)]
    return [*opening, ", where the method is silent: ", *reasons[fact.obstacle]]


def _multiple_zeros(fact: facts.MultipleZeros) -> list[Part]:
    which = "is also 1 zero that is" if fact.count == 1 else f"are also {fact.count} zeros that are"
    return [f"There {which} not simple, on which the method is silent."]


def _stability_undecided(fact: facts.StabilityUndecided) -> list[Part]:
    opening = f"The stability of {counted(fact.count, 'cycle')} is undecided"
    if fact.is_left_out:
        opening += ", and so left out,"
    if fact.depends_on:
        return [f"{opening} because it depends on {in_words(fact.depends_on)}; give a value using ", Code("with"), "."]
    if fact.is_uncertified:
        return [f"{opening} because it hangs on a constant whose sign cannot be certified."]
    cause = f"an exponent is on the imaginary axis through order {fact.declared}"
    if fact.preserves_volume:
        return [f"{opening} because {cause}. The field preserves volume, so no cycle attracts or repels at any order."]
    return [f"{opening} because {cause}. A higher order may decide it."]


def _no_sample_found(fact: facts.NoSampleFound) -> list[Part]:
    if fact.is_too_large:
        return ["None was found, but there are too many parameters to show that there is none."]
    return ["None was found."]


def _other_scale(fact: facts.OtherScale) -> list[Part]:
    example: list[Part] = [" at ", *assignments(fact.values)] if fact.values else []
    found = f", averaging detects {counted(fact.count, 'limit cycle')}"
    return ["After ", Code(fact.statements), found, *example, ". The scale in use asks for cycles of another size."]


def _solved_where(fact: facts.SolvedWhereNonzero) -> list[Part]:
    conditions = joined((Math(sp.Ne(poly, 0, evaluate=False)) for poly in fact.polynomials), " and ")
    return ["These are the solutions where ", *conditions, "."]


def _complex_left_out(fact: facts.ComplexSolutionsLeftOut) -> list[Part]:
    return [f"Left out: {counted(fact.count, 'complex solution')} with no form in radicals."]


_WORDING: dict[type, Callable[[Any], list[Part]]] = {
    **foci_remarks.WORDING,
    facts.MeaningOfCount: _meaning,
    facts.TaylorExpanded: lambda _: [
        "The field is not polynomial; its exact Taylor expansion at the equilibrium was used."
    ],
    facts.CentreManifold: _centre_manifold,
    facts.NonResonant: _non_resonant,
    facts.MovingCentre: _moving_centre,
    facts.RescaledUnknowns: _rescaled_unknowns,
    facts.ConstantSolution: _constant_solution,
    facts.CountsEquilibrium: lambda _: [
        "The equilibrium is a constant solution, and counts where it is a simple zero."
    ],
    facts.TimeShifts: _time_shifts,
    facts.Scaled: lambda fact: ["The coordinates were scaled by ", *enumerated(fact.sizes), "."],
    facts.NegativeFrequency: lambda fact: [
        "The frequency is negative, so ",
        Math(sp.Symbol(fact.angle)),
        " runs backwards: stability goes with positive eigenvalues.",
    ],
    facts.LowerOrderDecides: _lower_order,
    facts.VanishesWhen: _vanishes_when,
    facts.Reduced: _reduced,
    facts.NotReduced: _not_reduced,
    facts.GapInReduction: lambda fact: [
        "At some points of ",
        *_zero_set(fact.zeros),
        " the reduction does not apply; the method is silent there.",
    ],
    facts.MultipleZeros: _multiple_zeros,
    facts.SometimesDegenerate: lambda _: [
        "For some parameter values there are also zeros that are not simple, on which the method is silent."
    ],
    facts.StabilityDecidedLater: lambda fact: [
        f"Order {fact.order} leaves the stability of a cycle open; order {fact.deciding} decides it."
    ],
    facts.StabilityUndecided: _stability_undecided,
    facts.MultipliersDisagree: lambda _: [
        "The multipliers disagree with the predicted stability, which holds only for small ",
        POSITIVE_EPS,
        ".",
    ],
    facts.ProvedFromSearch: lambda fact: [
        f"A numerical search found {counted(fact.count, 'orbit')} to prove, and may have missed some. ",
        Code("find cycles"),
        " says where it looked.",
    ],
    facts.AboveBound: lambda fact: [f"The BKK bound is {fact.bound}."],
    facts.NoSampleAboveBound: lambda fact: [f"There are none: the BKK bound is {fact.bound}."],
    facts.NoSampleOffBorder: lambda fact: [
        f"There are none off the border: the counts that occur are {list(fact.counts)}."
    ],
    facts.NoSampleFound: _no_sample_found,
    facts.CaseMayBeEmpty: lambda fact: [
        f"No parameter values were found for the count {fact.count}; that case may be empty."
    ],
    facts.NoSimpleZero: lambda fact: [function(fact.order), " has no simple zero", *_in_region(fact.positive), "."],
    facts.ZerosOnAxis: lambda fact: [
        "It can have zeros with ",
        Math(sp.Eq(sp.Symbol(fact.radius), 0)),
        ". Some papers count those, but they are equilibria.",
    ],
    facts.LongTheorem: lambda fact: [
        f"For a shorter statement, give values to some of {in_words(fact.parameters)}, using ",
        Code("with"),
        ".",
    ],
    **finite_remarks.WORDING,
    **hopf_remarks.WORDING,
    **maximum_remarks.WORDING,
    **tori_remarks.WORDING,
    facts.OtherScale: _other_scale,
    facts.NextOrder: _next_order,
    facts.SolvedWhereNonzero: _solved_where,
    facts.ComplexSolutionsLeftOut: _complex_left_out,
    facts.SolutionsMayBeMissing: lambda _: [
        "These equations are not polynomial with exact real coefficients, so there may be further solutions."
    ],
}
