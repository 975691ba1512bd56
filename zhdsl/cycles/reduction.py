"""Lyapunov-Schmidt reduction on a curve or surface of zeros (Cândido, Llibre and Novaes, arXiv:1611.04807).

Across the manifold, some components of the field have a regular Jacobian, and are solved order by order. The other
components, on that solution, begin with the bifurcation function, whose simple zeros are cycles.

>>> import sympy as sp
>>> from zhdsl.algebra.classification.domain import Domain
>>> from zhdsl.averaging.classes import return_map_of
>>> from zhdsl.averaging.model import Model
>>> from zhdsl.cycles.analysis import Analysis
>>> x, y, z, eps = sp.symbols("x y z eps")
>>> model = Model("s", ("x", "y", "z"), (-y + eps * x * z, x + eps * y * z, eps**2 * (x**2 + y**2 - 1)), scale=(0,))
>>> _, reduced = Analysis(return_map_of(model, Domain()), highest=2).bifurcations
>>> reduced.order, reduced.equations
(2, [X3, _rho - 1])
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

from zhdsl.algebra.arithmetic import matrices, series
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix
from zhdsl.algebra.arithmetic.polynomial import Poly, distinct_factors, variables_of
from zhdsl.algebra.solving.decomposition import Branch
from zhdsl.cycles.continuation import continue_zero, evaluate
from zhdsl.cycles.equations import BifurcationEquations
from zhdsl.results.facts import Obstacle
from zhdsl.runtime import progress

DriftSeries = Callable[[int], Sequence[Frac]]
"""Given a depth, this returns the drift divided by its first power of eps, with that many more orders."""


@dataclass(frozen=True, eq=False)
class Manifold:
    """A manifold is a component of positive dimension of the zeros of the deciding function."""

    branch: Branch
    unknowns: Sequence[str]
    bifurcations: Sequence[BifurcationEquations] = ()
    obstacle: Obstacle | None = None
    """If there are no bifurcation equations, this says why."""

    @property
    def shape(self) -> str:
        return "curve" if len(set(self.unknowns) - self.branch.bound) == 1 else "surface"


def equations_of(branch: Branch, unknowns: Sequence[str]) -> list[Poly]:
    return [poly for poly in branch.equations if not poly.variables.isdisjoint(unknowns)]


def singular_locus(branch: Branch, unknowns: Sequence[str]) -> list[Poly]:
    """Return polynomials that vanish where the branch is not a smooth graph over its free unknowns."""
    polys = [value.den for value in branch.solved.values()] + branch.triangular.restricted(unknowns).singular_locus
    return distinct_factors(polys)


def reduce_manifold(branch: Branch, leading: BifurcationEquations, drift: DriftSeries, highest: int) -> Manifold:
    """Return the manifold with its bifurcation equations, using the orders up to `highest`.

    There is one system of equations for each choice of components that is needed.
    """
    unknowns = leading.unknowns
    # 1. Find the sets of components whose Jacobian across the manifold is regular.
    charts = [
        _Chart(branch, leading, drift, rows)
        for rows in combinations(range(len(unknowns)), len(set(unknowns) & branch.bound))
    ]
    charts = sorted(
        (chart for chart in charts if chart.minor), key=lambda chart: (len(chart.zero_set), len(chart.minor))
    )
    if not charts:
        return Manifold(branch, unknowns, obstacle=Obstacle.DEGENERATE)
    if highest == leading.order:
        return Manifold(branch, unknowns, obstacle=Obstacle.ORDER_TOO_LOW)
    progress.report("Lyapunov-Schmidt reduction")
    # 2. Find the first order at which the other components do not vanish on the solution of these.
    depth = next((d for d in range(1, highest - leading.order + 1) if any(charts[0].reduced(d)[0])), None)
    if depth is None:
        return Manifold(branch, unknowns, obstacle=Obstacle.VANISHING)
    # 3. Each further chart covers the points where the minors of the earlier ones vanish.
    bifurcations: list[BifurcationEquations] = []
    for i, chart in enumerate(charts):
        bifurcations.append(chart.equations(depth, [earlier.minor.num for earlier in charts[:i]]))
        if not chart.zero_set:
            break
    return Manifold(branch, unknowns, bifurcations)


class _Chart:
    """A chart is the reduction that solves the components `rows` for the unknowns that the branch binds."""

    def __init__(self, branch: Branch, leading: BifurcationEquations, drift: DriftSeries, rows: Sequence[int]) -> None:
        self.branch = branch
        self.leading = leading
        self.drift = drift
        self.rows = rows
        self.section = leading.section
        self.unknowns = leading.unknowns
        self.others = [i for i in range(len(self.unknowns)) if i not in rows]
        self.across = [i for i, name in enumerate(self.unknowns) if name in branch.bound]
        self.along = [i for i, name in enumerate(self.unknowns) if name not in branch.bound]
        self.slope = matrices.mapped(self.reduce, leading.slope)
        self.minor = self.reduce(matrices.determinant(self._block(rows, self.across)))
        self._reduced: dict[int, tuple[list[Frac], list[Frac]]] = {}

    def reduce(self, value: Frac) -> Frac:
        return self.branch.reduce(self.section.fold(value))

    def _block(self, rows: Sequence[int], columns: Sequence[int]) -> Matrix:
        return [[self.slope[i][j] for j in columns] for i in rows]

    @property
    def zero_set(self) -> list[Poly]:
        """Return the factors of the minor that can vanish at some points of the manifold and not at others."""
        edges = distinct_factors(self.reduce(Frac(edge)).num for edge in self.section.edges)
        return [f for f in self.minor.num.factors() if f not in edges and not f.variables.isdisjoint(self.unknowns)]

    def reduced(self, depth: int) -> tuple[list[Frac], list[Frac]]:
        """Return the other components on the solution, and its offset from the manifold, through eps^depth."""
        if depth not in self._reduced:
            drift = self.drift(depth)
            moving = [self.unknowns[i] for i in self.across]
            state = continue_zero(self.section, [drift[i] for i in self.rows], moving, self.reduce, depth)
            offset = [entry - series.coefficient(entry, 0) for entry in state.values()]
            others = evaluate(self.section, [drift[i] for i in self.others], state, self.reduce, depth + 1)
            self._reduced[depth] = others, offset
        return self._reduced[depth]

    def equations(self, depth: int, vanishing_minors: list[Poly]) -> BifurcationEquations:
        manifold = [Frac(poly) for poly in equations_of(self.branch, self.unknowns)]
        bifurcation = [series.coefficient(entry, depth) for entry in self.reduced(depth)[0]]
        unfolded = variables_of(bifurcation).intersection(self.section.unknowns).difference(self.unknowns)
        assert not unfolded, "the bifurcation function is invariant"

        def continuation(more: int) -> tuple[list[Frac], list[Frac]]:
            functions, offset = self.reduced(depth + more)
            return [*manifold, *(series.shift(entry, -depth) for entry in functions)], offset

        poles = [value.den for value in (self.minor, *bifurcation)]
        return BifurcationEquations(
            self.leading.order + depth,
            self.section,
            [*manifold, *bifurcation],
            continuation,
            self._rates(bifurcation),
            vanishing_minors,
            distinct_factors([self.minor.num, *poles, *singular_locus(self.branch, self.unknowns)]),
        )

    def _rates(self, bifurcation: list[Frac]) -> list[Matrix] | None:
        """Return the fast Jacobian across the manifold and the slow one along it, if the motion splits so."""
        size = len(self.unknowns)
        count = len(self.along)
        # The columns of `tangent` span the Jacobian's kernel, and those of `images` its image.
        solve = matrices.inverse(self._block(self.rows, self.across), self.reduce)
        tilt = matrices.multiply(solve, self._block(self.rows, self.along))
        by_row = dict(zip(self.along, matrices.identity(count), strict=True))
        by_row |= {i: [-entry for entry in row] for i, row in zip(self.across, tilt, strict=True)}
        tangent = [by_row[i] for i in range(size)]
        images = self._block(range(size), self.across)
        try:
            split = matrices.inverse([a + b for a, b in zip(tangent, images, strict=True)], self.reduce)
        except ZeroDivisionError:
            return None
        # The Jacobian on its image is the fast block. The slow one is the bifurcation function's, along the kernel.
        carried = matrices.multiply(tilt, self._block(self.along, self.across))
        fast = [
            [a + b for a, b in zip(*pair, strict=True)]
            for pair in zip(self._block(self.across, self.across), carried, strict=True)
        ]
        projection = [[row[i] for i in self.others] for row in split[:count]]
        slow = matrices.multiply(projection, matrices.multiply(matrices.jacobian(bifurcation, self.unknowns), tangent))
        return [matrices.mapped(self.reduce, block) for block in (fast, slow)]
