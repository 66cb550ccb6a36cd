"""The lines and numbers of a text mesh."""

from array import array
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats, Ints
from viewer.errors import InputError
from viewer.io.limits import refuse_over

MAX_LINES = 30_000_000


class Lines(NamedTuple):
    numbers: Sequence[int]
    """Where each stands in the file, from 1."""
    texts: list[str]

    def fault(self, row: int | np.integer, path: Path, cause: str) -> InputError:
        return InputError(
            f"{path}, line {self.numbers[int(row)]}: {cause}. Mend that line, or export the mesh again."
        )

    def count_before(self, others: "Lines") -> Ints:
        """Say how many of these lines come before each of ``others``."""
        return np.searchsorted(np.asarray(self.numbers), np.asarray(others.numbers))


def split_lines(text: str, path: Path) -> list[str]:
    refuse_over(MAX_LINES, text.count("\n"), "lines", path, "Export the mesh as a binary STL, PLY or GLB.")
    return text.split("\n")


def statements(text: str, path: Path, *keywords: str) -> list[Lines]:
    """For each keyword, gather what follows it on the lines that it starts, in any letter case."""
    found: dict[str, tuple[array[int], list[str]]] = {keyword: (array("q"), []) for keyword in keywords}
    for number, line in enumerate(split_lines(text, path), 1):
        words = line.split(None, 1)
        if words and (lines := found.get(words[0].lower())):
            lines[0].append(number)
            lines[1].append(words[1] if len(words) > 1 else "")
    return [Lines(*lines) for lines in found.values()]


def read_numbers(lines: Lines, path: Path) -> tuple[Floats, Ints]:
    """Return all the numbers, and how many stand on each line."""

    def read(texts: list[str]) -> tuple[Floats, Ints]:
        values = np.fromiter(map(float, chain.from_iterable(map(str.split, texts))), np.float64)
        return values, np.fromiter(map(len, map(str.split, texts)), np.int64)

    try:
        return read(lines.texts)
    except ValueError:
        return read([_plain(lines, row, path) for row in range(len(lines.texts))])


def _plain(lines: Lines, row: int, path: Path) -> str:
    """Cut off a comment, and mend the numbers of a program that is set to another language."""
    words = []
    for word in lines.texts[row].replace(".#", ".?").partition("#")[0].split():
        plain = word.rstrip(",;").replace(",", ".").replace("\N{MINUS SIGN}", "-")
        words.append("nan" if ".?" in word else plain)  # Windows writes 1.#QNAN
        try:
            float(words[-1])
        except ValueError:
            raise lines.fault(row, path, f"{word[:40]!r} is not a number") from None
    return " ".join(words)
