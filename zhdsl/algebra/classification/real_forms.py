"""The real solutions of a branch as formulas: with square roots, or as numbered roots if no parameter is free.

>>> from zhdsl.algebra.arithmetic.conversion import to_sympy
>>> from zhdsl.algebra.arithmetic.triangular import TriangularSet
>>> from zhdsl.algebra.solving.decomposition import decompose
>>> a, x = Poly.variable("a"), Poly.variable("x")
>>> (branch,) = decompose([x**2 - a], ["x"], TriangularSet()).branches
>>> [to_sympy(values["x"]) for values, _, _ in real_forms(branch, ["x"], Domain())]
[sqrt(a), -sqrt(a)]
"""

from collections.abc import Iterator, Sequence

from zhdsl.algebra.arithmetic.conversion import from_sympy, real_root_to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.number_fields import PRIMITIVE
from zhdsl.algebra.arithmetic.polynomial import Poly, variables_of
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.solving.decomposition import Branch
from zhdsl.algebra.solving.real_solutions import exact_solutions

RealForm = tuple[dict[str, Frac], Domain, tuple[Sign, ...]]
"""A real form gives the unknowns, the part of the domain where they are real, and the inequalities that cut it out."""


class NoClosedForm(Exception):
    def __init__(self, free: list[str]) -> None:
        self.free = free


def real_forms(branch: Branch, unknowns: Sequence[str], domain: Domain) -> Iterator[RealForm]:
    """Yield each real solution of the branch as formulas, or raise NoClosedForm."""
    levels = [level for level in branch.triangular.levels if level[0] in unknowns]
    is_quadratic = all(relation.degree(name) == 2 for name, relation in levels)
    for roots, real, real_if in _radicals(levels, domain, {}, ()) if is_quadratic else _numbered(levels, domain):
        values = {name: real.reduce(value.substitute(roots)) for name, value in branch.solved.items()}
        yield roots | values, real, real_if


def _radicals(
    levels: Sequence[tuple[str, Poly]], domain: Domain, roots: dict[str, Frac], real_if: tuple[Sign, ...]
) -> Iterator[RealForm]:
    if not levels:
        yield roots, domain, real_if
        return
    (name, relation), *rest = levels
    c, b, a = (domain.reduce(Frac(relation.coefficient(name, power)).substitute(roots)) for power in range(3))
    discriminant = Sign(domain.reduce(b * b - a * c * 4), ">")
    if real := domain.restricted([discriminant]):
        real, root = real.square_root(discriminant.value)
        for sign in (-1, 1):
            value = real.reduce((root * sign - b) / (a * 2))
            yield from _radicals(rest, real, roots | {name: value}, (*real_if, discriminant))


def _numbered(levels: Sequence[tuple[str, Poly]], domain: Domain) -> Iterator[RealForm]:
    names, relations = [name for name, _ in levels], [relation for _, relation in levels]
    others = domain.triangular.closure(variables_of(relations).difference(names))
    if others - domain.triangular.numbers:
        raise NoClosedForm(domain.free(others))
    for at in {
        point.restricted(others).identity: point.restricted(others) for point in domain.cells([], others)
    }.values():
        for point in exact_solutions(relations, names, at):
            root = from_sympy(real_root_to_sympy(point.field.modulus, point.root))
            real = domain.adjoin(root.variables)
            coordinates = point.coordinates()
            yield {name: real.reduce(coordinates[name].substitute({PRIMITIVE: root})) for name in names}, real, ()
