"""One system of each class, with all that a disguise must know to say what becomes of its cycles."""

from collections.abc import Callable
from dataclasses import dataclass, field

import sympy as sp
from support import spell

x, y, z, t, eps, a, b = sp.symbols("x y z t eps a b")
half = sp.S.Half


@dataclass(frozen=True)
class Subject:
    variables: tuple
    sides: tuple
    values: dict
    """These are the values of the parameters at which the cycles are compared."""
    eps: sp.Expr
    power: sp.Expr = sp.S.Zero
    """The cycles have the size of eps to this power."""
    order: int = 1
    centre: tuple = ()
    scale: tuple = ()
    """If it is given, this has a power of eps for each coordinate."""
    assumptions: tuple = ()
    zones: sp.Basic | None = None
    """If it is given, the one field is written twice: under this condition, and under `else`."""
    torus_in: sp.Symbol | None = None
    # What the disguises so far have done.
    undo: Callable = field(default=lambda point: point)
    clock: float = 1.0
    """The time of the plain system is this multiple of the time here, plus `start`."""
    start: float = 0.0
    rates: tuple = ()
    """These are the exponents of the directions that were added."""

    @property
    def is_forced(self):
        return any(side.has(t) for side in self.sides)

    @property
    def script(self):
        pairs = zip(self.variables, self.sides, strict=True)
        equations = "; ".join(f"{name}' = {written(side)}" for name, side in pairs)
        if self.zones is not None:
            equations = f"if {written(self.zones)} {{ {equations} }} else {{ {equations} }}"
        lines = [f"system s({', '.join(map(str, self.values))}) {{ {equations} }}"]
        if any(self.centre):
            lines.append(f"equilibrium ({', '.join(map(written, self.centre))})")
        sizes = ", ".join(written(eps**power) for power in self.scale or [self.power])
        lines.append(f"scale ({sizes})" if len(self.scale) > 1 else f"scale {sizes}")
        lines += [f"average to order {self.order}", *(f"assume {assumption}" for assumption in self.assumptions)]
        return "\n".join(lines)


def written(expression):
    return spell(expression).replace("Abs(", "abs(")


def rotating(radial, *others):
    return (-y + x * radial, x + y * radial, *others)


square = x**2 + y**2
SUBJECTS = {
    "circle": Subject(
        (x, y), rotating(a * eps**2 - b * square), {a: sp.S(2), b: half}, sp.Rational(1, 25), power=sp.S.One, order=2
    ),
    "planar": Subject(
        (x, y),
        (-y, x - eps * y * (a - 5 * x**2 + 2 * b * x**4 - x) / 4),
        {a: sp.S.One, b: sp.S.One},
        sp.Rational(1, 100),
    ),
    "zero-Hopf": Subject(
        (x, y, z),
        (*rotating(a * eps - z), square - z**2 + b * eps * z + x * z),
        {a: sp.S.One, b: half},
        sp.Rational(1, 100),
        power=sp.S.One,
    ),
    "hyperbolic": Subject(
        (x, y, z),
        (*rotating(a * eps**2 - b * z), square - z + x * y),
        {a: sp.S(2), b: half},
        sp.Rational(1, 25),
        power=sp.S.One,
        order=2,
    ),
    "analytic": Subject(
        (x, y),
        (y, -sp.sin(x) + y * (a * eps - b * sp.tanh(y) ** 2)),
        {a: sp.S.One, b: sp.S.One},
        sp.Rational(1, 100),
        power=half,
        order=2,
    ),
    "piecewise": Subject(
        (x, y), (-y, x + eps * (a * y - b * sp.sign(y) - y * sp.Abs(x))), {a: sp.S(2), b: sp.S.One}, sp.Rational(1, 100)
    ),
    "resonant": Subject(
        (x, y), (y, -x + eps * (b * sp.cos(t) + a * x - x**3 / 4 - y)), {a: half, b: sp.S.One}, sp.Rational(1, 100)
    ),
    "small forced": Subject(
        (x,),
        (x * (a * eps - x) * 2 * sp.cos(t) ** 2 - b * eps**2 * (1 + sp.sin(t)),),
        {a: sp.S(3), b: sp.S(2)},
        sp.Rational(1, 100),
        power=sp.S.One,
    ),
    "pulse": Subject(
        (x,),
        (eps * (a - x**2 + 30 * b * (1 + sp.sign(sp.sin(t) - sp.Rational(9999, 10000)))),),
        {a: sp.S.One, b: sp.S.One},
        sp.Rational(1, 100),
    ),
    "torus": Subject(
        (x, y, z),
        (*rotating(eps * (z - b)), eps * (sp.Rational(4, 3) + a * z - z**3 / 3 - 2 * square + y * z)),
        {a: sp.Rational(21, 20), b: sp.S.One},
        sp.Rational(1, 25),
        order=2,
        torus_in=a,
    ),
}
