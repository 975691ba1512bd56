"""An orbit as it is shown: found again on a fine mesh, and borne out by a plain integration of the user's equations."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from zhdsl.algebra.arithmetic.decimals import Number
from zhdsl.averaging.hyperplane import Hyperplane
from zhdsl.averaging.phase import ForcingTime, Phase
from zhdsl.finite.loop import Loop
from zhdsl.finite.newton import FINE, Linearisation, resolved
from zhdsl.finite.system import UNDEFINED
from zhdsl.orbits.field import Array, NoOrbit
from zhdsl.orbits.plain_check import FAILS, PlainSystem, Waypoint

# The plain check is explicit. Past this product of the period and the fastest rate it would take many seconds.
_STIFF = 2e4
_STIFF_TOLERANCE, _STIFF_MISS = 1e-11, 1e-6


@dataclass(frozen=True, eq=False)
class FoundCycle:
    loop: Loop
    point: tuple[float, ...]
    """It is in the user's variables: at t = 0 if the system is forced, and otherwise where a variable is greatest."""
    period: float
    multipliers: tuple[Number, ...]
    """They are in the order of their moduli, without the trivial one."""
    residual: float
    phase: Phase
    """If the system is forced, its `period` is the exact period of this orbit, a multiple of that of the forcing."""


def checked(rough: Loop) -> FoundCycle:
    """Return the orbit with all that is shown of it, or raise `NoOrbit`."""
    loop = resolved(rough.sharpened(), FINE)
    multipliers = tuple(loop.multipliers())
    check(loop)
    system = loop.system
    point = loop.cleared(loop.nodes[0] if loop.repeats else _highest_point(loop))
    phase: Phase
    if loop.repeats:
        phase = ForcingTime(rate=system.phase.rate / loop.repeats, period=system.phase.period * loop.repeats)
    else:
        velocity = system.field(loop.value)(point)[0]
        phase = Hyperplane(tuple((velocity / np.linalg.norm(velocity)).tolist()))
    residual = float(np.abs(Linearisation(loop).correction().points).max())
    return FoundCycle(loop, tuple(point.tolist()), loop.period, multipliers, residual, phase)


def check(loop: Loop) -> None:
    """Raise `NoOrbit` unless the user's equations, as they stand, lead from each point of the loop to the next."""
    shares, stiffness = loop.waypoints()
    plain, size = loop.system.plain(loop.value), float(loop.scale.max())
    # The plain integrator's estimate of its error can overlook a jump in the middle of a step, by chance. It then
    # strays from a true orbit, so it gets further tries, with other steps.
    for parts in (1,) if loop.system.is_smooth else (1, 3, 5):
        finer = np.interp(np.arange(parts * (len(shares) - 1) + 1) / parts, np.arange(len(shares)), shares)
        path = list(zip(((finer - finer[0]) * loop.period).tolist(), loop.at(finer).tolist(), strict=True))
        if _is_stiff_orbit(plain, path, size) if stiffness > _STIFF else plain.is_periodic_orbit(path, size):
            return
    raise NoOrbit(FAILS)


def _is_stiff_orbit(plain: PlainSystem, path: list[Waypoint], size: float) -> bool:
    rates, miss = plain.rates("math"), 0.0
    tolerances = {"rtol": _STIFF_TOLERANCE, "atol": _STIFF_TOLERANCE * size / 100}
    try:
        for (since, start), (until, end) in pairwise(path):
            run = solve_ivp(lambda t, x, t0=since: rates(t0 + t, *x), (0, until - since), start, "LSODA", **tolerances)
            miss += np.abs(run.y[:, -1] - end).max()
    except UNDEFINED:
        return False
    return miss < _STIFF_MISS * size


def _highest_point(loop: Loop) -> Array:
    """Return the point at which the first variable that moves is greatest, which does not depend on the search."""
    index = int(np.argmax(loop.extent > loop.scale / 2))
    shares, field = loop.path_shares, loop.system.field(loop.value)
    top = int(loop.path[:-1, index].argmax())

    def point(share: float) -> Array:
        return loop.at(np.array([share % 1]))[0]

    def rise(share: float) -> float:
        return float(field(point(share))[0][index])

    before, after = shares[top - 1] if top else shares[-2] - 1, shares[top + 1]
    return point(brentq(rise, before, after, xtol=1e-14) if rise(before) > 0 > rise(after) else shares[top])
