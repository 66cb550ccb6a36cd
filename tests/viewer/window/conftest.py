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

PATIENCE_S = 60
TOOLS = ("Xvfb", "xdotool", "xclip", "openbox", "setxkbmap")


@contextmanager
def virtual_screen(size="1600x900"):
    """Xvfb picks a free display itself, so that tests can run side by side."""
    if not all(map(shutil.which, TOOLS)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{', '.join(TOOLS)} are needed")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


@pytest.fixture(scope="module")
def display():
    with virtual_screen() as name:
        yield name


@pytest.fixture
def own_display():
    """A small screen for one test, which may change its keyboard or give it a window manager."""
    with virtual_screen("800x500") as name:
        yield name


@pytest.fixture
def window_manager(own_display, tmp_path):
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
    def __init__(self, display, folder, args, env, corner):
        self._scratch = tempfile.TemporaryDirectory()
        self._report = Path(self._scratch.name, "report.json")
        self.display = display
        self.env = os.environ | {"DISPLAY": display, "GIMBAL_LAB_PROBE": str(self._report)} | env
        command = [sys.executable, "-P", Path(__file__).with_name("probe.py"), *map(str, args)]
        self.process = subprocess.Popen(command, cwd=folder, env=self.env, stderr=subprocess.PIPE, text=True)
        self._lines = queue.Queue()
        threading.Thread(
            target=lambda: [self._lines.put(line) for line in self.process.stderr], daemon=True
        ).start()
        self._corner = corner

    def await_first_frame(self):
        mine = ("--all", "--pid", self.process.pid, "--name", " - Gimbal Lab")
        search = ["xdotool", "search", "--onlyvisible", *map(str, mine)]
        self.until(lambda: subprocess.run(search, env=self.env, capture_output=True).stdout)
        self.id = self.run(*search).split()[0]
        if self._corner:  # so that a place in the window is the same place on the screen
            self.do("windowmove", self.id, 0, 0)
        self.do("windowfocus", "--sync", self.id, "mousemove", 1, 1)
        self.until(self._report.exists)

    @property
    def now(self):
        """What the window showed at the last turn of its loop."""
        return SimpleNamespace(**json.loads(self._report.read_text()))

    def calm(self):
        """Return ``now`` once the events sent so far have had their effect."""
        turn = self.now.turn
        self.until(lambda: (now := self.now).turn > turn + 1 and not now.busy)
        return self.now

    def shows(self, words):
        self.until(lambda: any(words in text for text in self.now.texts))

    def place(self, label):
        self.until(lambda: label in self.now.widgets)
        left, top, right, bottom = self.calm().widgets[label]
        return (left + right) / 2, (top + bottom) / 2

    def press(self, *labels):
        for label in labels:
            self.click(*self.place(label))

    def fill(self, label, text):
        self.press(label)
        self.do("keydown", "ctrl")  # Dear ImGui misses a chord that is over within one frame
        self.calm()
        self.keys("a")
        self.do("keyup", "ctrl")
        self.do("type", "--", text.replace("\n", "\r"))  # xdotool takes \n for the Linefeed key
        self.calm()

    def keys(self, *chords):
        self.do("key", *chords)
        return self.calm()

    def point(self, x, y):
        self.do("mousemove", "--window", self.id, round(x), round(y))
        self.until(lambda: self.now.pointer == [round(x), round(y)])
        return self.now

    def run(self, *command):
        words = list(map(str, command))
        return subprocess.run(
            words, env=self.env, capture_output=True, text=True, check=True, timeout=PATIENCE_S
        ).stdout

    def do(self, *words):
        self.run("xdotool", *words)

    def hold(self, key):
        """Hold a key down until the model has turned."""
        before = self.calm().angles
        self.do("keydown", key)
        self.until(lambda: np.abs(np.subtract(self.now.angles, before)).max() > 10)
        self.do("keyup", key)
        return self.calm()

    def click(self, x, y):
        self.point(x, y)
        self.do("click", 1)
        return self.calm()

    def drag(self, start, *path):
        self.point(*start)
        self.do("mousedown", 1)
        self.calm()
        for place in path:
            self.point(*place)
        self.do("mouseup", 1)
        return self.calm()

    def within_a_frame(self, *words):
        """Send events while the program stands still, so that it gets them at once, as a slow one does."""
        self.process.send_signal(signal.SIGSTOP)
        self.do(*(round(word) if isinstance(word, float) else word for word in words))
        self.process.send_signal(signal.SIGCONT)
        return self.calm()

    def picture(self):
        return np.asarray(ImageGrab.grab(xdisplay=self.display), dtype=np.int16)

    def settled(self):
        """Return the picture once it has stopped changing."""
        pictures = []

        def still():
            time.sleep(0.08)
            pictures.append(self.picture())
            return len(pictures) > 4 and all((each == pictures[-1]).all() for each in pictures[-5:])

        self.until(still)
        return pictures[-1]

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline, list(self._lines.queue)
            assert self.process.poll() is None, list(self._lines.queue)
            time.sleep(0.02)

    def hear(self, words):
        """Wait for the message that holds ``words``."""
        while words not in (line := self._lines.get(timeout=PATIENCE_S)):
            assert "Traceback" not in line
        return line

    def quit(self):
        self.do("key", "Escape")
        assert self.process.wait(PATIENCE_S) == 0


@pytest.fixture
def start(display, tmp_path):
    windows = []

    def open_window(*args, display=display, env=None, corner=True):
        windows.append(Window(display, tmp_path, args, env or {}, corner))
        windows[-1].await_first_frame()
        return windows[-1]

    yield open_window
    for window in windows:
        window.process.kill()
        window.process.wait()
        window._scratch.cleanup()
