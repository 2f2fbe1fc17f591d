"""axe-core on every page that an owner, the operator or a visitor can open."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from support.browser import misfits, watched_page
from support.routes import filled, further_ids, permissions

pytestmark = pytest.mark.long

LOOKS = {
    "light": {"color_scheme": "light"},
    "dark on a phone": {"color_scheme": "dark", "viewport": {"width": 390, "height": 800}},
}
NOT_OUR_PAGES = ("/api/", "/admin/", "/healthz")


@pytest.fixture
def visits(full_lab):
    """Cookies and paths. A fixture, as the database is out of reach once Playwright runs."""
    paths = {"visitor": [], "owner": [], "operator": []}
    ids = further_ids(full_lab)
    for path, rules in permissions().items():
        role = next((role for role in ("owner", "operator") if role in rules.get("GET", ())), None)
        if role and not path.startswith(NOT_OUR_PAGES) and "{own_" not in path:
            paths[role].append(filled(path, ids))
    paths["visitor"] = ["/", "/sign-in/", "/leaderboards/{public}/".format_map(full_lab.ids)]
    return [
        ({} if role == "visitor" else full_lab.cookies(role), own) for role, own in paths.items()
    ]


def test_nothing_serious_is_found_and_nothing_is_cut_off(live_server, visits, chromium):
    axe, found = Axe(), []
    for look, options in LOOKS.items():
        for cookies, paths in visits:
            with watched_page(chromium, **options) as page:
                page.context.add_cookies(
                    [{"name": k, "value": v, "url": live_server.url} for k, v in cookies.items()]
                )
                for path in paths:
                    # Without a title it is a part of a page, which htmx asks for.
                    if not (page.goto(live_server.url + path).ok and page.title()):
                        page.problems.clear()
                        continue
                    found += [(look, path, misfit) for misfit in misfits(page)]
                    found += [
                        (look, path, violation["id"], violation["nodes"][0]["html"][:150])
                        for violation in axe.run(page).response["violations"]
                        if violation["impact"] in ("serious", "critical")
                    ]
    assert not found, "\n".join(map(str, found))
