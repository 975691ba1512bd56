"""A report: the problem, each step of the method under the assumptions that held then, and the answers."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import starmap
from typing import Any

import sympy as sp

from zhdsl.render.latex.answers import render_latex, set_lines
from zhdsl.render.latex.frame import ENDING, PREAMBLE
from zhdsl.render.latex.prose import escape
from zhdsl.render.wording.parts import Equation, Line, Math, Part, assignments, function, relations
from zhdsl.render.wording.remarks import words
from zhdsl.results import Answer
from zhdsl.results.artifacts import ChangeOfVariables, Report, Step
from zhdsl.results.facts import MeaningOfCount
from zhdsl.syntax.names.scope import is_slow_coordinate


def render_report(report: Report) -> str:
    answers = [render_latex(result) for result in report.results]
    if asked := [result.question for result in report.results if isinstance(result, Answer)]:
        answers.append(set_lines([Line(words(MeaningOfCount(asked[0].positive, asked[0].period is not None)))]))
    return "\n".join(
        [PREAMBLE, render_setting(report), "\n\\medskip\n".join(answers) or "Nothing has been asked yet.", ENDING, ""]
    )


def render_setting(report: Report, with_system: bool = True) -> str:
    """The system, the change of variables and the averaged functions."""
    sections = []
    if with_system:
        subject = "Periodic solutions" if report.is_forced else "Limit cycles"
        sections.append(rf"\section*{{{subject} of the {escape(report.name)} system}}")
        sections.append(_section("The system", _system_lines(report)))
    if report.steps:
        first = report.steps[0]
        sections.append(_section("The change of variables", _setting_lines(first)))
        lines = [*_function_lines(first)]
        for step in report.steps[1:]:
            lines += [*_setting_lines(step), *_function_lines(step)]
        sections.append(_section("The averaged functions", lines))
    return "\n".join([*sections, r"\subsection*{Results}"])


def _section(title: str, lines: Iterable[Line]) -> str:
    return rf"\subsection*{{{escape(title)}}}" + "\n" + set_lines(lines)


def _shown(name: str, value: Any) -> Line:
    return Line([Equation(name, value)], 1, role="definition")


def _system_lines(report: Report) -> Iterator[Line]:
    yield Line(["Consider the system"])
    for name, side in report.equations.items():
        # An equation of higher order needs no line to say that x' is the derivative of x.
        if side != sp.Symbol(f"{name}'"):
            yield _shown(f"{name}'" if report.time == "t" else f"{name}'({report.time})", side)
    if report.perturbation:
        yield Line(["with the parameters perturbed as"])
        yield from starmap(_shown, report.perturbation.items())


def _setting_lines(step: Step) -> Iterator[Line]:
    if step.assumptions:
        yield Line(["Assume ", *relations(step.assumptions), "."])
    if step.change and step.change.period is not None:
        yield from _forced_lines(step.change, step.unknowns)
    elif change := step.change:
        yield Line(["The change of variables"])
        yield from (_shown(equation.lhs.name, equation.rhs) for equation in change.equations)
        yield Line(
            [
                *("puts the linear part in real Jordan form, with frequency ", Math(change.frequency), ". Then "),
                *assignments(change.scaled),
                ".",
            ]
        )


def _forced_lines(change: ChangeOfVariables, unknowns: Sequence[str]) -> Iterator[Line]:
    if any(equation.lhs != equation.rhs for equation in change.equations):
        yield Line(["The new coordinates are given by"])
        yield from (_shown(equation.lhs.name, equation.rhs) for equation in change.equations)
    names = relations(map(sp.Symbol, unknowns))
    is_scaled = any(value != sp.Symbol(name) for name, value in change.scaled.items())
    moment: list[Part] = [" at ", Equation(change.time, sp.S.Zero), ", divided by their scale" if is_scaled else ""]
    yield Line(["The unknowns are ", *names, *moment, ", and the map is over the period ", Math(change.period), "."])


def _function_lines(step: Step) -> Iterator[Line]:
    if not any(step.function):
        yield Line([function(step.order), " vanishes identically."])
        return
    yield Line([f"The averaged function of order {step.order} is"])
    for i, (unknown, component) in enumerate(zip(step.unknowns, step.function, strict=True), 1):
        yield _shown(f"f{step.order}_{unknown[1:] if is_slow_coordinate(unknown) else i}", component)
    if step.vanishes_if:
        yield Line(["It vanishes identically when ", *relations(step.vanishes_if), ", as is now assumed."])
