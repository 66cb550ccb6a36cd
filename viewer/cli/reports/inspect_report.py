"""The text report of ``inspect``: the measurements, the worst finding of each kind, and a count of the rest.

A block is a list of lines. Blocks are printed with a blank line between them.
"""

import math
from collections.abc import Sequence

import numpy as np

from rotation import euler, motion
from viewer.analysis.advice import method_in_prose
from viewer.analysis.diagnosis import Diagnosis
from viewer.analysis.discontinuities import has_testable_steps, largest_undetectable_spike_deg
from viewer.analysis.finding import (
    DEVIATION,
    DROPPED,
    GAP,
    JUMP,
    NEAR_LOCK,
    NOTICEABLE_DEG,
    SIGN_FLIP,
    SPIKE,
    WRAP,
    CheckedChannel,
    Finding,
)
from viewer.analysis.findings import Findings
from viewer.analysis.missing_samples import is_recording
from viewer.cli.terminal import heading, paragraph, table
from viewer.formatting import (
    capitalised,
    escape_control_characters,
    format_command,
    format_count,
    format_degrees,
    format_fixed,
    format_significant,
    format_vector,
    join_words,
)
from viewer.io.unit_checks import MIN_RECORDING_KEYFRAMES
from viewer.scene.euler_names import angle_names
from viewer.scene.gimbal_lock import NEAR_LOCK_DEG
from viewer.scene.mesh import Mesh
from viewer.scene.panes import Pane
from viewer.scene.scene import Scene

_MAX_REPORT_LINES = 36
"""The report is shortened to fit one screen of a terminal."""
_MAX_OTHERS_LISTED = 3
"""How many findings of a group are listed after its worst."""
_CAVEAT_SPIKE_DEG = 15.0
"""If a spike this large could have gone undetected, a report with no findings says so."""
_LABEL_WIDTH = 8
_COUNT_NOUNS = {NEAR_LOCK: "span", DEVIATION: "span", DROPPED: "place", SIGN_FLIP: "sign flip"}
"""The noun with which findings are counted, where it is not the name of their kind."""


def inspect_report(source: str, scene: Scene, diagnosis: Diagnosis | None) -> list[list[str]]:
    """Return the report's blocks. ``source`` is as the user typed it; ``diagnosis`` is None for a mesh.

    Where several channels were checked, the findings come before the default channel's measurements.
    """
    title = heading(scene.title or source)
    mesh_lines = _mesh_lines(scene.mesh) if scene.has_own_mesh else []
    if diagnosis is None:
        return [[title, *mesh_lines]]

    measurements = [[title, *mesh_lines, *_track_lines(diagnosis)], _method_table(diagnosis)]
    worst_channel = diagnosis.findings[0].channel if diagnosis.findings else None
    if worst_channel and scene.channel and worst_channel != scene.channel.name:
        command = format_command([source, "--channel", worst_channel])
        measurements.append([escape_control_characters(f"To see the worst: {command}")])

    findings = _finding_blocks(diagnosis, max_lines=_MAX_REPORT_LINES - _line_count(measurements))
    if len(diagnosis.findings.checked_channels) > 1:
        return [*findings, *measurements]
    return [*measurements, *findings]


def _line_count(blocks: Sequence[list[str]]) -> int:
    """Count the lines of some blocks, with the blank line after each."""
    return sum(len(block) + 1 for block in blocks)


# The measurements


def _mesh_lines(mesh: Mesh) -> list[str]:
    if len(mesh.triangles):
        contents = f"{format_count(len(mesh.triangles), 'triangle')}, area {format_significant(mesh.area)}"
    else:
        contents = format_count(len(mesh.vertices), "point")
    # The centre is given to about five significant digits of the mesh's size.
    size = float(mesh.extents.max())
    decimals = max(4 - math.floor(math.log10(size)), 0) if size else 6
    center = format_vector(mesh.center, min(decimals, 15))
    extents = " × ".join(map(format_significant, mesh.extents))
    return _labelled_lines({"Mesh": contents, "Box": f"{extents}, centred on {center}"})


def _track_lines(diagnosis: Diagnosis) -> list[str]:
    track = diagnosis.scene.track
    keys = format_count(len(track), "Euler key" if track.keyed_as == "euler" else "quaternion key")
    rate = ""
    if len(track) > MIN_RECORDING_KEYFRAMES:
        rate = f", {format_significant((len(track) - 1) / track.duration, 3)} a second on average"
    safest = diagnosis.safest_convention
    safety = "no convention is safer" if safest == track.convention else f"the safest is {safest}"
    margin = format_degrees(diagnosis.methods[Pane("euler")].min_lock_margin_deg or 0.0)
    return _labelled_lines(
        {
            "Track": f"{keys} over {format_significant(track.duration)} s{rate}",
            "First": _describe_key(diagnosis, 0),
            "Last": _describe_key(diagnosis, -1),
            "Angles": f"{track.convention}, {margin} from gimbal lock at the nearest; {safety}",
        }
    )


def _labelled_lines(text_by_label: dict[str, str]) -> list[str]:
    lines = []
    for label, text in text_by_label.items():
        lines += paragraph(text, label.ljust(_LABEL_WIDTH))
    return lines


def _describe_key(diagnosis: Diagnosis, key: int) -> str:
    """Return a key's pose as named Euler angles and as a quaternion."""
    track = diagnosis.scene.track
    up = diagnosis.scene.up
    angles = track.angles[key]
    middle_axis = track.convention[-2]
    if track.keyed_as == "quaternion" and middle_axis in up:
        # The heading is the middle angle, so past 90° the principal angles would roll a level pose over.
        # Choose the solution with the smaller outer angles.
        solutions = (angles, euler.second_solution(angles, track.convention))
        angles = min(solutions, key=lambda solution: abs(solution[0]) + abs(solution[2]))
    named_angles = zip(angle_names(track.convention, up), np.degrees(angles), strict=True)
    angles_text = ", ".join(f"{name} {format_degrees(angle)}" for name, angle in named_angles)
    return f"{angles_text}; wxyz {format_vector(diagnosis.key_wxyz(key), 4)}"


def _method_table(diagnosis: Diagnosis) -> list[str]:
    is_decimated = diagnosis.scene.full_log is not None
    reference = "the recording" if is_decimated else "slerp"
    rows = [("Method", "Path", "Peak speed", f"Farthest from {reference}")]
    for pane, metrics in diagnosis.methods.items():
        speed = _format_speed(metrics.peak_speed_deg_s)
        rows.append(
            (str(pane), format_degrees(metrics.path_deg), speed, format_degrees(metrics.max_deviation_deg))
        )
    header, *lines = table(rows, "<>>>")
    if is_decimated:
        best = min(diagnosis.methods, key=lambda pane: round(diagnosis.methods[pane].max_deviation_deg, 6))
        lines.append(f"{capitalised(method_in_prose(best))} keeps nearest to the full recording.")
    return [heading(header), *lines]


def _format_speed(speed_deg_s: float) -> str:
    return f"{format_degrees(speed_deg_s)}/s" if speed_deg_s < 1e9 else f"{speed_deg_s:.1e}°/s"


# The findings


def _finding_blocks(diagnosis: Diagnosis, max_lines: int) -> list[list[str]]:
    """Return a block for each group of findings. The mildest groups are only counted, if space is short."""
    if not diagnosis.findings:
        return [paragraph(_no_findings_text(diagnosis))]
    groups = diagnosis.findings.groups()
    blocks = [_group_block(group) for group in groups]
    counts_block: list[str] = []
    while len(blocks) > 1 and _line_count([*blocks, counts_block]) > max_lines:
        blocks.pop()
        counts = "; ".join(_group_count(group) for group in groups[len(blocks) :])
        counts_block = paragraph(f"Also: {counts}. --json lists them all.")
    return [*blocks, counts_block]


def _group_block(group: Findings) -> list[str]:
    """Return a group's worst finding, a line on its other findings, and the advice."""
    worst = group[0]
    lines = [heading(line) for line in paragraph(worst.sentence)]
    if len(group) > 1:
        lines += paragraph(_describe_others(group), "  ")
    advice = worst.advice.text
    if worst.kind == NEAR_LOCK:
        advice += f" {_safer_convention_advice(group)}"
    return lines + paragraph(advice, "  ")


def _group_count(group: Findings) -> str:
    """Return a phrase such as "3 spans near lock"."""
    worst = group[0]
    count = format_count(len(group), _COUNT_NOUNS.get(worst.kind, worst.kind))
    suffixes = {
        NEAR_LOCK: " near lock",
        DEVIATION: f" where {method_in_prose(worst.method)} strays",
        DROPPED: " with dropped samples",
    }
    return count + suffixes.get(worst.kind, "")


def _describe_others(group: Findings) -> str:
    """Return the group's total, and where the next few findings after the worst are."""
    kind = group[0].kind
    if kind == DROPPED:
        samples = format_count(round(group.rows["size"].sum()), "sample")
        total = f"{samples} dropped in {format_count(len(group), 'place')}"
    else:
        total = f"{format_count(len(group), _COUNT_NOUNS.get(kind, kind))} in all"
    channel_count = len(group.channel_names)
    if channel_count > 1:
        total += f", in {channel_count:,} channels"

    shown_count = min(len(group), 1 + _MAX_OTHERS_LISTED)
    places = [
        _describe_place(group[index], with_channel=channel_count > 1) for index in range(1, shown_count)
    ]
    lead = "Next" if len(group) > shown_count else "Also"
    return f"{total}. {lead}: {', '.join(places)}."


def _describe_place(finding: Finding, with_channel: bool) -> str:
    """Return a phrase such as "LeftArm 20° at frame 12"."""
    words = []
    if with_channel and finding.channel:
        words.append(finding.channel)
    if finding.kind in (JUMP, SPIKE, DEVIATION):
        words.append(format_degrees(finding.size))
    words.append(
        f"at {format_fixed(finding.time, 3)} s" if finding.frame is None else f"at frame {finding.frame}"
    )
    return " ".join(words)


def _safer_convention_advice(group: Findings) -> str:
    """Say whether another Euler convention keeps the group's worst track away from gimbal lock."""
    worst_row = group.rows[0]
    pane = group.panes[worst_row["pane"]]
    track = pane.track_from(group.checked_channels[worst_row["channel"]].track)
    safest = motion.safest_convention(track)
    margin_deg = motion.safest_margin(track, degrees=True)
    if margin_deg <= NEAR_LOCK_DEG:
        return "No other convention helps: this motion comes near lock in all 24."
    if safest == track.convention:
        return f"Slerp of the same keys stays {format_degrees(margin_deg)} from lock."
    return f"The angles of {safest} stay {format_degrees(margin_deg)} from lock."


# A report with no findings


def _no_findings_text(diagnosis: Diagnosis) -> str:
    """Say what was checked, and which faults these keys could not have shown."""
    channels = diagnosis.findings.checked_channels
    scope = _describe_scope(channels)
    detectable, undetectable = _faults_by_detectability(channels)
    results = "; ".join([f"no {join_words(detectable, 'or')}", *_passed_method_checks(diagnosis)])

    spike_deg, label = max(
        (largest_undetectable_spike_deg(channel.samples), channel.label) for channel in channels
    )
    if spike_deg < _CAVEAT_SPIKE_DEG:
        text = f"Nothing goes wrong in {scope}: {results}."
    else:
        text = (
            f"No fault is found in {scope}: {results}. But {label or 'the motion'} changes so much "
            f"from key to key that a glitch of up to about {min(spike_deg, 180):.0f}° could pass for motion."
        )
    if undetectable:
        text += f" Keys such as these cannot show a {join_words(undetectable, 'or')}."
    if diagnosis.notes:
        text += " Channels that cannot be read were not judged."
    return text


def _describe_scope(channels: Sequence[CheckedChannel]) -> str:
    """Return a phrase such as "the 900 keys of 3 channels"."""
    keys = format_count(sum(len(channel.track) for channel in channels), "key")
    if len(channels) != 1:
        return f"the {keys} of {len(channels):,} channels"
    label = channels[0].label
    return f"the {keys} of {label}" if label else f"the {keys}"


def _faults_by_detectability(channels: Sequence[CheckedChannel]) -> tuple[list[str], list[str]]:
    """Return the names of the faults that these keys could show, and of those that they could not."""
    shows_discontinuities = any(has_testable_steps(channel.samples.times) for channel in channels)
    shows_missing_samples = any(
        channel.is_sampled and is_recording(channel.samples.times) for channel in channels
    )
    is_detectable = {
        JUMP: shows_discontinuities,
        SPIKE: shows_discontinuities,
        WRAP: True,
        "sign flip": True,
        GAP: shows_missing_samples,
        "dropped sample": shows_missing_samples,
    }
    detectable = [fault for fault in is_detectable if is_detectable[fault]]
    undetectable = [fault for fault in is_detectable if not is_detectable[fault]]
    return detectable, undetectable


def _passed_method_checks(diagnosis: Diagnosis) -> list[str]:
    """Return a phrase for each check on the interpolation methods, all of which passed."""
    panes = diagnosis.findings.panes
    is_decimated = diagnosis.scene.full_log is not None
    reference = "the recording" if is_decimated else "slerp"
    compared = [
        method_in_prose(pane) for pane in panes if is_decimated or pane.method not in ("slerp", "spline")
    ]
    phrases = [f"{join_words(compared)} within {NOTICEABLE_DEG:g}° of {reference}"]
    if not is_decimated and any(pane.method == "spline" for pane in panes):
        phrases.append("no overshoot by spline")
    phrases.append(f"no Euler angles within {NEAR_LOCK_DEG:g}° of gimbal lock")
    return phrases
