"""Values of the parameters at which the small cycles exist, with a proof by a Lyapunov function.

For eigenvalues a +- i b, the same recurrence gives a polynomial H = |z|^2 + ... whose derivative is a series in |z|^2,
up to terms of a high degree. Newton's method moves the parameters until that series has the zeros that are wanted.
Ball arithmetic then shows that H' has one sign on each of several level curves of H, and that the signs alternate.
Between two of them lies no equilibrium, and so a periodic orbit, by Poincare and Bendixson.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

import sympy as sp
from flint import acb, arb, arb_mat, arb_poly, ctx, fmpq

from zhdsl.algebra.arithmetic.auxiliary import plain_names
from zhdsl.algebra.arithmetic.balls import ball_sign, to_rational
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.arithmetic.conversion import from_sympy, rational_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import name_order
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.solving.points import coordinate_to_sympy
from zhdsl.errors import ZhError
from zhdsl.foci.cyclicity import Birth
from zhdsl.foci.focus import field_degree
from zhdsl.foci.recurrence import Powers
from zhdsl.foci.unfolding import Side, Unfolding
from zhdsl.results.foci import NestedCycles

# Beyond these sizes the values have hundreds of digits, and the search takes longer than the count did.
_MOST_CYCLES, _HIGHEST_DEGREE = 5, 11
# The innermost cycle is tried at these powers of 1/10 as its radius, until the proof succeeds.
_SMALLNESS = (1, 2, 3, 4, 6, 9)
# Newton's method doubles the correct digits at each step once it converges.
_NEWTON_STEPS = 12
# H is taken this many degrees past the last quantity, so that what is left of H' is small beside that.
_FURTHER = 3
# The level curve H = r^2 is shown to lie between the radii r/_SLACK and r*_SLACK.
_SLACK = fmpq(65, 64)
# This many seeded members of the stratum are tried.
_MEMBERS = 3

Form = dict[Powers, acb]
Values = Mapping[sp.Symbol, sp.Expr]


def _product(first: Form, second: Form) -> Form:
    total: Form = defaultdict(acb)
    for (a, b), x in first.items():
        for (j, k), y in second.items():
            total[a + j, b + k] += x * y
    return total


class _Member:
    """This is one member of the family, as z' = eigenvalue z + the sum of `terms`, in balls."""

    def __init__(self, taylor: Sequence[Side], values: Mapping[sp.Symbol, arb]) -> None:
        first, second, divisor = ({key: enclose(c, ctx.prec, values) for key, c in side.items()} for side in taylor)
        a, b, c, d = (side.get(key, arb(0)) for side in (first, second) for key in ((1, 0), (0, 1)))
        self.eigenvalue = acb((a + d) / 2, (a * d - b * c - (a + d) * (a + d) / 4).sqrt())
        # The variables are x = (z + w)/2 and y = (slope z + conj(slope) w)/2, so |z| is the amplitude of x.
        slope = (self.eigenvalue - a) / b
        x, y = {(1, 0): acb(0.5), (0, 1): acb(0.5)}, {(1, 0): slope / 2, (0, 1): slope.conjugate() / 2}
        self._divisor = [(abs(c) * abs(slope) ** j, i + j) for (i, j), c in divisor.items() if i + j]
        weights = [weight * 2 / (slope - slope.conjugate()) for weight in (-slope.conjugate(), acb(1))]
        self.terms: Form = defaultdict(acb)
        for side, weight in zip((first, second), weights, strict=True):
            for (i, j), coefficient in side.items():
                form = {(0, 0): weight * coefficient}
                for factor in [x] * i + [y] * j:
                    form = _product(form, factor)
                for key in form if i + j > 1 else ():
                    self.terms[key] += form[key]

    def lyapunov_function(self, degree: int) -> tuple[Form, Form]:
        """Return H through this degree, and the whole of its derivative."""
        function: Form = {}
        rate: Form = defaultdict(acb, {(1, 1): acb(2 * self.eigenvalue.real)})
        for d in range(2, degree + 1):
            for j, k in ((j, d - j) for j in range(d + 1)):
                if j != k and (j, k) in rate:
                    function[j, k] = -rate.pop((j, k)) / (self.eigenvalue * j + self.eigenvalue.conjugate() * k)
                elif j == k == 1:
                    function[j, k] = acb(1)
                else:
                    continue
                for (a, b), term in self.terms.items():
                    if j:
                        rate[j - 1 + a, k + b] += function[j, k] * term * j
                    if k:
                        rate[j + b, k - 1 + a] += function[j, k] * term.conjugate() * k
        return function, rate

    def quantities(self, orders: Sequence[int]) -> list[arb]:
        rate = self.lyapunov_function(2 * max(orders) + 1)[1]
        return [rate[k + 1, k + 1].real for k in orders]

    def signs(self, radii: Sequence[fmpq], degree: int) -> list[int | None]:
        """Return the sign of H' on the curve H = r^2 for each radius, or None where it is not proved."""
        function, rate = self.lyapunov_function(degree)
        outer = arb(radii[-1] * _SLACK)
        bend = sum((abs(h) * (j + k) * outer ** (j + k - 2) for (j, k), h in function.items() if j != k), arb(0))
        drag = sum((abs(term) * outer ** (a + b - 1) for (a, b), term in self.terms.items()), arb(0))
        dip = sum((size * outer**power for size, power in self._divisor), arb(0))
        # Then H grows along each ray, its level curves are within the slack, no pole is near, and the angle only grows.
        if not (bend < 3 * (_SLACK - 1) and dip < 1 and drag < self.eigenvalue.imag):
            return [None] * len(radii)
        found = []
        for radius in radii:
            ring = arb(radius / _SLACK).union(arb(radius * _SLACK))
            radial = arb_poly([rate[k, k].real if (k, k) in rate else 0 for k in range(1, degree // 2 + 1)])
            rest = ((c, j + k) for (j, k), c in rate.items() if j + k > degree)
            error = sum((abs(c) * arb(radius * _SLACK) ** (d - 2) for c, d in rest), arb(0))
            found.append(ball_sign(radial(ring * ring) + error * arb(0, 1)))
        return found


def _members(birth: Birth, names: Sequence[str]) -> list[dict[sp.Symbol, sp.Expr]]:
    """Return some simple points of the stratum at which its quantity does not vanish."""
    verdict = birth.stratum.verdict
    domain = verdict.focus.domain
    watched = [verdict.quantity.num, verdict.quantity.den] if verdict.quantity else []
    free = [name for name in names if name not in domain.solved]
    members = []
    for point in domain.guesses(watched, free):
        values = {sp.Symbol(name): coordinate_to_sympy(point, name) for name in plain_names(point.names)}
        solved = {sp.Symbol(name): to_sympy(domain.solved[name]).xreplace(values) for name in names if name not in free}
        if values | solved not in members:
            members.append(values | solved)
        if len(members) == _MEMBERS:
            break
    return members


def _without_denominators(unfolding: Unfolding) -> list[sp.Expr] | None:
    """Return the two sides times their common denominator, and last that denominator, if all three are polynomials.

    The denominator is scaled to be 1 at the equilibrium, so that the orbits near it keep their direction.
    """
    sides, variables = [*unfolding.field, sp.S.One], unfolding.model.variables
    if field_degree(sides, variables) is None:
        first, second = fractions = list(map(from_sympy, unfolding.field))
        common = first.den * second.den / first.den.gcd(second.den)
        sides = [to_sympy(fraction * common) for fraction in (*fractions, Frac.of(1))]
        unit = sides[-1].xreplace(dict(zip(map(sp.Symbol, variables), unfolding.point, strict=True)))
        sides = [side / unit for side in sides]
    degree = field_degree(sides, variables)
    return sides if degree and degree <= _HIGHEST_DEGREE else None


def nested_cycles(birth: Birth, unfolding: Unfolding) -> NestedCycles | None:
    """Return parameter values with as many nested cycles as `birth` has, or None if none are found and proved."""
    model, focus = unfolding.model, birth.stratum.verdict.focus
    if not (focus.is_planar and 0 < birth.cycles <= _MOST_CYCLES and (sides := _without_denominators(unfolding))):
        return None
    symbols = set().union(*(side.free_symbols for side in (*unfolding.field, *unfolding.point)))
    names = sorted({symbol.name for symbol in symbols}.difference(model.variables, [EPS]))
    small = [d.parameter for d in unfolding.directions if d.power]
    taylor = unfolding.taylor(sides)
    acts_alone = any(direction.parameter == EPS for direction in unfolding.directions)
    for member in _members(birth, [name for name in names if name not in small]):
        for digits in _SMALLNESS:
            with ctx.workprec(200 + 30 * digits * (max(birth.orders) + 3)):
                found = _Attempt(birth, taylor, {**dict.fromkeys(map(sp.Symbol, small), sp.S.Zero), **member}, digits)
                if (result := found.run(model.root, acts_alone)) and unfolding.allows(result.values):
                    return result
    return None


class _Attempt:
    """This is one search for values, from one member of the stratum and for one size of the cycles."""

    def __init__(self, birth: Birth, taylor: list[Side], start: Values, digits: int) -> None:
        self.birth, self.taylor, self.start = birth, taylor, dict(start)
        self.unit = fmpq(1, 10**digits)
        self.digits = digits
        top = birth.stratum.verdict.order
        self.orders = [*birth.orders, *([top] if top else [])]
        self.degree = 2 * self.orders[-1] + 2 + _FURTHER
        self.unknowns = [sp.Symbol(direction.parameter) for direction in birth.directions]

    def _targets(self, top: arb) -> list[arb]:
        """Return the quantities for which the series has its zeros at the radii 1, 3, 9, ... times the unit."""
        squares = [arb(self.unit * 3**i) ** 2 for i in range(self.birth.cycles)]
        rows = arb_mat([[square**k for k in self.orders[:-1]] for square in squares])
        solution = rows.solve(arb_mat([[-top * square ** self.orders[-1]] for square in squares]), algorithm="approx")
        return [*solution.entries(), top]

    def run(self, root: int, acts_alone: bool) -> NestedCycles | None:
        """Return the values if they are proved. `acts_alone` says whether eps has terms with no small parameter."""
        eps = sp.Symbol(EPS)
        if any(c.has(eps) for side in self.taylor for c in side.values()):
            # Where eps is no unknown, it must be so small that the terms which it alone multiplies do not matter.
            power = 2 * self.orders[-1] + 3 if acts_alone and eps not in self.unknowns else 2
            self.start[eps] = sp.Rational(1, 10 ** (root * self.digits * power))
        try:
            solved = self._newton()
        except (ZeroDivisionError, ZhError):
            return None
        radii = [self.unit * 3**i * fmpq(3, 5) for i in range(self.birth.cycles + 1)]
        for places in range(1, self.digits * (2 * self.orders[-1] + 8), self.digits) if solved else ():
            values = self.start | {s: _rounded(x, self.start[s], places) for s, x in solved.items()}
            signs = _Member(self.taylor, _balls(values)).signs(radii, self.degree)
            if all(signs) and all(a != b for a, b in pairwise(signs)):
                if any(from_sympy(side.get((0, 0), sp.S.Zero).xreplace(values)) for side in self.taylor[:2]):
                    return None
                return NestedCycles(
                    values={s.name: values[s] for s in sorted(values, key=lambda s: (s == eps, name_order(s.name)))},
                    radii=tuple(map(float, radii)),
                    stabilities=tuple("stable" if sign == 1 else "repelling" for sign in signs[:-1]),
                )
        return None

    def _newton(self) -> dict[sp.Symbol, arb]:
        """Return the unknowns at which the quantities have their targets, or nothing if the steps do not settle."""
        balls = _balls(self.start)
        size, step = len(self.unknowns), arb(2) ** (-ctx.prec // 2)
        is_focus = len(self.orders) > size

        def residuals(values: Mapping[sp.Symbol, arb]) -> list[arb]:
            quantities = _Member(self.taylor, values).quantities(self.orders)
            targets = self._targets(quantities[-1] if is_focus else arb(self.unit))
            return [(q - target).mid() for q, target in zip(quantities, targets, strict=True)][:size]

        for _ in range(_NEWTON_STEPS):
            here = residuals(balls)
            if not all(r.is_finite() for r in here):
                break
            if all(abs(r) < arb(self.unit) ** (2 * self.orders[-1] + 10) for r in here):
                return {symbol: balls[symbol] for symbol in self.unknowns}
            columns = [residuals(balls | {symbol: balls[symbol] + step}) for symbol in self.unknowns]
            slopes = arb_mat([[(column[i] - here[i]) / step for column in columns] for i in range(size)])
            moves = slopes.solve(arb_mat([[r] for r in here]), algorithm="approx").entries()
            balls |= {symbol: (balls[symbol] - move).mid() for symbol, move in zip(self.unknowns, moves, strict=True)}
        return {}


def _balls(values: Values) -> dict[sp.Symbol, arb]:
    return {symbol: enclose(value, ctx.prec) for symbol, value in values.items()}


def _rounded(ball: arb, start: sp.Expr, places: int) -> sp.Rational:
    """Return a number near the ball: its start, if that is rational, plus a change with this many digits."""
    base = fmpq(start.p, start.q) if start.is_Rational else fmpq(0)
    change = to_rational(ball.mid()) - base
    if not change:
        return rational_to_sympy(base)
    unit = fmpq(10) ** (int(float(abs(arb(change)).log() / arb(10).log())) - places)
    return rational_to_sympy(base + (change / unit).round() * unit)
