"""zhdsl: limit cycles, periodic solutions and invariant tori by the method of averaging."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any

from zhdsl.runtime.display import FORMS as _FORMS
from zhdsl.runtime.exclusive import COMPUTING as _COMPUTING

if TYPE_CHECKING:
    from zhdsl.api import Session, run
    from zhdsl.errors import ZhError
    from zhdsl.results import (
        Analysis,
        Bound,
        Branches,
        Case,
        CentreComponent,
        Centres,
        Classification,
        Continuation,
        Count,
        Cycle,
        Cycles,
        Cyclicity,
        Equilibrium,
        Expansion,
        Finding,
        FoundCycles,
        GreatestCount,
        Hopf,
        Maximum,
        NestedCycles,
        Note,
        NumericalTorus,
        Orbit,
        OrbitSeries,
        PointFamily,
        Points,
        Proof,
        ProvedCycle,
        Result,
        Samples,
        Tori,
        Torus,
        TorusVerification,
        Unfolding,
        Value,
        VanishingBranch,
        Verification,
    )

__version__ = "0.2.0"

__all__ = [
    "Analysis",
    "Bound",
    "Branches",
    "Case",
    "CentreComponent",
    "Centres",
    "Classification",
    "Continuation",
    "Count",
    "Cycle",
    "Cycles",
    "Cyclicity",
    "Equilibrium",
    "Expansion",
    "Finding",
    "FoundCycles",
    "GreatestCount",
    "Hopf",
    "Maximum",
    "NestedCycles",
    "Note",
    "NumericalTorus",
    "Orbit",
    "OrbitSeries",
    "PointFamily",
    "Points",
    "Proof",
    "ProvedCycle",
    "Result",
    "Samples",
    "Session",
    "Tori",
    "Torus",
    "TorusVerification",
    "Unfolding",
    "Value",
    "VanishingBranch",
    "Verification",
    "ZhError",
    "run",
]


def _on_first_use(module: str, function: str) -> Callable[[Any], Any]:
    def form(value: Any) -> Any:
        # Printing a number computes its digits.
        with _COMPUTING:
            return getattr(import_module(module), function)(value)

    return form


_FORMS.update(
    text=_on_first_use("zhdsl.render.text", "render_text"),
    markdown=_on_first_use("zhdsl.render.markdown", "render_markdown"),
    latex=_on_first_use("zhdsl.render.latex.answers", "notebook_latex"),
    sympy=_on_first_use("zhdsl.algebra.arithmetic.conversion", "fractions_to_sympy"),
)


def __getattr__(name: str) -> Any:
    """The names are loaded on first use, since the command line needs none of them and must start quickly."""
    if name in ("api", "errors", "results"):
        return import_module(f"zhdsl.{name}")
    if name in __all__:
        home = {"Session": "api", "run": "api", "ZhError": "errors"}.get(name, "results")
        return getattr(import_module(f"zhdsl.{home}"), name)
    raise AttributeError(f"module 'zhdsl' has no attribute '{name}'")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def load_ipython_extension(shell: Any) -> None:
    """Add the magics `%zh` and `%%zh` to a notebook. IPython calls this for `%load_ext zhdsl`."""
    from zhdsl.shell.notebook import register

    register(shell)
