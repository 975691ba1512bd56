"""Floquet multipliers from the Jacobians of the flow between the nodes of a loop.

>>> [float(z.real) for z in of_maps(np.array([[[2.0, 1.0], [0.0, 0.5]]] * 4), np.ones(2), None, is_rough=True)]
[0.0625, 16.0]
"""

import mpmath
import numpy as np

from zhdsl.algebra.arithmetic.decimals import Number, fitted
from zhdsl.orbits.field import Array, NoOrbit
from zhdsl.orbits.floquet import eigenvalues_of_product

# A product with this condition number still has ten digits of its weakest direction.
_MILD = 1e6


def of_maps(maps: Array, scale: Array, velocities: Array | None, is_rough: bool) -> list[Number]:
    """Return the multipliers by increasing modulus. Given the velocities at the nodes, leave out the trivial one."""
    maps = maps * scale / scale[:, None]
    if not np.isfinite(maps).all():
        raise NoOrbit("the orbit leaves the domain of the field")
    if velocities is not None:
        planes = np.linalg.svd((velocities / scale)[:, None, :])[2][:, 1:]
        maps = np.roll(planes, -1, axis=0) @ maps @ planes.transpose(0, 2, 1)
    while len(maps) > 1:
        paired = len(maps) // 2 * 2
        products = maps[1:paired:2] @ maps[:paired:2]
        if not (np.abs(products) if is_rough else np.linalg.cond(products)).max() < _MILD:
            break
        maps = np.concatenate([products, maps[paired:]])
    found = list(map(complex, np.linalg.eigvals(maps[0]))) if len(maps) == 1 else eigenvalues_of_product(list(maps))
    return sorted(found, key=lambda z: (round(float(mpmath.log(abs(z) or 1e-300)), 9), z.imag))


def exponential(exponent: float) -> Number:
    return fitted(mpmath.mpc(mpmath.exp(exponent)))


def completed(multipliers: list[Number], log_volume: float) -> list[Number]:
    """Return the multipliers with the least, or in a growing volume the greatest, computed from their product."""
    others = multipliers[1:] if log_volume < 0 else multipliers[:-1]
    missing = fitted(mpmath.mpc(mpmath.exp(log_volume) / mpmath.fprod(others).real))
    return [missing, *others] if log_volume < 0 else [*others, missing]


def distance_from_one(multipliers: list[Number]) -> float:
    return float(min(1, *(abs(multiplier - 1) for multiplier in multipliers)))
