"""A system may use the method's names, and any name for its time. Its answers are those of the plainly named system."""

import re
from pathlib import Path

import pytest
import sympy as sp
from support import cases, error_of, last, session

from zhdsl.render.json_lines import render_json
from zhdsl.render.latex.answers import render_latex

SCRIPTS = {
    "planar": (
        "system s(KK, LL) { q'' + q = eps*(KK - LL*q^2)*q' }; scale 1; f[1].UU; F[1]; count cycles where UU > 1; "
        "list cycles; maximize cycles; semialgebraic_system(); expand cycles to order 1 with KK = 1, LL = 1; "
        "verify cycles with KK = 1, LL = 1, eps = 1/10; prove cycles with KK = 1, LL = 1, eps = 1/10",
        {"KK": "R", "LL": "theta", "R": "r", "theta": "phi"},
    ),
    "slow": (
        "system s { x' = -y + eps*x*ZZ; y' = x; ZZ' = eps*(1 - x^2 - ZZ) }; scale 1; f[1]; change_of_variables(); "
        "list cycles; expand cycles to order 1; verify cycles with eps = 1/50",
        {"ZZ": "X3", "X3": "Z3"},
    ),
    "forced": (
        "system s(KK) { x''(TT) + x = eps*(KK*cos(TT) - x') }; vector_field(); F[1]; list cycles; "
        "expand cycles to order 1 with KK = 1; prove cycles with KK = 1, eps = 1/10",
        {"KK": "t", "t": "tau"},
    ),
}


def words(results):
    """The words of each form of the results. Their order follows the alphabet, and so depends on the names."""
    shown = " ".join(f"{r} {render_json(r)} {render_latex(r)}" for r in results if r.kind != "note")
    return set(re.findall(r"[A-Za-z]\w*", re.sub(r"X_\{3\}", "X3", re.sub(r"Z_\{3\}", "Z3", shown)))) - {"mathit"}


@pytest.mark.parametrize("name", cases(long=SCRIPTS))
def test_only_the_names_change(name):
    script, renamed = SCRIPTS[name]
    plain = script.replace("UU", "R").replace("TT", "t")
    own = re.sub(r"\w+", lambda word: renamed.get(word[0], word[0]), plain)
    expected, found = session().run(plain), session().run(own)
    assert words(found) == {renamed.get(word, word) for word in words(expected)}
    assert not re.search(r"(section|box at)\s(theta|t) = 0", " ".join(map(str, found)))
    back = {sp.Symbol(new): sp.Symbol(old) for old, new in renamed.items()}
    for ours, theirs in zip((r for r in found if r.kind != "note"), expected, strict=True):
        assert getattr(ours, "count", None) == getattr(theirs, "count", None)
        if ours.kind == "value" and isinstance(ours.value, sp.Expr):
            assert sp.expand(ours.value.xreplace(back) - theirs.value) == 0


def test_a_note_gives_the_new_names():
    ours = session()
    (note,) = ours.run("system s(R, r) { theta'' + theta = eps*(R - r*theta^2)*theta' }; scale 1")
    assert "radius is called `rho`" in note.message and "angle is called `phi`" in note.message
    assert sp.expand(last("f[1].rho with R = 1, r = 4", ours).value) == sp.expand(
        last("pi*rho*(1 - rho^2)", ours).value
    )
    assert error_of("f[1].R", ours).explanation == "this has no component `R` (hint: its components are rho)"
    assert "belongs to the method" in error_of("rho = 1", ours).message
    assert "`R = rho + 1`" in error_of("assert R = rho + 1", ours).message
    ours.run('report to "a.tex"')
    assert r"\rho" in Path("a.tex").read_text() and "own" not in Path("a.tex").read_text()


def test_values_keep_their_names_from_one_system_to_the_next():
    R, tau, x = sp.symbols("R tau x")
    ours = session("drive = R*cos(tau); system s { d^2x/dtau^2 + x = eps*drive }")
    assert last("vector_field()[2] with eps = 1", ours).value == R * sp.cos(tau) - x
    assert ours.run("k", k=R + tau)[-1].value == R + tau
    assert last("system u { x'' = -x }; drive + k", ours).value == R * sp.cos(tau) + R + tau
    assert last("undo; drive with R = 2, tau = 0", ours).value == 2


def test_the_time_is_never_a_constant():
    ours = session("tau = 3; system s(tau) { d^2x/dtau^2 + x = eps*(cos(tau) - dx/dtau) }")
    assert last("count cycles", ours).count == 1
    assert "time" in error_of("assume tau > 0", ours).message
    assert last("t = 3; system s { dx/dt = cos(t) }; vector_field()").value == [sp.cos(sp.Symbol("t"))]


def test_the_variable_of_a_root_is_not_the_time():
    script = "system s { x'' + x = eps*(root(t^3 - t - 1, 1) - x^2)*x' }; scale 1; f[1]"
    assert last(script).labels == ("R",)


def test_the_lines_that_find_offers_hold_plain_names():
    system = "system s(R) { x' = R*x - y - x^3; y' = x }\n"
    lines = str(last(system + "find zero-Hopf points")).splitlines()
    pasted = "\n".join(line for line in lines if line.startswith("  "))
    assert "perturb R = eps^2*R2" in pasted
    assert last(f"{system}{pasted}\ncount cycles with R2 = 1").count == 1
