"""The places where a cycle may shed a torus although `neimark_sacker.py` does not look there.

That module follows the simple zeros of the bifurcation equations, and the exponents of the unknowns alone. A pair of
multipliers can also cross the unit circle near a zero that is not simple, or in directions that the method removed.
An answer may say that there is no torus only if none of these places exists.

Here all of f_1 vanishes at mu = 0, and the exponents eps*mu +- i*eps^2 cross the axis unseen:

>>> import sympy as sp
>>> from zhdsl.averaging.classes import return_map_of
>>> from zhdsl.averaging.model import TIME, Model
>>> x, y, mu, eps = sp.symbols("x y mu eps")
>>> field = (eps * (mu * x - eps * y + sp.cos(TIME)), eps * (mu * y + eps * x))
>>> model = Model("s", ("x", "y"), field, scale=(0,), is_forced=True)
>>> (place,) = unexamined_places(Analysis(return_map_of(model, Domain()), highest=1), "mu")
>>> place.cause.name, place.equations
('NOT_SIMPLE', (mu,))
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.hurwitz import hurwitz_minors
from zhdsl.algebra.arithmetic.matrices import Matrix
from zhdsl.algebra.arithmetic.polynomial import Poly, distinct_factors, variables_of
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.solving.decomposition import Branch, decompose
from zhdsl.cycles.analysis import Analysis
from zhdsl.cycles.reduction import Manifold, equations_of
from zhdsl.results.tori import UnexaminedCause

# Up to this many variables, it is cheap to see whether a set has a real point. Past it, one is supposed to exist.
_FEW_NAMES = 5
_SQUARED_FREQUENCY = "_w"


@dataclass(frozen=True)
class Place:
    cause: UnexaminedCause
    equations: tuple[Poly, ...] = ()
    """These vanish at the parameter's values that are meant. If there are none, every value is meant."""


def unexamined_places(analysis: Analysis, parameter: str) -> list[Place]:
    """Returns each place once. The other free parameters are taken to have general values."""
    unknowns = set(analysis.unknowns)

    def place(cause: UnexaminedCause, component: Branch) -> Place:
        own = (p for p in component.equations if parameter in p.variables and unknowns.isdisjoint(p.variables))
        return Place(cause, tuple(poly.primitive() for poly in own))

    places = [place(UnexaminedCause.NOT_SIMPLE, found) for found in _zeros_that_are_not_simple(analysis, parameter)]
    places += [place(UnexaminedCause.NOT_SEPARATED, found) for found in _folds_of_manifolds(analysis, parameter)]
    places += [place(UnexaminedCause.NON_RESONANT, found) for found in _neutral_removed_pairs(analysis, parameter)]
    return list(dict.fromkeys([*places, *_imaginary_hyperbolic_pairs(analysis, parameter)]))


def may_have_point(analysis: Analysis, conditions: Sequence[Sign]) -> bool:
    """Returns False only if the conditions are known to hold nowhere in the region."""
    return len(variables_of(conditions)) > _FEW_NAMES or analysis.has_point(conditions)


def _real_components(
    analysis: Analysis, parameter: str, equations: Sequence[Poly], nonzero: Sequence[Poly]
) -> Iterator[Branch]:
    """Yields those components of a set of unknowns and values of the parameter that may meet the region."""
    names = [*analysis.unknowns, parameter]
    for component in decompose([p for p in equations if p], names, analysis.domain.triangular, nonzero).branches:
        if may_have_point(analysis, [Sign(Frac(poly), "=") for poly in equations_of(component, names)]):
            yield component


def _product_of_sums(block: Matrix) -> Poly:
    """Returns a polynomial that vanishes where two eigenvalues of the matrix sum to zero."""
    minor: Frac = hurwitz_minors(matrices.characteristic(block))[-2]
    return minor.num


def _reduced_manifolds(analysis: Analysis) -> list[Manifold]:
    return [m for m in analysis.manifolds if m.bifurcations] if analysis.highest > analysis.order else []


def _zeros_that_are_not_simple(analysis: Analysis, parameter: str) -> Iterator[Branch]:
    """A pair can cross near such a zero only if two exponents sum to zero there, so an ordinary fold is harmless."""
    reduced = [equations_of(manifold.branch, analysis.unknowns) for manifold in _reduced_manifolds(analysis)]
    for bifurcation in analysis.bifurcations:
        singular = [*bifurcation.equations, bifurcation.determinant.num]
        blocks = analysis.blocks(bifurcation)
        sums = [[]] if blocks is None else [[_product_of_sums(block)] for block in blocks if len(block) > 1]
        for vanishing_sum in sums:
            for component in _real_components(analysis, parameter, [*singular, *vanishing_sum], bifurcation.nonzero):
                # A curve or a surface of zeros that a higher order resolves has bifurcation equations of its own.
                is_resolved = any(all(map(component.vanishes, manifold)) for manifold in reduced)
                if bifurcation is not analysis.leading or not is_resolved:
                    yield component


def _folds_of_manifolds(analysis: Analysis, parameter: str) -> Iterator[Branch]:
    """Where a fast exponent across a manifold of zeros vanishes, it can pair with a slow one, as at a canard point."""
    leading = analysis.leading
    for manifold in _reduced_manifolds(analysis):
        across = len(manifold.branch.bound.intersection(analysis.unknowns))
        product_of_fast_exponents = matrices.characteristic(leading.slope)[across]
        equations = [*equations_of(manifold.branch, analysis.unknowns), product_of_fast_exponents.num]
        yield from _real_components(analysis, parameter, equations, leading.nonzero)


def _neutral_removed_pairs(analysis: Analysis, parameter: str) -> Iterator[Branch]:
    """Yields the zeros at which the first term of the real part of a non-resonant pair vanishes."""
    for rate in analysis.return_map.neutral_rates:
        for bifurcation in analysis.bifurcations:
            yield from _real_components(analysis, parameter, [*bifurcation.equations, rate.num], bifurcation.nonzero)


def _imaginary_hyperbolic_pairs(analysis: Analysis, parameter: str) -> Iterator[Place]:
    """The method leaves out the values at which directions that it removed as hyperbolic have an imaginary pair."""
    block = analysis.return_map.transverse
    if len(block) < 2:
        return
    # The roots +-i sqrt(w) are those of the even and of the odd part of the characteristic polynomial.
    rising, square = matrices.characteristic(block)[::-1], Frac.variable(_SQUARED_FREQUENCY)
    parts = [Frac.sum(c * (-square) ** k for k, c in enumerate(rising[parity::2])) for parity in (0, 1)]
    imaginary = [*(Sign(part, "=") for part in parts), Sign(square, ">")]
    allowed: Domain = analysis.return_map.assumed
    for factor in distinct_factors([_product_of_sums(block)]):
        conditions = [Sign(Frac(factor), "="), *imaginary]
        if parameter in factor.variables and next(allowed.parts(conditions, [_SQUARED_FREQUENCY]), None):
            yield Place(UnexaminedCause.HYPERBOLIC, (factor,))
