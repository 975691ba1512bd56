"""What may come next in an unfinished script, as the parser itself tells it.

>>> what_follows("conditions ").phrases
('for',)
>>> what_follows("find stable ").phrases
('cycles',)
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache

from lark import Token, UnexpectedInput
from lark.parsers.lalr_interactive_parser import InteractiveParser

from zhdsl.errors import Source, ZhError
from zhdsl.syntax.parser import lark_parser
from zhdsl.syntax.pasted.normalise import normalise
from zhdsl.syntax.vocabulary import KEYWORDS, KINDS


@dataclass(frozen=True)
class Expected:
    phrases: tuple[str, ...] = ()
    """Each keyword that may come next, with the words that must follow it. The likeliest come first."""
    takes_name: bool = True
    takes_function: bool = True
    starts_statement: bool = False
    follows_operand: bool = False
    is_help_topic: bool = False


@cache
def _keywords() -> dict[str, list[str]]:
    """Returns the words that each terminal of the grammar matches. A plural stands for its singular."""
    words = sorted(word for word in KEYWORDS if f"{word}s" not in KEYWORDS)
    terminals = (terminal for terminal in lark_parser().terminals if terminal.name not in ("NAME", "CALLED"))
    # Most keywords look ahead, for a word or a brace.
    found = {
        t.name: [w for w in words if (re.match(t.pattern.to_regexp(), f"{w} if {{") or [""])[0] == w] for t in terminals
    }
    return {name: words for name, words in found.items() if words}


def _forced_words(parser: InteractiveParser, terminal: str) -> str:
    """Returns the words that must come after `terminal`, such as ` to order` after `average`."""
    parser = parser.copy(deepcopy_values=False)
    parser.feed_token(Token(terminal, ""))
    accepted = parser.accepts()
    if accepted == {"STRING"}:
        return ' "'
    if len(accepted) == 1 and len(words := _keywords().get(only := min(accepted), [])) == 1:
        return f" {words[0]}{_forced_words(parser, only)}"
    return ""


def what_follows(script: str) -> Expected:
    """Returns what may follow `script`. After a syntax error, that is any name or function."""
    try:
        text = normalise(Source("", script)).text
    except ZhError:
        return Expected()
    # The extra word stands for what is being typed, since a keyword is known by the word after it.
    parser = lark_parser().parse_interactive(text + " x")
    parser.parser_state.parse_conf.callbacks = {}
    last = ""
    try:
        for token in parser.lexer_thread.lex(parser.parser_state):
            if token.start_pos >= len(text):
                break
            parser.feed_token(token)
            last = token.type
    except UnexpectedInput as fault:
        if (fault.pos_in_stream or 0) < len(text):
            return Expected()
    accepted = parser.accepts()
    phrases = [word + _forced_words(parser, name) for name in accepted for word in _keywords().get(name, [])]
    return Expected(
        tuple(sorted(set(phrases), key=lambda phrase: (phrase != "cycles", phrase.split()[0] in KINDS, phrase))),
        takes_name="NAME" in accepted,
        takes_function="CALLED" in accepted,
        starts_statement="SYSTEM" in accepted,
        follows_operand="STAR" in accepted,
        is_help_topic=last == "HELP",
    )
