"""The magics `%%zh` and `%zh`."""

import re
from typing import Any

from IPython.core.magic import no_var_expand
from IPython.display import display

from zhdsl.errors import ZhError
from zhdsl.render.errors import error_text
from zhdsl.render.markdown import render_markdown
from zhdsl.results import Note, Result, Value
from zhdsl.runtime.exclusive import COMPUTING
from zhdsl.shell.remote import RemoteSession

_HELP = re.compile(r"(\s*(?:\w+\s*=\s*)?%zh\s+(?:.*;\s*)?)(\w+)\?\s*")


class ScriptError(Exception):
    """This error fails the cell, and shows its message in place of a Python traceback."""

    def _render_traceback_(self) -> list[str]:
        return [str(self)]


class _Typeset(list[Any]):
    """A list of SymPy objects, which a notebook would show as plain text."""

    def __init__(self, result: Value) -> None:
        super().__init__(result.value)
        self._repr_markdown_ = result._repr_markdown_
        self._repr_latex_ = result._repr_latex_


def _is_text(result: Result) -> bool:
    return isinstance(result, Note) or (isinstance(result, Value) and isinstance(result.content, str))


def _show(result: Result) -> None:
    bundle = {"text/plain": str(result)}
    if not _is_text(result):
        with COMPUTING:
            markdown = render_markdown(result, names_expressions=True)
        bundle |= {"text/markdown": markdown, "text/latex": result._repr_latex_()}
    if bundle["text/plain"]:
        display(bundle, raw=True)


def _returned(result: Result) -> Any:
    """Return what `%zh` gives: a SymPy value or an answer, either of which the notebook shows by itself."""
    if not isinstance(result, Value):
        return result
    if result.remarks:
        display({"text/plain": "\n".join(result.remarks)}, raw=True)
    return _Typeset(result) if isinstance(result.value, list) else result.value


def _our_help(lines: list[str]) -> list[str]:
    """Rewrite `%zh NAME?` as `%zh help NAME`, since IPython answers any line that ends in `?` itself."""
    return [f"{match[1]}help {match[2]}\n" if (match := _HELP.fullmatch(line)) else line for line in lines]


def register(shell: Any) -> None:
    """Add the magics to IPython. All cells share one session, which Python code can reach as `zh_session`."""
    session = RemoteSession(lambda png: display({"image/png": png, "text/plain": "<plot>"}, raw=True))
    shell.user_ns["zh_session"] = session

    def zh(line: str, cell: str | None = None) -> Any:
        """Run zhdsl statements: `%%zh` for a cell, `%zh` for one line, whose last result is returned."""
        last = None
        try:
            for result in session.stream(line if cell is None else cell):
                if last:
                    _show(last)
                last = result if cell is None and not isinstance(result, Note) else None
                if not last:
                    _show(result)
        except ZhError as error:
            if last:
                _show(last)
            raise ScriptError(error_text(error)) from None
        except KeyboardInterrupt:
            session.close()
            for result in [*filter(None, [last]), *session.partial_results]:
                _show(result)
            raise ScriptError("Interrupted. The session is as it was before that statement.") from None
        return last and _returned(last)

    shell.register_magic_function(no_var_expand(zh), "line_cell")
    if _our_help not in shell.input_transformers_cleanup:
        shell.input_transformers_cleanup.append(_our_help)
