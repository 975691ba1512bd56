"""`maximize` and its relatives, held against direct counts in random families whose parameters are disguised.

A coefficient may be a quotient, a radical or a multiple of pi, and an assumed equation with singular points may tie the
parameters together. The values that are tried are small, so that many of them are such special points.
"""

import re
from itertools import islice, product
from random import Random

import pytest
import sympy as sp
from support import cases, last, session

import zhdsl
from zhdsl.algebra.notation import text
from zhdsl.results import facts

NAMES = ("a", "b", "c")
# Each capital letter stands for a random coefficient.
SYSTEMS = {
    "smooth": "x' = -y + x*(eps*(A + B*r) + eps^2*(C + D*r + E*r^2)); y' = x + y*(eps*(A + B*r))",
    "frequency": "x' = y; y' = -(A)*x + eps*y*B + eps^2*y*(C + D*x^2 + E*x^4)",
    "spatial": "x' = -y + eps*x*(A + B*z) + eps^2*x*(z - 1); y' = x; z' = eps*C*(r - 1) + eps^2*(D*r + E*z^2 - 1)",
    "piecewise": "if y > 0 { x' = -y + eps*A*x + eps^2*C*x; y' = x + eps*B + eps^2*(D + E*y^2) } "
    "else { x' = -y; y' = x + eps^2 }",
    "quadrant": "if x > 0 and y > 0 { x' = -y + eps*A*x; y' = x + eps*B*x + eps^2*(C - y^2) } else { x' = -y; y' = x }",
    "forced": "x' = eps*(A + 2*B*x*cos(t)^2) + eps^2*(C + D*x + E*x^2 + sin(t))",
}
COEFFICIENTS = [
    *["0", "1", "-3", "{0}", "{0}", "{0}", "{0}^2", "{0} - 1", "{0} - {1}", "{0}*{1}", "{0}*{1} - {2}^2"],
    *[
        "{0}/{1}",
        "1/{0} - 1",
        "sqrt({0}) - 1",
        "sqrt({0}) - {1}",
        "sqrt(2)*{0} - 1",
        "pi*{0}",
        "{0} - pi",
        "{0} + pi*{1}",
    ],
]
RELATIONS = [
    *["sin({0}) > 0", "{0} = exp({1})"],
    *["", "", "{0}*{1} = 2", "{0}*{1} = {2}^2", "{0}^2*{1}^2 = {2}^3", "{0}^2 = {2}*{1}^2", "{0}^2 = {1}^3"],
    *[
        "{0}*{1} = {2}^2, {0} > 0",
        "{0}*{1}^2 >= 0",
        "{0} = pi*{1}",
        "{0}^2 + {1}^2 = 1",
        "{0} >= 0",
        "{0}^2 = pi*{1}^2",
    ],
]
VALUES = [sp.S(value) for value in (0, 1, -1, 2, 4, -4)]
# Some later seeds mix pi with several radicals in a piecewise system, and there one count can take many minutes.
FIRST_SEEDS = cases(long=[0], exhaustive=[6])


def random_script(kind, random):
    def coefficient(_):
        return f"({random.choice(COEFFICIENTS).format(*random.sample(NAMES, 3))})"

    chosen = {letter: coefficient(letter) for letter in "ABCDE"}
    body = re.sub("[A-E]", lambda letter: chosen[letter[0]], re.sub(r"\br\b", "(x^2 + y^2)", SYSTEMS[kind]))
    relation = random.choice(RELATIONS).format(*random.sample(NAMES, 3))
    declared = f"system s({', '.join(random.sample(NAMES, 3))}) {{ {body} }}; scale 1; average to order 2"
    return f"{declared}; assume {relation}" if relation else declared


def with_values(values):
    """Return the values as an answer prints them, which for an algebraic number is not SymPy's own spelling."""
    return "with " + ", ".join(f"{name} = {text(value)}" for name, value in values.items())


def unless_refused(statement, within):
    """Return the answer, or None for a clear refusal. An internal fault fails the test."""
    try:
        return last(statement, within)
    except zhdsl.ZhError as error:
        assert "internal fault" not in error.message and "please report" not in (error.hint or ""), statement
        assert "with" in statement or "division by zero" not in error.message
        return None


def is_true(relation, values):
    gap = sp.N((relation.lhs - relation.rhs).xreplace({sp.Symbol(name): v for name, v in values.items()}), 60)
    return bool(gap.is_real and sp.Rel(0 if abs(gap) < 1e-40 else gap, 0, relation.rel_op))


def meets_hypotheses(answer, values):
    stated = [atom for statement in answer.question.assumptions for atom in statement.atoms(sp.Rel)]
    off_border = [sp.Ne(poly, 0, evaluate=False) for poly in answer.border]
    return all(is_true(relation, values) for relation in (*stated, *answer.provisos, *off_border))


def conditions_down_to(label, answer):
    return [c for branch in answer.tree if f"{label}.".startswith(f"{branch.label}.") for c in branch.conditions]


def direct_counts(answer, ours, random, tries):
    """Yield points of which the answer speaks, each with its direct count. Those with many zeros tend to come first."""
    points = [dict(zip(NAMES, values, strict=True)) for values in product(VALUES, repeat=3)]
    points.sort(key=lambda point: random.random() - list(point.values()).count(0) / 5)
    for point in islice((point for point in points if meets_hypotheses(answer, point)), tries):
        if direct := unless_refused(f"count cycles {with_values(point)}", ours):
            yield point, direct


def audit_relatives(script, random, tries=6):
    """Return how many claims of `bound` and of a count with free parameters were checked."""
    ours = session()
    if unless_refused(f"{script}; 0", ours) is None:
        return 0
    checked = 0
    if bound := unless_refused("bound cycles", ours):
        for point, direct in direct_counts(bound, ours, random, tries):
            assert direct.count <= bound.bound, point
            checked += 1
    if theorem := unless_refused("count cycles", ours):
        for point, direct in direct_counts(theorem, ours, random, tries):
            if theorem.kind == "count":
                assert direct.count == theorem.count, point
            else:
                holding = [case for case in theorem.cases for c in case.condition if all(is_true(a, point) for a in c)]
                assert {case.count for case in holding} == {direct.count}, point
            checked += 1
    return checked


def audit(script, random, tries=8):
    """Return how many claims were checked."""
    ours = session()
    if unless_refused(f"{script}; 0", ours) is None or (answer := unless_refused("maximize cycles", ours)) is None:
        return 0
    assert not any(c.lhs == c.rhs for branch in answer.tree for c in branch.conditions)
    checked = 0
    for row in answer.orders:
        if row.sample and row.deciding_order == row.order:
            assert meets_hypotheses(answer, row.sample) and all(is_true(c, row.sample) for c in answer.provided)
            assert all(is_true(c, row.sample) for c in conditions_down_to(row.branch, answer))
            direct = last(f"count cycles {with_values(row.sample)}", ours)
            assert direct.count == row.reached or any(isinstance(fact, facts.Reduced) for fact in direct.facts)
            checked += 1

    solved = unless_refused("solve f[1] = 0", ours)
    for point, direct in direct_counts(answer, ours, random, tries):
        if any(isinstance(fact, facts.Reduced) for fact in direct.facts):
            assert any("higher order may give more" in remark for remark in answer.remarks), point
            continue
        assert direct.count <= answer.orders[direct.order - 1].bound, point
        if solved and any(all(is_true(c, point) for c in branch) for branch in solved.branches):
            assert direct.order > 1, point
        checked += 1
    return checked


@pytest.mark.parametrize("kind", SYSTEMS)
@pytest.mark.parametrize("first", FIRST_SEEDS)
def test_no_count_passes_the_maximum_and_every_sample_is_sound(kind, first):
    randoms = [Random(f"{kind} {seed}") for seed in range(first, first + 6)]
    assert sum(audit(random_script(kind, random), random) for random in randoms) > 6


@pytest.mark.parametrize("kind", SYSTEMS)
@pytest.mark.parametrize("first", FIRST_SEEDS)
def test_bounds_and_theorems_hold_at_the_special_points_that_they_do_not_exclude(kind, first):
    randoms = [Random(f"{kind} {seed}") for seed in range(first, first + 6)]
    assert sum(audit_relatives(random_script(kind, random), random) for random in randoms) > 6
