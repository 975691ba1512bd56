"""Reading scripts however they were saved."""

from __future__ import annotations

import codecs
import re
from pathlib import Path
from typing import BinaryIO

from zhdsl.errors import Source, ZhError
from zhdsl.runtime import limits

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def bundled(folder: str) -> Path:
    """Find the folder `grammar` or `examples`, which is inside the package in a wheel and beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder


def bundled_examples() -> dict[str, Source]:
    return {path.stem: read_source(path) for path in sorted(bundled("examples").glob("*.zh"))}


def is_xppaut_model(name: str) -> bool:
    return name.lower().endswith(".ode")


def decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    # In UTF-16 without a mark, every second byte of a script is zero.
    if encoding == "utf-8" and data.count(0) * 4 > len(data):
        encoding = "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return data.decode("cp1252" if encoding == "utf-8" else encoding, "replace")


def _too_large(name: str) -> ZhError:
    return ZhError(
        f"{name} is past the size limit of {limits.FILE_BYTES:,} bytes", "split it, and join the parts with `load`"
    )


def source_of(text: str, name: str) -> Source:
    if len(text) > limits.FILE_BYTES:
        raise _too_large(name)
    return Source(name, re.sub("\r\n?|[\x85\u2028\u2029]", "\n", text.removeprefix("\ufeff")))


def read_stream(stream: BinaryIO, name: str) -> Source:
    data = stream.read(limits.FILE_BYTES + 1)
    if len(data) > limits.FILE_BYTES:
        raise _too_large(name)
    return source_of(decode(data), name)


def read_source(path: Path) -> Source:
    try:
        with path.open("rb") as stream:
            return read_stream(stream, str(path))
    except FileNotFoundError:
        from difflib import get_close_matches

        others = [other.name for ending in ("zh", "ode") for other in path.parent.glob(f"*.{ending}")]
        near = get_close_matches(path.name, others, 1)
        hint = (
            f"did you mean {path.with_name(near[0])}?"
            if near
            else "check the path; `zhdsl examples` lists the examples"
        )
        raise ZhError(f"there is no file {path}", hint) from None
    except (OSError, ValueError) as fault:
        raise ZhError(
            f"cannot read {path}: {getattr(fault, 'strerror', None) or fault}", "give the path of a .zh file"
        ) from None
