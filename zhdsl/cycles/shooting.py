"""Periodic orbits of a numerical vector field, by multiple shooting."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import block_diag

Array = Any
Field = Callable[[Array], tuple[Array, Array]]
"""The velocity and its Jacobian at a point. Coordinates are of size 1, and rotate in the first two."""

_TOLERANCE, _ROUGH_TOLERANCE = 1e-12, 1e-8
_NEWTON_STEPS = 20
_MOST_SEGMENTS = 200
_EVALUATIONS = 300_000
_GROWTH_PER_SEGMENT = 2.0


class NoOrbit(Exception):
    """The search failed, for the reason in its message."""


@dataclass(frozen=True)
class PeriodicOrbit:
    nodes: Array
    """Points at equal steps of time, the first on the section."""
    period: float
    multipliers: Array
    """Without the trivial one."""
    residual: float


def _integrate(field: Field, start: Array, time: float, samples: int = 0, tolerance: float = _TOLERANCE) -> Array:
    """The point and the flow's Jacobian, side by side in each row, at every step or at `samples` equal times."""
    size, calls = len(start), 0

    def right_side(_: float, state: Array) -> Array:
        nonlocal calls
        calls += 1
        if calls > _EVALUATIONS or not np.abs(state[:size]).max() < 1e6 * (1 + np.abs(start).max()):
            raise NoOrbit("the solution escapes, or is too stiff to follow")
        velocity, slope = field(state[:size])
        return np.concatenate([velocity, (slope @ state[size:].reshape(size, size)).ravel()])

    initial, times = np.concatenate([start, np.eye(size).ravel()]), np.linspace(0, time, samples) if samples else None
    try:
        run = solve_ivp(right_side, (0, time), initial, "DOP853", t_eval=times, rtol=tolerance, atol=tolerance)
    except (ArithmeticError, ValueError, TypeError):
        raise NoOrbit("the solution leaves the domain of the field") from None
    if not run.success:
        raise NoOrbit("the integration fails")
    return run.y.T


def trace(field: Field, orbit: PeriodicOrbit, samples: int) -> Array:
    count, size = orbit.nodes.shape
    pieces = [_integrate(field, node, orbit.period / count, samples // count + 2) for node in orbit.nodes]
    return np.concatenate(pieces)[:, :size]


def segments_for(field: Field, point: Array, period: float) -> int:
    """Enough that no segment magnifies errors much."""
    growth = np.linalg.eigvals(field(point)[1]).real.max() * period
    return int(np.clip(np.ceil(growth / _GROWTH_PER_SEGMENT), 1, _MOST_SEGMENTS))


def nodes_for(field: Field, orbit: PeriodicOrbit) -> Array:
    """The orbit's nodes, with more between them if its multipliers have grown."""
    count, size = orbit.nodes.shape
    parts = int(np.clip(np.ceil(np.log(np.abs(orbit.multipliers).max() + 1) / _GROWTH_PER_SEGMENT / count), 1, 8))
    if parts == 1 or count * parts > _MOST_SEGMENTS:
        return orbit.nodes
    return np.concatenate(
        [_integrate(field, node, orbit.period / count, parts + 1)[:-1, :size] for node in orbit.nodes]
    )


def shoot(field: Field, guess: Array, period: float, rough: bool = False) -> PeriodicOrbit:
    """Newton's method on the nodes `guess` and the period; the second coordinate of the first node stays fixed.

    A `rough` orbit is only a stepping stone, and takes a fraction of the time.
    """
    nodes, first_period = np.array(guess, dtype=float), period
    count, size = nodes.shape
    scale, tolerance, misses = np.abs(nodes).max(), _ROUGH_TOLERANCE if rough else _TOLERANCE, []
    for _ in range(_NEWTON_STEPS):
        runs = [_integrate(field, node, period / count, tolerance=tolerance) for node in nodes]
        ends, flows = np.array([run[-1, :size] for run in runs]), [run[-1, size:].reshape(size, size) for run in runs]
        gaps = (ends - np.roll(nodes, -1, axis=0)).ravel()
        matrix = block_diag(*flows) - np.roll(np.eye(count * size), size, axis=1)
        matrix[:, 1] = np.concatenate([field(end)[0] for end in ends]) * first_period / count
        uncertainty = tolerance * max(scale, 1) / max(np.linalg.svd(matrix, compute_uv=False)[-1], 1e-300)
        if uncertainty > 1e-2 * scale:
            raise NoOrbit("the return map cannot be told from the identity in double precision; try a larger eps")
        step = np.linalg.solve(matrix, -gaps)
        if np.abs(step).max() < max(100 * tolerance * scale, uncertainty / 10) or np.abs(gaps).max() < 1e-14 * scale:
            _check_winding(np.concatenate([run[:, :2] for run in runs]), scale)
            return PeriodicOrbit(nodes, period, _multipliers(field, nodes, flows), float(np.abs(gaps).max()))
        step *= min(1, 0.3 * scale / np.abs(step).max())
        period, step[1] = period + step[1] * first_period, 0
        nodes += step.reshape(count, size)
        misses.append(np.abs(gaps).max())
        if not first_period / 3 < period < first_period * 3 or (len(misses) > 4 and misses[-1] > misses[-4] / 2):
            break
    raise NoOrbit("Newton's method does not converge")


def _check_winding(plane: Array, scale: float) -> None:
    offsets = plane - (plane.max(axis=0) + plane.min(axis=0)) / 2
    if np.abs(offsets).max() < 1e-6 * scale:
        raise NoOrbit("the search slides to an equilibrium")
    angles = np.unwrap(np.arctan2(offsets[:, 1], offsets[:, 0]))
    if abs(round((angles[-1] - angles[0]) / (2 * np.pi))) > 1:
        raise NoOrbit("the orbit found turns more than once")


def _multipliers(field: Field, nodes: Array, flows: list[Array]) -> Array:
    """From the maps between the planes across the flow. They are never multiplied, which would lose the small ones."""
    count, size = nodes.shape
    planes = [np.linalg.svd(field(node)[0][None, :])[2][1:] for node in nodes]
    maps = [planes[(i + 1) % count] @ flow @ planes[i].T for i, flow in enumerate(flows)]
    roots = np.linalg.eigvals(np.roll(block_diag(*maps), size - 1, axis=0)).astype(complex)
    # Each multiplier has `count` roots; keep the one in a fixed sector, tilted off the negative multipliers' edge.
    chosen = roots[np.argsort(np.abs(np.angle(roots * np.exp(-1e-3j / count))))[: size - 1]] ** count
    chosen = np.where(np.abs(chosen.imag) < 1e-13 * np.abs(chosen), chosen.real, chosen)
    return np.array(sorted(chosen, key=lambda z: (round(abs(z), 12), z.imag)))
