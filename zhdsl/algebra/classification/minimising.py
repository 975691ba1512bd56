"""Short formulas that tell some sign vectors from the others. Vectors that never occur are free to use.

The shortest is too costly to find, so rules are learnt greedily, one clause at a time, as in Quinlan's FOIL (1990).
Any result is exact on the table. An atom may be a product of columns:

>>> table = {(1, 1): 2, (-1, -1): 2, (1, -1): 0, (-1, 1): 0}
>>> [[(atom.columns, atom.sign) for atom in clause] for clause in shortest_formula(table, 2, [1, 1])]
[[((0, 1), 1)]]
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import log2

Table = Mapping[tuple[int, ...], int]
"""A table gives the label of each sign vector that occurs."""

# A clause is grown from about this many rows, and the best is kept. The time grows in proportion.
_SEEDS = 12
# A column costs about 1. A reader pays a little less than that for each inequality, and as much for each `or`.
_ATOM_COST, _CLAUSE_COST = 0.6, 1.0


@dataclass(frozen=True)
class Atom:
    """The product of some columns has this sign."""

    columns: tuple[int, ...]
    sign: int
    rows: int
    """Bit i of this number is set if the atom holds in row i."""
    cost: float


def separates(rows: Sequence[tuple[Sequence[int], int]], columns: Sequence[int]) -> bool:
    """Return whether the signs in `columns` determine the label."""
    seen: dict[tuple[int, ...], int] = {}
    return all(seen.setdefault(tuple(signs[i] for i in columns), label) == label for signs, label in rows)


def shortest_formula(table: Table, label: int, costs: Sequence[float]) -> list[list[Atom]]:
    """Return an OR of ANDs that holds on exactly the rows with `label`."""
    wanted = sum(1 << i for i, value in enumerate(table.values()) if value == label)
    everything = (1 << len(table)) - 1
    negative = [sum(1 << i for i, signs in enumerate(table) if signs[c] < 0) for c in range(len(costs))]
    # Products of this many columns give a few hundred atoms. Single columns are tried too, and may be shorter.
    longest = 5 if len(costs) <= 8 else 3 if len(costs) <= 14 else 2
    found = []
    for length in (1, longest):
        atoms = []
        for size in range(1, length + 1):
            for columns in combinations(range(len(costs)), size):
                rows = 0
                cost = _ATOM_COST + sum(costs[c] for c in columns)
                for column in columns:
                    rows ^= negative[column]
                atoms += [Atom(columns, -1, rows, cost), Atom(columns, 1, everything & ~rows, cost)]
        found.append(_greedy(atoms, wanted, everything))
    best = min(found, key=lambda formula: sum(map(_cost, formula)))
    ordered = [sorted(clause, key=lambda atom: (len(atom.columns), atom.columns)) for clause in best]
    return sorted(ordered, key=lambda clause: [(atom.columns, atom.sign) for atom in clause])


def _cost(clause: list[Atom]) -> float:
    return _CLAUSE_COST + sum(atom.cost for atom in clause)


def _rows(clause: Sequence[Atom], everything: int) -> int:
    for atom in clause:
        everything &= atom.rows
    return everything


def _greedy(atoms: list[Atom], wanted: int, everything: int) -> list[list[Atom]]:
    """Return clauses that together hold in exactly the `wanted` rows."""
    formula: list[list[Atom]] = []
    left = wanted
    # 1. Add the clause that covers most of the remaining rows for its cost, until none remains.
    while left:
        seeds = [i for i in range(left.bit_length()) if left >> i & 1]
        options = [
            _grow([atom for atom in atoms if atom.rows >> seed & 1], left, everything & ~wanted)
            for seed in seeds[:: max(1, len(seeds) // _SEEDS)]
        ]
        formula.append(max(options, key=lambda clause: _rows(clause, left).bit_count() / _cost(clause)))
        left &= ~_rows(formula[-1], everything)
    # 2. Drop the clauses that later ones have made needless, the costliest first.
    for clause in sorted(formula, key=_cost, reverse=True):
        others = 0
        for other in formula:
            others |= 0 if other is clause else _rows(other, everything)
        if others & wanted == wanted:
            formula.remove(clause)
    return formula


def _grow(atoms: list[Atom], good: int, bad: int) -> list[Atom]:
    """Return a clause that excludes every bad row, built by information gain and then pruned."""
    clause = []
    all_bad = bad
    while bad:
        purity = log2(good.bit_count() / (good | bad).bit_count())
        scored = []
        for i, atom in enumerate(atoms):
            kept = (good & atom.rows).bit_count()
            wrong = (bad & atom.rows).bit_count()
            if bad & ~atom.rows:
                scored.append((kept * (log2(kept / (kept + wrong)) - purity) / atom.cost, -wrong, -i))
        clause.append(atoms[-max(scored)[2]])
        good = good & clause[-1].rows
        bad = bad & clause[-1].rows
    for atom in sorted(clause, key=lambda atom: -atom.cost):
        if not _rows([other for other in clause if other is not atom], all_bad):
            clause.remove(atom)
    return clause
