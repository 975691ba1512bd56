"""The proofs that an equilibrium with imaginary eigenvalues is a centre.

No number of vanishing quantities is a proof. Each proof here holds at the general point of the domain. The centres of
a family are the common zeros of the quantities, and so a closed set: the special points are then centres too.

>>> x, y = sp.symbols("x y")
>>> from zhdsl.algebra.classification.domain import Domain
>>> Prover(WeakFocus(Model("s", ("x", "y"), (-y + x**2, x)), Domain())).by_structure().axes
x
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import symbols_inside
from zhdsl.algebra.arithmetic.conversion import from_sympy, poly_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import ONE, ZERO, Poly, variables_of
from zhdsl.averaging.model import Model
from zhdsl.foci.darboux import darboux_proof
from zhdsl.foci.focus import WeakFocus
from zhdsl.foci.plane import PlanarField
from zhdsl.foci.subsystem import planar_part
from zhdsl.foci.symmetry import in_frame, symmetry_proof, vanishes
from zhdsl.results.foci import CentreProof, Composition, Hamiltonian, Holomorphic


class Prover:
    """A prover looks for a proof in the simplest system that has the same orbits on the centre manifold."""

    def __init__(self, focus: WeakFocus) -> None:
        self._multiplier: sp.Expr | None = None
        self._planar, self._surface = (focus, ()) if focus.is_planar else planar_part(focus)
        self._subsystem = self._planar.model.variables if self._planar and not focus.is_planar else ()

    @property
    def applies(self) -> bool:
        return self._planar is not None

    @cached_property
    def _focus(self) -> WeakFocus:
        """This is the planar system, without its denominators if it is rational."""
        assert self._planar
        focus, model = self._planar, self._planar.model
        if focus.degree:
            return focus
        first, second = sides = list(map(from_sympy, model.field()))
        if symbols_inside(variables_of(sides)).intersection(model.variables):
            return focus
        multiplier = first.den * second.den / first.den.gcd(second.den)
        self._multiplier = to_sympy(Frac(multiplier.primitive()))
        cleared = tuple(poly_to_sympy((side * multiplier.primitive()).num) for side in sides)
        return WeakFocus(Model(model.name, model.variables, cleared, equilibrium=focus.frame.centre), focus.domain)

    @cached_property
    def _field(self) -> PlanarField:
        return PlanarField(self._focus)

    def _placed(self, proof: CentreProof | None) -> CentreProof | None:
        return proof and replace(proof, multiplier=self._multiplier, subsystem=self._subsystem, surface=self._surface)

    def by_structure(self) -> CentreProof | None:
        """Return one of the proofs that are quick to try."""
        if not self._planar:
            return None
        if not self._planar.degree and (proof := _analytic_hamiltonian(self._planar) or symmetry_proof(self._planar)):
            return replace(proof, subsystem=self._subsystem, surface=self._surface)
        focus = self._focus
        if not focus.degree:
            return None
        field = self._field
        return self._placed(_hamiltonian(field) or symmetry_proof(focus) or _holomorphic(focus) or _cherkas(field))

    def by_curves(self) -> CentreProof | None:
        """Return a proof from invariant algebraic curves."""
        return self._placed(darboux_proof(self._field)) if self._planar and self._focus.degree else None


def _integral(poly: Poly, name: str) -> Poly:
    variable = Poly.variable(name)
    return sum((part * variable ** (k + 1) / (k + 1) for k, part in poly.coefficients(name).items()), ZERO)


def _hamiltonian(field: PlanarField) -> CentreProof | None:
    if not field.domain.vanishes(Frac(field.divergence)):
        return None
    (x, y), (first, second) = field.names, field.sides
    function = field.moved_back(Frac(_integral(first, y) - _integral(second.truncate(y, 1), x), field.clock))
    constant = function.num.truncate(field.variables[0], 1).truncate(field.variables[1], 1)
    return Hamiltonian(poly_to_sympy(function.num - constant) / to_sympy(Frac(function.den)))


def _analytic_hamiltonian(focus: WeakFocus) -> CentreProof | None:
    (x, y), (first, second) = map(sp.Symbol, focus.model.variables), focus.model.field()
    if not vanishes(first.diff(x) + second.diff(y), focus):
        return None
    # SymPy's full integrator may take very long, so only its table is asked.
    quick = {"risch": False, "heurisch": False, "meijerg": False, "manual": False, "conds": "none"}
    function = sp.integrate(first, y, **quick) - sp.integrate(second.xreplace({y: focus.frame.centre[1]}), x, **quick)
    is_found = not function.has(sp.Integral, sp.RootSum, sp.I) and vanishes(function.diff(x) + second, focus)
    return Hamiltonian(function if is_found else None)


def _holomorphic(focus: WeakFocus) -> CentreProof | None:
    """The equation z' = f(z) can be made linear near a simple zero of f, by Poincare's theorem."""
    if any(power_of_w for _, power_of_w in focus.terms(0)):
        return None
    return Holomorphic(*map(to_sympy, in_frame(focus)))


def _cherkas(field: PlanarField) -> CentreProof | None:
    """Try the condition for x'' + f(x) x' + g(x) = 0: the integrals of f and g are polynomials in one A = x^2 + ...

    Then A in the place of x folds the plane as a mirror does (Cherkas, 1972; Christopher, 1999).
    """
    for i in (0, 1):
        x, y, first, second = field.names[i], field.names[1 - i], field.sides[i], field.sides[1 - i]
        if first.degree(y) != 1 or second.degree(y) > 1 or x in first.initial(y).variables:
            continue
        # The system is x' = a(x) + b y, y' = c(x) + d(x) y.
        (a, b), (c, d) = ((side.coefficient(y, 0), side.coefficient(y, 1)) for side in (first, second))
        integrals = _integral(a.derivative(x) + d, x), _integral(b * c - d * a, x)
        # By Luroth's theorem, the greatest common divisor of F(x) - F(y) and G(x) - G(y) is A(x) - A(y).
        one, other = (poly - Frac(poly).substitute({x: Frac.variable(y)}).num for poly in integrals)
        inner = field.domain.triangular.gcd(one, other, x).truncate(y, 1) if one else ONE
        if inner.valuation(x) == 2:
            return Composition(field.variables[i], field.shown(Frac(inner)))
    return None
