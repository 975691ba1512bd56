"""The wording of the facts that only the answers about tori state."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from zhdsl.algebra.notation import text
from zhdsl.render.wording.parts import Code, Equation, Math, Part, relations
from zhdsl.results import tori


def _no_torus(fact: tori.NoTorus) -> list[Part]:
    varies: list[Part] = [" as ", Math(sp.Symbol(fact.parameter)), " varies."]
    causes: dict[tori.NoTorusCause, list[Part]] = {
        tori.NoTorusCause.ONE_UNKNOWN: ["the return map has one unknown, and a torus needs two."],
        tori.NoTorusCause.NO_CYCLE: ["it detects no cycle to shed one", *varies],
        tori.NoTorusCause.NO_CROSSING: ["no pair of a cycle's exponents crosses the imaginary axis", *varies],
    }
    return ["That is because ", *causes[fact.cause]]


def _higher_order(declared: int) -> list[Part]:
    return ["; try ", Code(f"average to order {declared + 1}"), "."]


def _unexamined(fact: tori.Unexamined) -> list[Part]:
    where: list[Part] = [" at ", *relations(fact.where, " and ")] if fact.where else []
    opening: list[Part] = ["Undecided", *where, ", because "]
    match fact.cause:
        case tori.UnexaminedCause.NOT_SIMPLE:
            cause = "two exponents sum to zero at a zero of the averaged function that is not simple"
            if not fact.where:
                return [*opening, cause, *_higher_order(fact.declared)]
            return [*opening, cause, ". Unfold that value with ", Code("perturb"), ", and go to a higher order."]
        case tori.UnexaminedCause.NOT_SEPARATED:
            return [
                *opening,
                "a curve or surface of zeros has a point at which an exponent across it vanishes, "
                "and the reduction does not hold there.",
            ]
        case tori.UnexaminedCause.EDGE:
            cause = "a critical value tends to that edge of the assumptions. Ask again without the assumption."
            return [*opening, cause]
        case tori.UnexaminedCause.NON_RESONANT:
            cause = "a pair that is not in resonance with the forcing neither grows nor decays to first order"
        case tori.UnexaminedCause.HYPERBOLIC:
            cause = "a pair of the directions that were removed as hyperbolic is imaginary there"
    return [*opening, cause, ". Averaging does not follow that pair, but ", Code("verify tori"), " does."]


def _neutral_pair(fact: tori.NeutralPair) -> list[Part]:
    cause = f"two exponents of a cycle sum to zero for all values through order {fact.declared}"
    return [
        f"Undecided, because {cause}",
        *_higher_order(fact.declared),
        " If the system preserves volume, no order decides.",
    ]


def _not_transversal(fact: tori.NotTransversal) -> list[Part]:
    cause = (
        ", because no single pair of exponents makes a transversal crossing of the imaginary axis there: "
        "its speed is 0, or a second pair arrives with it."
    )
    advice = " Try another parameter, or unfold the point with "
    name = fact.parameter
    return [
        "Undecided at ",
        Equation(name, fact.value),
        cause,
        advice,
        Code(f"perturb {name} = {text(fact.value)} + eps*m"),
        ".",
    ]


def _pair_undecided(fact: tori.PairUndecided) -> list[Part]:
    cause = f", because order {fact.declared} does not show that just one pair of exponents is imaginary"
    return ["Undecided at ", Equation(fact.parameter, fact.value), cause, *_higher_order(fact.declared)]


def _torus_undecided(fact: tori.TorusUndecided) -> list[Part]:
    what = (
        "The sign of another exponent is not known"
        if fact.has_lyapunov
        else "No term of the Lyapunov coefficient is known not to vanish"
    )
    return [f"{what} through order {fact.declared}", *_higher_order(fact.declared)]


WORDING: dict[type, Callable[[Any], list[Part]]] = {
    tori.NoTorus: _no_torus,
    tori.Unexamined: _unexamined,
    tori.NeutralPair: _neutral_pair,
    tori.NotTransversal: _not_transversal,
    tori.PairUndecided: _pair_undecided,
    tori.LyapunovDecidedLater: lambda fact: [
        f"The declared order {fact.declared} is too low for the Lyapunov coefficient, "
        f"so order {fact.deciding} was used for it."
    ],
    tori.TorusUndecided: _torus_undecided,
}
