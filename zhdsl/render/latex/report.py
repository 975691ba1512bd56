"""A report: the problem, each step of the method under the assumptions that held then, and what was found."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import sympy as sp

from zhdsl import results
from zhdsl.algebra.notation import text
from zhdsl.render.latex.answers import inline, set_lines, set_theorem
from zhdsl.render.latex.formulas import symbol_latex
from zhdsl.render.latex.frame import ENDING, PREAMBLE
from zhdsl.render.latex.prose import escape
from zhdsl.render.latex.sums import with_sums
from zhdsl.render.wording.paper import caption, is_theorem, paper_lines, title
from zhdsl.render.wording.parts import (
    EPS,
    POSITIVE_EPS,
    Equation,
    Line,
    Math,
    Part,
    assignments,
    enumerated,
    function,
    relations,
)
from zhdsl.results.artifacts import AveragedFunction, ChangeOfVariables, Finding, Plot, Report, Step, TorusPlot
from zhdsl.results.facts import Fact
from zhdsl.syntax.names.scope import is_slow_coordinate

# A longer list of parameters is not read, and the equations show them anyway.
_MOST_NAMED_PARAMETERS = 12
# In characters of plain text. Longer functions would put more than a page between two theorems.
_LONGEST_BESIDE_A_THEOREM = 1500


def render_report(report: Report, figure_files: Sequence[str] = ()) -> str:
    """Returns the whole document. `figure_files` are the names of the files of `report.plots`, safe for TeX."""
    files, blocks = iter(figure_files), []
    shown = [AveragedFunction(step.order, step.unknowns, step.function) for step in report.steps]
    said: list[Fact] = []
    assumed = [assumption for step in report.steps for assumption in step.assumptions]
    if any(not set(assumed) <= set(finding.assumptions) for finding in report.findings):
        blocks.append("The assumptions above are not in force for all of these results. Each states its own.\n")
    for finding in report.findings:
        if isinstance(finding.content, results.Result):
            lines = paper_lines(finding.content, said, finding.assumptions)
            blocks.append(_result(finding, finding.content, lines, shown))
            said += finding.content.facts if isinstance(finding.content, results.Answer) else ()
        elif name := next(files, None):
            blocks.append(_figure(finding.content, name))
    body = "\n".join(blocks) or "Nothing has been asked yet."
    return "\n".join([PREAMBLE, render_setting(report), body, ENDING, ""])


def render_setting(report: Report, with_system: bool = True) -> str:
    """Returns the sections on the system, the change of variables and the averaged functions."""
    sections = []
    if with_system:
        sections.append(rf"\section*{{{escape(title(report.name, report.is_forced))}}}")
        sections.append(_with_exact_names(_section("The system", _system_lines(report)), report.equations))
    if report.steps:
        first, *later = report.steps
        sections.append(_section("The return map", [*_setting_lines(first), *_method_lines(report, first)]))
        lines = [*_function_lines(first)]
        for step in later:
            lines += [*_setting_lines(step), *_function_lines(step)]
        sections.append(_section("The averaged functions", lines))
    return "\n".join([*sections, r"\subsection*{Results}"])


def _section(heading: str, lines: Iterable[Line]) -> str:
    return rf"\subsection*{{{escape(heading)}}}" + "\n" + set_lines(lines)


def _with_exact_names(typeset: str, variables: Iterable[str]) -> str:
    """Sets a variable x1 as `x_{{}1}`. That looks the same as `x_{1}`, which would be read back as x_1."""
    for name in variables:
        if re.fullmatch(r"[A-Za-z]+\d+", name):
            usual = symbol_latex(name)
            letter, _, index = usual.rpartition("_{")
            typeset = re.sub(
                rf"(?<![A-Za-z\\]){re.escape(usual)}", f"{letter}_{{{{}}{index}".replace("\\", r"\\"), typeset
            )
    return typeset


def _shown(name: str, value: Any, mark: str = "") -> Line:
    return Line(
        [Equation(name, value), *([mark] if mark and not isinstance(value, sp.Piecewise) else [])], 1, role="definition"
    )


def _display(rows: Iterable[tuple[str, Any]], last_mark: str) -> list[Line]:
    """Returns displayed equations with the punctuation of the sentence that they stand in."""
    *others, last = rows
    return [*(_shown(*row, ",") for row in others), _shown(*last, last_mark)]


def _system_lines(report: Report) -> Iterator[Line]:
    variables = [sp.Symbol(name) for name in report.equations]
    sides = zip(report.equations, with_sums(list(report.equations.values()), variables), strict=True)
    yield Line(["Consider the system"])
    # An equation of higher order needs no line to say that x' is the derivative of x.
    by = "" if report.time == "t" else f"({report.time})"
    yield from _display(((f"{name}'{by}", side) for name, side in sides if side != sp.Symbol(f"{name}'")), ",")
    if len(report.parameters) > _MOST_NAMED_PARAMETERS:
        real: list[Part] = ["the coefficients are real parameters and "]
    elif report.parameters:
        verb = " is a real parameter and " if len(report.parameters) == 1 else " are real parameters and "
        real = [*enumerated([sp.Symbol(name) for name in report.parameters]), verb]
    else:
        real = []
    omitted = " Terms that cannot affect the orders used below are left out." if report.is_truncated else ""
    yield Line(["where ", *real, POSITIVE_EPS, f" is small.{omitted}"])
    if report.perturbation:
        yield Line(["We let the parameters depend on ", Math(EPS), " as"])
        is_reused = any(value.has(sp.Symbol(name)) for name, value in report.perturbation.items())
        yield from _display(report.perturbation.items(), "," if is_reused else ".")
        if is_reused:
            yield Line(["where a name on the right stands for the value at ", Equation(EPS.name, sp.S.Zero), "."])


def _setting_lines(step: Step) -> Iterator[Line]:
    if step.assumptions:
        yield Line(["Assume that ", *enumerated(step.assumptions), "."])
    if step.change:
        yield from (_polar_lines if step.change.period is None else _forced_lines)(step.change)


def _is_renaming(change: ChangeOfVariables) -> bool:
    """Returns whether each variable depends on just one new coordinate, so that these need not be named at all."""
    return all(len({s.name for s in row.rhs.free_symbols}.intersection(change.names)) == 1 for row in change.equations)


def _composed(change: ChangeOfVariables) -> list[tuple[str, sp.Expr]]:
    """Returns the variables in terms of the unknowns, without those that stay as they are."""
    scaled = {sp.Symbol(name): value for name, value in change.scaled.items()}
    rows = ((row.lhs, row.rhs.xreplace(scaled)) for row in change.equations if row.rhs.has(*scaled))
    return [(variable.name, value) for variable, value in rows if variable != value]


def _polar_lines(change: ChangeOfVariables) -> Iterator[Line]:
    rotation: list[Part] = ["At ", Equation(EPS.name, sp.S.Zero), " the linear part rotates with the frequency "]
    rotation += [Math(change.frequency), ". "]
    if _is_renaming(change):
        yield Line([*rotation, "We write"])
        yield from _display(_composed(change), ",")
        yield Line(["and take the angle ", Math(sp.Symbol(change.angle)), " as time."])
        return
    yield Line([*rotation, "The change of variables"])
    yield from _display(((row.lhs.name, row.rhs) for row in change.equations), "")
    polar: list[Part] = ["puts it in real Jordan form. We then write ", *assignments(change.scaled)]
    yield Line([*polar, ", and take the angle ", Math(sp.Symbol(change.angle)), " as time."])


def _forced_lines(change: ChangeOfVariables) -> Iterator[Line]:
    if not _is_renaming(change):
        yield Line(["The directions that are in resonance with the forcing come first in the coordinates given by"])
        scaled = {sp.Symbol(name): value for name, value in change.scaled.items()}
        yield from _display(((row.lhs.name, row.rhs.xreplace(scaled)) for row in change.equations), ".")
    elif rows := _composed(change):
        is_reused = any(value.has(sp.Symbol(name)) for name, value in rows)
        yield Line(["We write"])
        yield from _display(rows, "," if is_reused else ".")
        if is_reused:
            yield Line(["where a name on the right stands for the new variable."])


def _method_lines(report: Report, step: Step) -> Iterator[Line]:
    """Yields the paragraph that defines the averaged functions, and says what a count of their zeros means."""
    assert step.change
    names = relations(map(sp.Symbol, step.unknowns))
    unknowns: list[Part] = names if len(names) == 1 else ["(", *names, ")"]
    if step.change.period is None:
        subject: list[Part] = ["The return map to ", Equation(step.change.angle, sp.S.Zero), " moves ", *unknowns]
    else:
        subject = [
            "From ",
            Equation(step.change.time, sp.S.Zero),
            " to ",
            Equation(step.change.time, step.change.period),
        ]
        subject += [", the flow moves ", *unknowns]
    first, second = (Math(EPS ** sp.Rational(k, report.root) * sp.Symbol(f"f[{k}]")) for k in (1, 2))
    positive = [sp.Gt(sp.Symbol(name), 0) for name in step.change.positive]
    region: list[Part] = [" with ", *enumerated(positive)] if positive else []
    one, others = ("periodic solution", "solutions") if report.is_forced else ("limit cycle", "cycles")
    parts: list[Part] = [
        *subject,
        " by a series with the terms ",
        first,
        ", ",
        second,
        " and so on, whose coefficients ",
    ]
    parts += [
        "are the averaged functions. By the averaging theorem, each simple zero",
        *region,
        " of the first of them ",
    ]
    parts += [
        f"that does not vanish gives one {one} for small ",
        POSITIVE_EPS,
        ". We say that averaging detects these ",
    ]
    yield Line([*parts, f"{others}; the system may have others."])


def _components(averaged: AveragedFunction, last_mark: str = ".") -> list[Line]:
    if len(averaged.unknowns) == 1:
        return _display([(f"f[{averaged.order}]", averaged.components[0])], last_mark)
    indices = (name[1:] if is_slow_coordinate(name) else i for i, name in enumerate(averaged.unknowns, 1))
    return _display(zip((f"f{averaged.order}_{i}" for i in indices), averaged.components, strict=True), last_mark)


def _function_lines(step: Step) -> Iterator[Line]:
    if not any(step.function):
        yield Line(["The function ", function(step.order), " vanishes identically."])
        return
    verb = " is" if len(step.unknowns) == 1 else " has the components"
    yield Line([f"The averaged function of order {step.order}{verb}"])
    yield from _components(AveragedFunction(step.order, step.unknowns, step.function))
    if step.vanishes_if:
        yield Line(["It vanishes identically when ", *enumerated(step.vanishes_if), ", as we now assume."])


def _result(finding: Finding, result: results.Result, lines: list[Line], shown: list[AveragedFunction]) -> str:
    """Returns a result with the functions on which it rests. Those that are displayed are added to `shown`."""
    if not is_theorem(result):
        return "\\medskip\n" + set_lines(lines)
    return set_theorem(lines, grounds=list(_grounds(finding, result, shown)))


def _grounds(finding: Finding, result: results.Result, shown: list[AveragedFunction]) -> Iterator[Line]:
    if not finding.functions:
        return
    first, *later = (sp.Symbol(f"f[{averaged.order}]") for averaged in finding.functions)
    parts: list[Part] = ["The theorem rests on the zeros of ", Math(first)]
    if isinstance(result, results.Proof):
        parts = [
            "The theorem is proved by enclosing the return map in ball arithmetic, near the zeros of ",
            Math(first),
        ]
    elif isinstance(result, results.Bound):
        parts = ["The theorem rests on the monomials that occur in ", Math(first)]
    if later:
        parts += [", and on the corrections that come from ", *enumerated(later)]
    new = [averaged for averaged in finding.functions if averaged not in shown]
    if not new:
        has_values = isinstance(result, results.Answer) and result.question.values
        yield Line([*parts, ", as given above for these values." if has_values else ", as given above."])
    elif sum(len(text(averaged.components)) for averaged in new) > _LONGEST_BESIDE_A_THEOREM:
        yield Line([*parts, ". The formulas are too long to print here."])
    else:
        yield Line([*parts, ". Under its hypotheses,"])
        for averaged in new:
            yield from _components(averaged, "." if averaged is new[-1] else ",")
        shown += new


def _figure(plot: Plot, file: str) -> str:
    # The picture of a torus has two panels.
    width = "" if isinstance(plot, TorusPlot) else "0.75"
    picture = rf"\includegraphics[width={width}\linewidth]{{{file}}}"
    words = inline(caption(plot))
    return "\n".join([r"\begin{figure}[htbp]", r"\centering", picture, rf"\caption[]{{{words}}}", "\\end{figure}\n"])
