"""All that ``inspect`` knows about a scene's motion: measurements of each method, and the findings."""

from dataclasses import dataclass, replace

from rotation import Track, motion, quaternion
from viewer.analysis.channels import check_source_channels, measured_panes
from viewer.analysis.findings import Findings
from viewer.analysis.single_axis import SingleAxis, single_axis_of
from viewer.arrays import Floats
from viewer.io.load import load
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.panes import Pane
from viewer.scene.scene import Scene
from viewer.scene.source import unreported_channel_notes


@dataclass(frozen=True)
class MethodMetrics:
    """Measurements of one interpolation method on one track. The field names are also JSON keys."""

    path_deg: float
    """The total angle travelled."""
    peak_speed_deg_s: float
    max_deviation_deg: float
    """The largest angle from the undecimated log if the scene has one, and otherwise from slerp."""
    min_lock_margin_deg: float | None
    """The middle Euler angle's least distance from gimbal lock. None if the method blends no angles."""


@dataclass(frozen=True)
class Diagnosis:
    """The measurements of a scene's track, and the findings in all the channels of its source."""

    scene: Scene
    methods: dict[Pane, MethodMetrics]
    """The measurements of ``scene.track``, for each of ``measured_panes(scene)``."""
    safest_convention: str
    """The Euler convention in which the track stays farthest from gimbal lock."""
    findings: Findings
    notes: list[Note]
    """Notes from reading the source's other channels, such as that one could not be checked."""

    @property
    def mean_wxyz(self) -> Floats:
        """The chordal mean of the keys, each with the same weight. Its w is not negative."""
        return quaternion.mean(self.scene.track.wxyz)

    @property
    def single_axis(self) -> SingleAxis | None:
        """The axis and the range of a motion about one fixed axis. None for any other motion."""
        return single_axis_of(self.scene.track)

    def key_wxyz(self, key: int) -> Floats:
        """Return a key's quaternion with the sign that the file gives it, or with w ≥ 0 if it gives none."""
        wxyz: Floats = self.scene.track.wxyz[key]
        has_sign = self.scene.channel is None or self.scene.channel.keys.has_signs
        return wxyz if has_sign or wxyz[0] >= 0 else -wxyz


def diagnose(scene: Scene, options: Options) -> Diagnosis:
    """Measure the scene's track, and check every channel of its source, which was read with ``options``."""
    notes: list[Note] = []
    findings = check_source_channels(scene, options, notes)
    return _with_measurements(scene, findings, notes)


def diagnose_worst_channel(scene: Scene, options: Options) -> Diagnosis:
    """Check every channel of the scene's source, and measure the channel that has the worst fault.

    If ``scene`` shows another channel, the result holds a new scene, loaded with ``options``.
    """
    notes: list[Note] = []
    findings = check_source_channels(scene, options, notes)
    source = scene.source_data
    if findings.faults and source and scene.channel and findings[0].channel != scene.channel.name:
        worst = findings[0]
        default_channel = scene.channel
        scene = load(source, replace(options, channel=worst.channel))
        scene = replace(scene, title=f"{source.path.name}: {worst.label}")
        # A note on another channel is a label and that channel's own note, which the new scene may now hold.
        notes = [note for note in notes if note.parts[-1] not in scene.notes]
        if source.rig:
            notes += unreported_channel_notes([default_channel], scene.notes)
    return _with_measurements(scene, findings, notes)


def _with_measurements(scene: Scene, findings: Findings, notes: list[Note]) -> Diagnosis:
    track = scene.track
    reference = track if scene.full_log is None else scene.full_log
    methods = {pane: _measure(pane, pane.track_from(track), reference) for pane in measured_panes(scene)}
    return Diagnosis(scene, methods, motion.safest_convention(track), findings, notes)


def _measure(pane: Pane, track: Track, reference: Track) -> MethodMetrics:
    method = pane.method
    return MethodMetrics(
        path_deg=motion.path_length(track, method, degrees=True),
        peak_speed_deg_s=motion.peak_speed(track, method, degrees=True),
        max_deviation_deg=motion.max_deviation(track, method, reference, degrees=True),
        min_lock_margin_deg=motion.min_lock_margin(track, method, degrees=True) if pane.uses_angles else None,
    )
