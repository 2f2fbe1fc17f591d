"""The manual: the README and the docs, as pages of the server."""

import posixpath
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from django.urls import reverse
from markdown_it import MarkdownIt
from markdown_it.token import Token

# A wheel holds a copy beside this file. A checkout has the originals.
_PACKED = Path(__file__).with_name("manual_pages")
ROOT = _PACKED if _PACKED.is_dir() else Path(__file__).parents[2]
_PICTURE = re.compile(r"^<img .*\n", re.M)


@dataclass(frozen=True)
class Page:
    title: str
    html: str
    sections: dict[str, str]
    """Each heading below the title, by its anchor."""


@cache
def files() -> dict[str, Path]:
    """By a page's name, such as `methods/robust`. The README's is empty."""
    docs = ROOT / "docs"
    pages = {one.relative_to(docs).with_suffix("").as_posix(): one for one in docs.rglob("*.md")}
    return {"": ROOT / "README.md", **pages}


def address(place: str) -> str:
    """Of `PAGE` or `PAGE#ANCHOR`."""
    name, mark, anchor = place.partition("#")
    return (reverse("manual-page", args=[name]) if name else reverse("manual")) + mark + anchor


@cache
def page(name: str) -> Page:
    markdown, file = MarkdownIt("js-default"), files()[name]
    tokens = markdown.parse(_PICTURE.sub("", file.read_text("utf-8")))
    headings = {}
    for at, token in enumerate(tokens):
        if token.type == "heading_open":
            source = tokens[at + 1].content
            token.attrSet("id", anchor := re.sub(r"[^\w -]", "", source.lower()).replace(" ", "-"))
            headings[anchor] = source.replace("`", "")
        for link in (one for one in token.children or () if one.type == "link_open"):
            _point(link, file)
    html = markdown.renderer.render(tokens, markdown.options, {})
    html = html.replace("<table>", '<div class="scroll" tabindex="0"><table>')
    title = headings.pop(next(iter(headings)))
    return Page(title, html.replace("</table>", "</table></div>"), headings)


def _point(link: Token, file: Path) -> None:
    """A link to another page leads to it here. One to a file that is not served leads nowhere."""
    path, mark, anchor = str(link.attrs["href"]).partition("#")
    if path and "://" not in path:
        target = posixpath.normpath(f"{file.parent.as_posix()}/{path}")
        names = [name for name, one in files().items() if one.as_posix() == target]
        link.attrs = {"href": address(names[0] + mark + anchor)} if names else {}
