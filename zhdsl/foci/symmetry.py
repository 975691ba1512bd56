"""Axes of symmetry: a reflection that reverses time closes each orbit that crosses its axis twice (Poincare).

The reflection in the line at the angle phi reverses z' = i (z + sum P_ab z^a w^b) exactly when every
P_ab exp(i (a - b - 1) phi) is real. Euclid's algorithm on the multiples of phi leaves one such condition, whose
solutions are the axes, and others without phi, which must hold as they are.
"""

from __future__ import annotations

import sympy as sp

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.conversion import from_sympy, poly_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.averaging.setup.expansion import Expander
from zhdsl.foci.focus import WeakFocus
from zhdsl.results.foci import Reversible

# The axis of a field that is no polynomial is guessed from its terms through this degree, and then checked exactly.
_GUIDING_DEGREE = 5

Complex = tuple[Frac, Frac]


def vanishes(expression: sp.Expr, focus: WeakFocus) -> bool:
    """Return whether an expression in the variables and the parameters is seen to vanish on the domain."""
    values = {sp.Symbol(name): to_sympy(value) for name, value in focus.domain.solved.items()}
    return focus.domain.vanishes(from_sympy(sp.expand(expression.xreplace(values))))


def in_frame(focus: WeakFocus) -> list[Frac]:
    """Return the coordinates u and v in terms of the user's variables."""
    point = Expander(focus.domain).expand(focus.frame.centre, {}, 1)
    offsets = [Frac.variable(name) - entry for name, entry in zip(focus.model.variables, point, strict=True)]
    return list(map(focus.domain.reduce, matrices.apply(focus.frame.inverse, offsets)))


def _times(first: Complex, second: Complex, focus: WeakFocus) -> Complex:
    (a, b), (c, d) = first, second
    return focus.domain.reduce(a * c - b * d), focus.domain.reduce(a * d + b * c)


def _direction(value: Complex) -> Complex:
    """Return the shortest real multiple of a complex value that is not 0."""
    real, imaginary = value
    if not real:
        return real, Frac.of(1)
    slope = imaginary / real
    return Frac(slope.den), Frac(slope.num)


def _axes(focus: WeakFocus) -> Poly | None:
    """Return a polynomial in the user's variables that vanishes on the axes, or None if there is no axis."""
    # The condition so far is that `value` exp(i `multiple` phi) is real.
    multiple, value = 0, (Frac.of(1), Frac.of(0))
    for (a, b), (real, imaginary) in sorted(focus.terms(_GUIDING_DEGREE).items(), key=lambda item: sum(item[0])):
        other, new = abs(a - b - 1), _direction((real, imaginary if a > b else -imaginary))
        while other:
            if multiple > other or not multiple:
                multiple, value, other, new = other, new, multiple, value
            else:
                other, new = other - multiple, _direction(_times(new, (value[0], -value[1]), focus))
        if new[1]:
            return None
    u, v = in_frame(focus)
    # Where no term singles out a direction, every line is an axis.
    for _ in range(multiple or 1):
        value = _times(value, (u, v), focus)
    return value[1].num


def _reverses(line: Poly, focus: WeakFocus) -> bool:
    """Return whether the reflection in this line through the equilibrium reverses the whole field."""
    frame, variables = focus.frame, focus.model.variables
    normal = [Frac(line.derivative(name)) for name in variables]
    # The reflection moves a point along the direction that is perpendicular to the line in the frame.
    across = matrices.apply(frame.basis, matrices.apply(matrices.transpose(frame.basis), normal))
    step = sp.Matrix([to_sympy(focus.domain.reduce(2 * entry / matrices.dot(normal, across))) for entry in across])
    point, field = sp.Matrix(list(map(sp.Symbol, variables))), sp.Matrix(focus.model.field())
    image = (point - step * poly_to_sympy(line)).expand()
    mirrored = field.xreplace(dict(zip(point, image, strict=True)))
    return all(vanishes(entry, focus) for entry in mirrored + image.jacobian(point) * field)


def symmetry_proof(focus: WeakFocus) -> Reversible | None:
    if (axes := _axes(focus)) is None:
        return None
    variables = focus.model.variables
    factors = [factor for factor in axes.factors() if not factor.variables.isdisjoint(variables)]
    lines = [factor for factor in factors if max(map(sum, factor.split(variables))) == 1]
    for line in lines:
        if focus.degree or _reverses(line, focus):
            return Reversible(poly_to_sympy(line), is_one_line=True)
    return Reversible(poly_to_sympy(factors[0]), is_one_line=False) if focus.degree else None
