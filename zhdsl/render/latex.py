"""Results and reports in LaTeX, and results in Markdown with LaTeX formulas."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

import sympy as sp

from zhdsl.artifacts import Report
from zhdsl.facts import MeaningOfCount
from zhdsl.render.document import describe
from zhdsl.render.latex_frame import ENDING, PREAMBLE
from zhdsl.render.latex_math import latex_of, symbol_latex
from zhdsl.render.parts import Code, Equation, Line, Math, Series, joined
from zhdsl.render.remarks import words
from zhdsl.results import Answer, Result, Value

# TeX holds a paragraph in memory whole.
_MOST_TERMS = 3000
_ESCAPES = {
    **{c: f"\\{c}" for c in "&%$#_{}"},
    **{c: f"${c}$" for c in "<>|"},
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
    '"': "''",
    "`": "{`}",
}


def escape(prose: str) -> str:
    return "".join(_ESCAPES.get(c, c) if " " <= c <= "~" else f"[U+{ord(c):04X}]" for c in prose)


def _typewriter(code: str) -> str:
    spelled = "".join(rf"\symbol{{{ord(c)}}}" if c in _ESCAPES else escape(c) for c in code)
    return r"\texttt{" + spelled.replace("*", r"*\allowbreak{}") + "}"


def _formula(part: Math | Equation | Series) -> str:
    if isinstance(part, Math):
        return latex_of(part.value)
    name = symbol_latex(part.name.rstrip("'"))
    name = (
        r"\mathrm{period}"
        if isinstance(part, Series) and part.name == "period"
        else f"{{{name}}}'"
        if part.name[-1] == "'"
        else name
    )
    if isinstance(part, Equation):
        return f"{name} = {latex_of(part.value)}"
    eps = part.step
    terms = [
        rf"{latex_of(eps**power)}\,\bigl({latex_of(term)}\bigr)"
        if power and term.is_Add
        else latex_of(term * eps**power)
        for power, term in enumerate(part.terms)
        if term != 0
    ]
    return f"{name} = " + " + ".join([*terms, f"O({latex_of(eps ** len(part.terms))})"]).replace("+ -", "- ")


def _paragraph(line: Line) -> str:
    pieces = [rf"\textbf{{{escape(line.title)}}} "] if line.title else []
    for part in line.parts:
        if isinstance(part, str):
            pieces.append(_typewriter(part) if line.role in ("source", "verbatim") else escape(part))
        elif isinstance(part, Code):
            pieces.append(_typewriter(part.text))
        elif (formula := _formula(part)).count(" + ") + formula.count(" - ") > _MOST_TERMS:
            pieces.append(f"(more than {_MOST_TERMS} terms: too long to set)")
        else:
            pieces.append(rf"$\displaystyle {formula}$")
    box = 0.55 * len(line.label) + 0.6 if line.label else 0
    label = rf"\makebox[{box:.2f}em][r]{{{escape(line.label.strip())}\hspace{{0.6em}}}}" if line.label else ""
    size = r"\small" if line.role == "remark" and not line.label else ""
    hang = box or 2 * (line.indent > 0 or line.role == "formula")
    # TeX reads at most 200,000 characters of one input line.
    body = re.sub(r"(.{100,}?) (?=[-+] )", "\\1\n", "".join(pieces))
    return rf"{{\raggedright{size}\leftskip={line.indent}em\hangindent={hang:.2f}em\noindent {label}{body}\par}}"


def _paragraphs(lines: Iterable[Line]) -> str:
    return "\n".join([*map(_paragraph, lines), r"\medskip"])


def render_latex(result: Result) -> str:
    """Paragraphs that need only `amsmath`."""
    return _paragraphs(describe(result))


def formula_or_paragraphs(result: Result) -> str:
    """What `latex(...)` gives: a bare formula for a value."""
    if isinstance(result, Value):
        return result.content if isinstance(result.content, str) else latex_of(result.content)
    return render_latex(result)


def _section(title: str, lines: Iterable[Line]) -> str:
    return rf"\subsection*{{{escape(title)}}}" + "\n" + _paragraphs(lines)


def _system_lines(report: Report) -> Iterator[Line]:
    yield from (Line([Equation(f"{name}'", side)], 2) for name, side in report.equations.items())
    if report.perturbation:
        yield Line(["with the parameters perturbed as"])
        yield from (Line([Equation(*item)], 2) for item in report.perturbation.items())


def _change_lines(report: Report) -> Iterator[Line]:
    yield from (Line([Math(equation)], 2) for equation in report.change)
    radius, theta = sp.symbols("R theta")
    polar = [radius * sp.cos(theta), radius * sp.sin(theta), *map(sp.Symbol, report.unknowns[1:])]
    scaled = (Equation(name, size * x) for name, size, x in zip(report.coordinates, report.sizes, polar, strict=False))
    yield Line(
        [
            "puts the linear part in real Jordan form, with frequency ",
            Math(report.frequency),
            ". Then ",
            *joined(scaled),
            ".",
        ]
    )


def _function_lines(report: Report) -> Iterator[Line]:
    if report.assumptions:
        yield Line(["Assume ", *joined(map(Math, report.assumptions)), "."])
    for step in report.steps:
        if not any(step.function):
            yield Line([Equation(f"f{step.order}", sp.S.Zero)], 2)
            continue
        for index, component in zip((1, *range(3, len(step.function) + 2)), step.function, strict=True):
            yield Line([Equation(f"f{step.order}_{index}", component)], 2)
        if step.vanishes_if:
            yield Line(
                ["This vanishes identically when ", *joined(map(Math, step.vanishes_if)), ", as is now assumed."]
            )


def render_setting(report: Report, with_system: bool = True) -> str:
    """The system, the change of variables and the averaged functions."""
    sections = []
    if with_system:
        sections += [
            rf"\section*{{Limit cycles of {_typewriter(report.name)}}}",
            _section("The system", _system_lines(report)),
        ]
        sections += [_section("The change of variables", _change_lines(report))] if report.change else []
    sections += [_section("The averaged functions", _function_lines(report))] if report.steps else []
    return "\n".join([*sections, r"\subsection*{Results}"])


def render_report(report: Report) -> str:
    answers = [render_latex(result) for result in report.results]
    if asked := [result.question for result in report.results if isinstance(result, Answer)]:
        answers.append(_paragraphs([Line(words(MeaningOfCount(asked[0].positive)), role="remark")]))
    return "\n".join([PREAMBLE, render_setting(report), *(answers or ["Nothing has been asked yet."]), ENDING, ""])


def _markdown_text(prose: str) -> str:
    return re.sub(r"[^\w\s,.:;()=']|_", lambda match: f"&#{ord(match[0])};", prose).replace(
        "&#36;", "<span>&#36;</span>"
    )


def render_markdown(result: Result) -> str:
    lines = []
    for line in describe(result):
        pieces = ["&emsp;" * line.indent, f"**{_markdown_text(line.title)}** " if line.title else ""]
        pieces.append(_markdown_text(line.label).replace(" ", "&nbsp;") + " " * bool(line.label))
        for part in line.parts:
            if isinstance(part, Code) or (isinstance(part, str) and line.role in ("source", "verbatim")):
                pieces.append(f"<code>{_markdown_text(part if isinstance(part, str) else part.text)}</code>")
            elif isinstance(part, str):
                pieces.append(_markdown_text(part))
            else:
                pieces.append(
                    rf"$\displaystyle {_formula(part)}$".replace(r"\allowbreak", "")
                    .replace("<", r"\lt")
                    .replace(">", r"\gt")
                )
        lines.append("".join(pieces))
    return "  \n".join(lines)
