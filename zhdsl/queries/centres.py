"""`find centres`: the real components of the set of parameters at which the equilibrium is a centre."""

from __future__ import annotations

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import plain_names
from zhdsl.algebra.arithmetic.conversion import poly_to_sympy, relation_to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.foci.setting import SMALL, Linearisation
from zhdsl.foci.strata import Stratification, Stratum
from zhdsl.problem.focus_question import FocusQuestion
from zhdsl.problem.query import Query
from zhdsl.results.foci import CentreComponent, Centres, OnCentreManifold, QuantitiesVanish


def find_centres(query: Query, eps: sp.Expr | None) -> Centres:
    asked = FocusQuestion(query, eps)
    linear = asked.linearisation()
    kept: list[Stratum] = []
    for stratum in Stratification(linear, asked.preference).strata:
        # Proved centres are listed even if they lie within a candidate.
        larger = (other for other in kept if other.verdict.proof or not stratum.verdict.proof)
        if not stratum.verdict.order and not any(other.holds(stratum.domain) for other in larger):
            kept.append(stratum)
    if len(linear.matrix) > 2:
        asked.facts.append(OnCentreManifold(None))
    components = tuple(_component(stratum, linear, asked) for stratum in kept)
    return Centres(components=components, for_small_eps=asked.keeps_eps, **asked.common(linear))


def _component(stratum: Stratum, linear: Linearisation, asked: FocusQuestion) -> CentreComponent:
    verdict = stratum.verdict
    equations = [p for p in stratum.equations if plain_names(p.variables) and not linear.domain.vanishes(Frac(p))]
    conditions = [sp.Eq(poly_to_sympy(poly), 0, evaluate=False) for poly in equations]
    # The eigenvalues must stay imaginary, which the equations alone do not say.
    determinant = Sign(linear.characteristic[-1], ">" if verdict.focus.is_planar else "!=")
    needed = [*linear.domain.simplified(determinant), *verdict.focus.frame.stated_provisos]
    for condition in dict.fromkeys(needed):
        if set(stratum.domain.free(stratum.domain.reduce(condition.value).variables)) - {SMALL.name}:
            conditions.append(asked.shown(relation_to_sympy(condition)))
    ground = asked.in_users_terms(verdict.proof) if verdict.proof else QuantitiesVanish(verdict.vanishing)
    status = "proved" if verdict.proof else "candidate"
    return CentreComponent(conditions=tuple(dict.fromkeys(conditions)), status=status, grounds=(ground,))
