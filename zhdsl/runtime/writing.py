"""Writing files whole or not at all, and never at the cost of what they held."""

from __future__ import annotations

import os
import secrets
import shutil
from contextlib import suppress
from hashlib import file_digest, sha256
from itertools import count
from pathlib import Path

from zhdsl.errors import ZhError


def state_folder() -> Path:
    return Path(os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state"), "zhdsl")


def write_whole(path: str, content: bytes) -> str | None:
    """Write beside the target and rename, so that a failure leaves any older file as it was.

    An older file is first copied to a backup, whose name is returned, unless it is zhdsl's own unedited output.
    """
    draft = backup = None
    try:
        target = Path(os.path.realpath(os.path.expanduser(path)))
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise OSError(0, "it is not a writable file")
        digest = sha256(content).hexdigest()
        draft = target.with_name(f".{secrets.token_hex(6)}.part")
        draft.write_bytes(content)
        if target.exists():
            shutil.copymode(target, draft)
            if _digest(target) not in (digest, _last_written(target)):
                backup = _unused_backup(Path(os.path.expanduser(path)))
                shutil.copy2(target, backup)
        draft.replace(target)
    except (OSError, ValueError) as fault:
        for leftover in filter(None, (draft, backup)):
            with suppress(OSError, ValueError):
                leftover.unlink()
        reason = (
            "its folder does not exist" if isinstance(fault, FileNotFoundError) else getattr(fault, "strerror", fault)
        )
        raise ZhError(f'cannot write "{path}": {reason}', "choose a file in a folder that you may write to") from None
    _remember(target, digest)
    return str(backup) if backup else None


def _digest(path: Path) -> str:
    with path.open("rb") as stream:
        return file_digest(stream, "sha256").hexdigest()


def _unused_backup(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.bak{i if i > 1 else ''}") for i in count(1))
    return next(name for name in names if not os.path.lexists(name))


# What was last written to each file is known by its digest. Without that record, a backup is made to be safe.


def _record(target: Path) -> Path:
    return state_folder() / "written" / sha256(os.fsencode(target)).hexdigest()


def _last_written(target: Path) -> str | None:
    try:
        return _record(target).read_text(encoding="ascii")
    except (OSError, ValueError):
        return None


def _remember(target: Path, digest: str) -> None:
    with suppress(OSError):
        _record(target).parent.mkdir(parents=True, exist_ok=True)
        _record(target).write_text(digest, encoding="ascii")
