"""How messages pass between a front end and its worker: each is pickled, and sent as one line of base64.

A worker may be ended in the middle of a line, and its copy then writes to the same pipe. So a message opens with a
line end, which closes whatever was left half written, and only a line that ends in a full stop counts.

>>> import io
>>> pipe = io.BytesIO()
>>> send(pipe, b"lost"); _ = pipe.seek(4); send(pipe, b"whole"); _ = pipe.seek(0)
>>> list(messages(pipe))
[b'whole']
"""

from base64 import b64decode, b64encode
from collections.abc import Iterator
from typing import IO

_END = b".\n"


def send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(b"\n" + b64encode(message) + _END)
    pipe.flush()


def messages(pipe: IO[bytes]) -> Iterator[bytes]:
    """Yield each whole message, until the pipe is closed."""
    for line in pipe:
        if line.endswith(_END):
            yield b64decode(line.removesuffix(_END))
