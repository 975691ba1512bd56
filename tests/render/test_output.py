"""Plots, LaTeX and notebooks."""

import subprocess
from pathlib import Path

import matplotlib.image
import nbclient
import nbformat
import pytest
from jupyter_client.manager import start_new_kernel
from matplotlib.colors import to_rgb
from peers import needs
from support import JERK, JERK_SYSTEM, ROOT, THREE_CYCLES, cli, error_of, last, session

from zhdsl.render.plots.parameter_plane import _FILLS

AWKWARD = """
system my_system_1(lambda, a_1, rate__x, b_) { x_1' = -y + eps*x_1*(lambda*a_1 - rate__x*x_1^2 + b_*x_1^4); y' = x_1 }
scale 1; count cycles; list cycles with lambda = 1, a_1 = 1; help; solve f[1] = 0
"""


def compile_latex(name):
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", name], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-1500:]
    assert "Overfull \\hbox" not in done.stdout
    return Path(name).read_text()


@pytest.mark.long
@needs("pdflatex")
@pytest.mark.parametrize(
    "script",
    [
        JERK + f"count cycles; list cycles; expand cycles to order 3 {THREE_CYCLES}; "
        f"verify cycles {THREE_CYCLES}, eps = 0.01",
        f'load "{ROOT / "examples/lorenz_order3.zh"}"; samples for 3 cycles; find zero-hopf points',
        "system g = generic(dimension=3, degree=3, order=2); assume f[1] = 0; bound cycles",
        AWKWARD,
        f'load "{ROOT / "examples/rossler_torus.zh"}"; maximize cycles with a = 1',
        "system s { x' = y; y' = -x + eps*y*(1 - x^2) }; scale 1; prove cycles with eps = 1/20",
        "system s(a) { if y > 0 { x' = -y + eps*a*x; y' = x + eps } else { x' = -y; y' = x + eps*abs(x)*y } }; "
        "scale 1; count cycles; expand cycles to order 1 with a = -1",
        "system s(a) { x'' + x = eps*(a*sign(sin(t)) - x') }; count cycles; expand cycles to order 1 with a = 1",
    ],
    ids=["jerk", "lorenz", "generic", "names", "tori", "proof", "piecewise", "forced"],
)
def test_reports_compile_and_fit_the_page(script):
    last(f'{script}\nreport to "a.tex"')
    document = compile_latex("a.tex")
    Path("b.tex").write_text(document.replace("[a4paper,11pt]{article}", "{amsart}"))
    compile_latex("b.tex")
    assert "hangindent" not in document and "makebox" not in document
    assert all(title in document for title in ("The system", "The return map", "The averaged functions"))


@pytest.mark.long
@needs("pdflatex")
def test_latex_output_is_a_document():
    script = AWKWARD + 'f[1]; 10^300; jordan_form(); formula(3, 2); latex(x_1); save "50%_&#{é}~^\\.zh"; 1/0'
    Path("a.tex").write_text(cli("run", "-", "--latex", stdin=script).stdout)
    assert r"\begin{theorem}" in compile_latex("a.tex")


@needs("pdflatex")
def test_latex_of_the_last_answer_compiles_in_amsart():
    fragment = last(JERK.replace("jerk", "Rössler") + "count cycles; latex(_)").value
    assert r"\begin{theorem}[R\"{o}ssler]" in fragment and r"\begin{enumerate}" in fragment
    Path("a.tex").write_text(rf"\documentclass{{amsart}}\begin{{document}}{fragment}{fragment}\end{{document}}")
    compile_latex("a.tex")


@pytest.mark.parametrize(
    ("script", "latex"),
    [
        ("a_1 + x_1^2", "a_{1} + x_{1}^{2}"),
        ("eps^2*a2 + eps*a1 + a", r"a + \varepsilon a_{1} + \varepsilon^{2} a_{2}"),
        ("system s { x'' = -x }; x'^2", "({x'})^{2}"),
    ],
)
def test_formulas(script, latex):
    assert last(f"{script}; latex(_)").value == latex


def test_numbers_and_eps_are_typeset():
    latex = last(JERK + f"list cycles {THREE_CYCLES}; latex(_)").value
    assert "$10^{-1" in latex and "e-1" not in latex and " eps" not in latex


def test_a_report_shows_each_step_under_its_own_assumptions():
    system = "system s(w, a) { x' = -w*y + eps*(w - 2)*x - x^3 + eps^2*a*x; y' = w*x }; average to order 2\n"
    last(system + 'assume w > 0; assume f[1] = 0; assume a > 0; report to "a.tex"')
    document = Path("a.tex").read_text()
    parts = ["Assume that $w > 0$", "frequency $w$", "f_{1} &=", "when $w = 2$", "Assume that $a > 0$", "f_{2} &="]
    places = [" ".join(document.split()).index(part) for part in parts]
    assert places == sorted(places)


def test_an_empty_plot_says_so():
    note = last(JERK + 'plot cycles with beta = 1, a2 = 0, b2 = 1, c1 = 0, c2 = 0, eps = 1/10 to "a.png"')
    assert "nothing to draw" in note.message


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")])
def test_the_extension_chooses_the_format(suffix, start):
    last(JERK + f'plot cycles {THREE_CYCLES}, eps = 1/10 to "a.{suffix}"')
    assert Path(f"a.{suffix}").read_bytes().startswith(start)


@pytest.mark.long
def test_without_a_display_a_plot_goes_to_a_new_file():
    ours = session(f'load "{ROOT / "examples/hyperchaotic.zh"}"')
    plot = "plot cycles with beta = 1, a11 = 1, a31 = 1, a40 = 1, a51 = 1, a21 = 0, a41 = 0, eps = 1/100"
    assert [last(plot, ours).path for _ in range(2)] == ["hyperchaotic-cycles.png", "hyperchaotic-cycles-2.png"]


@pytest.mark.long
@pytest.mark.parametrize(
    ("script", "counts"),
    [
        (JERK + "plot regions (a2, b2) with beta = 2", {0, 1, 2, 3}),
        (JERK + "plot regions (a2 in 1..2, b2 in -1..3) with beta = 2", {2}),
        (JERK + "assume a2^2 = q^2 + 1, a2 > 0; plot stable regions (q, b2) with beta = 1", {0, 2}),
    ],
)
def test_regions_are_coloured_by_count(script, counts):
    pixels = matplotlib.image.imread(last(script).path)[60:700, :, :3]
    shown = {n for n, fill in enumerate(_FILLS) if (abs(pixels - to_rgb(fill)).max(axis=2) < 0.01).mean() > 0.004}
    assert shown == counts


def test_a_failed_write_leaves_the_old_file_and_the_session(monkeypatch):
    ours = session(JERK)
    Path("a.tex").write_text("old")

    def disk_full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "replace", disk_full)
    assert "No space" in error_of('report to "a.tex"', ours).message
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("a.tex", "old")]
    assert last(f"count cycles {THREE_CYCLES}", ours).count == 3


@pytest.mark.long
def test_a_notebook_in_a_real_kernel():
    cells = [
        "%load_ext zhdsl",
        f"%%zh\n{JERK}f[2]",
        "%%zh\nconditions for 3 cycles",
        "%%zh\nplot regions (a2, b2) with beta = 2",
        "%zh 1/0",
        "zh_session.run('bound cycles')[0].bound",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    nbclient.NotebookClient(notebook, kernel_name="python3", timeout=120, allow_errors=True).execute()
    _, value, theorem, plot, error, bound = (cell.outputs[-1] if cell.outputs else None for cell in notebook.cells)
    assert r"\beta^{2}" in value.data["text/latex"]
    assert "**Theorem" in theorem.data["text/markdown"] and "$" in theorem.data["text/markdown"]
    assert "image/png" in plot.data
    assert "division by zero" in error.evalue and len(error.traceback) == 1
    assert bound.data["text/plain"] == "3"


@pytest.mark.long
def test_the_line_magic_and_an_interrupt():
    manager, client = start_new_kernel(kernel_name="python3")

    def run(code, interrupt_after=None):
        shown = []

        def watch(message):
            content = message["content"]
            shown.append(content.get("data", {}).get("text/plain") or content.get("evalue") or "")
            if shown[-1] == interrupt_after:
                manager.interrupt_kernel()

        client.execute_interactive(code, output_hook=watch, timeout=120)
        return "".join(shown)

    try:
        run("%load_ext zhdsl")
        run(f"%%zh\n{JERK_SYSTEM}kept = f[1].R")
        assert run("v = %zh 6*7\nv + 1") == "43"
        assert run("r = %zh bound cycles\nr.order") == "1"
        assert "perturbed as" in run("%zh a?")
        assert "Interrupted" in run("%%zh\naverage to order 30; n = 5; 77; f[30]", interrupt_after="77")
        assert run("%zh (kept - f[1].R) + 77") == "77"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
