"""The limits from which cycles may be born: Hopf and zero-Hopf points, linear centres, and resonances of a forcing.

Each is a set of polynomial conditions on the equilibrium and the parameters, whose real components are the limits.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import sympy as sp

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.conversion import from_sympy, to_sympy
from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import EVERYTHING
from zhdsl.averaging.model import Model
from zhdsl.averaging.zero_hopf import zero_hopf_points
from zhdsl.results.analysis import Birth
from zhdsl.unfolding.bare import PHASE, SMALL, BareSystem, Field
from zhdsl.unfolding.components import SQUARE, check_size, limits_where
from zhdsl.unfolding.limits import Limit

# The condition for an imaginary pair grows quickly with the dimension. Where the equilibrium is unknown too, so many
# parameters can be free.
_MOST_PARAMETERS = {1: 8, 2: 8, 3: 4}


def _coefficients(side: sp.Expr, names: Sequence[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
    """Return the coefficient of each function of `names` that occurs in a sum."""
    found: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand(side, power_exp=False, log=False)):
        coefficient, shape = term.as_independent(*names, as_Add=False)
        found[shape] = found.get(shape, sp.S.Zero) + coefficient
    return found


def _at_rest(system: BareSystem) -> list[Field]:
    return [tuple(side.subs(SMALL, 0) for side in zone) for zone in system.zones]


def _steady_part(side: sp.Expr) -> sp.Expr:
    return _coefficients(side, [PHASE]).get(sp.S.One, sp.S.Zero) if side.has(PHASE) else side


def _spectrum(linear: matrices.Matrix, square: Frac, has_slow_directions: bool) -> list[Sign]:
    """Return the conditions for the eigenvalues +-i sqrt(square), with all of the others 0 or with none of them 0."""
    coefficients = matrices.characteristic(linear)
    if len(linear) == 1:
        return [Sign(coefficients[1], "=")]
    if has_slow_directions:
        _, trace, second, *rest = coefficients
        return [*(Sign(value, "=") for value in (trace, second - square, *rest)), Sign(square, ">")]
    # The real and the imaginary part of the characteristic polynomial vanish there.
    parts = (Frac.sum(c * (-square) ** k for k, c in enumerate(coefficients[::-1][odd::2])) for odd in (0, 1))
    return [*(Sign(part, "=") for part in parts), Sign(square, ">"), Sign(coefficients[-1], "!=")]


def _square(system: BareSystem, ratio: sp.Rational | None) -> tuple[Frac, list[Sign]]:
    """Return the squared natural frequency, and what must hold of the forcing's."""
    if system.frequency is None:
        return Frac.variable(SQUARE), []
    frequency = system.frequency.subs(SMALL, 0)
    return from_sympy((ratio * frequency) ** 2), [Sign(from_sympy(frequency), ">")]


def _known_point(system: BareSystem) -> dict[sp.Symbol, sp.Expr]:
    """Return the declared equilibrium. Where equilibria cannot be solved for, only the origin is looked at."""
    if system.equilibrium is None and not system.is_algebraic:
        return dict.fromkeys(system.variables, sp.S.Zero)
    return dict(zip(system.variables, system.equilibrium or (), strict=False))


def _exact(values: Iterable[sp.Expr], point: Mapping[sp.Symbol, sp.Expr]) -> list[Frac]:
    placed = [value.xreplace(point) for value in values]
    if any(value.has(sp.zoo, sp.nan) for value in placed):
        raise ZeroDivisionError
    return list(map(from_sympy, placed))


def linear_centres(
    system: BareSystem, ratio: sp.Rational | None = None, keeps_forcing: bool = False, has_slow_directions: bool = False
) -> list[Limit]:
    """Return the limits in which the system is one linear centre, free of forcing unless it `keeps_forcing`."""
    variables, zones = system.variables, _at_rest(system)
    vanishing, affine = [], []
    for sides in zip(*zones, strict=True):
        pieces = [_coefficients(side, [*variables, PHASE]) for side in sides]
        affine.append(sp.Add(*(c * shape for shape, c in pieces[0].items() if shape in (1, *variables))))
        for shape in dict.fromkeys(shape for piece in pieces for shape in piece):
            first, *others = (piece.get(shape, sp.S.Zero) for piece in pieces)
            is_kept = shape in (1, *variables) or (keeps_forcing and not shape.has(*variables))
            vanishing += [*([] if is_kept else [first]), *(other - first for other in others)]
    if any(value.is_number and value != 0 for value in vanishing):
        return []
    point = dict(zip(variables, system.equilibrium or (), strict=False))
    square, relations = _square(system, ratio)
    relations += [Sign(value, "=") for value in _exact([*vanishing, *affine], point)]
    linear = [_exact(row, {}) for row in sp.Matrix(affine).jacobian(variables).tolist()]
    relations += _spectrum(linear, square, has_slow_directions)
    limit = Limit(Birth.LINEAR_CENTRE, (), {}, ratio=ratio, has_slow_directions=has_slow_directions or len(linear) == 1)
    return list(limits_where(system, limit, relations, point))


def rotations(system: BareSystem, ratio: sp.Rational | None = None, has_slow_directions: bool = False) -> list[Limit]:
    """Return the limits with an equilibrium about which the linear part of every zone rotates.

    For a smooth autonomous system these are the Hopf points. A forcing must vanish there, and walls pass through it.
    """
    point = _known_point(system)
    if not (point or has_slow_directions) and len(system.parameters) > _MOST_PARAMETERS.get(len(system.variables), 1):
        raise TooLarge
    square, relations = _square(system, ratio)
    try:
        relations += [Sign(value, "=") for value in _exact((wall.subs(SMALL, 0) for wall in system.walls), point)]
        for i, zone in enumerate(_at_rest(system)):
            rows = sp.Matrix(zone).jacobian(system.variables).tolist()
            for entry in (*zone, *(entry for row in rows for entry in row)):
                waves = _coefficients(entry, [PHASE]) if entry.has(PHASE) else {}
                relations += [Sign(c, "=") for c in _exact((c for wave, c in waves.items() if wave != 1), point)]
            relations += [Sign(value, "=") for value in _exact(map(_steady_part, zone), point)]
            linear = [_exact(map(_steady_part, row), point) for row in rows]
            # Each zone may turn at its own speed.
            relations += _spectrum(linear, Frac.variable(f"{SQUARE}__{i}") if i else square, has_slow_directions)
    except ZeroDivisionError:
        return []
    birth = Birth.PIECEWISE_CENTRE if system.walls else Birth.ZERO_HOPF if has_slow_directions else Birth.HOPF
    limit = Limit(birth, (), {}, ratio=ratio, has_slow_directions=has_slow_directions or len(system.variables) == 1)
    return list(limits_where(system, limit, relations, point))


def lasting_equilibria(system: BareSystem) -> list[Field]:
    """Return the equilibria of a smooth algebraic system that are rational functions of all its parameters."""
    if system.equilibrium or system.walls or not system.is_algebraic:
        return []
    (sides,) = _at_rest(system)
    relations = [Sign(from_sympy(_steady_part(side)), "=") for side in sides]
    names = [x.name for x in system.variables]
    try:
        check_size(relations)
    except TooLarge:
        return []
    parts = EVERYTHING.parts(relations, [*reversed(names), *system.problem.parameters])
    points = (
        tuple(to_sympy(part.solved[x]) for x in names)
        for part in parts
        if part.bound == part.solved.keys() == set(names)
    )
    return list(dict.fromkeys(points))


def zero_hopf_limits(system: BareSystem) -> list[Limit]:
    """Return the zero-Hopf points of a smooth algebraic system, as `find zero-hopf points` gives them."""
    names = tuple(x.name for x in system.variables)
    (sides,), point = _at_rest(system), _known_point(system)
    linear = [_exact(row, point) for row in sp.Matrix(sides).jacobian(system.variables).tolist()]
    check_size([*(Sign(side, "=") for side in _exact(sides, point)), *_spectrum(linear, Frac.variable(SQUARE), True)])
    found = []
    model = Model("", names, sides, equilibrium=system.equilibrium)
    for family in zero_hopf_points(model, system.problem.parameters):
        bases = {sp.Symbol(name): value.subs(SMALL, 0) for name, value in family.perturbation.items()}
        # A parameter that is free on the family keeps its name, and is not perturbed.
        own = {base: name for name, base in bases.items() if base.is_Symbol and base.name.startswith(name.name)}
        values = {name: base.xreplace(own) for name, base in bases.items() if own.get(base) != name}
        powers = {name: int(sp.degree(family.perturbation[name.name], SMALL)) for name in values}
        # Nor is one that only stands for the frequency.
        powers = {name: 0 if _is_frequency(name, values, family.frequency_squared) else p for name, p in powers.items()}
        # A known equilibrium moves with the parameters.
        place = system.equilibrium or tuple(entry.xreplace(own) for entry in family.equilibrium)
        conditions = tuple(c.func(c.lhs.xreplace(own), c.rhs.xreplace(own), evaluate=False) for c in family.assumptions)
        if not family.nilpotent and system.frozen.isdisjoint(values):
            found.append(Limit(Birth.ZERO_HOPF, place, values, conditions, powers=powers, has_slow_directions=True))
    return found


def _is_frequency(name: sp.Symbol, values: Mapping[sp.Symbol, sp.Expr], square: sp.Expr) -> bool:
    """Return whether the squared frequency is a new name squared, and this is the first parameter written in it."""
    frequency, power = square.as_base_exp()
    if power != 2 or not frequency.is_Symbol or not frequency.name.startswith("omega"):
        return False
    return bool(
        name
        == min((n for n in values if values[n].has(frequency)), key=lambda n: sp.count_ops(values[n]), default=None)
    )
