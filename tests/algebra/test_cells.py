from fractions import Fraction
from random import Random

import pytest
import sympy as sp
from flint import fmpq
from peers import needs, qepcad
from positive_roots import agrees_with, positive_solutions

from zhdsl.algebra.classification.cells import simplest_between

x, y, z, a, b = sp.symbols("x y z a b")


def test_simplest_between():
    for low, high in [(fmpq(1, 3), fmpq(1, 2)), (fmpq(-7, 2), fmpq(-3)), (fmpq(-1), fmpq(1, 5)), (fmpq(0), fmpq(1, 9))]:
        found = simplest_between(low, high)
        simpler = [Fraction(p, q) for q in range(1, int(found.q)) for p in range(-40, 40) if p]
        assert low < found < high and found
        assert not any(Fraction(str(low)) < value < Fraction(str(high)) for value in simpler)


@needs("qepcad")
@pytest.mark.parametrize("seed", range(10))
def test_classification_matches_qepcad(seed):
    random = Random(seed)

    def coefficient():
        return random.choice([a, b, a + b, a - 1, 2 * b + 1, 1, -2, 3])

    if seed < 6:
        unknowns, equations = [x], [x ** (3 + seed % 2) + a * x + b + coefficient() * x**2]
        questions = {(n,): [(f"X{n}", x)] for n in (1, 2, 3)}
    else:
        unknowns, equations = [x, y], [x * y + coefficient() * x + a, y**2 + coefficient() * x + b]
        questions = {(1, 2, 3): [("E", x), ("E", y)]}
    ours = positive_solutions(equations, unknowns)
    for counts, quantifiers in questions.items():
        theirs = qepcad([a, b], quantifiers, [*((e, "=") for e in equations), (x, ">")])
        assert agrees_with(ours, counts, theirs, "ab", random)
