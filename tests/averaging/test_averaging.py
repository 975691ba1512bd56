from random import Random

import numpy as np
import pytest
import recurrence
import sympy as sp
from scipy.integrate import solve_ivp
from support import JERK_SYSTEM, eps, error_of, last, monomials, session, system_text

from zhdsl.averaging.setup import abbreviation

R, X3, beta, a1, a2, b1, b2 = sp.symbols("R X3 beta a1 a2 b1 b2")


def rescaled_field(random, dimension, order, frequency, terms):
    """Any polynomial at any power of eps, constants and a parameter included."""
    xs = sp.symbols(f"x1:{dimension + 1}")
    field = [-frequency * xs[1], frequency * xs[0], *[0] * (dimension - 2)]
    choices = [m for degree in range(3) for m in monomials(xs, degree)]
    for i in range(dimension):
        for power in range(1, order + 1):
            for monomial in random.sample(choices, terms):
                field[i] += random.choice([-2, -1, 1, 3, sp.Symbol("p")]) * eps**power * monomial
    return xs, field


def declared(xs, field, order):
    new = [f"n{x}" for x in xs]
    change = "; ".join(f"{x} = {n}" for x, n in zip(xs, new, strict=True))
    return session(
        f"{system_text(xs, field, 'p')}coordinates ({', '.join(new)}) {{ {change} }}; scale 1; average to order {order}"
    )


def on_circle(expression):
    t = sp.Rational(2, 7)
    return sp.expand(expression.xreplace({recurrence.cos: (1 - t**2) / (1 + t**2), recurrence.sin: 2 * t / (1 + t**2)}))


@pytest.mark.long
@pytest.mark.parametrize(
    ("dimension", "order", "frequency", "terms"), [(2, 3, 1, 2), (3, 2, -2, 3), (3, 3, 3, 1), (4, 2, 1, 2)]
)
def test_functions_match_the_recurrence(dimension, order, frequency, terms):
    xs, field = rescaled_field(Random(dimension + order), dimension, order, frequency, terms)
    standard, unknowns = recurrence.standard_form(field, xs, order)
    ys = recurrence.integral_functions(standard, unknowns)
    ours = declared(xs, field, order)
    assert any(recurrence.averaged_functions(ys)[-1])
    for name, expected in (("F", standard), ("y", ys), ("f", recurrence.averaged_functions(ys))):
        for k, vector in enumerate(expected, 1):
            assert list(map(on_circle, last(f"{name}[{k}]", ours).value)) == list(map(on_circle, vector))


@pytest.mark.parametrize(("dimension", "order"), [(2, 6), (3, 5), (4, 4), (5, 3)])
def test_functions_are_the_taylor_coefficients_of_the_return_map(dimension, order):
    xs, field = rescaled_field(Random(order), dimension, order, 2, 3)
    field = [side.subs("p", 1) for side in field]
    start, velocity = [1.5, *[0.5] * (dimension - 2)], sp.lambdify([eps, *xs], field)

    def displacement(small):
        def rates(angle, z):
            u, v, *slow = velocity(small, z[0] * np.cos(angle), z[0] * np.sin(angle), *z[1:])
            spin = (np.cos(angle) * v - np.sin(angle) * u) / z[0]
            return np.array([np.cos(angle) * u + np.sin(angle) * v, *slow]) / spin

        return (
            solve_ivp(rates, (0, 2 * np.pi), np.array(start, complex), "DOP853", rtol=1e-13, atol=1e-13).y[:, -1]
            - start
        )

    # Cauchy's formula, on a circle of complex eps.
    radius, count = 0.02, 24
    values = np.array([displacement(radius * np.exp(2j * np.pi * j / count)) for j in range(count)])
    coefficients, ours = np.fft.fft(values, axis=0).real / count, declared(xs, field, order)
    at = ", ".join(["R = 3/2", *(f"X{i} = 1/2" for i in range(3, dimension + 1))])
    for k in range(1, order + 1):
        exact = np.array(last(f"f[{k}] with {at}", ours).value, float)
        assert exact == pytest.approx(coefficients[k] / radius**k, rel=1e-4, abs=1e-4 * np.abs(exact).max() + 1e-9)


def test_jerk_functions_are_the_published_ones():
    jerk = session(JERK_SYSTEM + "coordinates (u, v, w) { x = v/beta + w; y = u; z = -beta*v }")
    first = [-sp.pi * R * (beta**2 * a1 - b1) / beta**3, -2 * sp.pi * b1 * X3 / beta**3]
    second = [
        -sp.pi
        * R
        * ((beta**2 - 3) * R**2 + 4 * beta**4 * a2 - 12 * beta**2 * X3**2 - 4 * beta**2 * b2)
        / (4 * beta**5),
        sp.pi * X3 * ((beta**2 - 3) * R**2 - 2 * beta**2 * X3**2 - 2 * beta**2 * b2) / beta**5,
    ]
    for script, expected in (("f[1]", first), ("assume f[1] = 0; f[2]", second)):
        assert list(map(sp.expand, last(script, jerk).value)) == list(map(sp.expand, expected))


@pytest.mark.parametrize(("order", "dimension"), [(1, 2), (2, 2), (3, 2), (4, 3)])
def test_formula_is_the_recurrence(order, dimension):
    zs, indices = sp.symbols(f"z1:{dimension + 1}"), range(1, dimension + 1)
    terms = [[sp.Function(f"F{k}_{i}")(*zs) for i in indices] for k in range(1, order + 1)]
    ys = [[sp.Symbol(f"y{k}_{i}") for i in indices] for k in range(1, order)]
    expected = recurrence.integrand(terms, ys, zs, order, 1)
    names = {d: sp.Symbol(f"{d.expr.func}_{''.join(map(str, d.variables))}") for d in expected.atoms(sp.Derivative)}
    expected = expected.xreplace(names | {f: sp.Symbol(str(f.func)) for row in terms for f in row})
    assert sp.expand(last(f"formula({order}, {dimension})").value[1]) == expected


@pytest.mark.parametrize(
    "system",
    [
        "system s(k) { x' = y; y' = z; z' = -k*y + x^2 }",
        "system s { x' = y; y' = z; z' = -2*y + x^2 }",
        "system s(p, q) { x' = p*x + y; y' = -q*x - p*y; z' = x + y }",
        "system s { x' = -y - z; y' = x + y; z' = z*(x - 2) + 1 }; equilibrium (1, -1, 1)",
        "system s { x' = y; y' = z; z' = w; w' = -z + x + x^2 }",
    ],
)
def test_the_change_that_is_found_gives_the_jordan_form(system):
    ours = session(system)
    change, jordan = last("change_of_variables()", ours).value, sp.Matrix(last("jordan_form()", ours).value)
    new = sorted(set().union(*(e.rhs.free_symbols for e in change)) - set(sp.symbols("k p q")), key=str)
    basis = sp.Matrix([e.rhs for e in change]).jacobian(new)
    centre = {e.lhs: e.rhs.xreplace(dict.fromkeys(new, 0)) for e in change}
    linear = sp.Matrix(last("jacobian(vector_field())", ours).value).xreplace(centre)
    assert (linear * basis - basis * jordan).subs({"k": 3, "p": 1, "q": 4}).evalf(30).norm() < 1e-25
    assert jordan[0, 0] == jordan[1, 1] == sp.simplify(jordan[0, 1] + jordan[1, 0]) == 0 != jordan[1, 0]


def test_a_square_root_frequency_stays_out_of_the_conditions():
    theorem = last("system s(k, a, b) { x' = y; y' = z; z' = -k*y - eps*(a*x + b*z) + x^2 }; count cycles")
    assert [str(relation) for relation in theorem.provided] == ["k > 0"]
    assert [case.count for case in theorem.cases] == [0, 1]
    assert all(atom.lhs.is_polynomial() for case in theorem.cases for clause in case.condition for atom in clause)


def test_a_constant_term_of_order_eps_moves_the_centre():
    moved = "system s { x' = -y + eps + eps*x - x*z; y' = x; z' = x^2 + (y - eps)^2 - eps*z }"
    plain = "system s { x' = -y + eps*x - x*z; y' = x; z' = x^2 + y^2 - eps*z }"
    assert last(f"{moved}; f[1]").value == last(f"{plain}; f[1]").value


def test_coordinates_may_move_with_eps():
    start = "system s { x' = -y + eps^2*x - x^3; y' = x }; average to order 2\n"
    stretched = last(start + "coordinates (u, v) { x = (1 + eps)*u + eps*v; y = v }; list cycles")
    assert stretched.cycles[0].exact == last(start + "list cycles").cycles[0].exact


def test_orders_above_the_declared_one_are_refused():
    assert "average to order 3" in error_of(JERK_SYSTEM + "f[3]").hint


def test_names_for_long_coefficients_change_nothing(monkeypatch):
    script = "system s(a, b) { x' = -y + x^2/(a + b) + eps*a*x; y' = x + x*z/(a*b + 1); z' = y^2/a - z^2 }; f[3]"
    plain = last(script).content
    monkeypatch.setattr(abbreviation, "_LONG_TERMS", 0)
    assert last(script).content == plain


@pytest.mark.parametrize("power", ["exp", "2^"])
@pytest.mark.parametrize("point", ["1 + sqrt(2)", "pi - 1/3", "(1 + sqrt(5))/2"])
def test_powers_whose_exponents_cancel_give_an_equilibrium(power, point):
    script = "system s {{ x' = -y + ({p}(x)*{p}(-({c})) - 1)^3; y' = x - ({c}) }}"
    moved = f"{script.format(p=power, c=point)}; equilibrium ({point}, 0); average to order 2; f[2]"
    assert last(moved).value == last(f"{script.format(p=power, c=0)}; average to order 2; f[2]").value
