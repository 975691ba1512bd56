"""The statements that evaluate one expression: a bare one, which is shown, and `assert`."""

from __future__ import annotations

import sympy as sp

from zhdsl.algebra.notation import text
from zhdsl.errors import ZhError
from zhdsl.interpreter.evaluator import Evaluator
from zhdsl.interpreter.relations import follows, relation
from zhdsl.interpreter.spelling import spelling
from zhdsl.interpreter.state import Context
from zhdsl.interpreter.values import value_of
from zhdsl.results import Result, Value
from zhdsl.syntax import ir


def show(context: Context, node: ir.Show) -> Result:
    evaluate = Evaluator(context)
    value = evaluate(node.value)
    if isinstance(value, sp.Rel | sp.And | sp.Or | sp.Not) and not value.free_symbols:
        value = sp.true if follows(value, evaluate.domain) else sp.false
    labels = getattr(value, "labels", ())
    expression = spelling(node.value, context.state.bindings, has_components=bool(labels))
    return Value(content=value, labels=labels, caption=getattr(value, "caption", ""), expression=expression)


def check_assertion(context: Context, node: ir.Assert) -> None:
    evaluate = Evaluator(context)
    last = context.state.last
    claim = evaluate.checked(node.claim, relation)
    if not follows(claim, evaluate.domain):
        uses_last = last is not None and any(isinstance(n, ir.Name) and n.name == "_" for n in ir.children(node.claim))
        hint = f"`_` is {text(value_of(last))[:200]}" if last and uses_last else f"it reads {text(claim)[:200]}"
        raise ZhError(f"the assertion `{node.claim.span.text[:200]}` does not hold", hint)
