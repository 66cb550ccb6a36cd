"""ROS bags. Each orientation in a topic's messages is a channel, and so is each tf frame."""

import re
from collections import Counter
from functools import partial

from viewer.errors import InputError
from viewer.formatting import abridged
from viewer.io.file import File
from viewer.io.log_samples import led_by_motion
from viewer.io.ros.bag_files import storages
from viewer.io.ros.series import FLAG_FOR, Bag, SeriesId, series_keys
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.source import Channel, Keys, Source

_NOT_ATTITUDE = re.compile(
    r"(?<![a-z])(?:goal|set_?point|target|desired|cmd|command"
    r"|plan|initialpose|error|rates?|vel|velocity|std|stddev|rms|q_d|origin)(?![a-z])"
    r"|^visualization_msgs/|\[0\]"
)
_BODY = re.compile(r"base_(?:link|footprint)|body|imu")


def read(file: File, options: Options, notes: list[Note]) -> Source:
    bag = Bag(file.path, storages(file, notes))
    wanted = options.channel and _plain(options.channel)

    def is_wanted(series: SeriesId) -> bool:
        return not wanted or wanted in map(_plain, _names(series))

    # Frames are known only by reading their topics. That pass takes the likeliest channel along.
    labelled = [
        topic.name for topic, kind in bag.types.items() if any(o.is_labelled for o in kind.orientations)
    ]
    likeliest = [each.topic for each in sorted(bag.seen, key=partial(_rank, bag)) if is_wanted(each)][:1]
    bag.gather([*labelled, *likeliest], is_wanted)
    unknown = abridged([f"{topic.name} ({topic.type or topic.encoding})" for topic in bag.undecodable])
    if not bag.seen:
        raise _no_orientation(bag, unknown, notes)
    if unknown:
        notes.append(Note(f"Not read, for want of a ROS definition of their type in the bag: {unknown}."))

    uses = Counter(name for series in bag.seen for name in set(_names(series)))
    channels = []
    for series in sorted(bag.seen, key=partial(_rank, bag)):
        names = _names(series)
        name = next((name for name in names if uses[name] == 1), names[-1])
        aliases = tuple(
            dict.fromkeys(way for each in names for way in (each, _plain(each), f"/{_plain(each)}"))
        )
        read_keys = partial(_keys, bag, series, name, options)
        channels.append(Channel(name, read_keys, aliases, _is_attitude(bag, series)))
    forms = {orientation.form for _, orientation in bag.seen.values()}
    heeded = ("channel", "rate", *(flag for form, flag in FLAG_FOR.items() if form in forms))
    return Source(led_by_motion(channels, options), heeded=heeded)


def _no_orientation(bag: Bag, unknown: str, notes: list[Note]) -> InputError:
    if unknown:
        return InputError(
            f"{bag.path}: no topic that can be read holds an orientation. The bag has no ROS definition "
            f"of the type of {unknown}. Record it as MCAP with ROS 2, or save what ros2 topic echo prints."
        )
    if notes and not bag.topics:
        return InputError(
            f"{bag.path}: the bag is cut off or damaged before its first whole message or compressed block, "
            "so nothing can be read. Copy it again, if it was cut on the way."
        )
    topics = (
        f"Its topics are {abridged([each.name for each in bag.topics])}." if bag.topics else "It is empty."
    )
    return InputError(
        f"{bag.path}: no message in this bag holds an orientation. {' '.join([*notes, topics])} "
        "Record an IMU, a pose, odometry or /tf."
    )


def _names(series: SeriesId) -> tuple[str, ...]:
    """Return what it may be called, from the shortest to the surest."""
    topic, path, label, parent = series
    if not label:
        return topic, f"{topic}.{path}".rstrip(".")
    child, parent = label.lstrip("/") or label, parent.lstrip("/")
    pair = f"{parent}.{child}" if parent else child
    return child, pair, f"{topic}:{pair}", f"{topic}.{path}:{pair}"


def _plain(name: str) -> str:
    return name.casefold().lstrip("/")


def _is_attitude(bag: Bag, series: SeriesId) -> bool:
    return not _NOT_ATTITUDE.search(f"{bag.seen[series][0].type} {series.topic} {series.path}")


def _rank(bag: Bag, series: SeriesId) -> tuple[bool, ...]:
    """The lowest is the default: a sensor's or a filter's topic, then the robot's own frame."""
    topic, orientation = bag.seen[series]
    return (
        not _is_attitude(bag, series),
        topic.name.endswith("tf_static"),
        orientation.form in FLAG_FOR,
        orientation.is_trajectory,
        orientation.is_labelled,
        not topic.type.endswith(("/Imu", "/VehicleAttitude")),
        not topic.type.endswith("/Odometry"),
        not _BODY.search(series.label),
        "raw" in topic.name,
    )


def _keys(bag: Bag, which: SeriesId, name: str, options: Options, notes: list[Note]) -> Keys:
    if which not in bag.series:
        # Whoever wants a second channel, and has named none, is about to want them all.
        others = () if options.channel else (each for each in bag.seen if _is_attitude(bag, each))
        missing = {which, *others} - bag.series.keys()
        bag.gather({each.topic for each in missing}, missing.__contains__)
    notes += bag.notes[which.topic]
    if not (series := bag.series.get(which)):
        raise InputError(f"{bag.path}: no message of {name} is whole and has a pose. Name another --channel.")
    return series_keys(bag.path, name, series, bag.seen[which][1], options, notes)
