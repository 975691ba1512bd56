"""How long computations tell a front end what they are doing, without printing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

Listener = Callable[[str, str], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_keeper: ContextVar[Callable[[Any], None] | None] = ContextVar("keeper", default=None)
_advice: ContextVar[str] = ContextVar("advice", default="")
_insisted: ContextVar[str] = ContextVar("insisted", default="")


def report(stage: str) -> None:
    """Tell the front end which stage the work has reached."""
    listener = _listener.get()
    if listener:
        listener(stage, _insisted.get() or _advice.get())


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send each stage, with the advice that goes with it, to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def advising(advice: str, overrides: bool = False) -> Iterator[None]:
    """Set what the user is told to try if the work inside is cut short. Inner advice wins, unless this `overrides`."""
    variable = _insisted if overrides else _advice
    token = variable.set(advice)
    try:
        yield
    finally:
        variable.reset(token)


def offer(result: object) -> None:
    """Hand over as much of a result as is known, to be shown if the work is cut short.

    The offer holds until a result of the same kind is offered or given. So a statement that gives many results may
    offer its summary as it goes, and the results in between do not withdraw it.
    """
    if keeper := _keeper.get():
        keeper(result)


@contextmanager
def keeping(keeper: Callable[[Any], None]) -> Iterator[None]:
    """Send each result that is offered to `keeper`."""
    token = _keeper.set(keeper)
    try:
        yield
    finally:
        _keeper.reset(token)
