"""The REPL."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.filters import is_searching
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.lexers import PygmentsLexer
from prompt_toolkit.output import ColorDepth
from prompt_toolkit.styles import Style

from zhdsl import __version__
from zhdsl.errors import ZhError
from zhdsl.runtime.files import decode, source_of
from zhdsl.runtime.writing import state_folder
from zhdsl.shell.completion import ZhCompleter
from zhdsl.shell.driver import Driver, Status, has_colour, show_error
from zhdsl.shell.events import Overview
from zhdsl.syntax.highlight import ZhLexer
from zhdsl.syntax.pasted.normalise import is_unfinished

# The terminal's own sixteen colours suit both light and dark backgrounds.
_STYLE = {
    "pygments.keyword": "ansiblue bold",
    "pygments.keyword.type": "ansigreen",
    "pygments.operator.word": "ansiblue bold",
    "pygments.name.builtin": "ansicyan",
    "pygments.name.constant": "ansimagenta",
    "pygments.literal.number": "ansiyellow",
    "pygments.literal.string": "ansigreen",
    "pygments.comment": "ansibrightblack italic",
    "prompt": "bold",
}


def _history() -> History:
    path = Path(os.environ.get("ZHDSL_HISTORY") or state_folder() / "history")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.open("ab+").close()
    except OSError:
        print(f"The history will not be kept: {path} cannot be written.", file=sys.stderr)
        return InMemoryHistory()
    return FileHistory(path)


def _keys() -> KeyBindings:
    keys = KeyBindings()

    @keys.add("enter", filter=~is_searching)
    def _(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if buffer.complete_state and buffer.complete_state.current_completion:
            buffer.complete_state = None
        elif is_unfinished(buffer.text):
            buffer.insert_text("\n")
        else:
            buffer.validate_and_handle()

    return keys


def _toolbar(overview: Overview) -> str:
    if overview.system is None:
        return " no system yet"
    return f" {overview.system} | order {overview.order} | {overview.assumptions or 'no assumptions'}"


def _typed(driver: Driver) -> Iterator[str]:
    session: PromptSession[str] = PromptSession(
        [("class:prompt", "zh> ")],
        multiline=True,
        prompt_continuation="... ",
        lexer=PygmentsLexer(ZhLexer),
        style=Style.from_dict(_STYLE if has_colour(sys.stdout) else {}),
        include_default_pygments_style=False,
        color_depth=None if has_colour(sys.stdout) else ColorDepth.MONOCHROME,
        history=_history(),
        auto_suggest=AutoSuggestFromHistory() if has_colour(sys.stdout) else None,
        completer=ZhCompleter(lambda: list(driver.connection.overview.names)),
        complete_while_typing=False,
        key_bindings=_keys(),
        bottom_toolbar=lambda: _toolbar(driver.connection.overview),
    )
    print(f"zhdsl {__version__}. `help` lists the statements, Tab completes, Ctrl-D leaves.")
    while True:
        try:
            yield session.prompt()
        except KeyboardInterrupt:
            continue
        except EOFError:
            return


def _piped() -> Iterator[tuple[int, str]]:
    """Yield each statement of standard input, with the number of lines before it."""
    pending, before = "", 0
    for number, line in enumerate(sys.stdin.buffer, 1):
        pending += decode(line)
        if not is_unfinished(pending):
            yield before, pending
            pending = ""
            before = number
    yield before, pending


def repl(driver: Driver) -> int:
    """Run statements until the input ends, and return the exit status.

    Through a pipe there is no prompt, and the status says whether any statement failed.
    """
    terminal = sys.stdin.isatty() and sys.stdout.isatty()
    failed = False
    for before, text in ((0, text) for text in _typed(driver)) if terminal else _piped():
        if text.strip() in ("exit", "quit", "exit()", "quit()"):
            break
        try:
            source = source_of("\n" * before + text, "<input>" if terminal else "<stdin>")
            status = driver.run(source) if text.strip() else Status.DONE
        except ZhError as error:
            show_error(error, driver.form)
            status = Status.FAILED
        if status == Status.INTERRUPTED and not terminal:
            return status
        failed |= status == Status.FAILED
    return Status.FAILED if failed and not terminal else Status.DONE
