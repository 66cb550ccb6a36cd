"""A text in blocks gives the results that a ``str`` gives."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from viewer.io import long_text
from viewer.io.long_text import LongText

TEXTS = st.text("a1,€\n", max_size=60)
BOUNDS = st.integers(0, 70)
LINE_PATTERNS = [re.compile(pattern, re.MULTILINE) for pattern in (r"^a.*", r"1$", r"(?<=1),(?=1)", "x")]
seeded = settings(max_examples=150, derandomize=True, database=None, deadline=None)


@pytest.fixture(scope="module", autouse=True)
def tiny_blocks():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(long_text, "_BLOCK_LENGTH", 3)
        yield


@seeded
@given(TEXTS, BOUNDS, BOUNDS, st.sampled_from("a\n"))
def test_slices_and_searches_match_those_of_a_string(string, start, end, char):
    text = LongText.from_utf8(string.encode())
    assert (str(text), len(text), text.endswith(char)) == (string, len(string), string.endswith(char))
    assert (text[start:end], text[-start:], text[:end]) == (string[start:end], string[-start:], string[:end])
    for method in ("count", "find", "rfind"):
        for bounds in ((), (start,), (start, end)):
            assert getattr(text, method)(char, *bounds) == getattr(string, method)(char, *bounds)
    for part in ("\n\n", "\na", "1\na,"):
        assert text.find(part, start, end) == string.find(part, start, end)


@seeded
@given(TEXTS)
def test_work_on_lines_matches_that_on_a_string(string):
    text = LongText.from_str(string)
    assert text.lines() == string.split("\n")
    assert str(text.stripped("a", "1,")) == string.lstrip("a").rstrip("1,")
    for pattern in LINE_PATTERNS:
        assert text.substituted(pattern, "").lines() == pattern.sub("", string).split("\n")
        assert text.find_all(pattern) == pattern.findall(string)
