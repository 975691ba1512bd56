"""Python's numbers and SymPy's expressions as values of the language. They are walked, and never read as text."""

import numbers
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from zhdsl.algebra.arithmetic.conversion import ROOT_VARIABLE
from zhdsl.algebra.notation import indicator
from zhdsl.averaging.switching import Cases
from zhdsl.errors import ZhError
from zhdsl.interpreter.functions import FUNCTIONS
from zhdsl.interpreter.sizes import check_power
from zhdsl.interpreter.values import Vector
from zhdsl.results import Value
from zhdsl.runtime import limits
from zhdsl.syntax.pasted.characters import ascii_form
from zhdsl.syntax.pasted.latex_source import name_of
from zhdsl.syntax.vocabulary import ALIASES

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*'*")
_FUNCTIONS = {
    **{f: f.__name__ for f in (sp.sin, sp.cos, sp.tan, sp.atan, sp.exp, sp.log, sp.sinh, sp.cosh, sp.tanh, sp.sign)},
    **{sp.floor: "floor", sp.Abs: "abs", sp.Max: "max", sp.Min: "min"},
}
_OPERATIONS = (sp.Add, sp.Mul, sp.And, sp.Or, sp.Not, sp.cot)


class Inputs:
    def __init__(self, given: Mapping[str, Any]) -> None:
        self.symbols: dict[sp.Symbol, sp.Symbol] = {}
        """The caller's symbols, by the plain ones that stand for them."""
        self.values: dict[str, Any] = {}
        for name, value in given.items():
            try:
                self.values[_plain_name(name)] = self._convert(value)
            except ZhError as error:
                raise ZhError(f"the value of `{name}` cannot be used: {error.message}", error.hint) from None
            except RecursionError:
                raise ZhError(f"the value of `{name}` is too deeply nested", "simplify it first") from None

    def _convert(self, value: Any) -> Any:
        if isinstance(value, Value):
            return self._convert(value.value)
        if isinstance(value, sp.MatrixBase):
            return self._convert(list(value) if 1 in value.shape else value.tolist())
        if isinstance(value, list | tuple | sp.Tuple):
            return Vector(map(self._convert, value))
        if isinstance(value, sp.Poly):
            return self._walk(value.as_expr())
        if isinstance(value, sp.Basic):
            return self._walk(value)
        if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
            hint = "give a real number, a SymPy expression, or a list of them; text belongs in the script"
            raise ZhError(f"it is a {type(value).__name__}", hint)
        if isinstance(value, numbers.Rational):
            return sp.Rational(int(value.numerator), int(value.denominator))
        return _decimal(Decimal(str(value)))

    def _walk(self, node: sp.Basic) -> sp.Basic:
        if node.is_Rational or node in (sp.pi, sp.E, sp.true, sp.false):
            return node
        if node.is_Float:
            return _decimal(Decimal(str(node)))
        if isinstance(node, sp.Symbol):
            return self._symbol(node)
        if isinstance(node, sp.CRootOf) and node.is_real:
            return sp.CRootOf._new(sp.PurePoly(node.poly.all_coeffs(), ROOT_VARIABLE), node.index)
        if _is_function_of_time(node):
            return sp.Symbol(_plain_name(node.name))
        if isinstance(node, sp.Derivative) and _is_function_of_time(node.expr):
            return sp.Symbol(_plain_name(node.expr.name) + "'" * min(node.derivative_count, limits.DIMENSION + 1))
        if isinstance(node, sp.Heaviside):
            return sp.Heaviside(self._walk(node.args[0]))
        if isinstance(node, Cases):
            return sp.Add(*(indicator(self._walk(condition)) * self._walk(piece) for piece, condition in node.args))
        if isinstance(node, sp.Piecewise):
            return self._by_steps(node)
        if not (isinstance(node, (*_OPERATIONS, sp.Pow, sp.Rel)) or node.func in _FUNCTIONS):
            what = node.func.__name__ if node.args else str(node)
            raise ZhError(
                f"it holds {what}, which the language does not have",
                "write it through the functions that `help` lists, such as exp and atan",
            )
        arguments = [self._walk(argument) for argument in node.args]
        if node.is_Pow:
            check_power(*arguments)
        if node.func in _FUNCTIONS:
            return FUNCTIONS[_FUNCTIONS[node.func]](*arguments)
        return node.func(*arguments, evaluate=False) if isinstance(node, sp.Rel) else node.func(*arguments)

    def _by_steps(self, cases: sp.Piecewise) -> sp.Expr:
        *first, (total, last) = ((self._walk(piece), self._walk(condition)) for piece, condition in cases.args)
        if last is not sp.true or any(condition.has(sp.Eq, sp.Ne) for _, condition in first):
            raise ZhError(
                "its Piecewise has an equation or a gap", "use inequalities, and end it with the condition True"
            )
        for piece, condition in reversed(first):
            total = indicator(condition) * piece + (1 - indicator(condition)) * total
        return total

    def _symbol(self, symbol: sp.Symbol) -> sp.Symbol:
        plain = sp.Symbol(_plain_name(symbol.name))
        if self.symbols.setdefault(plain, symbol) != symbol:
            raise ZhError(
                f"two different symbols are both called {plain}", "give them the same assumptions, or rename one"
            )
        return plain


def _is_function_of_time(node: sp.Basic) -> bool:
    return isinstance(node, AppliedUndef) and len(node.args) == 1 and node.args[0].is_Symbol


def _decimal(number: Decimal) -> sp.Rational:
    """Returns the exact value of a decimal. As in a script, 0.1 is 1/10."""
    if not number.is_finite() or abs(number.adjusted()) > limits.NUMBER_DIGITS:
        raise ZhError(f"{number} is not a number that can be used", "give a finite one, of at most 100,000 digits")
    return sp.Rational(*number.as_integer_ratio())


def _plain_name(name: str) -> str:
    """Returns the name as it would be read in a script."""
    plain = name_of("".join(ascii_form(character) or "?" for character in re.sub(r"[{}]", "", name)))
    if not _NAME.fullmatch(plain):
        raise ZhError(f"`{name[:40]}` is not a name of the language", "use Latin or Greek letters, digits and `_`")
    return ALIASES.get(plain, plain)
