"""Derivatives as Maple and Mathematica spell them. `x(t)` and `x[t]` are left to the reading of names."""

import re

from zhdsl.syntax.pasted.characters import spell
from zhdsl.syntax.pasted.transcript import Transcript
from zhdsl.syntax.vocabulary import FUNCTIONS

_NAME = r"\s*+(?P<name>[^\W\d]\w*+|\\\[\w++\])\s*+"
_ORDER = r"\s*+(?P<order>[0-9]{1,2})\s*+"
_OF_T = r"(?:\(\s*+t\s*+\)|\[\s*+t\s*+\])"
_BY_T = r"\s*+,\s*+t(?:\s*+[$,]\s*+[0-9]{1,2})?+"
_FORMS = [
    rf"(?:[Dd]iff\(\s*+){{1,20}}+{_NAME}{_OF_T}(?P<by>(?:(?:{_BY_T})++\s*+\))+)",
    rf"D\({_NAME}\){_OF_T}",
    rf"\(D@@{_ORDER}\)\({_NAME}\){_OF_T}",
    rf"D\[{_NAME}{_OF_T}(?P<by>(?:{_BY_T})++)\s*+\]",
    rf"D\[{_NAME}{_OF_T}\s*+,\s*+\{{\s*+t\s*+,{_ORDER}\}}\s*+\]",
    rf"Derivative\[{_ORDER}\]\[{_NAME}\]",
]


def transcribe_derivative(out: Transcript) -> bool:
    """False if no derivative starts here."""
    match = next(filter(None, (re.compile(form).match(out.source.text, out.at) for form in _FORMS)), None)
    if not match or match["name"] in FUNCTIONS or match[0].count("(") != match[0].count(")"):
        return False
    parts = match.groupdict()
    order = int(parts.get("order", 1))
    if "by" in parts:
        order = sum(int(times or 1) for times in re.findall(r"t(?:\s*[$,]\s*([0-9]+))?", parts["by"]))
    name = parts["name"][2:-1].lower() if parts["name"].startswith("\\") else parts["name"]
    out.put(" " + spell(name, out.upto(match.end())) + "'" * order, match.end())
    return True
