"""The linear parts of the Lyapunov quantities above the plane, where the centre manifold moves with the parameters.

The quantities are computed exactly, with the parameters free, on the set where a pair is imaginary. They are then
differentiated along that set. The row of order 0 says whether some direction leaves it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
import sympy as sp

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.hurwitz import hurwitz_minors
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.classification.domain import Domain
from zhdsl.averaging.setup.expansion import Expander
from zhdsl.errors import ZhError
from zhdsl.foci.focus import WeakFocus
from zhdsl.foci.linear_parts import Residues
from zhdsl.foci.modular import check_algebraic, general_point
from zhdsl.foci.unfolding import Direction


def _moves_the_pair(focus: WeakFocus, direction: Direction) -> bool:
    """Return whether the real part of the pair changes in this direction, at the general point of the domain."""
    model, expander = focus.model, Expander(focus.domain)
    variables = list(map(sp.Symbol, model.variables))
    field, change = sp.Matrix(model.field()), sp.Matrix(direction.field)
    point = dict(zip(model.variables, expander.expand(focus.frame.centre, {}, 1), strict=True))
    jacobian = field.jacobian(variables)
    linear = [expander.expand(row, point, 1) for row in jacobian.tolist()]
    # The equilibrium moves too. Here eps is the length of the step.
    step = matrices.apply(matrices.inverse(linear, focus.domain.reduce), expander.expand(list(change), point, 1))
    moved = {name: point[name] - entry * Frac.variable(EPS) for name, entry in zip(point, step, strict=True)}
    rows = (jacobian + sp.Symbol(EPS) * change.jacobian(variables)).tolist()
    minor = hurwitz_minors(matrices.characteristic([expander.expand(row, moved, 2) for row in rows]))[-2]
    slope = expander.domain.reduce(Frac(minor.num.coefficient(EPS, 1)))
    check_algebraic(expander.domain, [slope])
    return bool(slope)


def _slope(value: Frac, name: str, domain: Domain) -> Frac:
    """Return the derivative by a free parameter, on which the domain's algebraic variables depend."""
    rates = {name: Frac.of(1)}
    for generator, relation in domain.triangular.levels:
        pushed = Frac.sum(rate * relation.derivative(other) for other, rate in rates.items())
        rates[generator] = -pushed / relation.derivative(generator)
    return Frac.sum(rate * value.derivative(other) for other, rate in rates.items())


def gradients_in_space(
    focus: WeakFocus, directions: Sequence[Direction], ancestor: WeakFocus, last: int
) -> tuple[Iterator[Residues], int, list[Direction]]:
    """Return the rows through order `last`, their prime, and the directions of their columns.

    `ancestor` is the same equilibrium on the whole piece of the family on which the pair is imaginary.
    """
    across: list[Direction] = []
    for direction in directions:
        with suppress(ZhError):
            across = across or ([direction] if _moves_the_pair(focus, direction) else [])
    along = [d for d in directions if not d.power and d.parameter not in ancestor.domain.bound]
    rows = [[Frac.of(1)] * len(across) + [Frac.of(0)] * len(along)]
    domain = focus.domain.adjoin(ancestor.domain.triangular.generators)
    # A quantity that has a pole on the stratum ends the rows.
    with suppress(ZeroDivisionError):
        for order in range(1, last + 1):
            slopes = [domain.reduce(_slope(ancestor.quantity(order), d.parameter, ancestor.domain)) for d in along]
            rows.append([Frac.of(0)] * len(across) + slopes)
    values = [entry for row in rows for entry in row]
    check_algebraic(domain, values)
    point = general_point(domain, values)
    return (np.array(list(map(point, row)), dtype=np.int64) for row in rows), point.prime, [*across, *along]
