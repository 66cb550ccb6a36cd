"""The dictionary that ``inspect --json`` prints."""

from dataclasses import asdict
from typing import Any

import numpy as np

from rotation import Track, motion
from viewer.analysis.checks import lock_spans
from viewer.analysis.diagnosis import Diagnosis, Measures, diagnose
from viewer.analysis.finding import DROPPED, GAP, Finding
from viewer.analysis.missing_samples import find_gaps
from viewer.arrays import Indices
from viewer.errors import InputError
from viewer.options import Options
from viewer.scene.mesh import Mesh
from viewer.scene.panes import Pane
from viewer.scene.scene import NEAR_LOCK_DEG, Scene
from viewer.scene.source import Channel

Json = dict[str, Any]
_UNITS = {GAP: "s", DROPPED: "samples"}


def summary(scene: Scene, options: Options) -> Json:
    """``options`` are those that the scene was loaded with."""
    diagnosis = diagnose(scene, options) if scene.has_own_track else None
    return {
        "track": diagnosis and _track(diagnosis),
        "mesh": _mesh(scene.mesh) if scene.has_own_mesh else None,
        "notes": [*scene.notes, *(diagnosis.notes if diagnosis else ())],
        "channels": _channels(diagnosis) if diagnosis else [],
        "findings": [_finding(each) for each in diagnosis.findings] if diagnosis else [],
    }


def _track(diagnosis: Diagnosis) -> Json:
    track = diagnosis.scene.track
    wraps, sign_flips = motion.wraps(track), motion.sign_flips(track)
    return {
        "keys": len(track),
        "duration_s": track.duration,
        "convention": track.convention,
        "first_wxyz": diagnosis.wxyz(0).tolist(),
        "last_wxyz": diagnosis.wxyz(-1).tolist(),
        "methods": {str(pane): _method(track, pane, each) for pane, each in diagnosis.methods.items()},
        "min_lock_margin_deg": motion.min_lock_margin(track, degrees=True),
        "safest_convention": diagnosis.safest_convention,
        "wraps": len(wraps),
        "sign_flips": len(sign_flips),
        "near_lock_spans_s": motion.near_lock_spans(track, NEAR_LOCK_DEG, degrees=True).tolist(),
        "wrap_spans_s": _spans(track, wraps),
        "sign_flip_spans_s": _spans(track, sign_flips),
        "gap_spans_s": _spans(track, find_gaps(track.times)),
    }


def _method(track: Track, pane: Pane, measures: Measures) -> Json:
    known = {name: value for name, value in asdict(measures).items() if value is not None}
    if pane.uses_angles:
        known["near_lock_spans_s"] = lock_spans(pane.track_from(track), pane.method).tolist()
    return known


def _spans(track: Track, steps: Indices) -> object:
    return track.times[steps[:, None] + np.arange(2)].tolist()


def _channels(diagnosis: Diagnosis) -> list[Json]:
    judged = {subject.channel: len(subject.track) for subject in diagnosis.findings.subjects}
    if (source := diagnosis.scene.contents) is None:
        return [{"name": name, "keys": keys} for name, keys in judged.items()]

    def keys(channel: Channel) -> int | None:
        """A clip's joints are cheap to count. A log's other channels may be most of a huge file."""
        if channel.name in judged or not (source.model or source.kind == "joint"):
            return judged.get(channel.name)
        try:
            return len(channel.keys.track)
        except InputError:
            return None

    listed = (each for each in source.channels if each.is_attitude or each.name in judged)
    return [{"name": each.name, "keys": keys(each)} for each in listed]


def _finding(finding: Finding) -> Json:
    return {
        "kind": finding.kind,
        "channel": finding.channel,
        "start_s": finding.start,
        "end_s": finding.end,
        "frame": finding.frame,
        "time_s": finding.time,
        "size": finding.size,
        "unit": _UNITS.get(finding.kind, "deg"),
        "method": finding.method,
        "message": finding.sentence,
        "advice": finding.advice.text,
    }


def _mesh(mesh: Mesh) -> Json:
    return {
        "triangles": len(mesh.triangles),
        "center": mesh.center.tolist(),
        "extents": mesh.extents.tolist(),
        "area": mesh.area,
    }
