"""The return map: all that the layers above know of a system.

    z  ->  z + eps f_1(z) + eps^2 f_2(z) + ...

It follows the standard form dz/dtheta = eps F_1 + eps^2 F_2 + ... over one period of theta, from a section back to
it. Its fixed points are the periodic orbits. A class of systems is a subclass, listed in `classes.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix, Reduce
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import Domain
from zhdsl.averaging.coordinates import Coordinates
from zhdsl.averaging.model import Model
from zhdsl.averaging.phase import Phase
from zhdsl.averaging.section import Section
from zhdsl.averaging.volume import preserves_volume
from zhdsl.results import facts


@dataclass(frozen=True)
class Arc:
    """The part of an orbit between two values of theta, on which the field is smooth."""

    start: Frac
    end: Frac
    position: list[Frac]
    """These are the user's variables, as series whose coefficients are polynomials in theta, cos(theta) and sin(theta).
    """


@dataclass(frozen=True)
class SeriesOrbit:
    arcs: list[Arc]
    period: Frac
    """This is the period in real time. It is negative if theta runs backwards."""


@dataclass(frozen=True)
class ExactField:
    """The true field in the coordinates `names`, with nothing truncated.

    The derivative of a coordinate by time is its speed divided by eps^weight. As in every series, eps is the scale's
    root. Where the field depends on time, the speeds and the position hold the symbols COS and SIN of theta.
    """

    names: tuple[str, ...]
    speeds: tuple[sp.Expr, ...]
    weights: tuple[int, ...]
    frequency: sp.Expr
    """Theta grows at this rate, but for what the perturbation adds."""
    phase: Phase
    period: sp.Expr = 2 * sp.pi
    """Theta grows by this much in one return."""
    position: tuple[sp.Expr, ...] = ()
    """These are the user's variables, in terms of `names`."""


class ReturnMap(ABC):
    """Its vectors have one entry for each of the section's unknowns, and are reduced on `domain`."""

    model: Model
    assumed: Domain
    """These are the parameter values that the user allows."""
    domain: Domain
    """This is the part of `assumed` on which the map exists."""
    section: Section
    period: Frac
    """Theta grows by this much in one return."""
    frequency: Frac
    """This is the rate of theta at eps = 0. Its sign is the direction of time."""
    basis: Matrix
    """Its columns are the axes of the new coordinates at eps = 0."""
    normal_form: Matrix
    """This is the linear part at eps = 0, in that basis."""
    transverse: Matrix
    """This is the linear part in the removed directions that are hyperbolic. It takes part in stability."""
    removed: Sequence[str] = ()
    """These are the names that the removed directions would have had as unknowns."""
    removed_kind = "hyperbolic"
    """Messages describe the removed directions by this word."""

    @property
    @abstractmethod
    def phase(self) -> Phase:
        """The phase that defines the section and one return to it."""

    @property
    @abstractmethod
    def coordinates(self) -> Coordinates:
        """The way back to the user's variables."""

    @cached_property
    def preserves_volume(self) -> bool:
        """This says whether the field's divergence is seen to vanish."""
        return preserves_volume(self.model, self.domain)

    def reduction(self) -> list[facts.Fact]:
        """Return what an answer must say about the directions that were removed."""
        return [facts.CentreManifold(len(self.removed))] if self.removed else []

    @property
    def neutral_rates(self) -> list[Frac]:
        """A function for each removed pair on the imaginary axis, with the sign of its real part, or 0 if unknown."""
        return []

    @property
    def unknowns(self) -> list[str]:
        return self.section.unknowns

    @property
    @abstractmethod
    def provisos(self) -> list[Sign]:
        """The conditions that cut `domain` out of `assumed`, as they are to be stated."""

    @abstractmethod
    def term(self, order: int) -> list[Frac]:
        """Return the averaged function f_k."""

    @abstractmethod
    def drift(self, order: int) -> list[Frac]:
        """Return the term g_k of the autonomous field whose flow over one period is the map.

        The first f_k that is not 0 is the period times g_k.
        """

    def leading_form(self, order: int) -> list[Frac]:
        """Return whichever function is cheapest that is a multiple of f_k wherever the lower orders vanish."""
        return self.drift(order)

    @abstractmethod
    def standard_form(self, order: int) -> list[Frac]:
        """Return the term F_k of the standard form."""

    @abstractmethod
    def integral(self, order: int) -> list[Frac]:
        """Return y_k, which is k! times the eps^k term of the solution within one period."""

    @property
    @abstractmethod
    def weights(self) -> list[int]:
        """The power of eps by which each new coordinate is scaled, without the removed directions."""

    def on_section(self, point: Sequence[float]) -> list[float]:
        """Return the unknowns at a point of the section, which is given by its scaled coordinates."""
        return self.phase.state(point)[: len(self.unknowns)]

    @abstractmethod
    def orbit(self, start: Sequence[Frac], order: int, reduce: Reduce) -> SeriesOrbit:
        """Return the periodic orbit through eps^order, given the series of a fixed point."""

    def exact_field(self) -> ExactField | None:
        """Return the true field, with the removed directions in it. A field that is not analytic gives None."""
        return None

    def walls(self) -> list[list[Frac]]:
        """Return the scaled coordinates of each surface on which the field switches, as series in the unknowns."""
        return []

    def other_scales(self) -> list[Model]:
        """Return the same system at the scales that are worth trying when this one gives no cycle."""
        return []
