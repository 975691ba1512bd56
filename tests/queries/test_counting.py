from random import Random

import pytest
import sympy as sp
from support import JERK, JERK_SYSTEM, THREE_CYCLES, eps, error_of, last, random_field, session, system_text

import zhdsl


@pytest.fixture(scope="module")
def jerk():
    return session(JERK)


def with_drift(radial, *slow):
    """A system whose first averaged function is a multiple of (R * radial, *slow), written in rho, z, w."""
    lines = [f"x' = -y + eps*x*({radial})", f"y' = x + eps*y*({radial})"]
    lines += [f"{name}' = eps*({side})" for name, side in zip("zw", slow, strict=False)]
    return f"system s {{ {'; '.join(lines).replace('rho', '(x^2 + y^2)')} }}; scale 1\n"


@pytest.mark.parametrize(
    ("clauses", "count", "degenerate"),
    [
        ("with beta = 2, a2 = 1, b2 = 5", 3, False),
        ("with beta = -2, a2 = 1, b2 = 1", 2, False),
        ("with beta = 2, a2 = 1, b2 = 8", 0, True),
        ("with beta = sqrt(3), a2 = 1, b2 = 1", 0, False),
        ("with beta = sqrt(3), a2 = 1, b2 = 3", 0, True),
        ("with beta = sqrt(8)/sqrt(2), a2 = sqrt(6), b2 = 8*sqrt(2)*sqrt(3)", 0, True),
        ("with beta = root(t^3 - t - 5, 1), a2 = 1, b2 = 5", 3, False),
        ("with beta = pi, a2 = 1, b2 = 12", 3, False),
        ("with beta = pi, a2 = 1, b2 = 2*pi^2", 0, True),
        ("with beta = 2, a2 = 1, b2 = 8 - 1e-40", 3, False),
        ("with beta = 2, a2 = 1, b2 = 8 + 1e-40", 1, False),
        (f"where X3 > 0 {THREE_CYCLES}", 1, False),
        (f"where X3 >= 0 {THREE_CYCLES}", 2, False),
        (f"where R > 2 {THREE_CYCLES}", 2, False),
        (f"where R >= 2 and not (X3 < 0 or R + X3 > 4) {THREE_CYCLES}", 1, False),
        (f"where R^2 < 8*sqrt(2) {THREE_CYCLES}", 3, False),
        ("where X3 > 0 with beta = 2, a2 = 1, b2 = 8", 0, False),
    ],
)
def test_counts_of_the_jerk_system(jerk, clauses, count, degenerate):
    result = last(f"count cycles {clauses}", jerk)
    assert (result.count, result.degenerate, result.order) == (count, degenerate, 2)


@pytest.mark.parametrize(
    ("drift", "count", "degenerate"),
    [
        (["(rho - 1)*(rho - 2)*(rho + 1)"], 2, False),
        (["(rho - 1)^2*(rho - 2)"], 1, True),
        (["(rho + 1)^2*(rho - 2)"], 1, False),
        (["(rho - 1)*(z - 2)", "(rho - 1)*(rho - 3)"], 1, True),
        (["(rho + z^2 + 1)*(z - 2)", "(rho + z^2 + 1)*(rho - 3)"], 1, False),
        (["((rho - 1)^2 + z^2)*(z - 2)", "((rho - 1)^2 + z^2)*(rho - 3)"], 1, True),
        (["z", "rho*z"], 0, True),
        (["rho - 1", "0"], 0, True),
        (["z - rho", "z"], 0, False),
        (["rho - 1", "z^2 - 2", "w^2 - 2"], 4, False),
        (["rho - 1", "z*w", "z*(z - 1)"], 1, True),
    ],
)
def test_multiple_zeros_and_curves(drift, count, degenerate):
    result = last(with_drift(*drift) + "count cycles")
    assert (result.count, result.degenerate) == (count, degenerate)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("dimension", "degree", "order"), [(n, d, k) for n in (3, 4) for d in (2, 3) for k in (1, 2)])
def test_counts_do_not_change_under_affine_changes(dimension, degree, order, seed):
    random = Random(f"{dimension}{degree}{order}{seed}")
    xs, field = random_field(random, dimension, degree, order, frequency=random.choice([1, 2, -1]))
    matrix = sp.zeros(dimension)
    while not matrix.det():
        matrix = sp.Matrix(dimension, dimension, lambda *_: random.randint(-2, 2))
    centre = sp.Matrix([random.randint(-3, 3) for _ in xs])
    moved = matrix.inv() * sp.Matrix(field).xreplace(dict(zip(xs, matrix * (sp.Matrix(xs) - centre), strict=True)))
    queries = f"average to order {order}; count cycles; count stable cycles; count saddle cycles"
    before = zhdsl.run(system_text(xs, field) + queries)
    after = zhdsl.run(f"{system_text(xs, moved)}equilibrium {tuple(centre)}; {queries}")
    assert [(r.count, r.degenerate, r.order) for r in before] == [(r.count, r.degenerate, r.order) for r in after]


def test_a_lower_order_decides_and_says_how_to_go_on():
    result = last(JERK_SYSTEM + "count cycles with beta = 2, a1 = 1, b1 = 1")
    assert (result.count, result.order) == (0, 1)
    assert any("declared order 2" in remark for remark in result.remarks)
    assert last(JERK_SYSTEM + f"count cycles {THREE_CYCLES}, a1 = 0, b1 = 0").order == 2


def test_no_count_when_every_function_vanishes():
    assert "undecided" in error_of("system s { x' = -y; y' = x + y^5 }; average to order 3; count cycles").message
    assert "no limit cycle" in error_of("system s { x' = -y; y' = x + x^3 }; average to order 3; count cycles").message


def test_what_a_count_means_is_said_once():
    first, second = zhdsl.run(JERK + f"count cycles {THREE_CYCLES}; count cycles {THREE_CYCLES}")[-2:]
    assert "other cycles may exist" in first.remarks[-1]
    assert not second.remarks


def test_values_may_make_the_zero_hopf_point():
    system = "system s(a) { x' = a*x - y + eps*x - x*z; y' = x; z' = x^2 - eps*z }\n"
    assert last(system + "count cycles with a = 0").count == 1


def test_stability_is_in_real_time():
    system = (
        "system s(b) { x' = -b*y + eps*x*(1 - x^2 - y^2); y' = b*x }; scale 1; coordinates (u, v) { x = u; y = v }\n"
    )
    assert [last(f"{system}count stable cycles with b = {b}").count for b in (2, -2)] == [1, 1]
    assert [case.count for case in last(system + "count stable cycles").cases] == [1]


@pytest.mark.parametrize(
    ("drift", "stability"),
    [
        (["1 - rho", "-z"], "stable"),
        (["rho - 1", "z"], "repelling"),
        (["rho - 1", "-2*z"], "saddle"),
        (["z", "1 - rho"], "undecided"),
        (["z", "1 - rho", "w"], "undecided"),
        (["z", "rho - 1", "-w"], "saddle"),
    ],
)
def test_verdicts(drift, stability):
    assert [cycle.stability for cycle in last(with_drift(*drift) + "list cycles").cycles] == [stability]


def test_listing_encloses_the_zeros(jerk):
    cycles = last(f"list cycles {THREE_CYCLES}", jerk).cycles
    assert [cycle.stability for cycle in cycles] == ["stable", "saddle", "saddle"]
    assert cycles[0].eigenvalues == pytest.approx([-0.75 * sp.pi.evalf(), -0.25 * sp.pi.evalf()])
    for cycle in cycles:
        assert all(
            low <= cycle.exact[name] <= high and high - low < 1e-20 for name, (low, high) in cycle.enclosure.items()
        )
    low, high = last("list cycles with beta = pi, a2 = 1, b2 = 12", jerk).cycles[0].enclosure["R"]
    assert low < 2 * sp.sqrt((12 - sp.pi**2) / (sp.pi**2 - 3)) < high


def test_closed_forms_are_the_zeros_where_they_exist(jerk):
    forms, random = last("list cycles", jerk).cycles, Random(0)
    for _ in range(12):
        point = {name: sp.Rational(random.randint(-40, 40) * 2 + 1, 13) for name in ("beta", "a2", "b2")}
        listed = last("list cycles with " + ", ".join(f"{n} = {v}" for n, v in point.items()), jerk).cycles
        present = [form for form in forms if all(condition.subs(point) for condition in form.exists_if)]
        expected = [
            (*(round(float(v.subs(point)), 9) for v in form.zero.values()), all(c.subs(point) for c in form.stable_if))
            for form in present
        ]
        assert sorted(expected) == [(*(round(v, 9) for v in c.zero.values()), c.stability == "stable") for c in listed]


def test_a_dense_system_with_27_zeros():
    xs, field = random_field(Random(5), 5, 3, 2, density=1)
    ours = session(system_text(xs, field) + "average to order 2")
    total, *halves = (last(f"count cycles {where}", ours).count for where in ("", "where X3 > 0", "where X3 <= 0"))
    assert last("bound cycles", ours).bound == 27
    assert 0 < total == sum(halves)
    assert all(abs(value) < 1e-6 for cycle in last("list cycles", ours).cycles for value in residuals(ours, cycle))


def residuals(ours, cycle):
    return [component.subs(cycle.zero).subs(eps, 0).evalf() for component in last("f[2]", ours).value]


def test_a_list_does_not_factor_its_coefficients():
    cubic = "z^3 - (10^40 + 121)*(10^41 + 109)*(z + 1)"
    system = f"system s {{ x' = -y + eps*x*(1 - x^2 - y^2); y' = x; z' = eps*({cubic}) }}; scale 1\n"
    assert len(last(system + "list cycles").cycles) == len(last(f"solve({cubic} = 0, z)").value) == 3
    assert float(last(f"root({cubic}, 2)").value) == pytest.approx(-1)
