"""The true return map of a smooth field, on many points of the section at once."""

import numpy as np

from zhdsl.orbits.field import Array, NoOrbit
from zhdsl.orbits.integration import follow
from zhdsl.orbits.numerical_system import NumericalSystem


def turn(system: NumericalSystem, points: Array, eps: float, samples: int = 2) -> Array:
    """Follow states of the section through one return, and give their scaled coordinates at equal steps of theta."""
    velocities, phase, count = system.velocities(eps), system.phase(eps), len(points)
    own_rate = float(phase.own_rate)

    def rates(angle: float, flat: Array) -> Array:
        *state, times = flat.reshape(-1, count)
        cos, sin = np.cos(angle), np.sin(angle)
        speeds, spin = phase.rates(state, velocities(times, np.array(phase.point(state, cos, sin))), cos, sin)
        if not ((spin + own_rate) * system.direction > 0).all():
            raise NoOrbit("the flow does not turn steadily around the axis")
        return (np.array([*speeds, np.ones(count)]) / (spin + own_rate)).ravel()

    angles = np.linspace(0, system.angle_of_return * system.direction, samples)
    states = follow(rates, np.concatenate([points.T.ravel(), np.zeros(count)]), angles)
    places = zip(angles, states.reshape(samples, -1, count)[:, :-1], strict=True)
    return np.array([np.transpose(phase.point(state, np.cos(angle), np.sin(angle))) for angle, state in places])
