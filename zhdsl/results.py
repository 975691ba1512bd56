"""What statements answer. Every front end renders these frozen values; expressions are SymPy objects."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    from fractions import Fraction

    from sympy import Basic, Expr, Symbol

    from zhdsl.facts import Fact

    Condition = tuple[tuple[Basic, ...], ...]


@dataclass(frozen=True, kw_only=True)
class Result:
    kind: ClassVar[str]
    line: int = 0
    """Where its statement starts."""

    # The formats are imported on first use, since they are built on these classes.

    def __str__(self) -> str:
        from zhdsl.render.text import render_text

        return render_text(self)

    def _repr_markdown_(self) -> str:
        from zhdsl.render.markdown import render_markdown

        return render_markdown(self)

    def _repr_latex_(self) -> str:
        from zhdsl.render.latex import notebook_latex

        return notebook_latex(self)


@dataclass(frozen=True, kw_only=True)
class Note(Result):
    kind = "note"
    message: str
    path: str | None = None
    """The file that the statement wrote, if any."""
    backup: str | None = None
    """Where the older content of that file was kept, if it was."""
    facts: tuple[Fact, ...] = field(default=(), repr=False)


def as_sympy(content: Any) -> Any:
    if isinstance(content, list | tuple):
        return [as_sympy(item) for item in content]
    from zhdsl.algebra.arithmetic.conversion import to_sympy
    from zhdsl.algebra.arithmetic.fraction import Frac

    return to_sympy(content) if isinstance(content, Frac) else content


@dataclass(frozen=True, kw_only=True)
class Value(Result):
    kind = "value"
    content: Any = field(repr=False)
    """The value in whatever form the interpreter holds it."""
    labels: tuple[str, ...] = ()
    """The name of each component."""
    caption: str = ""
    facts: tuple[Fact, ...] = field(default=(), repr=False)
    remarks: tuple[str, ...] = ()

    symbols: Mapping[Symbol, Symbol] = field(default_factory=dict, compare=False)
    """The caller's own symbols, by the plain ones that stand for them in `content`."""

    @cached_property
    def value(self) -> Any:
        """An expression, or a list of them."""
        from zhdsl.own_symbols import with_symbols

        return with_symbols(as_sympy(self.content), self.symbols)

    def __repr__(self) -> str:
        return f"Value(line={self.line}, value={self.value!r})"


@dataclass(frozen=True, kw_only=True)
class Question:
    """What was asked, and under which hypotheses."""

    system: str = ""
    title: str = ""
    """The name of the system as it was typed."""
    stability: str | None = None
    where: Basic | None = None
    values: Mapping[str, Expr] = field(default_factory=dict)
    assumptions: tuple[Basic, ...] = ()
    scale: tuple[Expr, ...] = ()
    declared_order: int = 1
    positive: tuple[str, ...] = ("R",)
    """A zero counts only where these unknowns are positive."""
    period: Expr | None = None
    """Of the solutions, if the system is forced."""


@dataclass(frozen=True, kw_only=True)
class Answer(Result):
    order: int
    """The order of the averaged function that decides."""
    question: Question = field(default=Question(), repr=False)
    provided: tuple[Basic, ...] = ()
    """The conditions on the free parameters under which the answer holds."""
    provisos: tuple[Basic, ...] = field(default=(), repr=False)
    """Those of `provided` that the user did not assume."""
    border: tuple[Expr, ...] = ()
    """The answer claims nothing where one of these polynomials in the free parameters vanishes."""
    facts: tuple[Fact, ...] = field(default=(), repr=False)
    remarks: tuple[str, ...] = ()
    """The facts, in words."""


@dataclass(frozen=True, kw_only=True)
class Count(Answer):
    kind = "count"
    count: int
    degenerate: bool
    """Whether there are also real zeros that are not simple, on which the method is silent."""
    undecided: int = 0
    """If a kind of cycle was asked for: how many more there are, whose stability is undecided."""


@dataclass(frozen=True, kw_only=True)
class Case:
    count: int
    condition: Condition
    """An OR of ANDs, in the user's parameters."""
    brief: Condition = field(repr=False)
    """The same, in the names of the classification's `definitions`."""
    sample: Mapping[str, Expr] | None


@dataclass(frozen=True, kw_only=True)
class Classification(Answer):
    kind = "classification"
    cases: tuple[Case, ...]
    undecided: tuple[Case, ...] = ()
    """If a kind of cycle was asked for: where there are more, whose stability is undecided, and how many."""
    stability_order: int | None = None
    """The highest order that stability took, if that is above `order`."""
    brief_border: tuple[Expr, ...] = field(default=(), repr=False)
    definitions: Mapping[Symbol, Expr] = field(default_factory=dict)
    parameters: tuple[str, ...] = ()
    """Those that the answer depends on."""
    sampled: tuple[str, ...] = field(default=(), repr=False)
    """Those that a sample must show: `parameters`, and others that the assumptions tie to them in several ways."""
    asked: int | None = None
    """The count of `conditions for`."""
    comparison: str = "="
    """How the counts of the cases compare with `asked`: `=`, `>=` or `<=`."""


@dataclass(frozen=True, kw_only=True)
class Samples(Answer):
    kind = "samples"
    count: int
    samples: tuple[Mapping[str, Expr], ...]
    comparison: str = "="
    """`>=` or `<=` if there is no sample, and at least or at most `count` were asked for."""
    undecided: int = 0
    """If a kind of cycle was asked for: how many more there may be, whose stability is undecided."""


@dataclass(frozen=True, kw_only=True)
class Bound(Answer):
    kind = "bound"
    bound: int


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


@dataclass(frozen=True, kw_only=True)
class Cycle:
    zero: Mapping[str, Any]
    """Floats; or, where parameters are free, closed forms."""
    stability: str
    exact: Mapping[str, Expr] | None = None
    enclosure: Mapping[str, tuple[Fraction, Fraction]] | None = None
    eigenvalues: tuple[complex, ...] = ()
    """Of the Jacobian of the deciding function."""
    exists_if: tuple[Basic, ...] = ()
    stable_if: tuple[Basic, ...] = ()
    undecided_if: tuple[Basic, ...] = ()
    """Where the stability is undecided, if it is so for some values and not for others."""


@dataclass(frozen=True, kw_only=True)
class Cycles(Answer):
    kind = "cycles"
    cycles: tuple[Cycle, ...]
    degenerate: bool = False
    undecided: int = 0
    """If a kind of cycle was asked for: how many more there may be, whose stability is undecided."""


@dataclass(frozen=True, kw_only=True)
class OrbitPiece:
    start: Expr
    end: Expr
    orbit: Mapping[str, Sequence[Expr]]


@dataclass(frozen=True, kw_only=True)
class OrbitSeries:
    zero: Mapping[str, Expr]
    orbit: Mapping[str, Sequence[Expr]]
    """For each variable, the coefficients of eps^0, eps^1, ..., as functions of theta; of t, if it is forced."""
    period: Sequence[Expr]
    exists_if: tuple[Basic, ...] = ()
    pieces: tuple[OrbitPiece, ...] = ()
    """If the field switches: the orbit between each two switches. `orbit` joins them with `heaviside`."""


@dataclass(frozen=True, kw_only=True)
class Expansion(Answer):
    kind = "expansion"
    cycles: tuple[OrbitSeries, ...]
    root: int = 1
    """The series are in powers of eps^(1/root)."""
    undecided: int = 0
    """If a kind of cycle was asked for: how many more there may be, whose stability is undecided."""


@dataclass(frozen=True, kw_only=True)
class Orbit:
    status: str
    """`confirmed` or `not found`."""
    zero: Mapping[str, float]
    predicted_stability: str
    point: tuple[float, ...] = ()
    period: float | None = None
    multipliers: tuple[complex, ...] = ()
    residual: float | None = None
    distance: float | None = None
    """Between `point` and the point that the series predicts."""
    stability: str = "undecided"
    """By the multipliers."""
    agrees: bool = True
    """False when the multipliers contradict the predicted stability."""
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class Verification(Answer):
    kind = "verification"
    variables: tuple[str, ...]
    cycles: tuple[Orbit, ...]


@dataclass(frozen=True, kw_only=True)
class ProvedCycle:
    status: str
    """`proved` or `not proved`."""
    zero: Mapping[str, float]
    reason: str = ""
    eps: tuple[Expr, Expr] | None = None
    """The one value twice; or 0 and eps0, for every eps in (0, eps0]."""
    box: Mapping[str, tuple[Expr, ...]] | None = None
    """On the section. No other periodic orbit of one turn passes through it."""
    enclosure: Mapping[str, tuple[Fraction, Fraction]] | None = None
    """Of the point at which the orbit crosses the section."""
    period: tuple[Fraction, Fraction] | None = None
    stability: str = "undecided"


@dataclass(frozen=True, kw_only=True)
class Proof(Answer):
    kind = "proof"
    cycles: tuple[ProvedCycle, ...]


@dataclass(frozen=True, kw_only=True)
class Torus:
    zero: Mapping[str, Expr]
    """The cycle that sheds it, at eps = 0."""
    critical: tuple[Expr, ...]
    """The coefficients of eps^0, eps^1, ... of the parameter's critical value."""
    exists_if: tuple[Basic, ...] = ()
    stability: str = "undecided"
    stability_if: Mapping[str, tuple[Basic, ...]] = field(default_factory=dict)
    """If it depends on the parameters: when it is stable, and when repelling. Otherwise it is a saddle."""
    side: str | None = None
    """`above` or `below` the critical value."""
    side_if: Mapping[str, tuple[Basic, ...]] = field(default_factory=dict)
    lyapunov: Expr | None = None
    """The first term of l in r' = alpha r + l r^3, for the amplitude r of `amplitude_of`, with theta as time."""
    lyapunov_order: int | None = None
    speed: Expr | None = None
    """The first term of the derivative of alpha by the parameter."""
    speed_order: int | None = None
    amplitude_of: Expr | None = None


@dataclass(frozen=True, kw_only=True)
class Tori(Answer):
    kind = "tori"
    parameter: str
    tori: tuple[Torus, ...]
    root: int = 1
    """The series are in powers of eps^(1/root)."""
    is_complete: bool = True
    """False if the declared order leaves open whether there are more."""


@dataclass(frozen=True, kw_only=True)
class NumericalTorus:
    status: str
    """`confirmed` or `not found`."""
    zero: Mapping[str, float]
    """The cycle around which it was sought."""
    reason: str = ""
    size: Mapping[str, float] = field(default_factory=dict)
    """Half the width of its curve on the section, in each variable."""
    rotation_number: float | None = None
    """The turns around the curve in one return."""
    residual: float | None = None
    stability: str = "undecided"


@dataclass(frozen=True, kw_only=True)
class TorusVerification(Answer):
    kind = "torus_verification"
    tori: tuple[NumericalTorus, ...]
    suggestion: Mapping[str, Expr] | None = None
    """If there is no torus here, a nearby value of one parameter at which one was found."""


@dataclass(frozen=True, kw_only=True)
class Branches(Result):
    kind = "branches"
    order: int
    branches: tuple[tuple[Basic, ...], ...]


@dataclass(frozen=True, kw_only=True)
class PointFamily:
    parameters: tuple[Symbol, ...]
    """New names that `perturbation` does not bring in."""
    perturbation: Mapping[str, Expr]
    equilibrium: tuple[Expr, ...]
    assumptions: tuple[Basic, ...]
    frequency_squared: Expr
    nilpotent: bool
    hopf: bool = False
    """Whether there is no zero eigenvalue, which makes it a plain Hopf point."""
    forgets: bool = False
    """Whether its `assumptions` take the place of those that it was found under."""


@dataclass(frozen=True, kw_only=True)
class Points(Result):
    kind = "points"
    families: tuple[PointFamily, ...]
    equilibrium: tuple[Expr, ...] | None = None
    """The declared one, to which the search kept."""
    assumptions: tuple[Basic, ...] = ()
    """Those that the search kept to, with the given values."""
