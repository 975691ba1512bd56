"""How a result shows itself without importing the code that words it.

Results are plain data, below the mathematics that makes them, while the formats lie above. The package's
`__init__.py` fills this table, and a result looks up the form that Python or a notebook asks of it.
"""

from collections.abc import Callable
from typing import Any

FORMS: dict[str, Callable[[Any], Any]] = {}
