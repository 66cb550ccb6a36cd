"""A text that is kept in blocks of whole lines, so that the window can draw while it is read.

One call into C holds the GIL until it returns. For a million lines in one string, a copy takes several
frames, and a regular expression takes seconds.
"""

from __future__ import annotations

import re
import sys
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from typing import Any, AnyStr

from viewer.io.progress import report_progress

_BLOCK_LENGTH = 1 << 16
"""A block ends at the first line feed after this many characters. Any call on it takes a few milliseconds."""


class LongText:
    """Stands in for a ``str``. It can be sliced and searched, and ``str(text)`` joins it."""

    def __init__(self, blocks: Iterable[str]) -> None:
        """Every block but the last must end with a line feed."""
        self._blocks = [block for block in _with_pauses(blocks) if block]
        self._offsets = list(accumulate(map(len, self._blocks), initial=0))
        """Where each block starts, and last the text's length."""

    @classmethod
    def from_str(cls, text: str) -> LongText:
        return cls(_split_into_blocks(text, "\n"))

    @classmethod
    def from_utf8(cls, data: bytes) -> LongText:
        """Decode ``data``, or raise UnicodeDecodeError."""
        return cls(block.decode("utf-8") for block in _split_into_blocks(data, b"\n"))

    # As ``str``. A search takes no negative bounds.

    def __str__(self) -> str:
        return "".join(self._blocks)

    def __len__(self) -> int:
        return self._offsets[-1]

    def __getitem__(self, span: slice) -> str:
        start, end, _ = span.indices(len(self))
        return "".join(block[first:last] for _, block, first, last in self._overlaps(start, end))

    def count(self, char: str, start: int = 0, end: int = sys.maxsize) -> int:
        return sum(block.count(char, first, last) for _, block, first, last in self._overlaps(start, end))

    def find(self, part: str, start: int = 0, end: int = sys.maxsize) -> int:
        for offset, block, first, _ in self._overlaps(start, end):
            # A match may run on into the next block.
            searched = self[offset + first : min(offset + len(block) + len(part) - 1, end)]
            if (index := searched.find(part)) >= 0:
                return offset + first + index
        return -1

    def rfind(self, char: str, start: int = 0, end: int = sys.maxsize) -> int:
        for offset, block, first, last in reversed(list(self._overlaps(start, end))):
            if (index := block.rfind(char, first, last)) >= 0:
                return offset + index
        return -1

    def endswith(self, char: str) -> bool:
        return self[-1:] == char

    def stripped(self, leading: str, trailing: str) -> LongText:
        """Return ``text.lstrip(leading).rstrip(trailing)``. Neither may hold a line feed."""
        blocks = self._blocks.copy() or [""]
        blocks[0] = blocks[0].lstrip(leading)
        blocks[-1] = blocks[-1].rstrip(trailing)
        return LongText(blocks)

    # Line by line

    def lines(self) -> list[str]:
        r"""Return ``text.split("\n")``."""
        lines = [""]
        for block in _with_pauses(self._blocks):
            lines[-1:] = block.split("\n")  # the block before ended with a line feed, and so with ""
        return lines

    def find_all(self, pattern: re.Pattern[str]) -> list[Any]:
        """Return ``pattern.findall(text)``, for a pattern that matches within one line."""
        return [match for block in _with_pauses(self._blocks) for match in pattern.findall(block)]

    def substituted(
        self, pattern: re.Pattern[str], replacement: str | Callable[[re.Match[str]], str]
    ) -> LongText:
        """Return ``pattern.sub(replacement, text)``, for a pattern that matches within one line."""
        return self.edited(lambda block: pattern.sub(replacement, block))

    def edited(self, edit: Callable[[str], str]) -> LongText:
        """Return ``edit(text)``, for an edit that treats each line by itself."""
        return LongText(map(edit, self._blocks))

    def _overlaps(self, start: int, end: int) -> Iterator[tuple[int, str, int, int]]:
        """Yield each block that ``start:end`` touches: its offset, itself, and that span within it."""
        for index in range(bisect_right(self._offsets, start) - 1, len(self._blocks)):
            offset = self._offsets[index]
            if offset >= end:
                return
            yield offset, self._blocks[index], max(start - offset, 0), end - offset


def _split_into_blocks(text: AnyStr, line_feed: AnyStr) -> Iterator[AnyStr]:
    start = 0
    while start < len(text):
        end = text.find(line_feed, start + _BLOCK_LENGTH) + 1 or len(text)
        yield text[start:end]
        start = end


def _with_pauses(blocks: Iterable[str]) -> Iterator[str]:
    """Yield the blocks. Between two, a background task may pause for a frame, or be cancelled."""
    for block in blocks:
        report_progress(0)
        yield block
