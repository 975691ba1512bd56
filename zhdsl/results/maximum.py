"""The answer of `maximize`, and the facts that only it states."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from zhdsl.results.base import Answer
from zhdsl.results.facts import Fact, ZeroSet

if TYPE_CHECKING:
    from sympy import Basic, Expr


@dataclass(frozen=True, kw_only=True)
class GreatestCount:
    """The greatest number of cycles that any of the orders up to `order` gives."""

    order: int
    reached: int
    bound: int
    sample: Mapping[str, Expr] | None
    """Values at which `reached` was counted. It is None if no such values were found."""
    deciding_order: int | None
    """The order of the first function that does not vanish at the sample."""
    branch: str
    """The label of the branch on which the sample lies."""


@dataclass(frozen=True, kw_only=True)
class VanishingBranch:
    """A set of parameter values on which the first averaged functions vanish."""

    label: str
    """The label `1.2` names the second branch of the first. Special points of the assumptions are `S1`, `S2`, ..."""
    vanishing_order: int
    """The functions up to this order vanish on it."""
    conditions: tuple[Basic, ...]
    """The relations that hold on it, beyond those of the branch above it."""
    solved_for: tuple[str, ...]
    """Further parameters, which conditions too long to show determine."""
    bounds: Mapping[int, int]
    """For each order that had to be bounded on it, the most cycles that this order can give there."""
    is_split: bool
    """Whether its own branches follow."""


@dataclass(frozen=True, kw_only=True)
class Maximum(Answer):
    kind = "maximum"
    orders: tuple[GreatestCount, ...]
    tree: tuple[VanishingBranch, ...]


@dataclass(frozen=True, kw_only=True)
class MaximumByBranch(Maximum):
    """The same answer, to be shown with its branches."""


@dataclass(frozen=True)
class MaximumOpen(Fact):
    """At some order, the count that was reached is less than the bound."""

    is_too_large: bool
    """Whether some branch could not be followed."""
    functions: tuple[Expr, ...] = ()
    """Functions of the parameters, such as sin(a), that the bound treats as if they could take any value."""


@dataclass(frozen=True)
class ManifoldsLeftOut(Fact):
    """Cycles that a higher order finds on a curve or surface of zeros are not counted."""

    zeros: ZeroSet | None
    """One that nearly every member of the family has. If it is None, special members may have one."""
