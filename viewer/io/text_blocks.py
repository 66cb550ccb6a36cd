"""Operations on a long text, done a block at a time so that the window can draw in between.

One call into C holds the GIL until it returns, and a regular expression takes seconds over a million lines.
"""

import codecs
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from viewer.io.progress import is_on_background_thread, report_progress

_BLOCK_LENGTH = 1 << 16
"""How many characters or bytes one call handles. That takes a few milliseconds at most."""
_MAX_APPENDS = 64
"""Some allocators copy the whole string at each append, so their number must not grow with its length."""


def decode_utf8(data: bytes) -> str:
    """Return ``data.decode("utf-8")``."""
    if not is_on_background_thread():
        return data.decode("utf-8")
    blocks = (data[start : start + _BLOCK_LENGTH] for start in range(0, len(data), _BLOCK_LENGTH))
    return _concatenate(list(codecs.iterdecode(blocks, "utf-8")))


def split_lines(text: str) -> list[str]:
    r"""Return ``text.split("\n")``."""
    lines = [""]
    for block in _blocks_of_lines(text):
        lines[-1:] = block.split("\n")  # the block before ended with a line feed, and so with ""
    return lines


def find_all(pattern: re.Pattern[str], text: str) -> list[Any]:
    """Return ``pattern.findall(text)``, for a pattern that matches within one line."""
    return [match for block in _blocks_of_lines(text) for match in pattern.findall(block)]


def substitute(pattern: re.Pattern[str], replacement: str | Callable[[re.Match[str]], str], text: str) -> str:
    """Return ``pattern.sub(replacement, text)``, for a pattern that matches within one line."""
    return edit_lines(text, lambda block: pattern.sub(replacement, block))


def edit_lines(text: str, edit: Callable[[str], str]) -> str:
    """Return ``edit(text)``, for an edit that treats each line by itself."""
    edited_blocks = []
    has_changed = False
    for block in _blocks_of_lines(text):
        edited_blocks.append(edit(block))
        has_changed = has_changed or edited_blocks[-1] != block
    return _concatenate(edited_blocks) if has_changed else text


def _blocks_of_lines(text: str) -> Iterator[str]:
    """Split the text after line feeds."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK_LENGTH) + 1 or len(text)
        report_progress(0)  # these passes are a small part of a read, but the task may pause or be cancelled
        yield text[start:end]
        start = end


def _concatenate(blocks: Sequence[str]) -> str:
    """Join blocks of text. In the background it appends a few at a time, since ``str.join`` is one call."""
    if not is_on_background_thread():
        return "".join(blocks)
    blocks_per_append = len(blocks) // _MAX_APPENDS + 1
    text = ""
    for start in range(0, len(blocks), blocks_per_append):
        report_progress(0)
        text += "".join(blocks[start : start + blocks_per_append])  # in place, where the allocator can
    return text
