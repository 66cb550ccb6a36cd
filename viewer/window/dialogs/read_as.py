"""File > Read as: all that can be said about how a file is read."""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from imgui_bundle import imgui

from rotation import euler
from viewer.formatting import printable
from viewer.io.plausibility import TIME_UNITS
from viewer.io.tables.cell_text import RADIANS_IN
from viewer.io.tables.columns.by_user import ROLES_HELP
from viewer.window.dialogs.modal import Reply, last_row, nothing
from viewer.window.gui.widgets import choose, heading, label, paragraph
from viewer.window.gui.wording import READING
from viewer.workspace.background_open import Opener, OpenRequest

_FROM_FILE = "as the file says"
_LABEL_EMS = 8.5
_LISTS = {
    "units": tuple(RADIANS_IN),
    "quat_order": ("wxyz", "xyzw"),
    "convention": euler.CONVENTIONS,
    "time_unit": tuple(TIME_UNITS),
}


class ReadAs:
    def __init__(self, opener: Opener, request: OpenRequest) -> None:
        self._opener, self._request = opener, request
        self._values: dict[str, Any] = {option: getattr(request.options, option) for option in READING}

    def draw(self) -> Reply | None:
        values = self._values
        heading(f"Read {printable(Path(self._request.source).name)} as", 1.2, 0)
        for option, name in READING.items():
            if option in _LISTS:
                if chosen := choose(
                    name, values[option] or _FROM_FILE, (_FROM_FILE, *_LISTS[option]), _LABEL_EMS
                ):
                    values[option] = None if chosen == _FROM_FILE else chosen
                continue
            label(name, own_ems=_LABEL_EMS)
            if option == "invert":
                values[option] = imgui.checkbox("It stores world-to-body rotations", values[option])[1]
            else:
                text = printable(str(values[option] or ""))
                values[option] = imgui.input_text_with_hint(f"##{name}", _FROM_FILE, text)[1] or None
        paragraph(f"Columns go by name or number, as in time=1,x=roll,y=-3,z=4. {ROLES_HELP}", "muted")
        rate = _positive(values["rate"])
        is_sound = rate is not None or values["rate"] is None
        if not is_sound:
            paragraph(f"{READING['rate']} must be a number above zero.", "error")
        if (accepted := last_row("Read", can_accept=is_sound)) is None:
            return None
        values = values | {"rate": rate}
        options = replace(self._request.options, **values)
        return partial(self._opener.open, replace(self._request, options=options)) if accepted else nothing


def _positive(text: str | None) -> float | None:
    try:
        number = float(text or "")
    except ValueError:
        return None
    return number if 0 < number < math.inf else None
