"""`find hopf points`: the equilibria and the values of one parameter at which a small cycle is born."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import symbols_inside
from zhdsl.algebra.arithmetic.conversion import from_sympy, to_sympy
from zhdsl.algebra.arithmetic.decimals import real_decimal
from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.polynomial import Poly, name_order, variables_of
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.classification.sign_table import without_radicals
from zhdsl.algebra.notation import text, tidy
from zhdsl.algebra.solving.decomposition import Branch
from zhdsl.averaging.assumptions import describe_branch
from zhdsl.equilibria.enclosed import EnclosedPoint, accurate_ball, enclosed_hopf_points
from zhdsl.equilibria.exact import SQUARE, HopfBranches, NotAlgebraic, exact_hopf_points
from zhdsl.equilibria.field import Field, check_smooth, substituted
from zhdsl.equilibria.setting import Setting
from zhdsl.errors import ZhError
from zhdsl.problem.hopf_points import enclosed_point, exact_point
from zhdsl.problem.problem import Problem
from zhdsl.problem.query import Query
from zhdsl.results import Question
from zhdsl.results import hopf as facts
from zhdsl.results.facts import Fact
from zhdsl.results.hopf import Hopf, HopfPoint
from zhdsl.words.sentences import in_words

# Without `in`, each parameter that is tried costs a whole search.
_MOST_TRIED = 4
# A typed point within this share of a true one is an approximation of it, even if it has only three digits.
_CLOSE = 0.01
# Two points that are as near as each other but for rounding, such as mirror images, are both kept.
_ROUNDING = 1e-12
# A value that takes more characters than this is quoted as a decimal.
_SHORT = 30


def find_hopf_points(query: Query, parameter: str | None = None) -> Hopf:
    """Return the Hopf points in `parameter`, or in one that is chosen. If it has a value, the nearest is returned."""
    check_smooth(query.problem.model)
    if not query.workspace.domains(query.problem, query.values):
        raise query.workspace.conflict(query.problem, query.values)
    if parameter:
        return _in_parameter(query, parameter)
    names = _parameters_of(query.problem)
    bound = frozenset().union(*(domain.bound for domain in query.workspace.domains(query.problem, query.values)))
    if free := [name for name in names if name not in bound]:
        return _in_some_free_parameter(query, free)
    if typed := {name: value for name in names if (value := _typed_value(query, name)) is not None}:
        return _near_the_typed_values(query, typed)
    raise ZhError(
        "the system has no parameter that could vary",
        "put a parameter in the place of one of its numbers; a Hopf point is a value at which the stability changes",
    )


def _parameters_of(problem: Problem) -> list[str]:
    """Return the parameters of the field, the likeliest to be the one that varies first. That is the last declared."""
    present = problem.model.parameters() | {EPS for side in problem.model.field() if side.has(sp.Symbol(EPS))}
    inside = {symbol.name for side in problem.model.field() for symbol in side.free_symbols}
    ordered = dict.fromkeys([*reversed(problem.parameters), *sorted(present, key=name_order)])
    return [name for name in ordered if name in present and name in inside]


def _in_some_free_parameter(query: Query, free: Sequence[str]) -> Hopf:
    """Prefer a parameter that has Hopf points, and among those one in which they are rational."""
    answers, refusals = [], []
    for name in free[:_MOST_TRIED]:
        try:
            answers.append(_in_parameter(query, name))
        except ZhError as refusal:
            refusals.append(refusal)
            continue
        if _awkwardness(answers[-1]) == (False, False, False):
            break
    if not answers:
        raise refusals[0]
    best = min(answers, key=_awkwardness)
    others = tuple(name for name in reversed(free) if name != best.parameter)
    return replace(best, facts=(*best.facts, facts.ChosenParameter(best.parameter, others))) if others else best


def _awkwardness(answer: Hopf) -> tuple[bool, bool, bool]:
    values = [point.critical for point in answer.points if point.critical is not None]
    has_roots = any(not value.is_rational_function() for value in values)
    return not answer.points, any(point.equations for point in answer.points), has_roots


def _near_the_typed_values(query: Query, typed: Mapping[str, sp.Expr]) -> Hopf:
    """The value with the most digits is the likeliest to be the one that another program has located."""
    answers = []
    for name in sorted(typed, key=lambda name: -typed[name].as_numer_denom()[1])[:_MOST_TRIED]:
        answers.append(answer := _in_parameter(query, name))
        if answer.points and all(fact.is_close for fact in answer.facts if isinstance(fact, facts.Nearest)):
            return answer
    return min(answers, key=lambda answer: not answer.points)


def _typed_value(query: Query, name: str) -> sp.Expr | None:
    """Return the number that `with` or `assume` gives to the parameter."""
    assumed = {a.definition[0]: to_sympy(a.definition[1]) for a in query.problem.assumptions if a.definition}
    value = (assumed | dict(query.values)).get(name)
    return value if value is not None and value.is_number else None


@dataclass
class _Found:
    points: list[HopfPoint] = field(default_factory=list)
    border: list[sp.Expr] = field(default_factory=list)
    remarks: list[Fact] = field(default_factory=list)
    gaps: list[Fact] = field(default_factory=list)
    """Each of these says why there may be points that the answer does not list."""


def _in_parameter(query: Query, parameter: str) -> Hopf:
    problem, model = query.problem, query.problem.model
    # 1. A value of the parameter itself only says where to look.
    typed = {} if (value := _typed_value(query, parameter)) is None else {parameter: value}
    values = tuple(item for item in query.values if item[0] != parameter)
    defining = [a for a in problem.assumptions if a.definition and a.definition[0] == parameter]
    stated = (a for a in problem.assumptions if not (typed and a in defining))
    kept = tuple(replace(a, definition=None) if a in defining else a for a in stated)
    # The parameters declared first are the last to be solved for.
    problem = replace(problem, assumptions=kept, parameters=tuple(dict.fromkeys([parameter, *problem.parameters])))
    domains = query.workspace.domains(problem, values)
    declared = model.equilibrium and tuple(map(model.perturbed, model.equilibrium))
    settings = [Setting.of(Field.of(model, parameter), domain, query.where, declared) for domain in domains]
    if typed and any(setting.field.others for setting in settings):
        raise ZhError(
            f"{parameter} is not free: the values or the assumptions determine it",
            "leave it without a value, or give values to all parameters to get the nearest Hopf point",
        )
    # 2. So does a declared equilibrium in numbers, if the true one moves with the parameter.
    if declared and all(map(_is_one_place, settings)):
        typed |= dict(zip(model.variables, settings[0].equilibrium or (), strict=True))
        declared, settings = None, [replace(setting, equilibrium=None) for setting in settings]
    # 3. Search each part of what is assumed.
    found = _Found()
    hints = {name: float(value) for name, value in (*model.initial, *model.defaults, *typed.items())}
    for setting, domain in zip(settings, domains, strict=True):
        start = len(found.points)
        _search(setting, hints, found)
        if len(domains) > 1:
            part = describe_branch(domain, Branch({n: domain.solved[n] for n, _ in values}))
            found.points[start:] = [replace(p, exists_if=(*part, *p.exists_if)) for p in found.points[start:]]
    points = sorted(found.points, key=_position)
    remarks = found.remarks
    if typed and points:
        points, remarks = _nearest(points, typed, (*model.variables, parameter))
    return Hopf(
        parameter=parameter,
        variables=model.variables,
        points=tuple(points),
        is_complete=not found.gaps,
        equilibrium=declared,
        border=tuple(dict.fromkeys(found.border)),
        facts=(*remarks, *(gap for i, gap in enumerate(found.gaps) if gap not in found.gaps[:i])),
        question=Question(
            system=model.name,
            title=model.title or model.name,
            where=query.where_stated,
            values=dict(values),
            assumptions=problem.statements,
        ),
    )


def _is_equilibrium(system: Field, point: Sequence[sp.Expr]) -> bool:
    """Return whether the field plainly vanishes at the point, whatever the parameters."""
    place = dict(zip(system.variables, point, strict=True))
    with suppress(ZeroDivisionError, ZhError):
        values = [from_sympy(substituted(side, place)) for side in system.sides]
        return not any(map(Domain().adjoin(variables_of(values)).reduce, values))
    return False


def _is_one_place(setting: Setting) -> bool:
    point = setting.equilibrium or ()
    is_numbers = not setting.field.others and all(entry.is_number for entry in point)
    return is_numbers and not _is_equilibrium(setting.field, point)


def _search(setting: Setting, hints: Mapping[str, float], found: _Found) -> None:
    """Search exactly if that can be done. Otherwise search numerically, or with free parameters at the origin alone."""
    try:
        return _search_exactly(setting, found)
    except NotAlgebraic as failure:
        function = failure.expression
    except TooLarge:
        function = None
    system = setting.field
    free = sorted(system.others | _selecting_parameters(setting), key=name_order)
    if not free:
        return _search_numerically(setting, hints, function, found)
    origin = (sp.S.Zero,) * len(system.variables)
    if not setting.equilibrium and _is_equilibrium(system, origin):
        with suppress(NotAlgebraic, TooLarge, ZeroDivisionError):
            _search_exactly(replace(setting, equilibrium=origin), found)
            return found.gaps.append(facts.OnlyTheOrigin(tuple(free)))
    cause = "are too large to solve" if function is None else f"hold {text(function)[:60]}, and cannot be solved"
    raise ZhError(
        f"undecided, because the equations of a Hopf point {cause} with {in_words(free)} free",
        f"give {'it a value' if len(free) == 1 else 'them values'} using `with`, and the search will be numerical",
    )


def _selecting_parameters(setting: Setting) -> set[str]:
    names = variables_of([*setting.conditions, *setting.selecting])
    return ({name for name in names if name[0] != "_"} | symbols_inside(names)) - set(setting.field.unknowns)


def _search_exactly(setting: Setting, found: _Found) -> None:
    solved = exact_hopf_points(setting)
    parameter = setting.field.parameter
    found.points += [exact_point(branch, solved.domain) for branch in solved.branches]
    for balls in (root.balls for root in solved.roots):
        equilibrium = tuple(balls[name] for name in setting.field.variables)
        found.points.append(enclosed_point(EnclosedPoint(setting.field, equilibrium, balls[parameter], balls[SQUARE])))
    domain = solved.domain
    factors = without_radicals(solved.border, domain)
    found.border += [tidy(poly) for poly in factors if domain.free(poly.variables) and not domain.never_zero(poly)]
    found.remarks += _neutral(solved, parameter, [p.decimal.critical for p in found.points if p.decimal])
    if solved.has_lasting_pair:
        found.gaps.append(facts.LastingPair(parameter, has_zero=False))
    if solved.has_singular_curve:
        found.gaps.append(facts.LastingPair(parameter, has_zero=True))


def _neutral(solved: HopfBranches, parameter: str, listed: Collection[float]) -> Iterator[Fact]:
    """Only numbers are worth a remark, since those are what another program reports."""
    for are_zero in (False, True):
        chosen = (b for b in solved.neutral if not b.field.others and are_zero == (not b.square))
        values = dict.fromkeys(to_sympy(branch.critical) for branch in chosen)
        numbers = {real_decimal(accurate_ball(value)): value for value in values if value.is_number}
        shown = {number: value if len(text(value)) <= _SHORT else number for number, value in numbers.items()}
        for root in solved.neutral_roots:
            if are_zero == (root.sign(Poly.variable(SQUARE)) == 0):
                number = real_decimal(root.balls[parameter])
                shown[number] = number
        # An equilibrium may have a real pair beside its imaginary one.
        shown = {number: value for number, value in shown.items() if number not in listed}
        if shown:
            yield facts.NoPairThere(parameter, tuple(shown[number] for number in sorted(shown)), are_zero)


def _search_numerically(setting: Setting, hints: Mapping[str, float], function: sp.Expr | None, found: _Found) -> None:
    system = setting.field
    if setting.equilibrium:
        # The declared equilibrium selects among those that the search finds.
        setting = setting.selecting_its_equilibrium()
    enclosed = enclosed_hopf_points(setting, hints)
    found.points += map(enclosed_point, enclosed.points)
    found.gaps += [facts.Unproved(dict(zip(system.unknowns, place, strict=True))) for place in enclosed.unproved]
    if enclosed.has_lasting_pair:
        found.gaps.append(facts.LastingPair(system.parameter, has_zero=False))
    found.gaps.append(facts.SearchedNumerically(enclosed.curves, function))


def _position(point: HopfPoint) -> tuple[Any, ...]:
    """Points in decimals are sorted by their critical values. Those with formulas keep their order."""
    return (point.decimal.critical, *point.decimal.equilibrium, point.decimal.frequency) if point.decimal else ()


def _nearest(
    points: Sequence[HopfPoint], typed: Mapping[str, sp.Expr], names: Sequence[str]
) -> tuple[list[HopfPoint], list[Fact]]:
    """Return the points nearest to the typed values, with a remark unless they are at those values."""

    # SymPy's floats have no limit on their exponents.
    numbers = {name: value.evalf(17) for name, value in typed.items()}

    def distance(point: HopfPoint) -> sp.Expr:
        assert point.decimal
        place = dict(zip(names, (*point.decimal.equilibrium, point.decimal.critical), strict=True))
        # A coordinate that was typed as 0 is measured against the others.
        unit = _CLOSE * max(map(abs, numbers.values())) or 1
        return max(abs(value - place[name]) / max(abs(value), unit) for name, value in numbers.items())

    least = min(map(distance, points))
    nearest = [point for point in points if distance(point) <= least + _ROUNDING]
    exact = dict(zip(names, (*(nearest[0].equilibrium or ()), nearest[0].critical), strict=False))
    if nearest[0].equilibrium and all(sp.expand(exact[name] - value) == 0 for name, value in typed.items()):
        return nearest, [facts.Nearest(typed, is_close=True, is_exact=True)]
    return nearest, [facts.Nearest(typed, is_close=bool(least < _CLOSE))]
