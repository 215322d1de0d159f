"""Addresses beyond loopback. The checks are called by themselves, so that no test could open such a socket."""

import pytest

from floorwright import InvalidInput
from floorwright.mes.webhook import check_url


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
