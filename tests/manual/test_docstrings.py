"""The examples in the source's docstrings run."""

import doctest
import importlib
import re

import pytest
from support import ROOT

SOURCES = [path for path in sorted((ROOT / "zhdsl").rglob("*.py")) if ">>> " in path.read_text(encoding="utf-8")]


@pytest.mark.parametrize("name", [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in SOURCES])
def test_the_examples_run(name):
    outcome = doctest.testmod(importlib.import_module(name))
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("folder", sorted((ROOT / "zhdsl").glob("*/**/__init__.py")), ids=lambda path: path.parent.name)
def test_each_folder_says_where_to_start(folder):
    named = re.findall(r"`([\w/]+(?:\.py|/))`", folder.read_text(encoding="utf-8"))
    assert named and [name for name in named if not (folder.parent / name).exists()] == []
