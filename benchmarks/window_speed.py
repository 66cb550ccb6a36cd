"""The window's start and frame beside bare ones; with large scenes, at rest, and over many switches. Linux.

OPENBLAS_NUM_THREADS=1 xvfb-run -a -s "-screen 0 1920x1080x24" python benchmarks/window_speed.py
"""

import compileall
import cProfile
import os
import pstats
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import moderngl
import numpy as np
import trimesh

import rotation
import viewer
from rotation import Track, matrix, rigid
from viewer.figure.compose import Composer
from viewer.io.builtin import SCENES
from viewer.io.load import load
from viewer.render.context import msaa_samples
from viewer.render.framebuffer import pixel_box
from viewer.render.gpu_mesh import GpuMesh
from viewer.render.program import Program
from viewer.scene.mesh import Mesh
from viewer.state.state import State
from viewer.window.app import App
from viewer.window.glfw_window import glfw, open_window

SIZE, FIGURE = (1280, 720), (1280 - 312, 720 - 32)  # less the panel and the menu bar
ROUNDS, FRAMES = 5, 40
DRIVER = ("mgl.", "opengl3_render_draw_data", "swap_buffers", "_copy_flipped")
START_ROUNDS = 10
PRINT_TIME_OF_FIRST_FRAME = """
import os, time
import imgui_bundle  # before glfw, whose library it chooses
import glfw

def swap_and_exit(window, swap_buffers=glfw.swap_buffers):
    swap_buffers(window)
    print(time.monotonic(), flush=True)
    os._exit(0)

glfw.swap_buffers = swap_and_exit
"""
START_SCRIPTS = (
    "from viewer.cli.main import main; main()",
    "from bare_window import main; main()",
    "import click, numpy; from bare_window import main; main()",
)


def first_frame_s(script):
    """Return the seconds from starting a Python process to the end of its first buffer swap."""
    command = [sys.executable, "-c", PRINT_TIME_OF_FIRST_FRAME + script]
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # as the command line sets it
    start = time.monotonic()
    return float(subprocess.check_output(command, cwd=Path(__file__).parent, env=env)) - start


def print_start_times():
    for package in (rotation, viewer):  # as pip does for an installed package
        compileall.compile_dir(package.__path__[0], quiet=1)
    rounds = [[first_frame_s(script) for script in START_SCRIPTS] for _ in range(START_ROUNDS)]
    ours, bare, with_libraries = np.min(rounds, axis=0)
    print(f"| Start to first frame | {ours:.2f} s | bare window: {bare:.2f} s | {ours / bare:.2f} | ≤ 1.5 |")
    beside = f"that with NumPy and click: {with_libraries:.2f} s"
    print(f"| Start to first frame | {ours:.2f} s | {beside} | {ours / with_libraries:.2f} | |")


def as_mesh(shape):
    return Mesh(np.array(shape.vertices), np.array(shape.faces))


def frame_ms(step):
    start = time.perf_counter()
    for _ in range(FRAMES):
        step()
    return (time.perf_counter() - start) / FRAMES * 1000


def bare_loop(window, ctx, state):
    """Draw the mesh twice, at the same size and with the same shader and samples, and nothing else."""
    samples, program = msaa_samples(ctx), Program(ctx, "mesh.vert", "mesh.frag")
    smooth = ctx.framebuffer(
        ctx.renderbuffer(SIZE, samples=samples), ctx.depth_renderbuffer(SIZE, samples=samples)
    )
    mesh = GpuMesh.rigid(program, state.scene.mesh, np.zeros(3))
    views = Composer(interactive=True).figure(state, FIGURE).views
    viewports = [pixel_box(view.box, SIZE, 1) for view in views]
    program.set(
        view=views[0].view, projection=views[0].projection, up_basis=views[0].up_basis, crop_scale=(1, 1)
    )
    program.set(normalized_from_world=np.eye(4), tint=(0.9, 0.9, 0.8))

    def step():
        glfw.poll_events()
        smooth.use()
        smooth.clear(viewport=(0, 0, *SIZE))
        ctx.enable_only(moderngl.DEPTH_TEST)
        program.set(model=rigid.about_center(matrix.about_z(time.perf_counter()), [0, 0, 0]))
        for smooth.viewport in viewports:
            mesh.draw()
        ctx.copy_framebuffer(ctx.screen, smooth)
        glfw.swap_buffers(window)

    return step


def play(app, state, scene):
    state.open(scene)
    state.view.set_layout("lab")
    app.step()
    state.seek(scene.track.duration / 2)
    state.playhead.speed = 1e-3  # stays in mid-motion, with a trail behind it


def python_ms(app, frames=20):
    """Return a frame's time outside the OpenGL driver, which here does a GPU's work on this thread."""
    with cProfile.Profile() as profile:
        for _ in range(frames):
            app.step()
    rows = pstats.Stats(profile).stats.items()
    return (
        sum(row[2] for (_, _, name), row in rows if not any(part in name for part in DRIVER)) / frames * 1000
    )


def resident_mb():
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 2**20


def main(window, ctx):
    glfw.set_window_size(window, *SIZE)
    glfw.swap_interval(0)
    default = load(None).without_captions()
    ball = replace(default, mesh=as_mesh(trimesh.creation.icosphere(4)))
    state = State(ball)
    app = App(window, ctx, state, print)

    play(app, state, ball)
    bare = bare_loop(window, ctx, state)
    ours, theirs = np.min([(frame_ms(app.step), frame_ms(bare)) for _ in range(ROUNDS)], axis=0)
    print(
        f"| The window's frame | {ours:.1f} ms | bare loop: {theirs:.1f} ms | {ours / theirs:.2f} | ≤ 1.5 |"
    )

    times = np.arange(1_000_000) / 1000
    angles = np.column_stack([40 * times % 360 - 180, 50 * np.sin(times / 2), 80 * np.sin(times / 3)])
    long = replace(default, track=Track.from_euler(times, angles, "intrinsic-zyx", degrees=True))
    dense = replace(default, mesh=as_mesh(trimesh.creation.torus(1, 0.4, 1000, 500)))
    for name, scene in (("1e6 keys", long), ("1e6 triangles", dense)):
        best = []
        for each in (scene, default):
            play(app, state, each)
            best.append(min(python_ms(app, 8) for _ in range(ROUNDS)))
        large, small = best
        print(
            f"| Python a frame, {name} | {large:.2f} ms | default: {small:.2f} ms | {large / small:.2f} | ≤ 1.5 |"
        )

    state.playhead.pause()
    for _ in range(10):
        app.step()
    start, busy = time.perf_counter(), time.process_time()
    while time.perf_counter() < start + 5:
        app.step()
    print(f"| Paused and untouched | {(time.process_time() - busy) / 5:.2%} of a core | | | < 5 % |")

    memory = []
    for switch in range(1000):
        scene = load(SCENES[switch % len(SCENES)])
        state.open(scene if switch % 2 else replace(scene, mesh=replace(ball.mesh)))
        glfw.set_window_size(window, 640 + 37 * (switch % 20), 360 + 19 * (switch % 20))
        app.step()
        memory.append(resident_mb())
    before, after = max(memory[400:500]), max(memory[900:])
    print(
        f"| Memory after 500 more switches | {after:.0f} MB | before: {before:.0f} MB | {after / before:.2f} | no leak |"
    )
    app.close()


if __name__ == "__main__":
    print("| What | Gimbal Lab | Beside | Ratio | Target |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["GIMBAL_LAB_STATE"] = folder
        print_start_times()
        with open_window() as opened:
            main(*opened)
