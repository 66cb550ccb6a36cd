"""A BVH motion-capture file: a channel for each joint, in its own order, and a rig that plays them."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from rotation import Track
from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.io.file import File
from viewer.io.limits import MAX_COLUMNS, MAX_LINE_LENGTH, refuse_over
from viewer.io.rotation_rows import MAX_VALUE, Place, Rows, usable_rows
from viewer.io.tables.cell_text import to_number
from viewer.io.tables.tokenizer import Grid
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.character.sampler import Sampler
from viewer.scene.character.skeleton import Skeleton, Transforms
from viewer.scene.source import Channel, Clip, Keys, Moves, Rig, Source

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


def read_joints(hierarchy: str, path: Path, notes: list[Note]) -> tuple[list[Joint], int]:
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
                notes.append(Note(f"{place}: an OFFSET is not three numbers, and is taken as zero."))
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
        notes.append(
            Note(f"The braces in {path.name} do not pair up, so limbs may hang from the wrong joints.")
        )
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


_MOTION = re.compile(
    r"^[^\S\n]*+MOTION\s++Frames\s*+:?\s*+(\d{1,15})\s++Frame\s*+Time\s*+:?\s*+(\S*)", re.I | re.M
)


class Bvh:
    def __init__(self, file: File, rate: float | None, notes: list[Note]) -> None:
        path, text = file.path, file.text(notes)
        if not (motion := _MOTION.search(text)):
            raise InputError(
                f"{path}: the lines MOTION, Frames: and Frame Time: are missing, so this is no whole BVH "
                "file. Export it again, with its animation."
            )
        way_out = "Export one skeleton."
        refuse_over(10 * MAX_LINE_LENGTH, motion.start(), "characters of hierarchy", path, way_out)
        self.joints, width = read_joints(text[: motion.start()], path, notes)
        if not any(joint.axes for joint in self.joints):
            raise InputError(f"{path}: no joint has a rotation channel. Export it again, with rotations.")
        self._step = 1 / rate if rate else to_number(motion[2])
        if not 0 < self._step < math.inf:
            raise InputError(
                f"{at(path, text, motion.end())}: the frame time is not above zero. Mend it, or say --rate."
            )
        self._grid, self._claimed = Grid(path, text, motion.end(), width), int(motion[1])

    @cached_property
    def frames(self) -> tuple[Floats, Place]:
        """Every number, since reading all columns costs little more than finding three."""
        return self._grid.numbers(range(self._grid.width))

    def line_of(self, frame: int) -> int:
        return int(self.frames[1](frame).removeprefix("line "))

    def keys(self, joint: Joint, notes: list[Note]) -> Keys:
        path, (table, place) = self._grid.path, self.frames
        if re.search(r"(.)\1", joint.axes) or len(joint.axes) > 3:
            raise InputError(
                f"{path}: {joint.name} turns about {joint.axes}, which is no Euler order. Mend its CHANNELS."
            )
        degrees = np.zeros((len(table), 3))
        degrees[:, : len(joint.axes)] = table[:, joint.columns]
        if len(degrees) and np.isnan(degrees[:, : len(joint.axes)]).all():
            raise InputError(
                f"{path}, {place(0)}: no frame has the {self._grid.width:,} numbers that the channels call "
                "for. Export it again, with each frame on a line."
            )
        if len(degrees) != self._claimed:
            notes.append(Note(f"The file claims {self._claimed:,} frames and holds {len(degrees):,}."))
        (times, degrees, _, start_s), frames = usable_rows(path, Rows(self._times, degrees, place), notes)
        return Keys(Track.from_euler(times, degrees, joint.convention, degrees=True), start_s, frames)

    def moves(self, notes: list[Note]) -> Moves:
        translations, scales = {}, {}
        for node, joint in enumerate(self.joints):
            if sampler := self._sampler(joint, "position", joint.offset):
                # Some programs write where a joint is, and others how far it is from its offset.
                axes = ["xyz".index(axis) for axis, _ in joint.channels["position"]]
                first, offset = sampler.values[0, axes], np.take(joint.offset, axes)
                if np.linalg.norm(first) < np.linalg.norm(first - offset):
                    sampler.values[:, axes] += offset
                translations[node] = sampler
            if sampler := self._sampler(joint, "scale", [1.0] * 3):
                scales[node] = sampler
        return Moves(translations, scales)

    @cached_property
    def _times(self) -> Floats:
        return np.arange(len(self.frames[0]), dtype=np.float64) * self._step

    def _sampler(self, joint: Joint, kind: str, rest: list[float]) -> Sampler | None:
        if kind not in joint.channels:
            return None
        values = np.tile(rest, (len(self._times), 1))
        for axis, column in joint.channels[kind]:
            values[:, "xyz".index(axis)] = self.frames[0][:, column]
        usable = (np.abs(values) < MAX_VALUE).all(axis=1)
        return Sampler(self._times[usable], values[usable]) if usable.any() else None


def read(file: File, options: Options, notes: list[Note]) -> Source:
    bvh = Bvh(file, options.rate, notes)
    channels = {
        node: Channel(joint.name, partial(bvh.keys, joint), joint=node)
        for node, joint in enumerate(bvh.joints)
        if joint.axes
    }
    rig, up = Rig(to_skeleton(bvh.joints), (Clip("", channels, bvh.moves),)), None
    if not options.up and _stands_along_z(rig):
        up = "z"
        notes.append(Note("The skeleton stands along z, so z is taken as up; --up changes that."))
    return Source(tuple(channels.values()), "joint", up, rig=rig)


def _stands_along_z(rig: Rig) -> bool:
    """The format does not say which way is up. Say whether the head is, both at rest and when posed."""
    skeleton, channels = rig.skeleton, rig.clips[0].rotations
    head = next((node for node, name in enumerate(skeleton.names) if "head" in name.lower()), 0)
    spine = skeleton.lineage(head)
    if not _points_along_z(skeleton.rest.translations[spine[:-1]].sum(axis=0)):
        return False
    rotations = skeleton.rest.rotations.copy()
    for node in set(spine) & set(channels):
        with suppress(InputError):
            track = channels[node].keys.track
            rotations[node] = track.matrices(track.duration / 2, "slerp")
    places = skeleton.world_matrices(skeleton.rest._replace(rotations=rotations))[:, :3, 3]
    return _points_along_z(places[head] - places[spine[-1]])


def _points_along_z(vector: Floats) -> bool:
    return bool(vector[2] > np.hypot(vector[0], vector[1]))
