"""`classify equilibrium` and `find centres`. Every printed proof is checked again by SymPy."""

import json
from random import Random

import pytest
import sympy as sp
from support import cases, error_of, holds, last, session, system_text, with_values

from zhdsl.render.json_lines import render_json
from zhdsl.render.latex.answers import render_latex
from zhdsl.results import foci

x, y = sp.symbols("x y")
half = sp.S.Half

CENTRES = {
    "hamiltonian": (foci.Hamiltonian, [-y + x**2 + y**2, x - 2 * x * y + 3 * x**2]),
    "pendulum": (foci.Hamiltonian, [y, -sp.sin(x)]),
    "slanted mirror": (foci.Reversible, [-y + x**2 + 3 * x * y, x - y**2 - 3 * x * y]),
    "analytic mirror": (foci.Reversible, [y, -x - y * sp.sin(x)]),
    "holomorphic": (foci.Holomorphic, [-y + x**2 - y**2 + x**3 - 3 * x * y**2, x + 2 * x * y + 3 * x**2 * y - y**3]),
    "lienard": (foci.Composition, [y - (x**2 + x**3) ** 2, -x - 3 * half * x**2]),
    "lotka-volterra": (foci.IntegratingFactor, [-y * (1 + x), 2 * x * (1 + y)]),
    "codimension four": (foci.IntegratingFactor, [-y - 3 * x**2 + 2 * x * y + y**2, x + x**2 - 4 * x * y - y**2]),
    "rational": (foci.IntegratingFactor, [-y * (1 + x) / (1 + y**2), 2 * x * (1 + y) / (1 + y**2)]),
    "exponential": (foci.LiouvillianFactor, [-y * (1 + x + y), x + (x**2 + y**2) * (1 + x + y) / 2 + x**2 + x * y]),
}


def check_proof(proof, field):
    """Raise an AssertionError unless the formula does what is claimed of it."""
    p, q = (side * (proof.multiplier or 1) for side in field)

    def rate(function):
        return p * function.diff(x) + q * function.diff(y)

    divergence = p.diff(x) + q.diff(y)
    match proof:
        case foci.Hamiltonian():
            residuals = [proof.function.diff(y) - p, proof.function.diff(x) + q]
        case foci.IntegratingFactor():
            residuals = [rate(proof.function) / proof.function + divergence]
            assert proof.function.subs({x: 0, y: 0}).is_nonzero
        case foci.FirstIntegral():
            residuals = [rate(proof.function) / proof.function]
        case foci.LiouvillianFactor(gradient=(first, second)):
            residuals = [first * p + second * q + divergence, first.diff(y) - second.diff(x)]
        case foci.Reversible():
            # The reflection fixes the axis, and reverses the direction in which the linear part crosses it.
            along = sp.Matrix([proof.axes.diff(y), -proof.axes.diff(x)])
            basis = along.row_join(sp.Matrix([p, q]).jacobian([x, y]).subs({x: 0, y: 0}) * along)
            mirror = basis * sp.diag(1, -1) * basis.inv()
            image = dict(zip((x, y), mirror * sp.Matrix([x, y]), strict=True))
            residuals = sp.Matrix([p, q]).xreplace(image) + mirror * sp.Matrix([p, q])
        case foci.Holomorphic():
            z = proof.real + sp.I * proof.imaginary
            residuals = [sp.Matrix([z, rate(z)]).jacobian([x, y]).det()]
        case foci.Composition():
            residuals = [sp.rem(side, proof.inner.diff(x), x) for side in (divergence, q)]
    assert not any(sp.simplify(residual) for residual in residuals)


@pytest.mark.parametrize("name", cases(list(CENTRES)[:3], long=list(CENTRES)[3:]))
def test_a_centre_comes_with_a_true_proof(name):
    kind, field = CENTRES[name]
    found = last(system_text([x, y], field) + "classify equilibrium")
    assert found.type == "centre" and isinstance(found.grounds[0], kind)
    check_proof(found.grounds[0], field)


@pytest.mark.parametrize("name", cases(["hamiltonian"], long=list(CENTRES)[1:]))
def test_one_term_of_high_degree_spoils_a_centre(name):
    first, second = CENTRES[name][1]
    found = last(system_text([x, y], [first - x**9, second]) + "classify equilibrium")
    assert (found.type, found.order) == ("stable focus", 4)


def test_a_series_that_only_starts_symmetric_is_no_centre():
    found = last("system s { x'' + sin(x) = x'^23 }\nclassify equilibrium")
    assert (found.type, found.vanishing, found.order) == ("undecided", 10, None)


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        ("x' = y; y' = x", "saddle"),
        ("x'' + x' + x = 0", "stable focus"),
        ("x'' - 3*x' + x = 0", "unstable node"),
        ("x'' + 2*x' + x = 0", "stable node"),
        ("x'' + x' + (1/8 + a^2)*x = 0", "sink"),
        ("x'' + a*x' + x = 0", "undecided"),
        ("x'' = x^2", "undecided"),
        ("x'' + x = eps*(1 - x^2)*x'", "unstable focus"),
        ("x' = x; y' = -y; z' = -z", "saddle"),
        ("x' = -y + a*x^3; y' = x", "weak focus"),
        ("x' = -y + x*z; y' = x + y*z; z' = -z - x^2", "stable focus"),
        ("x' = -y + x^2; y' = x; z' = z + x*y", "centre"),
        ("x' = -y + x*(z - x^2 - y^2); y' = x + y*(z - x^2 - y^2); z' = x^2 + y^2 - z", "centre"),
    ],
)
def test_the_type(system, expected):
    assert last(f"system s {{ {system} }}\nclassify equilibrium").type == expected


def test_a_sign_that_may_vanish_is_a_proviso():
    found = last("system s { x' = -y - a^2*x^3 + x^5; y' = x }\nclassify equilibrium")
    assert found.type == "stable focus" and list(map(str, found.provided)) == ["Ne(a, 0)"]


def test_a_point_that_moves_is_classified_at_eps_zero():
    assert str(last("system s { x' = -y + eps; y' = x + x^2 }\nclassify equilibrium")).startswith("At eps = 0, the")


def test_count_names_a_centre_only_if_it_lasts():
    script = "system s {{ x' = -y + x^2 + eps*{}; y' = x }}\naverage to order 2\ncount cycles"
    assert "centre for every eps, by an axis of symmetry" in error_of(script.format("y^2")).message
    assert "undecided" in error_of(script.format("x^7")).message


@pytest.mark.parametrize(("term", "side", "stability"), [("-x^5", "above", "stable"), ("x^7", "below", "repelling")])
def test_a_degenerate_hopf_point_goes_on(term, side, stability):
    found = last(f"system s {{ x' = a*x - y + {term}; y' = x }}\nequilibrium (0, 0)\nfind hopf points in a")
    (point,) = found.points
    assert (point.type, point.side, point.stability) == ("degenerate", side, stability)
    assert f"L{point.focus_order} = " in str(found) and point.focus_order == int(term[-1]) // 2


FAMILIES = {
    "lienard": ("x' = y - a*x^2 - b*x^3 - c*x^4; y' = -x - d*x^2 - e*x^3", 2),
    "trace": ("x' = a*x + b*y + c*x^2; y' = x + d*y", 2),
    "bautin": ("x' = -y - b*x^2 + (2*a + d)*x*y + e*y^2; y' = x + a*x^2 + (2*b + c)*x*y - a*y^2", 4),
    "quadratic": ("x' = -y + a*x^2 + b*x*y + c*y^2; y' = x + d*x^2 + e*x*y + g*y^2", 4),
    "kukles": ("x' = y; y' = -x + a*x^2 + b*x*y + c*y^2 + d*x^3 + e*x^2*y + g*x*y^2", 3),
    "cubic": ("x' = -y + a*x^3 + b*x^2*y + c*x*y^2 + d*y^3; y' = x + e*x^3 + g*x^2*y + h*x*y^2 + k*y^3", 3),
}


@pytest.mark.parametrize("name", cases(long=list(FAMILIES)))
def test_the_components_hold_the_centres_and_nothing_else(name):
    system, size = FAMILIES[name]
    s, random = session(f"system s {{ {system} }}"), Random(0)
    found = last("find centres", s)
    assert [component.status for component in found.components] == ["proved"] * size
    names = sorted(set(system) & set("abcdeghk"))
    seen = set()
    for _ in range(40):
        # Many zeros make special members likely, at which the formulas of a component could fail.
        values = {name: sp.S(random.choice([0, 0, 0, 1, -1, 2])) for name in names}
        point = {sp.Symbol(name): value for name, value in values.items()}
        is_listed = any(all(holds(c, point) for c in component.conditions) for component in found.components)
        assert is_listed == (last(f"classify equilibrium {with_values(values)}", s).type == "centre"), values
        seen.add(is_listed)
    assert seen == {True, False}


def test_what_is_not_proved_is_a_candidate():
    found = last("system s { x'' + sin(x) = a*x'^3 + x'^23 }\nfind centres")
    assert [component.status for component in found.components] == ["candidate"]
    assert "can be a centre only" in str(found)


def test_transcendental_coefficients_are_not_taken_for_free_ones():
    assert "not an algebraic" in error_of("system s { x' = -y + (1 + exp(a))*x^3; y' = x }\nfind centres").message
    hidden_zero = "system s { x' = -y + (sin(a)^2 + cos(a)^2 - 1)*x^3; y' = x }\nclassify equilibrium"
    assert "not known whether" in error_of(hidden_zero).message
    assert last("system s { x' = -y + (exp(1) - 3)*x^3; y' = x }\nclassify equilibrium").type == "stable focus"


def test_every_format():
    s = session("system s { x' = -y + a*x^3 + m*x; y' = x }")
    results = s.run("classify equilibrium with a = 1, m = 0\nfind centres\nfind cyclicity")
    equilibrium, centres, cyclicity = (json.loads(render_json(result)) for result in results)
    assert (equilibrium["kind"], equilibrium["order"]) == ("equilibrium", 1) and "L1 = 3/8" in equilibrium["reason"]
    assert sorted(centres["components"][0]["conditions"]) == ["a = 0", "m = 0"] and centres["components"][0]["reason"]
    assert (cyclicity["reached"], cyclicity["bound"]) == (1, 1)
    assert "L_{1}" in render_latex(results[0]) and r"\begin{enumerate}" in render_latex(results[1])
