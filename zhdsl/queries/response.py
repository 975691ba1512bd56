"""`plot response`: the amplitude of each cycle that averaging predicts, against one parameter.

Each point comes from an exact count at a rational value. The values are taken closer together wherever the number or
the stability of the cycles changes, and floats only join the points into branches.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, groupby, pairwise, product

import numpy as np
import sympy as sp
from scipy.optimize import linear_sum_assignment

from zhdsl.algebra.arithmetic import series
from zhdsl.averaging.return_map import ReturnMap
from zhdsl.cycles.zeros import Zero
from zhdsl.errors import ZhError
from zhdsl.orbits.orbit_series import orbit_series
from zhdsl.orbits.series_in_floats import points_of
from zhdsl.problem.at_values import ZerosAtValues
from zhdsl.problem.query import Query
from zhdsl.queries.classify import classify
from zhdsl.queries.regions import Range, check_axes, default_range
from zhdsl.results.artifacts import ResponsePlot, Stroke
from zhdsl.runtime import progress
from zhdsl.runtime.parallel import parallel_map

# The grid gives smooth curves, and the bisections place a fold to within a pixel.
_GRID = 64
_BISECTIONS = 8
_MOST_VALUES = 400
_PHASES = np.linspace(0, 1, 400)
# Two zeros that end together are a fold if they are this near, as a share of the size of all.
_NEAR = 0.1


@dataclass(frozen=True)
class _Point:
    value: float
    zero: tuple[float, ...]
    amplitude: float
    stability: str

    @property
    def drawn(self) -> tuple[float, float]:
        return self.value, self.amplitude

    def distance(self, other: "_Point") -> float:
        return float(np.linalg.norm(np.subtract(self.zero, other.zero)))


def response_plot(query: Query, parameter: str, given: Range | None) -> ResponsePlot:
    query = query.keeping_free([parameter])
    check_axes(query, query.free(stability=True), [parameter])
    low, high = given or range_with_folds(query, parameter)
    columns = _columns(query, parameter, low, high, _amplitude)
    branches = _branches(columns)
    is_signed = _is_signed(query.return_map)
    name = query.return_map.unknowns[0] if is_signed else query.problem.model.variables[0]
    folds = tuple(_join_folds(branches, columns))
    strokes = tuple(stroke for branch in branches for stroke in _strokes(branch))
    return ResponsePlot(query.question, parameter, (low, high), name, is_signed, strokes, folds)


def predicted_strokes(query: Query, eps: sp.Expr | None, parameter: str, limits: Range) -> tuple[Stroke, ...]:
    """Return the greatest value of the first variable on each cycle, to leading order, at this eps or as eps varies."""
    root = query.problem.model.root

    def heights(return_map: ReturnMap, zero: Zero, values: Sequence[float]) -> list[float]:
        orbit = orbit_series(return_map, zero.bifurcation, zero.approximately(), max(return_map.weights))
        return [float(points_of(orbit, value ** (1 / root), _PHASES)[:, 0].max()) for value in values]

    if parameter == series.EPS:
        # The theorems are for eps > 0.
        values = [value for value in np.linspace(*limits, _GRID + 1).tolist() if value >= 0]
        zeros = ZerosAtValues(query, query.parameter_point())
        drawn = ((zeros.verdict(z).name, heights(query.return_map, z, values)) for z in zeros.cycles if values)
        return tuple(Stroke(stability, list(zip(values, found, strict=True))) for stability, found in drawn)
    if eps is None or eps < 0:
        return ()
    query = query.keeping_free([parameter])
    columns = _columns(query, parameter, *limits, lambda return_map, zero: heights(return_map, zero, [float(eps)])[0])
    branches = _branches(columns)
    list(_join_folds(branches, columns))
    return tuple(stroke for branch in branches for stroke in _strokes(branch))


def range_with_folds(query: Query, parameter: str) -> Range:
    theorem = classify(query)
    low, high = default_range(query, theorem, parameter)
    for border in (poly for poly in theorem.border if poly.free_symbols == {sp.Symbol(parameter)}):
        if (poly := border.evalf().as_poly(sp.Symbol(parameter))) is not None:
            roots = [1.25 * root.real for root in np.roots(list(map(float, poly.all_coeffs()))) if not root.imag]
            # An end at 0 comes from an assumption.
            low, high = low and min([low, *roots]), high and max([high, *roots])
    return low, high


def _is_signed(return_map: ReturnMap) -> bool:
    """The radius is an amplitude already, and a single unknown is better shown with its sign."""
    return bool(return_map.section.positive) or len(return_map.model.variables) == 1


def _amplitude(return_map: ReturnMap, zero: Zero) -> float:
    """Return the amplitude of a cycle at eps = 0, in the scaled coordinates."""
    if _is_signed(return_map):
        return float(next(iter(zero.floats.values())))
    weight = return_map.weights[0]
    orbit = orbit_series(return_map, zero.bifurcation, zero.approximately(), weight)
    arcs = [replace(arc, position=[series.coefficient(arc.position[0], weight)]) for arc in orbit.arcs]
    return float(np.abs(points_of(replace(orbit, arcs=arcs), 0.0, _PHASES)).max())


def _columns(
    query: Query, parameter: str, low: float, high: float, height: Callable[[ReturnMap, Zero], float]
) -> list[list[_Point]]:
    """Return the cycles at each of many values, in their order."""
    start, width = (sp.Rational(f"{x:.12g}") for x in (low, high - low))

    def column(value: sp.Rational) -> list[_Point]:
        progress.report(f"counting at {parameter} = {float(value):.4g}")
        fixed = query.at({**dict(query.values), parameter: value})
        try:
            zeros = ZerosAtValues(fixed, fixed.parameter_point())
            return [
                _Point(float(value), tuple(z.floats.values()), height(fixed.return_map, z), zeros.verdict(z).name)
                for z in zeros.cycles
            ]
        except ZhError:
            # The value is outside the assumptions, or on the border.
            return []

    # Off the simple fractions, at which a border tends to lie.
    values = [start + width * sp.Rational(97 * i + 1, 97 * _GRID + 3) for i in range(_GRID + 1)]
    found: dict[sp.Rational, list[_Point]] = {}
    for _ in range(_BISECTIONS + 1):
        found |= dict(zip(values, parallel_map(column, values), strict=True))
        kinds = {value: sorted(point.stability for point in points) for value, points in found.items()}
        values = [(a + b) / 2 for a, b in pairwise(sorted(found)) if kinds[a] != kinds[b]]
        if len(found) + len(values) > _MOST_VALUES:
            break
    return [found[value] for value in sorted(found)]


def _branches(columns: Sequence[list[_Point]]) -> list[list[_Point]]:
    """Join the points into branches. Each goes on to one at the next value, so that the distances sum to the least."""
    branches: list[list[_Point]] = []
    growing: list[list[_Point]] = []
    for column in columns:
        distances = np.array([[branch[-1].distance(point) for point in column] for branch in growing])
        pairs = zip(*linear_sum_assignment(distances**2), strict=True) if distances.size else ()
        continued = {j: growing[i] for i, j in pairs}
        growing = [continued.get(j, []) for j in range(len(column))]
        branches += [branch for branch in growing if not branch]
        for branch, point in zip(growing, column, strict=True):
            branch.append(point)
    return branches


def _join_folds(branches: list[list[_Point]], columns: Sequence[list[_Point]]) -> Iterator[tuple[float, float]]:
    """Lead two branches to their midpoint where they end together with no third between them, and yield that fold."""
    inner = {column[0].value: column for column in columns[1:-1] if column}
    size = np.median([np.linalg.norm(point.zero) for column in inner.values() for point in column] or [0.0])
    for (first, second), end in product(combinations(branches, 2), (0, -1)):
        a, b = first[end], second[end]
        gap = a.distance(b)
        if a.value != b.value or a.value not in inner or gap > _NEAR * size:
            continue
        if sum(max(point.distance(a), point.distance(b)) <= gap for point in inner[a.value]) == 2:
            middle = (a.amplitude + b.amplitude) / 2
            for branch, point in ((first, a), (second, b)):
                branch.insert(len(branch) if end else 0, replace(point, amplitude=middle))
            yield a.value, middle


def _strokes(branch: list[_Point]) -> Iterator[Stroke]:
    before: list[tuple[float, float]] = []
    for stability, run in groupby(branch, key=lambda point: point.stability):
        points = [*before, *(point.drawn for point in run)]
        before = points[-1:]
        yield Stroke(stability, points)
