"""`verify tori` on systems whose tori are known exactly, and under disguises."""

import numpy as np
import pytest
from support import cases, last, session

from zhdsl.orbits.circle_maps import extreme_exponents, rotation_number
from zhdsl.orbits.invariant_curve import CurveSearch
from zhdsl.orbits.numerical_system import NumericalSystem

# The torus is (x^2 + y^2 - 1)^2 + z^2 = 1/25, w = 0. Within w = 0 it attracts, and the cycle inside it repels.
DISTANCE = "((x^2 + y^2 - 1)^2 + z^2)"


def exact_torus(rate_of_w, clock="1"):
    return f"""system s {{
    x' = ({clock})*(-y + eps*x*(-z + (x^2 + y^2 - 1)*(1/25 - {DISTANCE}))/2)
    y' = ({clock})*(x + eps*y*(-z + (x^2 + y^2 - 1)*(1/25 - {DISTANCE}))/2)
    z' = ({clock})*eps*(x^2 + y^2)*(x^2 + y^2 - 1 + z*(1/25 - {DISTANCE}))
    w' = ({clock})*w*({rate_of_w}) }}; scale 1; verify tori with eps = 1/20"""


ACROSS = {
    "decays only at the cycle": (f"eps*(40*{DISTANCE} - 1)", "1", "saddle"),
    "grows only at the cycle": (f"eps*(1 - 40*{DISTANCE})", "1", "stable"),
    "time reversed and faster": (f"eps*(1 - 40*{DISTANCE})", "-7", "repelling"),
    "neutral on the torus": (f"eps*(25*{DISTANCE} - 1)", "1", "undecided"),
    "hyperbolic": ("2", "1", "saddle"),
}


@pytest.mark.parametrize("name", cases([], list(ACROSS)))
def test_the_stability_is_that_of_the_torus_itself(name):
    rate, clock, expected = ACROSS[name]
    (torus,) = last(exact_torus(rate, clock)).tori
    assert (torus.status, torus.stability) == ("confirmed", expected)
    # The angle on the curve moves at the rate eps*(1 + cos/5), whose harmonic mean is known.
    assert torus.rotation_number == pytest.approx(np.sqrt(24 / 25) / 20, rel=1e-7)
    assert torus.size["z"] == pytest.approx(1 / 5, rel=1e-2)


@pytest.mark.long
def test_a_field_that_preserves_volume_has_no_attracting_torus():
    (torus,) = last("""system s { x' = z; y' = x - y/2; z' = x*(x - 1)*(x + 2 - eps) + y + z/2 }
    average to order 2; verify tori with eps = 1/20""").tori
    assert torus.status == "not found" and "neither grow nor shrink" in torus.reason


HALF = """system s { x' = y + eps*z*x; y' = -x + eps*z*y; z' = eps*(1 - x^2 - y^2 + z/50 - z^3) }; scale 1
verify tori with eps = """


@pytest.mark.long
@pytest.mark.parametrize(
    ("eps", "turns"), [("sqrt(2)/4", 0.49888392), ("1/2", 1 - 0.7055284), ("1/100000", 1.4110568e-5)]
)
def test_the_rotation_number_is_proportional_to_eps_where_eps_is_only_a_clock(eps, turns):
    assert last(HALF + eps).tori[0].rotation_number == pytest.approx(turns, rel=1e-7)


@pytest.mark.long
def test_a_torus_in_directions_that_are_not_resonant_is_found():
    (torus,) = last("""system s { x' = eps*(1 - x + cos(t))
    u' = -sqrt(2)*v + eps*u*(1/4 - u^2 - v^2); v' = sqrt(2)*u + eps*v*(1/4 - u^2 - v^2) }
    verify tori with eps = 1/20""").tori
    assert torus.stability == "stable" and torus.rotation_number == pytest.approx(np.sqrt(2) - 1)


@pytest.mark.long
@pytest.mark.parametrize(
    "script",
    [HALF + "1/20", "system s { x'' + 4*x = eps*((1 - x^2)*x' + cos((2 + eps)*t)/3) }; verify tori with eps = 1/20"],
    ids=["autonomous", "forced"],
)
def test_a_wrong_way_back_to_the_variables_is_caught(script, monkeypatch):
    assert last(script).tori[0].status == "confirmed"
    right = NumericalSystem.to_original
    monkeypatch.setattr(NumericalSystem, "to_original", lambda *arguments: right(*arguments) * 1.001)
    (torus,) = last(script.replace("system s", "system other")).tori
    assert torus.status == "not found" and "plain integration" in torus.reason


@pytest.mark.long
def test_a_turn_that_passes_one_half_along_the_curve():
    def step(points):
        z = points[:, 0] + 1j * points[:, 1]
        # This is the rotation by 0.499 of a turn, seen in an angle that is distorted by 0.2 sin.
        w = z * np.exp(0.2j * z.imag)
        for _ in range(40):
            z = w * np.exp(2j * np.pi * 0.499 + 0.1 * (0.25 - abs(w) ** 2) - 0.2j * z.imag)
        return np.stack([z.real, z.imag], axis=1)

    assert CurveSearch(step, np.zeros(2), reach=1.0).find().rotation_number == pytest.approx(0.499, abs=1e-8)


def test_the_doubled_map_agrees_with_a_plain_orbit():
    def advance(angle):
        return 1.1 + 0.3 * np.sin(angle)

    def matrix(angle):
        return np.array([[1.02 + 0.1 * np.cos(angle), 0.3 * np.sin(angle)], [0.05, 0.7]])

    angle, frame, logarithms, count = 0.0, np.eye(2), np.zeros(2), 4000
    for _ in range(count):
        frame, triangle = np.linalg.qr(matrix(angle) @ frame)
        logarithms += np.log(np.abs(np.diag(triangle)))
        angle += advance(angle)
    angles = 2 * np.pi * np.arange(16) / 16
    assert rotation_number(advance(angles)) == pytest.approx(angle / count / (2 * np.pi), abs=1e-4)
    exponents = extreme_exponents(advance(angles), np.array(list(map(matrix, angles))))
    assert exponents == pytest.approx(sorted(logarithms / count), abs=1e-3)


def langford(clock="1", more=""):
    return f"""system s(mu) {{ x' = ({clock})*(-y + eps*((z - 1)*x + z^2)); y' = ({clock})*(x + eps*(z - 1)*y)
    z' = ({clock})*eps*(4/3 + mu*z - z^3/3 - 2*(x^2 + y^2) + y*z); {more} }}; scale 1; average to order 3"""


def forced(clock="1", coupling="", more=""):
    return f"""system s(mu) {{ x' = ({clock})*eps*(mu*x - y - x*(x^2 + y^2) + x^2 + cos(({clock})*t)*(1 + y) {coupling})
    y' = ({clock})*eps*(mu*y + x - y*(x^2 + y^2)); {more} }}; average to order 2"""


DISGUISED = {
    "time reversed": (langford("-2"), "repelling"),
    "a slow repelling direction": (langford(more="w' = eps^2*(w - x^2)"), "saddle"),
    "a forcing of period 1": (forced("2*pi"), "stable"),
    "forced, time reversed": (forced("-1"), "repelling"),
    "a pair that is not resonant": (
        forced(coupling="+ u*x", more="u' = -sqrt(2)*v + eps*(x^2 - u); v' = sqrt(2)*u"),
        "stable",
    ),
}


@pytest.mark.parametrize("name", cases([], list(DISGUISED)))
def test_the_series_and_the_true_map_agree_under_a_disguise(name):
    script, stability = DISGUISED[name]
    ours = session(script)
    (born,) = last("find tori in mu", ours).tori
    assert (born.stability, born.side) == (stability, "above")
    critical = sum(term / 100**k for k, term in enumerate(born.critical))
    (found,) = last(f"verify tori with mu = {float(critical) + 0.01:.8f}, eps = 1/100", ours).tori
    assert found.stability == stability
    # Around R = 1, the amplitude of R^2 is twice that of x.
    width = found.size["x"] * (2 if "R" in born.zero else 1)
    assert width == pytest.approx(np.sqrt(float(-born.speed / born.lyapunov) * 0.01), rel=0.02)
