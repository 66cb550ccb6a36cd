"""What there is to judge in a scene: its own track, or every channel of its source."""

from dataclasses import replace

from viewer.analysis.checks import judge
from viewer.analysis.finding import Subject
from viewer.analysis.findings import Findings
from viewer.errors import InputError
from viewer.io.channels import matching_channels
from viewer.io.decimate import thinned
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.panes import Pane
from viewer.scene.scene import DEFAULT_PANES, Scene
from viewer.scene.source import Channel, Source, further_notes


def scene_findings(scene: Scene) -> Findings:
    """Judge the scene's own track, as its panes play it."""
    return judge([own_subject(scene)], [pane for pane in scene.panes if pane.track is None], scene.up)


def source_findings(scene: Scene, options: Options, notes: list[Note]) -> Findings:
    """Judge every channel of the scene's source, or those that ``options`` names, by ``measured_panes``.

    A channel that cannot be read gets a note.
    """
    subjects, source = [own_subject(scene)], scene.contents
    if source and (options.channel is None or source.rig):
        channels = source.channels if options.channel is None else matching_channels(source, options.channel)
        subjects, unread, read = [], [], []
        for channel in channels:
            try:
                if channel is scene.channel:
                    subjects.append(own_subject(scene))
                elif channel.is_attitude:
                    subjects.append(_as_flags_say(_subject(source, channel), options))
                    read.append(channel)
            except InputError as error:
                unread.append(f"{channel.name} was not judged. {error}")
        notes += further_notes(read if source.rig else (), scene.notes) + unread[:1]
        if len(unread) > 1:
            notes.append(Note(f"Nor were {len(unread) - 1:,} more that cannot be read. --channel says why."))
    return judge(subjects, measured_panes(scene), scene.up)


def measured_panes(scene: Scene) -> list[Pane]:
    """Return slerp, euler and whatever else the scene's panes do with its track."""
    own = (Pane(pane.method, pane.convention) for pane in scene.panes if pane.track is None)
    return list(dict.fromkeys((*DEFAULT_PANES, *own)))


def own_subject(scene: Scene) -> Subject:
    if scene.contents is None or scene.channel is None:
        return Subject(scene.track, recording=scene.recording)
    as_read = _subject(scene.contents, scene.channel)
    subject = replace(as_read, track=scene.track, recording=scene.recording)
    return subject if len(subject.samples) == len(as_read.track) else replace(subject, frames=None)


def _subject(source: Source, channel: Channel) -> Subject:
    keys = channel.keys
    is_alone = source.kind == "column" and len(source.channels) == 1
    is_sampled = source.model is None or keys.frames is not None
    return Subject(keys.track, channel.name, "" if is_alone else channel.name, None, keys.frames, is_sampled)


def _as_flags_say(subject: Subject, options: Options) -> Subject:
    track = subject.track.with_convention(options.convention or subject.track.convention)
    if options.key_every:
        return replace(subject, track=thinned(track, options.key_every), recording=track)
    return replace(subject, track=track)
