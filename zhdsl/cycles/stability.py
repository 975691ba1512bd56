"""The stability of a cycle in real time, for small eps > 0.

A cycle is a zero of the drift, and its Floquet exponents are the eigenvalues of the drift's Jacobian there. The
deciding order gives their first terms. Where that leaves some on the imaginary axis, the Routh-Hurwitz criterion is
applied to the Jacobian as a series in eps.

>>> import sympy as sp
>>> from zhdsl.algebra.arithmetic.signs import TRUE, atoms
>>> from zhdsl.algebra.classification.branches import solution_branches
>>> from zhdsl.algebra.classification.domain import Domain
>>> from zhdsl.averaging.classes import return_map_of
>>> from zhdsl.averaging.model import Model
>>> from zhdsl.cycles.selection import counting_problems
>>> x, y, a, eps = sp.symbols("x y a eps")
>>> model = Model("s", ("x", "y"), (-y + a * (eps**2 * x - x**3), x))
>>> analysis = Analysis(return_map_of(model, Domain()), highest=2)
>>> (branch,), _ = solution_branches(counting_problems(analysis, TRUE, None), analysis.domain)
>>> list(atoms(sharpest_criterion(analysis, analysis.leading, branch.component.reduce).formulas[STABLE]))
[Sign(value=a, operator='>')]
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from zhdsl.algebra.arithmetic import matrices, series
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.hurwitz import RootLocation, locate_roots, locate_roots_of_series, together
from zhdsl.algebra.arithmetic.matrices import Matrix, Reduce
from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.arithmetic.signs import FALSE, All, AnyOf, Formula, negate
from zhdsl.cycles.analysis import Analysis
from zhdsl.cycles.continuation import evaluate, moving_zero
from zhdsl.cycles.equations import BifurcationEquations

STABLE, SADDLE, REPELLING, UNDECIDED = "stable", "saddle", "repelling", "undecided"
KINDS = {
    STABLE: {STABLE},
    SADDLE: {SADDLE},
    REPELLING: {REPELLING},
    "unstable": {SADDLE, REPELLING},
    UNDECIDED: {UNDECIDED},
}
_UNKNOWN = RootLocation(FALSE, FALSE, FALSE, FALSE, (), is_off_axis=False)


@dataclass(frozen=True)
class Criterion:
    """A criterion gives the sign conditions under which a zero has each stability, by the orders up to `order`."""

    formulas: dict[str, Formula]
    critical: tuple[Frac, ...]
    """The formulas are valid, and keep their truth, while none of these vanishes."""
    order: int
    always_decides: bool

    def of_kind(self, kind: str) -> Formula:
        return AnyOf(tuple(self.formulas[name] for name in sorted(KINDS[kind])))


def central_blocks(analysis: Analysis, bifurcation: BifurcationEquations) -> list[Matrix] | None:
    """Return matrices whose eigenvalues have the signs of the exponents in the centre manifold, if they are known."""
    blocks = analysis.blocks(bifurcation)
    if blocks is None:
        return None
    return [matrices.mapped(lambda entry: entry * analysis.time_direction, block) for block in blocks]


def removed_blocks(analysis: Analysis) -> list[Matrix]:
    """Return matrices whose eigenvalues have the signs of the exponents in the directions that were removed.

    Of a pair on the imaginary axis, only the real part counts.
    """
    block = analysis.return_map.transverse
    return [*([block] if block else []), *([[rate]] for rate in analysis.return_map.neutral_rates)]


def stability_variables(analysis: Analysis) -> frozenset[str]:
    """Return the parameters that bear on stability at the deciding order, besides those of the zeros."""
    blocks = [
        *(block for bifurcation in analysis.bifurcations for block in bifurcation.blocks or ()),
        *removed_blocks(analysis),
    ]
    names = variables_of([analysis.time_direction, *(entry for block in blocks for row in block for entry in row)])
    return names.difference(analysis.unknowns)


def criteria(analysis: Analysis, bifurcation: BifurcationEquations, reduce: Reduce) -> Iterator[Criterion]:
    """Yield ever sharper criteria, until one always decides or the declared order is used up.

    `reduce` takes the unknowns to a simple zero of the equations.
    """
    blocks = central_blocks(analysis, bifurcation)
    leading = _UNKNOWN if blocks is None else together([locate_eigenvalues(block, reduce) for block in blocks])
    across = [locate_eigenvalues(block, reduce) for block in removed_blocks(analysis)]
    are_known = all(map(reduce, analysis.return_map.neutral_rates))
    yield _criterion(leading, across, are_known, bifurcation.order)
    central = leading
    for order in range(bifurcation.order + 1, analysis.highest + 1):
        if central.is_off_axis:
            return
        central = _sharpened(leading, _locate_by_series(analysis, bifurcation, reduce, order - bifurcation.order))
        yield _criterion(central, across, are_known, order)


def sharpest_criterion(analysis: Analysis, bifurcation: BifurcationEquations, reduce: Reduce) -> Criterion:
    *_, last = criteria(analysis, bifurcation, reduce)
    return last


def locate_eigenvalues(block: Matrix, reduce: Reduce) -> RootLocation:
    coefficients = matrices.characteristic(matrices.mapped(reduce, block))
    return locate_roots([reduce(c) for c in coefficients], reduce)


def _locate_by_series(
    analysis: Analysis, bifurcation: BifurcationEquations, reduce: Reduce, depth: int
) -> RootLocation:
    section = analysis.section

    def at_zero(value: Frac) -> Frac:
        return reduce(section.fold(value))

    length = depth + 1
    state = moving_zero(bifurcation, at_zero, depth)
    slopes = section.jacobian(analysis.field(depth), analysis.unknowns)
    jacobian = [evaluate(section, row, state, at_zero, length) for row in slopes]
    timed = matrices.mapped(lambda entry: entry * analysis.time_direction, jacobian)
    # The exponents do not depend on the section, so these are invariant.
    coefficients = [at_zero(series.truncate(c, length)) for c in matrices.characteristic(timed)]
    return locate_roots_of_series(coefficients, at_zero, length)


def _sharpened(leading: RootLocation, later: RootLocation) -> RootLocation:
    """Return all that either of two locations shows about the same roots."""
    return RootLocation(
        all_left=later.all_left,
        all_right=later.all_right,
        some_left=AnyOf((leading.some_left, later.some_left)),
        some_right=AnyOf((leading.some_right, later.some_right)),
        critical=(*leading.critical, *later.critical),
        is_off_axis=later.is_off_axis,
    )


def _criterion(central: RootLocation, across: list[RootLocation], are_known: bool, order: int) -> Criterion:
    roots = together([central, *across])
    formulas = {STABLE: roots.all_left, REPELLING: roots.all_right, SADDLE: All((roots.some_left, roots.some_right))}
    # Two hyperbolic eigenvalues can sum to zero only if they have both signs, and that decides too.
    always_decides = central.is_off_axis and are_known
    formulas[UNDECIDED] = FALSE if always_decides else negate(AnyOf(tuple(formulas.values())))
    return Criterion(formulas, roots.critical, order, always_decides)
