"""Recording beside PyVista and beside the encoder alone, and memory against length. Linux.

python benchmarks/record_speed.py
"""

import compileall
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import av
import numpy as np
import trimesh
from PIL import Image

import rotation
import viewer
from viewer.recording.video import open_video_writer

ROUNDS = 5
RECORD = [sys.executable, "-m", "viewer", "record"]
PEER = [sys.executable, str(Path(__file__).resolve().with_name("pyvista_peer.py"))]


def start(*command):
    headless = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    return subprocess.Popen(command, env=headless, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def finish(process):
    if process.wait():
        sys.exit(f"This failed: {' '.join(process.args)}")


def seconds(command):
    before = time.perf_counter()
    finish(start(*command))
    return time.perf_counter() - before


def megabytes(pid):
    """Return the memory of a process and its children, with the pages that they share counted once."""
    total = 0.0
    with suppress(OSError):
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        found = re.search(r"Pss: +(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text())
        total = int(found[1]) / 1024 + sum(map(megabytes, children)) if found else 0.0
    return total


def race(suffix):
    """Return the best seconds of the lab, the slide and PyVista, which take turns."""
    ours = (
        [*RECORD, "--mesh", "ball.obj", "--layout", name, "-o", name + suffix] for name in ("lab", "slide")
    )
    commands = [*ours, [*PEER, "ball.obj", f"peer{suffix}"]]
    return np.min([[seconds(command) for command in commands] for _ in range(ROUNDS)], axis=0)


def frames(path):
    with av.open(path) as file:
        return [frame.to_ndarray(format="rgba") for frame in file.decode(video=0)]


def encoder_alone(pictures):
    before = time.perf_counter()
    with open_video_writer(Path("alone.mp4"), (1280, 720), 60) as add:
        for picture in pictures:
            add(picture)
    return time.perf_counter() - before


def luma_psnr(name):
    """Compare the video's middle frame with the still of the same instant."""
    pair = Image.fromarray(frames(f"{name}.mp4")[90]), Image.open(f"{name}.png")
    decoded, drawn = (np.asarray(picture.convert("RGB")) @ [0.2126, 0.7152, 0.0722] for picture in pair)
    return 10 * np.log10(255**2 / np.mean((decoded - drawn) ** 2))


def peak_memory(length, suffix):
    keys = "".join(f"[[key]]\ntime = {t}\nyaw = {50 * t}\npitch = {30 * (t % 2)}\n" for t in range(31))
    Path("long.toml").write_text(keys)
    process, peak = start(*RECORD, "long.toml", "--end", str(length), "-o", f"long{suffix}"), 0.0
    while process.poll() is None:
        peak = max(peak, megabytes(process.pid))
        time.sleep(0.1)
    finish(process)
    return peak


def main():
    for package in (rotation, viewer):  # as pip does for an installed package, PyVista included
        compileall.compile_dir(package.__path__[0], quiet=1)
    trimesh.creation.icosphere(4).export("ball.obj")
    print("| What | Gimbal Lab | Beside | Ratio | Target |\n|---|---|---|---|---|")
    for suffix in (".mp4", ".webm", ".gif"):
        short, long = peak_memory(3, suffix), peak_memory(30, suffix)
        print(
            f"| Peak memory, 30 s of {suffix} | {long:.0f} MB | 3 s: {short:.0f} MB | {long / short:.2f} | ≤ 1.2 |"
        )
    ours, _, theirs = race(".png")
    print(f"| Start to first PNG | {ours:.2f} s | PyVista: {theirs:.2f} s | {ours / theirs:.2f} | ≤ 0.33 |")
    ours, slide, theirs = race(".mp4")
    print(
        f"| Record 3 s | {ours:.2f} s | PyVista: {theirs:.2f} s | {theirs / ours:.1f} times as fast | ≥ 4 |"
    )
    print(f"| Record 3 s of the slide | {slide:.2f} s | the lab: {ours:.2f} s | {slide / ours:.2f} | ≤ 1 |")
    seconds([*RECORD, "--mesh", "ball.obj", "--layout", "lab", "--time", "1.5", "-o", "lab.png"])
    pictures = frames("lab.mp4")
    alone = min(encoder_alone(pictures) for _ in range(ROUNDS))
    print(f"| Record 3 s | {ours:.2f} s | encoder alone: {alone:.2f} s | {ours / alone:.1f} | |")
    print(
        f"| Luma PSNR of the video | {luma_psnr('lab'):.2f} dB | PyVista: {luma_psnr('peer'):.2f} dB | | no worse |"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
