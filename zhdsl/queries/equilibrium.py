"""`classify equilibrium`: its type, by the eigenvalues, or else by a Lyapunov quantity or the proof of a centre."""

from __future__ import annotations

from typing import Any

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import symbols_inside
from zhdsl.algebra.arithmetic.conversion import relation_to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.hurwitz import hurwitz_minors, mirrored
from zhdsl.algebra.arithmetic.matrices import characteristic
from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.foci.focus import WeakFocus
from zhdsl.foci.setting import SMALL, Linearisation, shown
from zhdsl.foci.verdict import decide
from zhdsl.problem.focus_question import FocusQuestion
from zhdsl.problem.query import Query
from zhdsl.results import foci
from zhdsl.results.foci import Equilibrium

UNDECIDED = "undecided"
_ROOT = "_z"


class _Signs:
    """These are signs for all small eps > 0. Each holds where its value is not 0, which is kept as a proviso."""

    def __init__(self, linear: Linearisation) -> None:
        self.domain = linear.domain
        self.provisos: list[Sign] = []

    @staticmethod
    def leading(value: Frac) -> Frac:
        """Return the coefficient of the lowest power of eps, unless eps is inside a radical or a function."""
        if SMALL.name in symbols_inside(value.variables):
            return value
        return Frac(*(poly.coefficient(SMALL.name, poly.valuation(SMALL.name)) for poly in (value.num, value.den)))

    def __call__(self, value: Frac) -> int | None:
        if not (value := self.domain.reduce(value)):
            return 0
        value = self.leading(value)
        if sign := self.domain.plain_sign(value.num * value.den):
            self.provisos += self.domain.simplified(Sign(value, "!="))
        return sign

    def location(self, coefficients: list[Frac]) -> str | Frac:
        """Return `stable`, `repelling` or `saddle` for roots off the imaginary axis, or a value whose sign varies."""
        minors = [hurwitz_minors(c) for c in (coefficients, mirrored(coefficients))]
        signs = [list(map(self, row)) for row in minors]
        for name, row in zip(("stable", "repelling"), signs, strict=True):
            if set(row) == {1}:
                return name
        if all(0 in row or -1 in row for row in signs):
            return "saddle"
        # The determinant is named first, since its sign says the most.
        pairs = zip((*minors[0][::-1], *minors[1]), (*signs[0][::-1], *signs[1]), strict=True)
        return self.leading(self.domain.reduce(next(minor for minor, sign in pairs if sign is None)))


def classify_equilibrium(query: Query, eps: sp.Expr | None) -> Equilibrium:
    asked = FocusQuestion(query, eps)
    linear = asked.linearisation()
    signs = _Signs(linear)
    fields: dict[str, Any]
    if not linear.characteristic[-1]:
        fields = {"type": UNDECIDED, "grounds": (foci.ZeroEigenvalue(linear.eigenvalues),)}
    elif linear.pair_sum or not linear.has_imaginary_pair(linear.domain):
        fields = _hyperbolic(linear, signs, asked)
    else:
        fields = _weak(linear, signs, asked)
    provisos = (Sign(signs.leading(c.value), c.operator) for c in signs.provisos)
    provided = [relation_to_sympy(c) for c in provisos if signs.domain.free(c.variables)]
    return Equilibrium(**fields, for_small_eps=asked.keeps_eps, **asked.common(linear, provided))


def _hyperbolic(linear: Linearisation, signs: _Signs, asked: FocusQuestion) -> dict[str, Any]:
    coefficients = linear.characteristic
    location = signs.location(coefficients)
    if isinstance(location, Frac):
        varying = Frac(location.num.primitive(), location.den)
        return {"type": UNDECIDED, "grounds": (foci.SignVaries(asked.shown(varying)),)}
    grounds = (foci.Hyperbolic(linear.eigenvalues),)
    if location == "saddle":
        # In the plane the determinant alone makes a saddle, whatever the trace is.
        signs.provisos.clear()
        for value in [coefficients[-1], *([linear.pair_sum] if len(coefficients) > 3 and linear.pair_sum else [])]:
            signs.provisos += signs.domain.simplified(Sign(signs.leading(value), "!="))
        return {"type": "saddle", "grounds": grounds}
    poly = Frac.sum(c * Poly.variable(_ROOT) ** i for i, c in enumerate(reversed(coefficients))).num
    # Up to three eigenvalues are all real unless their discriminant is negative.
    spread = signs(Frac(poly.discriminant(_ROOT))) if len(coefficients) <= 4 else None
    if spread is None:
        return {"type": "sink" if location == "stable" else "source", "grounds": grounds}
    adjective = "stable" if location == "stable" else "unstable"
    return {"type": f"{adjective} {'focus' if spread < 0 else 'node'}", "grounds": grounds}


def _weak(linear: Linearisation, signs: _Signs, asked: FocusQuestion) -> dict[str, Any]:
    verdict = decide(focus := WeakFocus(linear.model, linear.domain))
    signs.domain = focus.domain
    signs.provisos += focus.frame.stated_provisos
    if verdict.proof:
        asked.facts += [] if focus.is_planar else [foci.OnCentreManifold(None)]
        return {"type": "centre", "grounds": (asked.in_users_terms(verdict.proof),)}
    if verdict.quantity is None or verdict.order is None:
        grounds = (foci.QuantitiesVanish(verdict.vanishing),)
        return {"type": UNDECIDED, "vanishing": verdict.vanishing, "grounds": grounds}
    sign = signs(verdict.quantity)
    if sign is None:
        signs.provisos.append(Sign(verdict.quantity, "!="))
    if not focus.is_planar:
        others = signs.location(list(map(focus.domain.reduce, characteristic(focus.frame.hyperbolic))))
        inside = {-1: "stable", 1: "repelling"}.get(sign or 0)
        whole = None if isinstance(others, Frac) or not inside else inside if inside == others else "saddle"
        asked.facts.append(foci.OnCentreManifold(whole))
    value = shown(verdict.quantity, asked.model)
    return {
        "type": {-1: "stable focus", 1: "unstable focus"}.get(sign or 0, "weak focus"),
        "order": verdict.order,
        "lyapunov": value,
        "grounds": (foci.FirstQuantity(verdict.order, value, sign),),
    }
