"""A zero of bifurcation equations at given parameter values, and arithmetic at it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import sympy as sp
from flint import arb, arb_mat, ctx

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.auxiliary import (
    auxiliaries,
    is_transcendental_number,
    plain_names,
    transcendental_numbers,
)
from zhdsl.algebra.arithmetic.balls import BITS, ball_at, ball_sign, precisions, to_rational
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.arithmetic.decimals import Number, agreed, real_decimal
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.krawczyk import krawczyk
from zhdsl.algebra.arithmetic.matrices import Matrix, Reduce
from zhdsl.algebra.arithmetic.number_fields import PRIMITIVE
from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.algebra.arithmetic.signs import Formula, holds, rewrite
from zhdsl.algebra.arithmetic.triangular import TriangularSet
from zhdsl.algebra.solving.points import AlgebraicPoint, Point, coordinate_to_sympy
from zhdsl.averaging.section import Section
from zhdsl.cycles.equations import BifurcationEquations

# Three independent square roots span a field of degree 8. In a larger one surds are unlikely, and costly to seek.
_SURD_FIELD_DEGREE = 8
# This is a few bits more than the 53 of a float, so that every printed digit is right.
_ACCURATE_BITS = 60
# Newton's method then starts as near to the true zero as the stand-ins allow.
_STAND_IN_ACCURACY = 2 * BITS


@dataclass(frozen=True, eq=False)
class Zero:
    bifurcation: BifurcationEquations
    point: Point
    triangular: TriangularSet
    """The algebraic parameters satisfy these relations."""

    @property
    def section(self) -> Section:
        return self.bifurcation.section

    def balls(self, matrix: Matrix) -> list[list[arb]]:
        return [[self.point.ball(entry) for entry in row] for row in matrix]

    @cached_property
    def is_simple(self) -> bool:
        with ctx.workprec(BITS):
            if ball_sign(arb_mat(self.balls(self.bifurcation.slope)).det()):
                return True
        return bool(self.point.sign(self.bifurcation.determinant.num))

    def satisfies(self, formula: Formula) -> bool:
        return holds(rewrite(formula, self.section.fold_condition), self.point.sign)

    @cached_property
    def _all_balls(self) -> Mapping[str, arb]:
        for bits in precisions():
            balls = self.point.balls(bits)
            if all(balls[name].rel_accuracy_bits() > _ACCURATE_BITS for name in self.section.positive_invariants):
                break
        with ctx.workprec(bits):
            return self.section.unfold_balls(balls)

    @property
    def enclosure(self) -> dict[str, arb]:
        return {name: self._all_balls[name] for name in self.section.unknowns}

    @property
    def rank(self) -> list[float]:
        """Return a sort key that rounding does not upset."""
        return [0.0 if ball.contains(0) else float(f"{float(ball):.12g}") for ball in self.enclosure.values()]

    @cached_property
    def floats(self) -> dict[str, Number]:
        balls = self.enclosure
        if not self.is_exact or any(not b.is_zero() and b.rel_accuracy_bits() < _ACCURATE_BITS for b in balls.values()):
            coarse = self.close_values(4 * BITS)
            fine = self.close_values(16 * BITS)
            balls = {name: agreed(coarse[name], fine[name]) for name in balls}
        return {name: real_decimal(ball) for name, ball in balls.items()}

    def close_values(self, bits: int) -> Mapping[str, arb]:
        """Return the unknowns, the invariants and the parameters to about this precision, for the true constants."""
        if bits not in self._close:
            values = dict(self.point.balls(bits) if self.is_exact else self._at_true_constants(bits))
            with ctx.workprec(bits):
                positive = {name: abs(values[name].mid()) for name in self.section.positive_invariants}
                self._close[bits] = self.section.unfold_balls(values | positive) | values
        return self._close[bits]

    @cached_property
    def _close(self) -> dict[int, Mapping[str, arb]]:
        return {}

    def _at_true_constants(self, bits: int) -> dict[str, arb]:
        """Return the zero for the true constants, by Newton's method from the zero at the stand-ins."""
        values = dict(self.point.balls(_STAND_IN_ACCURACY))
        if not self.is_simple:
            # Newton's method does not apply. Such a zero gives no cycle, and serves only as a landmark.
            return values
        values |= {name: enclose(name.expression, bits) for name in transcendental_numbers(values)}
        levels = [(name, relation) for name, relation in self.triangular.levels if name in values]
        moving = [*self.bifurcation.unknowns, *(name for name, _ in levels)]
        functions = [*self.bifurcation.functions, *(Frac(relation) for _, relation in levels)]
        jacobian = matrices.jacobian(functions, moving)
        with ctx.workprec(bits):
            for _ in range(bits.bit_length() - 4):
                slope = arb_mat([[ball_at(entry, values).mid() for entry in row] for row in jacobian])
                residual = arb_mat([[ball_at(function, values).mid()] for function in functions])
                steps = slope.solve(residual, algorithm="approx").entries()
                for name, step in zip(moving, steps, strict=True):
                    value = (values[name].mid() - step).mid()
                    values[name] = value + arb(0, (abs(step) + abs(value) / 2**bits).abs_upper())
        return values

    @property
    def is_exact(self) -> bool:
        """Return False if the zero was found with rationals standing in for transcendental constants."""
        return not any(map(is_transcendental_number, self._all_balls))

    def certified_enclosure(self) -> dict[str, arb] | None:
        """Return a box that holds the zero for the true constants, or None if Krawczyk's test cannot show one."""
        if self.is_exact:
            return self.enclosure
        unknowns = self.bifurcation.unknowns
        names = self.bifurcation.variables
        if plain_names(names):
            return None
        with ctx.workprec(2 * BITS):
            constants = {name: enclose(name.expression, 2 * BITS) for name in auxiliaries(names)}
            centre = {name: self._all_balls[name].mid() for name in unknowns}
            radius = arb(2) ** -_ACCURATE_BITS * (1 + sum(map(abs, centre.values())))
            box = {name: x + arb(0, radius.abs_upper()) for name, x in centre.items()}
            slope = arb_mat([[ball_at(entry, constants | box) for entry in row] for row in self.bifurcation.slope])
            values = [ball_at(function, constants | centre) for function in self.bifurcation.functions]
            image = krawczyk([box[name] - centre[name] for name in unknowns], values, slope)
            if not image or not all(abs(x) < radius / 2 for x in image):
                return None
            if not all(box[name] > 0 for name in self.section.positive_invariants):
                return None
            box = self.section.unfold_balls(box)
            return {name: box[name] for name in self.section.unknowns}

    @cached_property
    def closed_form(self) -> dict[str, sp.Expr] | None:
        """Return the unknowns and the algebraic parameters as rationals or quadratic surds, if they all are."""
        if not self.is_exact or not self.point.is_small:
            return None
        point = self.point.exact
        if point.field.modulus.degree() > _SURD_FIELD_DEGREE:
            return None
        values = {name: coordinate_to_sympy(point, name) for name in plain_names(point.names)}
        if any(value.has(sp.CRootOf) for value in values.values()):
            return None
        return self.section.unfold_numbers(values)

    def approximately(self, bits: int = BITS) -> Reduce:
        """Return a function that puts close rationals for the unknowns, invariants and irrational parameters."""
        values = {name: Frac.of(to_rational(ball.mid())) for name, ball in self.close_values(bits).items()}
        values |= {name: Frac.of(0) for name, value in self.floats.items() if not value}
        return lambda value: value.substitute(values)

    @cached_property
    def exactly(self) -> tuple[Reduce, AlgebraicPoint]:
        """Return the reduction to polynomials in the primitive element, and the point at which their signs are read."""
        point = self.point.exact
        values = point.coordinates()
        field = point.field
        triangular = TriangularSet(
            ((PRIMITIVE, Poly.from_univariate(field.modulus, PRIMITIVE)),) if point.algebraic else ()
        )
        return (lambda value: triangular.reduce(self.section.fold(value).substitute(values))), point.with_primitive()
