"""Work on a text in blocks gives what one call on the whole text gives."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from viewer.io import text_blocks
from viewer.io.progress import Progress

TEXTS = st.text("ab1,é€\n\n", max_size=300)
LINE_PATTERNS = [re.compile(pattern, re.MULTILINE) for pattern in (r"^a.*", r"1$", r"(?<=1),(?=1)", "x")]


@pytest.fixture(scope="module", autouse=True)
def tiny_blocks():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text_blocks, "_BLOCK_LENGTH", 3)
        yield


@settings(max_examples=60, derandomize=True, deadline=None)
@given(TEXTS)
def test_blocks_change_no_result_in_the_background_or_outside_it(text):
    def check():
        assert text_blocks.decode_utf8(text.encode()) == text
        assert text_blocks.split_lines(text) == text.split("\n")
        for pattern in LINE_PATTERNS:
            assert text_blocks.substitute(pattern, ".", text) == pattern.sub(".", text)
            assert text_blocks.find_all(pattern, text) == pattern.findall(text)

    check()
    with Progress().bind_to_current_thread():
        check()
