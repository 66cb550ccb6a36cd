"""Time ``gimbal-lab inspect`` on long logs beside numpy.loadtxt, each in a process of its own.

Run it as ``python benchmarks/inspect_speed.py [REPEATS]``; the best of the repeats is kept.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from rotation import euler

ROWS, FEWER_ROWS, RATE_HZ = 1_000_000, 100_000, 200
LOADTXT = "import sys, numpy; numpy.loadtxt(sys.argv[1], delimiter=',', skiprows=1)"
HEADERS = {
    "quaternions": "time (s),qw,qx,qy,qz",
    "Euler angles": "time (s),yaw (deg),pitch (deg),roll (deg)",
    "poses": "time (s),tx,ty,tz,qw,qx,qy,qz",
}


def write_log(path: Path, kind: str, rows: int) -> None:
    """Write a noisy tumble that wraps, flips sign and passes near lock again and again."""
    t, random = np.arange(rows) / RATE_HZ, np.random.default_rng(0)
    angles = np.stack([0.7 * t, 1.55 * np.sin(0.11 * t), 2 * np.sin(0.37 * t)], axis=-1)
    r = euler.to_matrix(angles + random.normal(0, 5e-4, angles.shape), "intrinsic-zyx")
    angles = euler.from_matrix(r, "intrinsic-zyx")
    wxyz = euler.to_quaternion(angles, "intrinsic-zyx")
    columns = {
        "quaternions": [wxyz],
        "Euler angles": [np.degrees(angles)],
        "poses": [random.normal(0, 0.01, (rows, 3)).cumsum(axis=0), wxyz],
    }
    np.savetxt(path, np.column_stack([t, *columns[kind]]), "%.6f", ",", header=HEADERS[kind], comments="")


def seconds(*arguments: str | Path) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - start


def main(repeats: int = 5) -> None:
    print("| Log of | 1e6 rows | numpy.loadtxt | Ratio (target 3) | 1e5 rows | Ratio (target 12) |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        long, short = Path(folder, "long.csv"), Path(folder, "short.csv")
        runs = [("-m", "viewer", "inspect", long), ("-c", LOADTXT, long), ("-m", "viewer", "inspect", short)]
        for kind in HEADERS:
            write_log(long, kind, ROWS)
            write_log(short, kind, FEWER_ROWS)
            # Taking turns spreads any other load on the machine over all three.
            ours, *others = np.min([[seconds(*run) for run in runs] for _ in range(repeats)], axis=0)
            print(
                f"| {kind} | {ours:.2f} s |", *(f"{other:.2f} s | {ours / other:.1f} |" for other in others)
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
