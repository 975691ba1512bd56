from math import atan2, cos, pi, sin
from random import Random

import pytest
import sympy as sp
from flint import arb
from precise import assert_terms, compiled, flow_to, precisely
from support import cases, error_of, last, monomials, session, spell

from zhdsl.runtime import limits

x, y, z, eps, theta = sp.symbols("x y z eps theta")
RELAY = "system relay(a, b) { x' = -y; y' = x + eps*(a*y - b*sign(y)) }; scale 1; "
HALVES = """system halves(a, b, c) {
    if y > 0 { x' = -y + eps*a*x; y' = x + eps*(b + y^2) } else { x' = -y; y' = x + eps*c*y }
}; scale 1; """
DRAG = "system drag(a) { x' = -y + x*z; y' = x + eps*a*y - y*abs(y); z' = eps*(abs(x) - z) - z^2 }; "
BENT = "system bent(a) { x' = -y + eps*sign(y - eps*x^3); y' = x + eps^2*a*y }; scale 1; average to order 2; "
SECTOR = """system sector(k) {
    if y > 0 and y < 2*x { x' = -y + eps*x; y' = x + eps*y } else { x' = -y - eps*x*(x^2 + y^2); y' = x + eps*k }
}; scale 1; """
ELLIPSES = """system s {
    z' = eps*(x^2 - z)
    if y > 0 { x' = -y + eps*x; y' = x - eps*y^3 } else { x' = -4y; y' = x + eps*z }
}; scale 1; """
HYPERBOLIC = "system s { x' = -y; y' = x + eps*(y - sign(y) + z); z' = -z + eps*abs(x) }; scale 1; "


def small_terms(random, variables):
    terms = monomials(variables, 2)
    return sum(random.randint(-2, 2) * eps**k * random.choice(terms) for k in (1, 1, 1, 2, 3))


@pytest.mark.parametrize("seed", cases(range(4), range(4, 10), range(10, 24)))
def test_f_is_that_of_the_true_return_map(seed):
    """With walls that bend, and zones that turn at different speeds."""
    random = Random(seed)
    variables = [x, y, z][: 2 + seed % 3 // 2]
    lines = random.sample([(1, 0), (0, 1), (1, 1), (1, 2), (-3, 1)], 1 + seed % 2)
    levels = [p * y - q * x + small_terms(random, variables) for p, q in lines]
    walls = sorted((atan2(s * q, s * p) % (2 * pi) or 2 * pi, i) for i, (p, q) in enumerate(lines) for s in (1, -1))
    zones, blocks = [], []
    for (angle, _), before in zip(walls, [0, *(angle for angle, _ in walls)], strict=False):
        speed, middle = random.randint(1, 3), (angle + before) / 2
        field = [-speed * y, speed * x, 0][: len(variables)]
        zones.append((speed, [side + small_terms(random, variables) for side in field]))
        signs = [">" if p * sin(middle) > q * cos(middle) else "<" for p, q in lines]
        condition = " and ".join(f"{spell(level)} {sign} 0" for level, sign in zip(levels, signs, strict=True))
        equations = "; ".join(f"{v}' = {spell(side)}" for v, side in zip(variables, zones[-1][1], strict=True))
        blocks.append(f"if {condition} {{ {equations} }}")
    ours = session(f"system s {{ {' else '.join(blocks)} }}; scale 1; average to order 3")
    at = "R = 3/2" + ", X3 = 1/4" * (len(variables) == 3)
    terms = [last(f"f[{k}] with {at}", ours).value for k in (1, 2, 3)]

    names = list(map(str, variables))
    legs = [(zone, levels[i], angle) for zone, (angle, i) in zip(zones, walls, strict=True)]
    with precisely():
        point = start = [arb(1.5), arb(0), arb(0.25)][: len(variables)]
        before = 0
        for (speed, field), level, angle in [*legs, (zones[0], y, 2 * pi)]:
            rate = sum(level.diff(v) * side for v, side in zip(variables, field, strict=True))
            point = flow_to(compiled(names, field), compiled(names, [level, rate]), point, (angle - before) / speed)
            before = angle
        assert_terms([point[0], *point[2:]], [start[0], *start[2:]], terms)


@pytest.mark.parametrize("condition", ["y > 0", "y > eps*x^2 and x + 2y > eps^2", "abs(y) < 3x", "y^2 > 2x^2"])
@pytest.mark.parametrize("dimension", [2, 3])
def test_a_smooth_system_cut_into_zones_gives_the_smooth_answer(condition, dimension):
    """Two names that are then made equal keep the zones apart."""
    equations = ["x' = -y + eps*({}*x + y^2) + eps^2*x*y", "y' = x + eps*(x^2 - y^3)", "z' = eps*({}*z - x*y + x^2)"]
    first, second = ("; ".join(equations[:dimension]).format(name, name) for name in "ab")
    setting = "scale 1; average to order 3; f[3]"
    smooth = last(f"system s(a) {{ {first} }}; {setting}").value
    cut = last(f"system s(a, b) {{ if {condition} {{ {first} }} else {{ {second} }} }}; assume b = a; {setting}").value
    assert all(sp.expand(a - b) == 0 for a, b in zip(smooth, cut, strict=True))


@pytest.mark.parametrize(
    ("script", "function"),
    [
        (RELAY + "f[1]", "pi*a*R - 4*b"),
        (BENT + "f[2]", "pi*a*R - 4*R^2"),
        (DRAG + "f[1]", "[pi*R*(X3 + a) - 8*R^2/3, 4*R - 2*pi*(X3 + X3^2)]"),
        ("system s { x' = -y + eps*max(x, 0); y' = x - eps*heaviside(y) }; scale 1; f[1]", "pi*R/2 - 2"),
        ("system s { x' = -y + eps*min(x, y, 0); y' = x }; scale 1; f[1]", "3*pi*R/8"),
        ("system s { if x' > 0 { x'' + x = -eps } else { x'' + x = eps*(1 + x') } }; scale 1; f[1]", "pi*R/2 - 4"),
    ],
)
def test_known_functions(script, function):
    last(f"{script}; assert _ = {function}; 1")


@pytest.mark.parametrize(
    ("script", "orbits"),
    [
        (RELAY + "verify cycles with a = 1, b = 1, eps = 1/50", [[6.28349949, 1.0648511189]]),
        (BENT + "verify cycles with a = 2, eps = 1/100", [[6.3084139865, 0.9993641076]]),
        (DRAG + "verify cycles with a = 1, eps = 1/100", [[6.2834749964, 0.8368359909, 0.9666270484]]),
        (
            SECTOR + "verify cycles with k = 1/4, eps = 1/100",
            [[6.3004850098, 1.0097490036], [6.2883204635, 0.9849361477]],
        ),
    ],
)
def test_multipliers_hold_the_saltation(script, orbits):
    cycles = last(script).cycles
    assert [[c.period, *map(abs, c.multipliers)] for c in cycles] == [pytest.approx(o, abs=1e-8) for o in orbits]
    assert all(cycle.stability == cycle.predicted_stability for cycle in cycles)


@pytest.mark.parametrize(
    "script", [RELAY + "assume a = 1, b = 1", SECTOR + "assume k = 1/4", DRAG + "assume a = 1", ELLIPSES]
)
def test_the_series_approach_the_true_orbit(script):
    ours = session(script)
    series = last("expand cycles to order 2", ours).cycles[-1]
    orbit = last("verify cycles with eps = 1/1000", ours).cycles[-1]

    def summed(terms, angle=0):
        return float(sum(term.subs(theta, angle) / sp.Integer(1000) ** k for k, term in enumerate(terms)))

    assert [summed(terms) for terms in series.orbit.values()] == pytest.approx(orbit.point, abs=1e-7)
    assert summed(series.period) == pytest.approx(orbit.period, abs=1e-6)
    for piece, following in zip(series.pieces, [*series.pieces[1:], series.pieces[0]], strict=True):
        ends = [summed(terms, piece.end) for terms in piece.orbit.values()]
        assert ends == pytest.approx([summed(terms, following.start) for terms in following.orbit.values()], abs=1e-9)


def test_conditions_may_hold_pi():
    ours = session(HALVES)
    theorem = last("count cycles", ours)
    assert [case.count for case in theorem.cases] == [0, 1, 2]
    assert any(poly.has(sp.pi) for poly in theorem.border)
    # 3 pi^2 / 128 is 0.23131885...
    assert [last(f"count cycles with a = -1, c = 0, b = {b}", ours).count for b in ("0.2313188", "0.2313189")] == [2, 0]
    assert last("bound cycles", ours).bound == 2


def test_the_published_maxima_of_two_linear_zones():
    zones = [f"{{ x' = -y + perturbation({p}, 1, 4); y' = x + perturbation({q}, 1, 4) }}" for p, q in ("ab", "cd")]
    answer = last(f"system s {{ if y > 0 {' else '.join(zones)} }}; scale 1; average to order 4; maximize cycles")
    assert [(row.reached, row.bound) for row in answer.orders] == [(1, 1), (1, 1), (2, 2), (3, 3)]


def test_a_vanishing_function_hands_over():
    ours = session("system s(a, b) { x' = -y + eps*(a*x + b*sign(x)) + eps^2*(x - sign(x)); y' = x }; scale 1")
    answer = last("average to order 2; assume f[1] = 0; count cycles", ours)
    assert (answer.order, answer.count) == (2, 1)


def test_hyperbolic_directions_at_first_order():
    ours = session(HYPERBOLIC)
    (cycle,) = last("verify cycles with eps = 1/100", ours).cycles
    assert (cycle.status, cycle.stability, cycle.predicted_stability) == ("confirmed", "saddle", "saddle")
    assert "order 1 only" in error_of("average to order 2; f[2]", ours).message


@pytest.mark.long
def test_an_orbit_that_slides_is_reported():
    (cycle,) = last(RELAY + "verify cycles with a = 1, b = 1, eps = 19/10").cycles
    assert cycle.status == "not found" and "slides on the surface y = 0" in cycle.reason


def test_proofs_and_numerical_tori_say_that_they_do_not_apply():
    ours = session(DRAG)
    (cycle,) = last("prove cycles with a = 1, eps = 1/100", ours).cycles
    assert cycle.status == "not proved" and "analytic" in cycle.reason
    assert "smooth field" in error_of("verify tori with a = 1, eps = 1/100", ours).message


@pytest.mark.long
def test_the_limit_on_zones():
    def system(lines):
        jumps = " + ".join(f"sign(y - {k}x)" for k in range(lines))
        return f"system s {{ x' = -y; y' = x + eps*(y - ({jumps})) }}; scale 1; f[1]"

    ours = session(system(limits.ZONES // 2))
    radius = sum(4 / (1 + k * k) ** 0.5 for k in range(limits.ZONES // 2)) / pi
    assert last("list cycles", ours).cycles[0].zero["R"] == pytest.approx(radius)
    assert f"limit of {limits.ZONES} zones" in error_of(system(limits.ZONES // 2 + 1)).message


def test_a_piecewise_expression_comes_from_python():
    friction = sp.Piecewise((1, y > 0), (-1, True))
    ours = session()
    ours.run("system s { x' = -y; y' = x + eps*(y - g) }; scale 1", g=friction)
    assert last("f[1]", ours).value == [sp.pi * sp.Symbol("R") - 4]


def test_the_printed_field_can_be_pasted():
    ours = session(SECTOR)
    sides = [line.partition(" =")[2] for line in str(last("vector_field()", ours)).replace("\n  ", " ").splitlines()]
    again = last("system s(k) {{ x' = {}; y' = {} }}; scale 1; f[1]".format(*sides))
    assert sp.expand(again.value[0] - last("f[1]", ours).value[0]) == 0


def test_angles_that_are_parts_of_a_turn_are_exact():
    """Seven equal sectors, so that the jumps cancel."""
    jumps = "*".join(f"sign(y*cos({k}*pi/7) - x*sin({k}*pi/7))" for k in range(7))
    last(f"system s {{ x' = -y + eps*x; y' = x + eps*{jumps} }}; scale 1; assert f[1] = pi*R; 1")
