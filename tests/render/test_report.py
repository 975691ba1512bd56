"""The report, which should read as a section of a paper. `test_output.py` compiles reports."""

import re
from pathlib import Path

import pytest
import sympy as sp
from support import JERK, THREE_CYCLES, last, session

from zhdsl.render.latex.formulas import latex_of
from zhdsl.render.latex.sums import with_sums

VAN_DER_POL = "system van_der_pol(a) { x' = -y; y' = x + eps*y*(a - x^2) }; scale 1\n"


def report(script, path="a.tex"):
    last(f'{script}\nreport to "{path}"')
    return " ".join(Path(path).read_text().split())


def theorems(document):
    return re.findall(r"\\begin\{theorem\}(.*?)\\end\{theorem\}", document)


def test_nothing_of_the_program_shows():
    document = report(VAN_DER_POL + "average to order 2; count cycles; list cycles with a = -1; solve f[1] = 0")
    assert r"\section*{Limit Cycles of the van der Pol System}" in document
    assert not re.search(r"texttt|\\_|Border|scale|others may exist|JSON", document)
    # The linear part is in Jordan form already, so no further coordinates are named.
    assert r"x &= R \cos" in document and "change of variables" not in document


def test_a_theorem_states_its_hypotheses_in_sentences():
    (theorem,) = theorems(report(JERK + "count cycles"))
    assert (
        r"Assume $\beta \neq 0$, $f_{1} = 0$. Suppose that $\beta^{2} - 3$" in theorem and "do not vanish." in theorem
    )
    assert re.search(r"\\item 3 if .* \(for example at .*\)\. \\end\{enumerate\}", theorem)


def test_a_theorem_rests_on_the_function_at_its_own_values():
    system = "system s(a) { x' = -y + eps*a*x + eps^2*(x - x^3); y' = x }; scale 1; average to order 2\n"
    document = report(system + "count cycles with a = 0; list cycles with a = 0; assume a > 0")
    setting, first, second = document.split(r"\begin{theorem}")
    assert "f_{2} &=" not in setting and "rests on the zeros of $f_{2}$" in first
    assert latex_of(last(system + "assume a = 0; f[2]").content[0]) in first
    assert "f_{2} &=" not in second and "as given above for these values" in second


def test_a_caveat_outlives_the_advice_beside_it():
    document = report("system s { x' = -y + eps*x*z; y' = x; z' = -eps*z }; scale 1; count cycles")
    assert "where the method is silent." in document and "average to order" not in document


def test_an_incomplete_family_is_not_written_as_a_sum():
    x, y, eps = sp.symbols("x y eps")
    side = eps * sp.Symbol("p_1_00") + eps * sp.Symbol("p_1_10") * x + eps * sp.Symbol("p_1_02") * y**2
    assert with_sums([side], [x, y]) == [side]


@pytest.mark.parametrize(
    "system",
    [
        "system s { x' = -y + perturbation(p, degree=2, order=2); y' = x + x*perturbation(q, degree=1, order=1) }",
        "system s { x' = -y; if y > 0 { y' = x + perturbation(k, degree=1, order=1) } else { y' = x } }",
    ],
    ids=["smooth", "piecewise"],
)
def test_a_general_perturbation_is_a_sum_that_reads_back(system):
    last(f'{system}; scale 1; report to "a.tex"')
    printed = re.search(r"\\begin\{align\*\}.*?\\end\{align\*\}", Path("a.tex").read_text(), re.S)[0]
    assert r"\sum" in printed and ",00}" not in printed
    stated, again = (last(f"{each}\nvector_field()").value for each in (system, f"system s {{\n{printed}\n}}"))
    assert [sp.expand(side) for side in again] == [sp.expand(side) for side in stated]


@pytest.mark.long
def test_plots_become_figures_beside_the_report():
    Path("my paper").mkdir()
    empty = "plot cycles with beta = 1, a2 = 0, b2 = 1, c1 = 0, c2 = 0, eps = 1/10"
    ours = session(JERK + f'plot cycles {THREE_CYCLES}, eps = 1/10 to "a.svg"; {empty} to "b.png"')
    note = last('report to "my paper/50%_done.tex"', ours)
    document = Path(note.path).read_text()
    assert re.findall(r"\\includegraphics\[.*?\]\{(.*?)\}", document) == ["50-done-figure-1.pdf"]
    assert Path("my paper/50-done-figure-1.pdf").read_bytes().startswith(b"%PDF") and "figure-1.pdf" in note.message
    assert r"\caption[]{The limit cycles of the system at $" in document


def test_a_report_keeps_the_user_s_own_names_and_says_its_method_once():
    system = "system s(mu) { theta'(tau) = -R + eps*theta*(mu - theta^2); R'(tau) = theta; w'(tau) = -w }; scale 1\n"
    document = report(system + "count cycles; list cycles with mu = 1")
    assert r"\theta' &=" in document and r"\theta &= r \cos{\left(\phi" in document and "own" not in document
    assert document.count("centre-manifold") == 1


def test_conditions_for_a_count_are_necessary_too():
    (theorem,) = theorems(report(VAN_DER_POL + "conditions for 1 cycles"))
    assert r"\item 1 if $a > 0$" in theorem and "In no other case is it 1." in theorem


def test_a_theorem_holds_no_advice_on_another_scale():
    document = report("system s { x' = -y; y' = x + eps*y*(1 - x^2) }; count cycles")
    assert "detects 0 limit cycles" in theorems(document)[0] and "scale" not in document


def test_a_theorem_states_its_values_however_many():
    values = ", ".join(f"a_{i} = {i + 1}" for i in range(17))
    system = "system s { x' = -y; y' = x + eps*y*(sum(a_i, i in 0..16) - x^2) }; scale 1\n"
    (theorem,) = theorems(report(f"{system}count cycles with {values}"))
    assert "$a_{16} = 17$" in theorem


def test_a_result_keeps_the_assumptions_that_were_forgotten_since():
    system = "system s(a, b) { x' = -y; y' = x + eps*y*(a - b*x^2) }; scale 1\n"
    document = report(system + "assume b = 0; solve f[1] = 0; forget; assume b > 0")
    assert "Assume $b = 0$. The function $f_{1}$ vanishes identically when $a = 0$" in document
    assert "not in force for all" in document and "not in force" not in report(system + "assume b > 0; count cycles")
