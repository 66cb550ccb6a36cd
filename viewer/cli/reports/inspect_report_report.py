"""The report that ``inspect`` prints for a person."""

import math

import numpy as np

from rotation import euler
from viewer.analysis.advice import in_words
from viewer.analysis.diagnosis import Diagnosis
from viewer.cli.reports.inspect_report import findings_report
from viewer.cli.terminal_printing import heading, paragraph, table
from viewer.formatting import capitalised, counted, degrees, significant, vector
from viewer.formatting_shell import command_line
from viewer.formatting_text import printable
from viewer.io.plausibility import FEW_KEYS
from viewer.scene.euler_names import angle_names
from viewer.scene.mesh import Mesh
from viewer.scene.panes import Pane
from viewer.scene.scene import Scene

_SCREEN_LINES = 36


def report(source: str, scene: Scene, diagnosis: Diagnosis | None) -> list[list[str]]:
    """Return blocks of lines. Of many channels, the worst comes before the figures of the default one."""
    title, mesh = scene.title or source, _mesh(scene.mesh) if scene.has_own_mesh else []
    if diagnosis is None:
        return [[heading(title), *mesh]]
    figures = [[heading(title), *mesh, *_track(diagnosis)], _methods(diagnosis)]
    worst = diagnosis.findings[0].channel if diagnosis.findings else None
    if worst and scene.channel and worst != scene.channel.name:
        figures.append([printable(f"To see the worst: {command_line([source, '--channel', worst])}")])
    found = findings_report(diagnosis, _SCREEN_LINES - sum(len(block) + 1 for block in figures))
    return [*found, *figures] if len(diagnosis.findings.subjects) > 1 else [*figures, *found]


def _mesh(mesh: Mesh) -> list[str]:
    size = float(mesh.extents.max())
    decimals = max(4 - math.floor(math.log10(size)), 0) if size else 6
    what = counted(len(mesh.triangles) or len(mesh.vertices), "triangle" if len(mesh.triangles) else "point")
    extents = " × ".join(map(significant, mesh.extents))
    return _labelled(
        Mesh=what + (f", area {significant(mesh.area)}" if len(mesh.triangles) else ""),
        Box=f"{extents}, centred on {vector(mesh.center, min(decimals, 15))}",
    )


def _labelled(**rows: str) -> list[str]:
    return [line for label, text in rows.items() for line in paragraph(text, label.ljust(8))]


def _track(diagnosis: Diagnosis) -> list[str]:
    track, safest = diagnosis.scene.track, diagnosis.safest_convention
    keys = counted(len(track), "Euler key" if track.keyed_as == "euler" else "quaternion key")
    rate = ""
    if len(track) > FEW_KEYS:
        rate = f", {significant((len(track) - 1) / track.duration, 3)} a second on average"
    verdict = "no convention is safer" if safest == track.convention else f"the safest is {safest}"
    margin = degrees(diagnosis.methods[Pane("euler")].min_lock_margin_deg or 0.0)
    return _labelled(
        Track=f"{keys} over {significant(track.duration)} s{rate}",
        First=_pose(diagnosis, 0),
        Last=_pose(diagnosis, -1),
        Angles=f"{track.convention}, {margin} from gimbal lock at the nearest; {verdict}",
    )


def _pose(diagnosis: Diagnosis, key: int) -> str:
    track, up = diagnosis.scene.track, diagnosis.scene.up
    triple = track.angles[key]
    if track.keyed_as == "quaternion" and track.convention[-2] in up:
        # The heading is the middle angle, so past 90° the principal angles would roll a level pose over.
        solutions = triple, euler.second_solution(triple, track.convention)
        triple = min(solutions, key=lambda each: abs(each[0]) + abs(each[2]))
    angles = zip(angle_names(track.convention, up), np.degrees(triple), strict=True)
    named = ", ".join(f"{name} {degrees(angle)}" for name, angle in angles)
    return f"{named}; wxyz {vector(diagnosis.wxyz(key), 4)}"


def _methods(diagnosis: Diagnosis) -> list[str]:
    reference = "slerp" if diagnosis.scene.recording is None else "the recording"
    rows = [
        (str(pane), degrees(each.path_deg), _speed(each.peak_speed_deg_s), degrees(each.max_deviation_deg))
        for pane, each in diagnosis.methods.items()
    ]
    titles, *lines = table([("Method", "Path", "Peak speed", f"Farthest from {reference}"), *rows], "<>>>")
    if diagnosis.scene.recording is not None:
        best = min(diagnosis.methods, key=lambda pane: round(diagnosis.methods[pane].max_deviation_deg, 6))
        lines.append(f"{capitalised(in_words(best))} keeps nearest to the full recording.")
    return [heading(titles), *lines]


def _speed(deg_s: float) -> str:
    return f"{degrees(deg_s)}/s" if deg_s < 1e9 else f"{deg_s:.1e}°/s"
