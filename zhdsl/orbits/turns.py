"""The true return map of a smooth field, on many points of the section at once."""

import numpy as np

from zhdsl.orbits.field import Array, NoOrbit
from zhdsl.orbits.integration import follow
from zhdsl.orbits.numerical_system import NumericalSystem


def turn(system: NumericalSystem, points: Array, eps: float, samples: int = 2) -> Array:
    """Follows the points through one period of theta, and gives their scaled coordinates at equal steps of it."""
    velocities, count = system.velocities(eps), len(points)
    if period := system.period(eps):
        times = np.linspace(0, period, samples)
        states = follow(lambda t, state: velocities(t, state.reshape(-1, count)).ravel(), points.T.ravel(), times)
        return np.array([state.reshape(-1, count).T for state in states])

    def position(angle: float, state: Array) -> Array:
        radius, *rest = state.reshape(-1, count)
        return np.array([radius * np.cos(angle), radius * np.sin(angle), *rest])

    def rates(angle: float, state: Array) -> Array:
        first, second, *rest = velocities(0.0, position(angle, state))
        spin = (second * np.cos(angle) - first * np.sin(angle)) / state[:count]
        if not (spin * system.direction > 0).all():
            raise NoOrbit("the flow does not turn steadily around the axis")
        return (np.array([first * np.cos(angle) + second * np.sin(angle), *rest]) / spin).ravel()

    angles = np.linspace(0, 2 * np.pi * system.direction, samples)
    states = follow(rates, points.T.ravel(), angles)
    return np.array([position(angle, state).T for angle, state in zip(angles, states, strict=True)])
