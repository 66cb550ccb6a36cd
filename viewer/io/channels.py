"""Naming and ordering a file's rotation channels, and selecting the one that ``--channel`` asks for."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

from viewer.errors import InputError
from viewer.formatting import MAX_NAME_LENGTH, escape_control_characters, join_abridged
from viewer.io.choice_needed import ChoiceNeeded
from viewer.notes import Note, NoteKind, Option
from viewer.options import Options
from viewer.scene.source import Channel, Source


def choose_channel(source: Source, wanted: str | None, notes: list[Note]) -> Channel:
    """Return the channel named ``wanted``, or the default for None, and add a note that lists the others."""
    if wanted and not source.channels[0].name:
        notes.append(Note(Option("channel"), " was ignored, since no header names the columns."))
        wanted = None
    chosen, *others = source.channels if wanted is None else matching_channels(source, wanted)
    if wanted is None and not chosen.is_measured_orientation:
        raise _no_attitude_error(source)

    other_names = [channel.name for channel in others if channel.is_measured_orientation]
    if other_names and wanted is None and source.channels_note:
        notes.append(Note(source.channels_note, kind=NoteKind.OTHER_CHANNELS))
    elif other_names:
        notes.append(
            Note(
                f"Read the {source.channel_noun} {chosen.name}. ",
                Option("channel"),
                f" also takes {join_abridged(other_names)}.",
                kind=NoteKind.OTHER_CHANNELS,
            )
        )
    return chosen


def matching_channels(source: Source, wanted: str) -> list[Channel]:
    """Return the channels that match ``wanted`` by the strictest rule that matches any, or raise."""
    rules = [_matches_exactly, _matches_name_or_alias, _matches_without_namespace]
    if source.channel_noun == "column":
        rules.append(_matches_part_of_alias)
    for matches in rules:
        if found := [channel for channel in source.channels if matches(channel, wanted)]:
            return found
    raise InputError(
        f"{source.path}: no rotating {source.channel_noun} is named {wanted!r}. ",
        _suggest_channel(source, wanted),
        _list_channels(source),
    )


def put_default_first(channels: Sequence[Channel], options: Options) -> tuple[Channel, ...]:
    """Reorder channels: the default, then the other attitudes, then rates and set-points.

    Finding the default means reading channels, so it is skipped if ``--channel`` names one.
    """
    attitudes = [channel for channel in channels if channel.is_measured_orientation]
    others = [channel for channel in channels if not channel.is_measured_orientation]
    if options.channel is None:
        default = _find_default(attitudes)
        attitudes.sort(key=lambda channel: channel is not default)
    return (*attitudes, *others)


def with_instance_number(channel: Channel, number: int, has_siblings: bool) -> Channel:
    """Return ``channel`` with the number of its instance in its name, as in ``XKQ[1]``.

    An instance is one of several sensors or estimators that log under one message name, and ``number`` is the
    log's own number for it. Flight-log viewers name instances this way. ``has_siblings`` says whether the log
    has other instances of the message. If not, the name stays, and the numbered names are only aliases.
    """
    topic, dot, field = channel.name.partition(".")
    numbered = f"{topic}[{number}]{dot}{field}"
    aliases = (*channel.aliases, channel.name, numbered, f"{topic}_{number}{dot}{field}")
    return replace(channel, name=numbered if has_siblings else channel.name, aliases=aliases)


def _find_default(attitudes: list[Channel]) -> Channel | None:
    """Return the first channel that rotates, or else the first that can be read.

    Many sensors fill in an orientation that they do not measure, with zeros or with the identity.
    """
    first_readable = None
    for channel in attitudes:
        try:
            wxyz = channel.keys.track.wxyz
        except ChoiceNeeded:  # better to ask the question than to show a less likely channel
            return channel
        except InputError:
            continue
        if (wxyz != wxyz[0]).any():
            return channel
        if first_readable is None:
            first_readable = channel
    return first_readable


def _matches_exactly(channel: Channel, wanted: str) -> bool:
    """Return whether ``wanted`` is the channel's name, as stored or with its control characters escaped."""
    return wanted in (channel.name, escape_control_characters(channel.name))


def _matches_name_or_alias(channel: Channel, wanted: str) -> bool:
    return wanted.casefold() in (name.casefold() for name in (channel.name, *channel.aliases))


def _matches_without_namespace(channel: Channel, wanted: str) -> bool:
    return wanted.casefold() in _names_without_namespace(channel)


def _matches_part_of_alias(channel: Channel, wanted: str) -> bool:
    return any(wanted.strip().casefold() in alias.casefold() for alias in channel.aliases)


def _names_without_namespace(channel: Channel) -> list[str]:
    """Return the case-folded names of a channel without a rig's namespace: "hips" for mixamorig:Hips."""
    is_joint_in_clip = channel.joint is not None and channel.aliases
    if not is_joint_in_clip:
        return [channel.name.casefold().rpartition(":")[2]]
    clip_name, joint_name = channel.aliases
    bare_name = joint_name.casefold().rpartition(":")[2]
    return [bare_name, f"{clip_name.casefold()}/{bare_name}"]


def _suggest_channel(source: Source, wanted: str) -> str:
    """Return "Did you mean ...? " for the closest channel name, or nothing if none is close."""
    name_by_spelling: dict[str, str] = {}
    for channel in source.channels:
        for spelling in (channel.name.casefold(), *_names_without_namespace(channel)):
            name_by_spelling.setdefault(spelling[:MAX_NAME_LENGTH], channel.name[:MAX_NAME_LENGTH])
    closest = get_close_matches(wanted.casefold(), name_by_spelling, 1)
    return f"Did you mean {name_by_spelling[closest[0]]}? " if closest else ""


def _list_channels(source: Source) -> Note:
    names = [channel.name for channel in source.channels]
    return Note(Option("channel"), f" takes {join_abridged(names)}.", kind=NoteKind.OTHER_CHANNELS)


def _no_attitude_error(source: Source) -> ChoiceNeeded:
    """Return the question for a file whose only channels look like rates, errors or set-points."""
    labels = {channel.name: join_abridged(channel.aliases or [channel.name]) for channel in source.channels}
    default = source.channels[0]
    message = Note(
        f"{source.path}: {join_abridged(default.aliases or [default.name])} look like rates, errors or "
        "set-points, and no other columns hold an attitude. ",
        _list_channels(source),
    )
    question = "These look like rates, errors or set-points. Which should be shown?"
    return ChoiceNeeded(message, "channel", question, labels)
