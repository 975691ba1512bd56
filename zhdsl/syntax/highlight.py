"""The Pygments lexer for .zh scripts. The playground's editor uses its patterns too, so JavaScript must read them."""

from __future__ import annotations

from typing import Any, ClassVar

from pygments.lexer import RegexLexer, words
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text, Whitespace

from zhdsl.syntax.vocabulary import FUNCTIONS, KEYWORDS, KINDS, SEQUENCES, SESSION_WORDS, STATEMENTS

_OTHER_SPELLINGS = (
    "parameter",
    "condition",
    "sample",
    "region",
    "point",
    "limit",
    "torus",
    "invariant",
    "maximise",
    "analyze",
)


class ZhLexer(RegexLexer):
    name = "zhdsl"
    aliases: ClassVar = ["zh", "zhdsl"]
    filenames: ClassVar = ["*.zh"]
    mimetypes: ClassVar = ["text/x-zh"]

    tokens: ClassVar[dict[str, list[Any]]] = {
        "root": [
            (r"\s+", Whitespace),
            (r"\\(?:[A-Za-z]+|.)", Name.Builtin),
            (r"#.*", Comment.Single),
            (r'["“][^"”\n]*["”]?', String),
            (words(FUNCTIONS, suffix=r"(?=\()"), Name.Builtin),
            (words(SEQUENCES, suffix=r"(?=\[)"), Name.Builtin),
            (words({"and", "or", "not"}, suffix=r"\b"), Operator.Word),
            (words(KINDS, suffix=r"\b"), Keyword.Type),
            (words(STATEMENTS, suffix=r"\b(?![ \t]*:?=)"), Keyword),
            (words(KEYWORDS - STATEMENTS.keys() | {"zero-Hopf"}, suffix=r"\b(?![ \t]*:?=)"), Keyword),
            (
                words([*_OTHER_SPELLINGS, *SESSION_WORDS], suffix=r"\b(?![ \t]*:?=)"),
                Keyword,
            ),
            (r"(?:eps|epsilon|varepsilon|theta|pi|R|X[3-9]|X[1-9]\d+|_)\b|[εϵθπ]", Name.Constant),
            (r"[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", Number),
            (r"(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?", Number),
            (r"[^\W\d][^\W⁰¹²³⁴⁵⁶⁷⁸⁹]*", Name),
            (r"\.\.|:=|[-+*/^=<>!'?−·×⋅≤≥≠′″‴’√˙¨&$|@:\u0307\u0308]", Operator),
            (r"[\[\](){},;.]", Punctuation),
            (r".", Text),
        ]
    }
