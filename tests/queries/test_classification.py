from random import Random

import pytest
import sympy as sp
from support import JERK, ROOT, counts_at, eps, error_of, last, random_field, session, system_text, with_values

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification import domain
from zhdsl.algebra.classification.domain import Domain


def check_against_direct_counts(ours, names, query, random, tries=15, fixed=""):
    theorem, compared = last(f"{query} {fixed}", ours), 0
    if theorem.kind == "count":
        return
    prefix = f"{query} {fixed}," if fixed else f"{query} with"
    for case in theorem.cases:
        assert counts_at(theorem, case.sample) == [case.count]
    for _ in range(tries):
        point = {name: sp.Rational(random.randint(-60, 60) * 2 + 1, random.choice([7, 11, 43])) for name in names}
        if (found := counts_at(theorem, point)) is not None:
            assert found == [last(prefix + with_values(point).removeprefix("with"), ours).count]
            compared += 1
    assert compared


def test_the_jerk_theorem_is_the_published_one():
    ours, random = session(JERK), Random(0)
    assert [case.count for case in last("count cycles", ours).cases] == [0, 1, 2, 3]
    theorem = last("conditions for 3 cycles", ours)
    (case,) = theorem.cases
    assert len(case.condition) <= 2 and all(len(clause) <= 4 for clause in case.condition)
    for _ in range(300):
        beta, a2, b2 = (sp.Rational(random.randint(-300, 300) * 2 + 1, 157) for _ in range(3))
        r1, r2, r3, r4 = beta**2 - 3, beta**2 * a2 + 2 * b2, 2 * beta**2 * a2 - b2, beta**2 * a2 - b2
        published = (r1 < 0 and r2 < 0 and r3 > 0 and r4 > 0) or (r1 > 0 and r2 > 0 and r3 > 0 and r4 < 0)
        assert counts_at(theorem, {"beta": beta, "a2": a2, "b2": b2}) == [3] * bool(published)


@pytest.mark.long
@pytest.mark.parametrize(
    "query",
    [
        "count stable cycles",
        "count unstable cycles",
        "count cycles where R > 1 + X3",
        "count cycles where X3 > a2 or R < 1",
    ],
)
def test_jerk_variants(query):
    check_against_direct_counts(session(JERK), ["beta", "a2", "b2"], query, Random(1))


@pytest.mark.long
def test_conditions_have_rational_coefficients_at_algebraic_values():
    ours, fixed = session(JERK), "with beta = 1 + sqrt(2)"
    check_against_direct_counts(ours, ["a2", "b2"], "count cycles", Random(2), fixed=fixed)
    atoms = [atom for case in last(f"count cycles {fixed}", ours).cases for clause in case.condition for atom in clause]
    assert all(sp.Poly(atom.lhs, *sp.symbols("a2 b2")).domain.is_ZZ for atom in atoms)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("dimension", "order", "names", "query"),
    [
        (3, 1, "pqrs", "count stable cycles"),
        (3, 2, "pqr", "count cycles"),
        (3, 2, "pq", "count saddle cycles"),
        (4, 1, "pqr", "count cycles"),
    ],
)
def test_random_families(dimension, order, names, query, seed):
    random = Random(f"{dimension}{order}{names}{seed}")
    xs, field = random_field(random, dimension, 3, order)
    places = [
        (0, eps**order * xs[0]),
        (2, eps**order * xs[2]),
        (2, xs[2] ** (order + 1)),
        (2, eps ** (order - 1) * xs[0] ** 2),
    ]
    for name, (i, term) in zip(names, random.sample(places, len(names)), strict=True):
        field[i] += sp.Symbol(name) * term
    ours = session(system_text(xs, field, names) + f"average to order {order}")
    check_against_direct_counts(ours, names, query, random, tries=8)


@pytest.mark.long
@pytest.mark.parametrize(
    ("radial", "counts"),
    [
        ("x^4 + p*x^2 + q", [0, 1, 2]),
        ("x^6 + p*x^4 + q*x^2 + r", [0, 1, 2, 3]),
        ("x^8 + p*x^4 + q*x^2 + r", [0, 1, 2, 3]),
        ("x^10 - x^6 + p*x^2 + q", [0, 1, 2, 3]),
        ("x^10 + p*x^6 + q*x^4 + r*x^2 + 1", [0, 2, 4]),
        ("x^2 - p^2 - q^2", [1]),
        ("x^2 - sqrt(2)*p + 1", [0, 1]),
    ],
)
def test_counts_that_the_border_alone_does_not_separate(radial, counts):
    ours = session(f"system s(p, q, r) {{ x' = -y + eps*x*({radial}); y' = x }}; scale 1")
    assert [case.count for case in last("count cycles", ours).cases] == counts
    check_against_direct_counts(ours, "pqr", "count cycles", Random(3), tries=40)


@pytest.mark.long
@pytest.mark.parametrize("sizes", ["dimension=3, degree=3, order=2", "dimension=4, degree=2, order=1"])
def test_families_with_dozens_of_parameters(sizes):
    ours = session(f"system g = generic({sizes})" + "; assume f[1] = 0" * sizes.endswith("2"))
    theorem = last("count cycles", ours)
    assert [case.count for case in theorem.cases] == list(range(last("bound cycles", ours).bound + 1))
    check_against_direct_counts(ours, theorem.parameters, "count cycles", Random(4), tries=5)


@pytest.mark.long
def test_the_lorenz_theorem_with_seven_parameters():
    ours, random = session(f'load "{ROOT / "examples/lorenz_order3.zh"}"'), Random(5)
    theorem = last("count cycles", ours)
    assert len(theorem.parameters) == 7
    assert len(theorem.definitions) <= 4 and all(case.sample for case in theorem.cases)
    for _ in range(12):
        t = sp.Rational(random.randint(11, 30), 10)
        point = {
            name: sp.Rational(random.randint(-99, 99) * 2 + 1, 37) for name in ("a3", "b3", "c1", "d1", "d2", "s2")
        }
        point |= {"beta": (t - 1 / t) / 2, "delta": (t + 1 / t) / 2}
        assert counts_at(theorem, point) == [last(f"count cycles {with_values(point)}", ours).count]


def test_assumptions_remove_cases():
    assert [case.count for case in last(JERK + "assume a2 > 0, b2 > 0, beta > 2; count cycles").cases] == [1, 2, 3]


def test_an_impossible_count_is_answered_from_the_bound():
    family = "system g = generic(dimension=5, degree=3, order=2); assume f[1] = 0\n"
    assert last(family + "conditions for 28 cycles").cases == ()
    assert "bound is 27" in last(family + "samples for 28 cycles").remarks[0]


@pytest.mark.parametrize(
    ("declarations", "query"),
    [
        (JERK, "2 stable cycles"),
        (JERK, "1 cycle where R > 10"),
        ("system g = generic(dimension=4, degree=3, order=2); assume f[1] = 0", "7 cycles"),
        ("system g = generic(dimension=3, degree=2, order=2); assume f[1] = 0", "3 cycles"),
        ("system g = generic(dimension=2, degree=3, order=2); assume f[1] = 0", "1 cycle"),
        ("system g = generic(dimension=4, degree=2, order=1)", "1 stable cycle"),
    ],
)
def test_samples_have_their_count(declarations, query):
    ours = session(declarations)
    samples = last(f"samples for {query}", ours).samples
    number, rest = query.split(" ", 1)
    assert samples
    assert all(last(f"count {rest} {with_values(sample)}", ours).count == int(number) for sample in samples)


def test_transcendental_functions_of_parameters_are_undecided():
    error = error_of("system s(p) { x' = -y + eps*x*(x^2 - sin(p)); y' = x }; scale 1; count cycles")
    assert "undecided" in error.message and "give p a value" in error.hint


def test_a_combination_is_never_defined_through_another():
    theorem = last(
        "system s(a, b, c, d, p, q) { x' = -y + eps*x*(a*b + c + (a*b + c - d*p)*x^2 + (d*p + q^2 + a)*x^4); y' = x }\n"
        "scale 1; count cycles"
    )
    assert theorem.definitions
    assert all(value.free_symbols.isdisjoint(theorem.definitions) for value in theorem.definitions.values())
    assert all(value.is_Add for value in theorem.definitions.values())


def test_guesses_do_not_change_what_a_domain_knows(monkeypatch):
    a, b, c = map(Frac.variable, "abc")
    values = [a * a - a * b + b * b + c * c, a * b - c, a + b - 1]

    def signs():
        region = Domain().restricted([Sign(a * b - 1, ">"), Sign(a, ">")])
        return [region.sign(value) for value in values], region.restricted([Sign(a + b - 1, "<")])

    plain = signs()
    monkeypatch.setattr(domain, "_MANY_NAMES", 0)
    assert signs() == plain == ([1, None, 1], None)
