import pytest
import sympy as sp
from support import JERK, JERK_SYSTEM, ROOT, THREE_CYCLES, error_of, last, session

import zhdsl
from zhdsl.algebra.notation import listed, text


def with_coefficient(coefficient, second="0"):
    """f[1] vanishes exactly when both polynomials in a, b, c do."""
    side = f"-y + eps*x*({coefficient} + ({second})*x^2) + eps^2*x*(1 - x^2)"
    return f"system s(a, b, c) {{ x' = {side}; y' = x }}; scale 1; average to order 2\n"


def solved(*coefficients):
    found = last(with_coefficient(*coefficients) + "solve f[1] = 0").branches
    return sorted(", ".join(f"{r.lhs} {r.rel_op} {r.rhs}" for r in branch) for branch in found)


@pytest.mark.parametrize(
    ("coefficients", "branches"),
    [
        (["a*b"], ["a == 0", "b == 0"]),
        (["a^2 + b^2"], ["a == 0, b == 0"]),
        (["a^2 + 1"], []),
        (["a^2 - 2"], ["a**2 - 2 == 0"]),
        (["(a - b)^2 + c^4"], ["b == a, c == 0"]),
        (["a*b", "a*c"], ["a == 0", "b == 0, c == 0"]),
        (["a*c - b^2"], ["c == b**2/a"]),
        (["a^2 + b^2 - 1", "a - 1"], ["a == 1, b == 0"]),
        (["a*c - b^2", "b - a*c^2"], None),
    ],
)
def test_real_branches(coefficients, branches):
    if branches is None:
        assert len(solved(*coefficients)) == 3
    else:
        assert solved(*coefficients) == branches


def test_each_listed_branch_can_be_pasted():
    system = with_coefficient("a*(b^2 + c^2 - 1)", "a*(a - b)")
    error = error_of(system + "assume f[1] = 0")
    lines = [line.strip() for line in error.explanation.splitlines() if "assume" in line]
    assert len(lines) == 2
    for line in lines:
        assert last(f"{system}{line}; assert f[1] = 0; count cycles").order == 2


def test_a_later_assumption_selects_a_branch():
    assert last(with_coefficient("a*b") + "assume a > 0, f[1] = 0").message == "f[1] = 0 when b = 0."


@pytest.mark.parametrize(
    "assumptions",
    [
        "a > 0, a < 0",
        "a^2 + b^2 < 0",
        "a = 1; assume a = 2",
        "a*b > 0, a > 0; assume b < -1",
        "a^2 = 2, a > 2",
        "1 = 2",
        "a = 1/b, b = 0",
    ],
)
def test_contradictions(assumptions):
    assert "contradict" in error_of(with_coefficient("a") + f"assume {assumptions}").message


def test_weak_inequalities_can_force_an_equation():
    assert last(with_coefficient("a") + "assume a >= 0, a <= 0; count cycles").order == 2


def test_values_at_the_pole_of_a_solved_form_still_count():
    assert last(with_coefficient("a*c - b^2") + "assume f[1] = 0; count cycles with a = 0, b = 0, c = 5").count == 1


def test_values_settle_and_respect_nonlinear_assumptions():
    ours = session(JERK + "assume beta^2 + a2^2 = 5, beta > 0")
    assert last("count cycles with a2 = 1, b2 = 5", ours).count == 3
    assert last("beta with a2 = 1", ours).value == 2
    assert "contradict" in error_of("count cycles with a2 = 3", ours).message
    assert "contradict" in error_of("f[2] with a1 = 1", ours).message


def test_a_choice_of_sign_that_does_not_matter_gives_a_number():
    ours = session(JERK + "assume beta^2 = 3 + a2")
    assert [last(f"count cycles with a2 = {a2}, b2 = {b2}", ours).count for a2, b2 in ((1, 5), (2, 12))] == [3, 3]
    assert "choice" in error_of("list cycles with a2 = 1, b2 = 5", ours).message


def test_solving_for_a_radical_keeps_its_sign():
    assert last(with_coefficient("b - sqrt(a)") + "assume f[1] = 0").message.startswith("f[1] = 0 when a = b^2, b >= 0")


def test_values_that_differ_only_far_out_are_told_apart():
    theorem = last(with_coefficient("a - 1", "-1") + "assume (a - 1)^2 = 2e-60; count cycles")
    assert [case.count for case in theorem.cases] == [0, 1]


def test_the_defined_parameter_gives_way():
    value = last(JERK + "assume a2 = b2/beta; f[2].R").value
    assert sp.Symbol("a2") not in value.free_symbols


def test_forget():
    assert last(JERK + "forget; count cycles with a1 = 1, b1 = 1, beta = 2").order == 1


@pytest.mark.long
def test_the_lorenz_conditions_that_the_paper_omits():
    ours = session(f'load "{ROOT / "examples/lorenz_order3.zh"}"')
    claims = (
        "a1 = 0, b1 = 0, a2 = 0, b2 = 0, c0 = 2*delta^2, delta^2 = beta^2 + 1, beta*s1 = 4*d1*delta^3*(2*delta^2 - 1)"
    )
    assert ours.run(f"assert {claims}") == []
    assert "does not hold" in error_of("assert s1 = 0", ours).message


def test_declarations_come_in_any_order():
    lines = JERK_SYSTEM.strip().splitlines()
    shuffled = "\n".join([lines[0], lines[3], lines[1], lines[2]])
    assert last(f"{shuffled}\nassume f[1] = 0; count cycles {THREE_CYCLES}").count == 3


@pytest.mark.long
def test_the_branches_of_a_large_family_are_short_and_can_be_pasted():
    start = "system g = generic(dimension=3, degree=2, order=3); assume f[1] = 0\n"
    branches = last(start + "solve f[2] = 0").branches
    assert len(branches) == 3 and max(len(text(relation)) for branch in branches for relation in branch) < 240
    for branch in branches:
        assert zhdsl.run(f"{start}assume {listed(branch)}; assert f[2] = 0")
