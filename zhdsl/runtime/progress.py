"""How long computations tell a front end what they are doing, without printing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

Listener = Callable[[str, str], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_keeper: ContextVar[Callable[[Any], None] | None] = ContextVar("keeper", default=None)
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


def offer(result: object) -> None:
    """As much of the answer as is known, to be shown if the work is cut short."""
    if keeper := _keeper.get():
        keeper(result)


@contextmanager
def keeping(keeper: Callable[[Any], None]) -> Iterator[None]:
    token = _keeper.set(keeper)
    try:
        yield
    finally:
        _keeper.reset(token)
