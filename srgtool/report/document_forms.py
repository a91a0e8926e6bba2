"""Sets a document as HTML or as Markdown. Every value that a template prints is escaped."""

import os
import re
from functools import cache, partial
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from srgtool.errors import UsageError
from srgtool.files import FilePath, harmless, write_text
from srgtool.report.document import Document, Span, Wording, text

_FORMATS = {".html": "html", ".htm": "html", ".md": "markdown", ".markdown": "markdown"}
_SPECIAL = re.compile(r"[\\`*_\[\]<>|#~&$@]|:(?=//)|(?<=www)\.")


def to_html(document: Document) -> str:
    return _environment().get_template("report.html.j2").render(document=document)


def to_markdown(document: Document) -> str:
    written = _environment().get_template("report.md.j2").render(document=document)
    return re.sub(r"\n{3,}", "\n\n", written).strip() + "\n"


def report_format(path: FilePath) -> str:
    if (found := _FORMATS.get(os.path.splitext(path)[1].lower())) is None:
        raise UsageError(
            f"Cannot tell the report's format from {os.fspath(path)}.",
            "End the name in .html or .md. For a PDF, print the .html from a browser.",
        )
    return found


def save_document(document: Document, path: FilePath) -> None:
    is_page = report_format(path) == "html"
    write_text(path, to_html(document) if is_page else to_markdown(document))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("srgtool.report"),
        autoescape=lambda name: name != "report.md.j2",
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    filters: dict[str, Any] = {
        "spans": text,
        "plain": lambda words: "".join(span.text for span in text(words)),
        "markdown": _markdown,
        "cell": partial(_markdown, in_table=True),
        "harmless": harmless,
        "fence": lambda code: "`" * max(3, _longest_ticks(code) + 1),
    }
    environment.filters.update(filters)
    return environment


def _longest_ticks(code: str) -> int:
    return max(map(len, re.findall("`+", code)), default=0)


def _markdown(words: Wording, in_table: bool = False) -> str:
    return "".join(_span(span, in_table) for span in text(words))


def _span(span: Span, in_table: bool) -> str:
    if span.style in ("plain", "strong"):
        escaped = _SPECIAL.sub(r"\\\g<0>", span.text)
        return f"**{escaped}**" if span.style == "strong" else escaped
    # Only in a code span does no reader of Markdown make a link, an emoji or a formula of a text.
    ticks = "`" * (_longest_ticks(span.text) + 1)
    pad = " " * (span.text[0] in "` " or span.text[-1] in "` ")
    code = span.text.replace("|", r"\|") if in_table else span.text
    return f"{ticks}{pad}{code}{pad}{ticks}"
