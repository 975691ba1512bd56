"""The parameters of a system that does not list them.

A letter with an index, such as `a`, `mu` or `k_1`, is a parameter. A longer word may be a name or a product, and the
way in which the system is written decides. In LaTeX it is a product. Among `*` signs it is a name, unless it looks
like a product. Where both readings remain, the error asks for a list.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from zhdsl.errors import ZhError
from zhdsl.syntax import ir
from zhdsl.syntax.names.scope import Scope
from zhdsl.syntax.names.splitting import LONGEST_PRODUCT, check_digits
from zhdsl.syntax.vocabulary import ALIASES, ELEMENTARY, FUNCTION_SYNONYMS, GREEK, OTHER_FUNCTIONS, RESERVED_FUNCTIONS

_LETTER = rf"(?:{'|'.join(sorted([*GREEK, *ALIASES], key=len, reverse=True))}|[A-Za-z])"
_SYMBOL = re.compile(rf"{_LETTER}(?:bar|hat|tilde)?\d*(?:_(?:\d+|[A-Za-z][A-Za-z0-9]*))*")
_ATOM = re.compile(rf"{_LETTER}(?:bar|hat|tilde)?(?:_?\d+(?:_\d+)*|_{_LETTER})?'*")
_FUNCTION_INSIDE = re.compile("|".join([*ELEMENTARY, "sgn"]))
_WORDS = ("if", "else", "and", "or", "not", "with", "where", "for", "when", "in", "is", "the")
_FUNCTION_LETTERS = ("f", "g", "h", "F", "G", "H")
_TIME_LETTERS = ("tau", "theta", "s", "x", "T")
"""In a sine or cosine, one of these is as likely to be the time as a constant."""


@dataclass(frozen=True)
class _Use:
    name: ir.Name
    local: frozenset[str] = frozenset()
    """The arguments of the function in whose body it stands."""
    is_in_wave: bool = False
    argument: ir.Expression | None = None
    """What stands in brackets after it."""
    is_raised: bool = False


def is_explicit(system: ir.System) -> bool:
    """Says whether the system is written as a program would have it, so that letters side by side make one name."""
    return re.search(r"(?<!\*)\*(?![*}])|==", system.span.text) is not None and not _is_latex(system)


def _is_latex(system: ir.System) -> bool:
    return re.search(r"\\[A-Za-z]", system.span.text) is not None and "*" not in system.span.text.replace("*}", "")


class ParameterSearch:
    """Finds one system's parameters. `scope` has its variables and definitions, and its sums run over `indices`."""

    def __init__(self, system: ir.System, scope: Scope, indices: Collection[str], is_time_stated: bool) -> None:
        self.system, self.scope, self.indices, self.is_time_stated = system, scope, indices, is_time_stated
        self.found: dict[str, ir.Name] = {}
        self._entered: set[str] = set()
        self._exponentials: list[_Use] = []
        """Each e that has been taken for Euler's number."""
        self._is_latex, self._is_explicit = _is_latex(system), is_explicit(system)

    def parameters(self, nodes: Sequence[ir.Node], body_of: Callable[[ir.Define], ir.Node]) -> tuple[ir.Name, ...]:
        """Returns the parameters of `nodes` and of the definitions that they use, in the order of their first use."""
        self._body_of = body_of
        uses = [use for node in nodes for use in self._uses(node, _Use(ir.Name(node.span, "")))]
        self._is_forced = any(use.name.name == self.scope.time for use in uses)
        uses = [use for use in uses if not self._is_known(use.name.name, use)]
        for use in sorted(uses, key=lambda use: len(_ATOM.findall(use.name.name))):
            for name in self._new_in(use):
                self._check(name, use)
                if name not in self.found or use.name.span.start < self.found[name].span.start:
                    self.found[name] = ir.Name(use.name.span, name)
        for use in uses:
            self._check_not_a_call(use)
        self._check_no_fallen_exponent()
        for use in self._exponentials:
            if use.name.name in self.found:
                raise self._needs_list(f"`{use.name.name}` is a parameter, and here it may be Euler's number", use)
        return tuple(sorted(self.found.values(), key=lambda name: name.span.start))

    def _is_known(self, name: str, use: _Use) -> bool:
        built_in = name in ("eps", "pi", "Pi", "_", "t", self.scope.time)
        return built_in or name in use.local or self.scope.is_defined(name) or name.rstrip("'") in self.scope.functions

    def _uses(self, node: ir.Node, around: _Use) -> Iterator[_Use]:
        call = ir.as_call(node)
        if isinstance(node, ir.Name):
            yield from self._named(replace(around, name=node))
        elif call and call.function.name in ("perturbation", "root", "series"):
            return
        elif call:
            head, is_single = call.function.name, len(call.arguments) == 1
            if is_single or head in self.scope.functions:
                yield from self._named(
                    replace(around, name=call.function, argument=call.arguments[0] if is_single else None)
                )
            inside = replace(around, is_in_wave=around.is_in_wave or _is_wave(head), is_raised=False)
            for argument in call.arguments:
                yield from self._uses(argument, inside)
        elif isinstance(node, ir.Power):
            is_euler = isinstance(node.base, ir.Name) and node.base.name in ("e", "E")
            if not is_euler or isinstance(getattr(node.exponent, "operand", node.exponent), ir.Number):
                yield from self._uses(node.base, replace(around, is_raised=True))
            elif isinstance(node.base, ir.Name) and node.base.name not in around.local:
                self._exponentials.append(replace(around, name=node.base))
            if not (
                isinstance(getattr(node.base, "operand", None), ir.Items)
                and node.exponent.span.text.strip("^{}\\") in ("T", "top")
            ):
                yield from self._uses(node.exponent, replace(around, is_raised=False))
        elif isinstance(node, ir.Product):
            self._check_no_matrix(node)
            yield from _powers_with_brackets(node, around)
            inside = replace(around, is_raised=False)
            for operator, factor in zip(("*", *node.operators), node.operands, strict=True):
                inside = inside if operator == " " else replace(around, is_raised=False)
                yield from self._uses(factor, inside)
                if any(_is_wave(name.name) for name in [getattr(factor, "base", factor)] if isinstance(name, ir.Name)):
                    inside = replace(inside, is_in_wave=True)
        elif not isinstance(node, ir.Number):
            for child in ir.children(node):
                yield from self._uses(child, replace(around, is_raised=False))

    def _named(self, use: _Use) -> Iterator[_Use]:
        """Yields the use, and those in every definition or bound value that its name may bring in."""
        yield use
        whole = use.name.name.rstrip("'")
        parts = [whole] if self.scope.is_defined(whole) else _ATOM.findall(whole)
        for name in (name for name in parts if name not in self._entered and name not in use.local):
            if definition := self.scope.functions.get(name):
                self._entered.add(name)
                local = frozenset(argument.name for argument in definition.arguments)
                yield from self._uses(self._body_of(definition), _Use(use.name, local, use.is_in_wave))
            elif name in self.scope.bindings and name in self.scope.values:
                self._entered.add(name)
                for inner in sorted(self.scope.values[name].names):
                    if inner[-1] != "'" and not self._is_known(inner, use):
                        self.found.setdefault(inner, ir.Name(use.name.span, inner))

    def _new_in(self, use: _Use) -> list[str]:
        """Returns the new parameters in one word. A word that is left alone is reported later, as unknown."""
        word = use.name.name
        if word in _WORDS or (word in ("O", "o") and use.argument is not None):
            return []
        if use.argument is not None:
            functions = sorted((*ELEMENTARY, *self.scope.functions), key=len, reverse=True)
            word = next((word.removesuffix(f) for f in functions if word.endswith(f)), word)
        if not word or word in self.found or _is_function(use.name.name) or re.fullmatch(rf"d{self.scope.time}", word):
            return []

        def is_old(name: str) -> bool:
            is_letter = name in (*self.scope.variables, *self.found, *use.local, "eps", "pi")
            return is_letter or self.scope.is_defined(name) or (use.is_in_wave and name == self.scope.time)

        if self._is_set_as_one(use):
            return [word]
        if not self._is_explicit and (
            inner := _FUNCTION_INSIDE.search(word.split("_")[0] if "_{" in use.name.span.text else word)
        ):
            hint = f"set `{inner[0]}` apart by blanks; or, if the word is one name, list the parameters"
            raise ZhError(f"`{use.name.span.text.strip()[:40]}` has `{inner[0]}` inside it", hint, use.name.span)
        atoms = self._atoms(word, is_old, use)
        new = [atom for atom in atoms if not is_old(atom)]
        self._check_atoms(word, atoms, new, use)
        # Digits that are left over, as in x2, and new derivatives are reported when the word is read.
        if any(atom[-1] == "'" or not atom[0].isalpha() for atom in new):
            return []
        if len(atoms) == 1 or self._is_latex or not use.name.span.text.isascii():
            return new
        moving = [atom for atom in atoms if is_old(atom) and atom not in self.found]
        is_plain_product = len(new) <= 1 and bool(moving or not new)
        if len(moving) == len(atoms) or (is_plain_product and not self._is_explicit):
            return new
        if is_plain_product or (len(new) < len(atoms) and not self._is_explicit):
            raise self._needs_list(f"`{word}` has two readings: one name, and `{'*'.join(atoms)}`", use)
        return [] if use.argument is not None else [word]

    def _is_set_as_one(self, use: _Use) -> bool:
        r"""Says whether LaTeX marks the word as one name, as `\mathit{Re}` does."""
        span = use.name.span
        before = span.source.text[max(span.start - 16, 0) : span.start]
        is_in_font = re.search(r"\\(?:math(?:rm|it|sf)|text(?:rm|it)?|operatorname)\{\Z", before) is not None
        return is_in_font and span.source.text.startswith("}", span.start + len(use.name.name.split("_")[0]))

    def _atoms(self, word: str, is_old: Callable[[str], bool], use: _Use) -> list[str]:
        """Cuts a word into known names where it can, and otherwise into letters with their indices."""
        if is_old(word) or len(word) > LONGEST_PRODUCT:
            return [word]
        # An index of several letters is one index if it is in braces, or if the text is a program's.
        if "_" in word and ("_{" in use.name.span.text or self._is_explicit):
            if _SYMBOL.fullmatch(word) or self._is_explicit:
                return [word]
            stem, _, index = word.rpartition("_")
            *others, last = self._atoms(stem, is_old, use) or [""]
            return [*others, f"{last}_{index}"]
        atoms, start = [], 0
        while start < len(word):
            letter = _ATOM.match(word, start)
            ends = [end for end in range(start + 1, len(word) + 1) if is_old(word[start:end])]
            end = max([letter.end() if letter else start + 1, *ends])
            atoms.append(ALIASES.get(word[start:end], word[start:end]))
            start = end
        return atoms

    def _check_atoms(self, word: str, atoms: list[str], new: list[str], use: _Use) -> None:
        """Refuses a new letter that may hide a variable."""
        variables, span = self.scope.variables, use.name.span
        for atom in new:
            stem = atom.rstrip("0123456789")
            if stem in variables and atom[len(stem) :] not in ("0", "1"):
                # Text that is copied from a PDF loses the height of its exponents.
                check_digits(ir.Name(span, word), lambda part: part in variables or (part in atoms and part != atom))  # noqa: B023
            is_spelled_out = (
                atom in span.text and f"\\{atom}" not in span.source.text[max(span.start - 1, 0) : span.end]
            )
            if atom in GREEK and atom[-1] in variables and is_spelled_out and self._is_latex:
                raise self._needs_list(f"`{atom}` has two readings: a Greek letter, and `{'*'.join(atom)}`", use)
        if atoms[0] == "Delta" and len(atoms) > 1:
            raise self._needs_list(f"`{span.text}` has two readings: one name, and `{'*'.join(atoms)}`", use)

    def _check(self, name: str, use: _Use) -> None:
        stem, _, index = name.partition("_")
        if name in self.indices or index in self.indices:
            hint = "put all of the sum's terms in parentheses, and a blank or `*` after its index"
            raise ZhError(f"`{name}` has the index of a sum, and is not within its term", hint, use.name.span)
        if name == "i":
            raise self._needs_list("`i` may be a parameter, or the imaginary unit, which is not read", use)
        if stem in self.scope.variables and index and not index.isdigit() and index in ("t", "tt", "tau", "d"):
            raise self._needs_list(f"`{name}` may be a parameter, or a derivative or a delay of {stem}", use)
        if stem in self.scope.functions and index in self.scope.variables:
            raise self._needs_list(f"`{name}` may be a parameter, or a partial derivative, which is not read", use)
        if use.is_in_wave and name in _TIME_LETTERS and not (self.is_time_stated or self._is_forced):
            hint = f"if it is the time, take the derivatives by it, as in `d{self.scope.variables[0]}/d{name}`; "
            raise ZhError(f"`{name}` may be the time or a parameter", hint + self._listing(name), use.name.span)

    def _check_not_a_call(self, use: _Use) -> None:
        """With no list, nothing says that the g of `g(x)` is a number."""
        argument, name = use.argument, (_ATOM.findall(use.name.name) or [""])[-1]
        if argument is None or name not in self.found or _is_function(use.name.name):
            return
        moving = {*self.scope.variables, *use.local}
        has_variable = any(inner.name in moving for inner in ir.names_in(argument))
        # A product needs its parentheses only around a sum or a sign, or under a power, as in a(x')^2.
        needs_parentheses = isinstance(argument, ir.Sum | ir.Negative) or (
            use.is_raised and not (isinstance(argument, ir.Name) and argument.name[-1] != "'")
        )
        # With a word as its index, g is a conductance, as in g_L(V - V_L).
        is_function_letter = name.partition("_")[0] in _FUNCTION_LETTERS and not re.match("g_[A-Za-z]", name)
        terms = argument.operands if isinstance(argument, ir.Sum) and not use.is_in_wave else ()
        is_of_time = any(isinstance(term, ir.Name) and term.name == self.scope.time for term in terms)
        is_of_constant = isinstance(argument, ir.Name) and argument.name in (*self.found, "eps") and not use.is_raised
        if is_of_time or is_of_constant or (has_variable and (not needs_parentheses or is_function_letter)):
            inside = argument.name if isinstance(argument, ir.Name) else argument.span.text[:40]
            hint = f"define it, as in `{name}(u) = u^2 - 1`; or for a product, write `{name}*({inside})`"
            raise ZhError(f"`{name}` is used as a function, and is not defined", hint, use.name.span)

    def _check_no_matrix(self, product: ir.Product) -> None:
        """A capital letter before a column is more often a matrix than a number."""
        for left, right in pairwise(product.operands):
            name = left.operand if isinstance(left, ir.Negative) else left
            is_column = re.match(r"\s*(?:\\left.\s*)?\\begin\{(?:[pb]?matrix|array)", right.span.text) is not None
            if not (is_column and isinstance(name, ir.Name)):
                continue
            if re.fullmatch(r"[A-Z](_?\d)?", name.name) and not self._is_known(name.name, use := _Use(name)):
                raise self._needs_list(f"`{name.name}` may be a parameter, or a matrix that is not given", use)

    def _check_no_fallen_exponent(self) -> None:
        """In text from a PDF, which shows no exponent anywhere, the ω2 beside an ω may be its square."""
        if self._is_explicit or re.search(r"[\^²³₀-₉]", self.system.span.text) or self.system.span.text.isascii():
            return
        for name, node in self.found.items():
            stem = name[:-1]
            if name[-1] in "23" and stem in self.found and f"{stem}1" not in self.found:
                check_digits(node, lambda part: part == stem)  # noqa: B023

    def _listing(self, name: str) -> str:
        return f"if it is a parameter, list them all, as in `system {self.system.name}({name}, ...)`"

    def _needs_list(self, message: str, use: _Use) -> ZhError:
        return ZhError(message, f"list the parameters, as in `system {self.system.name}(a, b, ...)`", use.name.span)


def _powers_with_brackets(product: ir.Product, around: _Use) -> Iterator[_Use]:
    """Yields the f of `f^2(x)` with its brackets, since it may be a function as much as that of `f(x)`."""
    for operator, (left, right) in zip(product.operators, pairwise(product.operands), strict=True):
        match operator, left.operand if isinstance(left, ir.Negative) else left, right:
            case " ", ir.Power(base=ir.Name() as name), ir.Group(operand=ir.Name() as inside, is_visible=True):
                if _SYMBOL.fullmatch(name.name) and name.name not in ("e", "E"):
                    yield replace(around, name=name, argument=inside, is_raised=False)


def _is_wave(name: str) -> bool:
    return name.lower().endswith(("sin", "cos"))


def _is_function(word: str) -> bool:
    """Says whether the word is a function's name, or starts as `sinx` and `log_2` do."""
    is_named = word in RESERVED_FUNCTIONS or word in FUNCTION_SYNONYMS or word.lower() in OTHER_FUNCTIONS
    return is_named or word.startswith((*ELEMENTARY, "ln_", "sgn"))
