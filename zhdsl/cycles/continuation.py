"""How a simple zero moves with eps: the implicit function theorem, one order at a time.

Each order costs one product with the inverse of the Jacobian at eps = 0. Throughout, `reduce` takes the unknowns and
the invariants to their values at the zero.

>>> x, eps = Frac.variable("x"), Frac.variable("eps")
>>> at_one = lambda value: value.substitute({"x": Frac.of(1)})
>>> continue_zero(Section(["x"]), [x**2 - 1 - eps], ["x"], at_one, 2)
{'x': -1/8*eps^2 + 1/2*eps + 1}
"""

from collections.abc import Mapping, Sequence

from zhdsl.algebra.arithmetic import matrices, series
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Reduce
from zhdsl.averaging.section import Section
from zhdsl.cycles.equations import BifurcationEquations


def evaluate(
    section: Section, functions: Sequence[Frac], state: Mapping[str, Frac], reduce: Reduce, length: int
) -> list[Frac]:
    """Return the values of folded functions at a point whose invariants are series."""
    arguments = section.unfold_series(state, reduce, length)
    return [reduce(series.compose(function, arguments, length)) for function in functions]


def continue_zero(
    section: Section,
    functions: Sequence[Frac],
    moving: Sequence[str],
    reduce: Reduce,
    depth: int,
    parameters: Mapping[str, Frac] | None = None,
) -> dict[str, Frac]:
    """Return the zero of series `functions` through eps^depth, moving only the invariants `moving`."""
    state = {name: reduce(Frac.variable(name)) for name in section.invariants} | dict(parameters or {})
    if not depth:
        return state
    leading = [series.coefficient(function, 0) for function in functions]
    inverse = matrices.inverse(section.jacobian(leading, moving), reduce)
    for power in range(1, depth + 1):
        values = evaluate(section, functions, state, reduce, power + 1)
        residual = [series.coefficient(value, power) for value in values]
        for name, step in zip(moving, matrices.apply(inverse, residual), strict=True):
            state[name] -= series.shift(reduce(step), power)
    return state


def moving_zero(
    bifurcation: BifurcationEquations,
    reduce: Reduce,
    depth: int,
    parameters: Mapping[str, Frac] | None = None,
    further: int = 0,
) -> dict[str, Frac]:
    """Return where the cycle crosses the section, through eps^depth. Any `parameters` that are given are series too.

    For `further` powers it goes on as if the higher orders were 0.
    """
    section = bifurcation.section
    functions, offset = bifurcation.continuation(depth)
    length = depth + further + 1
    base = continue_zero(section, functions, section.invariants, reduce, length - 1, parameters)
    moved = evaluate(section, [series.truncate(entry, depth + 1) for entry in offset], base, reduce, length)
    return base | {name: base[name] + step for name, step in zip(section.invariants, moved, strict=True)}
