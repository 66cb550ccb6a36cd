"""Recognises three angles whose labels look like calls, as in "yaskawa Rx(10) Ry(20) Rz(30)".

With no program or form named, the same text is a textbook's product of three turns.
"""

import re

from viewer.notation.numbers import NUMBER_PATTERN
from viewer.notation.software import SOFTWARE, Software
from viewer.scene.euler_names import axes_of

_ANGLE = rf"([a-z_]+)\s*\(\s*(?:{NUMBER_PATTERN})\s*(?:°|deg\w*|rad\w*)?\s*\)[\s,;]*"
_WORDS = r"(?:[a-z][a-z.-]*(?:[\s:]+|$))*"
_LABELLED_ANGLES = re.compile(rf"(?P<before>{_WORDS})(?:{_ANGLE}){{3}}(?P<after>{_WORDS})", re.IGNORECASE)
_AXIS_LABELS = (["x", "y", "z"], ["rx", "ry", "rz"])
_FORM_OR_CONVENTION = re.compile(r"euler|rotvec|(?:in|ex)trinsic.*")


def are_labelled_angles(text: str, writer: Software | None) -> bool:
    """Whether the text is a program's three angles, each in parentheses after its label.

    ``writer`` is the program that wrote the text, if the caller knows it.
    """
    found = _LABELLED_ANGLES.fullmatch(text.strip())
    if not found:
        return False
    labels = [angle[1].lower() for angle in re.finditer(_ANGLE, text, re.IGNORECASE)]
    words = re.findall(r"[a-z-]+", f"{found['before']} {found['after']}".lower().replace(".", ""))
    if "body" in words or "then" in words:
        return False
    if any(map(_FORM_OR_CONVENTION.fullmatch, words)):
        return True
    software = writer or next((SOFTWARE[word] for word in words if word in SOFTWARE), None)
    if software is None:
        return False
    if labels in _AXIS_LABELS:
        return _lists_x_y_z(software)
    return software.euler_layout is not None and ", ".join(labels) == software.euler_layout.names.lower()


def _lists_x_y_z(software: Software) -> bool:
    """Whether the three numbers that a program writes are about x, y and z, in that order."""
    layout = software.euler_layout
    if layout is None:
        return software.quat_order is None  # It writes a rotation vector.
    return axes_of(layout.convention) == layout.order
