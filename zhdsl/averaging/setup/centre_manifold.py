"""The equation that each order of a centre manifold satisfies (Carr, Applications of Centre Manifold Theory, 1981).

The manifold is a graph w over the other coordinates that the flow keeps. Order by order, that is a linear equation for
w, which has one solution because no hyperbolic eigenvalue is on the imaginary axis. For w' = -w + R:

>>> one = Frac.of(1)
>>> cancel_forcing([Frac.variable(RADIUS)], [[-one]], one, lambda value: value)
[1/2*R + 1/2*_v]
"""

from __future__ import annotations

from collections.abc import Sequence

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix, Reduce
from zhdsl.algebra.arithmetic.polynomial import Poly, Ring
from zhdsl.averaging.setup.polar import HEIGHT, RADIUS
from zhdsl.averaging.setup.rotation import Rotation


def _turn(value: Frac) -> Frac:
    """Return the derivative along the rotation."""
    return Frac.variable(RADIUS) * value.derivative(HEIGHT) - Frac.variable(HEIGHT) * value.derivative(RADIUS)


def _mode(value: Frac, mode: int) -> Frac:
    ring = Ring.of(value.num.variables | {RADIUS, HEIGHT})
    rotation = Rotation(ring.variable(RADIUS).raw, ring.variable(HEIGHT).raw)
    (part,) = rotation.apply(mode, [rotation.split(ring.embed(value.num))])
    return Frac(Poly(part, ring), value.den)


def cancel_forcing(forcing: Sequence[Frac], block: Matrix, frequency: Frac, reduce: Reduce) -> list[Frac]:
    """Return the polynomial w with (B - b L) w + forcing = 0, for a hyperbolic block B and L the rotation's derivative.

    On the terms of frequency m, L^2 = -m^2, so the inverse of B - b L is (B + b L)(B^2 + m^2 b^2)^-1.
    """
    total = [Frac.of(0)] * len(forcing)
    degree = max((sum(powers) for entry in forcing for powers in entry.num.split([RADIUS, HEIGHT])), default=0)
    for mode in range(degree + 1):
        part = [_mode(entry, mode) for entry in forcing]
        if any(part):
            square = matrices.polynomial_of(block, [Frac.of(1), Frac.of(0), (frequency * mode) ** 2], reduce)
            part = matrices.apply(matrices.inverse(square, reduce), part)
            pushed = matrices.apply(block, part)
            total = [t - p - frequency * _turn(entry) for t, p, entry in zip(total, pushed, part, strict=True)]
    return [reduce(entry) for entry in total]
