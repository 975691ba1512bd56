"""Text that is plainly a program in MATLAB, Julia or Python. Its error says so, and rewrites the equations.

>>> rewritten("f = @(t, x) [x(2); -x(1) + mu.*x(2).^3];")
["x1' = x2", "x2' = -x1 + mu*x2^3"]
"""

from __future__ import annotations

import re

from zhdsl.errors import Span, ZhError
from zhdsl.syntax.pasted.braces import closing_of

_SIGNS = {
    "Python": (
        r"^\s*def \w+\(|\blambda \w+(?:, ?\w+)*:|\b(?:np|numpy|math|sympy|sp)\.[a-z]{2}|^\s*(?:from \S+ )?import \w"
        r"|\b(?:solve_ivp|odeint)\(|^\s*d\w+\[0\] *=[^=]"
    ),
    "MATLAB": (
        r"@\(\w|^\s*function +(?:\w+|\[.*\]) *=|[A-Za-z)]\.[*^/]|(?:^|[{;])\s*d\w+\(\d+(?:, *[1:])?\) *=[^=]"
        r"|\bode\d\d\w?\(|^\s*d\w+ *= *\[.*\w\(\d\)"
    ),
    "Julia": r"^\s*function \w+!?\(|\bODEProblem\(|(?:^|[{;])\s*d\w+\[\d+\] *=[^=]|^\s*using [A-Z]|\bD\(\w+\) *~",
    "MATLAB, Julia or Python": r"^\s*return\b.*,",
}
_NAMED_RATE = re.compile(r"\b(?:d\w+dt|\w+dot) *=[^=]")
"""It is also a proper helper of a system, so it marks a program only where a derivative is missed."""
_COMPONENT = re.compile(r"(?:^|(?<=[{;]))\s*d(\w+?)(?:_?dt)?[(\[](\d+)(?:, *[1:])?[)\]] *= *([^;\n}]+)", re.MULTILINE)
_RATE = re.compile(
    r"(?:^|(?<=[{;\[,]))\s*(?:d(\w+?)(?:_?dt)? *=|(\w+?)_?dot *=|D\((\w+)\) *~)"
    r" *+(?!\[|zeros|np\.(?:zeros|array))((?:(?!, *D\()[^;\n}])+)",
    re.MULTILINE,
)
_LIST = re.compile(r"(?:\breturn|@\([\w, ~]+\)|\blambda [\w, ]+:|\bd\w+ *=) *(?:np\.array\()?\[")
_ENTRY = re.compile(r"\b([A-Za-z]\w*)(?:\[(\d+)\]|\((\d+)\))")
_NEARBY = 600
"""This many characters on each side of an error hold a right-hand side of usual length, and little else."""


def _language(code: str) -> str | None:
    return next((name for name, signs in _SIGNS.items() if re.search(signs, code, re.MULTILINE)), None)


def _formula(code: str, arrays: set[str]) -> str:
    code = re.sub(r"\b(?:np|numpy|math|sympy|sp)\.|\.(?=[*^/])|\.\.\.", "", code).replace("**", "^")
    code = _ENTRY.sub(lambda m: m[1] + (m[2] or m[3]) if m[2] or m[1] in arrays else m[0], code)
    return " ".join(code.split()).strip(",")


def _entries(code: str) -> list[str]:
    """Splits a list at the commas, semicolons and line ends that are outside its inner brackets."""
    entries, depth = [""], 0
    for character in re.sub(r"\.\.\.\s*", " ", code):
        depth += (character in "([") - (character in ")]")
        if not depth and character in ",;\n":
            entries.append("")
        else:
            entries[-1] += character
    return [entry for entry in entries if entry.strip()]


def rewritten(code: str) -> list[str]:
    """Returns the equations of a program's right-hand side in the language, as far as they can be found."""
    code = re.sub(r"[%#].*", "", code)
    arrays = [m[1] for m in _ENTRY.finditer(code) if len(m[1]) == 1 or (m[2] and m[1][0] != "d")]
    state = next((name for name in arrays if name not in ("p", "params", "par")), None)
    if components := _COMPONENT.findall(code):
        return [f"{state or name}{i}' = {_formula(side, {name, *arrays})}" for name, i, side in components]
    if rates := _RATE.findall(code):
        return [
            f"{''.join(names)}' = {_formula(_entries(side)[0].rstrip(']'), set(arrays))}"
            for *names, side in rates
            if _entries(side)
        ]
    if not (opening := _LIST.search(code)):
        return []
    sides = _entries(code[opening.end() : closing_of(code, opening.end())])
    first = 0 if re.search(r"\[0\]", code) else 1
    names = [f"{state or 'x'}{i}" for i in range(first, first + len(sides))]
    for unpacked in re.findall(r"^\s*(\w+(?:, *\w+)+) *= *\w+\s*$", code, re.MULTILINE):
        if unpacked.count(",") == len(sides) - 1 and not state:
            names = re.findall(r"\w+", unpacked)
            break
    return [f"{name}' = {_formula(side, set(arrays))}" for name, side in zip(names, sides, strict=True)]


def as_program(error: ZhError) -> ZhError | None:
    """Returns the error that names the language, if the text at which `error` points is a program's."""
    if error.span is None:
        return None
    text, span = error.span.source.text, error.span
    start = span.start - span.column + 1
    end = min(start + len(span.line_text) if "\n" not in span.text else span.end, start + 2 * _NEARBY)
    code = re.sub(r"#.*", "", text[start:end])
    if not _language(code) and not ("no derivative" in error.message and _NAMED_RATE.search(code)):
        return None
    nearby = text[text.rfind("\n", 0, max(start - _NEARBY, 0)) + 1 : text.find("\n", end + _NEARBY) % (len(text) + 1)]
    nearby = re.sub(r"#.*", "", nearby[: 8 * _NEARBY])
    if equations := rewritten(nearby):
        hint = f"write `system NAME {{ {'; '.join(equations[:20])} }}`"
    elif (line := _formula(span.line_text[:200], set())) != " ".join(span.line_text[:200].split()):
        hint = f"write `{line}`"
    else:
        hint = "state only the equations, as in `system NAME { x' = y; y' = -x }`"
    place = span if "\n" not in span.text else Span(span.source, span.start, start + len(span.line_text))
    language = _language(nearby) or _language(code) or "MATLAB, Julia or Python"
    return ZhError(f"this is {language}, and programs are not read", hint, place)
