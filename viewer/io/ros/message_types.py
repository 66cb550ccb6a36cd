"""Where a type of ROS message keeps its orientations, going by its definition, and how to decode it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore
from rosbags.typesys.msg import normalize_msgtype
from rosbags.typesys.store import Typestore

_MAY_HOLD_ONE = re.compile(r"quat|\[4\]|__4\b|\b(?:q_?)?w\b|\byaw\b", re.IGNORECASE)
_TURN = re.compile(r"quat|orient|rot|att", re.IGNORECASE)
_FLAT_QUATERNIONS = [
    tuple(prefix + part for part in "wxyz") for prefix in ("q", "q_", "quat_", "quaternion_")
]
_ANGLES = ("yaw", "pitch", "roll")
_FLOATS = ("float32", "float64")
_FOUR_NUMBERS = re.compile(r"q|q_d|quat\w*|orientation|attitude")
_LABEL = re.compile(r"child_frame_id|(?:\w+_)?name")
_IDL_HEADING = re.compile(r"^={80}\nIDL: .*\n", re.MULTILINE)
_MOST_FIELDS = 20_000
_NO_ESTIMATE = (0.0, 0.0, 0.0, 0.0)

Sample = tuple[str, str, int, Any]
"""The label of a list's element, the frame that it is relative to, its stamp (0 for none), its numbers."""


@dataclass(frozen=True)
class Orientation:
    """Paths are dotted, and start at the message or, where ``within`` is set, at one element of that list."""

    path: str = ""
    form: Literal["wxyz", "angles", "px4", "unordered"] = "wxyz"
    """Fields with names; or an array, which is PX4's with the scalar first, or does not say."""
    parts: tuple[str, ...] = ()
    """Those fields."""
    within: str = ""
    label: str = ""
    """An element's own name."""
    labels: str = ""
    """From the message: a list of names, beside the list of elements."""
    header: str = ""
    header_is_within: bool = False
    has_covariance: bool = False
    """As in sensor_msgs/Imu, whose header names the sensor's own frame, and not the one it is relative to."""

    @property
    def is_labelled(self) -> bool:
        return bool(self.label or self.labels)

    @property
    def is_trajectory(self) -> bool:
        """Whether one message holds a whole motion, as nav_msgs/Path does."""
        return self.within.endswith("poses") and self.header_is_within and not self.is_labelled

    @property
    def full_path(self) -> str:
        whole = self.is_labelled or self.is_trajectory
        return _join(self.within and (self.within if whole else f"{self.within}[0]"), self.path)

    @cached_property
    def samples(self) -> Callable[[Any], list[Sample]]:
        """Compose the getters once, since they run for every message."""
        numbers = attrgetter(*[_join(self.path, part) for part in self.parts] or [self.path])
        covariance = attrgetter(f"{self.path}_covariance") if self.has_covariance else None
        header = attrgetter(*(_join(self.header, end) for end in ("frame_id", "stamp.sec", "stamp.nanosec")))

        def sample(message: Any, element: Any, label: str) -> Sample:
            frame, stamp = "", message.timestamp * 1000 if self.form == "px4" else 0
            if self.header:
                frame, seconds, nanoseconds = header(element if self.header_is_within else message)
                stamp = seconds * 10**9 + nanoseconds
            unknown = covariance and covariance(element)[0] == -1  # which means "no estimate"
            return label, frame, stamp, _NO_ESTIMATE if unknown else numbers(element)

        if not self.within:
            return lambda message: [sample(message, message, "")]
        elements, names = attrgetter(self.within), attrgetter(self.label or self.labels)
        if self.label:
            return lambda message: [sample(message, each, names(each)) for each in elements(message)]
        if self.labels:
            return lambda message: [
                sample(message, *pair) for pair in zip(elements(message), names(message), strict=False)
            ]
        count = None if self.is_trajectory else 1
        return lambda message: [sample(message, each, "") for each in elements(message)[:count]]


class MessageType(NamedTuple):
    orientations: tuple[Orientation, ...]
    decode: Callable[[bytes], Any] = bytes


@lru_cache(maxsize=256)
def message_type(kind: str, definition: str, encoding: str) -> MessageType | None:
    """Return None for a type that cannot be decoded."""
    if encoding not in ("ros1", "cdr"):
        return None
    if definition and not _MAY_HOLD_ONE.search(definition):
        return MessageType(())
    try:
        name = normalize_msgtype(kind)
        store = _defined(definition, name) if definition else _standard()
        if _count_fields(store, name, _MOST_FIELDS) > _MOST_FIELDS:
            return None
        if orientations := tuple(_orientations(store, name, Orientation())):
            store.get_msgdef(name)
    except Exception:  # rosbags raises errors of every type on a damaged definition
        return None
    deserialize = store.deserialize_ros1 if encoding == "ros1" else store.deserialize_cdr
    return MessageType(orientations, lambda data: deserialize(data, name))


@cache
def _standard() -> Typestore:
    """For bags from before ROS 2 Iron, which carry no definitions."""
    return get_typestore(Stores.ROS2_HUMBLE)


def _defined(definition: str, name: str) -> Typestore:
    store, types = get_typestore(Stores.EMPTY), {}
    if _IDL_HEADING.match(definition) or re.search(r"^module \w+ \{", definition, re.MULTILINE):
        for part in filter(str.strip, _IDL_HEADING.split(definition)):
            types.update(get_types_from_idl(re.sub(r"(?m)^#include.*", "", part)))
    else:
        types = get_types_from_msg(definition, name)
    store.register({name: each for name, each in types.items() if name not in store.fielddefs})
    return store


def _count_fields(store: Typestore, name: str, most: int) -> int:
    """rosbags writes code for each element of a fixed array, however many a damaged definition claims."""
    count = 0
    for node, detail in _fields(store, name).values():
        times = detail[1] if node == Nodetype.ARRAY else 1
        if node in (Nodetype.ARRAY, Nodetype.SEQUENCE):
            node, detail = detail[0]
        if node == Nodetype.NAME:
            count += times * (1 + _count_fields(store, detail, most - count))
        else:
            count += times if detail[0] == "string" else 1
        if count > most:
            break
    return count


def _orientations(store: Typestore, name: str, here: Orientation) -> Iterator[Orientation]:
    fields = _fields(store, name)
    if fields.get("header") == (Nodetype.NAME, "std_msgs/msg/Header"):
        here = replace(here, header=_join(here.path, "header"), header_is_within=bool(here.within))
    floats = {
        field for field, (node, detail) in fields.items() if node == Nodetype.BASE and detail[0] in _FLOATS
    }
    quaternions = [*_FLAT_QUATERNIONS, *([tuple("wxyz")] if _TURN.search(f"{name} {here.path}") else [])]
    if parts := next(filter(floats.issuperset, quaternions), None):
        yield replace(here, parts=parts)
    elif floats.issuperset(_ANGLES) and not name.startswith("px4_msgs/"):  # there they are sticks and rates
        yield replace(here, form="angles", parts=_ANGLES, has_covariance=False)
    for field, (node, detail) in fields.items():
        path = _join(here.path, field)
        if node == Nodetype.NAME:
            inner = replace(here, path=path, has_covariance=f"{field}_covariance" in fields)
            yield from _orientations(store, detail, inner)
        elif node == Nodetype.BASE:
            continue
        elif detail[0][0] == Nodetype.NAME and not here.within:
            label = _first_label(_fields(store, detail[0][1]), Nodetype.BASE)
            labels = (beside := _first_label(fields, Nodetype.SEQUENCE)) and _join(here.path, beside)
            inner = replace(here, path="", within=path, label=label, labels=labels, has_covariance=False)
            yield from _orientations(store, detail[0][1], inner)
        elif node == Nodetype.ARRAY and detail[1] == 4 and _FOUR_NUMBERS.fullmatch(field):
            is_px4 = name.startswith("px4_msgs/") and "timestamp" in fields and not here.path
            yield replace(here, path=path, form="px4" if is_px4 else "unordered", has_covariance=False)


def _first_label(fields: dict[str, Any], wanted: Nodetype) -> str:
    """Return the field that holds a name or, for a SEQUENCE, names."""
    for field, (node, detail) in fields.items():
        if node == wanted and _LABEL.fullmatch(field.removesuffix("s")):
            base = detail[0][1] if node == Nodetype.SEQUENCE else detail
            if base[0] == "string":
                return field
    return ""


def _fields(store: Typestore, name: str) -> dict[str, Any]:
    return dict(store.fielddefs[name][1])


def _join(*parts: str) -> str:
    return ".".join(filter(None, parts))
