"""Points to try as samples of a restated problem: simple ones first, then those that its cells or border suggest."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import chain

from flint import fmpq

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.algebra.classification.cells import with_stand_ins
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.classification.restatements import Restatement
from zhdsl.algebra.classification.searching import nudged_points, points_on_lines, small_points
from zhdsl.algebra.solving.points import AlgebraicPoint

# So many random points, random lines, and moves away from a cell's own point are tried. Each costs about one count, and
# a larger number would only delay the report that no sample was found.
_SMALL_POINTS, _LINES, _NUDGES = 150, 200, 60


def candidates(
    problem: Restatement,
    original: Domain,
    parameters: Sequence[str],
    variables: frozenset[str],
    cells: Sequence[AlgebraicPoint] | None,
) -> Iterator[AlgebraicPoint]:
    """Yield points to try as samples, with the compound parameters among their coordinates.

    `parameters` are the free ones of the original domain, of which `variables` matter. `cells` hold the wanted count.
    """
    varied = original.free(variables)
    found = small_points(original, parameters, varied, _SMALL_POINTS)
    if cells is None:
        found = chain(found, points_on_lines(original, parameters, varied, partial(_walls, problem), _LINES))
    for point in found:
        point = with_stand_ins(point, variables)
        for name, definition in problem.compounds.items():
            point = point.with_values({name: Frac(definition)})
        yield point
    if cells is not None:
        names = [name for name in (*parameters, *problem.compounds) if name not in problem.domain.bound]
        for point in nudged_points(problem.domain, names, sorted(cells, key=_height)[:3], _NUDGES):
            yield with_stand_ins(point, variables)


def _walls(problem: Restatement, values: Mapping[str, fmpq]) -> list[Poly]:
    compounds: dict[str, Frac] = {}
    for name, definition in problem.compounds.items():
        compounds[name] = Frac(definition.at(values)).substitute(compounds)
    triangular = problem.domain.triangular
    return [triangular.norm(Frac(poly).substitute(compounds).num).at(values) for poly in problem.border]


def _height(point: AlgebraicPoint) -> int:
    return sum(value.height_bits() for value in point.rational.values())
