"""A hint is tested by following it."""

import json
import math
import re

import pytest
from support import JERK, JERK_SYSTEM, cli, error_of, last, session

from zhdsl.render.text import render_text
from zhdsl.render.wording.document import declarations


def quoted(*texts):
    return [code for text in texts for code in re.findall(r"`([^`]+)`", text)]


@pytest.mark.parametrize(
    ("system", "hint"),
    [
        ("system s { x' = y; y' = -x + eps*(1 - x^2)*y }", "scale 1"),
        ("system s(m) { x' = -y + eps*m*x - x^3; y' = x }; average to order 2", "scale sqrt(eps)"),
        ("system s(m) { x' = -y + eps*m*x - x^3; y' = x }", "scale sqrt(eps); average to order 2"),
        (
            "system s { x' = -y + x*(eps^2 - z); y' = x; z' = x^4 - eps^2*z }; average to order 2",
            "scale (eps, eps, eps^2)",
        ),
        (
            "system s { x' = -y + eps^2*x - x^5; y' = x }; average to order 2",
            "scale sqrt(eps); average to order 4",
        ),
        (JERK_SYSTEM, "assume f[1] = 0"),
        (JERK_SYSTEM + "average to order 1", "average to order 2; assume f[1] = 0"),
    ],
)
@pytest.mark.parametrize("query", ["count cycles", "list cycles"])
def test_an_answer_of_0_everywhere_says_what_gives_cycles(system, hint, query):
    ours = session(system)
    remarks = last(query, ours).remarks
    assert hint in quoted(*remarks) and any("no simple zero" in remark for remark in remarks)
    answer = last(f"{hint}; count cycles", ours)
    assert answer.count if answer.kind == "count" else answer.cases[-1].count


def test_zeros_on_the_axis_are_pointed_out():
    system = "system s(a) { x' = -y + eps*x; y' = x; z' = z*(eps*a - z) }"
    assert any("R = 0" in remark and "equilibria" in remark for remark in last(f"{system}; count cycles").remarks)
    assert not any("R = 0" in remark for remark in last(JERK_SYSTEM + "count cycles").remarks)


@pytest.mark.parametrize(
    ("coefficient", "hints"), [("a", ["assume f[1] = 0"]), ("a*b", ["solve f[1] = 0"]), ("a^2 + 1", []), ("1", [])]
)
def test_vanishing_is_offered_only_where_it_works(coefficient, hints):
    ours = session(
        f"system s(a, b) {{ x' = -y + eps*({coefficient})*x*(1 - x^2); y' = x }}; scale 1; average to order 2"
    )
    assert quoted(*last("count cycles", ours).remarks) == hints
    assert not quoted(*last("count cycles with a = 1, b = 1", ours).remarks)
    assert all(ours.run(hint) for hint in hints)


def test_the_michelson_system_is_not_told_to_make_its_function_vanish():
    system = "system s(c) { x' = y; y' = z; z' = (eps*c)^2 - y - x^2/2 }; average to order 3"
    assert not quoted(*last(f"{system}; list cycles").remarks)


@pytest.mark.long
def test_example_values_respect_the_assumptions():
    ours = session(JERK + "assume beta < -3, c1 > 2")
    (values,) = quoted(error_of("plot regions (a2, b2)", ours).hint)
    assert last(f"plot regions (a2, b2) {values}", ours).path
    query = "verify cycles with beta = -4, a2 = 1, b2 = 5, eps = 1/100"
    assert last(f"{query}, {quoted(error_of(query, ours).hint)[0]}", ours).kind == "verification"


@pytest.mark.long
def test_with_is_offered_only_to_statements_that_take_it():
    done = cli("run", "-", "--json", "--timeout", "0.5", stdin=JERK + "forget; average to order 30\nsolve f[30] = 0")
    message = json.loads(done.stdout.splitlines()[-1])["message"]
    assert "time limit" in message and "`with`" not in message


def test_a_nonlinear_centre_is_named():
    error = error_of("system s { x' = -y + eps*x; y' = x + x^3 }; scale 1; count cycles")
    assert "nonlinear centre" in error.message and "works" not in error.hint


def test_a_plain_hopf_point_is_unfolded_so_that_its_cycle_shows():
    system = "system s(a, b) { x' = a - (b + 1)*x + x^2*y; y' = b*x - x^2*y }"
    points = last(f"{system}; find zero-hopf points")
    assert "of Hopf points" in render_text(points)
    theorem = last("\n".join([system, *declarations(points.families[0]), "count stable cycles"]))
    assert [case.count for case in theorem.cases] == [0, 1]


@pytest.mark.parametrize("second", ["-a", "b"])
def test_a_pair_that_rotates_only_for_some_values(second):
    system = f"system s(a, b) {{ x' = y; y' = a*x; z' = w; w' = ({second})*z }}\n"
    error = error_of(system + "jordan_form()")
    assert "depends on the parameters" in error.message and len(quoted(error.hint)) == 2
    assert all(last(f"{system}{hint}; jordan_form()").value for hint in quoted(error.hint))


def test_a_pole_of_the_tangent_is_not_called_piecewise():
    assert "pole" in error_of("system s { x' = -y + eps*tan(x + pi/2); y' = x }; f[1]").message
    shifted = "system s { x' = -y + eps*tan(x + pi/2 + 1); y' = x }; f[1].R"
    assert float(last(shifted).value.subs("R", 1)) == pytest.approx(math.pi / math.sin(1) ** 2)
    assert "tan(" in render_text(last("tan(x + pi/2)"))


def test_the_search_is_not_offered_for_a_field_that_it_cannot_search():
    assert "find" not in error_of("system s { x' = cos(y); y' = x }; f[1]").hint


def test_an_answer_of_0_leads_with_the_scale_that_gives_cycles():
    first, second = (
        line for line in render_text(last("system s { x'' + x = eps*(1 - x^2)*x' }; count cycles")).split("\n")[:2]
    )
    assert first.startswith("After `scale 1`, averaging detects 1 limit cycle") and "detects 0" in second


def test_a_caveat_and_a_remark_on_the_method_come_once():
    system = "system s { x' = -y + x*(eps^2 - z); y' = sin(x); z' = x^2 - z }; average to order 2"
    first, second = session(system).run("count cycles; list cycles")
    assert [" ".join(str(answer).split()).count("may exist") for answer in (first, second)] == [1, 1]
    assert "centre-manifold" in str(first) and "centre-manifold" not in str(second)
    assert any("centre-manifold" in remark for remark in second.remarks)


@pytest.mark.parametrize(
    "system",
    [
        "x' = y; y' = -x - x^2 + x^3",
        "x'' + sin(x) = 0",
        "x' = y + eps*x^2; y' = -x - eps*(2*x*y + abs(x))",
        "x'' + x = a*x'",
    ],
)
def test_a_hamiltonian_system_is_not_sent_to_a_higher_order(system):
    error = error_of(f"system s(a) {{ {system} }}; average to order 3; count cycles with a = 0")
    assert "Hamiltonian" in error.message and "order" not in error.hint


def test_a_system_that_only_looks_hamiltonian_is():
    assert "order 2" in error_of("system s { x'' + x = eps^2*sign(x') }; scale 1; count cycles").hint


@pytest.mark.parametrize("system", ["x' = y; y' = z; z' = eps^2 - y - x^2/2", "x'' + x + eps*x^3 = eps*cos(t)"])
def test_no_order_is_offered_for_stability_where_volume_is_preserved(system):
    words = " ".join(last(f"system s {{ {system} }}; list cycles").remarks)
    assert "preserves volume" in words and "higher order" not in words


@pytest.mark.parametrize("scale", ["1", "eps"])
@pytest.mark.parametrize(
    "system",
    [
        "x' = -y + x^2; y' = x + eps*sign(y)",
        "x' = -y; y' = x + eps*sin(y) + eps*sign(y)",
        "x' = -y; y' = x + eps*(y - sign(y)) + sign(x)*x^2",
        "x'' + sin(x) = eps*cos(t)",
        "x'' + x + x^3 = eps*(cos(t) - x')",
    ],
)
def test_a_scale_is_offered_only_if_it_works(system, scale):
    script = f"system s {{ {system} }}; scale {scale}"
    for hint in quoted(error_of(f"{script}; f[1]").hint):
        assert not hint.startswith("scale") or last(f"{script}; {hint}; f[1]").value


def test_the_search_does_not_ask_for_an_equilibrium_that_was_stated():
    stated = "equilibrium (0, 0, 0); find zero-hopf points"
    (family,) = last(f"system s(b) {{ x' = -y + b*z; y' = x; z' = b*sin(z) + x^2 }}; {stated}").families
    assert family.perturbation["b"].subs("eps", 0) == 0
    assert "`equilibrium" not in error_of(f"system s(b) {{ x' = -y; y' = abs(x); z' = b*z }}; {stated}").hint


@pytest.mark.parametrize("statement", ["verify cycles with eps = 1/10", "prove cycles"])
def test_a_statement_with_no_cycle_to_work_on_leads_with_the_scale_too(statement):
    assert str(last(f"system s {{ x'' + x = eps*(1 - x^2)*x' }}; {statement}")).startswith("After `scale 1`")
