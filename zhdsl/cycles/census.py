"""The zeros of a query at one set of parameter values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

from ..algebra.fraction import Frac
from ..algebra.points import AlgebraicPoint
from ..algebra.polynomial import Poly
from ..algebra.signs import Sign, clauses, rewrite
from .query import Inquiry
from .radius import without_radius
from .reduction import Manifold, equations_of, singular_locus
from .remarks import describe
from .stability import KINDS, UNDECIDED, Verdict, judge
from .zeros import Zero


class Census:
    def __init__(self, inquiry: Inquiry, at: AlgebraicPoint) -> None:
        self.inquiry, self.analysis, self.at = inquiry, inquiry.analysis, at

    @cached_property
    def zeros(self) -> list[Zero]:
        """All that were isolated, simple or not, in a fixed order."""
        found = [
            Zero(la, point) for la in self.analysis.layers for point in self.analysis.solutions(la, self.at).points
        ]
        return sorted(found, key=lambda zero: [float(f"{x:.12g}") for x in zero.floats.values()])

    @cached_property
    def _placed(self) -> list[Zero]:
        return [zero for zero in self.zeros if zero.satisfies(self.inquiry.where)]

    def verdict(self, zero: Zero) -> Verdict:
        key = "verdict", self.analysis, zero.layer, zero.point
        return self.inquiry.query.workspace.remember(key, lambda: judge(self.analysis, zero))

    @cached_property
    def cycles(self) -> list[Zero]:
        """The simple zeros that the query asks for."""
        kind = self.inquiry.query.kind
        return [z for z in self._placed if z.is_simple and (kind is None or self.verdict(z).name in KINDS[kind])]

    def stability_remarks(self) -> list[str]:
        verdicts = [(zero, self.verdict(zero)) for zero in self._placed if zero.is_simple]
        remarks = [
            f"Order {zero.layer.order} leaves the stability of a cycle open; order {verdict.order} decides it."
            for zero, verdict in verdicts
            if verdict.name != UNDECIDED and verdict.order > zero.layer.order
        ]
        if undecided := sum(verdict.name == UNDECIDED for _, verdict in verdicts):
            which = "1 cycle" if undecided == 1 else f"{undecided} cycles"
            omitted = ", and so left out," if self.inquiry.query.kind else ""
            remarks.append(
                f"The stability of {which} is undecided{omitted} because an exponent is on the imaginary axis through "
                f"order {self.analysis.highest}. A higher order, with a value for every parameter, may decide it."
            )
        return remarks

    @cached_property
    def silences(self) -> list[str]:
        """Why there are real zeros on which the method says nothing; empty if there are none."""
        order, reasons = self.analysis.order, []
        has_manifolds = self.analysis.solutions(self.analysis.leading, self.at).manifolds
        for manifold in self.analysis.manifolds if has_manifolds else ():
            if not manifold.layers and self._meets(equations_of(manifold.branch, manifold.unknowns)):
                reasons.append(
                    f"f[{order}] vanishes on {describe(manifold)}, where the method is silent: {manifold.obstacle}."
                )
            elif manifold.layers and any(map(self._meets, self._gaps(manifold))):
                reasons.append(
                    f"At some points of {describe(manifold)} the reduction does not apply; the method is silent there."
                )
        multiple = [
            zero for zero in self._placed if not zero.is_simple and not (has_manifolds and self._on_manifold(zero))
        ]
        if multiple:
            which = "1 zero that is" if len(multiple) == 1 else f"{len(multiple)} zeros that are"
            reasons.append(
                f"There {'is' if len(multiple) == 1 else 'are'} also {which} not simple, on which the method is silent."
            )
        return reasons

    def _on_manifold(self, zero: Zero) -> bool:
        equations = (equations_of(manifold.branch, manifold.unknowns) for manifold in self.analysis.manifolds)
        return zero.layer is self.analysis.leading and any(not any(map(zero.point.sign, e)) for e in equations)

    def _gaps(self, manifold: Manifold) -> Iterator[Sequence[Poly]]:
        """The equations of the parts of a reduced manifold that no simple zero accounts for."""
        equations, last = equations_of(manifold.branch, manifold.unknowns), manifold.layers[-1]
        yield from ([*equations, poly] for poly in singular_locus(manifold.branch, manifold.unknowns))
        yield from ([*equations, *last.also_zero, poly] for poly in last.also_nonzero)
        for layer in manifold.layers:
            yield from (equations_of(b, manifold.unknowns) for b in self.analysis.solutions(layer, self.at).manifolds)

    def _meets(self, equations: Sequence[Poly]) -> bool:
        zeros = [Sign(Frac(poly), "=") for poly in equations]
        return any(self.analysis.has_point([*zeros, *c]) for c in clauses(rewrite(self.inquiry.where, without_radius)))
