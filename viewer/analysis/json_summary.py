"""The dictionary that ``inspect --json`` prints and ``viewer.inspect`` returns."""

from dataclasses import asdict
from typing import Any

import numpy as np

from rotation import Track, motion
from viewer.analysis.diagnosis import Diagnosis, MethodMetrics, diagnose
from viewer.analysis.finding import DROPPED, GAP, Finding
from viewer.analysis.missing_samples import find_gaps
from viewer.analysis.near_lock import near_lock_spans
from viewer.arrays import Indices
from viewer.errors import InputError
from viewer.options import Options
from viewer.scene.gimbal_lock import NEAR_LOCK_DEG
from viewer.scene.mesh import Mesh
from viewer.scene.panes import Pane
from viewer.scene.scene import Scene
from viewer.scene.source import Channel

Json = dict[str, Any]

_SIZE_UNITS = {GAP: "s", DROPPED: "samples"}
"""The unit of a finding's size, for the kinds that are not in degrees."""


def json_summary(scene: Scene, options: Options) -> Json:
    """Diagnose a scene that was loaded with ``options``, and return the result as JSON data."""
    diagnosis = diagnose(scene, options) if scene.has_own_track else None
    notes = [*scene.notes, *diagnosis.notes] if diagnosis else scene.notes
    return {
        "track": _track_json(diagnosis) if diagnosis else None,
        "mesh": _mesh_json(scene.mesh) if scene.has_own_mesh else None,
        "notes": [note.text for note in notes],
        "channels": _channels_json(diagnosis) if diagnosis else [],
        "findings": [_finding_json(finding) for finding in diagnosis.findings] if diagnosis else [],
    }


def _track_json(diagnosis: Diagnosis) -> Json:
    track = diagnosis.scene.track
    single_axis = diagnosis.single_axis
    wraps = motion.wraps(track)
    sign_flips = motion.sign_flips(track)
    methods = {str(pane): _method_json(track, pane, metrics) for pane, metrics in diagnosis.methods.items()}
    return {
        "keys": len(track),
        "duration_s": track.duration,
        "convention": track.convention,
        "first_wxyz": diagnosis.key_wxyz(0).tolist(),
        "last_wxyz": diagnosis.key_wxyz(-1).tolist(),
        "mean_wxyz": diagnosis.mean_wxyz.tolist(),
        "single_axis": single_axis.as_json() if single_axis else None,
        "methods": methods,
        "min_lock_margin_deg": motion.min_lock_margin(track, degrees=True),
        "safest_convention": diagnosis.safest_convention,
        "wraps": len(wraps),
        "sign_flips": len(sign_flips),
        "near_lock_spans_s": motion.near_lock_spans(track, NEAR_LOCK_DEG, degrees=True).tolist(),
        "wrap_spans_s": _step_spans(track, wraps),
        "sign_flip_spans_s": _step_spans(track, sign_flips),
        "gap_spans_s": _step_spans(track, find_gaps(track.times)),
    }


def _method_json(track: Track, pane: Pane, metrics: MethodMetrics) -> Json:
    fields = {name: value for name, value in asdict(metrics).items() if value is not None}
    if pane.uses_angles:
        fields["near_lock_spans_s"] = near_lock_spans(pane.track_from(track), pane.method).tolist()
    return fields


def _step_spans(track: Track, steps: Indices) -> object:
    """Return the start and end time of each step, as nested lists."""
    return np.column_stack([track.times[steps], track.times[steps + 1]]).tolist()


def _channels_json(diagnosis: Diagnosis) -> list[Json]:
    """List the channels that hold an orientation, each with its number of keys where that is known."""
    key_counts = {channel.name: len(channel.track) for channel in diagnosis.findings.checked_channels}
    source = diagnosis.scene.source_data
    if source is None:
        return [{"name": name, "keys": count} for name, count in key_counts.items()]

    # A clip's joints are cheap to read. A log's unchecked channels may be most of a huge file.
    is_clip = bool(source.read_mesh) or source.channel_noun == "joint"
    entries: list[Json] = []
    for channel in source.channels:
        if channel.name in key_counts:
            entries.append({"name": channel.name, "keys": key_counts[channel.name]})
        elif channel.is_measured_orientation:
            entries.append({"name": channel.name, "keys": _count_keys(channel) if is_clip else None})
    return entries


def _count_keys(channel: Channel) -> int | None:
    """Read a channel and return its number of keys, or None if it cannot be read."""
    try:
        return len(channel.keys.track)
    except InputError:
        return None


def _finding_json(finding: Finding) -> Json:
    return {
        "kind": finding.kind,
        "severity": finding.severity,
        "channel": finding.channel,
        "start_s": finding.start,
        "end_s": finding.end,
        "frame": finding.frame,
        "time_s": finding.time,
        "size": finding.size,
        "unit": _SIZE_UNITS.get(finding.kind, "deg"),
        "method": finding.method,
        "message": finding.sentence,
        "advice": finding.advice.text,
    }


def _mesh_json(mesh: Mesh) -> Json:
    return {
        "triangles": len(mesh.triangles),
        "center": mesh.center.tolist(),
        "extents": mesh.extents.tolist(),
        "area": mesh.area,
    }
