"""The answers about a weak focus or a centre, and the facts that only they state."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from zhdsl.results.base import Question, Result
from zhdsl.results.facts import Fact

if TYPE_CHECKING:
    from sympy import Basic, Expr


# The proofs of a centre


@dataclass(frozen=True, kw_only=True)
class CentreProof(Fact):
    multiplier: Expr | None = None
    """The proof is about the field times this function, which has the same orbits."""
    subsystem: tuple[str, ...] = ()
    """The proof is about the equations of these two variables, which hold no others on `surface`."""
    surface: tuple[Basic, ...] = ()
    """These are the equations of the centre manifold, if the proof needs them."""


@dataclass(frozen=True)
class Hamiltonian(CentreProof):
    function: Expr | None
    """This is None if the divergence vanishes, but no closed form was found."""


@dataclass(frozen=True)
class Reversible(CentreProof):
    axes: Expr
    """The axes of symmetry are the lines on which this vanishes."""
    is_one_line: bool


@dataclass(frozen=True)
class Holomorphic(CentreProof):
    real: Expr
    imaginary: Expr
    """These are the parts of the complex variable."""


@dataclass(frozen=True)
class Composition(CentreProof):
    """This is Cherkas's condition for a Lienard equation."""

    variable: str
    inner: Expr


@dataclass(frozen=True)
class FirstIntegral(CentreProof):
    function: Expr


@dataclass(frozen=True)
class IntegratingFactor(CentreProof):
    function: Expr


@dataclass(frozen=True)
class LiouvillianFactor(CentreProof):
    gradient: tuple[Expr, ...]
    """This is the gradient of the logarithm of an integrating factor."""


# The other reasons for a type


@dataclass(frozen=True)
class Hyperbolic(Fact):
    eigenvalues: str


@dataclass(frozen=True)
class ZeroEigenvalue(Fact):
    eigenvalues: str


@dataclass(frozen=True)
class SignVaries(Fact):
    value: Expr


@dataclass(frozen=True)
class FirstQuantity(Fact):
    order: int
    value: Expr
    sign: int | None


@dataclass(frozen=True)
class QuantitiesVanish(Fact):
    count: int


# Remarks


@dataclass(frozen=True)
class AtEpsZero(Fact):
    pass


@dataclass(frozen=True)
class WherePairIsImaginary(Fact):
    conditions: tuple[Basic, ...]


@dataclass(frozen=True)
class OnCentreManifold(Fact):
    stability: str | None
    """This is the stability of the equilibrium in the whole space."""


@dataclass(frozen=True)
class SearchWasPartial(Fact):
    pass


# The reasons for a number of small cycles


@dataclass(frozen=True)
class IndependentQuantities(Fact):
    rank: int
    """This many quantities have independent linear parts. The real part of the pair counts as L_0."""
    order: int | None
    """This is the order of the weak focus, or None where no quantity was found that does not vanish."""
    proof: CentreProof | None = None


@dataclass(frozen=True)
class HighestOrder(Fact):
    order: int


@dataclass(frozen=True)
class GeneratedIdeal(Fact):
    orders: tuple[int, ...]
    """The quantities of these orders generate the ideal of all."""


@dataclass(frozen=True)
class CompleteFamily(Fact):
    """Among all planar systems with nonlinear terms of these degrees, this many quantities generate the ideal."""

    degrees: tuple[int, ...]
    count: int


@dataclass(frozen=True, kw_only=True)
class FocusResult(Result):
    question: Question = field(default=Question(), repr=False)
    point: tuple[Expr, ...] = ()
    """This is the equilibrium."""
    for_small_eps: bool = False
    """This is true if eps has no value, and the answer holds for all that are small and positive."""
    provided: tuple[Basic, ...] = ()
    """The answer holds under these conditions on the free parameters, beyond the assumptions."""
    facts: tuple[Fact, ...] = field(default=(), repr=False)
    remarks: tuple[str, ...] = ()
    """These are the facts, in words."""


@dataclass(frozen=True, kw_only=True)
class Equilibrium(FocusResult):
    kind = "equilibrium"
    type: str
    order: int | None = None
    """This is the order of a weak focus."""
    lyapunov: Expr | None = None
    """This is the first Lyapunov quantity that does not vanish."""
    vanishing: int | None = None
    """If the type is undecided, this many quantities were found to vanish."""
    grounds: tuple[Fact, ...] = field(default=(), repr=False)
    reason: str = ""
    """These are the grounds, in words."""


@dataclass(frozen=True, kw_only=True)
class CentreComponent:
    conditions: tuple[Basic, ...]
    status: str
    """This is `proved` or `candidate`."""
    grounds: tuple[Fact, ...] = field(default=(), repr=False)
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class Centres(FocusResult):
    kind = "centres"
    components: tuple[CentreComponent, ...]


@dataclass(frozen=True, kw_only=True)
class NestedCycles:
    """At these values there is a periodic orbit between each two neighbouring radii, by Poincare and Bendixson."""

    values: Mapping[str, Expr]
    radii: tuple[float, ...]
    stabilities: tuple[str, ...]
    """Each ring is `stable` if orbits enter it on both sides, and `repelling` if they leave. The inmost is first."""


@dataclass(frozen=True, kw_only=True)
class Cyclicity(FocusResult):
    kind = "cyclicity"
    reached: int
    bound: int | None
    conditions: tuple[Basic, ...] = ()
    """The cycles are born from a general member of the family among those that meet these conditions."""
    is_near_eps_zero: bool = False
    """This is true if the system has eps, so that the answer is about the members near eps = 0."""
    sample: NestedCycles | None = None
    grounds: tuple[Fact, ...] = field(default=(), repr=False)
    reason: str = ""
