"""Where a step of an integration first crosses a switching surface.

A change of sign between the ends of a step shows an odd number of crossings only. So near a surface the level is
interpolated along the step, and is also looked at wherever it turns. Here it dips below 0 and comes back:

>>> round(first_zero(lambda t: (t - 0.5) ** 2 - 1e-8, 0.0, 1.0), 9)
0.4999
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.optimize import brentq

# The integrator's own interpolant has degree 7. A few more leave room for the curvature of the surface.
_DEGREE = 10
# A root of the derivative with a larger imaginary part than this share of the step is no turning point.
_COMPLEX = 1e-3


def may_cross(levels: tuple[float, float], slopes: tuple[float, float], step: float) -> bool:
    """Return whether a level, with these values and slopes at the ends of a step, comes near enough to reach 0."""
    return min(levels) <= abs(levels[1] - levels[0]) + 2 * step * (abs(slopes[0]) + abs(slopes[1]))


def first_zero(level: Callable[[float], float], start: float, end: float) -> float | None:
    """Return the first time at which a level that starts at or above 0 goes below it, or None if it never does."""
    fitted = Chebyshev.interpolate(lambda times: np.array(list(map(level, times))), _DEGREE, (start, end))
    roots = fitted.deriv().roots()
    turning = sorted(root.real for root in roots if abs(root.imag) < _COMPLEX * (end - start))
    before = start
    for time in [*(time for time in turning if start < time < end), end]:
        if level(time) >= 0:
            before = time
        elif level(before) >= 0:
            return float(brentq(level, before, time, xtol=1e-16, rtol=4 * np.finfo(float).eps))
        elif time == end:
            # The step began on the surface, a rounding error on its wrong side, and never left that side.
            return before
    return None
