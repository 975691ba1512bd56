"""The long-run behaviour of a map of the circle, and of a linear map that is carried along with it.

A map is given by how far it advances each of some equally spaced angles. For small eps it turns so slowly that no
orbit could be followed for long enough. So the map is composed with itself, again and again, on a fine grid: k such
doublings make 2^k returns.

>>> angles = 2 * np.pi * np.arange(24) / 24
>>> advances = 1e-4 * (1 + 0.6 * np.cos(angles))
>>> round(rotation_number(advances) * 2 * np.pi / 1e-4, 5)
0.8
>>> maps = np.array([np.diag([np.exp(1e-5 * np.cos(angle)), 0.5]) for angle in angles])
>>> [round(exponent, 8) for exponent in extreme_exponents(advances, maps)]
[-0.69314718, -3.33e-06]
"""

import numpy as np

from zhdsl.orbits.field import Array

# After 2^40 returns, the start of an orbit weighs 1e-12 in an average along it.
_DOUBLINGS = 40
# Linear interpolation on n points has a relative error of about 5/n^2. The rotation number is shown to 8 digits,
# while only the signs of the exponents matter.
_GRID_FOR_ROTATION, _GRID_FOR_EXPONENTS = 2**14, 2**11
# A contraction by more than this in one return is lost in the rounding of a difference quotient.
_STRONGEST_CONTRACTION = 1e-12


def rotation_number(advances: Array) -> float:
    """Returns the mean advance in turns. A return map does not show whole turns or their sense, so it is in [0, 1/2].

    The advances must be continuous along the circle, without a jump by 2 pi.
    """
    advances = _on_grid(advances, _GRID_FOR_ROTATION)
    for _ in range(_DOUBLINGS):
        advances = advances + _at_images(advances, advances)
    turns = float(advances.mean()) / 2**_DOUBLINGS / (2 * np.pi)
    return abs(turns - round(turns))


def extreme_exponents(advances: Array, maps: Array) -> tuple[float, float]:
    """Returns the least and the greatest Lyapunov exponent, for one return, of the matrices `maps` at the angles."""
    advances, maps = _on_grid(advances, _GRID_FOR_EXPONENTS), _on_grid(maps, _GRID_FOR_EXPONENTS)
    # The least exponent is minus the greatest of the inverse transposes, which multiply in the same order.
    left, stretches, right = np.linalg.svd(maps)
    adjoints = left / np.maximum(stretches, _STRONGEST_CONTRACTION)[:, None, :] @ right
    return -_greatest_exponent(advances, adjoints), _greatest_exponent(advances, maps)


def _greatest_exponent(advances: Array, maps: Array) -> float:
    # The products are kept at size 1, and the logarithms of their true sizes beside them.
    logarithms = np.zeros(len(maps))
    for _ in range(_DOUBLINGS):
        maps = _at_images(maps, advances) @ maps
        sizes = np.linalg.norm(maps, axis=(1, 2))
        maps = maps / sizes[:, None, None]
        logarithms = logarithms + _at_images(logarithms, advances) + np.log(sizes)
        advances = advances + _at_images(advances, advances)
    return float(logarithms.max()) / 2**_DOUBLINGS


def _on_grid(values: Array, count: int) -> Array:
    """Returns the trigonometric interpolant of the values, at `count` equally spaced angles."""
    return np.fft.irfft(np.fft.rfft(values, axis=0), count, axis=0) * count / len(values)


def _at_images(values: Array, advances: Array) -> Array:
    """Returns the values at the image of each angle of the grid, by linear interpolation."""
    count = len(advances)
    places, parts = np.divmod(np.arange(count) + advances * count / (2 * np.pi), 1)
    before = places.astype(np.int64) % count
    parts = parts.reshape(-1, *[1] * (values.ndim - 1))
    return values[before] * (1 - parts) + values[(before + 1) % count] * parts
