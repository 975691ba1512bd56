"""A last look at an orbit before it is shown: is it a solution of the equations as the user wrote them?

Searches and proofs work in scaled coordinates, on fields that were multiplied out and cut into pieces. This check
shares none of that. It evaluates the user's right-hand sides as they stand, switches included, and integrates them from
each point of the orbit to the next by the classical method of Runge and Kutta. It needs no SciPy.

>>> from math import cos, sin, tau
>>> x, y = sp.symbols("x y")
>>> circle = [(tau * i / 8, [cos(tau * i / 8), sin(tau * i / 8)]) for i in range(9)]
>>> PlainSystem(Model("s", ("x", "y"), (-y, x)), {}).is_periodic_orbit(circle, size=1)
True
>>> PlainSystem(Model("s", ("x", "y"), (-y, x - y / 10**5)), {}).is_periodic_orbit(circle, size=1)
False
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import mpmath
import sympy as sp

from zhdsl.averaging.model import TIME, Model

Waypoint = tuple[float, Sequence[float]]
"""A time, and the user's variables at that time."""
Rates = Callable[..., list[Any]]

FAILS = "a plain integration of the original equations does not bear it out"

# Orbits are found to about 1e-10 of their size, and the steps here are about as accurate. A whole orbit may miss by
# a thousand times that, which is still far less than the perturbation moves it in one turn.
_STEP_ERROR, _ALLOWED_MISS = 1e-10, 1e-7
# The points are floats, so each is wrong by a share of its distance from the origin.
_ROUNDING = 1e-14
# A jump of the field at an end of a segment takes about a hundred steps to pass.
_MOST_STEPS = 2000
# These leave enough digits when terms cancel at the least eps for which an orbit is sought.
_MANY_DIGITS = 80


class PlainSystem:
    def __init__(self, model: Model, values: Mapping[sp.Symbol, sp.Expr]) -> None:
        """`values` are those of the parameters and of the user's eps."""
        # The user's names are replaced before any code is generated.
        self._arguments = sp.symbols(f"a:{len(model.variables) + 1}", cls=sp.Dummy)
        names = dict(zip([TIME, *map(sp.Symbol, model.variables)], self._arguments, strict=True))
        self._sides = [_closed_zones(side.xreplace({**names, **values})) for side in model.field()]
        self.rates = cache(self._compile)
        """For `math` or `mpmath`, this gives the right-hand sides as a function of the time and the variables."""

    def _compile(self, module: str) -> Rates:
        digits = 17 if module == "math" else _MANY_DIGITS
        sides = [_with_decimals(side, digits) for side in self._sides]
        return sp.lambdify(self._arguments, sides, module, docstring_limit=0)

    def is_periodic_orbit(self, path: Sequence[Waypoint], size: float) -> bool:
        """Return whether a closed path of about this size is a solution. Its last point is taken to be its first."""
        (_, start), (period, _) = path[0], path[-1]
        # The second period is followed, which also shows that the field has that period.
        closed = [(period + time, point) for time, point in (*path[:-1], (period, start))]
        allowed = _ALLOWED_MISS * size + _ROUNDING * len(path) * max(abs(x) for _, point in path for x in point)
        if _total_miss(self.rates("math"), closed, float, allowed) < allowed:
            return True
        # Near an equilibrium, the terms of a field may cancel by more digits than a float has.
        with mpmath.workdps(_MANY_DIGITS):
            return _total_miss(self.rates("mpmath"), closed, mpmath.mpf, allowed) < allowed


def _closed_zones(side: sp.Expr) -> sp.Expr:
    """Let each zone hold its boundary, since a point of the orbit may lie exactly on it."""
    return side.replace(sp.StrictGreaterThan, sp.GreaterThan).replace(sp.StrictLessThan, sp.LessThan)


def _with_decimals(node: sp.Basic, digits: int) -> sp.Basic:
    """Write the constants as decimals, and zones as SymPy's own `Piecewise`, so that code can be generated."""
    if isinstance(node, sp.Expr) and node.is_number:
        return node if node.is_Integer else node.evalf(digits)
    arguments = [_with_decimals(argument, digits) for argument in node.args]
    if isinstance(node, sp.Piecewise):
        return sp.Piecewise(*arguments, evaluate=False)
    return node.func(*arguments) if arguments else node


def _total_miss(rates: Rates, path: Sequence[Waypoint], number: Callable[[float], Any], allowed: float) -> float:
    """Return the sum of the distances by which the solution from each point misses the next."""
    total, step_error = 0.0, allowed * _STEP_ERROR / _ALLOWED_MISS
    for (since, start), (until, end) in pairwise(path):
        try:
            reached = flow(rates, list(map(number, start)), number(since), number(until), step_error)
            total += float(max(abs(a - b) for a, b in zip(reached, end, strict=True)))
        except (ArithmeticError, ValueError, TypeError):
            return float("inf")
        if not total < allowed:
            break
    return total


def flow(rates: Rates, point: list[Any], time: Any, until: Any, step_error: float) -> list[Any]:
    """Return the solution at the time `until`. The error of a step is estimated by taking it again in two halves."""
    step = until - time
    for _ in range(_MOST_STEPS):
        is_last = abs(step) >= abs(until - time)
        step = until - time if is_last else step
        whole = _runge_kutta(rates, point, time, step)
        halves = _runge_kutta(rates, _runge_kutta(rates, point, time, step / 2), time + step / 2, step / 2)
        error = max(abs(a - b) for a, b in zip(whole, halves, strict=True))
        if error <= step_error:
            if is_last:
                return halves
            point, time = halves, time + step
        # The error of a step goes with the fifth power of its length.
        step *= min(max(0.8 * (step_error / error) ** 0.2, 0.1), 4) if error else 4
    raise ArithmeticError("the steps are too short")


def _runge_kutta(rates: Rates, point: list[Any], time: Any, step: Any) -> list[Any]:
    def ahead(share: float, slope: list[Any]) -> list[Any]:
        return rates(time + share * step, *(x + share * step * k for x, k in zip(point, slope, strict=True)))

    first = rates(time, *point)
    second = ahead(0.5, first)
    third = ahead(0.5, second)
    slopes = zip(first, second, third, ahead(1, third), strict=True)
    return [x + step * (a + 2 * b + 2 * c + d) / 6 for x, (a, b, c, d) in zip(point, slopes, strict=True)]
