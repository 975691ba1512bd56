"""The answers of `analyse`: the unfolding that it chose before each theorem, and its summary."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING

from zhdsl.results.base import Result

if TYPE_CHECKING:
    from sympy import Basic, Expr


class Birth(StrEnum):
    """This is the kind of limit from which cycles are born."""

    DECLARED = "declared"
    """The user's own declarations, or the eps in the equations, state it."""
    LINEAR_CENTRE = "linear centre"
    PIECEWISE_CENTRE = "piecewise centre"
    HOPF = "Hopf point"
    ZERO_HOPF = "zero-Hopf point"
    RESONANCE = "resonance"


class Gap(StrEnum):
    """This says why something was not tried, or gave no finding."""

    OTHER_EQUILIBRIA = "other equilibria"
    """The field is not algebraic, so only the origin was looked at."""
    LARGE_SEARCH = "large search"
    FURTHER_FAMILIES = "further families"
    NO_MEMBER = "no member"
    """A family was too large to average, and no simple member of it was found."""
    REFUSED = "refused"
    """Averaging does not apply at a limit."""
    ALL_VANISH = "all vanish"
    NO_CYCLE = "no cycle"
    LARGE_VANISHING = "large vanishing set"
    HIGHER_ORDERS = "higher orders"
    """The deciding function can vanish, and the next order is past the limit."""
    PINNED = "pinned"
    """Some parameters were given values."""
    NOT_CONFIRMED = "not confirmed"


@dataclass(frozen=True)
class Place:
    """This is where cycles were sought."""

    birth: Birth
    ratio: Expr | None = None
    """At a resonance, this is the natural frequency divided by that of the forcing."""
    equilibrium: tuple[Expr, ...] = ()
    limit: Mapping[str, Expr] = field(default_factory=dict)
    """These are the values of the perturbed parameters at eps = 0."""
    scale: tuple[Expr, ...] = ()
    """If several scales were tried on the user's own unfolding, this is one of them."""
    fixed: Mapping[str, Expr] = field(default_factory=dict)
    """These parameters were given a value, to keep the problem small."""


@dataclass(frozen=True)
class Omission:
    gap: Gap
    place: Place | None = None
    order: int | None = None
    reason: str = ""
    """These are the words of the error, if there was one."""


@dataclass(frozen=True, kw_only=True)
class Unfolding(Result):
    kind = "unfolding"
    number: int
    place: Place
    vanishing: int = 0
    """The declarations were refined so that the averaged functions up to this order vanish."""
    declarations: tuple[str, ...] = ()
    """These lines follow the user's own, and state the problem of the next theorem."""


@dataclass(frozen=True, kw_only=True)
class Finding:
    script: str
    """It stands alone, and ends in a `verify cycles` that confirms `cycles` orbits."""
    cycles: int
    stable: int
    """So many of those orbits are stable."""
    order: int
    unfolding: Unfolding
    scale: tuple[Expr, ...]
    rescaled: Mapping[str, Expr]
    """This gives each new parameter of the theorem in terms of the user's own."""
    condition: tuple[tuple[Basic, ...], ...] | None
    """If it is short, this is the condition for `cycles` in the user's own parameters, as an OR of ANDs."""
    sample: Mapping[str, Expr]
    """The orbits were confirmed at these values of the system's own parameters."""


@dataclass(frozen=True, kw_only=True)
class Analysis(Result):
    kind = "analysis"
    system: str
    findings: tuple[Finding, ...]
    sought: tuple[Birth, ...] = ()
    """These kinds of limit were looked for."""
    omissions: tuple[Omission, ...] = ()
    lists_hopf_points: bool = False
    """This says whether an answer of `find hopf points` came before this summary."""
    is_forced: bool = False
    is_finished: bool = True
    """This is False if the statement was cut short."""
