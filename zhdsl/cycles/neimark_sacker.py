"""Where a cycle sheds an invariant torus.

The return map is the flow of the drift over one period, to every order. So a Neimark-Sacker bifurcation of a cycle is a
Hopf bifurcation of the drift (Cândido and Novaes, arXiv:1810.02992). Along a branch of cycles, two exponents sum to
zero where the last Hurwitz minor but one vanishes. That minor is a series in eps; its first term that does not vanish
on the branch gives the critical value at eps = 0, and the later ones correct it.

>>> import sympy as sp
>>> from zhdsl.averaging.classes import return_map_of
>>> from zhdsl.averaging.model import Model
>>> x, y, z, mu, eps = sp.symbols("x y z mu eps")
>>> field = (-y + eps * x * z, x + eps * y * z, eps * (1 + mu * z - z**3 - x**2 - y**2))
>>> analysis = Analysis(return_map_of(Model("s", ("x", "y", "z"), field, scale=(0,)), Domain()), highest=1)
>>> (point,) = critical_points(analysis, "mu").points
>>> found = unfold(analysis, point, highest=1)
>>> found.critical, found.speed, found.lyapunov
([0], Term(power=0, coefficient=1/2), Term(power=0, coefficient=-3/16))
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial

from zhdsl.algebra.arithmetic import matrices, series
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.hurwitz import RootLocation, hurwitz_minors, location_by_minors, mirrored, together
from zhdsl.algebra.arithmetic.laurent import Imprecise, Laurent
from zhdsl.algebra.arithmetic.matrices import Matrix
from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.algebra.arithmetic.signs import TRUE, Sign
from zhdsl.algebra.classification.branches import SolutionBranch, solution_branches
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.classification.real_forms import real_forms
from zhdsl.algebra.solving.decomposition import decompose
from zhdsl.cycles.analysis import Analysis
from zhdsl.cycles.continuation import evaluate, moving_zero
from zhdsl.cycles.equations import BifurcationEquations
from zhdsl.cycles.lyapunov import HopfPoint
from zhdsl.cycles.reduction import equations_of
from zhdsl.cycles.selection import counting_problems
from zhdsl.cycles.unexamined import may_have_point


@dataclass(frozen=True, eq=False)
class CriticalPoint:
    bifurcation: BifurcationEquations
    parameter: str
    power: int
    """This is the power of eps in the first term of the minor that does not vanish on the branch."""
    domain: Domain
    """The point is real and in the region on this domain, which has solved for the invariants and the parameter."""
    conditions: tuple[Sign, ...]
    """These are the conditions on the other parameters that cut out the domain."""


@dataclass
class CriticalPoints:
    points: list[CriticalPoint] = field(default_factory=list)
    assumed: list[Poly] = field(default_factory=list)
    """These polynomials in the other parameters were taken to be non-zero."""
    has_cycles: bool = False
    is_neutral: bool = False
    """This says whether on some branch two exponents sum to zero through the declared order, and may be imaginary."""


@dataclass(frozen=True)
class Term:
    """This is the first term of a series in eps that does not vanish."""

    power: int
    coefficient: Frac


@dataclass(frozen=True)
class Unfolding:
    """This holds what is known of one critical point. A quantity that the orders used do not determine is None.

    Rates are those of the drift, divided by eps^(deciding order) and multiplied by the analysis's `time_direction`. So
    they have the signs that they have in real time.
    """

    critical: list[Frac]
    """These are the coefficients of eps^0, eps^1, ... of the parameter's critical value."""
    is_transversal: bool = True
    square: Term | None = None
    """This is the square of the pair's frequency. If it is negative, the two exponents are real."""
    speed: Term | None = None
    """This is the derivative of the pair's real part by the parameter."""
    lyapunov: Term | None = None
    coordinate: int = 0
    """This is the invariant whose amplitude `lyapunov` is for."""
    others: RootLocation | None = None
    """This says where the other exponents within the centre manifold lie, if none of them is imaginary."""


def _timed_field(analysis: Analysis, depth: int) -> list[Frac]:
    return [rate * analysis.time_direction for rate in analysis.field(depth)]


def _characteristic(analysis: Analysis, bifurcation: BifurcationEquations, depth: int) -> list[Frac]:
    """Returns the characteristic polynomial of a cycle's exponents through eps^depth, in terms of its zero."""
    section = analysis.section
    state = moving_zero(bifurcation, section.fold, depth)
    slopes = section.jacobian(_timed_field(analysis, depth), analysis.unknowns)
    jacobian = [evaluate(section, row, state, section.fold, depth + 1) for row in slopes]
    return [section.fold(series.truncate(c, depth + 1)) for c in matrices.characteristic(jacobian)]


def critical_points(analysis: Analysis, parameter: str) -> CriticalPoints:
    """Returns the simple zeros and the values of the parameter at which two exponents sum to zero, at eps = 0."""
    found = CriticalPoints()
    domain = analysis.domain
    for bifurcation, problem in zip(analysis.bifurcations, counting_problems(analysis, TRUE, None), strict=True):
        characteristic = cache(partial(_characteristic, analysis, bifurcation))
        branches, assumed = solution_branches([problem], domain)
        found.assumed += [poly for poly in assumed if parameter not in poly.variables]
        for branch in branches:
            on_branch = [Sign(Frac(poly), "=") for poly in equations_of(branch.component, analysis.unknowns)]
            if not may_have_point(analysis, on_branch):
                continue
            found.has_cycles = True
            # The first term of the minor that does not vanish all along the branch decides.
            for depth in range(analysis.highest - bifurcation.order + 1):
                minor = analysis.section.fold(series.coefficient(hurwitz_minors(characteristic(depth))[-2], depth))
                if branch.component.reduce(minor):
                    _add_points(
                        found, analysis, CriticalPoint(bifurcation, parameter, depth, domain, ()), branch, minor
                    )
                    break
            else:
                # In the plane the product of the two exponents says whether they are imaginary.
                imaginary = [Sign(characteristic(0)[-1], ">=")] if len(analysis.unknowns) == 2 else []
                found.is_neutral |= may_have_point(analysis, [*on_branch, *imaginary])
    return found


def _add_points(
    found: CriticalPoints, analysis: Analysis, sought: CriticalPoint, branch: SolutionBranch, minor: Frac
) -> None:
    """Adds the real points of the branch at which `minor` vanishes, in closed form."""
    bifurcation, domain = sought.bifurcation, analysis.domain
    unknowns = [*analysis.unknowns, sought.parameter]
    equations = [*bifurcation.equations, *equations_of(branch.component, analysis.unknowns), minor.num]
    nonzero = [*bifurcation.nonzero, bifurcation.determinant.num, minor.den]
    solved = decompose(equations, unknowns, domain.triangular, nonzero)
    found.assumed += solved.assumed
    for component in solved.branches:
        if not component.bound.issuperset(unknowns):
            # The branch was a union, and the minor vanishes all along one part of it.
            on_part = [Sign(Frac(poly), "=") for poly in equations_of(component, unknowns)]
            found.is_neutral |= may_have_point(analysis, on_part)
            continue
        for values, real, real_if in real_forms(component, unknowns, Domain(domain.branch)):
            with suppress(ZeroDivisionError):
                earlier = {name: real.reduce(value.substitute(values)) for name, value in domain.solved.items()}
                whole = real.with_values(earlier | values)
                conditions = [*domain.conditions, *analysis.section.region]
                if inside := whole.restricted(conditions):
                    stated = (*real_if, *(Sign(whole.reduce(c.value), c.operator) for c in conditions))
                    is_new = all(not _is_same(inside, other.domain, unknowns) for other in found.points)
                    if is_new:
                        found.points.append(replace(sought, domain=inside, conditions=stated))


def _is_same(first: Domain, second: Domain, names: Sequence[str]) -> bool:
    return all(first.solved[name] == second.solved[name] for name in names)


def unfold(analysis: Analysis, point: CriticalPoint, highest: int) -> Unfolding:
    """Returns the critical value's series and the quantities of the Hopf bifurcation, using orders up to `highest`.

    The parameter is written p0 + u1 eps + u2 eps^2 + ... The minor determines the first of the u's. A term that holds
    one of the others is not known, and the work stops at the first quantity that has no known term.
    """
    section, bifurcation = analysis.section, point.bifurcation
    depth = highest - bifurcation.order
    steps = [f"_u{k}" for k in range(1, depth + 2)]

    def reduce(value: Frac) -> Frac:
        return point.domain.reduce(section.fold(value))

    def derivatives(times: int, state: dict[str, Frac], length: int) -> list[dict[tuple[int, ...], Frac]]:
        found = []
        for rate in _timed_field(analysis, depth):
            partials: dict[tuple[int, ...], Frac] = {(): rate}
            for _ in range(times):
                rows = zip(partials, section.jacobian(list(partials.values()), analysis.unknowns), strict=True)
                partials = {(*by, i): d for by, row in rows for i, d in enumerate(row) if d and i >= max(by, default=0)}
            found.append(
                dict(zip(partials, evaluate(section, list(partials.values()), state, reduce, length), strict=True))
            )
        return found

    def jacobian(state: dict[str, Frac], length: int) -> Matrix:
        places = range(len(analysis.unknowns))
        return [[row.get((i,), Frac.of(0)) for i in places] for row in derivatives(1, state, length)]

    # Step 1: follow the cycle as eps and the parameter move.
    # The last power is wrong in itself, since its order is not used, but right in how it depends on the parameter.
    moving = series.from_coefficients([point.domain.solved[point.parameter], *map(Frac.variable, steps)])
    state = moving_zero(bifurcation, reduce, depth, {point.parameter: moving}, further=1)
    characteristic = [
        reduce(series.truncate(c, depth + 2)) for c in matrices.characteristic(jacobian(state, depth + 2))
    ]
    # Step 2: each further term of the minor is linear in one more u, always with the same slope.
    minor = reduce(series.truncate(hurwitz_minors(characteristic)[-2], depth + 2))
    slope = series.coefficient(minor, point.power + 1).derivative(steps[0])
    known: dict[str, Frac] = {}
    for k, step in enumerate(steps[: depth - point.power] if slope else [], 1):
        residual = series.coefficient(minor, point.power + k).substitute(known | {step: Frac.of(0)})
        known[step] = reduce(-residual / slope)
    found = Unfolding([point.domain.solved[point.parameter], *known.values()], is_transversal=bool(slope))

    def laurent(value: Frac) -> Laurent:
        return Laurent.of(value.substitute(known), depth + 1, reduce)

    def term(value: Laurent) -> Term:
        if not value.leading.variables.isdisjoint(steps):
            raise Imprecise
        return Term(value.valuation, value.leading)

    with suppress(Imprecise):
        # Step 3: the frequency of the pair, which may turn out to be real.
        hopf = HopfPoint(matrices.mapped(laurent, jacobian(state, depth + 1)))
        found = replace(found, square=term(hopf.square))
        if not slope or point.domain.plain_sign(hopf.square.leading.num * hopf.square.leading.den) == -1:
            return found
        # Step 4: the speed of the crossing. The derivative by u1 is eps times that by the parameter.
        rates = [laurent(series.shift(c.derivative(steps[0]), -1)) for c in characteristic]
        found = replace(found, speed=term(hopf.speed(rates)))
        # Step 5: the first Lyapunov coefficient.
        fixed = {name: value.substitute(known) for name, value in state.items()}
        second, third = (
            [{by: laurent(d) for by, d in row.items()} for row in derivatives(n, fixed, depth + 1)] for n in (2, 3)
        )
        lyapunov, coordinate = hopf.lyapunov(second, third)
        found = replace(found, lyapunov=term(lyapunov), coordinate=coordinate)
        # Step 6: the signs of the other exponents, by the criterion of Routh and Hurwitz.
        if len(others := hopf.others) == 1:
            return replace(found, others=together([]))
        left, right = ([term(m).coefficient for m in hurwitz_minors(c)] for c in (others, mirrored(others)))
        found = replace(found, others=location_by_minors(left, right))
    return found
