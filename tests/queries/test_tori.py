"""Tori: the series and the signs, held against the true return map."""

import json

import pytest
import sympy as sp
from support import cases, holds, last, session, spell

from zhdsl.render.json_lines import render_json


def langford(direction="", extra="", more=""):
    """`direction` is a minus sign for a negative frequency."""
    return f"""system s(mu) {{
        x' = -({direction}y) + eps*((z - 1)*x + z^2); y' = {direction}x + eps*(z - 1)*y
        z' = eps*(4/3 + mu*z - z^3/3 - 2*(x^2 + y^2) + y*z {extra}); {more} }}; scale 1; average to order 2
    """


FOLD_HOPF = """system s(mu) { x' = -y + x*z + eps*(mu - 1)*x + x^3; y' = x + y*z + x^2
z' = eps^2 - z^2 - x^2 + x*y + z^3 }
"""
GENERIC = FOLD_HOPF.replace("+ z^3", "- z^3")
ROSSLER = """system s(b2) { x' = -y - z; y' = x + y; z' = 1 + eps^2*b2 + z*(x - 2 - eps^2) }; equilibrium (1, -1, 1)
average to order 3
""".replace("b2", "mu")
CURVE = """system s(mu) { x' = -y + eps^2*x*(z - 1); y' = x + eps^2*y*(z - 1)
z' = eps^2*(4/3 + mu*z - z^3/3 - 2*(x^2 + y^2) + w); w' = eps*(z - 1 - w) }; scale 1; average to order 5
"""
SYSTEMS = {
    "first order": (langford(), "stable"),
    "negative frequency": (langford("-"), "stable"),
    "second order": (GENERIC + "average to order 3\n", None),
    "dimension 4": (langford(extra="+ w/4", more="w' = eps*(z - 1 - 2*w + x^2 - 1/2)"), "stable"),
    "dimension 4, unstable": (langford(extra="+ w/9", more="w' = eps*(z - 1 + 2*w)"), "saddle"),
    "hyperbolic": (langford(extra="+ w*x", more="w' = -w + eps*x*z"), "stable"),
    "neutral at first": (ROSSLER, "repelling"),
}


def growth(ours, mu, eps):
    """Of the complex pair of multipliers."""
    cycles = last(f"verify cycles with mu = {mu}, eps = {eps}", ours).cycles
    return min((abs(m) - 1 for cycle in cycles for m in cycle.multipliers if m.imag), key=abs)


@pytest.mark.parametrize("name", SYSTEMS)
def test_the_series_is_where_the_multipliers_cross(name):
    ours = session(SYSTEMS[name][0])
    torus = last("find tori in mu", ours).tori[-1]
    eps = sp.Rational(1, 200)
    critical = sp.nsimplify(round(float(sum(term * eps**k for k, term in enumerate(torus.critical))), 12))
    error = 100 * eps ** len(torus.critical)
    below, above = (growth(ours, spell(critical + step), eps) for step in (-error, error))
    assert below * above < 0 and (above > 0) == (torus.speed > 0)


@pytest.mark.long
@pytest.mark.parametrize("name", cases(list(SYSTEMS)[:2], list(SYSTEMS)[2:]))
def test_the_torus_is_on_its_side_with_its_stability(name):
    script, expected = SYSTEMS[name]
    ours = session(script)
    torus = last("find tori in mu", ours).tori[-1]
    assert torus.stability == (expected or torus.stability) != "undecided"
    critical = float(sum(term / 50**k for k, term in enumerate(torus.critical)))
    wrong_side = round(critical + (0.05 if torus.side == "below" else -0.05), 3)
    missed = last(f"verify tori with mu = {wrong_side}, eps = 1/50", ours)
    assert all(found.status == "not found" for found in missed.tori)
    assert (missed.suggestion["mu"] > critical) == (torus.side == "above")
    found = last(f"verify tori with mu = {missed.suggestion['mu']}, eps = 1/50", ours).tori
    assert [each.stability for each in found if each.status == "confirmed"] == [torus.stability]


@pytest.mark.long
def test_a_window_narrower_than_the_error_of_the_series_is_found():
    ours = session(FOLD_HOPF + "average to order 3")
    suggested = last("verify tori with mu = 0.85, eps = 1/20", ours).suggestion["mu"]
    (torus,) = last(f"verify tori with mu = {suggested}, eps = 1/20", ours).tori
    assert (torus.status, torus.stability) == ("confirmed", "repelling") and 1e-4 < suggested - 0.85 < 1e-3


@pytest.mark.long
def test_the_size_and_the_rotation_number_are_those_of_the_normal_form():
    ours = session(langford())
    (torus,) = last("find tori in mu", ours).tori
    (found,) = last("verify tori with mu = 1, eps = 1/1000", ours).tori
    amplitude = float(sp.sqrt(-torus.speed / 1000 / torus.lyapunov))
    assert torus.amplitude_of == sp.Symbol("R") ** 2 and found.size["x"] == pytest.approx(amplitude / 2, rel=0.02)
    assert found.rotation_number == pytest.approx(2 / 1000, rel=0.01) and found.residual < 1e-10


def test_an_order_that_is_too_low_says_what_to_try():
    answer = last(GENERIC + "find tori in mu")
    assert (answer.tori[0].stability, answer.tori[0].side) == ("undecided", None)
    assert "`average to order 2`" in answer.remarks[0]
    assert last(GENERIC + "average to order 2; find tori in mu").tori[0].side


def test_a_term_that_symmetry_removes_is_made_up_for():
    answer = last(FOLD_HOPF + "average to order 3; find tori in mu")
    (torus,) = json.loads(render_json(answer))["tori"]
    assert (torus["critical"], torus["stability"], torus["side"]) == (["1", "-3", "0"], "repelling", "below")
    assert "order 4 was used" in answer.remarks[0]


@pytest.mark.parametrize(
    ("script", "says"),
    [
        ("system s(mu) { x'' + x = eps*(mu - x^2)*x' }; scale 1", "one unknown"),
        ("system s(mu) { x' = -y + eps*x*(mu - x^2); y' = x; z' = -eps*z }; scale 1", "crosses"),
        ("system s(mu) { x' = -y + eps*x*(1 + mu^2 + x^2); y' = x; z' = -eps*z }; scale 1", "no cycle"),
        ("system s(mu) { x' = -y + eps*x*z; y' = x + eps*y*z; z' = eps*(x^2 - 1 + mu*z) }; scale 1", "crosses"),
        ("system s(mu) { x' = -y + eps*x*z; y' = x + eps*y*z; z' = eps*(1 - x^2 + mu^2*z) }; scale 1", "transversal"),
        ("system s(mu) { x' = y; y' = z; z' = (eps*mu)^2 - y - x^2/2 }; average to order 3", "preserves volume"),
    ],
)
def test_why_there_is_none(script, says):
    answer = last(f"{script}\nfind tori in mu")
    assert not answer.tori and says in answer.remarks[0]


def test_free_parameters_come_with_conditions():
    ours = session(langford().replace("s(mu)", "s(mu, k)").replace("z^3/3", "k*z^3/3"))
    (torus,) = last("find tori in mu", ours).tori
    for k in (-1, sp.Rational(1, 2), 3):
        at = {sp.Symbol("k"): k}
        (direct,) = last(f"find tori in mu with k = {k}", ours).tori
        assert all(holds(relation, at) for relation in torus.exists_if)
        assert tuple(term.subs(at) for term in torus.critical) == direct.critical
        for options, chosen in ((torus.stability_if, direct.stability), (torus.side_if, direct.side)):
            assert [name for name, needs in options.items() if all(holds(r, at) for r in needs)] == [chosen]


def test_a_critical_value_that_is_a_root_of_a_cubic():
    (torus,) = last(langford().replace("mu*z", "(mu^3 + mu)*z") + "find tori in mu").tori
    value = float(torus.critical[0])
    assert value**3 + value == pytest.approx(1)
    assert float(torus.critical[1]) == pytest.approx(-1 / (3 * value**2 + 1))


def test_a_cycle_on_a_curve_of_zeros():
    (torus,) = last(CURVE + "find tori in mu").tori
    assert (torus.critical[0], torus.stability, torus.side) == (0, "stable", "above")


@pytest.mark.long
def test_a_plot_without_a_torus_says_where_one_is():
    note = last(langford() + 'plot tori with mu = 9/10, eps = 1/100 to "a.png"')
    assert "nothing to draw" in note.message and "Try mu = " in note.message


def normal_form(frequency="1", more=""):
    """The cycle R = 1, z = 0 sheds a stable torus at mu = 0, and l = -3/16 in real time."""
    return f"""system s(mu, b) {{ x' = -{frequency}*y + eps*x*z; y' = {frequency}*x + eps*y*z
    z' = eps*(1 + mu*z - z^3 - x^2 - y^2); {more} }}; scale 1
    """


SLOW_HOPF = "x' = eps*(mu*x - y - x*(x^2 + y^2) + cos(t)); y' = eps*(mu*y + x - y*(x^2 + y^2))"
APART = """system s(mu) { x' = eps*(1 - x + cos(t))
u' = -sqrt(2)*v + eps*u*(mu - u^2 - v^2); v' = sqrt(2)*u + eps*v*(mu - u^2 - v^2) }
"""
UNSEEN = {
    "a pair that is not resonant": (APART, "at mu = 0, because a pair that is not in resonance"),
    "a hyperbolic pair": (
        "system s(mu) { x' = eps*(1 - x + cos(t)); u' = mu*u - 3*v - eps*u^3; v' = 3*u + mu*v }",
        "at mu = 0, because a pair of the directions that were removed",
    ),
    "all of f[1] vanishes": (
        "system s(mu) { x' = eps*(mu*x - eps*y - eps*x^3 + cos(t)); y' = eps*(mu*y + eps*x) }",
        "at mu = 0, because two exponents sum to zero at a zero",
    ),
    "a faster direction": (
        normal_form(more="w' = -eps*w").replace("eps*", "eps^2*").replace("eps^2*w", "eps*w"),
        "not simple; try `average to order 2`",
    ),
    "a multiple zero": (normal_form(more="w' = -eps*w^3"), "not simple"),
    "a canard point": (
        "system s(mu) { x' = eps*(y - x^3/3 + x + cos(t)); y' = eps^2*(mu - x) }; average to order 2",
        "the reduction does not hold there",
    ),
}


@pytest.mark.parametrize("name", UNSEEN)
def test_a_torus_that_the_method_cannot_see_is_not_denied(name):
    script, says = UNSEEN[name]
    answer = last(f"{script}\nfind tori in mu")
    assert not answer.tori and not answer.is_complete
    assert any(says in remark for remark in answer.remarks) and "detects no" not in str(answer)


@pytest.mark.parametrize(
    "script",
    [
        APART.replace("(mu - u^2", "(-1 - mu^2 - u^2"),
        "system s(mu) { x' = eps*(1 - x + cos(t)); u' = mu*u + v; v' = u + mu*v }",
        "system s(mu) { x' = eps*(mu - x^2 + cos(t)); y' = -eps*y }",
    ],
    ids=["a damped pair", "a real pair", "an ordinary fold"],
)
def test_a_place_without_an_imaginary_pair_leaves_the_answer_complete(script):
    answer = last(f"{script}\nfind tori in mu")
    assert not answer.tori and answer.is_complete


def test_no_torus_is_claimed_while_another_exponent_may_be_imaginary():
    ours = session(f"system s(mu, k) {{ {SLOW_HOPF}; u' = -sqrt(2)*v + eps*k*u; v' = sqrt(2)*u }}")
    neutral = last("find tori in mu with k = 0", ours)
    assert (neutral.tori[0].side, neutral.is_complete) == (None, False) and "It sheds" not in str(neutral)
    assert last("find tori in mu", ours).border == (sp.Symbol("k"),)
    assert last("find tori in mu with k = 1", ours).tori[0].stability == "saddle"


def test_the_coefficients_are_right_for_either_sign_of_the_frequency():
    ours = session(normal_form("b"))
    (free,) = last("find tori in mu", ours).tori
    for b in (-3, sp.Rational(1, 2)):
        (direct,) = last(f"find tori in mu with b = {b}", ours).tori
        assert free.lyapunov.subs("b", b) == direct.lyapunov == sp.Rational(-3, 16) / abs(b)
        assert free.speed.subs("b", b) == direct.speed == sp.Rational(1, 2) / abs(b)


def test_a_critical_value_at_the_edge_of_an_assumption_is_not_denied():
    radial = "(mu - eps - x^2 - y^2)"
    system = f"system s(mu) {{ x' = eps*({radial}*x - y); y' = eps*(x + {radial}*y); z' = eps*(cos(t) - z) }}"
    answer = last(f"{system}; average to order 2; assume mu > 0; find tori in mu")
    assert not answer.is_complete and any("edge of the assumptions" in remark for remark in answer.remarks)
