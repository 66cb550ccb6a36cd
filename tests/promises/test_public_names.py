"""A program written against a release keeps working. ``python tools/public_names.py`` lists new names."""

from hashlib import sha256

import pytest

from tools.public_names import LIST, public_names

LISTED = LIST.read_text(encoding="utf-8").splitlines()
RELEASES = {
    "0.1.0": (522, "66df0adec434b32ead507635693cbbd9b85e8cfddc62b8287c145ade08f9a09b"),
    "8ba0b13": (758, "59bab66dc55f21e275d3ffcde36a1fd3f816d640b64db1f672aeff8a38a7592c"),
}
"""How many lines the list had at each release, and their digest."""


def test_the_product_has_every_listed_name():
    present = set(public_names())
    assert [name for name in LISTED if name not in present] == []


@pytest.mark.parametrize("release", RELEASES)
def test_the_list_only_grows(release):
    count, digest = RELEASES[release]
    assert sha256("".join(f"{name}\n" for name in LISTED[:count]).encode()).hexdigest() == digest
