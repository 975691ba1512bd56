"""Which class of systems a model belongs to. This is the one place that names the classes."""

from collections.abc import Sequence

import sympy as sp

from zhdsl.algebra.arithmetic.matrices import Matrix
from zhdsl.algebra.classification.domain import Domain
from zhdsl.averaging.hyperplane import Hyperplane
from zhdsl.averaging.model import TIME, Model
from zhdsl.averaging.phase import ForcingTime, Phase
from zhdsl.averaging.return_map import ReturnMap
from zhdsl.averaging.smooth.smooth_map import SmoothReturnMap


def return_map_of(model: Model, assumed: Domain, inherited: Matrix | None = None) -> ReturnMap:
    """An `inherited` basis is kept where it serves, so that the unknowns keep their meaning."""
    # Most scripts need neither of these two, and so do not wait for their import.
    if model.is_forced:
        from zhdsl.averaging.forced.forced_map import ForcedReturnMap

        return ForcedReturnMap(model, assumed, inherited)
    if model.is_piecewise:
        from zhdsl.averaging.piecewise.piecewise_map import PiecewiseReturnMap

        return PiecewiseReturnMap(model, assumed, inherited)
    return SmoothReturnMap(model, assumed, inherited)


def phase_of(model: Model, sides: Sequence[sp.Expr]) -> Phase:
    """Return the phase of the system in the user's own variables. `sides` is its field, with values put in."""
    if not model.is_forced or not any(side.has(TIME) for side in sides):
        return Hyperplane()
    from zhdsl.averaging.forced.forcing import read_forcing

    forcing = read_forcing(sides, model.variables, {})
    rate = sp.Abs(forcing.rate) * forcing.repeats
    return ForcingTime(rate=rate, period=2 * sp.pi / rate)
