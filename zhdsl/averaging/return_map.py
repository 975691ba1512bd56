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
class SeriesOrbit:
    position: list[Frac]
    """The user's variables, as series whose coefficients are polynomials in cos(theta) and sin(theta)."""
    period: Frac
    """In real time; negative if theta runs backwards."""


@dataclass(frozen=True)
class ExactField:
    """The true field in the scaled coordinates `names`, of which the first two rotate. Nothing is truncated.

    The derivative of a coordinate is its speed divided by eps^weight. As in every series, eps is the scale's root.
    """

    names: tuple[str, ...]
    speeds: tuple[sp.Expr, ...]
    weights: tuple[int, ...]
    frequency: sp.Expr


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

    def other_scales(self) -> list[Model]:
        """The same system at scales that are worth trying when this one gives no cycle."""
        return []
