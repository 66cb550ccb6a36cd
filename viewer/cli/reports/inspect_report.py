"""The findings as ``inspect`` prints them: the worst of each kind, and a word on the rest."""

import math

import numpy as np

from rotation import euler, motion
from viewer.analysis.advice import method_in_prose
from viewer.analysis.diagnosis import Diagnosis
from viewer.analysis.discontinuities import can_pop, hidden_deg
from viewer.analysis.finding import (
    DROPPED,
    GAP,
    JUMP,
    NEAR_LOCK,
    NOTICEABLE_DEG,
    SIGN_FLIP,
    SPIKE,
    STRAYING,
    WRAP,
    Finding,
)
from viewer.analysis.findings import Findings
from viewer.analysis.missing_samples import is_recording
from viewer.cli.terminal import heading, paragraph, table
from viewer.formatting import (
    capitalised,
    command_line,
    counted,
    degrees,
    fixed,
    listed,
    printable,
    significant,
    vector,
)
from viewer.io.plausibility import FEW_KEYS
from viewer.scene.euler_names import angle_names
from viewer.scene.mesh import Mesh
from viewer.scene.panes import Pane
from viewer.scene.scene import NEAR_LOCK_DEG, Scene

_OTHERS_LISTED = 3
_WORTH_A_CAVEAT_DEG = 15.0
_NOUNS = {NEAR_LOCK: "span", STRAYING: "span", DROPPED: "place", SIGN_FLIP: "sign flip"}


def findings_report(diagnosis: Diagnosis, room: int) -> list[list[str]]:
    """Fit ``room`` lines, if need be by telling the milder groups in brief."""
    if not diagnosis.findings:
        return [paragraph(_all_clear(diagnosis))]
    groups = diagnosis.findings.groups()
    blocks = [_in_full(group) for group in groups]
    brief: list[str] = []
    while len(blocks) > 1 and sum(len(block) + 1 for block in (*blocks, brief)) > room:
        blocks.pop()
        told = "; ".join(map(_in_brief, groups[len(blocks) :]))
        brief = paragraph(f"Also: {told}. --json lists them all.")
    return [*blocks, brief]


def _in_full(group: Findings) -> list[str]:
    worst = group[0]
    others = paragraph(_others(group), "  ") if len(group) > 1 else []
    advice = (
        f"{worst.advice.text} {_safer_convention(group)}" if worst.kind == NEAR_LOCK else worst.advice.text
    )
    return [*map(heading, paragraph(worst.sentence)), *others, *paragraph(advice, "  ")]


def _in_brief(group: Findings) -> str:
    worst = group[0]
    noun = counted(len(group), _NOUNS.get(worst.kind, worst.kind))
    what = {
        NEAR_LOCK: " near lock",
        STRAYING: f" where {method_in_prose(worst.method)} strays",
        DROPPED: " with dropped samples",
    }
    return noun + what.get(worst.kind, "")


def _others(group: Findings) -> str:
    kind, channels = group[0].kind, len(group.channels)
    named = [_place(group[n], channels > 1) for n in range(1, min(len(group), 1 + _OTHERS_LISTED))]
    total = f"{counted(len(group), _NOUNS.get(kind, kind))} in all"
    if kind == DROPPED:
        total = (
            f"{counted(round(group.rows['size'].sum()), 'sample')} dropped in {counted(len(group), 'place')}"
        )
    where = f", in {channels:,} channels" if channels > 1 else ""
    return f"{total}{where}. {'Next' if len(group) > len(named) + 1 else 'Also'}: {', '.join(named)}."


def _place(finding: Finding, with_channel: bool) -> str:
    size = degrees(finding.size) if finding.kind in (JUMP, SPIKE, STRAYING) else ""
    when = f"{fixed(finding.time, 3)} s" if finding.frame is None else f"frame {finding.frame}"
    return " ".join(filter(None, (finding.channel if with_channel else "", size, f"at {when}")))


def _safer_convention(group: Findings) -> str:
    worst = group.rows[0]
    track = group.panes[worst["pane"]].track_from(group.subjects[worst["subject"]].track)
    safest, margin = motion.safest_convention(track), motion.safest_margin(track, degrees=True)
    if margin <= NEAR_LOCK_DEG:
        return "No other convention helps: this motion comes near lock in all 24."
    if safest == track.convention:
        return f"Slerp of the same keys stays {degrees(margin)} from lock."
    return f"The angles of {safest} stay {degrees(margin)} from lock."


def _all_clear(diagnosis: Diagnosis) -> str:
    """Say what was looked at, and what these keys cannot show."""
    subjects, panes = diagnosis.findings.subjects, diagnosis.findings.panes
    keys = counted(sum(len(each.track) for each in subjects), "key")
    scope = f"the {keys}" if len(subjects) == 1 else f"the {keys} of {len(subjects):,} channels"
    if len(subjects) == 1 and subjects[0].label:
        scope += f" of {subjects[0].label}"
    kinds = {
        (JUMP, SPIKE): any(can_pop(each.samples.times).any() for each in subjects),
        (WRAP, "sign flip"): True,
        (GAP, "dropped sample"): any(
            each.is_sampled and is_recording(each.samples.times) for each in subjects
        ),
    }
    seen = [kind for pair, looked in kinds.items() if looked for kind in pair]
    unseen = [kind for pair, looked in kinds.items() if not looked for kind in pair]
    thinned = diagnosis.scene.recording is not None
    steady = [method_in_prose(pane) for pane in panes if thinned or pane.method not in ("slerp", "spline")]
    parts = [
        f"no {listed(seen, 'or')}",
        f"{listed(steady)} within {NOTICEABLE_DEG:g}° of {'the recording' if thinned else 'slerp'}",
    ]
    if not thinned and any(pane.method == "spline" for pane in panes):
        parts.append("no overshoot by spline")
    parts.append(f"no Euler angles within {NEAR_LOCK_DEG:g}° of gimbal lock")
    hidden, label = max((hidden_deg(each.samples), each.label) for each in subjects)
    if hidden < _WORTH_A_CAVEAT_DEG:
        text = f"Nothing goes wrong in {scope}: {'; '.join(parts)}."
    else:
        text = (
            f"No fault is found in {scope}: {'; '.join(parts)}. But {label or 'the motion'} changes so much "
            f"from key to key that a glitch of up to about {min(hidden, 180):.0f}° could pass for motion."
        )
    if unseen:
        text += f" Keys such as these cannot show a {listed(unseen, 'or')}."
    return f"{text} Channels that cannot be read were not judged." if diagnosis.notes else text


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
        lines.append(f"{capitalised(method_in_prose(best))} keeps nearest to the full recording.")
    return [heading(titles), *lines]


def _speed(deg_s: float) -> str:
    return f"{degrees(deg_s)}/s" if deg_s < 1e9 else f"{deg_s:.1e}°/s"
