"""Renders results in the worker, in the style that the command line or the REPL asks for."""

from dataclasses import replace

from zhdsl.interpreter.renaming import outward
from zhdsl.interpreter.reporting import describe_problem
from zhdsl.interpreter.state import Context
from zhdsl.problem.problem import Problem
from zhdsl.render.json_lines import render_json
from zhdsl.render.latex.answers import render_latex
from zhdsl.render.latex.report import render_setting
from zhdsl.render.text import TextStyle, render_text
from zhdsl.results import Answer, Result, Value
from zhdsl.shell.events import Style


class Printer:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._typeset: Problem | None = None
        """The problem whose setting the LaTeX output last showed."""

    def render(self, result: Result, style: Style, statement_count: int) -> str:
        """Render the next result of a script. In LaTeX, the first answer about a problem comes after its setting."""
        # The answer to a lone statement stands right under it.
        if isinstance(result, Value) and not result.labels and statement_count <= 1:
            result = replace(result, expression="")
        parts = []
        if style.form == "latex" and isinstance(result, Answer) and self._context.problem != self._typeset:
            is_new = self._typeset is None or self._typeset.model != self._context.problem.model
            setting = outward(describe_problem(self._context), self._context.state.renaming)
            parts.append(render_setting(setting, is_new))
            self._typeset = self._context.problem
        return "\n".join([*parts, self.render_alone(result, style)])

    def render_alone(self, result: Result, style: Style) -> str:
        if style.form == "json":
            return render_json(result)
        if style.form == "latex":
            return render_latex(result)
        return render_text(result, TextStyle(style.unicode, style.colour, style.width, style.names_expressions))
