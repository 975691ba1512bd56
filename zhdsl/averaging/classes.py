"""Which class of systems a model belongs to. This is the one place that names the classes."""

from zhdsl.algebra.arithmetic.matrices import Matrix
from zhdsl.algebra.classification.domain import Domain
from zhdsl.averaging.model import Model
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
