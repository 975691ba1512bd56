"""The answers of `find cycles` and `continue cycles`. They rest on floating point, and not on averaging."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from zhdsl.results.base import Answer
from zhdsl.results.facts import Fact


@dataclass(frozen=True, kw_only=True)
class NumericalAnswer(Answer):
    order: None = None  # type: ignore[assignment]
    variables: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class FoundOrbit:
    """It has the fields of an `Orbit`, with None for what averaging would predict."""

    status: str = "confirmed"
    zero: None = None
    predicted_stability: None = None
    point: tuple[float, ...]
    period: float
    multipliers: tuple[complex, ...]
    residual: float
    distance: None = None
    stability: str
    agrees: None = None
    reason: str = ""
    ranges: Mapping[str, tuple[float, float]]
    """These are the least and the greatest value of each variable along the orbit, to about five digits."""
    forcing_periods: int | None = None
    """The period is this many periods of the forcing."""


@dataclass(frozen=True, kw_only=True)
class FoundCycles(NumericalAnswer):
    kind = "verification"
    cycles: tuple[FoundOrbit, ...]


@dataclass(frozen=True, kw_only=True)
class BranchOrbit:
    value: float
    period: float
    point: tuple[float, ...]
    least: tuple[float, ...]
    greatest: tuple[float, ...]
    """These are the extremes of each variable along the orbit."""
    multipliers: tuple[complex, ...]
    """Those far inside the unit circle are rough."""
    stability: str


@dataclass(frozen=True, kw_only=True)
class BranchStretch:
    start: float
    end: float
    stability: str


@dataclass(frozen=True, kw_only=True)
class CycleBranch:
    start: str
    end: str
    """Each end is `range`, `closed`, or the type of the event there."""
    stretches: tuple[BranchStretch, ...]
    """These are the parts between the events, in their order along the branch."""
    orbits: tuple[BranchOrbit, ...]


@dataclass(frozen=True, kw_only=True)
class BranchEvent:
    type: str
    """It is `hopf`, `fold`, `period doubling`, `torus`, `branch point`, `homoclinic` or `lost`."""
    value: float
    period: float
    point: tuple[float, ...]
    branches: tuple[int, ...]
    """These are the numbers of the branches on which it lies, counted from 1."""
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class Continuation(NumericalAnswer):
    kind = "continuation"
    parameter: str
    range: tuple[float, float]
    branches: tuple[CycleBranch, ...]
    events: tuple[BranchEvent, ...]


@dataclass(frozen=True)
class SearchedFrom(Fact):
    starts: int
    reach: float
    """No coordinate of a start is larger than this."""
    equilibria: int
    rays: int
    ray_length: float


@dataclass(frozen=True)
class NoRoomForCycles(Fact):
    """An autonomous equation for one variable has only monotone solutions."""


@dataclass(frozen=True)
class OtherKindsFound(Fact):
    count: int


@dataclass(frozen=True)
class OrbitNotShown(Fact):
    period: float
    reason: str


@dataclass(frozen=True)
class TooManyOrbits(Fact):
    shown: int


@dataclass(frozen=True)
class NeutralOrbits(Fact):
    parameter: str = ""
    values: tuple[float, ...] = ()


@dataclass(frozen=True)
class SolutionsWander(Fact):
    pass


@dataclass(frozen=True)
class SolutionsEscape(Fact):
    count: int


@dataclass(frozen=True)
class SolutionsSlide(Fact):
    pass


@dataclass(frozen=True)
class IndicesDisagree(Fact):
    total: int


@dataclass(frozen=True)
class AnglesIdentified(Fact):
    angles: tuple[str, ...]


@dataclass(frozen=True)
class FollowedFrom(Fact):
    parameter: str
    values: tuple[float, ...]
    has_equilibria: bool


@dataclass(frozen=True)
class BranchesLeftOut(Fact):
    pass
