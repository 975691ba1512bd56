"""The `%%zh` cell magic."""

from __future__ import annotations

from typing import Any

from IPython.core.magic import no_var_expand
from IPython.display import display

from zhdsl.api import Session
from zhdsl.artifacts import OrbitPlot, RegionPlot
from zhdsl.errors import ZhError
from zhdsl.render.errors import error_text
from zhdsl.render.latex import formula_or_paragraphs, render_latex, render_markdown
from zhdsl.render.output import FileOutput
from zhdsl.render.text import render_text
from zhdsl.results import Note, Result, Value


class ScriptError(Exception):
    """Fails the cell, showing the message in place of a Python traceback."""

    def _render_traceback_(self) -> list[str]:
        return [str(self)]


class _InlineOutput(FileOutput):
    def show(self, plot: OrbitPlot | RegionPlot) -> Note:
        from zhdsl.render.plots import image

        display({"image/png": image(plot, "png", dpi=110), "text/plain": "<plot>"}, raw=True)
        return Note(message="")


def _bundle(result: Result) -> dict[str, str]:
    if isinstance(result, Note) or (isinstance(result, Value) and isinstance(result.content, str)):
        return {"text/plain": render_text(result)}
    latex = f"$\\displaystyle {formula_or_paragraphs(result)}$" if isinstance(result, Value) else render_latex(result)
    return {"text/plain": render_text(result), "text/markdown": render_markdown(result), "text/latex": latex}


def register(shell: Any) -> None:
    """All cells share one session, which Python code can reach as `zh_session`."""
    session = shell.user_ns["zh_session"] = Session(_InlineOutput())

    def zh(line: str, cell: str | None = None) -> None:
        """Run zhdsl statements: `%%zh` for a cell, `%zh` for one line."""
        try:
            for result in session.stream(line if cell is None else cell):
                if not isinstance(result, Note) or result.message:
                    display(_bundle(result), raw=True)
        except ZhError as error:
            raise ScriptError(error_text(error)) from None

    shell.register_magic_function(no_var_expand(zh), "line_cell")
