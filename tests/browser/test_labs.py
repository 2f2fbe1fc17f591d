import pytest
from playwright.sync_api import expect

from support.browser import PASSWORD, watched_page

pytestmark = pytest.mark.long


def test_an_owner_invites_a_viewer_and_makes_them_a_member(server, chromium, page, member):
    page.get_by_role("link", name="Lab", exact=True).click()
    page.get_by_label("Role", exact=True).select_option("Viewer")
    page.get_by_role("button", name="Make an invitation link").click()
    link = page.locator("#link").inner_text()

    with watched_page(chromium) as guest:
        guest.goto(link)
        guest.get_by_label("Username").fill("guest")
        guest.get_by_label("Password", exact=True).fill(PASSWORD)
        guest.get_by_label("Password confirmation").fill(PASSWORD)
        guest.get_by_role("button", name="Create account").click()
        guest.get_by_role("button", name="Sign out").wait_for()
        upload = guest.get_by_role("link", name="Upload recordings")
        expect(upload).to_have_count(0)

        page.get_by_role("link", name="Lab", exact=True).click()
        page.get_by_label("Role of guest", exact=True).select_option("Member")
        page.get_by_role("button", name="Change the role of guest").click()
        expect(page.get_by_role("status")).to_contain_text("now member")
        guest.reload()
        expect(upload).to_be_visible()

        # The API's page works under the content security policy.
        guest.goto(f"{server.url}/api/docs/")
        expect(guest.get_by_text("/api/v1/labs/join/")).to_be_visible()
