"""Results as JSON, one object to a line. Expressions are strings in the language's ASCII spelling."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from math import inf, nextafter
from typing import Any

import mpmath

from zhdsl import results
from zhdsl.algebra.notation import text
from zhdsl.render.wording.document import declarations

_FOR_DISPLAY = {
    "symbols",
    "question",
    "provisos",
    "brief",
    "brief_border",
    "definitions",
    "labels",
    "caption",
    "facts",
    "grounds",
    "said_before",
    "sampled",
}
# Within these sizes a float has all its digits, and can be rounded outward by one step.
_FLOAT_RANGE = Fraction(1, 10**300), 10**300


def _outward(low: Fraction, high: Fraction) -> list[Any]:
    """Return the ends of an interval in floating point, rounded so that they still enclose it."""
    if not all(not end or _FLOAT_RANGE[0] < abs(end) < _FLOAT_RANGE[1] for end in (low, high)):
        ends = [mpmath.mpf(end.numerator) / end.denominator for end in (low, high)]
        return [ends[0] - abs(ends[0]) * 1e-15, ends[1] + abs(ends[1]) * 1e-15]
    first = float(low)
    last = float(high)
    return [first if first <= low else nextafter(first, -inf), last if last >= high else nextafter(last, inf)]


def _plain(value: Any) -> Any:
    match value:
        case None | bool() | int() | float() | str() | mpmath.mpf():
            return value
        case complex() | mpmath.mpc():
            return [value.real, value.imag]
        case (Fraction() as low, Fraction() as high):
            return _outward(low, high)
        case Mapping():
            return {str(key): _plain(item) for key, item in value.items()}
        case list() | tuple():
            return [_plain(item) for item in value]
    if not is_dataclass(value):
        return text(value)
    shown = {f.name: _plain(getattr(value, f.name)) for f in fields(value) if f.name not in _FOR_DISPLAY}
    if isinstance(value, results.Value):
        del shown["expression"]
        shown["value"] = shown.pop("content")
    if isinstance(value, results.PointFamily):
        shown["declarations"] = declarations(value)
    return shown


def _dumps(value: Any) -> str:
    """Write JSON in which a number beyond the range of floats keeps its exponent, since JSON has no `Infinity`."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)}: {_dumps(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_dumps, value)) + "]"
    return mpmath.nstr(value, 17) if isinstance(value, mpmath.mpf) else json.dumps(value, allow_nan=False)


def render_json(result: results.Result) -> str:
    return _dumps({"kind": result.kind, **_plain(result)})
