"""The affine change of variables that brings the linear part to real Jordan form.

If A has the eigenvalues +-ib, any e in the kernel of A^2 + b^2 gives the rotating pair e, A e / b. The other columns
span the kernel of A and the hyperbolic subspace. Whichever way a basis comes, it is checked by multiplying out.

>>> x, y = sp.symbols("x y")
>>> find_frame(Model("s", ("x", "y"), (y, -4 * x)), Domain()).jordan
[[0, -2], [2, 0]]
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache

import sympy as sp

from zhdsl.algebra.arithmetic import matrices, series
from zhdsl.algebra.arithmetic.auxiliary import symbols_inside
from zhdsl.algebra.arithmetic.conversion import from_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix
from zhdsl.algebra.arithmetic.polynomial import distinct_factors, variables_of
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.notation import listed, text
from zhdsl.averaging.model import Model, finding_hint
from zhdsl.averaging.setup.expansion import Expander
from zhdsl.averaging.setup.spectrum import Spectrum, analyse_spectrum
from zhdsl.errors import ZhError
from zhdsl.words.sentences import counted

_AT_ZERO = {EPS: Frac.of(0)}


@dataclass(frozen=True, eq=False)
class Frame:
    """In a frame, x = centre + basis * (rotating pair, slow coordinates, hyperbolic coordinates)."""

    domain: Domain
    provisos: tuple[Sign, ...]
    """This is what the parameters must satisfy, beyond the assumptions, for the frame to exist."""
    centre: tuple[sp.Expr, ...]
    """It may move with eps."""
    basis: Matrix
    inverse: Matrix
    jordan: Matrix
    dimension: int
    """This is the dimension of the centre manifold, which holds the rotating pair and the zero eigenvalues."""

    @property
    def frequency(self) -> Frac:
        return self.jordan[1][0]

    @cached_property
    def stated_provisos(self) -> list[Sign]:
        return stated_provisos(self.domain, self.provisos)

    @property
    def hyperbolic(self) -> Matrix:
        return [row[self.dimension :] for row in self.jordan[self.dimension :]]


def stated_provisos(domain: Domain, provisos: Iterable[Sign]) -> list[Sign]:
    """Return the provisos that bear on free parameters, with radicals taken out where they only must not vanish."""
    found: dict[Sign, None] = {}
    for proviso in provisos:
        if proviso.operator == "!=":
            factors = domain.triangular.norm_of_radicals(proviso.value.num).factors()
            found |= dict.fromkeys(Sign(Frac(factor), "!=") for factor in factors)
        else:
            found[proviso] = None
    for weak in [c for c in found if c.operator == ">="]:
        if all(Sign(Frac(factor), "!=") in found for factor in weak.value.num.factors()):
            found[Sign(weak.value, ">")] = None
    strict = distinct_factors(c.value.num for c in found if c.operator in ("<", ">"))
    implied = [Sign(Frac(f), "!=") for f in strict] + [Sign(c.value, ">=") for c in found if c.operator == ">"]
    return [c for c in found if c not in implied and domain.free(c.variables)]


@lru_cache(maxsize=8)
def stated_change(model: Model) -> tuple[list[sp.Expr], list[list[sp.Expr]]]:
    """Return the constant part and the matrix of the user's coordinates."""
    assert model.coordinates
    names = model.coordinates.names
    offset = []
    matrix = []
    for variable, expression in zip(model.variables, model.coordinates.expressions, strict=True):
        value = from_sympy(model.perturbed(expression))
        row = [value.derivative(name) for name in names]
        if not (variables_of(row) | symbols_inside(value.variables)).isdisjoint(names):
            raise ZhError(f"the coordinates are not affine: {variable} is not linear in {listed(names)}", _OMIT)
        offset.append(to_sympy(value.substitute(dict.fromkeys(names, Frac.of(0)))))
        matrix.append([to_sympy(entry) for entry in row])
    return offset, matrix


_OMIT = "leave `coordinates` out to have a change found, and see it with `change_of_variables()`"


def centre_of(model: Model, expander: Expander) -> list[sp.Expr]:
    declared = [model.perturbed(entry) for entry in model.equilibrium or [sp.S.Zero] * len(model.variables)]
    offset = stated_change(model)[0] if model.coordinates else []
    if not any(entry != 0 for entry in offset):
        return declared
    gaps = [a - b for a, b in zip(offset, declared, strict=True)]
    if model.equilibrium and any(expander.expand(gaps, _AT_ZERO, 1)):
        raise ZhError(
            f"the coordinates are centred at ({listed(offset)}), not at the equilibrium ({listed(declared)})", _OMIT
        )
    return offset


def linear_part(model: Model, centre: list[sp.Expr], expander: Expander) -> Matrix:
    """Return the Jacobian at eps = 0, after checking that `centre` is an equilibrium there."""
    point = expander.expand(centre, _AT_ZERO, 1)
    directions = [f"_d{i}" for i in range(len(centre))]
    nearby = [entry + series.shift(Frac.variable(name), 1) for entry, name in zip(point, directions, strict=True)]
    values = expander.expand(model.field(0), _AT_ZERO | dict(zip(model.variables, nearby, strict=True)), 2)
    for name, value in zip(model.variables, values, strict=True):
        if speed := series.coefficient(value, 0):
            raise ZhError(
                f"({listed(point)}) is not an equilibrium at eps = 0: there {name}' = {text(speed)}",
                finding_hint(model, "state the point with `equilibrium (...)`"),
            )
    slopes = [series.coefficient(value, 1) for value in values]
    return matrices.mapped(Frac.compact, matrices.jacobian(slopes, directions))


def find_frame(model: Model, domain: Domain, inherited: Matrix | None = None) -> Frame:
    """Return the frame on `domain`.

    An `inherited` basis is kept where it serves, so that R, X3, ... keep their meaning.
    """
    expander = Expander(domain)
    centre = centre_of(model, expander)
    linear = linear_part(model, centre, expander)
    spectrum = analyse_spectrum(model, linear, expander)
    slow = _kernel(linear, expander)
    if len(slow) < spectrum.zeros:
        raise ZhError(
            f"the linear part has a nilpotent block: the eigenvalue 0 has multiplicity {spectrum.zeros} "
            f"but only {counted(len(slow), 'eigenvector')}",
            "the method needs a full set of eigenvectors; multiply the coupling term by eps if it is small",
        )
    if model.coordinates:
        basis = [expander.expand(row, _AT_ZERO, 1) for row in stated_change(model)[1]]
        return _checked(centre, linear, basis, spectrum, expander)
    if inherited:
        with suppress(ZhError, ZeroDivisionError):
            trial = Expander(expander.domain.adjoin(variables_of(entry for row in inherited for entry in row)))
            trial.provisos = dict(expander.provisos)
            return _checked(centre, linear, matrices.mapped(trial.domain.reduce, inherited), spectrum, trial)
    return _checked(centre, linear, _eigenbasis(linear, spectrum, slow, expander), spectrum, expander)


def _kernel(matrix: Matrix, expander: Expander) -> Matrix:
    domain = expander.domain
    return matrices.kernel(
        matrix, domain.reduce, lambda e: (not domain.evidently_nonzero(e.num), not e.is_constant, len(e))
    )


def invariant_space(linear: Matrix, coefficients: list[Frac], expander: Expander) -> Matrix:
    """Return the vectors that this polynomial of the matrix takes to 0."""
    return _kernel(matrices.polynomial_of(linear, coefficients, expander.domain.reduce), expander)


def _eigenbasis(linear: Matrix, spectrum: Spectrum, slow: Matrix, expander: Expander) -> Matrix:
    plane = invariant_space(linear, [Frac.of(1), Frac.of(0), spectrum.square], expander)
    first = min(plane, key=lambda v: len(distinct_factors(e.den for e in v)))
    hyperbolic = invariant_space(linear, spectrum.hyperbolic, expander) if len(spectrum.hyperbolic) > 1 else []
    expander.domain, frequency = expander.domain.square_root(spectrum.square)
    second = [expander.domain.reduce(entry / frequency) for entry in matrices.apply(linear, first)]
    return matrices.transpose([first, second, *slow, *hyperbolic])


def _checked(centre: list[sp.Expr], linear: Matrix, basis: Matrix, spectrum: Spectrum, expander: Expander) -> Frame:
    reduce = expander.domain.reduce
    dimension = 2 + spectrum.zeros
    try:
        inverse = matrices.inverse(basis, reduce)
    except ZeroDivisionError:
        raise ZhError("the coordinates cannot be inverted: their determinant is 0", _OMIT) from None
    jordan = matrices.mapped(reduce, matrices.multiply(inverse, matrices.multiply(linear, basis)))
    stray = any(
        entry
        for i, row in enumerate(jordan)
        for j, entry in enumerate(row)
        if min(i, j) < dimension and {i, j} != {0, 1}
    )
    if stray or reduce(jordan[0][1] + jordan[1][0]):
        raise ZhError(
            f"the coordinates do not give the real Jordan form: the linear part becomes {text(jordan)}",
            f"it must be u' = -b*v, v' = b*u, then zeros; {_OMIT}",
        )
    for pole in distinct_factors(entry.den for row in (*basis, *inverse) for entry in row):
        expander.require(Frac(pole), "!=")
    basis, inverse, jordan = (matrices.mapped(Frac.compact, matrix) for matrix in (basis, inverse, jordan))
    return Frame(expander.domain, tuple(expander.provisos), tuple(centre), basis, inverse, jordan, dimension)
