"""A system as the search for limits sees it: smooth pieces, with the given values put in, and a phase for time."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from itertools import count, product

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import plain_names
from zhdsl.algebra.arithmetic.conversion import relation_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import Domain
from zhdsl.averaging.model import TIME
from zhdsl.averaging.switching import SWITCHES, smooth_piece, switching_functions
from zhdsl.errors import ZhError
from zhdsl.problem.problem import Problem
from zhdsl.words.renaming import OWN

PHASE = sp.Symbol("theta")
SMALL = sp.Symbol(EPS)
# Every combination of the signs of the switching functions is taken as a zone.
_MOST_SWITCHES = 4
# The slow coordinates are called X3, X4, ..., or by one of the other letters.
_SLOW_STEMS = ("X", "Z", "W", "U")

Field = tuple[sp.Expr, ...]


@dataclass(frozen=True)
class BareSystem:
    problem: Problem
    variables: tuple[sp.Symbol, ...]
    zones: tuple[Field, ...]
    """These are the smooth pieces of the field. A smooth system has one."""
    walls: tuple[sp.Expr, ...]
    """The field switches where one of these functions changes its sign."""
    frequency: sp.Expr | None
    """If the system is forced, `PHASE` is this times t."""
    equilibrium: Field | None
    """This is the point that the user declared, at eps = 0."""
    tied: Mapping[sp.Symbol, sp.Expr]
    """The values and the assumed equations fix these parameters in terms of the others."""
    assumed: tuple[sp.Basic, ...]
    """These are the other assumptions, in the parameters that are not tied."""
    frozen: frozenset[sp.Symbol]
    """These parameters cannot be moved, since the user perturbs them or a nonlinear assumption holds them."""

    @staticmethod
    def of(problem: Problem, domain: Domain) -> BareSystem:
        model = problem.model
        tied = {sp.Symbol(name): to_sympy(domain.solved[name]) for name in sorted(plain_names(domain.solved))}
        variables = tuple(map(sp.Symbol, model.variables))
        field = [side.xreplace(tied) for side in model.field()]
        frequency, field = _with_phase(field) if model.is_forced else (None, field)
        walls, zones = _zones(field, variables)
        levels = [
            relation_to_sympy(Sign(Frac(poly), "=")) for name, poly in domain.triangular.levels if plain_names([name])
        ]
        frozen = {sp.Symbol(name) for name, _ in model.perturbation}.union(*(level.free_symbols for level in levels))
        point = model.equilibrium and tuple(model.perturbed(x).xreplace(tied).subs(SMALL, 0) for x in model.equilibrium)
        assumed = (*levels, *(relation_to_sympy(c) for c in domain.conditions if c.variables))
        return BareSystem(problem, variables, zones, walls, frequency, point, tied, assumed, frozenset(frozen))

    @property
    def symbols(self) -> set[sp.Symbol]:
        parts = [*(side for zone in self.zones for side in zone), *self.walls, sp.S(self.frequency or 0)]
        return set().union(*(part.free_symbols for part in parts))

    @property
    def parameters(self) -> list[sp.Symbol]:
        """These are the parameters that have no value, in the order of their declaration."""
        present = self.symbols
        return [symbol for symbol in map(sp.Symbol, self.problem.parameters) if symbol in present]

    @property
    def has_eps(self) -> bool:
        return SMALL in self.symbols

    @property
    def is_algebraic(self) -> bool:
        """This says whether the equilibria solve polynomial equations."""
        functions = (atom for zone in self.zones for side in zone for atom in side.atoms(sp.Function))
        powers = (atom.exp for zone in self.zones for side in zone for atom in side.atoms(sp.Pow))
        return not any(f.has(*self.variables) for f in functions) and not any(power.free_symbols for power in powers)

    def at(self, values: Mapping[sp.Symbol, sp.Expr]) -> BareSystem:
        """Return the system with values for some of its parameters."""

        def put(parts: Field) -> Field:
            return tuple(part.xreplace(values) for part in parts)

        frequency = None if self.frequency is None else self.frequency.xreplace(values)
        point = self.equilibrium and put(self.equilibrium)
        zones = tuple(map(put, self.zones))
        return replace(self, zones=zones, walls=put(self.walls), frequency=frequency, equilibrium=point)

    def new_name(self, stem: str, index: int, taken: Iterable[sp.Symbol] = ()) -> sp.Symbol:
        """Return a name such as mu2, which neither the problem nor `taken` has."""
        model = self.problem.model
        used = {*self.problem.parameters, *model.variables, *(symbol.name for symbol in taken)}
        used |= set(model.coordinates.names if model.coordinates else ())
        stem = stem.removesuffix(OWN).replace("'", "p")
        joint = "_" if stem[-1].isdigit() or stem in _SLOW_STEMS else ""
        options = (f"{stem}{joint}{index}" + (f"_{i}" if i else "") for i in count())
        return sp.Symbol(next(option for option in options if option not in used))


def _with_phase(field: Sequence[sp.Expr]) -> tuple[sp.Expr, list[sp.Expr]]:
    """Return the fundamental frequency of the forcing, and the field as a function of its phase."""
    waves = [wave for side in field for wave in sp.ordered(side.atoms(sp.sin, sp.cos))]
    rates = {wave: rate for wave in waves if (rate := wave.args[0].diff(TIME)) != 0 and not rate.has(TIME)}
    first = next(iter(rates.values()), sp.S.One)
    ratios = {wave: sp.cancel(rate / first) for wave, rate in rates.items()}
    if not all(ratio.is_Rational for ratio in ratios.values()):
        hint = "fix their ratios with `assume`, or give them values after `with`"
        raise ZhError("the forcing has several frequencies, which may have no common period", hint)
    unit = abs(reduce(sp.gcd, ratios.values(), sp.S.Zero))
    phased = {wave: wave.func(ratio / unit * PHASE + wave.args[0].subs(TIME, 0)) for wave, ratio in ratios.items()}
    sides = [side.xreplace(phased) for side in field]
    if not rates or any(side.has(TIME) for side in sides):
        raise ZhError("the forcing is not periodic", "t may occur in sin(w*t + c) and cos(w*t + c)")
    frequency = first * unit
    return -frequency if frequency.could_extract_minus_sign() else frequency, sides


def _zones(field: Sequence[sp.Expr], variables: Sequence[sp.Symbol]) -> tuple[Field, tuple[Field, ...]]:
    """Return the switching functions and the smooth pieces. A switch by the time alone is part of the forcing."""
    switches = {switch for side in field for switch in side.atoms(*SWITCHES)}
    hidden = {switch: sp.Dummy() for switch in sp.ordered(switches) if not switch.has(*variables)}
    if len(hidden) == len(switches):
        return (), (tuple(field),)
    sides = [side.xreplace(hidden) for side in field]
    shown = {dummy: switch for switch, dummy in hidden.items()}
    walls = switching_functions(sides)
    if len(walls) > _MOST_SWITCHES:
        raise TooLarge
    zones = []
    for signs in product((1, -1), repeat=len(walls)):
        # Signs that meet no condition belong to no zone.
        with suppress(ZhError):
            zones.append(tuple(smooth_piece(s, dict(zip(walls, signs, strict=True))).xreplace(shown) for s in sides))
    return tuple(wall.xreplace(shown) for wall in walls if wall.has(*variables)), tuple(dict.fromkeys(zones))
