"""A real window on a virtual screen, driven by real key and mouse events."""

import os
import queue
import shutil
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from PIL import ImageGrab

PATIENCE_S = 60


@pytest.fixture(scope="module")
def display():
    if not all(map(shutil.which, ("Xvfb", "xdotool", "xclip"))):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Xvfb, xdotool and xclip are needed")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1600x900x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield f":{server.stdout.readline().strip()}"
        server.terminate()


class Window:
    def __init__(self, display, folder, args):
        self.display, self.env = display, os.environ | {"DISPLAY": display}
        command = [sys.executable, "-m", "viewer", *args]
        self.process = subprocess.Popen(command, cwd=folder, env=self.env, stderr=subprocess.PIPE, text=True)
        self._lines = queue.Queue()
        threading.Thread(
            target=lambda: [self._lines.put(line) for line in self.process.stderr], daemon=True
        ).start()
        self.id = self.run("xdotool", "search", "--sync", "--onlyvisible", "--name", " - Gimbal Lab").split()[
            0
        ]
        self.do("windowfocus", "--sync", self.id, "mousemove", 5, 5)

    def run(self, *command):
        words = list(map(str, command))
        return subprocess.run(
            words, env=self.env, capture_output=True, text=True, check=True, timeout=PATIENCE_S
        ).stdout

    def do(self, *words):
        self.run("xdotool", *words)

    def hold(self, key, seconds=0.4):
        """Hold a key down until the picture shows that it was heard."""
        before = self.settled()
        self.do("keydown", key, "sleep", seconds)
        self.until(lambda: (self.picture() != before).any())
        self.do("keyup", key)

    def click(self, x, y):
        self.do("mousemove", int(x), int(y))
        self.settled()
        self.do("click", 1)

    def drag(self, start, end):
        for step in (
            ("mousemove", *map(int, start)),
            ("mousedown", 1),
            ("mousemove", *map(int, end)),
            ("mouseup", 1),
        ):
            self.do(*step)
            self.settled()

    def picture(self):
        return np.asarray(ImageGrab.grab(xdisplay=self.display), dtype=np.int16)

    def settled(self):
        """Return the picture once it has stopped changing."""
        pictures = []

        def still():
            pictures.append(self.picture())
            return len(pictures) > 4 and all((each == pictures[-1]).all() for each in pictures[-5:])

        self.until(still)
        return pictures[-1]

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline, list(self._lines.queue)
            assert self.process.poll() is None, list(self._lines.queue)
            time.sleep(0.1)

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

    def open_window(*args):
        windows.append(Window(display, tmp_path, args))
        return windows[-1]

    yield open_window
    for window in windows:
        window.process.kill()
        window.process.wait()
