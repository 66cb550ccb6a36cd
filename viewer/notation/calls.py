"""What the name of a pasted call says about its numbers: a matrix's order, or that they are no rotation."""

import math
import re
from decimal import Decimal

from viewer.errors import InputError
from viewer.notation.numbers import NUMBER
from viewer.notation.software import SOFTWARE

_LISTS_COLUMNS = "|".join(
    [
        r"\bcolumns\W+\d|\bcolumn-major\b",
        r"elements|fromArray\(",  # three.js
        r"\b[df]?mat[34](?:x[34])?(?: \w+)?\s*\(",  # GLM and GLSL
        r"\bX: ?\(.*\bY: ?\(.*\bZ: ?\(",  # Godot's print-out
        r"\b(?:Basis|Transform(?:3D)?)\(\s*(?:new )?Vector3\(",  # Godot's constructors
    ]
)
_GODOT_TRANSFORM = r"\bTransform(?:3D)?\("
"""In a Godot scene file, a transform is the three rows of its basis and then its origin."""
_LISTS_ROWS = r"\b(?:rows|row-major)\b|\.set\("

_CALL = re.compile(r"(?<![\w.])((?:\w[\w<>]* )?[a-z_.][\w.:]*)\(", re.IGNORECASE)
"""A name and its opening parenthesis. The word before it is included, since it may be a variable's type."""
_DECLARED_TYPE = r"\w*(?:vec|quat|rotator)[\w<>]*"
_CONTAINERS = (
    r"\w*vec(?:tor)?\d?[dfi]?|(?:float|double)\d|\w*array|\w*tensor|list|tuple|print\w*|log|rotator"
    r"|(?:set|add)?_?(?:local|world|global|actor|relative|_)*(?:rot|rotation|orientation)(?:_degrees)?"
    rf"|{'|'.join(SOFTWARE)}"
)
_KNOWN_CALLS_BY_COUNT = {
    3: rf"{_CONTAINERS}|\w*(?:eul|rpy|ypr|angles|angle2|rodrigues)\w*|rotate",
    4: rf"{_CONTAINERS}|\w*quat(?:ernion)?[df]?|q|\w*(?:wxyz|xyzw)",
}
"""The calls that pass three or four numbers on unchanged, as angles or as a quaternion."""
_LOOK_ADVICE = ' To face along a direction, the target minus the position, write it like "look 1 0 0".'
_FORM_ADVICE = ' If they are a rotation, name its form, as in "euler 10 20 30" or "xyzw 0 0 0.6 0.8".'


def matrix_by_rows(numbers: tuple[Decimal, ...], text: str) -> tuple[Decimal, ...]:
    """Return a matrix's numbers row by row, in whichever order the text lists them."""
    if re.search(_LISTS_COLUMNS, text, re.DOTALL):
        row_count = math.isqrt(len(numbers))
        return tuple(number for row in range(row_count) for number in numbers[row::row_count])
    if len(numbers) == 12 and re.search(_GODOT_TRANSFORM, text):
        origin = numbers[9:]
        return tuple(number for row in range(3) for number in (*numbers[3 * row : 3 * row + 3], origin[row]))
    return numbers


def states_matrix_order(text: str) -> bool:
    """Whether the text shows that it lists a matrix by rows, or by columns."""
    return bool(re.search(f"{_LISTS_COLUMNS}|{_LISTS_ROWS}", text, re.DOTALL))


def refuse_unknown_calls(text: str, count: int) -> None:
    """Raise InputError if the text's ``count`` numbers are arguments of a call that may mean anything.

    Only three and four numbers are in doubt, since a matrix shows by itself whether it is a rotation.
    """
    if count not in _KNOWN_CALLS_BY_COUNT:
        return
    for call in _CALL.finditer(text):
        if not NUMBER.search(_arguments(text, call.end())):
            continue
        *type_name, path = call[1].split()
        # A setter, as in mesh.rotation.set, is known by what it sets.
        name = re.split(r"[.:]", re.sub(r"\.set(?:Value)?$", "", path, flags=re.IGNORECASE))[-1]
        is_declaration = any(re.fullmatch(_DECLARED_TYPE, word, re.IGNORECASE) for word in type_name)
        if not is_declaration and not re.fullmatch(_KNOWN_CALLS_BY_COUNT[count], name, re.IGNORECASE):
            advice = _LOOK_ADVICE if "look" in name.lower() else _FORM_ADVICE
            raise InputError(
                f"{path.lstrip('.')} is not a call that is known, so its numbers were not read.{advice}"
            )


def _arguments(text: str, start: int) -> str:
    """Return the text from ``start`` to the parenthesis that closes the one just before it."""
    depth = 1
    for index in range(start, len(text)):
        depth += {"(": 1, ")": -1}.get(text[index], 0)
        if depth == 0:
            return text[start:index]
    return text[start:]
