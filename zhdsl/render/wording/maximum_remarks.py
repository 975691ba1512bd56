"""The wording of the facts that only `maximize` states."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from zhdsl.render.wording.parts import Code, Part, function, relations
from zhdsl.results import maximum


def _maximum_open(fact: maximum.MaximumOpen) -> list[Part]:
    cause = "some branches are too large to follow" if fact.is_too_large else "no sample reaches the bound"
    parts: list[Part] = [f"Where the count reached is below the bound, the maximum is undecided, because {cause}."]
    if fact.functions:
        parts += [" The bound allows any value for ", *relations(fact.functions), "; values given by ", Code("with")]
        parts += [" would sharpen it."]
    return parts


def _manifolds_left_out(fact: maximum.ManifoldsLeftOut) -> list[Part]:
    ending: list[Part] = ["They are not counted here; ", Code("count cycles"), " finds them"]
    if fact.zeros is None:
        return [
            "At values where that function vanishes on a whole curve, a higher order may give more cycles. ",
            *ending,
            " at given values.",
        ]
    equations = relations(sp.Eq(side, 0, evaluate=False) for side in fact.zeros.equations)
    opening: list[Part] = [function(fact.zeros.order), f" vanishes on the {fact.zeros.shape} ", *equations]
    return [*opening, ", on which a higher order may give more cycles. ", *ending, "."]


WORDING: dict[type, Callable[[Any], list[Part]]] = {
    maximum.MaximumOpen: _maximum_open,
    maximum.ManifoldsLeftOut: _manifolds_left_out,
}
