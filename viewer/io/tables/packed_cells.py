"""Expanding packed cells, which hold a whole vector such as "[0.1, 0.2, 0.3]", into a column per number."""

import re

from viewer.io.long_text import LongText
from viewer.io.tables.tokenizer import line_offset, split_cells, trimmed_length

_NUMBER = r"(?:[-+]?\d{1,30}(?:\.\d{0,30})?(?:[eE][-+]?\d{1,3})?|nan)"
_BRACKETED_LIST = (
    rf'"?[\[(]{{1,2}} {{0,20}}{_NUMBER}(?:[\[\](), ]{{1,20}}{_NUMBER}){{2,15}} {{0,20}}[\])]{{1,2}}"?'
)
_PLAIN_LIST = r"-?\d{1,30}\.[-\d.eE]{1,30}(?:, ?[-\d.eE]{1,30}){2,15}"
_PACKED_CELL_BY_DELIMITER = {
    "\t": re.compile(rf"{_BRACKETED_LIST}|(?<![^\t\n]){_PLAIN_LIST}"),
    ";": re.compile(rf"{_BRACKETED_LIST}|(?<![^;\n]){_PLAIN_LIST}"),
    ",": re.compile(rf'{_BRACKETED_LIST}|"{_PLAIN_LIST}"'),
}
"""A cell of 3 to 16 numbers."""
_LIST_ITEM = re.compile(r'[^][(), "]+')
_ROWS_SEARCHED = 5
"""How far below a header to look for a packed cell, since a row of units or an empty row may come first."""
_PLACEHOLDER = "\0"


def expand_packed_cells(text: LongText, head: list[str]) -> LongText:
    """Rewrite a table so that a packed column "q" becomes the columns "q 1", "q 2" and so on.

    ``head`` is the text's first lines. Text with no packed cells under a header is returned unchanged.
    """
    for index, line in enumerate(head):
        may_be_header = line.lstrip(' "#')[:1].isalpha() or line.startswith(",")
        if not may_be_header:
            continue
        for delimiter in _PACKED_CELL_BY_DELIMITER:
            if delimiter not in line:
                continue
            for row in head[index + 1 : index + 1 + _ROWS_SEARCHED]:
                if names := _expanded_names(line, row, delimiter):
                    rows = _expand_rows(text[line_offset(head, index + 1) :], delimiter)
                    return LongText.from_str("\n".join([*head[:index], delimiter.join(names), rows]))
    return text


def _expand_rows(text: str, delimiter: str) -> str:
    packed_cell = _PACKED_CELL_BY_DELIMITER[delimiter]

    def expand(cell: re.Match[str]) -> str:
        return delimiter.join(_LIST_ITEM.findall(cell[0]))

    return str(LongText.from_str(text).substituted(packed_cell, expand))


def _expanded_names(header: str, row: str, delimiter: str) -> list[str]:
    """Return a name for each number in ``row``, or [] unless it has packed cells and fits ``header``."""
    packed_cell = _PACKED_CELL_BY_DELIMITER[delimiter]
    if not packed_cell.search(row) or packed_cell.search(header):
        return []
    names = split_cells(header, delimiter)
    names = names[: trimmed_length(names)]
    # One placeholder for each packed number keeps the commas between them from splitting the cell.
    masked_row = packed_cell.sub(lambda cell: _PLACEHOLDER * len(_LIST_ITEM.findall(cell[0])), row)
    cells = split_cells(masked_row, delimiter)
    cells = cells[: max(trimmed_length(cells), len(names))]
    has_text_beside_list = any(_PLACEHOLDER in cell and cell.strip(_PLACEHOLDER + " ") for cell in cells)
    if len(cells) != len(names) or has_text_beside_list:
        return []

    expanded = []
    for name, cell in zip(names, cells, strict=True):
        if count := cell.count(_PLACEHOLDER):
            expanded += [f"{name.strip()} {number}" for number in range(1, count + 1)]
        else:
            expanded.append(name)
    return expanded
