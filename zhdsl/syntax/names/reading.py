"""A statement as it was parsed, with its sums, products, derivatives and functions spelled out."""

from __future__ import annotations

from dataclasses import replace

from zhdsl.runtime import limits
from zhdsl.syntax import ir
from zhdsl.syntax.names.expressions import Reader
from zhdsl.syntax.names.rows import definition_of
from zhdsl.syntax.names.scope import Scope
from zhdsl.syntax.names.sums import Summation
from zhdsl.syntax.names.systems import read_system
from zhdsl.syntax.pasted.transcript import too_deep
from zhdsl.syntax.vocabulary import FUNCTION_SYNONYMS, RESERVED_FUNCTIONS

# A level of brackets may hold a sum, a product, a sign, a power and the brackets themselves.
_DEEPEST = 5 * limits.NESTING
_SESSION = {"undo": ir.Undo, "restart": ir.Restart}


def read_statement(scope: Scope, node: ir.Statement) -> tuple[ir.Statement, list[str]]:
    """Returns the statement with everything spelled out, and notes on how it was read."""
    _check_depth(node)
    if isinstance(node, ir.System):
        return read_system(scope, node)
    if definition := _definition(scope, node):
        return definition, []
    if isinstance(node, ir.Analyse) and scope.is_defined(node.word):
        name = ir.Name(node.span, node.word)
        node = ir.Show(node.span, ir.Substitution(node.span, name, node.values) if node.values else name)
    sums = Summation(scope)
    reader = Reader(scope, sums)
    if not isinstance(node, ir.Loop):
        node = sums.expanded(node)
    match node:
        case ir.Show(value=ir.Name(name=word)) if word in _SESSION and not scope.is_defined(word):
            return _SESSION[word](node.span), []
        case ir.Loop():
            first, last = (reader.read(sums.expanded(end)) for end in (node.first, node.last))
            node = replace(node, first=first, last=last)
        case ir.Bind():
            node = replace(node, value=reader.read(node.value))
        case ir.Perturb():
            reader.introduces = reader.is_scalar = True
            node = reader.read(node)
        case ir.Coordinates():
            reader.also.update(name.name for name in node.names)
            reader.is_scalar = True
            node = replace(node, change=tuple(map(reader.read, node.change)))
        case ir.Assume():
            node = _assumption(reader, node)
        case ir.Parameters():
            pass
        case _:
            node = reader.read(node)
    return node, reader.notes()


def _definition(scope: Scope, node: ir.Statement) -> ir.Define | None:
    """Returns `g(u) = ...` as a definition. With a built-in function on its left, such as sin(x), it is a relation."""
    match node:
        case ir.Show(value=ir.Comparison(operands=(left, body), operators=("=",))):
            pass
        case ir.Show(value=ir.Substitution(target=ir.Comparison(operands=(left, body), operators=("=",))) as whole):
            body = replace(whole, target=body)
        case _:
            return None
    # Square brackets are an index, unless Mathematica's underscores mark the arguments.
    if isinstance(left, ir.Index) and not left.index.span.text.rstrip("]").endswith("_"):
        return None
    found = definition_of(left, body)
    if found is None or found.target.name in RESERVED_FUNCTIONS or found.target.name in FUNCTION_SYNONYMS:
        return None
    # With a parameter or a variable before the brackets, and no new name in them, the left side is a product.
    is_product = scope.is_declared(found.target.name) and found.target.name not in scope.bindings
    old = ("eps", "pi", *scope.unknowns, *scope.method_names)
    if is_product and all(scope.is_declared(name.name) or name.name in old for name in found.arguments):
        return None
    return replace(found, span=node.span)


def _check_depth(statement: ir.Statement) -> None:
    level: list[ir.Node] = [statement]
    for _ in range(_DEEPEST):
        level = [child for node in level for child in ir.children(node) if not isinstance(child, ir.Name | ir.Number)]
        if not level:
            return
    raise too_deep(level[0].span)


def _assumption(reader: Reader, node: ir.Assume) -> ir.Assume:
    """Reads the equations first, since the inequalities may use the names that they bring in."""
    read = {}
    for i, relation in sorted(enumerate(node.relations), key=lambda item: not ir.is_equation(item[1])):
        reader.introduces = ir.is_equation(relation)
        read[i] = reader.read(relation)
    return replace(node, relations=tuple(read[i] for i in range(len(read))))
