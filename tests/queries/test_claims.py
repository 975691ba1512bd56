"""What an answer states is true, with the limits that it states."""

import json
import re
from random import Random

import mpmath
import pytest
import sympy as sp
from families import audit, family, question
from support import JERK, THREE_CYCLES, cases, counts_at, error_of, holds, last, session

from zhdsl.algebra.notation import text
from zhdsl.render.json_lines import render_json
from zhdsl.render.text import render_text

VAN_DER_POL = "system s { x' = y; y' = -x + eps*(1 - x^2)*y }\n"
MICHELSON = "system s(c) { x' = y; y' = z; z' = (eps*c)^2 - y - x^2/2 }; assume c > 0; average to order 3\n"
NEXT_ORDER_DECIDES = "system s(m) { x' = -y + eps*m*x + eps^2*x - x^3; y' = x }; average to order 2\n"
ROSSLER = """
system s(a, b, c) { x' = -y - z; y' = x + a*y; z' = b + z*(x - c) }
perturb b = a + eps^2*b1, c = 2*a + eps^2*c1; equilibrium (a, -1, 1); assume a^2 < 2; average to order 2
"""


def rotating(radial, *slow, parameters="", order=1):
    lines = [f"x' = -y + eps*x*({radial})", f"y' = x + eps*y*({radial})"]
    lines += [f"{name}' = eps*({side})" for name, side in zip("zw", slow, strict=False)]
    body = "; ".join(lines).replace("rho", "(x^2 + y^2)")
    return f"system s({parameters}) {{ {body} }}; scale 1; average to order {order}\n"


def said(result):
    return " ".join(render_text(result).split())


def statement(result):
    """Without the remarks that follow it."""
    whole = said(result)
    return whole[: whole.index(result.remarks[0])] if result.remarks else whole


@pytest.mark.parametrize("first", cases(long=range(13, 41, 4)))
def test_random_questions_about_structured_families(first):
    assert sum(audit(*question(seed), tries=8) for seed in range(first, first + 4)) > 8


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("verb", ["count", "conditions for 3", "list", "samples for 3", "bound"])
def test_mirror_families_with_many_parameters(verb, seed):
    random = Random(f"{verb}{seed}")
    assert audit(family(random, ["mirror", "even"], most=7, selects=0, assumes=0), verb, random)


def test_the_jerk_system_with_two_more_coefficients():
    ours = session(JERK.replace("c)", "c, p, q)", 1).replace("x*y^2 - x^3", "p*x*y^2 - q*x^3"))
    theorem = last("conditions for 3 cycles", ours)
    assert counts_at(theorem, {"beta": 2, "a2": 1, "b2": 5, "p": 1, "q": 1}) == [3]
    assert [case.count for case in last("count cycles", ours).cases] == [0, 1, 2, 3]


@pytest.mark.parametrize("query", ["conditions for 1 cycle", "samples for 1 cycle", "bound cycles", "list cycles"])
def test_a_claim_stops_where_the_next_order_takes_over(query):
    answer = last(NEXT_ORDER_DECIDES + query)
    assert list(map(str, answer.border)) == ["m"] and "Border: m." in said(answer)
    assert last(NEXT_ORDER_DECIDES + "count cycles with m = 0").count == 1


def test_no_sample_is_claimed_off_a_border_only():
    answer = last(rotating("(rho - a)*(rho^2 + 1)", parameters="a") + "samples for 2 cycles")
    assert (answer.samples, list(map(str, answer.border))) == ((), ["a"])


def test_a_count_says_where_a_root_of_an_assumed_equation_hides():
    system = rotating("rho - a", parameters="a, b") + "assume a^2 = 2, a*b^2 >= 0\n"
    answer = last(system + "count cycles")
    assert answer.count == 1 and sp.Symbol("b") in answer.border
    assert last(system + "count cycles with a = -sqrt(2), b = 0").count == 0


@pytest.mark.parametrize("query", ["count cycles", "list cycles", "conditions for 0 cycles"])
@pytest.mark.parametrize(("root", "provided"), [("sqrt(a)", ["a >= 0"]), ("sqrt(sqrt(a - 1) + 1)", ["a - 1 >= 0"])])
def test_a_radical_in_where_is_a_stated_condition(query, root, provided):
    answer = last(rotating("a - rho/4", parameters="a") + f"{query} where R > {root}")
    assert list(map(text, answer.provided)) == provided and f"Assume {provided[0]}." in said(answer)


@pytest.mark.parametrize(("where", "count"), [("1/X3 > 0", 1), ("not 1/X3 > 0", 1), ("1/(R + 1) > 0", 3)])
def test_a_quotient_in_where(where, count):
    system = rotating("a - rho", "z*(1 - z^2)", parameters="a")
    assert counts_at(last(f"{system}count cycles where {where}"), {"a": 2}) == [count]
    assert last(f"{system}count cycles where {where} with a = 1").count == count


def test_a_list_with_free_parameters_has_a_border():
    answer = last(rotating("a - rho", "b*z^2 + z - 1", parameters="a, b") + "list cycles")
    assert sp.Symbol("b") in answer.border and "border" in json.loads(render_json(answer))


def test_a_list_gives_each_zero_once():
    (saddle,) = last(rotating("a*(1 - rho)", "b*z", parameters="a, b") + "list saddle cycles").cycles
    assert list(map(text, saddle.exists_if)) == ["a*b > 0"]
    system = rotating("a - rho", "z*(1 - z^2)", parameters="a")
    for query in ("list cycles", "expand cycles to order 0"):
        assert len(last(f"{system}{query} where R > X3 or R < 2").cycles) == 3


def test_a_printed_sample_gives_every_parameter_that_decides():
    ours = session(rotating("a - b*rho", parameters="a, b") + "assume a^2 + b^2 = 1")
    samples = [line.split("e.g.")[1] for line in render_text(last("count cycles", ours)).splitlines() if "e.g." in line]
    assert [last(f"count cycles with {sample}", ours).count for sample in samples] == [0, 1]


def test_a_classification_judges_stability_with_the_higher_orders():
    ours = session(rotating("z", "a*(1 - rho) - eps*z", parameters="a", order=2))
    theorem = last("count stable cycles", ours)
    assert [counts_at(theorem, {"a": a}) for a in (1, -1)] == [[1], [0]]
    assert (theorem.order, theorem.stability_order, theorem.undecided) == (1, 2, ())
    assert [list(map(text, cycle.exists_if)) for cycle in last("list stable cycles", ours).cycles] == [["a > 0"]]


@pytest.mark.parametrize(("a", "b1", "c1"), [(1, 1, 2), (1, -4, -1), (-1, 2, 1), (-1, -1, -2), ("1/2", -3, 1)])
def test_the_stability_theorem_of_the_rossler_system_agrees_with_its_multipliers(a, b1, c1):
    ours = session(ROSSLER)
    (orbit,) = last(f"verify cycles with a = {a}, b1 = {b1}, c1 = {c1}, eps = 1/500", ours).cycles
    point = {"a": sp.Rational(a), "b1": b1, "c1": c1}
    assert counts_at(last(f"count {orbit.stability} cycles", ours), point) == [1]
    assert counts_at(last("count stable cycles", ours), point) == [int(orbit.stability == "stable")]


@pytest.mark.parametrize(("damping", "stable"), [("b", {1: 0, -1: 1}), ("-b^2", {1: 1, -1: 1})])
def test_a_parameter_of_a_higher_order_may_decide(damping, stable):
    ours = session(rotating("z", f"1 - rho + eps*({damping})*z", parameters="b", order=2))
    theorem = last("count stable cycles", ours)
    assert theorem.parameters == ("b",) and counts_at(theorem, {"b": 0}) is None
    assert {b: counts_at(theorem, {"b": b})[0] for b in stable} == stable
    listed = last("list cycles", ours)
    assert listed.cycles[0].stability == "undecided" and "depends on b" in listed.remarks[0]


@pytest.mark.parametrize("query", ["count", "conditions for 1", "list", "samples for 1", "expand"])
@pytest.mark.parametrize("values", ["", "with c = 1"])
def test_what_stays_undecided_is_said_inside_the_statement(query, values):
    order = "to order 1" * (query == "expand")
    answer = last(f"{MICHELSON}{query} stable cycles {order} {values}")
    assert "known to be stable" in statement(answer) and "undecided through order 3" in statement(answer)


def test_a_cycle_that_is_undecided_for_some_values_is_not_called_never_stable():
    (cycle,) = (answer := last(rotating("z", "a*(1 - rho)", parameters="a") + "list cycles")).cycles
    assert "never stable" not in said(answer)
    assert [all(holds(c, {sp.Symbol("a"): a}) for c in cycle.undecided_if) for a in (1, -1)] == [True, False]


@pytest.mark.parametrize(
    ("values", "stability"),
    [
        ("a = cos(1), b = sin(1)", "undecided"),
        ("a = cos(1), b = cos(1)", "stable"),
        ("a = pi, b = 0", "repelling"),
        ("a = 3/5, b = 4/5", "repelling"),
    ],
)
def test_stability_at_transcendental_values_is_certified(values, stability):
    system = rotating("z", "1 - rho + (a^2 + b^2 - 1)*z + eps*z", parameters="a, b", order=2)
    assert [cycle.stability for cycle in last(f"{system}list cycles with {values}").cycles] == [stability]


@pytest.mark.parametrize(
    "system", [rotating("z", "pi - rho - eps*z", order=2), rotating("z", "1 - rho - eps*(pi - 3)*z", order=2)]
)
def test_higher_orders_decide_with_transcendental_constants(system):
    assert [cycle.stability for cycle in last(system + "list cycles").cycles] == ["stable"]


@pytest.mark.parametrize(
    "query",
    [
        "count cycles",
        f"count cycles {THREE_CYCLES}",
        "conditions for 4 cycles",
        "bound cycles",
        "list cycles",
        f"expand cycles to order 0 {THREE_CYCLES}",
    ],
)
def test_a_statement_says_what_averaging_detects(query):
    ours = session(JERK + "count cycles")
    words = statement(last(query, ours))
    assert "averaging of order 2 at scale eps detects" in words and "others may exist" in words and "f[1] = 0" in words
    assert "detects" in last("latex(_)", ours).value


@pytest.mark.parametrize("assumptions", ["k > 0; assume k > 0", "0 < k; assume 2*k > 0", "0 < k < 1; assume k > 0"])
def test_an_assumption_is_printed_once(assumptions):
    system = "system s(k, a, b) { x' = y; y' = z; z' = -k*y - eps*(a*x + b*z) + x^2 }"
    opening = said(last(f"{system}; assume {assumptions}; count cycles")).partition("Suppose")[0]
    assert opening.count("k > 0") + opening.count("0 < k") == 1


def test_the_semialgebraic_system_has_no_empty_condition_and_keeps_its_factors():
    assert text(last(rotating("a*(1 - rho)", parameters="a") + "semialgebraic_system()").value) == (
        "[(R - 1)*(R + 1) = 0, R > 0, a != 0]"
    )


@pytest.mark.parametrize("scale", ["1", "sqrt(eps)", "eps", "eps^2", "(eps, eps, eps^2)", "(eps, eps, 1)"])
def test_a_generic_family_keeps_its_terms_at_every_scale(scale):
    family = "system g = generic(dimension=3, degree=2, order=2)\n"
    sides = last(family + "vector_field()").value
    names = sorted({s.name for side in sides for s in side.free_symbols} - {"x1", "x2", "x3", "eps"})
    typed = f"system g({', '.join(names)}) {{ {'; '.join(f'x{i}′ = {text(s)}' for i, s in enumerate(sides, 1))} }}\n"
    too_large = {
        "1": "c._0_...",
        "(eps, eps, 1)": "c._0_..[12]|c[12]_1_00.",
        "(eps, eps, eps^2)": "c3_0_..0|c3_1_(100|010)",
    }
    dropped = [f"{name} = 0" for name in names if re.fullmatch(too_large.get(scale, ""), name)]
    rest = f"scale {scale}; average to order 2; {'assume ' * bool(dropped)}{', '.join(dropped)}; f[2]"
    assert last(family + rest).value == last(typed + rest).value


def test_a_root_of_eps_as_scale_is_eps_squared_in_the_system():
    root = session("system s { x' = -y + eps*x - x^3 + sqrt(eps)*x^2; y' = x }; scale sqrt(eps); average to order 2")
    square = session("system s { x' = -y + eps^2*x - x^3 + eps*x^2; y' = x }; average to order 2")
    assert last("f[2]", root).value == last("f[2]", square).value
    series = last("expand cycles to order 3", root)
    assert series.cycles == last("expand cycles to order 3", square).cycles and series.root == 2
    assert "sqrt(eps)*cos(theta)" in said(series) and "O(eps^2)" in said(series)
    (ours,), (theirs,) = (last(f"verify cycles with eps = {e}", s).cycles for s, e in ((root, 0.01), (square, 0.1)))
    assert (*ours.point, ours.period) == pytest.approx((*theirs.point, theirs.period))
    assert "negative" in error_of("verify cycles with eps = -1/100", root).message


@pytest.mark.parametrize(
    ("call", "solutions", "remark"),
    [
        ("solve(x^5 - x + 1, x)", "[x = root(t^5 - t + 1, 1)]", "4 complex"),
        ("solve([x^5 - x + 1, y - x - 1], [x, y])", None, "4 complex"),
        ("solve([x*y, x*z, x*v], [x, y, z, v])", "[[x = 0], [y = 0, z = 0, v = 0]]", None),
        ("solve([x^5 - a*x + 1], x)", "[a*x - x^5 - 1 = 0]", None),
        ("solve(x^5 - sqrt(2)*x + 1, x)", None, "4 complex"),
        ("solve(a*x = 1, x)", "[x = 1/a]", "a != 0"),
        ("solve((x^2 - 1)/(x - 1), x)", "[x = -1]", None),
        ("solve(x^2 + 1, x)", "[x = -sqrt(-1), x = sqrt(-1)]", None),
        ("solve(0, x)", "[x = x]", None),
        ("solve(sin(x), x)", "[x = 0, x = pi]", "further solutions"),
    ],
)
def test_solve_gives_every_solution_or_says_what_it_left_out(call, solutions, remark):
    result = last(call)
    assert text(result.value) == solutions if solutions else len(result.value) == 1
    assert remark in result.remarks[0] if remark else not result.remarks


@pytest.mark.long
def test_solve_names_real_roots_of_a_system():
    ((u, v),) = last("solve([3*u^3*v + 5*u*v^6 + 2, u^5 + v^5 - 1], [u, v])").value
    assert [float(u.rhs), float(v.rhs)] == pytest.approx([-0.367, 1.001], abs=1e-3)
    assert "4 complex" in last("roots = solve(x^5 - x + 1, x)").message


def test_small_eigenvalues_keep_their_digits():
    *_, real = last("numeric(eigenvalues([[0, 1e-16, 0], [0, 0, 1e-16], [1e-16, 1e-16, 0]]))").value
    assert real * 10**16 == pytest.approx(1.324717957244746)
    assert last("numeric(sqrt(10^400 + 1) - 10^200)").value * 10**200 == pytest.approx(0.5)
    ours = session(rotating("2 - rho^3", "1 - 10^22*z"))
    assert last("list cycles", ours).cycles[0].eigenvalues == pytest.approx([-2e22 * mpmath.pi, -24 * mpmath.pi])
    assert last("expand cycles to order 1", ours).cycles[0].orbit["z"][0] * 10**22 == pytest.approx(1)
    (focus,) = last(rotating("z", "1 - rho - z/10^40") + "list cycles").cycles
    assert [z.real * 1e40 for z in focus.eigenvalues] == pytest.approx([-mpmath.pi] * 2)


def test_a_numerical_series_has_no_terms_that_are_only_rounding():
    (cycle,) = last(rotating("10^30*(2 - rho^3)", "-z") + "expand cycles to order 2").cycles
    assert cycle.orbit["x"][1:] == cycle.orbit["z"][1:] == cycle.period[1:] == (0, 0)


@pytest.mark.long
@pytest.mark.parametrize("k", [10, 100, -120])
def test_multipliers_far_from_1_keep_their_digits(k):
    system = "system s(k) { x' = -y + eps^2*x - x*z; y' = x + eps^2*y - y*z; z' = k*(x^2 + y^2 - z) }"
    result = last(f"{system}; average to order 2; verify cycles with k = {k}, eps = 1/10")
    # In R^2 and z the cycle is an equilibrium, with the exponents that solve s^2 + k s + 2 k eps^2 = 0.
    exact = sorted(mpmath.exp(2 * mpmath.pi * s) for s in mpmath.polyroots([1, k, mpmath.mpf(k) / 50]))
    assert [abs(m) / e for m, e in zip(result.cycles[0].multipliers, exact, strict=True)] == pytest.approx([1, 1])
    printed = json.loads(render_json(result), parse_constant=pytest.fail, parse_float=mpmath.mpf)
    assert [m[0] / e for m, e in zip(printed["cycles"][0]["multipliers"], exact, strict=True)] == pytest.approx([1, 1])


def test_a_zero_beyond_the_range_of_floats():
    result = last(rotating("10^800 - rho", "1 - 10^400*z") + "list cycles")
    printed = json.loads(render_json(result), parse_constant=pytest.fail, parse_float=mpmath.mpf)["cycles"][0]
    assert printed["zero"]["R"] * printed["zero"]["X3"] == pytest.approx(1) and "e+400" in said(result)
