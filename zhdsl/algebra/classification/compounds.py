"""Fewer parameters, by naming the combinations in which they occur.

A coefficient C = a*p + b with a != 0 can take the place of the parameter p. That is a change of coordinates on the
parameter space, so nothing is lost, and parameters that only occurred in b drop out. The choice is greedy.

>>> a, b, c, d, x = map(Poly.variable, "abcdx")
>>> name_compounds([x**2 + (a + b * c) * x + d], ["x"], Domain(), iter(["K1"]), saving=1)[1]
{'K1': a + b*c}
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from zhdsl.algebra.arithmetic.auxiliary import plain_names
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, distinct_factors, name_order, variables_of
from zhdsl.algebra.arithmetic.signs import Sign, polynomials_of
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.solving.decomposition import Branch

# With this few parameters the user's own names read better than new ones.
_FEW = 3
# Past this many, a coefficient `a` that can vanish is worth its place in the border.
_MANY = 5
# Each candidate costs a substitution and a factorisation of everything, and the best are tried first.
_CANDIDATES = 40


def name_compounds(
    equations: Sequence[Poly], unknowns: Sequence[str], domain: Domain, names: Iterator[str], saving: int
) -> tuple[Domain, dict[str, Poly]]:
    """Return the same domain in new coordinates, and each new parameter in terms of the earlier ones.

    A name must remove a parameter, or `saving` terms.
    """
    pieces = distinct_factors(c for p in equations for c in (p / p.content(unknowns)).split(unknowns).values())
    definitions: dict[str, Poly] = {}
    for name in names:
        step = _best_step(pieces, domain, name, saving) if len(variables_of(pieces)) > _FEW else None
        if step is None:
            break
        definitions[name], change, pieces = step
        solved = {other: domain.reduce(value.substitute(change)) for other, value in domain.solved.items()}
        conditions = tuple(Sign(domain.reduce(c.value.substitute(change)), c.operator) for c in domain.conditions)
        domain = replace(domain, branch=Branch(solved | change, domain.triangular), conditions=conditions)
    return domain, definitions


def _best_step(
    pieces: list[Poly], domain: Domain, name: str, saving: int
) -> tuple[Poly, dict[str, Frac], list[Poly]] | None:
    """Return the coefficient that is best named next, the change of parameter, and the coefficients after it."""
    constraints = distinct_factors(polynomials_of(domain.conditions))
    before = _measure(pieces + constraints)
    best = None
    for safe in (True, False) if before[0] > _MANY else (True,):
        for piece, parameter in islice(_candidates(pieces, domain, safe), _CANDIDATES):
            value = (Frac.variable(name) - piece.coefficient(parameter, 0)) / piece.initial(parameter)
            change = {parameter: value.compact()}
            changed = _changed(pieces, change, domain)
            after = _measure(changed + _changed(constraints, change, domain))
            gains = after[0] < before[0] or (after[0] == before[0] and after[1] <= before[1] - saving)
            if gains and (best is None or after < best[0]):
                best = after, (piece, change, changed)
                # With very many parameters, comparing all candidates costs more than the best one gains.
                if before[0] > 4 * _MANY:
                    break
        if best:
            return best[1]
    return None


def _candidates(pieces: list[Poly], domain: Domain, safe: bool) -> Iterator[tuple[Poly, str]]:
    """Yield each coefficient with a parameter in which it is linear. If `safe`, the slope cannot vanish."""
    triangular = domain.triangular
    fixed = triangular.closure(triangular.generators)
    uses = Counter(name for piece in pieces for name in piece.variables)
    pairs = [(piece, name) for piece in pieces if len(piece) > 1 for name in plain_names(piece.variables - fixed)]
    for piece, name in sorted(pairs, key=lambda pair: (uses[pair[1]], len(pair[0]), name_order(pair[1]))):
        if piece.degree(name) == 1 and domain.evidently_nonzero(piece.initial(name)) == safe:
            yield piece, name


def _changed(pieces: list[Poly], change: dict[str, Frac], domain: Domain) -> list[Poly]:
    images = [domain.reduce(Frac(piece).substitute(change)) for piece in pieces]
    return distinct_factors(poly for image in images for poly in (image.num, image.den))


def _measure(pieces: list[Poly]) -> tuple[int, int]:
    return len(variables_of(pieces)), sum(map(len, set(pieces)))
