"""Results in Markdown with LaTeX formulas, for notebooks."""

import re

from zhdsl.render.latex.formulas import formula_latex
from zhdsl.render.wording.naming import named_lines
from zhdsl.render.wording.parts import Code
from zhdsl.results import Result


def _markdown_text(prose: str) -> str:
    return re.sub(r"[^\w\s,.:;()=']|_", lambda match: f"&#{ord(match[0])};", prose).replace(
        "&#36;", "<span>&#36;</span>"
    )


def render_markdown(result: Result, names_expressions: bool = False) -> str:
    lines = []
    for line in named_lines(result, names_expressions):
        pieces = ["&emsp;" * line.indent, f"**{_markdown_text(line.heading)}** " if line.title else ""]
        if line.label:
            pieces.append(_markdown_text(line.label).replace(" ", "&nbsp;") + " ")
        for part in line.parts:
            if isinstance(part, Code) or (isinstance(part, str) and line.role in ("source", "verbatim")):
                pieces.append(f"<code>{_markdown_text(part if isinstance(part, str) else part.text)}</code>")
            elif isinstance(part, str):
                pieces.append(_markdown_text(part))
            else:
                pieces.append(
                    rf"$\displaystyle {formula_latex(part)}$".replace(r"\allowbreak", "")
                    .replace("<", r"\lt")
                    .replace(">", r"\gt")
                )
        lines.append("".join(pieces))
    return "  \n".join(lines)
