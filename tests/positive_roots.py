"""The classifier on bare polynomial systems, for comparison with a peer."""

from math import prod

import sympy as sp
from flint import fmpq

from zhdsl.algebra.arithmetic.conversion import from_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import determinant, jacobian
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.branches import CountingProblem, Selection
from zhdsl.algebra.classification.classifier import Classifier
from zhdsl.algebra.classification.domain import EVERYTHING
from zhdsl.algebra.solving.points import AlgebraicPoint


def poly(expression):
    return from_sympy(sp.expand(expression)).num


def positive_solutions(equations, unknowns):
    """Classifies the simple solutions whose first unknown is positive."""
    polys, names = [poly(e) for e in equations], [str(u) for u in unknowns]

    def select(reduce):
        first, slope = reduce(Frac.variable(names[0])), reduce(Frac(determinant(jacobian(polys, names))))
        return Selection(Sign(first, ">"), (first, slope)) if slope and first else None

    return Classifier([CountingProblem(polys, names, [], select)], EVERYTHING, ())


def agrees_with(classifier, counts, formula, parameters, random, points=60):
    """Whether `formula` holds, at random points, exactly where the count is one of `counts`."""
    clauses = [clause for n in classifier.counts if n in counts for clause in classifier.condition(n)]
    for _ in range(points):
        values = {
            str(name): fmpq(random.randint(-(10**7), 10**7), 1_000_003) / random.choice([1, 5]) for name in parameters
        }
        point = AlgebraicPoint(values)
        for name, definition in classifier.compounds.items():
            point = point.with_values({name: Frac(definition)})
        ours = any(all(prod(map(point.sign, atom.factors)) == atom.sign for atom in clause) for clause in clauses)
        if ours != formula.holds(values):
            return False
    return True
