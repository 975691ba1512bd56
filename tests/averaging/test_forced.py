from random import Random

import pytest
import sympy as sp
from flint import arb
from precise import assert_terms, compiled, flow, precisely
from support import cases, counts_at, error_of, last, monomials, session, spell

from zhdsl.results import facts

x, y, z, t, eps = sp.symbols("x y z t eps")
DUFFING = "system duffing(s, F) { x'' + x = eps*(F*cos(t) + s*x - x^3 - x'/2) }; "
ABEL = "system abel(a) { x' = eps*((x - a)*(x^2 - 1)*cos(t)^2 + x^2*sin(t)) }; "
THIRD = "system third { x''' - x'' + x' - x = eps*(sin(t) + x^3 - x) }; "
DETUNED = "system vdp(a, s) { x'' + x = eps*((1 - x^2)*x' + a*cos((1 + eps*s)*t)) }; "
MATHIEU = "system mathieu(d) { x'' + x = -eps*(d*x + 2*x*cos(2t) + x'/2 + x^3) }; "
NEUTRAL = "system s(k) { x'' + x = eps*(cos(t) - x' + y^2); y'' + 2y = sin(t) + eps*(x^2 - k)*y' }; "
SQUARE_WAVE = "system s { x'' + x = eps*(sign(sin(t)) - x' - x^3) }; "
UNPERTURBED = [
    [0],
    [0, 0],
    [y, -x],
    [y, -x + 3 * sp.cos(2 * t)],
    [2 * y, -2 * x + sp.sin(t), sp.cos(t)],
    [x - 2 * y, x - y],
]


@pytest.mark.long
@pytest.mark.parametrize("seed", cases(range(6), range(6, 12), range(12, 24)))
def test_f_is_that_of_the_true_period_map(seed):
    random, switch = Random(seed), sp.Symbol("u")
    unperturbed = UNPERTURBED[seed % len(UNPERTURBED)]
    variables = [x, y, z][: len(unperturbed)]
    waves = [1, 1, sp.cos(t), sp.sin(t), sp.cos(2 * t), sp.sin(t + 1), *[switch] * (seed % 4 == 1) * 3]
    terms = monomials(variables, 2)

    def small():
        return sum(
            random.randint(-2, 2) * eps**k * random.choice(terms) * random.choice(waves) for k in (1, 1, 1, 2, 3)
        )

    field = [side + small() + eps * sp.cos(t) for side in unperturbed]
    stated = (spell(side).replace("u", "sign(2*cos(t) - 1)") for side in field)
    equations = "; ".join(f"{v}' = {side}" for v, side in zip(variables, stated, strict=True))
    ours = session(f"system s {{ {equations} }}; average to order 3")
    at = ", ".join(f"{v} = {value}" for v, value in zip(variables, ("1/2", "-3/4", "1"), strict=False))
    found = [last(f"f[{k}] with {at}", ours).value for k in (1, 2, 3)]
    with precisely():
        point = start = [arb(0.5), arb(-0.75), arb(1)][: len(variables)]
        for sign, since, length in ((1, 0, 1), (-1, 1, 4), (1, 5, 1)):
            piece = compiled(map(str, variables), [side.subs(switch, sign) for side in field])
            point = flow(piece, point, arb.pi() * since / 3, arb.pi() * length / 3)
        assert_terms(point, start, found)


@pytest.mark.parametrize(
    ("script", "orbits"),
    [
        (ABEL + "verify cycles with a = 1/3, eps = 1/50", [[1.1824657237], [0.9456866325], [1.087391896]]),
        (THIRD + "verify cycles with eps = 1/100", [[0.9612778061, 0.9675319354, 575.7560146173]]),
        (
            DUFFING + "verify cycles with s = 3, F = 3/2, eps = 1/100",
            [[0.934853966, 1.0366030006], [0.9844147634] * 2, [0.9844147634] * 2],
        ),
    ],
)
def test_a_verified_solution_has_the_period_and_all_multipliers(script, orbits):
    cycles = last(script).cycles
    assert [list(map(abs, c.multipliers)) for c in cycles] == [pytest.approx(o, abs=1e-7) for o in orbits]
    assert all(c.period == pytest.approx(float(2 * sp.pi)) and c.stability == c.predicted_stability for c in cycles)


@pytest.mark.parametrize(
    "script",
    [
        THIRD,
        SQUARE_WAVE,
        DETUNED + "assume a = 1, s = 1/10",
        NEUTRAL + "assume k = 2",
        "system s { x' = eps*(y^2 - x + cos(t)); y' = -2y + sin(t) + eps*x*y }",
        "system s { x'' + sin(x) = eps^3*cos(t) - eps^2*x' }; scale eps; average to order 2",
    ],
)
def test_the_series_in_t_approach_the_true_solution(script):
    ours = session(script)
    (series,) = last("expand cycles to order 3", ours).cycles
    (orbit,) = last("verify cycles with eps = 1/500", ours).cycles
    start = [sum(term.subs(t, 0) / sp.Integer(500) ** k for k, term in enumerate(s)) for s in series.orbit.values()]
    assert list(map(float, start)) == pytest.approx(orbit.point, abs=2e-9)
    assert all(terms[-1].free_symbols <= {t, eps} for terms in series.orbit.values())


@pytest.mark.parametrize(
    ("equation", "period"),
    [
        ("x' = eps*(x*cos(t)^2 - 1)", sp.pi),
        ("x' = eps*(abs(sin(t)) - x)", sp.pi),
        ("x' = eps*(cos(t/2) + sin(t/3) - x)", 12 * sp.pi),
        ("x'' + x/9 = eps*(cos(t) - x')", 6 * sp.pi),
        ("x'' + 4x = eps*(cos(2t) - x')", sp.pi),
        ("x'' + pi^2*x = eps*(cos(pi*t) - x')", 2),
    ],
)
def test_the_least_common_period(equation, period):
    answer = last(f"system s {{ {equation} }}; count cycles")
    assert (answer.count, answer.question.period) == (1, period)
    assert "periodic solution of period" in str(answer)


def test_a_symbolic_frequency_has_its_sign_as_a_proviso():
    ours = session("system s(w) { x'' + w^2 x = eps*(cos(wt) - x' - x^3) }")
    assert last("count cycles", ours).provided == (sp.Symbol("w") > 0,)
    (orbit,) = last("verify cycles with w = -2, eps = 1/100", ours).cycles
    assert orbit.period == pytest.approx(float(sp.pi)) and orbit.stability == orbit.predicted_stability == "stable"


@pytest.mark.parametrize(("k", "stability"), [("1", "stable"), ("1/4", "saddle"), ("1/2", "undecided")])
def test_a_pair_that_is_not_resonant_takes_part_in_stability(k, stability):
    """The mean of x^2 is 1/2."""
    ours = session(NEUTRAL)
    assert last(f"list cycles with k = {k}", ours).cycles[0].stability == stability
    if stability != "undecided":
        assert last(f"verify cycles with k = {k}, eps = 1/100", ours).cycles[0].stability == stability
    assert last("count stable cycles", ours).border == (2 * sp.Symbol("k") - 1,)


def test_constant_solutions_and_shifts_are_pointed_out():
    found = last(MATHIEU + "list cycles with d = -2").facts
    assert facts.ConstantSolution({"x": 0, "x'": 0}, None) in found
    assert facts.TimeShifts(sp.pi, ((1, 5), (2, 4))) in found
    assert {facts.CountsEquilibrium(), facts.TimeShifts(sp.pi)} <= set(last(MATHIEU + "count cycles").facts)
    subharmonic = last("system s { x'' + x = 8*cos(3t) + eps*(4x - x^3 - x'/20) }; count cycles")
    assert facts.TimeShifts(2 * sp.pi / 3, ((1, 5, 6), (2, 3, 7))) in subharmonic.facts
    assert facts.ConstantSolution({"x": 1}, None) in last("system s { x' = eps*(1 - x)*cos(t)^2 }; count cycles").facts
    moving = last("system s { x' = eps*(1 + eps - x)*cos(t)^2 }; count cycles")
    assert facts.ConstantSolution({"x": 1}, eps) in moving.facts
    assert not any(isinstance(f, facts.ConstantSolution) for f in last(ABEL + "count cycles with a = 1/3").facts)


def test_theorems_about_duffing():
    ours = session(DUFFING)
    assert [case.count for case in last("count cycles", ours).cases] == [1, 3]
    assert last("count cycles where x > 0 and x' > 0 with s = 3, F = 3/2", ours).count == 1
    assert [(row.reached, row.bound) for row in last("maximize cycles", ours).orders] == [(3, 3)]
    assert "not an unknown" in error_of("count cycles where X1 > 0", ours).message


def test_time_may_come_from_a_name_or_be_a_parameter():
    assert last("g = cos(t); system s { x' = eps*(g^2 - x^2) }; count cycles where x > 0").count == 1
    declared = last("system s(t) { x' = -y + eps*x*(t - x^2); y' = x }; scale 1; count cycles with t = 1")
    assert (declared.count, declared.question.period) == (1, None)


@pytest.mark.long
def test_a_torus_at_the_edge_of_locking():
    ours = session(DETUNED)
    tori = last("find tori in s with a = 3/2", ours).tori
    assert [(torus.critical[0], torus.stability, torus.side) for torus in tori] == [
        (-sp.sqrt(14) / 8, "stable", "below"),
        (sp.sqrt(14) / 8, "stable", "above"),
    ]
    inside, outside = (last(f"verify tori with a = 3/2, s = {s}, eps = 1/20", ours).tori[0] for s in ("0.49", "0.45"))
    assert (inside.status, inside.stability, outside.status) == ("confirmed", "stable", "not found")


@pytest.mark.parametrize("script", cases(long=[ABEL + "assume a = 1/3", DETUNED + "assume a = 1, s = 1/10"]))
def test_proved_boxes_hold_the_true_solutions(script, short_reach):
    ours = session(script)
    proofs = last("prove cycles", ours).cycles
    end = proofs[0].eps[1]
    at_end = last(f"prove cycles with eps = {end}", ours).cycles
    for wide, narrow, orbit in zip(proofs, at_end, last(f"verify cycles with eps = {end}", ours).cycles, strict=True):
        for proof in (wide, narrow):
            assert proof.stability == orbit.stability
            assert proof.period[0] - 1e-12 <= orbit.period <= proof.period[1] + 1e-12
            assert all(a - 1e-9 < v < b + 1e-9 for v, (a, b) in zip(orbit.point, proof.box.values(), strict=True))


@pytest.mark.long
def test_a_proof_sees_a_term_of_very_high_order(short_reach):
    """The solutions are gone at eps = 1/40."""
    proofs = last("system s { x' = eps*(1 - x^2 - (40*eps)^30)*cos(t)^2 }; prove cycles").cycles
    assert all(proof.status == "proved" and sp.Rational(1, 400) < proof.eps[1] < sp.Rational(1, 40) for proof in proofs)


@pytest.mark.long
def test_the_response_of_duffing_has_its_two_folds():
    from zhdsl.problem.query import Query
    from zhdsl.queries.response import response_plot

    context = session(DUFFING)._interpreter.context
    plot = response_plot(Query(context.workspace, context.problem, (("F", sp.Rational(3, 2)),)), "s", None)
    border = sp.Poly(last(DUFFING + "count cycles with F = 3/2").border[0])
    assert sorted(s for s, _ in plot.folds) == pytest.approx(list(map(float, border.real_roots())), abs=2e-3)
    assert sorted(stroke.stability for stroke in plot.strokes) == ["saddle", "stable", "stable"]
    for s, a in (point for stroke in plot.strokes for point in stroke.points[1:-1]):
        assert a**2 * ((s - 3 * a**2 / 4) ** 2 + 1 / 4) == pytest.approx(9 / 4, rel=1e-2)


@pytest.mark.parametrize("multiple", [3, 5, 7, 12])
def test_a_faster_square_wave_has_no_first_harmonic(multiple):
    last(f"system s {{ x'' + x = eps*(sign(sin({multiple}t)) - x') }}; assert f[1] = [-pi*x, -pi*x']; 1")


@pytest.mark.parametrize(
    "forcing",
    ["cos((1 + eps*x)*t)", "sin(t*x)", "sign(sin(t + eps*t*x^2))", "cos(t*exp(eps*x))", "cos(t + atan(tan(t)))"],
)
@pytest.mark.parametrize("statement", ["f[1]", "count cycles", "prove cycles", "verify cycles with eps = 1/10"])
def test_a_phase_that_is_not_linear_in_time_is_refused(forcing, statement):
    assert "not periodic" in error_of(f"system s {{ x' = eps*(1 - x) + eps*{forcing} }}; {statement}").message


@pytest.mark.parametrize(
    ("forcing", "series"),
    [
        ("cos(eps*sin(t))", "1 - eps^2*sin(t)^2/2"),
        ("sin(t + eps*cos(t))", "sin(t) + eps*cos(t)^2 - eps^2*sin(t)*cos(t)^2/2"),
    ],
)
def test_a_wave_inside_a_wave_has_the_terms_of_its_series(forcing, series):
    script = "system s {{ x' = eps*(cos(t) - x + x*({})) }}; average to order 3; [f[2], f[3]]"
    assert last(script.format(forcing)).value == last(script.format(series)).value


def test_a_very_high_harmonic_is_refused_before_it_is_multiplied_out():
    assert "harmonic 9,000" in error_of("system s { x' = eps*(1 - x + cos(t)^9000*x^90) }; count cycles").message


@pytest.mark.long
def test_solutions_that_no_sign_selects_are_classified():
    """By hand: 1 if 4|d| > h w; otherwise 3 if 4 a^2 + 16 d^2 < h^2 w^2; otherwise 5."""
    pumped = "system s(a, b, w, h, d) { x'' - eps*(a - b*x^2)*x' + w^2*(1 + eps*h*cos((2*w + 2*d*eps)*t))*x = 0 }"
    theorem = last(pumped + "; assume a > 0, b > 0, w > 0, h > 0; count cycles")
    for a, d, count in [(1, 1, 1), (sp.S.Half, sp.Rational(1, 10), 3), (3, sp.Rational(1, 10), 5)]:
        assert counts_at(theorem, {"a": a, "b": 1, "w": 2, "h": 1, "d": d}) == [count]
