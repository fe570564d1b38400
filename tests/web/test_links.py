import re
from urllib.parse import urldefrag, urljoin

import pytest

from tests.mailserver import MailServer
from tests.released.release import RELEASES
from tests.web.site import site_of


def follow_all(person):
    """One link of each sort. Gives the sorts."""
    waiting, sorts = ["/"], set()
    while waiting:
        address = waiting.pop()
        sort = re.sub(
            r"\d+", "1", re.sub(r"(?<=explore)\?.*|=[^&]*|(?<=aircraft/)[^?]*|(?<=parts/)[^?]*", "", address)
        )
        if sort not in sorts:
            sorts.add(sort)
            if person.open(address).answer.mimetype == "text/html":
                links = (urldefrag(urljoin(person.address, link)).url for link, _ in person.page.links)
                waiting += [link for link in links if link.startswith("/")]
    return sorts


def test_every_sort_of_link_in_the_demo_leads_to_a_page(demo_site):
    assert {"/cases/1/evidence", "/reports/cases/1.html"} <= follow_all(demo_site.person("Chief", "admin"))
    demo_site.desk.run("review")
    demo_site.desk.run("release 2025-12")
    reader = demo_site.person("Support", "reader", audience="manufacturer")
    assert {"/cases/1", "/reports/1-1.1/manufacturer.xlsx"} <= follow_all(reader)


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_a_workspace_of_a_release_opens_in_the_browser(desk, release):
    with MailServer() as server:
        release.restore(desk.folder, server)
        with site_of(desk) as site:
            person = site.person()
            assert "Read the report" in person.text or "review" in person.page.forms
            assert {"/findings/1", "/cases/1/evidence", "/set-aside/1"} <= follow_all(person)
