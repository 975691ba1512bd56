"""Results in LaTeX that an author would keep: a theorem, lists and aligned equations. It needs only `amsmath`."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby, takewhile

from zhdsl.render.latex.formulas import formula_latex, latex_of, symbol_latex
from zhdsl.render.latex.prose import escape, prose, typewriter
from zhdsl.render.latex.rows import WIDTH, estimated_width, rows
from zhdsl.render.wording.document import describe
from zhdsl.render.wording.numbers import with_decimals
from zhdsl.render.wording.parts import Code, Line, Math, Table
from zhdsl.results import Result, Value

# TeX holds a paragraph or a display in memory whole.
_MOST_TERMS = 3000
_TOO_LONG = f"more than {_MOST_TERMS} terms: too long to set"
# Past this width, a formula within a line leaves too few places to break it for straight margins.
_WIDE = 25
# A display of more rows may be broken between pages, or it would leave a large gap before it.
_ROWS_ON_A_PAGE = 12
_DECLARE_THEOREM = r"\ifdefined\theorem\else\newtheorem{theorem}{Theorem}\fi"


def render_latex(result: Result) -> str:
    """Returns the result for a document that has declared the environment `theorem`."""
    return set_lines(with_decimals(describe(result)))


def latex_fragment(result: Result) -> str:
    """Returns what `latex(...)` gives: a bare formula for a value, and otherwise text for any document."""
    if isinstance(result, Value):
        return result.content if isinstance(result.content, str) else latex_of(result.content)
    body = render_latex(result)
    return f"{_DECLARE_THEOREM}\n{body}" if body.startswith(r"\begin{theorem}") else body


def notebook_latex(result: Result) -> str:
    if isinstance(result, Value) and not isinstance(result.content, str):
        return rf"$\displaystyle {latex_of(result.content)}$".replace(r"\allowbreak", "")
    return latex_fragment(result)


def set_lines(described: Iterable[Line]) -> str:
    """Returns the lines in LaTeX, as a theorem if the first of them has a title."""
    lines = list(described)
    if not lines or not lines[0].title:
        return _blocks(lines) + "\n"
    return set_theorem(lines, name=lines[0].title.replace("_", " ").strip())


def set_theorem(lines: Sequence[Line], name: str = "", grounds: Sequence[Line] = ()) -> str:
    """Returns a theorem that holds the lines up to the first remark. The remarks and its `grounds` follow it."""
    statement = list(takewhile(lambda line: line.role != "remark", lines))
    theorem = _environment("theorem", _blocks(statement), f"[{escape(name)}]" if name else "")
    return "\n\n".join(filter(None, [theorem, _blocks([*lines[len(statement) :], *grounds])])) + "\n"


def _environment(name: str, body: str, option: str = "") -> str:
    return "\n".join([rf"\begin{{{name}}}{option}", body, rf"\end{{{name}}}"])


def _kind(line: Line) -> str:
    if line.role in ("source", "verbatim"):
        return "code"
    if line.role in ("formula", "table") or (line.role == "definition" and line.indent == 1):
        return "display"
    return "list" if line.indent else "paragraph"


def _blocks(lines: Sequence[Line]) -> str:
    pieces: list[str] = []
    for kind, group in groupby(lines, _kind):
        if kind == "paragraph":
            for line in group:
                goes_on = inline(line)[:1].islower() and pieces and pieces[-1].endswith("}")
                pieces += [_paragraph(line)] if goes_on or not pieces else ["", _paragraph(line)]
        else:
            pieces.append({"code": _code, "display": _display, "list": _list}[kind](list(group)))
    return "\n".join(pieces)


def _is_too_long(formula: str) -> bool:
    return formula.count(" + ") + formula.count(" - ") > _MOST_TERMS


def inline(line: Line) -> str:
    pieces = []
    for part in line.parts:
        if isinstance(part, str):
            pieces.append(prose(part))
        elif isinstance(part, Code):
            pieces.append(typewriter(part.text))
        else:
            formula = formula_latex(part)
            pieces.append(f"({_TOO_LONG})" if _is_too_long(formula) else f"${formula}$")
    # Short lines are easier to edit, and TeX reads at most 200,000 characters of one.
    return re.sub(r"(.{90,}?) (?=[-+$a-z])", "\\1\n", "".join(pieces))


def _is_wide(lines: Sequence[Line]) -> bool:
    parts = (part for line in lines for part in line.parts if not isinstance(part, str))
    return any(isinstance(part, Code) or estimated_width(formula_latex(part)) > _WIDE for part in parts)


def _paragraph(line: Line) -> str:
    words = " ".join(filter(None, [escape(line.label), inline(line)]))
    return rf"{{\raggedright {words}\par}}" if _is_wide([line]) else words


def _code(lines: Sequence[Line]) -> str:
    shown = [r"\quad" * line.indent + typewriter("".join(map(str, line.parts))) for line in lines]
    return _environment("flushleft", "\\\\\n".join(shown))


def _display(lines: Sequence[Line]) -> str:
    found = []
    for line in lines:
        # Only the punctuation of the sentence may follow a displayed formula.
        part, *marks = line.parts
        assert not isinstance(part, str | Code)
        if isinstance(part, Table):
            return _environment("equation*", formula_latex(part))
        if isinstance(part, Math):
            label = line.label.rstrip(":")
            name = symbol_latex(label) if label[:1].isalpha() else label
            formula = rf"{name}\colon\quad &{formula_latex(part)}" if name else f"&{formula_latex(part)}"
        else:
            formula = formula_latex(part, equals="&=")
        if _is_too_long(formula):
            formula = formula.partition("&")[0] + rf"&\quad\text{{({_TOO_LONG})}}"
        first, *others = rows(formula + "".join(map(str, marks)), WIDTH - 3 * line.indent)
        found += [first, *(rf"&\quad {row}" for row in others)]
    display = _environment("align*", " \\\\\n".join(found))
    return display if len(found) <= _ROWS_ON_A_PAGE else f"{{\\allowdisplaybreaks\n{display}}}"


def _list(lines: Sequence[Line]) -> str:
    """A line with the role `item` starts an entry, and those after it go on with it."""
    # Cases begin with their count, which a number beside it would obscure.
    is_numbered = lines[0].label.endswith(".")
    pieces = [r"\raggedright" if is_numbered else r"\renewcommand{\labelenumi}{(\roman{enumi})}\raggedright"]
    for is_display, group in groupby(lines, lambda line: line.role == "definition"):
        if is_display:
            pieces.append(_display(list(group)))
            continue
        for line in group:
            label = "" if re.fullmatch(r"\d+\.", line.label) else " ".join(line.label.split())
            words = " ".join(filter(None, [escape(label).replace("e.g.", "e.g.\\"), inline(line)]))
            if line.role == "branch":
                pieces.append(rf"\item[{escape(line.label)}] {inline(line)}")
            elif line.role == "item":
                pieces.append(rf"\item {words}")
            else:
                # A sentence, or a display, needs no new line to end it.
                if not pieces[-1].rstrip("}").endswith((".", r"\end{align*")):
                    pieces[-1] += r"\newline" if line.role != "example" else ";"
                pieces.append(words)
    return _environment("enumerate", "\n".join(pieces))
