"""The polynomials in the parameters on whose zeros an answer claims nothing."""

from __future__ import annotations

from collections.abc import Iterable

import sympy as sp

from ..algebra.notation import tidy
from ..algebra.polynomial import Poly
from ..algebra.sign_table import without_radicals
from .query import Query


def stated_border(query: Query, polys: Iterable[Poly]) -> tuple[sp.Expr, ...]:
    """The irreducible factors of `polys` in the user's parameters, without those that cannot vanish."""
    domain = query.domain
    factors = without_radicals(polys, domain)
    return tuple(tidy(poly) for poly in factors if domain.free(poly.variables) and not domain.never_zero(poly))
