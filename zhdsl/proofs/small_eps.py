"""One periodic orbit for every eps in (0, eps0].

With j the deciding order, the displacement divided by eps^j is g = f_j + eps f_(j+1) + ... + eps^(N-j) f_N + a tail.
The f_k are exact, and `cauchy.py` bounds the tail of the true map. So g can be enclosed down to eps = 0, where it is
f_j. Krawczyk's test gives a zero for each piece of the range, and one contraction shows that a box around all of
those holds no other.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from itertools import chain, islice, starmap
from math import floor, log10, prod
from operator import sub

from flint import arb, arb_mat, fmpq

from zhdsl.algebra.arithmetic.balls import ball_at, endpoints
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.krawczyk import approximate_inverse, is_contraction, krawczyk
from zhdsl.cycles.stability import UNDECIDED
from zhdsl.proofs.cauchy import FINE, ROUGH, CauchyBound, Fineness, cauchy_bound
from zhdsl.proofs.fixed_point import Certificate
from zhdsl.proofs.jets import REAL, NotProved
from zhdsl.proofs.multipliers import moduli, stability
from zhdsl.proofs.shooting import NEUTRAL, Interval
from zhdsl.proofs.standard_form import StandardForm
from zhdsl.runtime import progress

# The tail of the series is far larger than any rounding at this precision.
BITS_FOR_A_RANGE = 128
# The complex neighbourhood, as a share of the size of the cycle. A smaller one allows a larger circle of eps.
_LEAST_REACH, _FIRST_REACH, _GREATEST_REACH = 1 / 100, 1 / 25, 1 / 5
# The real boxes keep this share of the reach clear, for Cauchy's estimate of the derivative.
_MARGIN = fmpq(1, 8)
# The range ends where a piece would lengthen it by less than this share, since only two digits of the end are shown.
_FINEST_PIECE = fmpq(1, 300)
# These two keep the work on one cycle to some seconds.
_MOST_PIECES = 400
_SPLITS = 6


class Displacement:
    """This keeps f_j, ..., f_N and their derivatives, as one matrix of balls over the monomials in the unknowns."""

    def __init__(
        self, terms: Sequence[Sequence[Frac]], deciding: int, unknowns: Sequence[str], constants: Mapping[str, arb]
    ) -> None:
        self.deciding = deciding
        self.order = deciding + len(terms) - 1
        self.size = len(unknowns)
        rows: list[dict[tuple[int, ...], arb]] = []
        for component in chain(*terms):
            ((poles, den),) = component.den.split(unknowns).items()
            parts = component.num.split(unknowns).items()
            row = {tuple(map(sub, powers, poles)): ball_at(Frac(part, den), constants) for powers, part in parts}
            rows.append(row)
            for i in range(self.size):
                rows.append({(*m[:i], m[i] - 1, *m[i + 1 :]): c * m[i] for m, c in row.items() if m[i]})
        self._monomials = sorted({monomial for row in rows for monomial in row})
        self._matrix = arb_mat([[row.get(monomial, 0) for monomial in self._monomials] for row in rows])

    def at(self, box: Sequence[arb], eps: arb) -> tuple[list[arb], arb_mat]:
        """Return the polynomial part of g, and its Jacobian."""

        @cache
        def power(i: int, exponent: int) -> arb:
            if exponent < 0:
                return 1 / power(i, -exponent)
            return power(i, exponent - 1) * box[i] if exponent else arb(1)

        column = [[prod(starmap(power, enumerate(monomial)))] for monomial in self._monomials]
        table, width = (self._matrix * arb_mat(column)).entries(), self.size * (self.size + 1)
        total = [arb(0)] * width
        for start in reversed(range(0, len(table), width)):
            total = [x * eps + c for x, c in zip(total, table[start : start + width], strict=True)]
        rows = [total[start : start + self.size + 1] for start in range(0, width, self.size + 1)]
        return [row[0] for row in rows], arb_mat([row[1:] for row in rows])


@dataclass(frozen=True)
class Piece:
    """For each eps from the end of the last piece to `end`, there is a fixed point in `box`."""

    eps: arb
    end: fmpq
    box: list[arb]
    stability: str
    slope: arb_mat
    """This holds the Jacobian of g on the box."""


class RangeProof:
    def __init__(self, series: Displacement, bound: CauchyBound, period: arb) -> None:
        """`period` is the time of one turn at eps = 0, and is negative if theta runs backwards."""
        self.series = series
        self.bound = bound
        self.period = period
        self.pieces: list[Piece] = []
        self._extend()

    def _enclosed(self, box: Sequence[arb], eps: arb) -> tuple[list[arb], arb_mat]:
        """Return enclosures of g for the true map, and of its Jacobian."""
        bound = self.bound
        if not all(abs(x - c) < r * (1 - _MARGIN) for x, c, r in zip(box, bound.centre, bound.reach, strict=True)):
            raise NotProved("the cycle moves too far")
        values, slope = self.series.at(box, eps)
        tails = [
            most * bound.tail(eps, self.series.order, self.series.deciding) * REAL.unit for most in bound.displacement
        ]
        slack = arb_mat([[tail / (reach * _MARGIN) for reach in bound.reach] for tail in tails])
        return [value + tail for value, tail in zip(values, tails, strict=True)], slope + slack

    def _piece(self, start: fmpq, end: fmpq, point: list[arb]) -> Piece | None:
        eps = arb(start).union(arb(end))
        for _ in range(3):
            values, slope = self.series.at(point, eps.mid())
            step = (_inverse(slope) * arb_mat([[value] for value in values])).entries()
            point = [(x - move).mid() for x, move in zip(point, step, strict=True)]
        values, slope = self._enclosed(point, eps)
        moves = [abs(move).upper() for move in (_inverse(slope) * arb_mat([[v] for v in values])).entries()]
        offsets = [(2 * move + max(moves) / 2 + arb(2) ** -80) * REAL.unit for move in moves]
        slope = self._enclosed([x + offset for x, offset in zip(point, offsets, strict=True)], eps)[1]
        if (inside := krawczyk(offsets, values, slope)) is None:
            return None
        box = [x + offset for x, offset in zip(point, inside, strict=True)]
        slope = self._enclosed(box, eps)[1]
        return Piece(eps, end, box, stability(slope, self._factor(eps), 1 if self.period > 0 else -1), slope)

    def _factor(self, eps: arb) -> arb:
        """Return the power of eps by which the displacement exceeds g."""
        return prod([eps] * self.series.deciding, start=arb(1))

    def _multipliers(self, pieces: Sequence[Piece]) -> list[Interval]:
        """Return intervals that hold the moduli of the multipliers for every eps in the pieces."""
        found = [moduli(piece.slope, self._factor(piece.eps)) for piece in pieces]
        hulls = [reduce(arb.union, column) for column in zip(*found, strict=True)]
        if self.period < 0:
            # The map then goes backwards in time.
            hulls = [1 / hull for hull in reversed(hulls)]
        if not all(hull.is_finite() for hull in hulls):
            raise NotProved("a multiplier cannot be bounded")
        return list(map(endpoints, hulls))

    def _extend(self) -> None:
        start, width, point = fmpq(0), self.bound.radius / 8, self.bound.centre
        while width > max(start * _FINEST_PIECE, self.bound.radius / 10**12) and len(self.pieces) < _MOST_PIECES:
            progress.report(f"proved up to eps = {float(start):.2g}")
            piece = None
            with suppress(NotProved):
                piece = self._piece(start, start + width, point)
            # The range ends where the stability is lost, if the deciding order shows one.
            if piece and self._expected in (UNDECIDED, piece.stability):
                self.pieces.append(piece)
                start, width, point = piece.end, width * 5 / 4, [x.mid() for x in piece.box]
            else:
                width /= 2

    @cached_property
    def _expected(self) -> str:
        slope = self.series.at([x + arb(2) ** -40 * REAL.unit for x in self.bound.centre], arb(0))[1]
        return stability(slope, arb(0), 1 if self.period > 0 else -1)

    def _is_alone(self, box: list[arb], eps: arb) -> bool:
        """Return whether g takes no value twice on the box."""
        inverse = _inverse(self._enclosed([x.mid() for x in box], eps)[1])

        def holds_on(part: list[arb], splits: int) -> bool:
            if is_contraction(inverse, self._enclosed(part, eps)[1], [x.rad() for x in box]):
                return True
            i = max(range(len(part)), key=lambda i: (part[i].rad() / box[i].rad()).mid())
            halves = (part[i].mid().union(end) for end in (part[i].lower(), part[i].upper()))
            return splits > 0 and all(holds_on([*part[:i], half, *part[i + 1 :]], splits - 1) for half in halves)

        return holds_on(box, _SPLITS)

    @cached_property
    def end(self) -> fmpq:
        """About the largest end of a range for which there is a certificate, or 0 if there is none."""
        ends = islice(round_values(self.pieces[-1].end), 60) if self.pieces else ()
        return next((end for end in ends if self.certificate(end)), fmpq(0))

    def certificate(self, end: fmpq, stated: list[Interval] | None = None) -> Certificate | None:
        """Return the certificate for all eps in (0, end], if one box serves for all of them. It may be `stated`."""
        count = next((i + 1 for i, piece in enumerate(self.pieces) if piece.end >= end), 0)
        pieces = self.pieces[:count]
        if not pieces:
            return None
        hull = [reduce(arb.union, column) for column in zip(*(piece.box for piece in pieces), strict=True)]
        least = max(x.rad() for x in hull) / 8
        stated = stated or [in_decimals(x.union(x.mid() + least * REAL.unit)) for x in hull]
        pairs = zip(map(endpoints, hull), stated, strict=True)
        if not all(low <= first and last <= high for (first, last), (low, high) in pairs):
            return None
        box = [arb(low).union(arb(high)) for low, high in stated]
        with suppress(NotProved):
            if all(self._is_alone(box, piece.eps) for piece in reversed(pieces)):
                # Schwarz's lemma: the delay is 0 at eps = 0.
                delay = self.bound.delay * end / self.bound.radius
                period = abs(self.period) + delay * REAL.unit
                return Certificate(stated, stated, in_decimals(period), self._expected, self._multipliers(pieces))
        return None


def _inverse(slope: arb_mat) -> arb_mat:
    try:
        return approximate_inverse(slope)
    except ZeroDivisionError:
        raise NotProved(NEUTRAL) from None


def in_decimals(ball: arb) -> Interval:
    """Return the ends of a ball, rounded outward to about a tenth of its width."""
    low, high = endpoints(ball)
    unit = fmpq(10) ** (floor(log10(max(float(high - low), 1e-30))) - 1)
    return (low / unit).floor() * unit, (high / unit).ceil() * unit


def round_values(largest: fmpq) -> Iterator[fmpq]:
    """Yield numbers of two digits from `largest` down, each about a sixth below the last."""
    while True:
        unit = fmpq(10) ** (floor(log10(float(largest))) - 1)
        largest = (largest / unit).floor() * unit
        yield largest
        largest = largest * 5 / 6


def prove_range(form: StandardForm, series: Displacement, zero: Sequence[float]) -> RangeProof:
    """Prove a cycle near this zero of f_j for as long a range as can be reached, or raise NotProved.

    A rough proof shows how fast the cycle moves, and so how wide a fine one must be.
    """
    centre = [arb(x) for x in zero]
    sizes = [max(map(abs, zero)) or 1.0] * len(zero)
    # The neighbourhood must keep clear of R = 0.
    radii = form.phase.radii(zero)
    sizes[: len(radii)] = radii

    def attempt(share: float, radius: fmpq, fineness: Fineness) -> RangeProof:
        reach = [arb(size * share) for size in sizes]
        return RangeProof(series, cauchy_bound(form, centre, reach, radius, fineness), form.period / form.frequency)

    proofs = [rough := attempt(_FIRST_REACH, fmpq(1, 32), ROUGH)]
    share = _FIRST_REACH
    if rough.pieces:
        last = rough.pieces[-1]
        moved = max(abs(float(x.mid()) - c) / size for x, c, size in zip(last.box, zero, sizes, strict=True))
        share = min(max(2 * moved * float(rough.bound.radius / last.end), _LEAST_REACH), _GREATEST_REACH)
    with suppress(NotProved):
        proofs.append(attempt(share, rough.bound.radius * 2, FINE))
    best = max(proofs, key=lambda proof: proof.end)
    if not best.end:
        raise NotProved("Krawczyk's test fails even for the smallest eps")
    return best
