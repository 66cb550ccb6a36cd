"""The HIERARCHY of a BVH file: its joints, and which numbers of a frame are whose."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from viewer.errors import InputError
from viewer.io.limits import MAX_COLUMNS, refuse_over
from viewer.io.rotation_rows import MAX_VALUE
from viewer.io.tables.cell_text_numerals import to_number
from viewer.scene.character.skeleton import Skeleton, Transforms

_ENTRY = re.compile(
    r"(?P<brace>[{}])|(?<![^\s{}])(?:(?:ROOT|JOINT)(?![^\s{])(?P<name>[^\n{]*)|(?P<end>End\s++Site)\b"
    r"|OFFSET(?P<offset>(?:[^\S\n]++[^\s{}]++){0,3}+)"
    r"|CHANNELS\s++(?P<count>\S*)(?P<channels>(?:\s++[a-z](?:position|rotation|scale)\b)*+))",
    re.IGNORECASE,
)


@dataclass
class Joint:
    name: str
    parent: int
    is_end: bool = False
    offset: list[float] = field(default_factory=lambda: [0.0] * 3)
    channels: dict[str, list[tuple[str, int]]] = field(default_factory=dict)
    """For position, rotation and scale: each axis with its column, in the order written."""

    @property
    def axes(self) -> str:
        """Those that it turns about, each carrying the ones after it."""
        return "".join(axis for axis, _ in self.channels.get("rotation", []))

    @property
    def columns(self) -> list[int]:
        return [column for _, column in self.channels.get("rotation", [])]

    @property
    def convention(self) -> str:
        """A hinge has fewer than three channels; it rests about the other axes."""
        return "intrinsic-" + (self.axes + "".join(axis for axis in "zyx" if axis not in self.axes))[:3]


def read_joints(hierarchy: str, path: Path, notes: list[str]) -> tuple[list[Joint], int]:
    """Return the joints and the width of a frame, whose numbers follow the channels whatever the nesting."""
    joints, names, inside, width, balanced = list[Joint](), set[str](), list[int](), 0, True
    owner = None  # CHANNELS may follow an End Site
    for entry in _ENTRY.finditer(hierarchy):
        if entry["brace"] == "{":
            inside.append(len(joints) - 1)
        elif entry["brace"]:
            balanced &= bool(inside)
            del inside[-1:]
        elif entry["name"] is not None:
            name = " ".join(entry["name"].split()) or "joint"
            while name in names:
                name += f"#{len(names)}"
            names.add(name)
            joints.append(owner := Joint(name, inside[-1] if inside else -1))
        elif entry["end"]:
            joints.append(Joint("End Site", inside[-1] if inside else -1, is_end=True))
        elif entry["offset"] is not None:
            offset = [to_number(cell) for cell in entry["offset"].split()]
            if joints and len(offset) == 3 and all(abs(x) < MAX_VALUE for x in offset):
                joints[-1].offset = offset
            elif not any("OFFSET" in note for note in notes):
                place = at(path, hierarchy, entry.start())
                notes.append(f"{place}: an OFFSET is not three numbers, and is taken as zero.")
        else:
            channels = entry["channels"].lower().split()
            if owner is None or entry["count"] != str(len(channels)):
                raise InputError(
                    f"{at(path, hierarchy, entry.start())}: CHANNELS must follow a joint, and give a "
                    "count and that many names, as in CHANNELS 3 Zrotation Xrotation Yrotation."
                )
            for column, channel in enumerate(channels, width):
                if channel[0] in "xyz":
                    owner.channels.setdefault(channel[1:], []).append((channel[0], column))
            width += len(channels)
        count = max(width, len(names), len(joints) // 2)
        refuse_over(MAX_COLUMNS, count, "joints or channels", path, "Export one skeleton.")
    if inside or not balanced:
        notes.append(f"The braces in {path.name} do not pair up, so limbs may hang from the wrong joints.")
    return joints, width


def to_skeleton(joints: list[Joint]) -> Skeleton:
    offsets = np.array([joint.offset for joint in joints])
    return Skeleton(
        tuple(joint.name for joint in joints),
        np.array([joint.parent for joint in joints]),
        Transforms(offsets, np.tile(np.eye(3), (len(joints), 1, 1)), np.ones_like(offsets)),
        np.array([not joint.is_end for joint in joints]),
    )


def at(path: Path, text: str, offset: int) -> str:
    line = text.count("\n", 0, offset) + 1
    return f"{path}, line {line}"
