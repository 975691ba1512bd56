"""An upper bound on the small cycles of all planar systems whose nonlinear terms have certain degrees.

If L_1, ..., L_m generate the ideal of all the quantities, at most m cycles are born (Bautin, 1952). Every quantity
vanishes on each component of centres, and so lies in the intersection of their ideals. So it is enough that L_1, ...,
L_m generate that intersection (Romanovski and Shafer, The Center and Cyclicity Problems, chapter 6).

The test is made on the complete family of those degrees, whose bound holds for each subfamily. There the ideal has the
best chance to be radical, and the quantities are short if the parameters are the coefficients of z^a w^b.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, reduce

import sympy as sp

from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.solving.groebner import Ideal
from zhdsl.averaging.model import Model
from zhdsl.foci.setting import Linearisation
from zhdsl.foci.strata import Stratification

# With more real coefficients than this, the centres of the complete family are not known, let alone quick to find.
_MOST_COEFFICIENTS = 8
# A variable is eliminated by raising it to a power above every degree that occurs, so that it leads in a graded order.
_HEAVY, _WEIGHT = "_t", 1000


def _complete_family(degrees: Sequence[int]) -> Model:
    x, y = sp.symbols("x y")
    z, w = x + sp.I * y, x - sp.I * y
    rate = sp.I * z
    for a, b in ((a, degree - a) for degree in degrees for a in range(degree + 1)):
        rate += (sp.Symbol(f"p{a}{b}") + sp.I * sp.Symbol(f"q{a}{b}")) * z**a * w**b
    real, imaginary = (sp.expand(rate).coeff(sp.I, power) for power in (0, 1))
    return Model("", ("x", "y"), (real, imaginary))


def _intersection(first: Sequence[Poly], second: Sequence[Poly], names: Sequence[str]) -> list[Poly]:
    """Return generators of the intersection of two ideals, by eliminating t from t I + (1 - t) J."""
    heavy = Poly.variable(_HEAVY) ** _WEIGHT
    joined = Ideal([*(heavy * poly for poly in first), *(poly - heavy * poly for poly in second)], [_HEAVY, *names])
    basis = joined.polynomials()
    assert all(poly.total_degree - poly.degree(_HEAVY) < _WEIGHT // 2 for poly in basis)
    return [poly for poly in basis if _HEAVY not in poly.variables]


@cache
def generating_quantities(degrees: tuple[int, ...]) -> int | None:
    """Return an m for which L_1, ..., L_m are shown to generate the ideal of all, or None."""
    if not 0 < sum(2 * (degree + 1) for degree in degrees) <= _MOST_COEFFICIENTS:
        return None
    model = _complete_family(degrees)
    names = sorted(model.parameters())
    strata = Stratification(Linearisation(model, Domain()), names).strata
    centres = [stratum.equations for stratum in strata if stratum.verdict.proof]
    last = max(stratum.verdict.order or 0 for stratum in strata)
    ideal = Ideal((strata[0].verdict.focus.quantity(k).num for k in range(1, last + 1)), names)
    common = reduce(lambda first, second: _intersection(first, second, names), centres)
    return last if all(map(ideal.contains, common)) else None
