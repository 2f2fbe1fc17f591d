import re

import pytest

from myoui import manual
from support.manual import ROOT


def leads_somewhere(place):
    name, _, anchor = place.partition("#")
    return name in manual.files() and (not anchor or anchor in manual.page(name).sections)


@pytest.mark.django_db
@pytest.mark.parametrize("name", manual.files())
def test_a_visitor_reads_each_page_and_its_links_stay_in_the_manual(client, name):
    text = client.get(manual.address(name)).text
    assert "<h1 id=" in text and not re.search(r'href="(?!http)[^"]*\.md', text)
    places = re.findall(r'href="/manual/([^"#]*?)/?(#[^"]*)?"', text)
    assert [place for place in map("".join, places) if not leads_somewhere(place)] == []


def test_every_link_from_a_page_to_the_manual_leads_somewhere():
    templates = " ".join(file.read_text("utf-8") for file in ROOT.glob("frontend/**/*.html"))
    places = re.findall(r"""{% why ["']([^"']*)""", templates)
    assert places and [place for place in places if not leads_somewhere(place)] == []


@pytest.mark.django_db
def test_nothing_but_the_manual_is_served(client):
    assert {client.get(f"/manual/{n}/").status_code for n in ("reference", "../README")} == {404}
