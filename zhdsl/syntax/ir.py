"""The intermediate representation: frozen nodes, each with its place in the source."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

from zhdsl.errors import Span


@dataclass(frozen=True, slots=True)
class Node:
    span: Span


AnyNode = TypeVar("AnyNode", bound=Node)


@dataclass(frozen=True, slots=True)
class Expression(Node):
    pass


@dataclass(frozen=True, slots=True)
class Number(Expression):
    """Its value is digits * 10^exponent."""

    digits: str
    exponent: int


@dataclass(frozen=True, slots=True)
class Name(Expression):
    name: str


@dataclass(frozen=True, slots=True)
class Chain(Expression):
    """A chain has an operator between each two of its operands."""

    operands: tuple[Expression, ...]
    operators: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Sum(Chain):
    pass


@dataclass(frozen=True, slots=True)
class Product(Chain):
    """The operator of a factor that stands beside the last is a blank."""


@dataclass(frozen=True, slots=True)
class Comparison(Chain):
    pass


@dataclass(frozen=True, slots=True)
class Logic(Chain):
    pass


@dataclass(frozen=True, slots=True)
class Negative(Expression):
    operand: Expression


@dataclass(frozen=True, slots=True)
class Group(Expression):
    """These parentheses keep `(xy)^2` from being `x*y^2`. They are gone once the statement has been read."""

    operand: Expression
    is_visible: bool = True
    """Whether the page shows parentheses. A fraction is a group that shows none, so it is no function's argument."""


@dataclass(frozen=True, slots=True)
class Not(Expression):
    operand: Expression


@dataclass(frozen=True, slots=True)
class Power(Expression):
    base: Expression
    exponent: Expression


@dataclass(frozen=True, slots=True)
class Call(Expression):
    function: Name
    arguments: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Index(Expression):
    target: Expression
    index: Expression


@dataclass(frozen=True, slots=True)
class Component(Expression):
    target: Expression
    label: str


@dataclass(frozen=True, slots=True)
class Items(Expression):
    items: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Case(Node):
    value: Expression
    condition: Expression


@dataclass(frozen=True, slots=True)
class Cases(Expression):
    """This value is given by cases. Reading a system turns each case into an equation with a guard."""

    cases: tuple[Case, ...]


@dataclass(frozen=True, slots=True)
class Range(Expression):
    """A range gives the values of a sum's index, or of the total of several indices that are not negative."""

    indices: tuple[Name, ...]
    first: Expression
    last: Expression


@dataclass(frozen=True, slots=True)
class Sigma(Expression):
    """The sign of a sum stands as a factor before its term."""

    ranges: tuple[Range, ...]


@dataclass(frozen=True, slots=True)
class Subscript(Expression):
    """The index of this name must be computed, as that of a_{2i+1} is in a sum."""

    target: Expression
    indices: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Assignment(Node):
    target: Name
    value: Expression


@dataclass(frozen=True, slots=True)
class Substitution(Expression):
    target: Expression
    values: tuple[Assignment, ...]


@dataclass(frozen=True, slots=True)
class Statement(Node):
    pass


@dataclass(frozen=True, slots=True)
class Equation(Node):
    left: Expression
    right: Expression
    guard: Expression | None = None
    """The condition under which the equation holds, if it stands in a zone."""


@dataclass(frozen=True, slots=True)
class System(Statement):
    name: str
    title: str
    """The name with its accents."""
    parameters: tuple[Name, ...]
    equations: tuple[Equation, ...]
    highest: tuple[Name, ...] = ()
    """The highest derivative of each unknown function, once the statement has been read."""
    has_list: bool = True
    """Whether the parameters are listed. If they are not, reading the statement finds them."""
    time: str | None = None
    """The name of the time if the derivatives give one, once the statement has been read."""
    taken_by: tuple[tuple[str, str], ...] = ()
    """For each derivative in LaTeX's, Maple's or Mathematica's notation, its function and what it is taken by."""
    conditions: tuple[Expression, ...] = ()
    """The inequalities that stand among the equations."""
    notes: tuple[str, ...] = ()
    """What the user should know about how the pasted text was taken."""


@dataclass(frozen=True, slots=True)
class Generic(Statement):
    name: str
    sizes: tuple[Assignment, ...]


@dataclass(frozen=True, slots=True)
class Perturb(Statement):
    expansions: tuple[Assignment, ...]


@dataclass(frozen=True, slots=True)
class Defaults(Statement):
    values: tuple[Assignment, ...]


@dataclass(frozen=True, slots=True)
class Equilibrium(Statement):
    point: Expression


@dataclass(frozen=True, slots=True)
class Coordinates(Statement):
    names: tuple[Name, ...]
    change: tuple[Assignment, ...]


@dataclass(frozen=True, slots=True)
class Scale(Statement):
    sizes: Expression


@dataclass(frozen=True, slots=True)
class Average(Statement):
    order: Expression


@dataclass(frozen=True, slots=True)
class Assume(Statement):
    relations: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Forget(Statement):
    pass


@dataclass(frozen=True, slots=True)
class Parameters(Statement):
    names: tuple[Name, ...]


@dataclass(frozen=True, slots=True)
class Axis(Node):
    name: Name
    limits: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Query(Statement):
    verb: str
    """The first word; `regions` or `response` for those plots, and with `tori` after it if that is its subject."""
    kind: str | None = None
    number: Expression | None = None
    comparison: str = "="
    """How the count is compared with `number`."""
    axes: tuple[Axis, ...] = ()
    where: Expression | None = None
    values: tuple[Assignment, ...] = ()
    order: Expression | None = None
    path: str | None = None


@dataclass(frozen=True, slots=True)
class Solve(Statement):
    relation: Expression


@dataclass(frozen=True, slots=True)
class Find(Statement):
    values: tuple[Assignment, ...]


@dataclass(frozen=True, slots=True)
class Analyse(Statement):
    word: str
    """This is the word as it was spelled, which may be a name of the user's own."""
    values: tuple[Assignment, ...]


@dataclass(frozen=True, slots=True)
class Report(Statement):
    path: str


@dataclass(frozen=True, slots=True)
class Loop(Statement):
    variable: Name
    first: Expression
    last: Expression
    body: tuple[Statement, ...]


@dataclass(frozen=True, slots=True)
class Assert(Statement):
    claim: Expression


@dataclass(frozen=True, slots=True)
class Load(Statement):
    path: str


@dataclass(frozen=True, slots=True)
class Save(Statement):
    path: str


@dataclass(frozen=True, slots=True)
class Help(Statement):
    topic: str | None


@dataclass(frozen=True, slots=True)
class Undo(Statement):
    pass


@dataclass(frozen=True, slots=True)
class Restart(Statement):
    pass


@dataclass(frozen=True, slots=True)
class Bind(Statement):
    target: Name
    value: Expression


@dataclass(frozen=True, slots=True)
class Define(Statement):
    """This defines a function, or a helper if there are no arguments. The body is read anew at each use."""

    target: Name
    arguments: tuple[Name, ...]
    body: Expression


@dataclass(frozen=True, slots=True)
class Show(Statement):
    value: Expression


UNDOABLE = (
    *(System, Generic, Perturb, Equilibrium, Coordinates, Scale, Average, Assume, Forget, Parameters),
    *(Defaults, Bind, Define, Loop, Restart),
)
"""The statements that change the problem or the names."""


def children(node: Node) -> Sequence[Node]:
    # Long equations are made of these two, and are walked several times.
    if isinstance(node, Chain):
        return node.operands
    if isinstance(node, Power):
        return node.base, node.exponent
    values = [getattr(node, field.name) for field in fields(node)]
    items = [item for value in values for item in (value if isinstance(value, tuple) else (value,))]
    return [item for item in items if isinstance(item, Node)]


def vanishing_order(relation: Expression) -> Expression | None:
    """Returns j if `relation` is `f[j] = 0`, and None otherwise."""
    match relation:
        case Comparison(operands=(Index(target=Name(name="f"), index=order), Number(digits="0")), operators=("=",)):
            return order
    return None


def conjuncts(relations: tuple[Expression, ...]) -> Iterator[Expression]:
    for relation in relations:
        if isinstance(relation, Logic) and relation.operators[0] == "and":
            yield from conjuncts(relation.operands)
        else:
            yield relation


def rebuilt(node: AnyNode, change: Callable[[Any], Any]) -> AnyNode:
    """Returns a copy of `node` in which `change` has been applied to each child."""
    changes: dict[str, Any] = {}
    for field in fields(node):
        value = getattr(node, field.name)
        if isinstance(value, Node):
            changes[field.name] = change(value)
        elif isinstance(value, tuple) and value and isinstance(value[0], Node):
            changes[field.name] = tuple(map(change, value))
    return replace(node, **changes)


def descendants(node: Node) -> Iterator[Node]:
    """Yields `node` and every node below it, from left to right."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        if not isinstance(node, (Name, Number)):
            pending += reversed(children(node))


def names_in(*nodes: Node) -> list[Name]:
    """Returns every name in the nodes, from left to right, including the names of functions."""
    return [inner for node in nodes for inner in descendants(node) if isinstance(inner, Name)]


def symbols_in(*nodes: Node) -> list[Name]:
    """Returns the names in the nodes, except the variable of each `root(...)`, which is its own."""
    inner = [part for node in nodes for part in descendants(node)]
    roots = (part for part in inner if isinstance(part, Call) and part.function.name == "root")
    private = {id(name) for root in roots for name in names_in(*root.arguments[:1])}
    return [part for part in inner if isinstance(part, Name) and id(part) not in private]


def has_derivative(node: Node) -> bool:
    return any(name.name[-1] == "'" for name in names_in(node))


def as_call(node: Node) -> Call | None:
    """Returns `g(x)` or Mathematica's `g[x]` as a call, and None for any other node."""
    if isinstance(node, Index) and isinstance(node.target, Name):
        return Call(node.span, node.target, node.index.items if isinstance(node.index, Items) else (node.index,))
    return node if isinstance(node, Call) else None


def all_of(conditions: Sequence[Expression]) -> Expression:
    """Returns the conjunction of one condition or more."""
    *others, last = conditions
    return Logic(last.span, (*others, last), ("and",) * len(others)) if others else last


def guarded(equation: Equation, conditions: Sequence[Expression]) -> Equation:
    """Returns the equation, holding only where these conditions hold as well."""
    return replace(equation, guard=all_of([*conditions, *filter(None, [equation.guard])]))


def is_equation(relation: Expression) -> bool:
    return isinstance(relation, Comparison) and set(relation.operators) == {"="}
