"""Where plots and reports go."""

from __future__ import annotations

import os
import pickle
import re
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, count
from pathlib import Path

from zhdsl.algebra.notation import text
from zhdsl.errors import ZhError
from zhdsl.render.latex.answers import latex_fragment
from zhdsl.render.latex.report import render_report
from zhdsl.render.text import sentence
from zhdsl.results import Note, Result
from zhdsl.results.artifacts import (
    Artifact,
    BranchPlot,
    OrbitPlot,
    Plot,
    Portrait,
    RegionPlot,
    Report,
    ResponsePlot,
    TorusPlot,
)
from zhdsl.results.facts import Fact
from zhdsl.runtime.processes import python_module
from zhdsl.runtime.writing import write_whole
from zhdsl.words.sentences import counted, in_words

_IMAGES = ("png", "svg", "pdf")


class FileOutput:
    """Writes files. A plot without a file name opens a window if it can."""

    def latex(self, result: Result) -> str:
        return latex_fragment(result)

    def sentence(self, fact: Fact) -> str:
        return sentence(fact)

    def save(self, script: Sequence[str], path: str) -> Note:
        content = "".join(f"{statement}\n" for statement in script).encode()
        return self.write(path, content, f"Wrote {counted(len(script), 'statement')} to {path}.")

    def deliver(self, artifact: Artifact, path: str | None) -> Note:
        if isinstance(artifact, Report):
            if not path or not path.lower().endswith(".tex"):
                raise ZhError(f'"{path}" is not the name of a LaTeX file', 'end it in ".tex"')
            return self._write_report(artifact, path)
        if path is None:
            if shown := self.show(artifact):
                return shown
            path = _unused_name(artifact)
        form = Path(path).suffix.lower().lstrip(".")
        if form not in _IMAGES:
            raise ZhError(f'"{path}" is not the name of an image file', 'end it in ".png", ".svg" or ".pdf"')
        from zhdsl.render.plots.figure import image

        return self.write(path, image(artifact, form), f"Wrote {path}.{what_is_missing(artifact)}")

    def _write_report(self, report: Report, path: str) -> Note:
        """The figures are drawn anew beside the report, since a plot may have had no file, or one that TeX refuses."""
        stem = re.sub(r"[^A-Za-z0-9]+", "-", Path(path).stem).strip("-") or "report"
        names = [f"{stem}-figure-{number}.pdf" for number in range(1, len(report.plots) + 1)]
        figures = f", with the figure{'s' * (len(names) > 1)} {in_words(names)} beside it" if names else ""
        note = self.write(path, render_report(report, names).encode(), f"Wrote {path}{figures}.")
        for plot, name in zip(report.plots, names, strict=True):
            from zhdsl.render.plots.figure import image

            written = self.write(str(Path(path).with_name(name)), image(_untitled(plot), "pdf"), "")
            if written.backup:
                note = replace(note, message=f"{note.message} What {name} held before is kept in {written.backup}.")
        return note

    def write(self, path: str, content: bytes, message: str) -> Note:
        backup = write_whole(path, content)
        if backup:
            message += f" What the file held before is kept in {backup}."
        return Note(message=message, path=path, backup=backup)

    def show(self, plot: Plot) -> Note | None:
        """Show the plot in a window, or return None if none can be opened.

        The window has a process of its own, so that it neither blocks the session nor ends with it.
        """
        if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
            return None
        process = python_module("zhdsl.render.plots.window", stderr=subprocess.DEVNULL)
        assert process.stdin and process.stdout
        try:
            with process.stdin, process.stdout:
                pickle.dump(plot, process.stdin)
                process.stdin.flush()
                opened = process.stdout.readline()
        except OSError:
            return None
        return Note(message=f"The plot is in its own window.{what_is_missing(plot)}") if opened else None


def what_is_missing(plot: Plot) -> str:
    """Say what the plot could not show, in sentences that follow another. The text is empty if it shows all."""
    if isinstance(plot, TorusPlot) and not plot.tori:
        advice = "".join(f" Try {name} = {text(value)}." for name, value in (plot.suggestion or {}).items())
        return f" There was nothing to draw: no torus was found at these values.{advice}"
    if isinstance(plot, Portrait | BranchPlot):
        return "" if (plot.curves if isinstance(plot, Portrait) else plot.strokes) else " The search found no cycle."
    if isinstance(plot, ResponsePlot) and not plot.strokes:
        return " There was nothing to draw: averaging detects no cycle in this range."
    if not isinstance(plot, OrbitPlot):
        return ""
    if not plot.curves:
        return " There was nothing to draw: averaging detects no cycle at these values."
    missing = sum(curve.numerical is None for curve in plot.curves)
    return f" {missing} of the cycles could not be found, and only the prediction is drawn." if missing else ""


def _untitled(plot: Plot) -> Plot:
    """Returns the plot without the title that a figure's caption would repeat."""
    question = replace(plot.question, title="", values={})
    if isinstance(plot, RegionPlot):
        return replace(plot, classification=replace(plot.classification, question=question))
    return replace(plot, question=question)


def _unused_name(plot: Plot) -> str:
    subjects = {OrbitPlot: "cycles", TorusPlot: "tori", RegionPlot: "regions", ResponsePlot: "response"}
    subject = next(name for kind, name in subjects.items() if isinstance(plot, kind))
    stem = f"{plot.question.system}-{subject}"
    names = chain([f"{stem}.png"], (f"{stem}-{i}.png" for i in count(2)))
    return next(name for name in names if not os.path.lexists(name))
