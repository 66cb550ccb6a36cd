"""Cells that hold a whole vector, as a printed list, Unity's ToString and OpenSim write them."""

import re

from viewer.io.tables.tokenizer import filled, split_cells

_NUMBER = r"(?:[-+]?\d{1,30}(?:\.\d{0,30})?(?:[eE][-+]?\d{1,3})?|nan)"
_BRACKETED = (
    rf'"?[\[(]{{1,2}} {{0,20}}{_NUMBER}(?:[\[\](), ]{{1,20}}{_NUMBER}){{2,15}} {{0,20}}[\])]{{1,2}}"?'
)
_BARE = r"-?\d{1,30}\.[-\d.eE]{1,30}(?:, ?[-\d.eE]{1,30}){2,15}"
_PACKED = {
    "\t": re.compile(rf"{_BRACKETED}|(?<![^\t\n]){_BARE}"),
    ";": re.compile(rf"{_BRACKETED}|(?<![^;\n]){_BARE}"),
    ",": re.compile(rf'{_BRACKETED}|"{_BARE}"'),
}
_ROWS_TRIED = 5
"""Units or an empty sample may come first."""
_PART = re.compile(r'[^][(), "]+')


def unpacked(text: str, head: list[str]) -> str:
    """Give each number of such a cell its own column, named from 1. Any other text is returned as it is."""
    for line, header in enumerate(head):
        if not header.lstrip(' "#')[:1].isalpha() and not header.startswith(","):
            continue
        for delimiter, pattern in _PACKED.items():
            rows = head[line + 1 : line + 1 + _ROWS_TRIED] if delimiter in header else []
            if names := next(filter(None, (_names(header, row, delimiter) for row in rows)), None):
                body = text[sum(map(len, head[: line + 1])) + line + 1 :]
                return "\n".join([*head[:line], delimiter.join(names), _spread(body, pattern, delimiter)])
    return text


def _spread(body: str, pattern: re.Pattern[str], delimiter: str) -> str:
    return pattern.sub(lambda cell: delimiter.join(_PART.findall(cell[0])), body)


def _names(header: str, row: str, delimiter: str) -> list[str]:
    """Return a name for each number of ``row``, if it has packed cells and ``header`` names its cells."""
    pattern = _PACKED[delimiter]
    if not pattern.search(row) or pattern.search(header):
        return []
    names = split_cells(header, delimiter)
    cells = split_cells(pattern.sub(lambda cell: "\0" * len(_PART.findall(cell[0])), row), delimiter)
    names, cells = names[: filled(names)], cells[: max(filled(cells), filled(names))]
    if len(cells) != len(names) or any("\0" in cell and cell.strip("\0 ") for cell in cells):
        return []
    counts = (cell.count("\0") for cell in cells)
    return [
        part
        for name, count in zip(names, counts, strict=True)
        for part in [f"{name.strip()} {n + 1}" for n in range(count)] or [name]
    ]
