"""The close returns of a long solution, which lie near periodic orbits, whether those attract or not."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from zhdsl.finite.trajectories import Trajectory

# A solution has settled on an orbit once it returns this closely, in the scale of the piece between.
SETTLED = 2e-3
# From a wider gap, Newton's method seldom converges.
_WIDEST_GAP = 0.35
# A burst may have dozens of spikes in one period. Among orbits that do not attract, only the short ones are sought.
_MOST_TURNS, _MOST_UNSTABLE_TURNS = 60, 3
_MOST_PERIODS = 8


@dataclass(frozen=True)
class CloseReturn:
    gap: float
    since: float
    until: float
    turns: int


class Returns:
    """The returns of a solution to a section: after each period of a forcing, or at the peaks of one variable."""

    def __init__(self, trajectory: Trajectory, period: float | None, is_backward: bool = False) -> None:
        times, points = trajectory.times, trajectory.points
        self._is_backward = is_backward
        self._most = _MOST_PERIODS if period else _MOST_TURNS
        if period:
            self._times = period * np.arange(np.ceil(times[0] / period), np.floor(times[-1] / period) + 1)
        else:
            late = points[: len(points) // 2] if is_backward else points[len(points) // 2 :]
            heights = points[:, np.ptp(late, axis=0).argmax()]
            peaks = 1 + np.flatnonzero((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:]))
            # The vertex of the parabola through three points places each peak between the steps.
            before, after = times[peaks] - times[peaks - 1], times[peaks + 1] - times[peaks]
            rise, fall = (heights[peaks] - heights[peaks - 1]) / before, (heights[peaks] - heights[peaks + 1]) / after
            self._times = times[peaks] - before / 2 + (before + after) / 2 * rise / (rise + fall)
        self.count = max(len(self._times) - 1, 0)
        if self.count:
            self._points = trajectory.at(self._times)
            cuts = np.searchsorted(times, self._times).clip(max=len(times) - 1)
            self._lows, self._highs = (f.reduceat(points, cuts)[:-1] for f in (np.minimum, np.maximum))
            # A forced solution may settle on a constant, so that its own size cannot be the scale.
            self._least = 1e-3 * np.abs(points).max() if period else 1e-5 * np.abs(points[cuts]).max()

    def _return(self, first: int, turns: int) -> CloseReturn:
        last = first + turns
        extent = self._highs[first:last].max(axis=0) - self._lows[first:last].min(axis=0)
        scale = np.maximum(extent, max(1e-2 * extent.max(), self._least))
        gap = np.abs((self._points[last] - self._points[first]) / scale).max()
        is_motion = self._most == _MOST_PERIODS or extent.max() > self._least
        return CloseReturn(float(gap) if is_motion else np.inf, self._times[first], self._times[last], turns)

    def settled(self) -> CloseReturn | None:
        """Return the shortest piece at the end of the solution that closes up."""
        for turns in range(1, min(self.count // 2, self._most) + 1):
            last, before = (0, turns) if self._is_backward else (self.count - turns, self.count - 2 * turns)
            # A chaotic solution closes up now and then by chance, but seldom twice in a row.
            found = self._return(last, turns)
            if found.gap < SETTLED and (turns == 1 or self._return(before, turns).gap < 3 * SETTLED):
                return found
        return None

    def closest(self) -> list[CloseReturn]:
        """Return the closest returns after each small number of turns, in each half of the solution."""
        found = []
        for turns in range(1, min(self.count, _MOST_UNSTABLE_TURNS) + 1):
            pieces = [self._return(first, turns) for first in range(self.count - turns + 1)]
            halves = pieces[: len(pieces) // 2], pieces[len(pieces) // 2 :]
            found += [min(half, key=lambda piece: piece.gap) for half in halves if half]
        return [piece for piece in found if piece.gap < _WIDEST_GAP]
