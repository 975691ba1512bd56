"""Taylor integration to a hundred digits, which shares no code with the product.

At eps = 1e-15, the terms of a true return map can be read off one by one.
"""

from contextlib import contextmanager
from math import ceil

import sympy as sp
from flint import arb, arb_series, ctx

_TERMS = 48
SMALL = 10**15


@contextmanager
def precisely():
    cap, ctx.cap = ctx.cap, _TERMS + 1
    with ctx.workprec(400):
        yield
    ctx.cap = cap


def compiled(variables, expressions):
    """A function of t, eps and the variables. The coefficients must be whole, or Python would round them."""
    functions = {"sin": lambda x: x.sin(), "cos": lambda x: x.cos()}
    return sp.lambdify(sp.symbols(["t", "eps", *variables]), list(expressions), [functions])


def flow(field, point, start, duration):
    steps = ceil(4 * abs(float(duration))) or 1
    for i in range(steps):
        time = arb_series([start + duration * i / steps, 1])
        state = [arb_series([x], prec=1) for x in point]
        for terms in range(1, _TERMS):
            rates = field(time, arb(1) / SMALL, *state)
            state = [(rate + arb_series([], prec=terms)).integral() + x for rate, x in zip(rates, point, strict=True)]
        point = [sum(c * (duration / steps) ** k for k, c in enumerate(x.coeffs())) + arb(0) for x in state]
        point = [x.mid() for x in point]
    return point


def flow_to(field, level, point, about):
    """Until the first entry of `level` vanishes, near the time `about`. The second is its rate."""
    point = flow(field, point, 0, arb(about))
    for _ in range(4):
        value, rate = level(0, arb(1) / SMALL, *point)
        point = flow(field, point, 0, (-value / rate).mid())
    return point


def assert_terms(image, start, terms):
    """`terms` are f[1], f[2], ... as exact numbers."""
    rest = [(y - x) * SMALL for x, y in zip(start, image, strict=True)]
    for term in terms:
        exact = [arb(str(sp.N(component, 100))) for component in term]
        for found, stated in zip(rest, exact, strict=True):
            assert abs(found - stated) < 1e-8 * (1 + abs(stated)), (found, stated)
        rest = [(found - stated) * SMALL for found, stated in zip(rest, exact, strict=True)]
