"""The wording of the facts of a numerical search, and of a continuation."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp

from zhdsl.render.wording.parts import Math, Part, decimal, enumerated
from zhdsl.results import finite
from zhdsl.words.sentences import counted


def _searched(fact: finite.SearchedFrom) -> list[Part]:
    said = f"This is a search in floating point, and other orbits may exist. It started from {fact.starts} points"
    said += f" with coordinates up to {fact.reach:.2g} in size"
    if fact.equilibria:
        said += f", around {counted(fact.equilibria, 'equilibrium', 'equilibria')}"
    if fact.rays:
        said += f", and scanned {counted(fact.rays, 'ray')} of length {fact.ray_length:.3g}"
    return [f"{said}."]


def _at(parameter: str, values: tuple[float, ...]) -> list[Part]:
    return [Math(sp.Symbol(parameter)), " = ", *enumerated([decimal(value, 6) for value in values])]


def _neutral(fact: finite.NeutralOrbits) -> list[Part]:
    opening: list[Part] = ["At ", *_at(fact.parameter, fact.values), ", some"] if fact.values else ["Some"]
    return [
        *opening,
        " orbits close up with a multiplier 1, as far as floating point can tell. That happens around a centre, at a "
        "fold, and under a very weak perturbation. They need not be isolated, and are not listed.",
    ]


def _followed(fact: finite.FollowedFrom) -> list[Part]:
    sources = "the Hopf points that were found, and from " if fact.has_equilibria else ""
    opening = f"This is a computation in floating point, and other branches may exist. It started from {sources}"
    return [f"{opening}searches at ", *_at(fact.parameter, fact.values), "."]


def _angles(fact: finite.AnglesIdentified) -> list[Part]:
    return [
        "Orbits that differ by whole turns of ",
        *enumerated(list(map(sp.Symbol, fact.angles))),
        " are listed once. Solutions that rotate for ever were not sought.",
    ]


WORDING: dict[type, Callable[[Any], list[Part]]] = {
    finite.SearchedFrom: _searched,
    finite.NoRoomForCycles: lambda _: ["An autonomous equation for one variable has none: its solutions are monotone."],
    finite.OtherKindsFound: lambda fact: [f"The search also found {counted(fact.count, 'orbit')} of another kind."],
    finite.OrbitNotShown: lambda fact: [f"An orbit of period {fact.period:.6g} is not listed: {fact.reason}."],
    finite.TooManyOrbits: lambda fact: [f"More were found; only {fact.shown} are kept, the stable and the shortest."],
    finite.NeutralOrbits: _neutral,
    finite.SolutionsWander: lambda _: [
        "Some solutions stayed bounded and did not settle, as on a chaotic attractor or a torus, or under weak "
        "damping. There may be infinitely many periodic orbits; only short ones were sought."
    ],
    finite.SolutionsEscape: lambda fact: [
        f"Of the solutions that were followed, {fact.count} grew very large or left the domain of the field."
    ],
    finite.SolutionsSlide: lambda _: [
        "Some solutions graze a switching surface, or slide on it. Only orbits that cross the surfaces were sought."
    ],
    finite.IndicesDisagree: lambda fact: [
        f"The indices of the solutions with the period of the forcing add up to {fact.total}. If all solutions "
        "enter a bounded region the sum is 1, and then one was missed."
    ],
    finite.AnglesIdentified: _angles,
    finite.FollowedFrom: _followed,
    finite.BranchesLeftOut: lambda _: [
        "There are further branches, as in a cascade of period doublings, which were not followed."
    ],
}
