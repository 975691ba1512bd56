"""A session whose statements run in the worker process, so that an interrupt can stop them at once."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from typing import Any

from zhdsl.api import Session
from zhdsl.errors import Source, ZhError
from zhdsl.results import Result
from zhdsl.runtime.transfer import packed
from zhdsl.shell.connection import LOST_WORKER, Connection
from zhdsl.shell.events import Activity, Answered, Finished, Image, Keeping, Request, Stopped


class RemoteSession(Session):
    def __init__(self, show_image: Callable[[bytes], None]) -> None:
        self._symbols = {}
        self._show_image = show_image
        # The worker runs ahead of a program that reads a stream. Only snapshots can take the session back to the
        # statement at which that program stopped reading, which is where a plain `Session` would be.
        self._connection = Connection(Keeping.SNAPSHOTS)
        self._activity = Activity()

    @property
    def partial_results(self) -> list[Result]:
        """As much as was known of the results that the last script was working on when it was cut short."""
        return self._activity.partial_results

    @property
    def partial(self) -> Result | None:
        """The last of `partial_results`, if there is one."""
        return self.partial_results[-1] if self.partial_results else None

    def _execute(self, source: Source, values: Mapping[str, Any]) -> Iterator[Result]:
        self._activity = activity = Activity()
        request = Request(source, inputs=packed(values), has_inline_plots=True)
        with closing(self._connection.events(request)) as events:
            for event in events:
                activity.follow(event)
                match event:
                    case Answered():
                        yield event.content
                    case Image():
                        self._show_image(event.png)
                    case Finished(error=ZhError() as error):
                        raise error
                    case Stopped():
                        raise ZhError(LOST_WORKER, f"{activity.advice}; the session is as it was before that statement")

    def close(self) -> None:
        """End the worker. The next script starts a new one, in the same session."""
        self._connection.close()
