"""The names of the scaled coordinates around one rotating pair."""

RADIUS, HEIGHT = "R", "_v"
"""The rotating pair is (RADIUS, HEIGHT): on the half-plane HEIGHT = 0, the first is the polar radius."""
SQUARE = "_rho"
"""The square of the radius."""


def slow_names(dimension: int) -> list[str]:
    return [f"X{i}" for i in range(3, dimension + 1)]
