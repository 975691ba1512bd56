r"""Prose in LaTeX. Whatever it holds stays text.

>>> print(prose("Rössler at eps = 1e-14, 5% of {x}"))
R\"{o}ssler at $\varepsilon$ = $10^{-14}$, 5\% of \{x\}
"""

import re
import unicodedata
from collections.abc import Callable, Iterator

from zhdsl.render.latex.formulas import latex_of, symbol_latex

_ESCAPES = {
    **{c: f"\\{c}" for c in "&%$#_{}"},
    **{c: f"${c}$" for c in "<>|"},
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
    '"': "''",
    "`": "{`}",
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_LETTERS = {"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "æ": r"\ae{}", "œ": r"\oe{}"}
_MARKED = re.compile(r"(?<![^\s(])(eps|theta|-?\d+(?:\.\d+)?e[-+]?\d+i?|`[^`]+`)(?=[.,;:)]?(?:\s|\Z))")


def _character(character: str) -> str:
    if " " <= character <= "~":
        return _ESCAPES.get(character, character)
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{letter}}}"
    return _LETTERS.get(character, f"[U+{ord(character):04X}]")


def escape(words: str) -> str:
    return "".join(map(_character, words))


def typewriter(code: str) -> str:
    spelled = "".join(rf"\symbol{{{ord(c)}}}" if c in _ESCAPES else escape(c) for c in code)
    return r"\texttt{" + spelled.replace("*", r"*\allowbreak{}") + "}"


def marked_pieces(words: str) -> Iterator[tuple[str, str]]:
    """Yields each piece with its kind: `math` in LaTeX for eps and powers of ten, `code` for backquotes, or `text`."""
    for i, piece in enumerate(_MARKED.split(words)):
        if i % 2 == 0:
            yield "text", piece
        elif piece[0] == "`":
            yield "code", piece[1:-1]
        else:
            yield "math", symbol_latex(piece) if piece.isalpha() else latex_of(piece)


def prose(words: str) -> str:
    setters: dict[str, Callable[[str], str]] = {"text": escape, "code": typewriter, "math": "${}$".format}
    return "".join(setters[kind](piece) for kind, piece in marked_pieces(words))
