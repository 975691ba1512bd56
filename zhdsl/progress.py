"""How long computations tell a front end what they are doing, without printing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, str], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_advice: ContextVar[str] = ContextVar("advice", default="")


def report(stage: str) -> None:
    listener = _listener.get()
    if listener:
        listener(stage, _advice.get())


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send each stage, with the advice that goes with it, to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def advising(advice: str) -> Iterator[None]:
    """What to tell the user if the work inside is cut short."""
    token = _advice.set(advice)
    try:
        yield
    finally:
        _advice.reset(token)
