"""Plant glitches in real motion, and count those that ``inspect`` finds and those that it invents.

Run it as ``python benchmarks/glitch_detection.py SAMPLES [PYTHON]``. SAMPLES is the folder of public sample
files, with ``cases`` beside it. PYTHON is the interpreter of another installation, to measure that instead.
"""

import pickle
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from viewer.arrays import Floats
from viewer.io.load import load
from viewer.options import Options

FILES = {
    "clips": [
        "tracks/cmu_12_01_walk.bvh",
        "tracks/pybvh_test1_mixed_orders.bvh",
        "tracks/Fox.glb",
        "../cases/cesium_man.gltf",
    ],
    "logs": [
        "tracks/ngimu_quaternion.csv",
        "tracks/px4_sample_vehicle_attitude_0.csv",
        "tracks/tum_fr2_desk_groundtruth.txt",
        "tracks/tum_freiburg1_xyz-groundtruth.txt",
        "tracks/tumvi_room1_euroc_layout.csv",
        "tracks/ximu3_EulerAngles.csv",
        "tracks/xio_00033_EulerAngles.csv",
        "../cases/px4_small.ulg",
        "../cases/ros1_tf.bag",
        "../cases/ardupilot_test.BIN",
        "../cases/tum_freiburg1_xyz-rgbdslam_drift.txt",
    ],
}
GLITCHES = {
    "spike of 10°": ("spike", [10, 0]),
    "spike of 20°": ("spike", [20, 0]),
    "spike of 30°, two keys wide": ("spike", [30, 30, 0]),
    "jump of 20°": ("jump", [20]),
    "jump of 125°, twice": ("jump", [125, 250]),
    "none": ("", [0]),
}
"""The kind of each glitch, and the offsets of its keys in degrees. The last offset stays."""
TRIALS = 100
"""For each glitch in each group of motions."""
EXCERPT_KEYS = 60
MIN_KEYS = 15
MIN_MOTION_DEG = 5
COARSE_STEP_S = 1 / 15
"""The coarse group is the other two at this rate, where real motion looks most like a glitch."""

# This uses only the public API, so that any release can run it.
INSPECT_ALL = """
import pickle, sys, viewer
results = [viewer.inspect(motion)["findings"] for motion in pickle.load(sys.stdin.buffer)]
pickle.dump(results, sys.stdout.buffer)
"""

Motion = tuple[Floats, Floats]
"""Times, and wxyz quaternions."""


class Trial(NamedTuple):
    """An excerpt of a real motion, with a glitch that starts at ``key``."""

    group: str
    glitch: str
    key: int
    motion: Motion


def read_motions(path: Path) -> Iterator[Motion]:
    """Yield each joint of a clip that moves, or a log's default channel, without the first key."""
    source = load(str(path), Options()).source_data
    assert source
    for channel in source.channels if source.rig else source.channels[:1]:
        times = channel.keys.track.times[1:]  # the first may be a rest pose
        wxyz = channel.keys.track.wxyz[1:]
        if len(times) >= MIN_KEYS and (not source.rig or farthest_turn_deg(wxyz) >= MIN_MOTION_DEG):
            yield times, wxyz


def farthest_turn_deg(wxyz: Floats) -> float:
    """Return the largest angle from the first or the last key to any other."""
    return float(np.degrees(2 * np.arccos(min(abs(wxyz @ wxyz[[0, -1]].T).min(), 1))))


def make_trials(samples: Path) -> Iterator[Trial]:
    groups = {
        group: [motion for name in names for motion in read_motions(samples / name)]
        for group, names in FILES.items()
    }
    coarse = []
    for times, wxyz in groups["clips"] + groups["logs"]:
        stride = round(COARSE_STEP_S / np.median(np.diff(times)))
        if stride > 1 and len(times) >= stride * MIN_KEYS:
            coarse.append((times[::stride], wxyz[::stride]))
    groups["both at 15 Hz"] = coarse

    random = np.random.default_rng(0)
    for group, motions in groups.items():
        for glitch, (_, offsets_deg) in GLITCHES.items():
            for _ in range(TRIALS):
                times, wxyz = motions[random.integers(len(motions))]
                first = random.integers(max(len(times) - EXCERPT_KEYS, 1))
                excerpt = slice(first, first + EXCERPT_KEYS)
                key = int(random.integers(2, len(times[excerpt]) - len(offsets_deg) - 1))
                axis = Rotation.random(rng=random).apply([1, 0, 0])
                planted = with_glitch(wxyz[excerpt], key, offsets_deg, axis)
                yield Trial(group, glitch, key, (times[excerpt] - times[first], planted))


def with_glitch(wxyz: Floats, key: int, offsets_deg: list[int], axis: Floats) -> Floats:
    degrees = np.zeros(len(wxyz))
    degrees[key:] = offsets_deg[-1]
    degrees[key : key + len(offsets_deg)] = offsets_deg
    offsets = Rotation.from_rotvec(np.outer(degrees, axis), degrees=True)
    planted: Floats = (offsets * Rotation.from_quat(wxyz, scalar_first=True)).as_quat(scalar_first=True)
    return planted


def score(trial: Trial, findings: list[dict[str, Any]]) -> Counter[str]:
    """Count whether the glitch was found as its own kind, and what is wrong in the findings."""
    times, wxyz = trial.motion
    kind, offsets_deg = GLITCHES[trial.glitch]
    counts = Counter[str]()
    for finding in findings:
        if finding["kind"] not in ("jump", "spike"):
            continue
        before, after = (int(abs(times - finding[end]).argmin()) for end in ("start_s", "end_s"))
        is_at_glitch = bool(kind) and before < trial.key + len(offsets_deg) - 1 and after >= trial.key
        if not is_at_glitch:
            counts["false"] += 1
        elif finding["kind"] == kind:
            counts["found"] = 1
        else:
            counts["other kind"] = 1
        if finding["size"] > farthest_turn_deg(wxyz[before : after + 1]) + 1e-3:
            counts["oversized"] += 1
    return counts


def print_scores(trials: list[Trial], results: list[list[dict[str, Any]]]) -> None:
    totals = defaultdict[tuple[str, str], Counter[str]](Counter)
    for trial, findings in zip(trials, results, strict=True):
        totals[trial.group, trial.glitch] += score(trial, findings)
    columns = ("found", "other kind", "false", "oversized")
    print(f"Of {TRIALS} each".ljust(44) + "".join(column.rjust(12) for column in columns))
    for (group, glitch), counts in totals.items():
        print(f"{group}: {glitch}".ljust(44) + "".join(f"{counts[column]:12}" for column in columns))


def main() -> None:
    trials = list(make_trials(Path(sys.argv[1])))
    python = sys.argv[2] if len(sys.argv) > 2 else sys.executable
    motions = pickle.dumps([trial.motion for trial in trials])
    # -P keeps the current folder, which may be this checkout, off the other installation's path.
    output = subprocess.check_output([python, "-P", "-c", INSPECT_ALL], input=motions)
    print_scores(trials, pickle.loads(output))


if __name__ == "__main__":
    main()
