"""A scene's motion, measured and judged."""

from dataclasses import dataclass

from rotation import Track, motion
from viewer.analysis.channels import measured_panes, source_findings
from viewer.analysis.findings import Findings
from viewer.arrays import Floats
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.panes import Pane
from viewer.scene.scene import Scene


@dataclass(frozen=True)
class Measures:
    path_deg: float
    peak_speed_deg_s: float
    max_deviation_deg: float
    """From the scene's recording where it has one, and otherwise from slerp."""
    min_lock_margin_deg: float | None
    """Along the pane's own path. Only Euler angles suffer from lock."""


@dataclass(frozen=True)
class Diagnosis:
    scene: Scene
    methods: dict[Pane, Measures]
    safest_convention: str
    findings: Findings
    notes: list[Note]
    """What could not be judged."""

    def wxyz(self, key: int) -> Floats:
        """Return a key with its sign as keyed, or with w ≥ 0 where the file has none."""
        wxyz: Floats = self.scene.track.wxyz[key]
        is_signed = self.scene.channel is None or self.scene.channel.keys.has_signs
        return wxyz if is_signed or wxyz[0] >= 0 else -wxyz


def diagnose(scene: Scene, options: Options) -> Diagnosis:
    """Measure the scene's track, and judge all that its source holds."""
    track, notes = scene.track, list[str]()
    reference = track if scene.recording is None else scene.recording
    methods = {pane: _measure(pane, pane.track_from(track), reference) for pane in measured_panes(scene)}
    return Diagnosis(
        scene, methods, motion.safest_convention(track), source_findings(scene, options, notes), notes
    )


def _measure(pane: Pane, track: Track, reference: Track) -> Measures:
    return Measures(
        motion.path_length(track, pane.method, degrees=True),
        motion.peak_speed(track, pane.method, degrees=True),
        motion.max_deviation(track, pane.method, reference, degrees=True),
        motion.min_lock_margin(track, pane.method, degrees=True) if pane.uses_angles else None,
    )
