"""Floquet multipliers, each accurate relative to its own size.

The maps between planes across the flow are never multiplied as they are, which would lose the small multipliers
beside the large. Orthogonal iteration around the orbit makes them all triangular at once: the periodic Schur form
(Bojanczyk, Golub and Van Dooren, 1992). Only diagonal blocks, whose multipliers are alike in size, are multiplied.
"""

from __future__ import annotations

from itertools import pairwise

import mpmath
import numpy as np

from zhdsl.algebra.arithmetic.decimals import Number, fitted
from zhdsl.orbits.field import Array, NoOrbit, VectorField
from zhdsl.orbits.integration import integrate

# No piece of the orbit may stretch or shrink a direction by more than this, or the integrator's error would show.
_MOST_STRETCH = 1e3
# This many pieces allow multipliers down to about 10^-60000, and take about a minute.
_MOST_PIECES = 20_000
# Surfaces tend to be met after simple fractions of the period, and this share of a step is far from all of those.
_OFF_THE_SURFACES = 0.1371
# Each sweep shrinks the coupling of two multipliers by their ratio, so these part all that differ by a factor of 10.
_SWEEPS = 12
_COUPLING = 1e-12


def multipliers(field: VectorField, nodes: Array, period: float, flows: list[Array]) -> list[Number]:
    """Return the multipliers by increasing modulus, without the trivial ones.

    `flows` are the Jacobians from each node to the next.
    """
    step = period / len(nodes)
    times = np.arange(len(nodes)) * step
    if field.surfaces:
        # A node on a surface has two velocities, so all are moved on a little.
        lead = step * _OFF_THE_SURFACES
        nodes = np.array(
            [integrate(field, node, lead, since=time).end for node, time in zip(nodes, times, strict=True)]
        )
        times += lead
        flows = [integrate(field, node, step, since=time).jacobian for node, time in zip(nodes, times, strict=True)]
    pieces: list[tuple[Array, Array]] = []
    for node, time, flow in zip(nodes, times, flows, strict=True):
        pieces += [(node, flow)] if _is_mild(flow) else _mild_pieces(field, node, time, step)
    planes = [field.across(point) for point, _ in pieces]
    maps = [planes[(i + 1) % len(pieces)] @ flow @ planes[i].T for i, (_, flow) in enumerate(pieces)]
    found = eigenvalues_of_product(maps)
    return sorted(found, key=lambda z: (round(float(mpmath.log(abs(z))), 12), z.imag))


def _is_mild(flow: Array) -> bool:
    stretches = np.linalg.svd(flow, compute_uv=False)
    return bool(stretches[0] < _MOST_STRETCH and stretches[-1] > 1 / _MOST_STRETCH)


def _mild_pieces(field: VectorField, point: Array, since: float, time: float) -> list[tuple[Array, Array]]:
    """Return points along the orbit, each with the flow's Jacobian to the next."""
    pieces: list[tuple[Array, Array]] = []
    step = time / 2
    while time > 0:
        if len(pieces) > _MOST_PIECES:
            raise NoOrbit("the orbit is too stiff for its multipliers to be found")
        step = min(step, time)
        run = integrate(field, point, step, since=since)
        if _is_mild(run.jacobian):
            pieces.append((point, run.jacobian))
            point = run.end
            since, time = since + step, time - step
            step = step * 1.1
        else:
            step /= 2
    return pieces


def eigenvalues_of_product(maps: list[Array]) -> list[Number]:
    """Return the eigenvalues of the product maps[-1] @ ... @ maps[0].

    >>> large, small = eigenvalues_of_product([np.array([[0.1, 1.0], [0.0, 10.0]])] * 50)
    >>> print(f"{small.real:.3g} {large.real:.3g}")
    1e-50 1e+50
    """
    size = len(maps[0])
    # A start in general position, so that the larger multipliers come first.
    basis = np.linalg.qr(np.random.default_rng(0).normal(size=(size, size)))[0]
    for _ in range(_SWEEPS):
        start = basis
        triangles = []
        for matrix in maps:
            basis, triangle = np.linalg.qr(matrix @ basis)
            triangles.append(triangle)
    closing = start.T @ basis
    cuts = [i for i in range(1, size) if np.abs(closing[i:, :i]).max() < _COUPLING]
    found = []
    for low, high in pairwise([0, *cuts, size]):
        product = np.eye(high - low)
        logarithm = 0.0
        for factor in (*triangles, closing):
            product = factor[low:high, low:high] @ product
            norm = np.abs(product).max() or 1.0
            product = product / norm
            logarithm = logarithm + np.log(norm)
        found += [fitted(mpmath.mpc(value) * mpmath.exp(logarithm)) for value in np.linalg.eigvals(product)]
    return found
