"""The points that the assumptions allow, and at which the formulas that were derived from them say nothing.

Under a*b = c^2 everything is written in b and c, with a = c^2/b. That misses the line b = c = 0, on which a is free.
So the question is put again there, with b = 0 as one more assumption, and with a return map of its own.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.sign_table import without_radicals
from zhdsl.algebra.solving.closure import in_description
from zhdsl.averaging.assumptions import Assumption
from zhdsl.errors import ZhError
from zhdsl.problem.query import Query

# Each piece costs a return map, and assumed equations with more terms than this can take minutes to decompose again.
_MOST_PIECES, _MOST_TERMS = 30, 300


@dataclass(frozen=True)
class SpecialPoints:
    pieces: list[Query]
    """This is the same question on each irreducible piece of the special points."""
    unreached: list[Poly]
    """Where one of these polynomials vanishes, the question could not be put again."""


def special_points(query: Query) -> SpecialPoints:
    """Return the pieces that, with the query's own domain, hold every point that its hypotheses allow."""
    pieces: list[Query] = []
    unreached: list[Poly] = []
    for poly in _exceptional(query):
        found = list(pieces)
        try:
            for piece in _pieces_where_zero(query, poly):
                if not any(in_description(other.domain.branch, piece.domain.branch) for other in found):
                    found.append(piece)
            pieces = found
        except (TooLarge, ZhError, ZeroDivisionError):
            unreached.append(poly)
    pieces = [piece for piece in pieces if not any(map(piece.domain.branch.vanishes, unreached))]
    return SpecialPoints(pieces, unreached)


def _exceptional(query: Query) -> list[Poly]:
    """Return polynomials off whose zeros the query's formulas hold."""
    domain = query.domain
    return [poly for poly in without_radicals(domain.branch.denominators, domain) if not domain.never_zero(poly)]


def _pieces_where_zero(query: Query, poly: Poly) -> Iterator[Query]:
    """Yield the pieces of the zero set of `poly`, each followed by those of its own special points."""
    stated = [relation for assumption in query.problem.assumptions for relation in assumption.relations]
    if sum(len(relation.value) for relation in stated) > _MOST_TERMS:
        raise TooLarge
    pending = [(query, poly)]
    for _ in range(_MOST_PIECES):
        above, poly = pending.pop(0)
        problem = above.problem.assuming(Assumption(sp.true, (Sign(Frac(poly), "="), *above.provisos)))
        if query.workspace.domains(problem, query.values):
            for piece in replace(query, problem=problem, branch=None).branches:
                if piece.provisos or piece.return_map.unknowns != query.return_map.unknowns:
                    # The method needs other hypotheses here than those that the answer states.
                    raise TooLarge
                yield piece
                pending += [(piece, deeper) for deeper in _exceptional(piece)]
        if not pending:
            return
    raise TooLarge
