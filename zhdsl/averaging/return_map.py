"""The return map: all that the layers above know of a system.

    z  ->  z + eps f_1(z) + eps^2 f_2(z) + ...

It follows the standard form dz/dtheta = eps F_1 + eps^2 F_2 + ... over one period of theta, from a section back to
it. Its fixed points are the periodic orbits. A class of systems is a subclass, listed in `classes.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix, Reduce
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import Domain
from zhdsl.averaging.model import Model
from zhdsl.averaging.section import Section


@dataclass(frozen=True)
class LinearChange:
    """x = centre + basis * (new coordinates), in which the linear part at eps = 0 is `normal_form`."""

    centre: tuple[sp.Expr, ...]
    basis: Matrix
    normal_form: Matrix


@dataclass(frozen=True)
class Arc:
    """The part of an orbit between two values of theta, on which the field is smooth."""

    start: Frac
    end: Frac
    position: list[Frac]
    """The user's variables, as series whose coefficients are polynomials in theta, cos(theta) and sin(theta)."""


@dataclass(frozen=True)
class SeriesOrbit:
    arcs: list[Arc]
    period: Frac
    """In real time; negative if theta runs backwards."""


@dataclass(frozen=True)
class PeriodicTime:
    """For a field that depends on time, where theta is a multiple of t. Each of these may move with eps."""

    rate: sp.Expr
    period: sp.Expr
    forcing_period: sp.Expr
    shift: tuple[sp.Expr, ...]
    """Where the unknowns are after `forcing_period`, at eps = 0."""
    has_equilibrium: bool
    """Whether the centre is a solution at all times."""


@dataclass(frozen=True)
class ExactField:
    """The true field in the scaled coordinates `names`. Nothing is truncated.

    The derivative of a coordinate is its speed divided by eps^weight. As in every series, eps is the scale's root.
    """

    names: tuple[str, ...]
    speeds: tuple[sp.Expr, ...]
    weights: tuple[int, ...]
    frequency: sp.Expr
    period: sp.Expr = 2 * sp.pi
    """Of theta."""
    is_polar: bool = True
    """Whether theta is the angle of the first two coordinates. If not, it is the frequency times t: the derivatives
    are then by theta, and the speeds hold the symbols COS and SIN."""


class ReturnMap(ABC):
    """Vectors are over the section's unknowns. Everything is reduced on `domain`."""

    model: Model
    assumed: Domain
    """The parameter values that the user allows."""
    domain: Domain
    """The part of `assumed` on which the map exists."""
    section: Section
    period: Frac
    """Of theta."""
    frequency: Frac
    """The rate of theta at eps = 0. Its sign is the direction of time."""
    change: LinearChange
    transverse: Matrix
    """The linear part across the section's space: directions that were removed, and take part in stability."""
    removed: Sequence[str] = ()
    """The names that those directions would have had as unknowns."""

    @property
    def time(self) -> PeriodicTime | None:
        """None for an autonomous system."""
        return None

    @property
    def neutral_rates(self) -> list[Frac]:
        """For each removed pair on the imaginary axis, a function with the sign of its real part; 0 if not known."""
        return []

    @property
    def unknowns(self) -> list[str]:
        return self.section.unknowns

    @property
    @abstractmethod
    def provisos(self) -> list[Sign]:
        """What cuts `domain` out of `assumed`, as it is to be stated."""

    @abstractmethod
    def term(self, order: int) -> list[Frac]:
        """f_k."""

    @abstractmethod
    def drift(self, order: int) -> list[Frac]:
        """g_k of the autonomous field whose flow over one period is the map. The first f_k not 0 is period * g_k."""

    def leading_form(self, order: int) -> list[Frac]:
        """A multiple of f_k wherever the lower orders vanish: whichever is cheapest."""
        return self.drift(order)

    @abstractmethod
    def standard_form(self, order: int) -> list[Frac]:
        """F_k."""

    @abstractmethod
    def integral(self, order: int) -> list[Frac]:
        """y_k: k! times the eps^k term of the solution within one period."""

    # The way back to the user's variables

    @property
    @abstractmethod
    def weights(self) -> list[int]:
        """The power of eps by which each new coordinate is scaled. Those of `transverse` are left out."""

    @abstractmethod
    def moving_centre(self) -> list[Frac]:
        """The origin of the scaled coordinates in the user's variables, as series."""

    @abstractmethod
    def scaled_coordinates(self) -> list[Frac]:
        """In terms of the unknowns and theta."""

    @abstractmethod
    def on_section(self, scaled: Sequence[float]) -> list[float]:
        """The unknowns at a point of the section, given by its scaled coordinates."""

    @abstractmethod
    def orbit(self, start: Sequence[Frac], order: int, reduce: Reduce) -> SeriesOrbit:
        """The periodic orbit through eps^order, from the series of a fixed point."""

    def exact_field(self) -> ExactField | None:
        """The one whose return map has these terms, unless directions were removed. None if it is not analytic."""
        return None

    def walls(self) -> list[list[Frac]]:
        """The surfaces on which the field switches: their scaled coordinates, as series in terms of the unknowns."""
        return []

    def other_scales(self) -> list[Model]:
        """The same system at scales that are worth trying when this one gives no cycle."""
        return []
