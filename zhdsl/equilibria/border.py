"""Whether a polynomial that an elimination took to be non-zero needs to be in the border of the answer.

Many such polynomials only mark a neutral saddle, or an accident of the order of elimination. One can be left out if
every Hopf point at which it vanishes lies on a branch that the answer lists anyway.

>>> a, w = Poly.variable("a"), Poly.variable("w")
>>> positive = [Sign(Frac(w), ">")]
>>> [hides_nothing(edge, [w - a], ["w"], [], positive, []) for edge in (a + 1, a - 1)]
[True, False]
"""

from collections.abc import Sequence
from contextlib import suppress

from zhdsl.algebra.arithmetic.auxiliary import auxiliaries
from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, name_order, variables_of
from zhdsl.algebra.arithmetic.signs import Sign, holds
from zhdsl.algebra.arithmetic.triangular import TriangularSet
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.solving.decomposition import Branch, decompose
from zhdsl.algebra.solving.points import ORIGIN

# This only shortens an answer, so it is tried only at sizes at which it takes a fraction of a second.
_MOST_PARAMETERS, _MOST_BITS, _MOST_DEGREE, _MOST_CELLS = 3, 20_000, 4, 200


def hides_nothing(
    edge: Poly,
    equations: Sequence[Poly],
    unknowns: Sequence[str],
    poles: Sequence[Poly],
    conditions: Sequence[Sign],
    listed: Sequence[Branch],
) -> bool:
    """Return True if each real solution on the edge that meets the conditions is shown to lie on a listed branch."""
    names = variables_of([edge, *equations, *conditions])
    parameters = sorted(names.difference(unknowns), key=name_order)
    if auxiliaries(names) or len(parameters) > _MOST_PARAMETERS:
        return False
    with suppress(TooLarge):
        everything = [*unknowns, *parameters]
        found = decompose([edge, *equations], everything, TriangularSet(), poles, (), _MOST_BITS, _MOST_DEGREE)
        others = (part for part in found.branches if not any(all(map(part.vanishes, b.equations)) for b in listed))
        return not found.chains and all(_is_excluded(part, conditions) for part in others)
    return False


def _is_excluded(branch: Branch, conditions: Sequence[Sign]) -> bool:
    """Return True if the strict conditions hold nowhere on the branch."""
    strict = [Sign(Frac(c.value.num * c.value.den), c.operator) for c in conditions if 0 not in c.allowed]
    reduced = [Sign(branch.reduce(c.value), c.operator) for c in strict]
    if any(c.value.is_constant and not holds(c, ORIGIN.sign) for c in reduced):
        return True
    # A branch that is not rational may have isolated real points, which its cells do not show.
    if branch.triangular.generators > branch.triangular.numbers:
        return False
    domain = Domain(branch, tuple(c for c in reduced if not c.value.is_constant))
    names = variables_of([*domain.conditions, *branch.triangular.relations])
    return next(iter(domain.cells([], names, _MOST_CELLS)), None) is None
