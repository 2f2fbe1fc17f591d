import html
import re

import pytest

from myoui.templatetags.prose import linked


@pytest.mark.parametrize(
    ("text", "address", "words"),
    [
        ("See https://a.test/x?y=1&z=2.", "https://a.test/x?y=1&z=2", "https://a.test/x?y=1&z=2"),
        ("[our <b>paper](https://a.test/p)", "https://a.test/p", "our <b>paper"),
        ("[www.b.org](https://a.test/)", "https://a.test/", "www.b.org"),
        ('[x](https://a.test/"onclick="y)', "https://a.test/%22onclick=%22y", "x"),
        ("Ada <ada@lab.test>", "mailto:ada@lab.test", "ada@lab.test"),
        ("ada@lab.test", "mailto:ada@lab.test", "ada@lab.test"),
    ],
)
def test_addresses_become_links(text, address, words):
    [found] = re.findall(r'<a href="([^"]*)"[^>]*>([^<]*)</a>', linked(text))
    assert tuple(map(html.unescape, found)) == (address, words)


@pytest.mark.parametrize(
    "text",
    [
        "[x](javascript:alert(1)) <javascript:alert(1)> [x](JaVaScRiPt&#58;alert(1))",
        "[x](data:text/html,hello) [x](/sign-out/) [x](//a.test)",
        "<img src=x onerror=y> *stars* \\input{x} &amp; `code`\n\n# heading",
    ],
)
def test_everything_else_stays_as_it_was_typed(text):
    assert "<" not in linked(text)
    assert html.unescape(linked(text)) == text
