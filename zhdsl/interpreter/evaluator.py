"""Evaluates the expressions of the IR."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import pairwise
from operator import mul
from typing import Any

import sympy as sp
from flint import fmpz

from zhdsl.algebra.arithmetic.auxiliary import Auxiliary, symbols_inside
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.classification.domain import EVERYTHING, Domain
from zhdsl.errors import ZhError
from zhdsl.interpreter.functions import FUNCTIONS
from zhdsl.interpreter.method import METHOD_FUNCTIONS, sequence
from zhdsl.interpreter.relations import compare, relation
from zhdsl.interpreter.sizes import check_coefficient, check_power
from zhdsl.interpreter.state import Context
from zhdsl.interpreter.values import Vector, each, exact, scalar, value_of, whole
from zhdsl.problem.problem import frozen
from zhdsl.results import Value
from zhdsl.runtime import limits
from zhdsl.syntax import ir
from zhdsl.syntax.names.perturbations import perturbation_of
from zhdsl.syntax.vocabulary import SEQUENCES
from zhdsl.words.family import perturbation_terms


def division_by_zero() -> ZhError:
    return ZhError("division by zero", "check the denominator and the values put into it")


class Evaluator:
    def __init__(self, context: Context) -> None:
        self.context = context

    def __call__(self, node: ir.Expression) -> Any:
        try:
            return _RULES[type(node)](self, node)
        except ZeroDivisionError:
            raise division_by_zero().at(node.span) from None
        except ZhError as error:
            raise error.at(node.span) from None

    def checked(self, node: ir.Expression, convert: Callable[..., Any], *arguments: Any) -> Any:
        """Returns the value of `node` after `convert`. A fault in the conversion is placed at `node`."""
        try:
            return convert(self(node), *arguments)
        except ZhError as error:
            raise error.at(node.span) from None

    @property
    def domain(self) -> Domain:
        problem = self.context.state.problem
        return self.context.workspace.domains(problem)[0] if problem else EVERYTHING

    def _number(self, node: ir.Number) -> Any:
        digits = int(fmpz(node.digits))
        return sp.Integer(digits * 10**node.exponent) if node.exponent >= 0 else sp.Rational(digits, 10**-node.exponent)

    def _name(self, node: ir.Name) -> Any:
        state = self.context.state
        if node.name in state.scope.bindings and node.name in state.bindings:
            return state.bindings[node.name]
        if node.name == "_":
            if state.last is None:
                raise ZhError("there is no last result yet", "`_` is the result of the latest query or expression")
            return value_of(state.last)
        return sp.pi if node.name == "pi" and not state.scope.is_declared("pi") else sp.Symbol(node.name)

    def _sum(self, node: ir.Sum) -> Any:
        terms = [self(operand) for operand in node.operands]
        return _add([_negative(t) if sign == "-" else t for sign, t in zip(("+", *node.operators), terms, strict=True)])

    def _product(self, node: ir.Product) -> Any:
        pairs = zip(("*", *node.operators), node.operands, strict=True)
        return _multiply(
            [self._reciprocal(operand) if operator == "/" else self(operand) for operator, operand in pairs]
        )

    def _reciprocal(self, node: ir.Expression) -> Any:
        value = self(node)
        if not isinstance(value, Frac):
            value = scalar(value)
        if not value or (isinstance(value, sp.Add) and len(value.args) < 50 and _cancels(value)):
            raise division_by_zero().at(node.span)
        return value**-1

    def _power(self, node: ir.Power) -> Any:
        base = scalar(self(node.base))
        exponent = scalar(self(node.exponent))
        check_power(base, exponent)
        if base is sp.S.Zero and exponent.is_negative:
            raise ZeroDivisionError
        return base**exponent

    def _comparison(self, node: ir.Comparison) -> Any:
        pairs = pairwise(map(self, node.operands))
        relations = [compare(a, operator, b) for (a, b), operator in zip(pairs, node.operators, strict=True)]
        return relations[0] if len(relations) == 1 else sp.And(*relations)

    def _logic(self, node: ir.Logic) -> Any:
        return (sp.And if node.operators[0] == "and" else sp.Or)(
            *(self.checked(part, relation) for part in node.operands)
        )

    def _call(self, node: ir.Call) -> Any:
        name, state = node.function.name, self.context.state
        match name, node.arguments:
            case "series", (ir.Name(name=stem), length):
                orders = range(1, self.checked(length, whole, "the order", 0, limits.ORDER) + 1)
                return sp.Add(*(sp.Symbol("eps") ** i * sp.Symbol(f"{stem}{i}") for i in orders))
            case "perturbation", _:
                symbols = [sp.Symbol(name) for name in ("eps", *state.scope.variables)]
                terms = self.perturbation(node)
                return sp.Add(*(sp.Mul(sp.Symbol(c), *map(sp.Pow, symbols, powers)) for c, powers in terms))
            case "latex", (ir.Name(name="_"),) if state.last:
                return self.context.output.latex(state.last)
            case "latex", (argument,):
                return self.context.output.latex(Value(content=self(argument)))
        arguments = [self(argument) for argument in node.arguments]
        if name in METHOD_FUNCTIONS:
            return METHOD_FUNCTIONS[name](self.context, *arguments)
        return each(_finite, FUNCTIONS[name](*arguments))

    def perturbation(self, node: ir.Call) -> list[tuple[str, tuple[int, ...]]]:
        sizes = perturbation_of(node)
        degree = self.checked(sizes.degree, whole, "the degree", 0, limits.DEGREE)
        order = self.checked(sizes.order, whole, "the order", 1, limits.ORDER)
        return list(perturbation_terms(sizes.stem, len(self.context.state.scope.variables), degree, order))

    def _index(self, node: ir.Index) -> Any:
        match node.target:
            case ir.Name(name=name) if name in SEQUENCES and name not in self.context.state.scope.bindings:
                return sequence(self.context, name, self(node.index))
        items = self(node.target)
        if not isinstance(items, Vector):
            raise ZhError("only a list has entries", "for a product with a bound name, write `*`")
        return items[self.checked(node.index, whole, "the index", 1, len(items)) - 1]

    def _component(self, node: ir.Component) -> Any:
        items = self(node.target)
        labels = items.labels if isinstance(items, Vector) else ()
        if node.label not in labels:
            hint = (
                f"its components are {', '.join(labels)}"
                if labels
                else "a product needs `*`; components are for f[k] and its kin"
            )
            raise ZhError(f"this has no component `{node.label}`", hint)
        return items[labels.index(node.label)]

    def _substitution(self, node: ir.Substitution) -> Any:
        values = {value.target.name: self.checked(value.value, scalar) for value in node.values}
        substitution = _Substitution(self._settled(values) | values)
        return each(substitution, self(node.target))

    def _settled(self, values: dict[str, sp.Expr]) -> dict[str, sp.Expr]:
        """Returns the parameters that the assumptions determine once these values are given."""
        problem = self.context.state.problem
        workspace = self.context.workspace
        tied = variables_of(r for a in problem.assumptions for r in a.relations if r.operator == "=") if problem else ()
        given = frozen({name: value for name, value in values.items() if name in tied and value.is_number})
        if not problem or not given:
            return {}
        if not (domains := workspace.domains(problem, given)):
            raise workspace.conflict(problem, given)
        solved = domains[0].branch.solved if len(domains) == 1 else {}
        return {name: to_sympy(value) for name, value in solved.items() if not isinstance(name, Auxiliary)}


_RULES: dict[type, Callable[[Evaluator, Any], Any]] = {
    ir.Number: Evaluator._number,
    ir.Name: Evaluator._name,
    ir.Sum: Evaluator._sum,
    ir.Product: Evaluator._product,
    ir.Negative: lambda evaluate, node: _negative(evaluate(node.operand)),
    ir.Power: Evaluator._power,
    ir.Comparison: Evaluator._comparison,
    ir.Logic: Evaluator._logic,
    ir.Not: lambda evaluate, node: sp.Not(evaluate.checked(node.operand, relation)),
    ir.Call: Evaluator._call,
    ir.Index: Evaluator._index,
    ir.Component: Evaluator._component,
    ir.Items: lambda evaluate, node: Vector(map(evaluate, node.items)),
    ir.Substitution: Evaluator._substitution,
}


def _cancels(value: sp.Expr) -> bool:
    return not value.has(sp.Float, sp.I) and not exact(value)


def _finite(value: Any) -> Any:
    if isinstance(value, sp.Basic) and value.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
        raise ZeroDivisionError
    return value


def _negative(value: Any) -> Any:
    return each(lambda item: -(item if isinstance(item, Frac) else scalar(item)), value)


def _stay_exact(values: Sequence[Any]) -> bool:
    """Arithmetic with an averaged function stays on FLINT, and so in lowest terms."""
    return any(isinstance(v, Frac) for v in values) and not any(
        isinstance(v, sp.Basic) and v.has(sp.Float, sp.I) for v in values
    )


def _add(terms: Sequence[Any]) -> Any:
    if lists := [term for term in terms if isinstance(term, Vector)]:
        if len(lists) < len(terms) or len(set(map(len, lists))) > 1:
            raise ZhError("a list can be added only to a list of the same length", "pick one entry, as in `f[1].R`")
        return Vector(map(_add, zip(*lists, strict=True)), lists[0].labels)
    return Frac.sum(map(exact, terms)) if _stay_exact(terms) else sp.Add(*map(scalar, terms))


def _multiply(factors: Sequence[Any]) -> Any:
    if lists := [factor for factor in factors if isinstance(factor, Vector)]:
        if len(lists) > 1:
            raise ZhError("a list can be multiplied only by a single expression", "pick one entry, as in `f[1].R`")
        return each(lambda item: _multiply([item, *(f for f in factors if f is not lists[0])]), lists[0])
    if _stay_exact(factors):
        return reduce(mul, map(exact, factors))
    scalars = [scalar(factor) for factor in factors]
    number = sp.S.One
    for factor in scalars:
        if factor.is_Rational:
            number = check_coefficient(number * factor)
    rest = sp.Mul(*(factor for factor in scalars if not factor.is_Rational))
    if number.p and (rest.is_Symbol or (rest.is_Mul and not rest.args[0].is_Number)):
        # The same result as sp.Mul, which would ask each new number a dozen questions about itself.
        return rest if number is sp.S.One else sp.Mul._from_args((number, *sp.Mul.make_args(rest)))
    return check_coefficient(number * rest)


class _Substitution:
    def __init__(self, values: dict[str, sp.Expr]) -> None:
        self.symbols = {sp.Symbol(name): value for name, value in values.items()}
        self.rationals = {name: exact(value) for name, value in values.items() if value.is_Rational}
        self.names, self.others = values.keys(), values.keys() - self.rationals.keys()

    def __call__(self, value: Any) -> Any:
        if isinstance(value, Frac):
            if self.others.isdisjoint(value.variables) and symbols_inside(value.variables).isdisjoint(self.names):
                return value.substitute(self.rationals)
            value = to_sympy(value)
        return self._rebuild(value) if isinstance(value, sp.Basic) else value

    def _rebuild(self, node: sp.Basic) -> sp.Basic:
        """Substitutes as `xreplace` does, but with the checks that typing the result would meet."""
        if node.is_Atom or isinstance(node, sp.CRootOf):
            return self.symbols.get(node, node)
        arguments = [self._rebuild(argument) for argument in node.args]
        if node.is_Pow:
            check_power(*arguments)
            if arguments[1].is_negative and arguments[0].is_number and sp.expand(arguments[0]) == 0:
                raise ZeroDivisionError
        return _finite(node.func(*arguments, evaluate=False) if isinstance(node, sp.Rel) else node.func(*arguments))
