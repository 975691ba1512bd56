"""The answer of `find hopf points`, and the facts that only it states."""

from __future__ import annotations

from enum import StrEnum

SUPERCRITICAL, SUBCRITICAL, DEGENERATE = "supercritical", "subcritical", "degenerate"
ABOVE, BELOW = "above", "below"


class Degeneracy(StrEnum):
    """This says why Hopf's theorem is not applied at a point that has an imaginary pair."""

    LYAPUNOV_ZERO = "lyapunov coefficient zero"
    TANGENTIAL = "tangential"
    """The real part of the pair has the derivative 0."""
    ZERO_EIGENVALUE = "zero eigenvalue"
    DOUBLE_HOPF = "double hopf"
    OTHER_PAIRS = "other pairs"
    """Other eigenvalues sum to zero, and it is not known whether they are imaginary."""
    TOO_LARGE = "too large"
    """The Lyapunov coefficient was given up for its size."""
