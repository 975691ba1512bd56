"""LaTeX mathematics, transcribed as it is met. Layout is dropped; a command that is not known is an error."""

import re
from collections.abc import Callable
from difflib import get_close_matches

from zhdsl.errors import Span, ZhError
from zhdsl.syntax.pasted.environments import begin, new_row, words
from zhdsl.syntax.pasted.refusals import mixed_number, remainder
from zhdsl.syntax.pasted.transcript import UNSEEN, Bracket, Role, Transcript
from zhdsl.syntax.vocabulary import ELEMENTARY, FUNCTION_SYNONYMS, GREEK

_SYMBOL = r"(?:\\[A-Za-z]++|[A-Za-z])"
_INDEX = r"_\s*+(?:\{(?:[\w,\\ ]|\{[\w ]*+\})++\}|\\(?:mathrm|text)\{\w++\}|\\[A-Za-z]++|[0-9]++|[A-Za-z])"
_VARIABLE = rf"{_SYMBOL}[0-9]*+(?:{_INDEX})?"
_THIN = r"(?:\s|\\[,!])*+"
_D = r"(?:\\(?:mathrm|text|operatorname)\s*+(?:\{d\}|d)|\{\\rm\s*+d\}|\\rm\s++d|\\partial|\\dd?\b|d)"
_ORDER = r"(?:\^\{?([0-9])(?:(?<=\{[0-9])\})?+)?"
_SIZE = r"(?:\\(?:left|right|[Bb]igg?[lr]?)\s*+)?"
_TEXT = r"\\(?:text(?:rm|it|normal)?|[mh]box|mathrm)\s*+\{\s*+"
_TIME = rf"(?:\\[A-Za-z]++|[A-Za-z])(?:{_INDEX})?"
_LIMIT = r"\{[^{}]++\}|[A-Za-z0-9]"
_DERIVATIVE = (
    rf"\\d{{1,4}}ot\s*+\{{?{_VARIABLE}\}}?(?:{_INDEX})?|{_VARIABLE}'++|\\[dt]?frac\{{d[^{{}}]*+\}}\{{d[^{{}}]*+\}}"
)
_PROPER_FRACTION = re.compile(r"\s*+(?:\{\d++\}|\d)\s*+(?:\{\d++\}|\d)")
_NO_LETTERS = re.compile(
    rf"\\(?:[dt]?frac|sqrt|sum|begin|left|[Bb]igg?l?|d+ot|vec|bar|hat|tilde|mathbf|boldsymbol|{'|'.join(ELEMENTARY)})\b"
)
_MORE_FACTORS = re.compile(rf"{_THIN}(?:[\^²³]|[A-Za-z](?![A-Za-z])|\\(?:{'|'.join([*GREEK, *ELEMENTARY])})\b)")
_INSTEAD = {
    "in": "leave out the set; state a condition on the parameters with `assume`",
    **dict.fromkeys(("pm", "mp"), "choose one sign, or multiply by a parameter"),
    **dict.fromkeys(("dot", "ddot", "vec"), r"write a vector by its components, and put a dot over one letter"),
    **dict.fromkeys(("int", "partial", "nabla"), "only ordinary differential equations are read"),
    "over": r"write `\frac{a}{b}`",
}

_WORDS = {
    **{name: f" {name}" for name in (*GREEK, *ELEMENTARY, *FUNCTION_SYNONYMS, "epsilon", "varepsilon")},
    **{f"var{name}": f" {name}" for name in ("phi", "theta", "rho", "sigma", "kappa")},
    **dict.fromkeys(("cdot", "times", "ast"), "*"),
    **dict.fromkeys(("le", "leq", "leqslant"), "<="),
    **dict.fromkeys(("ge", "geq", "geqslant"), ">="),
    **dict.fromkeys(("ne", "neq"), "!="),
    **dict.fromkeys(("equiv", "coloneqq"), "="),
    **dict.fromkeys(("quad", "qquad", "enspace", "displaystyle", "textstyle", "nonumber", "notag", "rm", "it"), " "),
    **dict.fromkeys(("allowbreak", "noindent", "par", "hfill", "eqno"), " "),
    **{"wedge": " and ", "vee": " or ", "neg": " not ", "ll": "<", "gg": ">", "top": " T"},
    **{"ell": " l", "lt": "<", "gt": ">", "div": "/", "land": " and ", "lor": " or ", "prime": "'"},
}
_CLOSERS = {"(": ")", "[": "]", r"\{": r"\}", r"\lbrace": r"\rbrace"}

Rule = Callable[[Transcript, re.Match[str]], None]


def name_of(symbol: str) -> str:
    r"""Returns the name of a symbol with its index.

    >>> name_of(r"\beta_{1,2}")
    'beta_1_2'

    An empty group, which does not show, marks an index that has no underscore in the name.

    >>> name_of("x_{{}1}")
    'x1'
    """
    symbol = re.sub(r"_\{\{\}(?=[0-9])", "", symbol)
    symbol = re.sub(r"\\ell(?![A-Za-z])", "l", symbol)
    symbol = re.sub(r"\\(?:math(?:rm|it)|text|rm)\b|\\var(?!eps)|[\\{}\s]", "", symbol).replace(",", "_")
    return re.sub(r"^(?:var)?epsilon_", "eps_", symbol)


def _drop(out: Transcript, match: re.Match[str]) -> None:
    out.put(" ", match.end())


def _leibniz(out: Transcript, match: re.Match[str]) -> None:
    order, inside, argument_of, time, again, after = match.groups()
    if order != again or not (inside or after) or argument_of not in (None, time):
        raise ZhError("this is not the derivative of one variable", r"write `\dot{x}` or `x''`", out.upto(match.end()))
    if not inside and _MORE_FACTORS.match(out.source.text, match.end()):
        hint = r"write `\dot{x}` for the derivative of the one letter, and multiply out that of a power or a product"
        raise ZhError("it is not clear how far this derivative reaches", hint, out.upto(match.end()))
    name, end = name_of(inside or after), match.start(6) if inside and after else match.end()
    _check_symbols(out, match.end(), inside or after, time)
    out.taken_by.append((out.at, (name, name_of(time))))
    out.put(" " + name + "'" * int(order or 1), end)


def _derivative_of_column(out: Transcript, match: re.Match[str]) -> None:
    time, entries = match[1], re.findall(_VARIABLE, match[2].replace("\\\\", " "))
    _check_symbols(out, match.end(), time, *entries)
    out.taken_by += [(out.at, (name_of(entry), name_of(time))) for entry in entries]
    out.put(r"\matrix(" + ";".join(name_of(entry) + "'" for entry in entries) + ")", match.end())


def _check_symbols(out: Transcript, end: int, *symbols: str) -> None:
    r"""Refuses a command such as `\frac` where it stands in the place of a letter."""
    if command := _NO_LETTERS.search(" ".join(symbols)):
        hint = "if it is an argument, put it in braces"
        raise ZhError(f"`{command[0]}` stands where a letter is expected", hint, out.upto(end))


def _dotted(out: Transcript, match: re.Match[str]) -> None:
    _check_symbols(out, match.end(), match[2] or match[3], match[4] or "")
    out.put(" " + name_of((match[2] or match[3]) + (match[4] or "")) + "'" * len(match[1]), match.end())


def _accented(out: Transcript, match: re.Match[str]) -> None:
    _check_symbols(out, match.end(), match[2] or match[3])
    accent = "bar" if match[1] == "overline" else match[1]
    blank = " " if out.source.text[match.end() : match.end() + 1].isalpha() else ""
    out.put(f" {name_of(match[2] or match[3])}{accent}{blank}", match.end())


def argument(out: Transcript, opening: str, closing: str, next_argument: str | None = None) -> None:
    """Reads the argument of a command, which is a group in braces, or one symbol."""
    match = re.compile(rf"\s*+(?:(\{{)|({_SYMBOL}|[0-9]))").match(out.source.text, out.at)
    if not match:
        span = Span(out.source, out.at - 1, out.at)
        raise ZhError("this LaTeX command lacks an argument", r"give each in braces, as in `\frac{a}{b}`", span)
    if match[1]:
        out.push(opening, Bracket(out.upto(match.end()), "}", closing, next_argument=next_argument))
        return
    _check_symbols(out, match.end(), match[2])
    out.put(opening + name_of(match[2]) + closing, match.end())
    if next_argument:
        argument(out, "(", next_argument)


def _fraction(out: Transcript, match: re.Match[str]) -> None:
    if out.follows_whole_number and _PROPER_FRACTION.match(out.source.text, match.end()):
        raise mixed_number(out.upto(match.end()))
    out.put(UNSEEN, match.end())
    argument(out, "(", ")/", next_argument="))")


def _root(out: Transcript, match: re.Match[str]) -> None:
    out.put(UNSEEN if match[1] else " sqrt", match.end())
    argument(out, "(", f")^(1/{match[1]}))" if match[1] else ")")


def _algebraic_number(out: Transcript, match: re.Match[str]) -> None:
    out.push(" root(", Bracket(out.upto(match.end()), ")", f", {match[1]})"))


def _sum(out: Transcript, match: re.Match[str]) -> None:
    r"""Writes `\sum_{BELOW}^{ABOVE}` as `\sum(BELOW; ABOVE)`."""
    below, above = match["below"], match["above"] or match["above_first"]
    if not below:
        raise ZhError("this sum has no limits", r"write them as in `\sum_{i=0}^{3}`", out.upto(match.end()))
    below = re.sub(r"\\le(?:q|qslant)?(?![A-Za-z])|≤", "<=", below)
    limits = re.sub(r"\\[,;! ]|[{}\s]", " ", below + (f";{above}" if above else ""))
    if not re.fullmatch(r"[A-Za-z0-9 +\-*=<,;()]+", limits):
        raise ZhError("the limits of this sum cannot be read", "use whole numbers", out.upto(match.end()))
    total = re.sub(r"^[^<]*<=(?=.*<=)", "", below)
    out.indices += "".join(re.findall(r"[A-Za-z]", re.split(r"[=<]", total)[0]))
    out.put(rf"\sum({limits})", match.end())


def _open(out: Transcript, match: re.Match[str]) -> None:
    opening, closing = ("[", "]") if match[1] == "[" else ("(", ")")
    out.push(opening, Bracket(out.upto(match.end()), _CLOSERS[match[1]], closing))


def _close(out: Transcript, match: re.Match[str]) -> None:
    out.pop(match[1], match.end())


def bar(out: Transcript, match: re.Match[str]) -> None:
    r"""A bar after an operand closes an absolute value if one is open, unless it says otherwise, as `\left|` does."""
    opens = re.match(r"\\(?:left|[Bb]igg?l|lvert)", match[0]) is not None
    if out.open and out.open[-1].closer == "|" and out.follows_operand and not opens:
        out.pop("|", match.end())
    else:
        out.push(" abs(", Bracket(out.upto(match.end()), "|", ")"))


def _font(out: Transcript, match: re.Match[str]) -> None:
    out.push("(", Bracket(out.upto(match.end()), "}", ")", Role.GROUP))


def _word(out: Transcript, match: re.Match[str]) -> None:
    if match[1] not in _WORDS:
        near = get_close_matches(match[1][:40], _WORDS, 1, 0.75)
        hint = rf"did you mean `\{near[0]}`?" if near else "write out what it stands for; macros are not read"
        message = f"the LaTeX command `{match[0][:40]}` has no meaning here"
        raise ZhError(message, _INSTEAD.get(match[1], hint), out.upto(match.end()))
    out.put(_WORDS[match[1]], match.end())


def _index(out: Transcript, match: re.Match[str]) -> None:
    """In x'_1 the index belongs before the prime."""
    _check_symbols(out, match.end(), match[2])
    out.put(name_of(match[2]) + match[1] + " ", match.end())


def _computed_index(out: Transcript, match: re.Match[str]) -> None:
    out.put(rf"\_({match[1]})", match.end())


def _primes(out: Transcript, match: re.Match[str]) -> None:
    order, power, index = match.groups()
    count = int(order) if order else match[0].count("prime") + match[0].count("'")
    _attach(out, index, match.end())
    out.put("'" * count + (f"^{power} " if power else ""), match.end())


def _power_before_index(out: Transcript, match: re.Match[str]) -> None:
    r"""Reads the scripts of `\omega^2_0` as those of `\omega_0^2`."""
    _attach(out, match[2], match.end())
    out.put(f"^({match[1].strip('{}')})", match.end())


def _attach(out: Transcript, index: str | None, end: int) -> None:
    if not index:
        return
    if not re.search(r"[A-Za-z]'*\Z", out.tail) or not out.source.text[out.at - 4 : out.at].strip():
        raise ZhError("this index follows no letter", "write it right after its letter, as in `x_1^2`", out.upto(end))
    _check_symbols(out, end, index)
    out.add_index(name_of(index))


def _written_as(piece: str) -> Rule:
    return lambda out, match: out.put(piece, match.end())


def _space_between_equations(out: Transcript, match: re.Match[str]) -> None:
    out.put("," if out.innermost in (Role.EQUATIONS, Role.ENVIRONMENT) and out.follows_operand else " ", match.end())


def _dots(out: Transcript, match: re.Match[str]) -> None:
    raise remainder(out.upto(match.end()))


_RULES: list[tuple[str, Rule]] = [
    (rf"('*+)({_INDEX})", _index),
    (r"_\s*+\{([A-Za-z0-9, ]*+[-+*][-+*A-Za-z0-9, ]++)\}", _computed_index),
    (
        rf"\^\s*+(?:\{{\s*+\(([0-9])\)\s*+\}}|\{{(?:\s*+(?:\\prime|'))++{_THIN}([0-9]++)?\s*+\}}|\\prime\b)({_INDEX})?",
        _primes,
    ),
    (rf"\^([0-9]|\{{[-+/A-Za-z0-9 ]++\}})({_INDEX})", _power_before_index),
    # Mathematica spells a Greek letter \[Beta].
    (r"\\\[(?:Curly)?([A-Z][a-z]+)\]", lambda out, m: out.put(f" {m[1].lower()}", m.end())),
    # A product that is broken at the end of a row goes on with its sign.
    (r"\\\\(?=(?:\s|&|\\q?quad|\\[,;! ]|\\nonumber)*+\\(?:times|cdot(?!s)))", _drop),
    (r"(?<=[0-9])\\allowbreak (?=[0-9])", _written_as("")),
    (r"\\_", _written_as("_")),
    (r"\\operatorname\{root\}_\{([0-9]++)\}\(", _algebraic_number),
    (r"\\\\\*?(?:\[[\d. -]++(?:pt|mm|cm|em|ex)\])?|\\cr\b", new_row),
    (r"\\begin\s*+\{(array|alignat\*?|alignedat)\}(?:\[\w\])?\s*+\{(?:[^{}]|\{[^{}]*+\})*+\}", begin),
    (r"\\begin\s*+\{([A-Za-z]++\*?)\}", begin),
    (r"(\\end\{[A-Za-z]++\*?\})(?:\s*+\\right\s*+(?:\\\}|\\rbrace))?", _close),
    (r"\\left\s*+(?:\\\{|\\lbrace)(?=(?:\s|\\[,;!])*+\\begin)|\\(?:left|right)\s*+\.", _drop),
    (r"\\[][(),;:! \n]|\\(?:label|tag|[hv]space|[hv]?phantom)\*?\s*+\{[^{}]*+\}", _drop),
    (rf"{_TEXT}(?:[,.]?|\([0-9][0-9.]*+[a-f]?\))\s*+\}}", _drop),
    (rf"{_TEXT}(?:[,~ ]|\\[ ,;])*+(if|for|when|otherwise|else(?:where)?|and|or|where|with)\b", words),
    (rf"\\q?quad(?=\s*+(?:{_DERIVATIVE})\s*+&?=)", _space_between_equations),
    (
        rf"\\[dt]?frac\s*+\{{\s*+{_D}\s*+\}}\s*+\{{\s*+{_D}{_THIN}({_TIME})\s*+\}}{_THIN}"
        rf"\\begin\{{[pb]matrix\}}((?:\s*+{_VARIABLE}\s*+(?:\\\\|(?=\\end)))+?)\s*+\\end\{{[pb]matrix\}}",
        _derivative_of_column,
    ),
    (
        rf"\\[dt]?frac\s*+\{{\s*+{_D}{_ORDER}{_THIN}(?:({_VARIABLE})(?:\(({_SYMBOL})\))?)?\s*+\}}"
        rf"\s*+\{{\s*+{_D}{_THIN}({_TIME}){_ORDER}\s*+\}}(?:{_THIN}({_VARIABLE}))?",
        _leibniz,
    ),
    (
        rf"\\sum(?![A-Za-z])(?:\\(?:no)?limits)?\s*+(?:\^(?P<above_first>{_LIMIT}))?"
        rf"(?:_\s*+\{{(?P<below>[^{{}}]++)\}})?\s*+(?:\^\s*+(?P<above>{_LIMIT}))?",
        _sum,
    ),
    (r"\\[lc]?dots[bc]?(?![A-Za-z])", _dots),
    (r"\\mathrm\s*+\{e\}", _written_as(" exp(1)")),
    (r"\\operatorname\s*+\{H\}", _written_as(" heaviside")),
    (rf"\\(d{{1,4}})ot(?![A-Za-z])\s*+(?:\{{\s*+({_VARIABLE})\s*+\}}|({_SYMBOL}))({_INDEX})?", _dotted),
    (rf"\\(?:wide)?(bar|overline|tilde|hat)(?![A-Za-z])\s*+(?:\{{\s*+({_SYMBOL})\s*+\}}|({_SYMBOL}))", _accented),
    (r"\\[dt]?frac(?![A-Za-z])", _fraction),
    (r"\\sqrt(?![A-Za-z])(?:\[([0-9]++)\])?", _root),
    (rf"{_SIZE}([(\[]|\\\{{|\\lbrace)", _open),
    (rf"{_SIZE}([)\]]|\\\}}|\\rbrace)", _close),
    (rf"{_SIZE}(?:\||\\[lr]?vert\b)", bar),
    (r"\\(?:math(?:rm|it|bf|sf|cal|op)|text(?:rm|it)?|mbox|operatorname|boldsymbol|bm)\s*+\{", _font),
    (r"\\([A-Za-z]++)", _word),
]


def transcribe_latex(out: Transcript) -> bool:
    """Reads one command, index or row of primes. Returns False if none starts here."""
    for pattern, rule in _RULES:
        if match := re.compile(pattern).match(out.source.text, out.at):
            rule(out, match)
            return True
    return False
