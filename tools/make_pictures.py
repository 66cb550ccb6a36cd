"""Remake every picture in the docs with the product itself."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image, ImageGrab

from viewer.io.builtin import SCENES

PICTURES = Path(__file__).parents[1] / "docs" / "pictures"
LAB = [sys.executable, "-m", "viewer"]


def window_picture(path):
    server = ["Xvfb", "-displayfd", "1", "-screen", "0", "1600x900x24", "-nolisten", "tcp"]
    with subprocess.Popen(server, stdout=subprocess.PIPE, text=True) as screen:
        display = f":{screen.stdout.readline().strip()}"
        env = os.environ | {"DISPLAY": display, "GIMBAL_LAB_STATE": tempfile.mkdtemp()}
        with subprocess.Popen([*LAB, "detour", "--layout", "lab"], env=env) as app:
            find = [
                "search",
                "--sync",
                "--onlyvisible",
                "--name",
                " - Gimbal Lab",
                "windowfocus",
                "--sync",
                "windowmove",
                "0",
                "0",
            ]
            subprocess.run(["xdotool", *find], env=env, check=True)
            subprocess.run(["xdotool", "key", "space", "Home", *["Right"] * 90], env=env, check=True)
            subprocess.run(["xdotool", "mousemove", "1599", "899"], env=env, check=True)
            time.sleep(3)
            ImageGrab.grab((0, 0, 1480, 800), xdisplay=display).save(path)
            subprocess.run(["xdotool", "key", "Escape"], env=env, check=True)
            app.wait()
        screen.terminate()


def main():
    PICTURES.mkdir(exist_ok=True)
    subprocess.run([*LAB, "record", "detour", "-o", PICTURES / "detour.gif", "--size", "960x540"], check=True)
    for name in SCENES:
        subprocess.run([*LAB, "record", name, "-o", PICTURES / f"{name}.png"], check=True)
    paper = ["--layout", "strip", "--theme", "light"]
    subprocess.run([*LAB, "record", "detour", *paper, "-o", PICTURES / "strip.png"], check=True)
    window_picture(PICTURES / "window.png")
    for path in PICTURES.glob("*.png"):
        Image.open(path).save(path, optimize=True)


if __name__ == "__main__":
    main()
