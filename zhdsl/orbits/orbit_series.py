"""A cycle in the user's variables, and its period, as series in eps.

The point where the cycle crosses the section moves with eps too. A series from the fixed zero would leave that out,
and be wrong from its second term on.
"""

from zhdsl.algebra.arithmetic.matrices import Reduce
from zhdsl.averaging.return_map import ReturnMap, SeriesOrbit
from zhdsl.cycles.continuation import moving_zero
from zhdsl.cycles.equations import BifurcationEquations


def orbit_series(return_map: ReturnMap, bifurcation: BifurcationEquations, reduce: Reduce, order: int) -> SeriesOrbit:
    """Return the cycle through eps^order. `reduce` takes the unknowns and the invariants to a simple zero."""
    section = return_map.section
    # Where every coordinate is scaled by eps, the crossing point is needed to one order less.
    depth = max(order - min(1, *return_map.weights), 0)
    start = section.unfold_series(moving_zero(bifurcation, reduce, depth), reduce, depth + 1)
    return return_map.orbit([start[name] for name in section.unknowns], order, reduce)
