"""The offer of `analyse`, in every hint that asks the user for an equilibrium, a scale or an eps."""

import re

from zhdsl.problem.problem import Problem
from zhdsl.words.family import Family

_ASKS = re.compile(r"\bby eps\b|`equilibrium \(\.\.\.|choose an equilibrium|`scale [^`]*` works|(write|with) `scale ")


def offering_analyse(problem: Problem, hint: str) -> str:
    """Return the hint, with the offer added if it asks for something that `analyse` chooses."""
    if isinstance(problem.model.equations, Family) or "`analyse`" in hint or not _ASKS.search(hint):
        return hint
    return f"{hint}; or let `analyse` choose for you"
