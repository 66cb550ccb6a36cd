"""The lines, words and numbers of a text mesh."""

from collections.abc import Iterator
from pathlib import Path

from viewer.errors import InputError

_BLOCK = 1 << 20


def lines(text: str, first: int = 1) -> Iterator[tuple[int, list[str]]]:
    """Yield the number and the words of each line that is neither empty nor a comment.

    A line that ends with a backslash runs on into the next.
    """
    held: list[str] = []
    for number, line in enumerate(_split(text), first):
        words = line.split()
        if not words or words[0][0] == "#":
            continue
        if words[-1][-1] == "\\":
            held += line.rstrip()[:-1].split()
        elif held:
            yield number, held + words
            held = []
        else:
            yield number, words
    if held:
        yield number, held


def uncommented(words: list[str]) -> list[str]:
    """Cut off a comment at the end of a line; the # of Windows' 1.#QNAN starts none."""
    line = " ".join(words).replace(".#", ".?")
    return line.partition("#")[0].split()


def numbers(words: list[str], path: Path, line: int) -> list[float]:
    """Read numbers, also as a program set to another language writes them."""
    try:
        return list(map(float, words))
    except ValueError:
        return [_number(word, path, line) for word in uncommented(words)]


def _number(word: str, path: Path, line: int) -> float:
    if ".?" in word:
        return float("nan")
    try:
        return float(word.rstrip(",;").replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        raise InputError(
            f"{path}, line {line}: {word[:40]!r} is not a number. Mend that line, or export the mesh again."
        ) from None


def _split(text: str) -> Iterator[str]:
    """Split a block at a time, since a list of all lines takes several times the file's size."""
    start = 0
    while (end := text.find("\n", start + _BLOCK)) >= 0:
        yield from text[start:end].split("\n")
        start = end + 1
    yield from text[start:].split("\n")
