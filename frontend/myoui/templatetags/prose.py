"""Text that people typed, with its links made live. Everything else in it stays text."""

import re
from collections.abc import Iterator

from django import template
from django.utils.html import escape, format_html, urlize
from django.utils.safestring import mark_safe
from markdown_it import MarkdownIt

register = template.Library()


class _Links(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        return bool(re.match(r"https?://[^/]|mailto:", url, re.IGNORECASE))


_MARKDOWN = _Links("zero").enable(["link", "autolink"])


@register.filter
def linked(text: str) -> str:
    """Links web and email addresses, and `[words](address)`."""
    return mark_safe("".join(_pieces(text)))


def _pieces(text: str) -> Iterator[str]:
    depth = 0
    for token in _MARKDOWN.parseInline(text)[0].children or ():
        depth += token.nesting
        if token.type == "link_open":
            # The title shows where words that say something else would lead.
            link = '<a href="{0}" title="{0}" rel="nofollow ugc noreferrer">'
            yield format_html(link, token.attrs["href"])
        elif token.type == "link_close":
            yield "</a>"
        elif depth:
            yield escape(token.content)
        else:
            yield urlize(token.content, nofollow=True, autoescape=True)
