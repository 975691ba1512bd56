"""The names that a script has declared so far, and what to say of one that it has not."""

from __future__ import annotations

import re
from collections.abc import Container
from dataclasses import dataclass
from difflib import get_close_matches

from zhdsl.errors import ZhError
from zhdsl.syntax import ir
from zhdsl.syntax.names.splitting import splits
from zhdsl.syntax.vocabulary import FUNCTIONS, GREEK, METHOD_NAMES, SEQUENCES, SESSION_WORDS, STATEMENTS
from zhdsl.words.family import Family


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
    is_forced: bool = False
    """Whether t is time."""

    def is_parameter(self, name: str) -> bool:
        return name in self.parameters or name in self.family

    def is_declared(self, name: str) -> bool:
        return name in self.bindings or name in self.variables or name in self.coordinates or self.is_parameter(name)

    @property
    def unknowns(self) -> tuple[str, ...]:
        if self.is_forced:
            return (*self.variables, *(f"X{i}" for i in range(1, len(self.variables) + 1)))
        return ("R", *(f"X{i}" for i in range(3, len(self.variables) + 1)))

    def is_free_symbol(self, name: str) -> bool:
        """Before any system, a letter stands for itself, as on paper."""
        match = re.fullmatch(r"([A-Za-z]+)_?\d*", name)
        return not self.has_system and match is not None and (len(match[1]) == 1 or match[1] in GREEK)

    @property
    def names(self) -> list[str]:
        return [*self.variables, *self.parameters, *self.coordinates, *sorted(self.bindings)]

    def unknown(self, node: ir.Name, advice: str) -> ZhError:
        """The error for a name that means nothing. `advice` is the hint of last resort."""
        name = node.name
        known = [*self.names, "eps", "pi", *self.unknowns]
        if name in FUNCTIONS or name in SEQUENCES or name in STATEMENTS:
            entry = STATEMENTS.get(name) or FUNCTIONS.get(name) or SEQUENCES[name]
            hint = (
                f"the form is `{entry.usage}`"
                if len(name) > 1
                else f"{advice}; for the built-in, write `{entry.usage}`"
            )
        elif name[-1] == "'":
            hint = "equations belong inside `system NAME { ... }`; outside it, only the variables have a meaning"
        elif not self.has_system and (ways := splits(name, lambda part: part in known or part in list("xyzuvw"))):
            hint = f"for a product, write `{'*'.join(ways[0])}`"
        elif isinstance(self.family, Family) and re.match(r"c\d+_", name):
            hint = "coefficients are c<equation>_<power of eps>_<each variable's exponent>, within the family's sizes"
        elif name == "t" and self.has_system:
            hint = f"time belongs in a system's equations; if t is a parameter, {advice}"
        elif near := nearest(name, [*known, *FUNCTIONS, *STATEMENTS, *SESSION_WORDS]):
            hint = f"did you mean `{near}`?"
        else:
            hint = advice
        return ZhError(f"unknown name `{name}`", hint, node.span)


def nearest(name: str, options: list[str]) -> str | None:
    folded = {option.lower(): option for option in reversed(options)}
    synonyms = {
        "evalf": "numeric",
        "n": "numeric",
        "numer": "numerator",
        "denom": "denominator",
    }
    if len(name) > 1 and synonyms.get(name.lower()) in options:
        return synonyms[name.lower()]
    return next((folded[match] for match in get_close_matches(name[:40].lower(), folded, 1, 0.7)), None)


def check_declarable(node: ir.Name) -> None:
    if node.name[-1] == "'":
        hint = "equations belong inside `system NAME { ... }`; the name of a parameter has no prime"
        raise ZhError(f"`{node.name}` is a derivative, and cannot be declared", hint, node.span)
    if node.name == "eps":
        typed = node.span.text.strip()
        hint = f"if `{typed}` is the small parameter, just use it; if it is another, give it another name, such as `e0`"
        raise ZhError(f"`{typed}` is the small parameter of the method, and cannot be declared", hint, node.span)
    if node.name in METHOD_NAMES or is_slow_coordinate(node.name) or node.name == "_":
        raise ZhError(f"`{node.name}` belongs to the method, and cannot be declared", "choose another name", node.span)
