"""Which unfoldings are tried on a system, and in which order.

They come in groups of alternatives. The plans of one group look at the same cycles in different ways, so the first one
that finds any ends the group.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain, combinations, islice
from math import lcm

import sympy as sp

from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.results.analysis import Birth, Gap, Omission, Place
from zhdsl.runtime import progress
from zhdsl.unfolding.balance import balance
from zhdsl.unfolding.bare import SMALL, BareSystem
from zhdsl.unfolding.limits import Limit
from zhdsl.unfolding.members import explicit, is_allowed, simplest_member, trial_values, with_pins
from zhdsl.unfolding.plan import Plan
from zhdsl.unfolding.searches import lasting_equilibria, linear_centres, rotations, zero_hopf_limits
from zhdsl.unfolding.terms import terms_near
from zhdsl.words.family import Family

RATIOS = tuple(map(sp.Rational, ("1", "1/2", "1/3", "2", "3")))
"""These are the low resonances, as ratios of the natural frequency to the forcing's."""
# By dimension, a limit keeps so many free parameters. With more, the change to Jordan form makes formulas too long.
_MOST_FREE = {1: 6, 2: 4, 3: 1}
# A zero-Hopf point has no centre manifold to compute, and needs a lower order.
_MOST_FREE_AT_ZERO_HOPF = 4
# Where the limits cannot be found with all parameters free, each of so many is left free in turn, at so many trials.
_VARIED, _TRIALS = 4, 6
# Further families of one kind are mostly mirror images, or lie at negative values of the parameters.
_MOST_FAMILIES = 4

Search = Callable[[BareSystem], list[Limit]]


def _has_negative_values(limit: Limit) -> bool:
    """Parameters are mostly positive in the sciences, so the limits at which they are come first."""
    return any(value.is_negative for value in (*limit.values.values(), *limit.pinned.values()))


class Choice:
    def __init__(self, system: BareSystem, omit: Callable[[Omission], None]) -> None:
        """`omit` is told of everything that is left out."""
        self.system = system
        self.omit = omit
        self._seen: list[Limit] = []
        self._can_be_linear = False

    @property
    def is_settled_by_user(self) -> bool:
        """This says whether the declarations leave no other unfolding to look for."""
        problem = self.system.problem
        is_generic = isinstance(problem.model.equations, Family)
        return is_generic or bool(problem.model.coordinates) or any(a.order for a in problem.assumptions)

    @property
    def sought(self) -> tuple[Birth, ...]:
        if self.system.frequency is not None:
            return (Birth.RESONANCE,)
        return tuple(dict.fromkeys(birth for birth, _ in self._searches()))

    def as_declared(self) -> Iterator[Plan]:
        """Yield the user's own unfolding, at the declared scale or else at each of the usual ones."""
        problem = self.system.problem
        is_generic = isinstance(problem.model.equations, Family)
        if problem.has_stated_scale or is_generic or any(assumption.order for assumption in problem.assumptions):
            yield Plan(self.system, Birth.DECLARED)
            return
        root, slow = sp.sqrt(SMALL), len(self.system.variables) - 2
        scales = [(sp.S.One,), (SMALL,), (root,), (SMALL**2,)]
        if slow > 0 and self.system.frequency is None:
            scales += [(SMALL, SMALL, *[SMALL**2] * slow), (root, root, *[SMALL] * slow)]
        yield from (Plan(self.system, Birth.DECLARED, scale) for scale in scales)

    def groups(self) -> Iterator[Iterable[Plan]]:
        system, dimension = self.system, len(self.system.variables)
        if not system.is_algebraic and system.equilibrium is None:
            self.omit(Omission(Gap.OTHER_EQUILIBRIA))
        if system.frequency is not None:
            yield from map(self._resonance, RATIOS if dimension > 1 else [sp.S.Zero])
            return
        for birth, search in self._searches():
            yield from self._plans(birth, search)

    def _searches(self) -> Iterator[tuple[Birth, Search]]:
        system = self.system
        yield Birth.LINEAR_CENTRE, linear_centres
        if len(system.variables) > 2:
            yield Birth.LINEAR_CENTRE, partial(linear_centres, has_slow_directions=True)
            is_plain = system.is_algebraic and not system.walls
            yield Birth.ZERO_HOPF, zero_hopf_limits if is_plain else partial(rotations, has_slow_directions=True)
        yield Birth.PIECEWISE_CENTRE if system.walls else Birth.HOPF, rotations

    def _resonance(self, ratio: sp.Rational) -> Iterator[Plan]:
        """Yield the plans for solutions of any size, if the system can be linear, and then those for small ones."""
        for keeps_forcing in (False, True):
            yield from chain(
                *self._plans(Birth.RESONANCE, partial(linear_centres, ratio=ratio, keeps_forcing=keeps_forcing))
            )
        # A secondary resonance that the linear limit lacks could occur only at another equilibrium.
        if ratio in (0, 1) or not self._can_be_linear:
            yield from chain(*self._plans(Birth.RESONANCE, partial(rotations, ratio=ratio)))

    def _plans(self, birth: Birth, search: Search) -> Iterator[list[Plan]]:
        """Yield the alternative plans of each limit that `search` finds."""
        progress.report(f"seeking each {birth.value}")
        limits = filter(self._is_new, sorted(self._limits(birth, search), key=_has_negative_values))
        groups = filter(None, (self._alternatives(limit, birth) for limit in limits))
        yield from islice(groups, _MOST_FAMILIES)
        if next(groups, None):
            self.omit(Omission(Gap.FURTHER_FAMILIES, Place(birth)))

    def _alternatives(self, limit: Limit, birth: Birth) -> list[Plan]:
        """Return a plan for each choice of the parameters that are not perturbed, since they only place the point."""
        choices = combinations(limit.placing, min(limit.spare, len(limit.placing)))
        options = (self._plan(replace(limit, birth=birth), held) for held in islice(choices, _MOST_FAMILIES))
        plans = list(filter(None, options))
        self._can_be_linear |= bool(plans) and limit.birth is Birth.LINEAR_CENTRE
        return plans

    def _is_new(self, limit: Limit) -> bool:
        if any(limit.is_like(other) for other in self._seen):
            return False
        self._seen.append(limit)
        return True

    def _limits(self, birth: Birth, search: Search) -> Iterator[Limit]:
        system = self.system
        # At an equilibrium that lasts, the parameters of a zero-Hopf point may be larger than at one that is pushed.
        families = self._at_lasting_equilibria(search) if birth is Birth.ZERO_HOPF else []
        try:
            families += search(system)
        except TooLarge:
            self.omit(Omission(Gap.LARGE_SEARCH, Place(birth)))
            if birth is not Birth.ZERO_HOPF:
                families = self._at_lasting_equilibria(search) if birth is Birth.HOPF else []
                yield from self._along_one_parameter(search)
        for limit in (member for family in families for member in explicit(family) if is_allowed(system, member)):
            free = self._free(limit)
            most = _MOST_FREE_AT_ZERO_HOPF if limit.has_slow_directions else _MOST_FREE.get(len(system.variables), 0)
            if len(free) <= most:
                yield limit
            elif member := simplest_member(system, limit, free):
                yield member
            else:
                self.omit(Omission(Gap.NO_MEMBER, Place(birth)))

    def _at_lasting_equilibria(self, search: Search) -> list[Limit]:
        found = []
        for point in lasting_equilibria(self.system):
            with suppress(TooLarge, ZeroDivisionError):
                found += search(replace(self.system, equilibrium=point))
        return found

    def _free(self, limit: Limit) -> list[sp.Symbol]:
        """Return the free names on which the equilibrium or its linear part depends."""
        system = self.system
        place = dict(zip(system.variables, limit.point, strict=True))
        slopes = (sp.Matrix(zone).jacobian(system.variables) for zone in system.zones)
        names = limit.symbols.union(
            *(m.xreplace(place).xreplace(limit.values).subs(SMALL, 0).free_symbols for m in slopes)
        )
        own = [name for name in system.parameters if name in names and name not in system.frozen]
        new = sorted(limit.symbols - set(system.parameters), key=str)
        # Each equation among the conditions determines one of the new names.
        determined: list[sp.Symbol] = []
        for equation in (c for c in limit.conditions if isinstance(c, sp.Eq)):
            options = [name for name in (*new, *own) if equation.has(name) and name not in determined]
            determined += sorted(options, key=lambda name: (name in own, sp.degree(equation.lhs, name)))[:1]
        return [name for name in (*own, *new) if name not in determined]

    def _along_one_parameter(self, search: Search) -> Iterator[Limit]:
        """Yield the first limit that is met when one parameter varies, and the others have trial values."""
        system = self.system
        movable = [name for name in system.parameters if name not in system.frozen]
        varied = movable[::-1][:_VARIED]
        trials = [islice(trial_values(system, [n for n in movable if n != name]), _TRIALS) for name in varied]
        for values in (values for trial in zip(*trials, strict=False) for values in trial):
            try:
                families = search(system.at(values))
            except TooLarge:
                return
            members = (with_pins(system, member, values) for family in families for member in explicit(family))
            if found := next((member for member in members if is_allowed(system, member)), None):
                yield found
                return

    def _plan(self, limit: Limit, held: Collection[sp.Symbol]) -> Plan | None:
        """Return the plan that gives each small quantity its size, or None if the limit has no such sizes."""
        system, model = self.system, self.system.problem.model
        stated = sp.Rational(model.scale[0]) if system.problem.has_stated_scale else None
        if limit.powers is not None:
            amplitude, powers = sp.S.One, {name.name: sp.S(power) for name, power in limit.powers.items()}
        else:
            names = [name.name for name in (*limit.values, *([SMALL] if system.has_eps else []))]
            all_act = bool(system.walls) or (limit.has_slow_directions and limit.ratio is None)
            ratio = None if all_act else sp.S.One if limit.ratio is None else limit.ratio
            terms = (t for t in terms_near(system, limit) if not any(name.name in t.factors for name in held))
            sizes = balance(terms, names, ratio, None if stated is None else bool(stated))
            if sizes is None or (limit.ratio and not sizes.is_resonant):
                return None
            amplitude, powers = sizes.amplitude, sizes.powers
        # The user's eps keeps its size, and else the user's scale does. Otherwise all powers become whole numbers.
        unit = powers.pop(EPS, 0) or (
            amplitude / stated if stated else sp.Rational(1, lcm(amplitude.q, *(p.q for p in powers.values())))
        )
        amplitude = amplitude / unit if stated is None else stated
        root = amplitude.q if stated is None else model.root
        perturbation = {}
        coefficients: dict[sp.Symbol, sp.Symbol] = {}
        for name, value in limit.values.items():
            if index := int(sp.ceiling(powers[name.name] / unit * root)):
                coefficient = system.new_name(name.name, index, [*limit.symbols, *coefficients])
                perturbation[name] = value + SMALL ** sp.Rational(index, root) * coefficient
                coefficients[coefficient] = name
            elif limit.powers is not None or name in held:
                perturbation[name] = value
        return Plan(
            system,
            limit.birth,
            scale=(SMALL**amplitude,) if stated is None else None,
            equilibrium=limit.point if model.equilibrium is None else None,
            perturbation=perturbation,
            coefficients=coefficients,
            conditions=limit.conditions,
            pinned=limit.pinned,
            ratio=limit.ratio,
            order=int(sp.ceiling(root / unit)),
        )
