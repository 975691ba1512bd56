"""Tab completion. The parser says which keywords may come next, and the session supplies its names."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator

from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document

from zhdsl.syntax.expected import Expected, what_follows
from zhdsl.syntax.vocabulary import FUNCTIONS, GREEK, METHOD_NAMES, SESSION_WORDS, STATEMENTS, TOPICS


class ZhCompleter(Completer):
    def __init__(self, names: Callable[[], Iterable[str]]) -> None:
        self.names = names

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        line = document.current_line_before_cursor
        if line.count('"') % 2:
            yield from PathCompleter(expanduser=True).get_completions(Document(line.rpartition('"')[2]), complete_event)
            return
        word = (re.search(r"\\?\w*$", line) or [""])[0]
        expected = what_follows(document.text_before_cursor.removesuffix(word))
        matches = {text: meaning for text, meaning in self._options(expected).items() if text.startswith(word)}
        if word and not matches and expected.takes_name:
            matches = {letter: name for name, letter in GREEK.items() if name.startswith(word.lstrip("\\"))}
        yield from (Completion(text, -len(word), display_meta=meaning) for text, meaning in matches.items())

    def _options(self, expected: Expected) -> dict[str, str]:
        """Returns each text that may come next, with the word or two that the menu shows beside it."""
        if expected.is_help_topic:
            return dict.fromkeys([*STATEMENTS, *SESSION_WORDS, *TOPICS, *FUNCTIONS, *self.names()], "topic")
        names = dict.fromkeys(self.names(), "this problem") if expected.takes_name else {}
        keywords = dict.fromkeys(expected.phrases, "statement" if expected.starts_statement else "keyword")
        if expected.starts_statement:
            keywords |= dict.fromkeys(SESSION_WORDS, "statement")
        options = keywords | names if expected.follows_operand else names | keywords
        if expected.takes_function:
            options |= {f"{name}(": entry.usage for name, entry in FUNCTIONS.items()}
        if expected.takes_name:
            options |= dict.fromkeys([*METHOD_NAMES, "pi"], "built-in")
        return options
