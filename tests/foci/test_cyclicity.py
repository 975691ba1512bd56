"""`find cyclicity`: known counts, the linear parts by a second route, and the examples by integration."""

from itertools import islice
from random import Random

import numpy as np
import pytest
import sympy as sp
from known_foci import GENERAL_CUBIC, holomorphic, perturbed
from scipy.integrate import solve_ivp
from support import cases, last, monomials, system_text

from zhdsl.algebra.classification.domain import Domain
from zhdsl.averaging.model import Model
from zhdsl.foci.cyclicity import planar_gradients
from zhdsl.foci.focus import WeakFocus
from zhdsl.foci.linear_parts import Span
from zhdsl.foci.unfolding import Direction

x, y = sp.symbols("x y")
BAUTIN = "x' = m*x - y - b*x^2 + (2*a + d)*x*y + e*y^2; y' = x + m*y + a*x^2 + (2*b + c)*x*y - a*y^2"
CUBIC = "x' = m*x - y + a*x^3 + b*x^2*y + c*x*y^2 + d*y^3; y' = x + e*x^3 + g*x^2*y + h*x*y^2 + k*y^3"
DARBOUX = "10*x*(3*x^2 - 16*x*y + 9*x + 12*y^2 + 6)", "32*x*y^2 - 15*x*y + 32*x - 60*y^3 - 90*y - 48"

KNOWN = {
    "hopf": ("x' = m*x - y - x^3; y' = x", "", 1, 1),
    "no trace": ("x' = -y + a*x^3 + x^5; y' = x", "", 1, 1),
    "a gap": ("x' = m*x - y + a*x^5 + b*x^9; y' = x", "", 2, 2),
    "linear": ("x' = m*x - y; y' = x", "", 0, 0),
    "even power, right sign": ("x' = eps^2*x - y - x^3; y' = x", "", 1, 1),
    "even power, wrong sign": ("x' = eps^2*x - y + x^3; y' = x", "", 0, 1),
    "a square": ("x' = m*x - y + a^2*x^3 + x^5; y' = x", "", 1, 2),
    "one sign": ("x' = m*x - y + a*x^3 + x^5; y' = x", "assume a >= 0", 1, 2),
    "tied": ("x' = m*x - y + a*x^3 + b*x^5; y' = x", "assume a = b", 1, 1),
    "van der pol": ("x'' + x = eps*(1 - x^2)*x'", "", 0, 5),
    "a value that exp never has": ("x' = m*x - y + (1 + exp(a))*x^3 + x^5; y' = x", "", 1, None),
    "lienard": ("x'' + x = eps*(a + b*x^2 + c*x^4)*x'", "", 2, None),
    "in space": ("x' = m*x - y + x*z + b*x^3; y' = x + y*z; z' = -z + a*x^2 + y^2", "", 3, 3),
    "analytic": ("x'' + sin(x) = (m + a*x^2 + x^4)*x'", "", 2, 2),
    "bautin": (BAUTIN, "", 3, 3),
    "sibirsky": (CUBIC, "", 5, 5),
    "quadratic terms from eps": (perturbed("y + x^2", "-x + 5*x*y", 2), "", 2, 3),
    "a cubic that moves": ("x' = m*x - y + a*x^3 + eps; y' = x + b*x^3", "", 1, None),
    "linear centre": (perturbed("-y", "x", 11), "", 5, None),
    "darboux": (perturbed(*DARBOUX, 3), "equilibrium (342/53, 140/53)", 11, None),
}


@pytest.mark.parametrize("name", cases(list(KNOWN)[:4], long=list(KNOWN)[4:]))
def test_known_counts(name):
    system, declarations, reached, bound = KNOWN[name]
    found = last(f"system s {{ {system} }}\n{declarations}\nfind cyclicity")
    assert (found.reached, found.bound) == (reached, bound)


@pytest.mark.parametrize("n", cases([4], long=[5, 10], exhaustive=[13]))
def test_the_holomorphic_centres_of_liang_and_torregrosa(n):
    assert last(holomorphic(n) + "find cyclicity").reached == n**2 + n - 2


@pytest.mark.parametrize("seed", cases([0], long=range(1, 5)))
def test_the_linear_parts_are_the_derivatives_of_the_exact_quantities(seed):
    random, names = Random(seed), sp.symbols("p1:5")
    terms = [*monomials([x, y], 2), *monomials([x, y], 3)]
    hamiltonian = (x**2 + y**2) / 2 + random.randint(1, 3) * x**3 + x * y**2 + random.randint(1, 3) * x**3 * y
    base = (-hamiltonian.diff(y), hamiltonian.diff(x))
    changes = [(random.choice(terms), random.choice(terms)) for _ in names]
    family = [
        side + sum(p * change[i] for p, change in zip(names, changes, strict=True)) for i, side in enumerate(base)
    ]
    exact = WeakFocus(Model("s", ("x", "y"), tuple(family)), Domain())
    directions = [Direction(p.name, change) for p, change in zip(names, changes, strict=True)]
    rows, prime, _ = planar_gradients(WeakFocus(Model("s", ("x", "y"), base), Domain()), directions, None)
    span, origin = Span(prime), {p.name: 0 for p in names}
    for order, row in islice(enumerate(rows), 1, 4):
        slopes = [exact.quantity(order).num.derivative(p.name).at(origin).value for p in names]
        # The row is 2 L/i, since H' = 2 L (z w)^(k + 1) and the field was divided by i.
        expected = [int(2 * slope.p) * pow(int(slope.q), -1, prime) % prime for slope in slopes]
        assert [-(int(entry) ** 2) % prime for entry in row] == [entry**2 % prime for entry in expected]
        span.extends(row)
    assert span.pivots


def growth(field, amplitude):
    """Return the logarithm of the factor by which one turn moves the point (amplitude, 0) outward."""
    rates = sp.lambdify([x, y], field)

    def slope(angle, gain):
        radius, cos, sin = amplitude * np.exp(gain[0]), np.cos(angle), np.sin(angle)
        p, q = rates(radius * cos, radius * sin)
        return [(p * cos + q * sin) / (q * cos - p * sin)]

    return solve_ivp(slope, (0, 2 * np.pi), [0.0], method="DOP853", rtol=1e-13, atol=1e-17).y[0, -1]


@pytest.mark.long
def test_an_example_has_its_cycles():
    m, a, b = sp.symbols("m a b")
    field = [m * x - y + a * x**3 + b * x**2 + x**5, x + x**2]
    sample = last(system_text([x, y], field, [m, a, b]) + "find cyclicity with b = 1").sample
    member = [side.subs({b: 1, **{sp.Symbol(name): value for name, value in sample.values.items()}}) for side in field]
    outward = [growth(member, radius) > 0 for radius in sample.radii]
    assert outward == [*(kind == "stable" for kind in sample.stabilities), sample.stabilities[-1] != "stable"]
    assert len(sample.stabilities) == 2 and min(abs(growth(member, radius)) for radius in sample.radii) > 1e-14


@pytest.mark.long
def test_a_rational_field_has_an_example():
    script = "system s { x' = x*(1 - x/k) - x*y/(1 + x); y' = y*(x/(1 + x) - 1/2) }\nequilibrium (1, 2 - 2/k)\n"
    sample = last(script + "find cyclicity").sample
    assert sample.stabilities == ("stable",) and 3 < sample.values["k"] < 3.01


@pytest.mark.long
def test_a_family_that_is_too_large_is_searched_in_part():
    found = last(GENERAL_CUBIC.replace("-y +", "m*x - y +") + "find cyclicity")
    assert found.reached >= 5 and found.bound is None and "too large" in found.remarks[0]
