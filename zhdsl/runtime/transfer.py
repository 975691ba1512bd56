"""Values as bytes, to pass between zhdsl's own processes. Nothing is stored in this form."""

import io
import pickle
from typing import Any

import sympy as sp
from flint import arb, arb_mat, fmpz


def _as_it_was(kind: type, arguments: tuple[sp.Basic, ...]) -> sp.Basic:
    return kind(*arguments, evaluate=False)


def _root(poly: sp.PurePoly, index: int) -> sp.CRootOf:
    return sp.CRootOf._new(poly, index)


def _ball(middle: tuple[fmpz, fmpz], radius: tuple[fmpz, fmpz]) -> arb:
    """Return a ball that contains the one that was sent. Its radius may be rounded up."""
    return arb(middle, radius)


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        # SymPy would evaluate them anew, and turn `x = x` into True.
        if isinstance(value, sp.Add | sp.Mul | sp.Pow | sp.Rel):
            return _as_it_was, (type(value), value.args)
        if isinstance(value, sp.CRootOf):
            return _root, (value.poly, value.index)
        if isinstance(value, arb):
            return _ball, (value.mid().man_exp(), value.rad().man_exp())
        if isinstance(value, arb_mat):
            return arb_mat, (value.tolist(),)
        return NotImplemented


def packed(value: Any) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer, pickle.HIGHEST_PROTOCOL).dump(value)
    return buffer.getvalue()
