"""Whether one branch is only a special part of another.

A branch's formulas fail at their poles, so a smaller branch may lie in its closure though the formulas never give it.
The closure is the variety of the equations saturated by the poles (Cox, Little and O'Shea, Ideals, Varieties, and
Algorithms, ch. 4). The line x = 0, y = 0 lies in the closure of y = x^2/z; so does the line x = 0, z = 0:

>>> x, z, zero = Frac.variable("x"), Frac.variable("z"), Frac.of(0)
>>> in_closure(Branch({"y": x**2 / z}), Branch({"x": zero, "z": zero}))
True
"""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import ONE, ZERO, Poly, name_order, variables_of
from zhdsl.algebra.arithmetic.triangular import TriangularSet
from zhdsl.algebra.solving.decomposition import Branch, decompose
from zhdsl.algebra.solving.groebner import Ideal

# Past this many terms a Gröbner basis could take long, and the two branches are simply listed apart.
_SATURATED_TERMS = 80


def in_description(larger: Branch, smaller: Branch) -> bool:
    """Return whether the formulas of `larger` give the points of `smaller` too."""
    return all(map(smaller.vanishes, larger.equations)) and not any(map(smaller.vanishes, larger.denominators))


def in_closure(larger: Branch, smaller: Branch) -> bool:
    """Return True only if `smaller` lies in the Zariski closure of `larger`.

    False may mean that this is too costly to show.
    """
    if not all(map(smaller.vanishes, larger.equations)):
        return False
    # A formula that is regular on `smaller` gives it the right value, so only the others are in doubt.
    doubtful = {name: value for name, value in larger.solved.items() if smaller.vanishes(value.den)}
    larger = Branch(doubtful, larger.triangular)
    equations = larger.equations
    vanishing = [poly for poly in larger.denominators if smaller.vanishes(poly)]
    if not vanishing:
        return True
    names = sorted(variables_of(equations), key=name_order)
    # By Krull, a component of the variety of k equations has codimension at most k.
    rivals = (other for poly in vanishing for other in decompose([*equations, poly], names, TriangularSet()).branches)
    if not any(len(other.bound) <= len(equations) and all(map(smaller.vanishes, other.equations)) for other in rivals):
        return True
    if sum(map(len, equations)) > _SATURATED_TERMS:
        return False
    return all(map(smaller.vanishes, saturation(equations, prod(vanishing, start=ONE), names)))


def saturation(equations: Sequence[Poly], divisor: Poly, names: Sequence[str]) -> list[Poly]:
    """Return generators of the ideal (equations) : divisor^infinity.

    By Bayer's method, the divisor becomes the last variable of a graded basis, and its powers are then divided out.
    """
    unit = Poly.variable("_h")
    named = Poly.variable("_y")

    def homogeneous(poly: Poly) -> Poly:
        gaps = ((poly.ring.build([term]), poly.total_degree - sum(e for _, e in term[0])) for term in poly.terms())
        return sum((term * unit**gap for term, gap in gaps), ZERO)

    ideal = Ideal(map(homogeneous, [*equations, named - divisor]), [*names, "_h", "_y"])
    values = {"_h": Frac.of(1), "_y": Frac(divisor)}
    return [Frac(poly / named ** poly.valuation("_y")).substitute(values).num for poly in ideal.polynomials()]
