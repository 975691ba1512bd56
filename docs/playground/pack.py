"""Run by Pyodide during the build: packs the Python packages, with bytecode in place of source.

Compiling SymPy at each visit would take several times as long as everything else.
"""

import marshal
import os
import sys
import warnings
from importlib.util import MAGIC_NUMBER
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

# In Pyodide's own file system, where `bundle.js` mounts the build folder.
PACKAGES = Path("/build/packages")
OUT = Path("/build/out")
_UNUSED_FOLDERS = {"tests", "test", "benchmarks", "__pycache__", "include"}
_UNUSED_SUFFIXES = {".pyi", ".pxd", ".pyx", ".h", ".a"}


def pack(name: str, folders: list[str]) -> None:
    with ZipFile(OUT / name, "w", ZIP_DEFLATED) as archive:
        for path in sorted(path for folder in folders for path in (PACKAGES / folder).rglob("*")):
            inside = path.relative_to(PACKAGES)
            if path.is_dir() or _UNUSED_FOLDERS.intersection(inside.parts) or path.suffix in _UNUSED_SUFFIXES:
                continue
            if path.suffix == ".py":
                archive.writestr(str(inside.with_suffix(".pyc")), bytecode(path, str(inside)))
            else:
                archive.writestr(str(inside), path.read_bytes())


def bytecode(path: Path, name: str) -> bytes:
    # With no source beside it, the rest of the header is not looked at.
    return MAGIC_NUMBER + bytes(12) + marshal.dumps(compile(path.read_bytes(), name, "exec", dont_inherit=True))


def make_parse_tables() -> None:
    os.environ["XDG_CACHE_HOME"] = str(PACKAGES / "cache")
    sys.path.insert(0, str(PACKAGES))
    from zhdsl.syntax.parser import lark_parser

    lark_parser()


sys.dont_write_bytecode = True
warnings.simplefilter("ignore", SyntaxWarning)
make_parse_tables()
pack("imported.zip", ["sympy", "mpmath", "lark"])
pack("unpacked.zip", ["zhdsl", "cache", "flint", "python_flint.libs"])
pack("numpy.zip", ["numpy"])
