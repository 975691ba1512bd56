"""The Lyapunov quantities, against known values and against the averaging engine; and the slow flow."""

from random import Random

import pytest
import sympy as sp
from known_foci import high_focus
from scipy.integrate import solve_ivp
from support import cases, error_of, last, monomials, session, spell, system_text

x, y, z, R, eps, a, b = sp.symbols("x y z R eps a b")


def random_focus(random, size):
    """A field with the frequency 2 or sqrt(3) in skew coordinates, and two free cubic or quintic coefficients."""
    variables = [x, y, z][:size]
    field = [x - 2 * y, random.choice([sp.Rational(5, 2), 2]) * x - y, x - random.choice([-1, 2]) * z][:size]
    for i in range(size):
        terms = random.sample([*monomials(variables, 2), *monomials(variables, 3)], 3)
        field[i] += sum(random.choice([-2, -1, 1, 3]) * term for term in terms)
    field[0] += a * x**3
    return system_text(variables, field, [a])


@pytest.mark.parametrize("seed", cases([0], long=[1, 2, 3, 5], exhaustive=range(6, 30)))
def test_the_quantities_are_the_averaged_functions(seed):
    s = session(random_focus(Random(seed), 2 + seed % 2))
    frequency = abs(last("jordan_form()", s).value[1][0])
    for k in (1, 2):
        quantity, (averaged,) = last(f"lyapunov({k})", s).value, last(f"f[{2 * k}]", s).value
        assert quantity != 0 and sp.simplify(averaged - 2 * sp.pi * quantity * R ** (2 * k + 1) / frequency) == 0
        if k == 1:
            s.run(f"assume a = {spell(sp.solve(quantity, a)[0])}")


def test_the_first_quantity_of_a_quadratic_system():
    found = last("system s { x' = -y + a*x^2 + b*x*y; y' = x + c*x^2 + d*y^2 }\nlyapunov(1)").value
    assert sp.expand(found - a * (b - 2 * sp.Symbol("c")) / 8) == 0


@pytest.mark.parametrize("n", cases([4, 5], long=[8, 14]))
def test_a_sparse_field_has_a_high_order(n):
    found = last(high_focus(n) + "classify equilibrium")
    assert (found.order, found.type) == ((n - 1) ** 2, "unstable focus" if n % 2 else "stable focus")
    assert n != 4 or found.lyapunov == sp.Rational(-91, 40)


def test_the_sign_is_that_of_real_time_when_the_angle_runs_backwards():
    script = "system s { x' = 2*y - x*(x^2 + y^2); y' = -2*x - y*(x^2 + y^2) }\ncoordinates (u, v) { x = u; y = v }\n"
    assert last(script + "lyapunov(1)").value == -1


def test_a_symbolic_frequency_and_denominators():
    found = last("system s { x'' + a*x = x'^3/b + x*x'/(1 + x) }\nassume a > 0\nlyapunov(1)").value
    assert sp.simplify(found - (3 * a / b - 1) / 8) == 0


def test_eps_is_a_parameter_unless_it_changes_the_linear_part():
    assert last("system s { x' = -y + eps*x^3; y' = x }\nlyapunov(1)").value == 3 * eps / 8
    found = last("system s { x' = -y + eps*x + (1 + eps)*x^3; y' = x }\nlyapunov(1)")
    assert found.value == sp.Rational(3, 8) and "eps = 0" in found.remarks[0]


def test_a_free_trace_is_set_to_zero():
    found = last("system s { x' = a*x - y + x^3; y' = x }\nlyapunov(1)")
    assert found.value == sp.Rational(3, 8) and "a = 0" in found.remarks[0]


@pytest.mark.parametrize(
    ("system", "message"),
    [
        ("x'' + x = eps*cos(t)", "forced"),
        ("x'' + x = eps*abs(x')", "piecewise"),
        ("x' = y; y' = x", "neither a weak focus nor a centre"),
        ("x' = -y; y' = x; z' = x^2", "eigenvalues are 0, "),
        ("x' = 1 - y; y' = x", "not an equilibrium"),
    ],
)
def test_what_is_no_weak_focus_is_refused(system, message):
    for statement in ("lyapunov(1)", "find cyclicity"):
        assert message in error_of(f"system s {{ {system} }}\n{statement}").message


@pytest.mark.parametrize("word", ["lyapunov", "frequency", "slow_flow", "classify", "centres", "cyclicity"])
def test_the_new_words_remain_names(word):
    assert last(f"{word} = 3\n{word} + 1").value == 4
    assert last(f"{word}(u) = u^2\n{word}(3)").value == 9
    script = f"system s {{ x' = -y + {word}*x^3; y' = x }}\n"
    assert last(script + f"classify equilibrium with {word} = 2").lyapunov == sp.Rational(3, 4)


def test_the_frequency_of_duffings_equation():
    found = last("system s { x'' + x + eps*x^3 = 0 }\nscale 1\nfrequency(3)").value
    assert found == 1 + 3 * eps * R**2 / 8 - 21 * eps**2 * R**4 / 256 + 81 * eps**3 * R**6 / 2048


@pytest.mark.parametrize("way", [1, -1])
def test_the_slow_flow_is_in_real_time(way):
    """In polar coordinates this is R' = eps R (1 - R^2) and theta' = 2 + eps R^2, or its mirror image."""
    radial, spin = "eps*(1 - x^2 - y^2)", f"({way})*(2 + eps*(x^2 + y^2))"
    s = session(f"system s {{ x' = x*{radial} - y*{spin}; y' = y*{radial} + x*{spin} }}\nscale 1")
    s.run("coordinates (u, v) { x = u; y = v }")
    assert sp.expand(last("slow_flow(3)", s).value[0]) == eps * R - eps * R**3
    # Over the turn, which takes the time pi, R^2 has the mean R^2 + pi eps R^2 (1 - R^2).
    assert sp.expand(last("frequency(2)", s).value - (2 + eps * R**2 + sp.pi * eps**2 * R**2 * (1 - R**2))) == 0


def test_the_slow_flow_of_a_forced_system_is_the_averaged_equation():
    s = session("system s { x'' + 4*x = eps*(cos(2*t) - x') }")
    rates, names = last("slow_flow(1)", s).value, sp.symbols("x x'")
    assert [sp.expand(rate) for rate in rates] == [-eps * names[0] / 2, sp.expand(eps * (1 - names[1]) / 2)]
    assert last("frequency(1)", s).value == 2


@pytest.mark.long
def test_a_piecewise_frequency_is_that_of_the_true_orbit():
    s = session("system s { x' = -y; y' = x + eps*(sign(x) - y*abs(y)) }\nscale 1")
    small, series = 1e-2, last("frequency(2)", s).value

    def field(_, p):
        return [-p[1], p[0] + small * (float(sp.sign(p[0])) - p[1] * abs(p[1]))]

    orbit = solve_ivp(field, (0, 7), [1.0, 0.0], events=lambda _, p: p[1], rtol=1e-11, atol=1e-12)
    expected = float(2 * sp.pi) / orbit.t_events[0][-1]
    assert float(series.subs({eps: small, R: 1})) == pytest.approx(expected, abs=5e-6)
    assert sp.expand(last("slow_flow(1)", s).value[0]) == -4 * eps * R**2 / (3 * sp.pi)
