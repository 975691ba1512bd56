"""The wording of the facts that only the answers about tori state."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from zhdsl.algebra.arithmetic.notation import text
from zhdsl.render.wording.parts import Code, Equation, Math, Part
from zhdsl.results import tori


def _no_torus(fact: tori.NoTorus) -> list[Part]:
    varies: list[Part] = [" as ", Math(sp.Symbol(fact.parameter)), " varies."]
    causes: dict[tori.NoTorusCause, list[Part]] = {
        tori.NoTorusCause.ONE_UNKNOWN: ["the return map has one unknown, and a torus needs two."],
        tori.NoTorusCause.NO_CYCLE: ["there is no cycle to shed one", *varies],
        tori.NoTorusCause.NO_CROSSING: ["no pair of a cycle's exponents crosses the imaginary axis", *varies],
    }
    return ["There is none, because ", *causes[fact.cause]]


def _higher_order(declared: int) -> list[Part]:
    return ["; try ", Code(f"average to order {declared + 1}"), "."]


def _neutral_pair(fact: tori.NeutralPair) -> list[Part]:
    cause = f"two exponents of a cycle sum to zero for all values through order {fact.declared}"
    return [
        f"Undecided, because {cause}",
        *_higher_order(fact.declared),
        " If the system preserves volume, no order decides.",
    ]


def _not_transversal(fact: tori.NotTransversal) -> list[Part]:
    cause = (
        ", because a pair of exponents meets the imaginary axis there at speed 0, so the crossing is not transversal."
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
    tori.NeutralPair: _neutral_pair,
    tori.NotTransversal: _not_transversal,
    tori.PairUndecided: _pair_undecided,
    tori.LyapunovDecidedLater: lambda fact: [
        f"The declared order {fact.declared} is too low for the Lyapunov coefficient, "
        f"so order {fact.deciding} was used for it."
    ],
    tori.TorusUndecided: _torus_undecided,
}
