"""Ways of writing a system that change its cycles by a known rule, or not at all.

Each takes a subject and a source of random numbers, and returns the disguised subject, or None if it does not apply.
"""

from dataclasses import replace

import sympy as sp
from subjects import eps, t

DISGUISES = {}


def disguise(function):
    DISGUISES[function.__name__.replace("_", " ")] = function
    return function


def substituted(subject, change):
    """Return the subject with a substitution made in its field, its zones and its centre."""
    zones = None if subject.zones is None else subject.zones.xreplace(change)
    sides, centre = (tuple(entry.xreplace(change) for entry in part) for part in (subject.sides, subject.centre))
    return replace(subject, sides=sides, zones=zones, centre=centre)


def centre_of(subject):
    return sp.Matrix(subject.centre or [0] * len(subject.variables))


def fresh(subject, *names):
    taken = {*subject.variables, *subject.values}
    return [next(s for s in (sp.Symbol(name + "z" * i) for i in range(9)) if s not in taken) for name in names]


def affine(subject, matrix, offset):
    """Write the old variables as matrix * (the new ones - offset)."""
    old = matrix * (sp.Matrix(subject.variables) - offset)
    changed = substituted(subject, dict(zip(subject.variables, old, strict=True)))

    def undo(point):
        at = {eps: subject.eps, **dict(zip(subject.variables, point, strict=False))}
        return subject.undo([float(entry.xreplace(at)) for entry in old])

    centre = (matrix.inv() * centre_of(subject) + offset).subs(eps, 0)
    return replace(changed, sides=tuple(matrix.inv() * sp.Matrix(changed.sides)), centre=tuple(centre), undo=undo)


def whole_numbers(subject, random):
    return sp.Matrix([random.choice([-3, -2, -1, 1, 2, 3]) for _ in subject.variables])


@disguise
def moved(subject, random):
    return affine(subject, sp.eye(len(subject.variables)), whole_numbers(subject, random) / 2)


@disguise
def moved_by_a_surd(subject, random):
    return affine(subject, sp.eye(len(subject.variables)), whole_numbers(subject, random) * (1 + sp.sqrt(2)) / 4)


@disguise
def moved_with_eps(subject, random):
    size = eps ** max(subject.power, 1)
    return affine(subject, sp.eye(len(subject.variables)), whole_numbers(subject, random) * size)


@disguise
def mixed(subject, random):
    size = len(subject.variables)
    while not (matrix := sp.Matrix(size, size, lambda *_: random.choice([-1, 0, 1, 1, 2]))).det():
        pass
    return affine(subject, matrix, sp.zeros(size, 1))


@disguise
def renamed(subject, random):
    awkward = sp.symbols("E e I S N O Q R theta X3 lambda gamma beta u v count order")
    names = random.sample(awkward, len(subject.variables) + len(subject.values))
    change = dict(zip([*subject.variables, *subject.values], names, strict=True))
    if subject.assumptions:
        change = {old: new for old, new in change.items() if old in subject.variables and new not in subject.values}
    return replace(
        substituted(subject, change),
        variables=tuple(change.get(name, name) for name in subject.variables),
        values={change.get(name, name): value for name, value in subject.values.items()},
        torus_in=change.get(subject.torus_in, subject.torus_in),
    )


@disguise
def reordered(subject, random):
    backwards = sp.eye(len(subject.variables))[::-1, :]
    changed = affine(subject, backwards, sp.zeros(len(subject.variables), 1))
    return replace(changed, values=dict(reversed(subject.values.items())))


def with_clock(subject, rate, value):
    faster = substituted(subject, {t: rate * t})
    sides, rates = tuple(rate * side for side in faster.sides), tuple(r * float(value) for r in subject.rates)
    return replace(faster, sides=sides, clock=subject.clock * float(value), rates=rates)


@disguise
def faster(subject, random):
    rate = random.choice([sp.S(3), sp.Rational(2, 5), sp.sqrt(2)])
    return with_clock(subject, rate, rate)


@disguise
def of_period_one(subject, random):
    return with_clock(subject, 2 * sp.pi, 2 * sp.pi)


@disguise
def reversed_in_time(subject, random):
    return with_clock(subject, sp.S.NegativeOne, -1)


@disguise
def with_a_symbolic_clock(subject, random):
    (rate,), value = fresh(subject, "w"), random.choice([sp.S(2), sp.Rational(-3, 2)])
    changed = replace(with_clock(subject, rate, value), values={**subject.values, rate: value})
    return replace(changed, assumptions=(*subject.assumptions, f"{rate} {'>' if value > 0 else '<'} 0"))


@disguise
def shifted_in_phase(subject, random):
    if not subject.is_forced:
        return None
    shift = sp.pi * random.choice([sp.Rational(1, 3), sp.S.Half, sp.Rational(5, 4)])
    return replace(substituted(subject, {t: t + shift}), start=subject.start + subject.clock * float(shift))


def with_directions(subject, names, sides, rates):
    size = len(subject.variables)
    return replace(
        subject,
        variables=(*subject.variables, *names),
        sides=(*subject.sides, *sides),
        centre=(*centre_of(subject), *(sp.S.Zero for _ in names)),
        scale=subject.scale and (*subject.scale, *(subject.power for _ in names)),
        undo=lambda point: subject.undo(point[:size]),
        rates=(*subject.rates, *rates),
    )


def slaved(subject, random, rate):
    (name,) = fresh(subject, "p")
    offset = subject.variables[0] - centre_of(subject)[0]
    push = random.choice([0, 1, -2]) * offset**2 * (1 if subject.power else eps)
    return with_directions(subject, [name], [rate * name + push], [float(rate)])


@disguise
def with_an_attracting_direction(subject, random):
    return slaved(subject, random, -sp.S.Half)


@disguise
def with_a_repelling_direction(subject, random):
    return slaved(subject, random, sp.Rational(1, 3))


@disguise
def with_a_slow_direction(subject, random):
    (name,) = fresh(subject, "q")
    rate = random.choice([-1, 2]) * eps ** (sp.Rational(1 if subject.torus_in else subject.order) / subject.power.q)
    if subject.scale or not rate.as_coeff_exponent(eps)[1].is_Integer:
        return None
    return with_directions(subject, [name], [rate * name], [float(rate.subs(eps, subject.eps))])


@disguise
def with_a_pair_that_is_not_resonant(subject, random):
    if not subject.is_forced:
        return None
    (p, q), frequency = fresh(subject, "m", "n"), sp.sqrt(random.choice([3, 5]))
    sides = [-frequency * q - eps * p, frequency * p - eps * q]
    return with_directions(subject, [p, q], sides, [-float(subject.eps)] * 2)


@disguise
def with_eps_squared(subject, random):
    power, scale = 2 * subject.power, tuple(2 * entry for entry in subject.scale)
    order = subject.order * 2 // subject.power.q
    changed = replace(substituted(subject, {eps: eps**2}), eps=sp.sqrt(subject.eps))
    return replace(changed, power=power, scale=scale, order=order)


@disguise
def with_a_scale_for_each_coordinate(subject, random):
    """A direction is added whose size is the square of the others'."""
    if subject.is_forced or not subject.power:
        return replace(subject, scale=(subject.power,) * len(subject.variables))
    (name,), offset = fresh(subject, "h"), subject.variables[0] - centre_of(subject)[0]
    scale = (*(subject.scale or [subject.power] * len(subject.variables)), 2 * subject.power)
    return replace(with_directions(subject, [name], [offset**2 - name], [-1.0]), scale=scale)


@disguise
def cut_into_zones(subject, random):
    if subject.zones is not None:
        return None
    if subject.is_forced:
        wave = next(iter(sp.ordered(wave for side in subject.sides for wave in side.atoms(sp.sin, sp.cos))))
        return replace(subject, zones=wave > 0)
    offsets = sp.Matrix(subject.variables) - centre_of(subject)
    return replace(subject, zones=offsets[0] * random.choice([0, 1]) + offsets[1] > 0)


def with_parameter(subject, formula, values, *assumptions):
    """Write the last parameter that has no other duty as a formula in new ones."""
    free = [name for name in subject.values if name != subject.torus_in and str(name) not in str(subject.assumptions)]
    if not free:
        return None
    old, new = free[-1], fresh(subject, "c", "d", "g", "k")
    given = dict(zip(new, values(subject.values[old]), strict=False))
    kept = {name: value for name, value in subject.values.items() if name != old}
    stated = tuple(assumption.format(*new) for assumption in assumptions)
    changed = substituted(subject, {old: formula(*new)})
    return replace(changed, values=kept | given, assumptions=(*subject.assumptions, *stated))


@disguise
def with_a_quotient(subject, random):
    return with_parameter(subject, lambda c, d, *_: c / d, lambda value: (-3 * value, sp.S(-3)))


@disguise
def with_a_radical(subject, random):
    return with_parameter(subject, lambda c, *_: sp.sqrt(c) - 5, lambda value: ((value + 5) ** 2,))


@disguise
def with_a_multiple_of_pi(subject, random):
    return with_parameter(subject, lambda c, *_: sp.pi * c, lambda value: (value / sp.pi,))


@disguise
def tied_by_an_equation(subject, random):
    """The values are a point at which the equation's leading coefficient, or its whole gradient, vanishes."""
    equation = random.choice(["{1}^2 = {2}^3", "{1}^2 = {2}^2*({2} + 1)", "{1}*{2} = {3}^2", "{1}*{2} = {3}"])
    return with_parameter(subject, lambda c, d, g, k: c + d + g * k, lambda value: (value, *sp.zeros(1, 3)), equation)
