"""Systems outside the paper's hypotheses. Each prediction is checked by a numerical orbit."""

import numpy as np
import pytest
from support import counts_at, error_of, last, session

from zhdsl.render.wording.document import declarations

RHO = "(x^2 + y^2)"


def rotating(radial, *slow, order=2, scale="1"):
    lines = [
        f"x' = -y + x*({radial})",
        f"y' = x + y*({radial})",
        *(f"{n}' = {s}" for n, s in zip("zw", slow, strict=False)),
    ]
    return f"system s {{ {'; '.join(lines).replace('rho', RHO)} }}; scale {scale}; average to order {order}"


MAXWELL_BLOCH = """
system s(a2, b2, c1) { x' = -(1 + eps^2*a2)*x + y; y' = (1 - eps^2*b2)*y + x*z; z' = -eps*c1*(z + 2) - 4*x*y }
equilibrium (0, 0, -2); average to order 2
"""

CASES = {
    "curve: a parabola": (rotating("eps^2*(1 - z)", "eps*(rho - z) + eps*x*z"), ["stable"], "Lyapunov"),
    "curve: fast and slow rates differ": (
        rotating("eps*(z - rho) + eps^2*x^2", "eps^2*(z - 1)*(z - 3)"),
        ["stable", "saddle"],
        "Lyapunov",
    ),
    "curve: both components move": (
        rotating("eps*(2 - rho - z) + eps^2*z", "eps*(2 - rho - z) + eps^2*(1 - z)"),
        ["stable"],
        "Lyapunov",
    ),
    "curve: decided two orders on": (rotating("eps^3*(rho - 2)", "eps*(z - rho)", order=3), ["repelling"], "order 3"),
    "curve: beside a simple zero": (
        rotating("eps*(rho - 1)*(z - 2) + eps^2*z", "eps*(rho - 1)*(rho - 3) + eps^2*z^2"),
        None,
        "Lyapunov",
    ),
    "surface": (
        rotating("eps*(1 + z^2 - rho)", "eps^2*(w - z)", "eps^2*(2 - rho - w)"),
        ["stable", "saddle"],
        "surface",
    ),
    "hyperbolic: attracting": (
        "system s { x' = -y + eps^2*x + x*z; y' = x; z' = -z - x^2 }; average to order 2",
        ["stable"],
        "centre-manifold",
    ),
    "hyperbolic: strongly repelling": (
        "system s { x' = -y + eps^2*x + x*z; y' = x; z' = 6*z + x^2 }; average to order 2",
        ["saddle"],
        "centre-manifold",
    ),
    "hyperbolic: a focus": (
        "system s { x' = -y + eps^2*x + x*z; y' = x; z' = -z - w - x^2 - y^2; w' = z - w + x*y }; average to order 2",
        ["stable"],
        "2 hyperbolic",
    ),
    "hyperbolic: an incomplete zero-Hopf point": (
        "system s { x' = -y + eps*x - x*z + w*y; y' = x + w^2; z' = x^2 - eps*z + w*x; w' = -2*w + x*z + z^2 }",
        ["stable"],
        "centre-manifold",
    ),
    "hyperbolic: an algebraic frequency": (
        "system s { x' = y; y' = z; z' = w; w' = -z + x + eps^2*y - y^3 }; average to order 2",
        ["saddle"],
        "2 hyperbolic",
    ),
    "analytic: rational": (
        "system s { x' = -y + eps^2*x - x^3/(1 + y); y' = x/(1 - x) }; average to order 2",
        ["stable"],
        "Taylor",
    ),
    "analytic: tanh and sin": (
        "system s { x' = y; y' = -sin(x) + eps^2*y - y + tanh(y) }; average to order 2",
        ["stable"],
        "Taylor",
    ),
    "analytic: log, exp and sqrt": (
        "system s { x' = -log(y); y' = x + eps^2*(y - 1) - (sqrt(y) - 1)^2*(exp(x) - 1) - (y - 1)^3 }; "
        "equilibrium (0, 1); average to order 2",
        ["stable"],
        "Taylor",
    ),
    "analytic: transcendental constants": (
        "system s { x' = -y + eps*x + x*(cos(z) - cos(1)); y' = x; z' = x^2 - eps*(tan(z) - tan(1)) }; "
        "equilibrium (0, 0, 1)",
        ["stable"],
        "Taylor",
    ),
    "scale: mixed": (rotating("eps^2 - z", "rho^2 - eps^2*z", scale="(eps, eps, eps^2)"), ["stable"], "scaled"),
    "scale: eps^2": (rotating("eps^2 - z", "rho - eps^2*z + x*z", scale="eps^2"), ["stable"], "scaled"),
    "scale: a large slow direction": (
        rotating("eps^2*(z - 1)", "eps^2*(2 - z) - x^2*z", scale="(eps, eps, 1)"),
        ["stable"],
        "scaled",
    ),
    "next order: attracting": (rotating("eps*z - eps^2*(rho - 1)", "eps*(1 - rho)"), ["stable"], "order 2 decides"),
    "next order: repelling": (rotating("eps*z", "eps*(1 - rho) + eps^3*z", order=3), ["repelling"], "order 3 decides"),
    "next order: Rössler": (
        "system s { x' = -y - z; y' = x + y; z' = eps^2 + z*(-2*eps^2 + x - 2) + 1 }; equilibrium (1, -1, 1); "
        "average to order 2",
        ["stable"],
        "order 2 decides",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_predictions_are_confirmed(name):
    script, stabilities, remark = CASES[name]
    ours = session(script)
    listed = last("list cycles", ours)
    assert listed.cycles and any(remark in said for said in listed.remarks)
    assert stabilities is None or [cycle.stability for cycle in listed.cycles] == stabilities
    orbits = last("verify cycles with eps = 1/50", ours).cycles
    assert [(o.status, o.stability) for o in orbits] == [("confirmed", cycle.stability) for cycle in listed.cycles]


def test_the_hyperbolic_directions_must_stay_hyperbolic():
    system = "system s(a) { x' = -y + eps^2*x - x^3; y' = x; z' = -a*z - 2*w; w' = 2*z; p' = p; q' = -q }"
    assert [str(relation) for relation in last(f"{system}; average to order 2; count cycles").provided] == ["Ne(a, 0)"]


def test_a_curve_with_free_parameters():
    ours = session(MAXWELL_BLOCH)
    for query in ("count cycles", "count saddle cycles", "count stable cycles"):
        theorem = last(query, ours)
        for a2, b2, c1 in [(1, -2, 1), (1, 1, 1), (2, 1, -1), (-3, 1, 2), (-1, -1, -1), (-1, 3, -2)]:
            direct = last(f"{query} with a2 = {a2}, b2 = {b2}, c1 = {c1}", ours)
            assert counts_at(theorem, {"a2": a2, "b2": b2, "c1": c1}) == [direct.count]
    assert last("bound cycles", ours).bound >= 1


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        (rotating("eps^2*(1 - z)", "eps*(rho - z)", order=1), "average to order 2"),
        (rotating("eps^2*(1 - z)", "eps*(rho - z)^2"), "degenerate across"),
        (rotating("eps^3*(1 - z)", "eps*(rho - z)"), "vanishes through order 2"),
        (rotating("eps^2*(1 - z)^2", "eps*(rho - z)"), "not simple"),
    ],
)
def test_what_stays_degenerate_says_why(script, reason):
    result = last(f"{script}; count cycles")
    assert (result.count, result.degenerate) == (0, True)
    assert reason in result.remarks[0]


def test_a_volume_preserving_system_stays_undecided():
    ours = session("system s { x' = y; y' = z; z' = eps^2 - x^2/2 - y }; average to order 5")
    assert [cycle.stability for cycle in last("list cycles", ours).cycles] == ["undecided"]
    assert np.abs(last("verify cycles with eps = 1/100", ours).cycles[0].multipliers) == pytest.approx([1, 1])


def test_the_suggested_scale_works():
    system = "system s { x' = -y + x*(eps^2 - z); y' = x; z' = x^4 - eps^2*z }; average to order 2\n"
    error = error_of(system + "scale (eps^2, eps^2, 1); count cycles")
    assert "-x*z in x'" in error.message
    assert last(system + error.hint.split("`")[1] + "; count cycles").kind == "count"
    assert (
        "negative power eps^-1"
        in error_of("system s { x' = -y; y' = x; z' = x^2 }; scale (eps, eps, eps^3); f[1]").message
    )


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (
            "system s(a, b, c) { x' = y; y' = z; z' = -a*z - b*x + c*y + x*y^2 - x^3 }",
            "perturb a = eps*a1, b = eps*b1, c = -omega^2 + eps*c1",
        ),
        ("system s(a, b, c) { x' = -y - z; y' = x + a*y; z' = b + z*(x - c) }", "equilibrium (a0, -1, 1)"),
        ("system s(a, b, c) { x' = -y - z; y' = x + a*y; z' = b*x + z*(x - c) }", "assume a0^2 - 2 < 0"),
        (
            "system s(a, b, c, d, s) { x' = a*(y - x) + d*y*(z - c); y' = c*x - x*z - y; z' = -b*z + x*y + s*x }",
            "equilibrium (0, 0, z0)",
        ),
        (
            "system s(a1, a2, a3, a4, a5) { x' = a1*(y - x) - w; y' = a2*x - x*z - y; z' = x*y - a3*z; "
            "w' = a4*x*z - a5*w }",
            "equilibrium (0, 0, 0, 0)",
        ),
    ],
)
def test_every_family_of_points_can_be_pasted(system, expected):
    families = last(f"{system}; find zero-hopf points").families
    assert any(expected in declarations(family) for family in families)
    for family in families:
        script = "\n".join([system, *declarations(family), "jordan_form()"])
        if family.nilpotent:
            assert "nilpotent" in error_of(script).message
        else:
            assert sum(entry != 0 for row in last(script).value for entry in row) == 2


@pytest.mark.parametrize(
    ("system", "family", "values"),
    [
        (
            "system s(a, b, c) { x' = y; y' = z; z' = -a*z - b*y - c*x + x^2 }",
            0,
            "a1 = 1, c1 = 3, b1 = 0, omega = sqrt(2)",
        ),
        ("system s(a, b, c) { x' = -y - z; y' = x + a*y; z' = b + z*(x - c) }", 1, "a0 = 1, a2 = 0, b2 = 1, c2 = 2"),
    ],
)
def test_a_found_point_leads_to_a_cycle(system, family, values):
    lines = declarations(last(f"{system}; find zero-hopf points").families[family])
    orbits = last("\n".join([system, *lines, f"verify cycles with {values}, eps = 1/200"])).cycles
    assert [orbit.status for orbit in orbits] == ["confirmed"]


def test_a_system_without_zero_hopf_points():
    assert last("system s(a) { x' = a*x + y^2; y' = -y; z' = z }; find zero-hopf points").families == ()


CHEN = "system s(a, b, c, d) { x' = a*(y - x); y' = d*x - x*z + c*y; z' = x*y - b*z }\n"


def test_the_search_keeps_to_what_is_declared():
    everywhere = last(CHEN + "find zero-hopf points").families
    at_origin = last(CHEN + "equilibrium (0, 0, 0); find zero-hopf points").families
    assert 0 < len(at_origin) <= len(everywhere) and all(family.equilibrium == (0, 0, 0) for family in at_origin)
    assert not last(CHEN + "equilibrium (0, 0, 0); assume b > 0; find zero-hopf points").families
    assert not last(CHEN + "equilibrium (0, 0, 0); find zero-hopf points with b = 1").families


def test_a_family_found_under_assumptions_can_be_pasted():
    ours = session("system s(a, b) { x' = -y; y' = b*x; z' = a + z^2 }; assume b > 4")
    (family,) = last("find zero-hopf points", ours).families
    ours.run("\n".join(declarations(family)))
    assert "contradict" in error_of("count cycles with omega = 1", ours).message
