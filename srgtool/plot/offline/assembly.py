"""One HTML file that holds a page's data, script and style, and asks for nothing else."""

import base64
import hashlib
import html
import json
import posixpath
import re
import zlib
from collections.abc import Mapping, Sequence
from importlib.resources import files
from string import Template

from srgtool.plot.palettes import THEMES
from srgtool.plot.static.image_files import printable

_IMPORT = re.compile(r'^import \{[^}]*\} from "([\w./]+\.js)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)


def offline_page(
    folder: str,
    title: str,
    styles: Sequence[str],
    settings: Mapping[str, object],
    data: Mapping[str, bytes],
) -> str:
    """`folder`, within the package, holds page.html (the body), main.js and the `styles`.

    The script finds `settings` in SETTINGS, and each part of `data` with `inflated(name)`.
    """
    script = _script(f"{folder}/main.js")
    sheets = ["plot/offline/base.css", *(f"{folder}/{name}" for name in styles)]
    return Template(_read("plot/offline/shell.html")).substitute(
        title=html.escape(printable(title)),
        style="".join(map(_read, sheets)),
        body=_read(f"{folder}/page.html"),
        settings=json.dumps({**settings, "themes": THEMES}).replace("<", "\\u003c"),
        data="\n".join(_packed(name, content) for name, content in data.items()),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _packed(name: str, content: bytes) -> str:
    text = base64.b64encode(zlib.compress(content)).decode()
    return f'<script id="{name}" type="application/octet-stream">{text}</script>'


def _read(path: str) -> str:
    return (files("srgtool") / path).read_text(encoding="utf-8")


def _script(start: str) -> str:
    """The modules as one, each after those that it imports. They share one scope of names."""
    bodies: dict[str, str] = {}

    def add(path: str) -> None:
        if path not in bodies:
            text = _read(path)
            for imported in _IMPORT.findall(text):
                add(posixpath.normpath(posixpath.join(posixpath.dirname(path), imported)))
            bodies[path] = _EXPORT.sub("", _IMPORT.sub("", text))

    add(start)
    return "\n".join(bodies.values())
