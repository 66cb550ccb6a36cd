"""What the window and ``record`` first show of a source: its model, up axis, joint, panes and instant.

All of this concerns display alone. ``inspect`` and the commands that write files use ``load`` as it is.
"""

from dataclasses import replace

import numpy as np

from rotation import Track, quaternion
from viewer.analysis.channels import check_source_channels
from viewer.analysis.finding import WRAP, Finding
from viewer.analysis.findings import Findings
from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.io import builtin
from viewer.io.adjust.decimate import KEEP_EVERY_KEY_S, decimate, decimated_step_s
from viewer.io.adjust.mesh_turn import facing, parse_mesh_turn, with_turn
from viewer.io.checks.up_axis import turns_about_y
from viewer.io.load import Loadable, load, with_y_up_convention
from viewer.io.load_character import character_with_settings, with_joint
from viewer.notes import ChangedBy, Note, NoteKind, Option, PerInterface
from viewer.options import Options
from viewer.scene.camera import Camera
from viewer.scene.panes import Pane
from viewer.scene.scene import MIN_LOG_KEYS, UP_AXES, Scene

_MAX_DENSE_STEP_DEG = 15.0
"""Over a step this small, slerp and Euler angles stay within about 1° of each other away from lock."""
_DENSE_FRACTION = 0.9
"""In a dense source, at least this share of the steps is under ``_MAX_DENSE_STEP_DEG``."""
_MIN_HEADING_RANGE_DEG = 200.0
"""The rotation about y must span this much for y to be guessed as up. A hinge or a nod spans less."""
_MIN_SWAY_DEG = 1.0
"""The body's y must tilt this much for y to be guessed as up. Real bodies sway; computed loops do not."""
_MIN_UPRIGHT_COSINE = 0.8
"""If the cosine between the body's z and up stays above this, the body is a vehicle, not a camera."""
_MIN_TURN_DEG = 0.01
"""A joint that stays within this of its first pose does not turn."""
_SAMPLE_COUNT = 2000
"""About the most keys of a track that are looked at, so that long logs open quickly."""


def load_for_display(source: Loadable | None, options: Options) -> Scene:
    """Load a source as the window and ``record`` open it."""
    scene = with_model_and_up_axis(load(source, options), options)
    if not scene.source_data or not scene.channel:
        return scene
    return _with_panes_for_dense_source(_with_worst_joint(scene, options), options)


def with_model_and_up_axis(scene: Scene, options: Options) -> Scene:
    """Return the scene with the up axis, the Euler convention and the model that suit its motion."""
    if options.key_every and options.key_every <= KEEP_EVERY_KEY_S:
        scene = _with_every_key(scene)
    scene = with_y_up_convention(_with_up_from_motion(scene, options), options)
    return _with_mesh_turn(_with_camera_model(scene, options), options)


def is_dense(scene: Scene) -> bool:
    """Return whether the scene is a log or a clip whose keys are so close that all methods look alike."""
    if not scene.source_data or not scene.channel:
        return False
    tracks = [scene.channel.keys.track]
    if scene.character:
        channels = scene.character.rig.clips[scene.channel.clip].rotations
        joints = scene.character.animation(scene.channel.clip).rotation_keys
        tracks += [channels[joint].keys.track for joint in joints]
    if max(map(len, tracks)) < MIN_LOG_KEYS:
        return False
    steps_deg = []
    for track in tracks:
        keys = np.arange(0, len(track) - 1, len(track) // _SAMPLE_COUNT + 1)
        steps_deg.append(quaternion.angle_between(track.wxyz[keys], track.wxyz[keys + 1], degrees=True))
    return bool((np.concatenate(steps_deg) < _MAX_DENSE_STEP_DEG).mean() >= _DENSE_FRACTION)


def needs_decimation(panes: tuple[Pane, ...]) -> bool:
    """Return whether a dense source should be decimated when it is shown in these panes.

    That is so for two or more panes, unless one plays the file's own interpolation, which needs every key.
    """
    return len(panes) > 1 and not any(pane.uses_file_interpolation for pane in panes)


def with_decimated_keys(scene: Scene) -> Scene:
    """Return the scene with its track decimated until the interpolation methods visibly differ.

    The undecimated track is kept as ``full_log``, which each method is then measured against.
    """
    log = scene.full_log or scene.track
    seconds = decimated_step_s(log)
    character = character_with_settings(scene, key_every=seconds)
    return replace(scene, track=decimate(log, seconds), full_log=log, character=character)


def worst_fault(findings: Findings, span: tuple[float, float]) -> Finding | None:
    """Return the highest-ranked fault whose ``time`` lies in ``span``, or None if there is no such fault.

    A fault is a finding in the file's own data; remarks are ignored. The ranking is by kind, as in ``KINDS``,
    and then by size. ``span`` is the start and the end in seconds on the track's clock, both included.
    """
    start, end = span
    faults = findings.faults
    times = faults.rows["time"]
    in_span = np.flatnonzero((times >= start) & (times <= end))
    return faults[int(in_span[0])] if len(in_span) else None


def showing_time(finding: Finding) -> float:
    """Return the time in seconds at which a finding is best seen: for a wrap, halfway between its keys."""
    return (finding.start + finding.end) / 2 if finding.kind == WRAP else finding.time


def _with_note(scene: Scene, note: Note) -> Scene:
    return replace(scene, notes=(*scene.notes, note))


def _sample_matrices(track: Track) -> Floats:
    return quaternion.to_matrix(track.wxyz[:: len(track) // _SAMPLE_COUNT + 1])


def _with_up_from_motion(scene: Scene, options: Options) -> Scene:
    """Take y as up where the file does not say, and the body turns far about y while it stays upright."""
    source = scene.source_data
    if not source or not scene.channel or options.up or source.up or scene.channel.keys.up:
        return scene
    if scene.track.keyed_as == "euler":  # its yaw says which axis is vertical
        return scene
    matrices = _sample_matrices(scene.channel.keys.track)
    y_tilt_cosines = matrices[:, 1, 1]
    sways = y_tilt_cosines.min() < np.cos(np.radians(_MIN_SWAY_DEG))
    if not sways or not turns_about_y(matrices, _MIN_HEADING_RANGE_DEG):
        return scene
    mesh = scene.mesh
    if isinstance(mesh.source, str):
        mesh = builtin.load_builtin_mesh(mesh.source, "y")
    note = Note("The body turns about y and keeps it vertical, so y is taken as up; ", ChangedBy("up"))
    return _with_note(replace(scene, up="y", mesh=mesh), note)


def _with_camera_model(scene: Scene, options: Options) -> Scene:
    """Draw a camera's poses with the camera model, turned to look the way that its format says."""
    if not scene.source_data or not scene.channel or (options.mesh and scene.mesh.source != "camera"):
        return scene
    axes = scene.channel.keys.camera_axes or scene.source_data.camera_axes
    if axes is None:
        return scene
    matrices = _sample_matrices(scene.channel.keys.track)
    z_up_cosines = matrices[:, :, 2] @ UP_AXES[scene.up]
    if axes.is_assumed and z_up_cosines.min() > _MIN_UPRIGHT_COSINE:
        return scene

    forward = np.array(UP_AXES[axes.forward], float)
    up = np.array(UP_AXES[axes.up], float)
    mesh = facing(builtin.load_builtin_mesh("camera", scene.up), forward, up)
    view = Camera.facing((matrices @ forward).mean(axis=0), scene.up)
    scene = replace(
        scene,
        mesh=mesh,
        camera=(round(view.azimuth_deg, 1), view.elevation_deg),
        presentation=replace(scene.presentation, trace="z" if axes.forward == "z" else None),
    )
    if options.mesh or options.mesh_turn:
        return scene
    change = PerInterface(Note(Option("mesh"), " or ", Option("mesh_turn")), "View > Model")
    note = Note(f"Drawn as a camera that looks along {axes.forward}, with {axes.up} at its top; ", change)
    return _with_note(scene, Note(note, " changes that."))


def _with_mesh_turn(scene: Scene, options: Options) -> Scene:
    if not options.mesh_turn:
        return scene
    assumptions: list[Note] = []
    try:
        turn = parse_mesh_turn(options.mesh_turn, assumptions)
    except InputError as error:
        raise InputError(Option("mesh_turn"), ": ", error.note) from None
    if scene.character:
        note = Note(
            Option("mesh_turn"),
            " does not apply to a character, and was ignored. To stand a character upright, use ",
            Option("up"),
            ".",
        )
        return _with_note(scene, note)
    notes = [Note(Option("mesh_turn"), ": ", note) for note in assumptions]
    return replace(scene, mesh=with_turn(scene.mesh, turn), notes=(*scene.notes, *notes))


def _with_worst_joint(scene: Scene, options: Options) -> Scene:
    """Open a clip on the joint that has the worst fault or, with no fault, on one that turns."""
    source = scene.source_data
    assert source and scene.channel
    if not source.rig:
        return scene
    findings = check_source_channels(scene, options, [])
    faults = findings.faults
    if faults:
        name = faults[0].channel
        reason = "which has the worst fault"
    else:
        turning = (checked.name for checked in findings.checked_channels if _ever_rotates(checked.track))
        name = scene.channel.name if _ever_rotates(scene.track) else next(turning, scene.channel.name)
        reason = "the first that turns"
    if name == scene.channel.name:
        return scene

    chosen = next(channel for channel in source.channels if channel.name == name)
    if scene.character:
        opened = with_joint(scene, chosen.clip, chosen.joint)
    else:
        other = load(source, replace(options, channel=name))
        opened = replace(other, source=scene.source, mesh=scene.mesh, notes=scene.notes)
    notes = [note for note in opened.notes if note.kind is not NoteKind.OTHER_CHANNELS]
    choice = Note(f"Opened on {name}, {reason}; ", ChangedBy("channel"), kind=NoteKind.OTHER_CHANNELS)
    return replace(opened, notes=(choice, *notes))


def _ever_rotates(track: Track) -> bool:
    return bool(quaternion.angle_between(track.wxyz, track.wxyz[0], degrees=True).max() > _MIN_TURN_DEG)


def _with_panes_for_dense_source(scene: Scene, options: Options) -> Scene:
    """Show a dense source in one pane or, if several methods are asked for, decimate it until they differ."""
    if options.key_every or not is_dense(scene):
        return scene
    if not options.panes:
        return replace(scene, panes=(Pane("slerp"),))
    if not needs_decimation(options.panes):
        return scene
    note = Note(
        "The keys are so dense that the methods would look alike, ",
        f"so one is kept every {decimated_step_s(scene.track):g} s; ",
        Option("key_every", f"{KEEP_EVERY_KEY_S:g}"),
        " keeps them all.",
    )
    return _with_note(with_decimated_keys(scene), note)


def _with_every_key(scene: Scene) -> Scene:
    """Undo a decimation that was asked to drop nothing, so that no second copy of the log is drawn."""
    character = character_with_settings(scene, key_every=None)
    return replace(scene, track=scene.full_log or scene.track, full_log=None, character=character)
