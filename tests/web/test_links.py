import re
from urllib.parse import urldefrag, urljoin

import pytest


@pytest.mark.parametrize(
    ("role", "reach", "among"),
    [("admin", {}, "/cases/1/evidence"), ("reader", {"audience": "manufacturer"}, "/cases")],
)
def test_every_sort_of_link_in_the_demo_leads_to_a_page(demo_site, role, reach, among):
    person, waiting, sorts = demo_site.person(role, role, **reach), ["/"], set()
    while waiting:
        address = waiting.pop()
        sort = re.sub(r"\d+", "1", re.sub(r"=[^&]*", "", address))
        if sort not in sorts and sort.count("&") < 6:
            sorts.add(sort)
            if person.open(address).answer.mimetype == "text/html":
                links = (urldefrag(urljoin(person.address, link)).url for link, _ in person.page.links)
                waiting += [link for link in links if link.startswith("/")]
    assert {among, "/account"} <= sorts
