"""What the lines of a model declare. XPPAUT does not tell capitals from small letters, so names are kept in small."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum

from zhdsl.errors import Span, ZhError
from zhdsl.syntax.xppaut.features import ARRAY, NO_PART_OF_THE_FIELD, refusal
from zhdsl.syntax.xppaut.lines import NAME, NUMBER, Line

_SIGNED = rf"[-+]?{NUMBER}"
_ITEM = re.compile(rf"(?P<name>{NAME})(?: *= *(?P<value>[^ ,]*))?[ ,]*")
_RATE = re.compile(rf"(?:(?P<name>{NAME}) *'|d(?P<other>{NAME}) */ *dt) *=", re.IGNORECASE)
_INITIAL = re.compile(rf"(?P<name>{NAME}) *\( *0 *\) *=")
_FUNCTION = re.compile(rf"(?P<name>{NAME}) *\((?P<arguments> *{NAME} *(?:, *{NAME} *)*)\) *=")
_QUANTITY = re.compile(rf"(?P<derived>!)? *(?P<name>{NAME}) *=(?!=)")
_QUANTITIES = re.compile(rf"!? *(?P<name>{NAME})\[[^\]]*\] *=")
_FORMS = "the forms are `x'=FORMULA`, `dx/dt=FORMULA`, `par a=1`, `init x=0`, `f(u)=FORMULA` and `q=FORMULA`"


class Kind(Enum):
    VARIABLE = "a variable"
    PARAMETER = "a parameter"
    NUMBER = "a number"
    DERIVED = "a derived parameter"
    QUANTITY = "a fixed quantity"
    FUNCTION = "a function"


@dataclass(frozen=True)
class Declaration:
    kind: Kind
    name: Line
    body: Line
    """The rate of a variable, the value of a parameter or a number, or the formula of anything else."""
    arguments: tuple[str, ...] = ()


@dataclass
class Declarations:
    by_name: dict[str, Declaration] = field(default_factory=dict)
    initial: dict[str, tuple[Line, Line]] = field(default_factory=dict)
    """For each variable that has an initial value, its name as it stands there, and the value."""
    arrays: dict[str, Span] = field(default_factory=dict)
    """The arrays of fixed quantities. They often serve only an animation, so they are refused only if they are used."""
    has_boundary_conditions: bool = False

    def of_kind(self, kind: Kind) -> dict[str, Declaration]:
        return {name: declaration for name, declaration in self.by_name.items() if declaration.kind is kind}

    def add(self, declaration: Declaration) -> None:
        name = declaration.name
        if name.text.lower() in ("t", "pi"):
            meaning = "the time" if name.text.lower() == "t" else "a constant"
            raise ZhError(
                f"`{name.text}` is {meaning} in XPPAUT, and cannot be declared", "choose another name", name.span
            )
        if earlier := self.by_name.get(name.text.lower()):
            message = f"`{name.text}` is already {earlier.kind.value}, from line {earlier.name.span.line}"
            raise ZhError(message, "rename one of them; XPPAUT does not tell capitals from small letters", name.span)
        self.by_name[name.text.lower()] = declaration


def declarations_in(lines: Iterable[Line]) -> Declarations:
    model = Declarations()
    for line in lines:
        keyword = line.keyword
        if keyword in ("parameter", "number"):
            for name, value in _items(line.after_keyword):
                model.add(Declaration(Kind[keyword.upper()], name, value))
        elif keyword == "init":
            model.initial |= {name.text.lower(): (name, value) for name, value in _items(line.after_keyword)}
        elif keyword in NO_PART_OF_THE_FIELD or line.text[0] == "@":
            model.has_boundary_conditions |= keyword == "boundary"
        else:
            _read_definition(line, model)
    for key, (name, _) in model.initial.items():
        if key not in model.by_name or model.by_name[key].kind is not Kind.VARIABLE:
            hint = f"give it an equation, `{name.text}'=...`, or remove the value"
            raise ZhError(f"`{name.text}` has an initial value, but is not a variable", hint, name.span)
    return model


def _read_definition(line: Line, model: Declarations) -> None:
    if found := _RATE.match(line.text):
        name = line.part(*found.span("name" if found["name"] else "other"))
        model.add(Declaration(Kind.VARIABLE, name, line.part(found.end())))
    elif found := _INITIAL.match(line.text):
        model.initial[found["name"].lower()] = line.part(*found.span("name")), _number(line.part(found.end()))
    elif found := _FUNCTION.match(line.text):
        arguments = tuple(argument.strip().lower() for argument in found["arguments"].split(","))
        if len(set(arguments)) < len(arguments):
            raise ZhError("two arguments have the same name", "rename one", line.place(*found.span("arguments")))
        model.add(Declaration(Kind.FUNCTION, line.part(*found.span("name")), line.part(found.end()), arguments))
    elif found := _QUANTITY.match(line.text):
        kind = Kind.DERIVED if found["derived"] else Kind.QUANTITY
        model.add(Declaration(kind, line.part(*found.span("name")), line.part(found.end())))
    elif found := _QUANTITIES.match(line.text):
        model.arrays[found["name"].lower()] = line.place(0, found.end())
    else:
        raise ZhError("this is not a line of an XPPAUT model", f"{_FORMS}; a comment starts with `#`", line.span)


def _items(line: Line) -> Iterator[tuple[Line, Line]]:
    """Yield each name of a list such as `a=1, b=2 c`, with its value. A name without one has the value 0."""
    at = 0
    while at < len(line.text):
        found = _ITEM.match(line.text, at)
        if found is None:
            place = line.place(at, len(line.text))
            if line.text[at] == "[":
                raise refusal({ARRAY: place})
            raise ZhError("a name is missing here", "write the list as `a=1.5,b=-2`, with decimal points", place)
        name = line.part(*found.span("name"))
        if found["value"] is None:
            yield name, Line(line.source, name.start, "0")
        else:
            yield name, _number(line.part(*found.span("value")))
        at = found.end()


def _number(value: Line) -> Line:
    # XPPAUT would take `1/2` for 1 and `pi` for 0 without a word, which is never what was meant.
    if not re.fullmatch(_SIGNED, value.text):
        hint = "XPPAUT reads no formula here; write a decimal, or for a derived parameter `!name=FORMULA`"
        raise ZhError(f"`{value.text[:40]}` is not a number" if value.text else "a number is missing", hint, value.span)
    return value
