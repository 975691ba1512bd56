"""The names that a script has declared so far, and what to say of one that it has not."""

from __future__ import annotations

import re
from collections.abc import Container
from dataclasses import dataclass
from difflib import get_close_matches

from zhdsl.errors import ZhError
from zhdsl.family import Family
from zhdsl.syntax import ir
from zhdsl.syntax.vocabulary import FUNCTIONS, GREEK, METHOD_NAMES, SEQUENCES, STATEMENTS


def is_slow_coordinate(name: str) -> bool:
    return re.fullmatch(r"X([3-9]|[1-9]\d+)", name) is not None


@dataclass(frozen=True)
class Scope:
    has_system: bool = False
    variables: tuple[str, ...] = ()
    parameters: tuple[str, ...] = ()
    family: Container[str] = ()
    """The coefficients of a generic family, which are too many to list."""
    coordinates: tuple[str, ...] = ()
    bindings: frozenset[str] = frozenset()

    def is_parameter(self, name: str) -> bool:
        return name in self.parameters or name in self.family

    def is_declared(self, name: str) -> bool:
        return name in self.bindings or name in self.variables or name in self.coordinates or self.is_parameter(name)

    @property
    def unknowns(self) -> tuple[str, ...]:
        return ("R", *(f"X{i}" for i in range(3, len(self.variables) + 1)))

    def is_free_symbol(self, name: str) -> bool:
        """Before any system, a letter stands for itself, as on paper."""
        match = re.fullmatch(r"([A-Za-z]+)_?\d*", name)
        return not self.has_system and match is not None and (len(match[1]) == 1 or match[1] in GREEK)

    @property
    def names(self) -> list[str]:
        return [*self.variables, *self.parameters, *self.coordinates, *sorted(self.bindings)]

    def unknown(self, node: ir.Name, advice: str) -> ZhError:
        """The error for a name that means nothing. `advice` is the hint of last resort, and may hold {name}."""
        advice = advice.format(name=node.name)
        name = node.name
        known = [*self.names, "eps", "pi", *self.unknowns]
        if name in FUNCTIONS or name in SEQUENCES or name in STATEMENTS:
            entry = STATEMENTS.get(name) or FUNCTIONS.get(name) or SEQUENCES[name]
            hint = (
                f"the form is `{entry.usage}`"
                if len(name) > 1
                else f"{advice}; for the built-in, write `{entry.usage}`"
            )
        elif factors := _as_product(name, known if self.has_system else [*known, *"xyzuvw"]):
            hint = f"a product needs `*`: write `{'*'.join(factors)}`"
        elif isinstance(self.family, Family) and re.match(r"c\d+_", name):
            hint = "coefficients are c<equation>_<power of eps>_<each variable's exponent>, within the family's sizes"
        elif name == "t" and self.has_system:
            hint = f"the system must not depend on time; if t is a parameter, {advice}"
        elif near := nearest(name, [*known, *FUNCTIONS, *STATEMENTS]):
            hint = f"did you mean `{near}`?"
        else:
            hint = advice
        return ZhError(f"unknown name `{name}`", hint, node.span)


def nearest(name: str, options: list[str]) -> str | None:
    folded = {option.lower(): option for option in reversed(options)}
    synonyms = {
        "ln": "log",
        "evalf": "numeric",
        "n": "numeric",
        "sgn": "sign",
        "numer": "numerator",
        "denom": "denominator",
    }
    if len(name) > 1 and synonyms.get(name.lower()) in options:
        return synonyms[name.lower()]
    return next((folded[match] for match in get_close_matches(name[:40].lower(), folded, 1, 0.6)), None)


def _as_product(name: str, known: list[str]) -> list[str] | None:
    """The fewest known names that spell `name`."""
    best: dict[int, list[str]] = {0: []}
    for end in range(1, min(len(name), 40) + 1):
        options = [[*best[start], name[start:end]] for start in best if name[start:end] in known]
        if options:
            best[end] = min(options, key=len)
    return best.get(len(name))


def check_declarable(node: ir.Name) -> None:
    if node.name in METHOD_NAMES or is_slow_coordinate(node.name) or node.name == "_":
        hint = "it needs no declaration; use it as it is" if node.name == "eps" else "choose another name"
        raise ZhError(f"`{node.name}` belongs to the method, and cannot be declared", hint, node.span)
