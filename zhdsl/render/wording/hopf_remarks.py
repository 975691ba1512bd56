"""The wording of the facts that `find hopf points` states."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from zhdsl.render.wording.parts import Code, Equation, Math, Part, assignments, decimal, enumerated
from zhdsl.results import hopf
from zhdsl.words.sentences import in_words


def _searched(fact: hopf.SearchedNumerically) -> list[Part]:
    cause: list[Part] = ["are too large to solve exactly"] if fact.function is None else ["hold ", Math(fact.function)]
    outcome = "Each point that it lists is proved by interval arithmetic" if fact.curves else "It found no equilibrium"
    return [
        "The list may be incomplete: the equations ",
        *cause,
        f", so the search was numerical. {outcome}.",
    ]


def _unproved(fact: hopf.Unproved) -> list[Part]:
    place = assignments({name: decimal(round(value, 9), 4) for name, value in fact.values.items()})
    return [
        "Near ",
        *place,
        " a pair seems to be imaginary, but the proof fails. It may only touch the axis, or other eigenvalues may lie "
        "on the axis too.",
    ]


def _only_the_origin(fact: hopf.OnlyTheOrigin) -> list[Part]:
    return [
        "Only the origin was examined, because the other equilibria could not be found exactly. ",
        f"To seek them numerically, fix {in_words(fact.free)} using ",
        Code("with"),
        ".",
    ]


def _lasting(fact: hopf.LastingPair) -> list[Part]:
    if fact.has_zero:
        return [
            "On a whole curve of equilibria there are an imaginary pair and a zero eigenvalue. These points are not "
            "listed. If the system conserves a quantity, use it to eliminate one variable."
        ]
    return [
        "On a whole curve of equilibria a pair stays imaginary as ",
        Math(sp.Symbol(fact.parameter)),
        " varies, so it does not cross the axis. These points are not listed, and cycles may still be born at some.",
    ]


def _no_pair(fact: hopf.NoPairThere) -> list[Part]:
    first, *others = (value if isinstance(value, sp.Expr) else decimal(value) for value in fact.values)
    places: list[Part] = [Equation(fact.parameter, first)]
    if others:
        places += [", " if len(others) > 1 else " and ", *enumerated(others)]
    if fact.are_zero:
        return ["At ", *places, " an equilibrium has a double zero eigenvalue, which is no Hopf point."]
    return ["At ", *places, " an equilibrium is a neutral saddle, with two real eigenvalues that sum to zero."]


def _chosen(fact: hopf.ChosenParameter) -> list[Part]:
    return [
        "The parameter ",
        Math(sp.Symbol(fact.parameter)),
        " was chosen to vary; ",
        Code(f"find hopf points in {fact.others[0]}"),
        " names another.",
    ]


def _as_typed(value: sp.Expr) -> sp.Expr | str:
    """A number that was typed in decimals is quoted in decimals."""
    if value.has(sp.CRootOf):
        return decimal(float(value))
    is_decimal = value.is_Rational and 10**20 % value.q == 0
    return decimal(float(value), 15) if is_decimal and not value.is_Integer else value


def _nearest(fact: hopf.Nearest) -> list[Part]:
    typed = assignments({name: _as_typed(value) for name, value in fact.typed.items()})
    if fact.is_exact:
        return ["Only the Hopf points at ", *typed, " are listed."]
    if fact.is_close:
        return ["The point ", *typed, " was taken as an approximation, and refined to the true Hopf point nearby."]
    return [
        "No Hopf point was found close to ",
        *typed,
        ". The answer has the nearest one.",
    ]


def _refined(fact: hopf.Refined) -> list[Part]:
    subject = "point of bifurcation" if fact.has_parameters else "equilibrium"
    opening = f"The decimals were taken as an approximation, and refined to the true {subject} nearby: "
    return [opening, *assignments(fact.values), "."]


WORDING: dict[type, Callable[[Any], list[Part]]] = {
    hopf.SearchedNumerically: _searched,
    hopf.Unproved: _unproved,
    hopf.OnlyTheOrigin: _only_the_origin,
    hopf.LastingPair: _lasting,
    hopf.NoPairThere: _no_pair,
    hopf.ChosenParameter: _chosen,
    hopf.Nearest: _nearest,
    hopf.Refined: _refined,
}
