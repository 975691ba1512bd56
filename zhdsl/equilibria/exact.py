"""The Hopf points of an algebraic field, exactly and with the other parameters free.

The unknowns are the equilibrium, the parameter that varies, and w = omega^2. The equations say that the field vanishes,
and that x^2 + w divides the characteristic polynomial. A solution with w > 0 has an imaginary pair. One with w < 0 is a
neutral saddle, and one with w = 0 has a double zero eigenvalue.

>>> x, y, a, b = sp.symbols("x y a b")
>>> brusselator = Model("s", ("x", "y"), (a - (b + 1) * x + x**2 * y, b * x - x**2 * y))
>>> (branch,) = hopf_branches(brusselator, "b").branches
>>> branch.equilibrium, branch.critical, branch.square
((a, (a^2 + 1)/(a)), a^2 + 1, a^2)
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from math import inf, prod
from typing import Any

import sympy as sp

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.auxiliary import PI, auxiliaries, symbols_inside, transcendental_numbers
from zhdsl.algebra.arithmetic.conversion import from_sympy
from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Reduce
from zhdsl.algebra.arithmetic.polynomial import ZERO, Poly, distinct_factors, variables_of
from zhdsl.algebra.arithmetic.signs import TRUE, All, Formula, Sign, atoms, clauses, holds
from zhdsl.algebra.arithmetic.triangular import TriangularSet
from zhdsl.algebra.classification.domain import EVERYTHING, Domain
from zhdsl.algebra.classification.real_forms import NoClosedForm, real_forms
from zhdsl.algebra.solving.decomposition import Branch, Chain, decompose
from zhdsl.averaging.model import Model
from zhdsl.equilibria.border import hides_nothing
from zhdsl.equilibria.chains import ChainRoot, chain_roots
from zhdsl.equilibria.field import Field, substituted
from zhdsl.equilibria.normal_form import NormalForm, jacobian_at, normal_form, partials_at
from zhdsl.equilibria.setting import Setting
from zhdsl.results.hopf import Degeneracy
from zhdsl.runtime import progress

SQUARE = "_w"
# A step of the elimination on equations of this size takes up to about a second, and the next is several times larger.
MOST_BITS = 500_000
# Arithmetic in a field of higher degree is slow, and its results are of no use to a reader.
MOST_DEGREE = 12
# Past this many terms a value is slow to compute with, and its sign could not be classified.
_MOST_TERMS = 1500
# Clearing roots from a denominator multiplies its degree by theirs, which pays only up to this.
_CLEARED_DEGREE = 4
# Roots that could be cleared are left only if no value then has more terms than this.
_FEW_TERMS = 200


class NotAlgebraic(Exception):
    """An unknown stands inside a function such as exp, or the solutions have no exact form."""

    def __init__(self, expression: sp.Expr) -> None:
        self.expression = expression


@dataclass(frozen=True, eq=False)
class HopfBranch:
    """This is one real equilibrium and critical value, as functions of the other parameters."""

    field: Field
    equilibrium: tuple[Frac, ...]
    critical: Frac
    square: Frac
    """This is the square of the frequency."""
    domain: Domain
    """These are the values of the other parameters at which the point exists. All values are reduced on it."""
    conditions: tuple[Sign, ...]
    """These inequalities cut `domain` out of the one that was searched."""
    alternatives: tuple[tuple[Sign, ...], ...]
    """If this is not empty, the point is selected only where all conditions of one of these hold."""
    equations: tuple[Poly, ...]
    """If some unknowns have no closed form, they stand for themselves, and are real roots of these polynomials."""
    poles: tuple[Poly, ...]
    """The formulas fail, or the field is not smooth at the point, where one of these vanishes."""
    _normal_form: Callable[[], NormalForm]

    @cached_property
    def normal_form(self) -> NormalForm:
        return self._normal_form()


@dataclass
class HopfBranches:
    domain: Domain
    """This is the domain of the other parameters that was searched."""
    branches: list[HopfBranch] = field(default_factory=list)
    neutral: list[HopfBranch] = field(default_factory=list)
    """At these the square is not positive: two real eigenvalues sum to zero."""
    roots: list[ChainRoot] = field(default_factory=list)
    neutral_roots: list[ChainRoot] = field(default_factory=list)
    """These are further points of the two kinds, whose exact forms would be too large. No parameter is free in them."""
    border: list[Poly] = field(default_factory=list)
    """Where one of these polynomials in the other parameters vanishes, there may be other Hopf points."""
    has_lasting_pair: bool = False
    """This is true if a pair stays imaginary along a curve of equilibria, none of which has a zero eigenvalue."""
    has_singular_curve: bool = False
    """This is true if there is a curve of equilibria with an imaginary pair and a zero eigenvalue."""


def hopf_branches(model: Model, parameter: str, domain: Domain = EVERYTHING, where: Formula = TRUE) -> HopfBranches:
    """Return the Hopf points in `parameter` on the domain, at the model's equilibrium if it has one.

    Raises NotAlgebraic or TooLarge if they cannot be found exactly.
    """
    return exact_hopf_points(Setting.of(Field.of(model, parameter), domain, where, model.equilibrium))


def exact_hopf_points(setting: Setting) -> HopfBranches:
    """Do as `hopf_branches` does, in a setting that is prepared already."""
    progress.report("solving for the Hopf points")
    return _Search(setting).run()


class _Search:
    def __init__(self, setting: Setting) -> None:
        self.setting, self.field = setting, setting.field
        self.pinned = dict(zip(self.field.variables, setting.equilibrium or (), strict=False))
        sides = [self._convert(side) for side in self.field.sides]
        linear = jacobian_at(partials_at(self.field, 1, self._convert), Frac.of(0))
        places = [Frac.variable(name) - from_sympy(entry) for name, entry in self.pinned.items()]
        # The higher derivatives bring in no new radical, but at a pinned equilibrium they may bring in a constant.
        higher = [
            value
            for order in ((2, 3) if self.pinned else ())
            for row in partials_at(self.field, order, self._convert, by_parameter=True)
            for value in row.values()
        ]
        values = [*sides, *places, *(entry for row in linear for entry in row), *higher]
        names = _with_inner(variables_of([*values, *setting.conditions, *setting.selecting]))
        self.radicals = sorted(n for n in auxiliaries(names) if not symbols_inside([n]).isdisjoint(self.field.unknowns))
        for name in self.radicals:
            if name.relation is None:
                raise NotAlgebraic(name.expression)
        self.domain = setting.domain.adjoin(names.difference(self.radicals))
        self.found = HopfBranches(self.domain)
        self.listed: list[Branch] = []
        self.doubtful: list[Poly] = []
        """These polynomials join the border, unless there is no further Hopf point where they vanish."""
        self.unknowns = [SQUARE, *self.radicals, *reversed(self.field.variables), self.field.parameter]
        bounded = _bounded(self.domain.reduce, _MOST_TERMS)
        entries = matrices.mapped(lambda entry: _Element(entry, bounded), linear)
        self.characteristic = [coefficient.value for coefficient in matrices.characteristic(entries)]
        relations = [Frac(name.relation) for name in self.radicals if name.relation]
        vanishing = [*sides, *places, *relations, *pair_equations(self.characteristic, Frac.variable(SQUARE))]
        self.equations = [self.domain.reduce(value).num for value in vanishing]
        self.poles = distinct_factors(self.domain.reduce(Frac(value.den)).num for value in values)
        self.conditions = [*setting.conditions, *(c for name in self.radicals for c in name.conditions)]

    def _convert(self, expression: sp.Expr) -> Frac:
        return from_sympy(substituted(expression, self.pinned))

    def run(self) -> HopfBranches:
        self._solve(self.equations)
        conditions = [Sign(Frac.variable(SQUARE), ">"), *self.conditions, *self.domain.conditions]
        border = distinct_factors(self.found.border)
        for edge in distinct_factors(self.doubtful):
            is_new = edge not in border and not self.domain.evidently_nonzero(edge)
            if is_new and not hides_nothing(edge, self.equations, self.unknowns, self.poles, conditions, self.listed):
                border.append(edge)
        self.found.border = distinct_factors(map(self.domain.triangular.norm_of_radicals, border))
        return self.found

    def _solve(self, equations: list[Poly]) -> None:
        base = self.domain.triangular
        solutions = decompose(equations, self.unknowns, base, self.poles, (), MOST_BITS, MOST_DEGREE)
        for chain in solutions.chains:
            self._add_chain(chain)
        self.doubtful += solutions.assumed
        for branch in solutions.branches:
            if branch.bound.issuperset(self.unknowns):
                self._add_points(branch)
            else:
                self._add_curve(branch)

    def _add_chain(self, chain: Chain) -> None:
        """Enclose the solutions of a chain of high degree. They must be finitely many, with nothing left free."""
        selected = All((*self.conditions, self.setting.where))
        names = variables_of([*(pivot for _, pivot in chain.levels), *chain.nonzero, *atoms(selected)])
        if self.field.others or names != set(self.unknowns) or len(chain.levels) < len(names):
            raise TooLarge
        for root in chain_roots(chain):
            if holds(selected, root.sign):
                is_pair = root.sign(Poly.variable(SQUARE)) > 0
                (self.found.roots if is_pair else self.found.neutral_roots).append(root)

    def _on(self, branch: Branch) -> Domain:
        return Domain(Branch({**self.domain.solved, **branch.solved}, branch.triangular), self.domain.conditions)

    def _add_curve(self, branch: Branch) -> None:
        """Take note of a family of solutions along which no pair crosses, if it has real points that count."""
        whole = self._on(branch)
        conditions = [Sign(Frac.variable(SQUARE), ">"), *self.conditions]
        if not any(whole.restricted([*conditions, *clause]) for clause in clauses(self.setting.where)):
            # A curve with no real point in general position can still have some where it is singular.
            for edge in distinct_factors(branch.triangular.singular_locus):
                if not edge.variables.isdisjoint(self.unknowns):
                    self._solve([*self.equations, *branch.equations, edge])
        elif whole.vanishes(self.characteristic[-1]):
            self.found.has_singular_curve = True
        else:
            self.found.has_lasting_pair = True

    def _add_points(self, branch: Branch) -> None:
        whole = self._on(branch)

        levels = [level for level in whole.triangular.levels if level[0] not in whole.triangular.numbers]
        clears_roots = 1 < prod(relation.degree(name) for name, relation in levels) <= _CLEARED_DEGREE

        @cache
        def conjugates_form() -> NormalForm:
            progress.report("the Lyapunov coefficient")
            forms = [self._normal_form(whole.reduce, _FEW_TERMS if clears_roots else _MOST_TERMS)]
            # Fractions in a root never cancel, and so may swell. Clearing the root adds its conjugates' poles.
            if clears_roots:
                forms.append(self._normal_form(lambda x: whole.triangular.rationalised(whole.reduce(x)), _MOST_TERMS))
            return min(forms, key=_length)

        count = len(self.found.branches)
        for values, real, real_if, equations in self._real_forms(branch):
            self._add_point(values, real, real_if, equations, conjugates_form)
        is_listed = len(self.found.branches) > count
        self.listed += [branch] if is_listed else []
        names = variables_of([*branch.equations, *self.conditions, *self.setting.selecting])
        if self.domain.free(names.difference(self.unknowns)):
            (self.found.border if is_listed else self.doubtful).extend(self._border(whole))

    def _normal_form(self, reduce: Reduce, most_terms: int) -> NormalForm:
        bounded = _bounded(reduce, most_terms)

        def evaluate(expression: sp.Expr) -> _Element:
            return _Element(self._convert(expression), bounded)

        try:
            square = _Element(Frac.variable(SQUARE), bounded)
            return normal_form(self.field, evaluate, square, lambda x: not x.value).mapped(lambda x: x.value)
        except TooLarge:
            return NormalForm(Frac.variable(SQUARE), obstacle=Degeneracy.TOO_LARGE)

    def _border(self, whole: Domain) -> list[Poly]:
        """Real solutions can appear where two complex ones meet, and selected ones on an edge that is included."""
        edges = [c.value for c in (*self.conditions, *self.setting.selecting) if 0 in c.allowed]
        polys = [*whole.triangular.singular_locus, *(whole.reduce(Frac(edge.num)).num for edge in edges)]
        polys += [value.den for value in whole.solved.values()]
        return [whole.triangular.norm(poly, frozenset(self.unknowns)) for poly in distinct_factors(polys)]

    def _real_forms(self, branch: Branch) -> list[tuple[Mapping[str, Frac], Domain, tuple[Sign, ...], list[Poly]]]:
        try:
            return [(*form, []) for form in real_forms(*_as_quadratics(branch, self.unknowns), self.domain)]
        except NoClosedForm as failure:
            levels = [relation for name, relation in branch.triangular.levels if name in self.unknowns]
            if not failure.free:
                raise NotAlgebraic(min(transcendental_numbers(variables_of(levels)), default=PI).expression) from None
            return [({}, self._on(branch), (), levels)]

    def _add_point(
        self,
        values: Mapping[str, Frac],
        real: Domain,
        real_if: Sequence[Sign],
        equations: Sequence[Poly],
        conjugates_form: Callable[[], NormalForm],
    ) -> None:
        def value(function: Frac) -> Frac:
            return real.reduce(function.substitute(values))

        def stated(conditions: Sequence[Sign]) -> list[Sign]:
            return [Sign(value(condition.value), condition.operator) for condition in conditions]

        def selected(more: list[Sign]) -> HopfBranch | None:
            conditions = [*more, *stated(self.conditions)]
            parts = {}
            for clause in clauses(self.setting.where):
                try:
                    if part := real.restricted([*conditions, *stated(clause)]):
                        parts[tuple(stated(clause))] = part
                except ZeroDivisionError:
                    continue
            if not parts:
                return None
            if len(parts) == 1:
                ((clause, domain),) = parts.items()
                conditions += clause
            else:
                domain = real.restricted(conditions) or real
            poles = [value(Frac(pole)).num for pole in self.poles]
            return HopfBranch(
                self.field,
                tuple(value(Frac.variable(name)) for name in self.field.variables),
                value(Frac.variable(self.field.parameter)),
                square,
                domain,
                (*real_if, *(c for c in conditions if c.variables)),
                tuple(parts) if len(parts) > 1 else (),
                tuple(equations),
                tuple(distinct_factors(poles)),
                lambda: conjugates_form().mapped(value),
            )

        square = value(Frac.variable(SQUARE))
        try:
            if point := selected([Sign(square, ">")]):
                self.found.branches.append(point)
            elif point := selected([]):
                self.found.neutral.append(point)
        except ZeroDivisionError:
            # An assumption has a pole at the point, and so does not hold there.
            return


def pair_equations(characteristic: Sequence[Any], square: Any) -> list[Any]:
    """Return the two coefficients of the remainder of a polynomial, highest first, on division by x^2 + square."""
    parts = [square * 0, square * 0]
    for i, coefficient in enumerate(characteristic):
        parts[i % 2] = coefficient - parts[i % 2] * square
    return parts


def _length(form: NormalForm) -> float:
    return inf if form.obstacle == Degeneracy.TOO_LARGE else len(form.lyapunov or ())


def _as_quadratics(branch: Branch, unknowns: Sequence[str]) -> tuple[Branch, list[str]]:
    """Split each biquadratic equation with free parameters in two, by a new unknown for the square of its own."""
    levels, names = [], list(unknowns)
    for name, relation in branch.triangular.levels:
        parts = relation.coefficients(name)
        if name in unknowns and max(parts) == 4 and parts.keys() <= {0, 2, 4} and len(relation.variables) > 1:
            names.append(f"{SQUARE}{len(names)}")
            square = Poly.variable(names[-1])
            levels.append((names[-1], sum((part * square ** (k // 2) for k, part in parts.items()), ZERO)))
            relation = Poly.variable(name) ** 2 - square
        levels.append((name, relation))
    return Branch(branch.solved, TriangularSet(tuple(levels))), names


def _with_inner(names: frozenset[str]) -> frozenset[str]:
    """Return the names, with those that stand under the radicals among them."""
    inner = (name.relation.variables - {name} for name in auxiliaries(names) if name.relation is not None)
    return names.union(*map(_with_inner, inner))


def _bounded(reduce: Reduce, most_terms: int) -> Reduce:
    """Return the reduction that raises TooLarge on a result with more terms than this."""

    def bounded(value: Frac) -> Frac:
        if len(value := reduce(value)) > most_terms:
            raise TooLarge
        return value

    return bounded


class _Element:
    """This is a function on a branch. It is reduced after every operation, so it is 0 exactly if it vanishes there."""

    def __init__(self, value: Frac, reduce: Reduce) -> None:
        self.value, self.reduce = reduce(value), reduce

    def _operand(self, other: Any) -> Any:
        return other.value if isinstance(other, _Element) else other

    def __add__(self, other: Any) -> _Element:
        return _Element(self.value + self._operand(other), self.reduce)

    def __sub__(self, other: Any) -> _Element:
        return _Element(self.value - self._operand(other), self.reduce)

    def __mul__(self, other: Any) -> _Element:
        return _Element(self.value * self._operand(other), self.reduce)

    def __truediv__(self, other: Any) -> _Element:
        return _Element(self.value / self._operand(other), self.reduce)

    def __neg__(self) -> _Element:
        return self * -1
