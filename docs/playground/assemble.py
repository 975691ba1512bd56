"""Puts the playground together from this folder, the package, and parts fetched from npm and PyPI."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from zipfile import ZipFile

from pygments.lexer import words

from zhdsl.runtime.files import bundled_examples
from zhdsl.syntax.highlight import ZhLexer

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]

# The wheels must be those for the Pyodide in package.json.
_PLATFORM = ["--platform", "pyemscripten_2026_0_wasm32", "--python-version", "3.14", "--only-binary", ":all:"]
# NumPy has such wheels from 2.6.0rc1 on. SciPy and Matplotlib have none.
_WHEELS = ["lark>=1.2", "sympy>=1.14", "python-flint>=0.9,<0.10", "numpy>=2.6.0rc1"]
_RUNTIME = ["pyodide.asm.wasm", "python_stdlib.zip", "pyodide-lock.json"]


def assemble(target: Path) -> None:
    shutil.rmtree(target, ignore_errors=True)
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(shutil.copytree(HERE, Path(scratch, "playground")))
        _run(work, "npm", "install", "--no-audit", "--no-fund", "--loglevel=error")
        _gather_python(work)
        (work / "from_python.json").write_text(json.dumps(_for_the_page()), encoding="ascii")
        _run(work, "node", "bundle.js")
        for name in _RUNTIME:
            shutil.copy(work / "node_modules" / "pyodide" / name, work / "out")
        shutil.copy(work / "index.html", work / "out")
        (work / "out" / "licences.txt").write_text(_licences(work), encoding="utf-8")
        shutil.copytree(work / "out", target, copy_function=shutil.copyfile)


def _run(folder: Path, program: str, *arguments: str) -> None:
    subprocess.run([shutil.which(program) or program, *arguments], cwd=folder, check=True)


def _gather_python(work: Path) -> None:
    """Into `packages`, laid out as an installation would be."""
    _run(work, sys.executable, "-m", "pip", "download", "--quiet", "--dest", "wheels", *_PLATFORM, *_WHEELS)
    for wheel in (work / "wheels").glob("*.whl"):
        with ZipFile(wheel) as archive:
            archive.extractall(work / "packages")
    package = work / "packages" / "zhdsl"
    shutil.copytree(ROOT / "zhdsl", package, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(ROOT / "grammar", package / "grammar")


def _for_the_page() -> dict[str, object]:
    rules = [
        [pattern.get() if isinstance(pattern, words) else pattern, ".".join(token)]
        for pattern, token in ZhLexer.tokens["root"]
    ]
    return {"rules": rules, "examples": {name: source.text for name, source in bundled_examples().items()}}


def _licences(work: Path) -> str:
    """The site hands on other people's code, and so their terms with it."""
    found = [*work.glob("packages/*.dist-info/**/*"), *work.glob("node_modules/*/*"), *work.glob("node_modules/@*/*/*")]
    notices = [path for path in found if path.is_file() and path.name.upper().startswith(("LICEN", "COPYING"))]
    texts = [f"== {path.relative_to(work)}\n\n{path.read_text('utf-8', 'replace')}" for path in sorted(notices)]
    return "\n\n".join([(HERE / "notice.txt").read_text("utf-8"), (ROOT / "LICENSE").read_text("utf-8"), *texts])
