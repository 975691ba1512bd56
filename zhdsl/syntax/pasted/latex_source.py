"""LaTeX mathematics, transcribed as it is met. Layout is dropped; a command that is not known is an error."""

import re
from collections.abc import Callable
from difflib import get_close_matches

from zhdsl.errors import Span, ZhError
from zhdsl.syntax.pasted.transcript import Bracket, Role, Transcript
from zhdsl.syntax.vocabulary import ELEMENTARY, FUNCTION_SYNONYMS, GREEK

_SYMBOL = r"(?:\\[A-Za-z]++|[A-Za-z])"
_INDEX = r"_\s*+(?:\{(?:[\w,\\ ]|\{[\w ]*+\})++\}|\\[A-Za-z]++|[0-9]++|[A-Za-z])"
_VARIABLE = rf"{_SYMBOL}[0-9]*+(?:{_INDEX})?"
_THIN = r"(?:\s|\\[,!])*+"
_D = r"(?:\\(?:mathrm|text|operatorname)\s*+(?:\{d\}|d)|\{\\rm\s*+d\}|\\rm\s++d|\\partial|\\dd?\b|d)"
_ORDER = r"(?:\^\{?([0-9])\}?)?"
_SIZE = r"(?:\\(?:left|right|[Bb]igg?[lr]?)\s*+)?"

_WORDS = {
    **{name: f" {name}" for name in (*GREEK, *ELEMENTARY, *FUNCTION_SYNONYMS, "epsilon", "varepsilon")},
    **{f"var{name}": f" {name}" for name in ("phi", "theta", "rho", "sigma", "kappa")},
    **dict.fromkeys(("cdot", "times", "ast"), "*"),
    **dict.fromkeys(("le", "leq", "leqslant"), "<="),
    **dict.fromkeys(("ge", "geq", "geqslant"), ">="),
    **dict.fromkeys(("ne", "neq"), "!="),
    **dict.fromkeys(("equiv", "coloneqq"), "="),
    **dict.fromkeys(("quad", "qquad", "enspace", "displaystyle", "textstyle", "nonumber", "notag", "rm", "it"), " "),
    **{"ell": " l", "lt": "<", "gt": ">", "div": "/", "land": " and ", "lor": " or ", "prime": "'"},
}
_CLOSERS = {"(": ")", "[": "]", r"\{": r"\}", r"\lbrace": r"\rbrace"}

Rule = Callable[[Transcript, re.Match[str]], None]


def name_of(symbol: str) -> str:
    r"""The name of a symbol with its index.

    >>> name_of(r"\beta_{1,2}")
    'beta_1_2'
    """
    symbol = re.sub(r"\\(?:mathrm|text|rm)\b|\\var(?!eps)|[\\{}\s]", "", symbol).replace(",", "_")
    return re.sub(r"^(?:var)?epsilon_", "eps_", symbol)


def _drop(out: Transcript, match: re.Match[str]) -> None:
    out.put(" ", match.end())


def _begin(out: Transcript, match: re.Match[str]) -> None:
    # The environment may stand in place of a system's braces.
    opening, closing = ("{", "}") if out.awaits_equations else (" ", " ")
    out.awaits_equations = False
    out.push(opening, Bracket(out.upto(match.end()), rf"\end{{{match[1]}}}", closing, Role.ENVIRONMENT))


def _leibniz(out: Transcript, match: re.Match[str]) -> None:
    order, inside, again, after = match.groups()
    if order != again or not (inside or after):
        raise ZhError("this is not the derivative of one variable", r"write `\dot{x}` or `x''`", out.upto(match.end()))
    end = match.start(4) if inside and after else match.end()
    out.put(" " + name_of(inside or after) + "'" * int(order or 1), end)


def _dotted(out: Transcript, match: re.Match[str]) -> None:
    out.put(" " + name_of((match[2] or match[3]) + (match[4] or "")) + "'" * len(match[1]), match.end())


def _accented(out: Transcript, match: re.Match[str]) -> None:
    accent = "bar" if match[1] == "overline" else match[1]
    out.put(f" {name_of(match[2] or match[3])}{accent}", match.end())


def argument(out: Transcript, opening: str, closing: str, next_argument: str | None = None) -> None:
    """The argument of a command: a group in braces, or one symbol."""
    match = re.compile(rf"\s*+(?:(\{{)|({_SYMBOL}|[0-9]))").match(out.source.text, out.at)
    if not match:
        span = Span(out.source, out.at - 1, out.at)
        raise ZhError("this LaTeX command lacks an argument", r"give each in braces, as in `\frac{a}{b}`", span)
    if match[1]:
        out.push(opening, Bracket(out.upto(match.end()), "}", closing, next_argument=next_argument))
        return
    out.put(opening + name_of(match[2]) + closing, match.end())
    if next_argument:
        argument(out, "(", next_argument)


def _fraction(out: Transcript, match: re.Match[str]) -> None:
    out.put("(", match.end())
    argument(out, "(", ")/", next_argument="))")


def _root(out: Transcript, match: re.Match[str]) -> None:
    out.put("(" if match[1] else " sqrt", match.end())
    argument(out, "(", f")^(1/{match[1]}))" if match[1] else ")")


def _open(out: Transcript, match: re.Match[str]) -> None:
    opening, closing = ("[", "]") if match[1] == "[" else ("(", ")")
    out.push(opening, Bracket(out.upto(match.end()), _CLOSERS[match[1]], closing))


def _close(out: Transcript, match: re.Match[str]) -> None:
    out.pop(match[1], match.end())


def bar(out: Transcript, match: re.Match[str]) -> None:
    """A bar after an operand closes an absolute value, if one is open."""
    if out.open and out.open[-1].closer == "|" and re.search(r"[\w)\]']\Z", out.tail):
        out.pop("|", match.end())
    else:
        out.push(" abs(", Bracket(out.upto(match.end()), "|", ")"))


def _font(out: Transcript, match: re.Match[str]) -> None:
    out.push("(", Bracket(out.upto(match.end()), "}", ")", Role.GROUP))


def _word(out: Transcript, match: re.Match[str]) -> None:
    if match[1] not in _WORDS:
        near = get_close_matches(match[1][:40], _WORDS, 1, 0.75)
        hint = rf"did you mean `\{near[0]}`?" if near else "write out what it stands for; macros are not read"
        raise ZhError(f"the LaTeX command `{match[0][:40]}` has no meaning here", hint, out.upto(match.end()))
    out.put(_WORDS[match[1]], match.end())


def _index(out: Transcript, match: re.Match[str]) -> None:
    """In x'_1 the index belongs before the prime."""
    out.put(name_of(match[2]) + match[1] + " ", match.end())


def _primes(out: Transcript, match: re.Match[str]) -> None:
    count = int(match[1]) if match[1] else match[0].count("prime") + match[0].count("'")
    out.put(name_of(match[2] or "") + "'" * count, match.end())


_RULES: list[tuple[str, Rule]] = [
    (rf"('*+)({_INDEX})", _index),
    (rf"\^\s*+(?:\{{\s*+\(([0-9])\)\s*+\}}|\{{(?:\s*+(?:\\prime|'))++\s*+\}}|\\prime\b)({_INDEX})?", _primes),
    # Mathematica spells a Greek letter \[Beta].
    (r"\\\[(?:Curly)?([A-Z][a-z]+)\]", lambda out, m: out.put(f" {m[1].lower()}", m.end())),
    (r"\\\\\*?(?:\[[\d. -]++(?:pt|mm|cm|em|ex)\])?|\\cr\b", lambda out, m: out.end_line(m.end(), ";")),
    (r"\\begin\s*+\{(array|alignat\*?|alignedat)\}(?:\[\w\])?\s*+\{(?:[^{}]|\{[^{}]*+\})*+\}", _begin),
    (r"\\begin\s*+\{([A-Za-z]++\*?)\}", _begin),
    (r"(\\end\{[A-Za-z]++\*?\})(?:\s*+\\right\s*+(?:\\\}|\\rbrace))?", _close),
    (r"\\left\s*+(?:\\\{|\\lbrace)(?=(?:\s|\\[,;!])*+\\begin)|\\(?:left|right)\s*+\.", _drop),
    (r"\\[][(),;:! \n]|\\(?:label|tag|[hv]space|[hv]?phantom)\*?\s*+\{[^{}]*+\}", _drop),
    (r"\\(?:text|mbox)\s*+\{\s*+(?:and|[,.]?)\s*+\}", lambda out, m: out.put("," if "and" in m[0] else " ", m.end())),
    (
        rf"\\[dt]?frac\s*+\{{\s*+{_D}{_ORDER}{_THIN}({_VARIABLE})?\s*+\}}"
        rf"\s*+\{{\s*+{_D}{_THIN}(?:t|\\tau|s){_ORDER}\s*+\}}(?:{_THIN}({_VARIABLE}))?",
        _leibniz,
    ),
    (rf"\\(d{{1,4}})ot(?![A-Za-z])\s*+(?:\{{\s*+({_VARIABLE})\s*+\}}|({_SYMBOL}))({_INDEX})?", _dotted),
    (rf"\\(?:wide)?(bar|overline|tilde|hat)(?![A-Za-z])\s*+(?:\{{\s*+({_SYMBOL})\s*+\}}|({_SYMBOL}))", _accented),
    (r"\\[dt]?frac(?![A-Za-z])", _fraction),
    (r"\\sqrt(?![A-Za-z])(?:\[([0-9]++)\])?", _root),
    (rf"{_SIZE}([(\[]|\\\{{|\\lbrace)", _open),
    (rf"{_SIZE}([)\]]|\\\}}|\\rbrace)", _close),
    (rf"{_SIZE}(?:\||\\[lr]?vert\b)", bar),
    (r"\\(?:math(?:rm|it|bf|sf|cal)|text(?:rm|it)?|mbox|operatorname|boldsymbol|bm)\s*+\{", _font),
    (r"\\([A-Za-z]++)", _word),
]


def transcribe_latex(out: Transcript) -> bool:
    """Reads one command, index or row of primes. False if none starts here."""
    for pattern, rule in _RULES:
        if match := re.compile(pattern).match(out.source.text, out.at):
            rule(out, match)
            return True
    return False
