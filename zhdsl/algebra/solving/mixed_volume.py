"""Mixed volumes in exact integer arithmetic, by Jensen's tropical homotopy (arXiv:1601.02818).

Each support is enclosed in a simplex, whose one mixed cell is known. The simplices' lifting is then raised
to infinity, and the mixed cells are followed through every change; those left use the supports alone.

>>> square = [(0, 0), (1, 0), (0, 1), (1, 1)]
>>> mixed_volume([square, square])
2
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import combinations, count, starmap
from operator import add, sub
from random import Random

from flint import fmpq, fmpz_mat

from zhdsl.runtime import progress

Exponents = tuple[int, ...]
Cell = tuple[tuple[int, int], ...]


class _Tie(Exception):
    """The random lifting was not generic."""


def mixed_volume(supports: Sequence[Collection[Exponents]]) -> int:
    """Return the mixed volume of n point sets in Z^n, scaled so that n unit simplices give 1."""
    trimmed = [_trim(set(support)) for support in supports if support]
    if len(trimmed) < len(supports) or any(len(support) < 2 for support in trimmed):
        return 0
    for seed in count():
        try:
            return _Homotopy(trimmed, Random(seed)).volume()
        except _Tie:
            continue
    raise AssertionError


def _trim(points: set[Exponents]) -> list[Exponents]:
    """Move the points to touch the axes, and drop the midpoints, which cannot be vertices."""
    corner = tuple(map(min, zip(*points, strict=True)))
    moved = [tuple(map(sub, point, corner)) for point in points]
    # As digits of one integer, points add in one step.
    base = 2 * max(map(max, moved)) + 1
    codes = {point: sum(x * base**i for i, x in enumerate(point)) for point in moved}
    sums = set(starmap(add, combinations(codes.values(), 2)))
    return sorted(point for point, code in codes.items() if 2 * code not in sums)


class _Homotopy:
    def __init__(self, supports: list[list[Exponents]], random: Random) -> None:
        self.size = size = len(supports)
        self.points: list[Exponents] = []
        self.lifts: list[tuple[int, int]] = []
        """Each point has a height at time 0, and a speed at which that height rises."""
        self.blocks: list[range] = []
        for i, support in enumerate(supports):
            degree = max(map(sum, support))
            first = len(self.points)
            self.points += [
                tuple(degree if j == axis else 0 for j in range(size)) for axis in range(-1, size)
            ] + support
            # With 40 random bits a tie is most unlikely, and a tie only makes the computation start again.
            self.lifts += [(0 if axis in (-1, i) else random.getrandbits(40) + 1, 1) for axis in range(-1, size)]
            # Any generic heights serve. With the points on the axes lowest, the cells are large and few.
            self.lifts += [((sum(map(bool, point)) << 44) + random.getrandbits(40), 0) for point in support]
            self.blocks.append(range(first, len(self.points)))
        self.matrix = fmpz_mat(self.points)
        self.heights = fmpz_mat(self.lifts)

    def volume(self) -> int:
        """Follow the mixed cells as the heights rise, and return the total volume of those that are left at the end."""
        start = tuple((block[0], block[i + 1]) for i, block in enumerate(self.blocks))
        pending: list[tuple[Cell, int, int]] = [(start, 0, start[0][0])]
        seen: set[Cell] = set()
        total = 0
        while pending:
            cell, changed, dropped = pending.pop()
            if cell in seen:
                continue
            # 1. A cell is one edge from each support. Its normal gives every point a value, which is affine in time.
            edges = fmpz_mat([list(map(sub, self.points[a], self.points[b])) for a, b in cell])
            volume = abs(edges.det())
            if not volume:
                continue
            rises = fmpz_mat([list(map(sub, self.lifts[b], self.lifts[a])) for a, b in cell])
            normal, scale = edges.solve(rises).numer_denom()
            table = (self.matrix * normal + self.heights * scale).entries()
            values = table[::2]
            speeds = table[1::2]
            # 2. The cell exists after the change that led to it only if the dropped point moves away from it.
            if seen and speeds[dropped] <= speeds[cell[changed][0]]:
                continue
            seen.add(cell)
            if len(seen) % 5000 == 0:
                progress.report(f"mixed volume, {len(seen)} cells followed")
            # 3. Find when each other point reaches the cell. If none ever does, the cell is final, and it counts
            # unless it uses a vertex of a simplex.
            events = [
                (fmpq(values[c] - values[a], speeds[a] - speeds[c]), i, c)
                for i, (a, _) in enumerate(cell)
                for c in self.blocks[i]
                if speeds[c] < speeds[a]
            ]
            if not events:
                total += 0 if any(self.lifts[a][1] or self.lifts[b][1] for a, b in cell) else int(volume)
                continue
            # 4. The first point to arrive takes the place of one end of its support's edge, or of the other.
            time, i, entering = min(events)
            if sum(event[0] == time for event in events) > 1:
                raise _Tie
            for kept, left in (cell[i], cell[i][::-1]):
                pair = (min(kept, entering), max(kept, entering))
                pending.append(((*cell[:i], pair, *cell[i + 1 :]), i, left))
        return total
