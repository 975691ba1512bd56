"""Shared scripts and small helpers."""

import itertools
import operator
import subprocess
import sys
from pathlib import Path

import pytest
import sympy as sp

import zhdsl

ROOT = Path(__file__).parent.parent
EXAMPLES = sorted((ROOT / "examples").glob("*.zh"))
COMMAND = [sys.executable, "-m", "zhdsl"]

JERK_SYSTEM = """
system jerk(a, b, c) { x' = y; y' = z; z' = -a*z - b*x + c*y + x*y^2 - x^3 }
perturb a = series(a, 2), b = series(b, 2), c = -beta^2 + series(c, 2)
assume beta != 0
average to order 2
"""
JERK = JERK_SYSTEM + "assume f[1] = 0\n"
THREE_CYCLES = "with beta = 2, a2 = 1, b2 = 5, c1 = 0, c2 = 0"

eps = sp.Symbol("eps")
_TESTS = {
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "!=": operator.ne,
    "==": operator.eq,
}


def session(script=""):
    started = zhdsl.Session()
    started.run(script)
    return started


def last(script, within=None):
    return (within or zhdsl.Session()).run(script)[-1]


def error_of(script, within=None):
    with pytest.raises(zhdsl.ZhError) as caught:
        (within or zhdsl.Session()).run(script)
    assert "internal fault" not in caught.value.message
    return caught.value


def cli(*arguments, stdin="", **options):
    return subprocess.run([*COMMAND, *arguments], input=stdin, capture_output=True, encoding="utf-8", **options)


def spell(expression):
    return str(expression).replace("**", "^")


def with_values(values):
    return "with " + ", ".join(f"{name} = {spell(value)}" for name, value in values.items())


def holds(relation, point):
    if isinstance(relation, sp.And | sp.Or):
        return (all if isinstance(relation, sp.And) else any)(holds(part, point) for part in relation.args)
    if not isinstance(relation, sp.Rel):
        return bool(relation)
    difference = sp.expand((relation.lhs - relation.rhs).xreplace(point))
    return bool(difference.is_real) and bool(_TESTS[relation.rel_op](difference, 0))


def encloses(interval, exact):
    low, high = (sp.Rational(str(end)) for end in interval)
    return bool(low <= exact) and bool(exact <= high)


def counts_at(classification, point, cases=None):
    """The counts whose condition holds at `point`; None on the border or outside the provisos."""
    point = {sp.Symbol(name): value for name, value in point.items()}
    if any(sp.expand(p.xreplace(point)) == 0 for p in classification.border):
        return None
    if not all(holds(relation, point) for relation in classification.provided):
        return None
    cases = classification.cases if cases is None else cases
    return [c.count for c in cases if any(all(holds(a, point) for a in clause) for clause in c.condition)]


def system_text(variables, field, parameters=()):
    equations = "; ".join(f"{x}' = {spell(side)}" for x, side in zip(variables, field, strict=True))
    return f"system s({', '.join(map(str, parameters))}) {{ {equations} }}\n"


def monomials(variables, degree):
    return [sp.Mul(*factors) for factors in itertools.combinations_with_replacement(variables, degree)]


def random_field(random, dimension, degree, order, density=0.7, frequency=1):
    """A system in Jordan form with small integer coefficients, whose first averaged function is that of `order`."""
    xs = sp.symbols(f"x1:{dimension + 1}")
    field = [-frequency * xs[1], frequency * xs[0], *[sp.S.Zero] * (dimension - 2)]
    for i, power, d in itertools.product(range(dimension), range(order + 1), range(1, degree + 1)):
        for monomial in monomials(xs, d) if 1 <= power + d - 1 <= order else ():
            # A term has a mean only if it keeps the parity of the half turn.
            turning = sum(sp.degree(monomial, x) for x in xs[:2]) + (i < 2)
            if (power + d - 1 == order or turning % 2) and random.random() < density:
                field[i] += random.choice([-3, -2, -1, 1, 2, 3]) * eps**power * monomial
    return xs, field


def cases(quick=(), long=(), exhaustive=()):
    """The values of a test's parameter, each with the marker of the run that it belongs to."""
    slower = {"long": long, "exhaustive": exhaustive}
    return [*quick, *(pytest.param(v, marks=getattr(pytest.mark, mark)) for mark in slower for v in slower[mark])]
