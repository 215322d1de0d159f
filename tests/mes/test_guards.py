"""Addresses beyond loopback. The checks are called by themselves, so that no test could open such a socket."""

import pytest

from floorwright import InvalidInput
from floorwright.connectors.mes.webhook import check_url
from floorwright.web.server import Access


def test_listening_beyond_loopback_needs_leave_and_a_token():
    with pytest.raises(InvalidInput, match="set allow_remote"):
        Access("plant.example:8055", token="made-up-token-for-tests")
    with pytest.raises(InvalidInput, match="callers need a token"):
        Access("plant.example:8055", allow_remote=True)
    assert Access("plant.example:8055", True, "made-up-token-for-tests").allow_remote


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("http://mes.example/hook", "use https, or set allow_plain_http"),
        ("https://me:made-up@mes.example/hook", "it holds a login"),
        ("mes.example/hook", "give an address such as"),
    ],
)
def test_a_webhooks_address_is_checked(url, expected):
    with pytest.raises(InvalidInput, match=expected):
        check_url(url, allow_plain=False)
