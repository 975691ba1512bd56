"""`analyse` on systems as the literature states them. The counts are the published ones."""

import json

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from support import cases, error_of, last, session

import zhdsl
from zhdsl.render.json_lines import render_json
from zhdsl.runtime import progress
from zhdsl.unfolding import searches

VAN_DER_POL = "system s(mu) { x'' - mu*(1 - x^2)*x' + x = 0 }"
BRUSSELATOR = "system s(a, b) { x' = a - (b + 1)*x + x^2*y; y' = b*x - x^2*y }"
JERK = "system s(a, b, c) { x''' + a*x'' - c*x' + b*x = x*x'^2 - x^3 }"
LORENZ = "system l(s, r, b) { x' = s*(y - x); y' = r*x - y - x*z; z' = x*y - b*z }"
BAUTIN = "system s(m, l) { r2 = x^2 + y^2; g = m + l*r2 - r2^2; x' = -y + x*g; y' = x + y*g }"
# Each system has the counts of its findings, and a line among the declarations of the one with the most cycles.
KNOWN = {
    "van der Pol": (VAN_DER_POL, [1], "perturb mu = eps*mu1"),
    "Brusselator": (BRUSSELATOR, [1], "perturb b = a^2 + 1 + eps^2*b2"),
    "Lienard": ("system s(a, b) { x'' + eps*(a + b*x^2 + x^4)*x' + x = 0 }", [2], "scale 1"),
    "Bautin": (BAUTIN, [1, 2], "perturb m = eps^4*m4, l = eps^2*l2"),
    "jerk": (f"{JERK}; equilibrium (0, 0, 0)", [3, 1], "perturb a = eps^2*a2, b = eps^2*b2, c = -omega^2"),
    "Lorenz": (f"{LORENZ}; assume s = 10, b = 8/3", [1], "perturb r = 470/19 + eps^2*r2"),
    "Michelson": ("system s(c) { x''' + x' + x^2/2 = c^2 }", [1], "perturb c = eps*c1"),
    "Maxwell and Bloch": (
        "system s(a, c) { x' = -a*x + y; y' = y + x*z; z' = -c*(z + 2) - 4*x*y }; equilibrium (0, 0, -2)",
        [1, 1],
        "perturb a = 1 + eps^2*a2, c = eps*c1",
    ),
    "Rossler": (
        "system s(a, b, c) { x' = -y - z; y' = x + a*y; z' = b*x - c*z + x*z }; assume a = 1; equilibrium (0, 0, 0)",
        [1, 1],
        "perturb b = 1 + eps*b1, c = 1 + eps*c1",
    ),
    "relay": ("system s(a, b) { x'' + x + a*x' = b*sign(x') }", [1], "perturb a = eps*a1, b = eps*b1"),
    "drag": ("system s(a) { x'' + x - a*x' + abs(x')*x' = 0 }", [1], "scale eps"),
    "Mathieu": (
        "system s(a, q, d) { x'' + d*x' + (a + 2*q*cos(2*t))*x + x^3 = 0 }; equilibrium (0, 0); assume a < 2",
        [5],
        "perturb a = 1 + eps^2*a2, q = eps^2*q2, d = eps^2*d2",
    ),
    "Duffing": (
        "system s(d, a, F, w) { x'' + d*x' + x + a*x^3 = F*cos(w*t) }; assume w > 1/2",
        [3, 7],
        "perturb d = eps*d1, a = eps*a1, w = 3 + eps*w1",
    ),
    "Helmholtz": (
        "system s(d, F, w) { x'' + d*x' - x + x^2 = F*sin(w*t) }; assume w > 3/4, w < 3/2",
        [3],
        "perturb d = eps^2*d2, F = eps^3*F3, w = 1 + eps^2*w2",
    ),
    "Abel": ("system s(a, b) { x' = a*x - x^3 + b*cos(t) }", [3], "perturb a = eps^2*a2, b = eps*b1"),
    "own names": (
        "k = 3; g(u) = k*u^3; system s(R, theta) { dq/dtau = p; dp/dtau = -q - R*p - g(q) + theta*cos(tau) }",
        [1],
        "perturb R = eps^2*R2, theta = eps^3*theta3",
    ),
    "tied": (f"{BRUSSELATOR}; assume b = 5*a/2, a > 1", [1], "perturb a = 2 + eps^2*a2, b = 5*a/2"),
    "own perturbation": (f"{BRUSSELATOR}; perturb b = 1 + a^2 + eps*m", [1], "scale sqrt(eps)"),
}


def confirmed(result):
    return sum(orbit.status == "confirmed" for orbit in result.cycles)


@pytest.mark.parametrize("name", cases(long=[name for name in KNOWN if name != "Duffing"], exhaustive=["Duffing"]))
def test_the_known_cycles_are_found_and_each_script_stands_alone(name):
    script, counts, line = KNOWN[name]
    ours = session(script)
    results = ours.run("analyse")
    findings = results[-1].findings
    assert [finding.cycles for finding in findings] == counts
    best = max(findings, key=lambda finding: finding.cycles)
    assert line in best.unfolding.declarations
    assert confirmed(last(best.script)) == best.cycles
    # The declarations can be pasted after the user's own, which `analyse` has left as they were.
    pasted = "\n".join([*best.unfolding.declarations, best.script.splitlines()[-1]])
    assert confirmed(ours.run(pasted)[-1]) == best.cycles
    assert all(str(result) and result._repr_latex_() and json.loads(render_json(result)) for result in results)


@pytest.mark.long
def test_the_sample_and_the_condition_are_about_the_users_own_parameters():
    *_, check, summary = zhdsl.run(f"{BRUSSELATOR}; analyse")
    (finding,) = summary.findings
    a, b = sp.symbols("a b")
    assert finding.condition == ((sp.Gt(b, a**2 + 1),),)
    a, b = (float(finding.sample[name]) for name in "ab")

    def rates(_, point):
        x, y = point
        return [a - (b + 1) * x + x**2 * y, b * x - x**2 * y]

    (orbit,) = check.cycles
    run = solve_ivp(rates, (0, orbit.period), orbit.point, rtol=1e-11, atol=1e-12)
    assert np.abs(run.y[:, -1] - orbit.point).max() < 1e-7 < np.ptp(run.y[0])


@pytest.mark.long
def test_an_assumption_on_a_small_parameter_passes_to_its_coefficient():
    for sign, stable in ((">", 1), ("<", 0)):
        (finding,) = last(f"{VAN_DER_POL}; assume mu {sign} 0; analyze").findings
        assert f"assume mu1 {sign} 0" in finding.unfolding.declarations and finding.stable == stable
    assert not last(f"{VAN_DER_POL}; assume mu > 1; analyse").findings


@pytest.mark.long
def test_a_declared_order_and_scale_are_kept():
    summary = last(f"{BAUTIN}; average to order 2; analyse")
    assert [finding.cycles for finding in summary.findings] == [1] and "f[2] can vanish" in str(summary)
    assert not last(f"{VAN_DER_POL}; scale eps; analyse").findings


@pytest.mark.long
def test_a_search_that_is_too_large_goes_on_at_values(monkeypatch):
    monkeypatch.setattr(searches, "_MOST_PARAMETERS", {})
    summary = last(f"{BRUSSELATOR}; analyse")
    place = summary.findings[0].unfolding.place
    values = {**place.limit, **place.fixed}
    assert sp.expand(sp.S(values["b"] - values["a"] ** 2).subs(values)) == 1
    assert "too large with all parameters free" in " ".join(str(summary).split())


@pytest.mark.long
def test_each_finding_is_offered_as_soon_as_it_is_made():
    from zhdsl.errors import Source
    from zhdsl.interpreter.interpreter import Interpreter
    from zhdsl.render.output import FileOutput

    offers, advice = [], set()
    with progress.keeping(offers.append), progress.listening(lambda stage, hint: stage and advice.add(hint)):
        for result in Interpreter(FileOutput()).run(Source("", f"{BAUTIN}; analyse")):
            if result.kind == "unfolding":
                assert len(offers[-1].findings) == result.number and "so far" in str(offers[-1])
    assert len(offers[-1].findings) == 2
    assert len(advice) == 1 and "after `with`" in advice.pop()


@pytest.mark.long
def test_a_report_rests_each_theorem_on_its_own_unfolding(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    session(f'{VAN_DER_POL}; analyse; report to "found.tex"')
    report = (tmp_path / "found.tex").read_text()
    assert "perturb" in report and "rests on the zeros" in report and r"\mu_{1}" in report


def test_a_centre_has_no_finding_and_the_summary_says_why():
    summary = last("system s(a, b) { x' = x*(a - y); y' = y*(x - b) }; analyse")
    assert not summary.findings and "may be a centre" in " ".join(str(summary).split())
    assert "write a parameter" in " ".join(str(last("system s { x'' + x'/9 + x = cos(t) }; analyse")).split())


def test_the_word_stays_a_name():
    assert last("analyse = 3; analyse").value == 3
    assert last("analyze = 2*x; analyze with x = 2").value == 4
    assert last("system s(analyse) { x' = -y; y' = analyse*x }; analyse").value == sp.Symbol("analyse")


def test_bad_input_is_refused_and_errors_offer_the_statement():
    assert "system" in error_of("analyse").message
    assert "`q`" in error_of(f"{VAN_DER_POL}; analyse with q = 1").message
    assert "contradict" in error_of(f"{VAN_DER_POL}; assume mu > 0; analyse with mu = -1").message
    assert "not periodic" in error_of("system s(a) { x'' + x = a*t }; analyse").message
    for script in (VAN_DER_POL, BRUSSELATOR, "system s(F) { x'' + x + x^3 = F*cos(t) }"):
        assert "`analyse`" in error_of(f"{script}; count cycles").hint
