"""Run by the worker, once the archives of `pack.py` are in /packages. Its last line is the function to call."""

import gc
import importlib
import json
import os
import sys
from collections.abc import Callable
from io import BytesIO
from typing import Any
from zipfile import ZipFile

from worker import fetch_now


class NumPyOnDemand:
    """Few scripts need NumPy, so it is fetched when it is first imported."""

    def find_spec(self, name: str, *_: Any) -> None:
        if name == "numpy" and not os.path.exists("/packages/numpy") and (archive := fetch_now("numpy.zip")):
            ZipFile(BytesIO(archive.to_bytes())).extractall("/packages")
            importlib.invalidate_caches()


def start() -> Callable[[str, Callable[[str], None]], None]:
    os.environ["XDG_CACHE_HOME"] = "/packages/cache"
    sys.path[:0] = ["/packages", "/packages/imported.zip"]
    sys.meta_path.insert(0, NumPyOnDemand())
    # The modules never die, so the collector need not look at them.
    gc.disable()
    from zhdsl.shell.browser import run_script

    gc.freeze()
    gc.enable()
    return lambda text, post: run_script(text, lambda message: post(json.dumps(message)))


start()
