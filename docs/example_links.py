"""A Markdown extension that puts a link to the playground above each example."""

import re
from urllib.parse import quote

from markdown import Extension, Markdown
from markdown.preprocessors import Preprocessor
from whole_examples import EXAMPLE, whole_examples

# Fenced code is taken out of the page at priority 25.
_BEFORE_FENCES = 28


class _AddLinks(Preprocessor):
    def run(self, lines: list[str]) -> list[str]:
        page = "\n".join(lines)
        scripts = whole_examples(page)

        def with_link(example: re.Match[str]) -> str:
            address = f"playground/index.html#script={quote(next(scripts), safe='')}"
            link = f'<div class="try" data-search-exclude><a href="{address}">Open in the playground</a></div>'
            return f"\n{link}\n\n{example[0]}"

        return EXAMPLE.sub(with_link, page).split("\n")


class ExampleLinks(Extension):
    def extendMarkdown(self, md: Markdown) -> None:
        md.preprocessors.register(_AddLinks(md), "example_links", _BEFORE_FENCES)
