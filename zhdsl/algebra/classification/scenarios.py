"""Every way in which the real solutions of a branch might meet its conditions, and the signs that tell them apart.

A scenario gives the signs of the conditions that hold no unknown, and for each real solution those of the others.
The Tarski queries of all products of the latter determine it (Ben-Or, Kozen and Reif, 1986), so asking for the signs
of the minors of their trace forms ends with one count. Mostly a few of them are enough.

>>> from zhdsl.algebra.classification.branches import ROOT, roots_with_sign, solution_branches
>>> a, z = Poly.variable("a"), Poly.variable(ROOT)
>>> (branch,), _ = solution_branches([roots_with_sign(z**2 - a, ">")], Domain())
>>> sorted(scenario.count for scenario in Scenarios(branch, Domain()).all)
[0, 0, 1, 2]
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import combinations, combinations_with_replacement, pairwise, product
from math import comb, log2, prod

from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import ONE, Poly, variables_of
from zhdsl.algebra.arithmetic.signs import FALSE, TRUE, Formula, Sign, atoms, holds, rewrite
from zhdsl.algebra.classification.branches import SolutionBranch
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.classification.trace_forms import TraceForms
from zhdsl.algebra.solving.points import ORIGIN
from zhdsl.runtime import progress

# Every question is chosen by a pass over the scenarios that are left, so they must not be too many.
_MOST_SCENARIOS = 40_000
# A trace form has a row for each solution, and the symbolic minors of a larger one are too long to use.
_MOST_SOLUTIONS = 8
# The sign vectors of the conditions are listed before the scenarios can be counted, and there are 2^n of them.
_MOST_CONDITIONS = 14
# Up to this size, cells show which signs the conditions can have together.
_FEW_NAMES, _FEW_CELLS = 3, 500

Signs = tuple[int, ...]
Form = tuple[int, ...]
"""A form lists the conditions whose product is the weight of a trace form."""
Test = tuple[Form | None, int]
"""A test is a form with the number of one of its minors, or None with the number of a condition that has no unknown."""


@dataclass(frozen=True)
class Scenario:
    plain: Signs
    solutions: tuple[Signs, ...]
    count: int

    def query(self, form: Form) -> int:
        return sum(prod(signs[i] for i in form) for signs in self.solutions)


class Scenarios:
    def __init__(self, branch: SolutionBranch, domain: Domain) -> None:
        self._forms = TraceForms(branch.levels, branch.component.reduce)
        self._minors: dict[Form, list[Frac]] = {}
        formula = branch.selection.formula
        shapes = {atom: _shape(atom.value, branch) for atom in atoms(formula)}
        self._plain = list(dict.fromkeys(plain for _, plain, _ in shapes.values() if plain != ONE))
        self._weights = list(dict.fromkeys(weight for _, _, weight in shapes.values() if weight != ONE))
        size = self._forms.size
        if size > _MOST_SOLUTIONS or len(self._plain) + len(self._weights) > _MOST_CONDITIONS:
            raise TooLarge
        classes = _sign_classes(self._weights, domain)
        if 2 ** len(self._plain) * comb(len(classes) + size, size) > _MOST_SCENARIOS:
            raise TooLarge

        def counts(plain: Signs, signs: Signs) -> bool:
            known = {ONE: 1, **dict(zip([*self._plain, *self._weights], plain + signs, strict=True))}

            def decided(atom: Sign) -> Formula:
                sign, first, second = shapes[atom]
                return TRUE if sign * known[first] * known[second] in atom.allowed else FALSE

            return holds(rewrite(formula, decided), ORIGIN.sign)

        # Complex solutions come in pairs, so the number of real ones has the parity of the total.
        self.all: list[Scenario] = []
        for plain in product((1, -1), repeat=len(self._plain)):
            counted = {signs: counts(plain, signs) for signs in classes}
            for real in range(size % 2, size + 1, 2):
                for solutions in combinations_with_replacement(classes, real):
                    self.all.append(Scenario(plain, solutions, sum(counted[signs] for signs in solutions)))

    def value(self, test: Test) -> Frac:
        form, index = test
        if form is None:
            return Frac(self._plain[index])
        if form not in self._minors:
            progress.report(f"Tarski queries, {len(self._minors)} so far")
            self._minors[form] = self._forms.minors(Frac(prod((self._weights[i] for i in form), start=ONE)))
        return self._minors[form][index]

    def agreeing(self, scenarios: Sequence[Scenario], answers: Mapping[Test, int], test: Test) -> list[Scenario]:
        """Return the scenarios that the latest answer, which is to `test`, leaves possible."""
        form, index = test
        if form is None:
            return [scenario for scenario in scenarios if scenario.plain[index] == answers[test]]
        possible = _signatures(tuple(answers.get((form, i), 0) for i in range(self._forms.size)))
        return [scenario for scenario in scenarios if scenario.query(form) in possible]

    def next_test(self, scenarios: Sequence[Scenario], answers: Mapping[Test, int]) -> Test:
        """Return the test that says most about the count, among the cheapest that are still open."""
        last = self._forms.size - 1
        singles: list[Form] = [(), *((i,) for i in range(len(self._weights)))]
        # These are in the border anyway: a determinant is the discriminant times a norm.
        free: list[Test] = [*((None, i) for i in range(len(self._plain))), *((form, last) for form in singles)]
        doubts = {test: self._doubt_after(scenarios, test, is_whole=False) for test in free if test not in answers}
        doubts = {test: doubt for test, doubt in doubts.items() if doubt is not None}
        for length in range(len(self._weights) + 1):
            if doubts:
                break
            for form in combinations(range(len(self._weights)), length):
                if (doubt := self._doubt_after(scenarios, (form, 0), is_whole=True)) is not None:
                    doubts[form, next(i for i in range(last + 1) if (form, i) not in answers)] = doubt
        return min(doubts, key=lambda test: doubts[test] or 0)

    def _doubt_after(self, scenarios: Sequence[Scenario], test: Test, is_whole: bool) -> float | None:
        """Return the entropy of the count, given one sign or the whole signature. None if that is known already."""
        form, index = test
        groups: dict[int, Counter[int]] = defaultdict(Counter)
        for scenario in scenarios:
            if form is None:
                outcome = scenario.plain[index]
            else:
                outcome = scenario.query(form) if is_whole else (self._forms.size - scenario.query(form)) % 4
            groups[outcome][scenario.count] += 1
        if len(groups) == 1:
            return None
        return round(-sum(n * log2(n / group.total()) for group in groups.values() for n in group.values()), 6)


def _shape(value: Frac, branch: SolutionBranch) -> tuple[int, Poly, Poly]:
    """Return the sign of `value`, as a number times that of a polynomial without unknowns and one with."""
    top, top_factors = value.num.factor()
    _, bottom_factors = value.den.factor()
    odd = [factor for factor, power in (*top_factors, *bottom_factors) if power % 2]
    plain = prod((factor for factor in odd if factor.variables.isdisjoint(branch.unknowns)), start=ONE)
    weight = prod((factor for factor in odd if not factor.variables.isdisjoint(branch.unknowns)), start=ONE)
    return (top > 0) - (top < 0), plain, weight


def _sign_classes(weights: list[Poly], domain: Domain) -> list[Signs]:
    """Return the signs that the weights may have together, wherever the unknowns lie."""
    if 0 < len(variables_of(weights)) <= _FEW_NAMES:
        with suppress(TooLarge):
            return sorted({tuple(map(point.sign, weights)) for point in domain.cells(weights, most=_FEW_CELLS)})
    return list(product((1, -1), repeat=len(weights)))


@cache
def _signatures(minors: Signs) -> frozenset[int]:
    """Return the signatures that a form can have, given the signs of some of its minors and 0 for the others."""
    completions = product(*([sign] if sign else [1, -1] for sign in minors))
    return frozenset(sum(a * b for a, b in pairwise((1, *signs))) for signs in completions)
