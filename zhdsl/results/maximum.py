"""The answer of `maximize`, and the facts that only it states."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from zhdsl.results.base import Answer
from zhdsl.results.facts import Fact

if TYPE_CHECKING:
    from sympy import Basic, Expr


@dataclass(frozen=True, kw_only=True)
class GreatestCount:
    """Of all the orders up to `order`."""

    order: int
    reached: int
    bound: int
    sample: Mapping[str, Expr] | None
    """None if no function up to this order was seen not to vanish."""
    deciding_order: int | None
    """At the sample."""
    branch: str
    """The label of the branch on which the sample lies."""


@dataclass(frozen=True, kw_only=True)
class VanishingBranch:
    label: str
    """Such as `1.2`, for the second branch of the first."""
    vanishing_order: int
    """The functions up to this order vanish on it."""
    conditions: tuple[Basic, ...]
    """What it adds to the branch above it."""
    solved_for: tuple[str, ...]
    """Further parameters, which conditions too long to show determine."""
    bounds: Mapping[int, int]
    """On the count of each order that had to be bounded on it."""
    is_split: bool
    """Whether its own branches follow."""


@dataclass(frozen=True, kw_only=True)
class Maximum(Answer):
    kind = "maximum"
    orders: tuple[GreatestCount, ...]
    tree: tuple[VanishingBranch, ...]


@dataclass(frozen=True)
class MaximumOpen(Fact):
    is_too_large: bool
    """Whether some branch could not be followed."""
