"""Whether a field preserves volume, as every Hamiltonian one does. Some questions are then open at every order.

>>> x, y = sp.symbols("x y")
>>> preserves_volume(Model("s", ("x", "y"), (y + x**2, -sp.sign(x) - 2 * x * y)), Domain())
True
"""

import sympy as sp

from zhdsl.algebra.arithmetic.conversion import from_sympy, to_sympy
from zhdsl.algebra.classification.domain import Domain
from zhdsl.averaging.model import Model
from zhdsl.averaging.switching import SWITCHES
from zhdsl.errors import ZhError
from zhdsl.words.family import Family


def preserves_volume(model: Model, domain: Domain) -> bool:
    """Return whether the divergence is seen to vanish identically, for all eps and on the whole domain."""
    if isinstance(model.equations, Family):
        return False
    values = {sp.Symbol(name): to_sympy(value) for name, value in domain.solved.items()}
    divergence = sp.S.Zero
    for variable, side in zip(map(sp.Symbol, model.variables), model.field(), strict=True):
        switches = side.atoms(*SWITCHES)
        # A jump of a component along its own direction is a source of volume.
        if any(switch.has(variable) for switch in switches):
            return False
        as_constants = {switch: sp.Symbol(f"_switch{i}") for i, switch in enumerate(sp.ordered(switches))}
        rate = side.xreplace(as_constants).diff(variable)
        if rate.has(*as_constants.values()):
            return False
        divergence += rate.xreplace(values)
    try:
        return domain.vanishes(from_sympy(divergence))
    except (ZhError, ZeroDivisionError):
        return False
