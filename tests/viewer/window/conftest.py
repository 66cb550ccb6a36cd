"""A real window on a virtual screen, driven by real key and mouse events."""

import json
import os
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import ImageGrab

TIMEOUT_S = 60
POLL_INTERVAL_S = 0.01
REQUIRED_TOOLS = ("Xvfb", "xdotool", "xclip", "openbox", "setxkbmap")
STRICT_OPENGL = {"MESA_GL_VERSION_OVERRIDE": "3.3FC"}
"""Makes Mesa refuse what only later versions of OpenGL allow."""


@contextmanager
def virtual_screen(size="1600x900"):
    """Start Xvfb and yield its display name. It picks a free one itself, so tests can run side by side."""
    if not all(map(shutil.which, REQUIRED_TOOLS)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{', '.join(REQUIRED_TOOLS)} are needed")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


@pytest.fixture(scope="module")
def display():
    """A screen that the tests of one module share."""
    with virtual_screen() as name:
        yield name


@pytest.fixture
def own_display():
    """A small screen for one test, which may change its keyboard or give it a window manager."""
    with virtual_screen("800x500") as name:
        yield name


@pytest.fixture
def small_window(state_folder):
    """Open the window at 1000x600, where a frame takes little more than half the time of the default size."""
    state_folder.mkdir(exist_ok=True)
    (state_folder / "preferences.json").write_text('{"size": [1000, 600]}')


@pytest.fixture
def no_pixels(monkeypatch):
    """Leave the window, its screenshots and its recordings blank. A frame then takes a quarter of the time.

    All of the window's code still runs, and OpenGL still reports its errors. Exports are drawn in full.
    """
    monkeypatch.setenv("GIMBAL_LAB_PROBE_NO_PIXELS", "1")


@pytest.fixture
def window_manager(own_display, tmp_path):
    """A context manager that runs Openbox on ``own_display``."""

    @contextmanager
    def openbox(*flags):
        env = os.environ | {"DISPLAY": own_display, "XDG_CACHE_HOME": str(tmp_path)}
        command = ["openbox", "--sm-disable", *flags, "--startup", "echo ready"]
        with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as manager:
            try:
                manager.stdout.readline()
                yield
            finally:
                manager.terminate()

    return openbox


class Window:
    """``gimbal-lab`` running under probe.py, which xdotool sends events to."""

    def __init__(self, display, folder, args, env, move_to_corner):
        self._scratch = tempfile.TemporaryDirectory()
        self._report = Path(self._scratch.name, "report.json")
        self.display = display
        self.env = os.environ | STRICT_OPENGL | {"DISPLAY": display, "GIMBAL_LAB_PROBE": str(self._report)}
        self.env |= env
        command = [sys.executable, "-P", Path(__file__).with_name("probe.py"), *map(str, args)]
        self.process = subprocess.Popen(command, cwd=folder, env=self.env, stderr=subprocess.PIPE, text=True)
        self._lines = queue.Queue()
        threading.Thread(target=self._read_stderr, daemon=True).start()
        self._move_to_corner = move_to_corner

    def _read_stderr(self):
        for line in self.process.stderr:
            self._lines.put(line)

    def wait_for_first_frame(self, needs_figure):
        """A large scene shows only a progress bar at first, and ``needs_figure`` waits for that to end."""
        criteria = ("--all", "--pid", self.process.pid, "--name", " - Gimbal Lab")
        search = ["xdotool", "search", "--onlyvisible", *map(str, criteria)]
        self.wait_until(self._report.exists)
        self.wait_until(lambda: self.now.figure or not needs_figure)
        self.wait_until(lambda: subprocess.run(search, env=self.env, capture_output=True).stdout)
        self.id = self.run(*search).split()[0]
        if self._move_to_corner:  # so that a place in the window is the same place on the screen
            self.xdotool("windowmove", self.id, 0, 0)
        self.xdotool("windowfocus", "--sync", self.id, "mousemove", 1, 1)

    @property
    def now(self):
        """What the window showed at the last iteration of its main loop, as probe.py reports it."""
        return SimpleNamespace(**json.loads(self._report.read_text()))

    def wait_idle(self):
        """Return ``now`` once the events sent so far have had their effect, and any file has been read.

        To act during a read, send events with ``xdotool``, and wait with ``wait_until``.
        """
        request = self._report.with_name("idle-request")  # probe.py removes it
        request.touch()
        self.wait_until(lambda: not request.exists())
        return self.now

    def wait_for_text(self, words):
        self.wait_until(lambda: any(words in text for text in self.now.texts))

    def widget_center(self, label):
        self.wait_until(lambda: label in self.now.widgets)
        left, top, right, bottom = self.wait_idle().widgets[label]
        return (left + right) / 2, (top + bottom) / 2

    def click_widgets(self, *labels):
        for label in labels:
            self.click(*self.widget_center(label))

    def fill_field(self, label, text):
        """Click a text field, and replace its contents by typing."""
        self.click_widgets(label)
        self.xdotool("keydown", "ctrl")  # Dear ImGui misses a chord that is over within one frame
        self.wait_idle()
        self.press_keys("a")
        self.xdotool("keyup", "ctrl")
        self.xdotool("type", "--", text.replace("\n", "\r"))  # xdotool takes \n for the Linefeed key
        self.wait_idle()

    def press_keys(self, *chords):
        self.xdotool("key", *chords)
        return self.wait_idle()

    def move_pointer(self, x, y):
        self.xdotool("mousemove", "--window", self.id, round(x), round(y))
        self.wait_until(lambda: self.now.pointer == [round(x), round(y)])
        return self.now

    def run(self, *command):
        """Run a program on the window's display, and return its output."""
        words = list(map(str, command))
        return subprocess.run(
            words, env=self.env, capture_output=True, text=True, check=True, timeout=TIMEOUT_S
        ).stdout

    def xdotool(self, *words):
        self.run("xdotool", *words)

    def hold_key(self, key):
        """Hold a key down until the model has turned."""
        before = self.wait_idle().angles
        self.xdotool("keydown", key)
        self.wait_until(lambda: np.abs(np.subtract(self.now.angles, before)).max() > 10)
        self.xdotool("keyup", key)
        return self.wait_idle()

    def click(self, x, y):
        self.move_pointer(x, y)
        self.xdotool("click", "--delay", 0, 1)
        return self.wait_idle()

    def drag(self, start, *path):
        """Press at ``start``, move through the points of ``path``, and release."""
        self.move_pointer(*start)
        self.xdotool("mousedown", 1)
        self.wait_idle()
        for place in path:
            self.move_pointer(*place)
        self.xdotool("mouseup", 1)
        return self.wait_idle()

    def send_within_one_frame(self, *words):
        """Send events while the process is stopped, so that it gets them in one frame, as a slow one does."""
        self.process.send_signal(signal.SIGSTOP)
        self.xdotool(*(round(word) if isinstance(word, float) else word for word in words))
        self.process.send_signal(signal.SIGCONT)
        return self.wait_idle()

    def screenshot(self):
        assert "GIMBAL_LAB_PROBE_NO_PIXELS" not in self.env, "the no_pixels fixture leaves the window blank"
        return np.asarray(ImageGrab.grab(xdisplay=self.display), dtype=np.int16)

    def stable_screenshot(self):
        """Return a screenshot once it has stopped changing."""
        screenshots = []

        def is_stable():
            time.sleep(0.08)
            screenshots.append(self.screenshot())
            return len(screenshots) > 4 and all((shot == screenshots[-1]).all() for shot in screenshots[-5:])

        self.wait_until(is_stable)
        return screenshots[-1]

    def wait_until(self, condition):
        deadline = time.monotonic() + TIMEOUT_S
        while not condition():
            assert time.monotonic() < deadline, list(self._lines.queue)
            assert self.process.poll() is None, list(self._lines.queue)
            time.sleep(POLL_INTERVAL_S)

    def wait_for_message(self, words):
        """Wait for a line on stderr that holds ``words``, and return it."""
        while words not in (line := self._lines.get(timeout=TIMEOUT_S)):
            assert "Traceback" not in line
        return line

    def quit(self):
        self.xdotool("key", "ctrl+q")
        assert self.process.wait(TIMEOUT_S) == 0


@pytest.fixture
def start(display, tmp_path):
    """A function that runs ``gimbal-lab`` with some arguments, and returns its Window once it is drawn."""
    windows = []

    def open_window(*args, display=display, env=None, move_to_corner=True, needs_figure=True):
        windows.append(Window(display, tmp_path, args, env or {}, move_to_corner))
        windows[-1].wait_for_first_frame(needs_figure)
        return windows[-1]

    yield open_window
    for window in windows:
        window.process.kill()
        window.process.wait()
        window._scratch.cleanup()
