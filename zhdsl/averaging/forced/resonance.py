"""The linear part, split into the directions that are in resonance with the forcing and those that are not.

An eigenvalue is resonant if it is 0, or i times a rational multiple of the forcing's frequency.

>>> from zhdsl.algebra.classification.domain import Domain
>>> linear = matrices.mapped(Frac.of, [[0, 1, 0], [-1, 0, 0], [0, 0, -1]])
>>> found = split_by_resonance(linear, Frac.of(3), Expander(Domain()))
>>> found.ratios, found.sizes
([Fraction(1, 3)], [2, 1])
"""

from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

import sympy as sp

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix
from zhdsl.algebra.arithmetic.polynomial import distinct_factors, variables_of
from zhdsl.algebra.notation import text
from zhdsl.averaging.setup.expansion import Expander
from zhdsl.averaging.setup.frame import invariant_space
from zhdsl.averaging.setup.spectrum import eigenvalues_in_words, require_hyperbolic, squared_frequencies, without_pair
from zhdsl.errors import ZhError


@dataclass(frozen=True)
class Resonance:
    ratios: list[Fraction]
    """These are the ratios of the resonant frequencies to that of the forcing."""
    basis: Matrix
    inverse: Matrix
    sizes: list[int]
    """These are the sizes of the blocks: the resonant one, one for each other frequency, and the hyperbolic one."""
    are_apart: bool
    """This says whether those other frequencies are simple, and in no resonance among themselves."""


def split_by_resonance(
    linear: Matrix, frequency: Frac, expander: Expander, inherited: Matrix | None = None
) -> Resonance:
    whole = [expander.domain.reduce(c) for c in matrices.characteristic(linear)]
    rest = whole[: max(i for i, c in enumerate(whole) if c) + 1]
    one, zero = Frac.of(1), Frac.of(0)
    ratios = [Fraction(0)] if len(whole) > len(rest) else []
    resonant = invariant_space(linear, [one, zero], expander)
    neutral: dict[sp.Expr, Matrix] = {}
    size = len(whole) - len(rest)
    for square in squared_frequencies(rest, expander):
        ratio = sp.sqrt(to_sympy(expander.domain.reduce(square / frequency**2)))
        if ratio.free_symbols:
            relation = " = ".join(sorted(map(text, (square, frequency**2)), reverse=True))
            raise ZhError(
                f"it depends on the parameters whether the squared frequency {text(square)} is resonant",
                f"state it, as in `assume {relation}`; detune it with `perturb`",
            )
        before = len(rest)
        while square in squared_frequencies(rest, expander):
            rest = without_pair(rest, square, expander)
        if ratio.is_Rational:
            ratios.append(Fraction(ratio.p, ratio.q))
            resonant += invariant_space(linear, [one, zero, square], expander)
            size += before - len(rest)
        else:
            neutral[ratio] = invariant_space(linear, [one, zero, square], expander)
    if not size:
        raise ZhError(
            f"no direction is in resonance with the forcing: the eigenvalues are {eigenvalues_in_words(whole)}",
            "then there is just one periodic solution near that of eps = 0, and nothing to average",
        )
    require_hyperbolic(rest, expander)
    blocks = [resonant, *neutral.values(), invariant_space(linear, rest, expander)]
    if sum(map(len, blocks)) < len(linear):
        raise ZhError(
            f"the linear part has a nilpotent block; its eigenvalues are {eigenvalues_in_words(whole)}",
            "solutions grow at eps = 0; multiply the coupling by eps, or give the variables scales of their own",
        )
    columns = [column for block in blocks for column in block]
    basis = matrices.identity(size) if size == len(linear) else matrices.transpose(columns)
    if inherited and size < len(linear):
        basis = _kept(inherited, basis, list(map(len, blocks)), expander) or basis
    inverse = matrices.inverse(basis, expander.domain.reduce)
    for pole in distinct_factors(entry.den for row in (*basis, *inverse) for entry in row):
        expander.require(Frac(pole), "!=")
    sums = [a + sign * b for a, b in combinations(neutral, 2) for sign in (1, -1)]
    are_apart = all(len(block) == 2 for block in neutral.values()) and all(s.is_rational is False for s in sums)
    return Resonance(ratios, basis, inverse, list(map(len, blocks)), are_apart)


def _kept(inherited: Matrix, basis: Matrix, sizes: list[int], expander: Expander) -> Matrix | None:
    """Return the inherited basis, if it is regular here and its blocks span the same spaces."""
    domain = expander.domain.adjoin(variables_of(entry for row in inherited for entry in row))
    try:
        kept = matrices.mapped(domain.reduce, inherited)
        change = matrices.multiply(matrices.inverse(kept, domain.reduce), basis)
    except ZeroDivisionError:
        return None
    block = [i for i, size in enumerate(sizes) for _ in range(size)]
    if any(domain.reduce(e) for i, row in enumerate(change) for j, e in enumerate(row) if block[i] != block[j]):
        return None
    expander.domain = domain
    return kept
