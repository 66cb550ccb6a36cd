"""Build assets/meshes/camera.obj: a stills camera whose lens points along x, with y right and z down.

The lens reaches as far forward as the body reaches back, and the hump as far up as the body reaches down,
so that the centre of the bounding box is the origin and lies on the axis of the lens.
"""

from pathlib import Path

import numpy as np
from make_aircraft import GLASS, NOSE, WHITE, loft, oval, write

BODY = (0.42, 0.48, 0.60)
BARREL = (0.27, 0.30, 0.37)
BUTTON = (0.85, 0.22, 0.22)
LENS_SIDES = 24
HALF_LENGTH = 0.5
HALF_HEIGHT = 0.56


def rectangle(back, front, half_width, z):
    """Return a level rectangle with its corners cut off."""
    cut = 0.06
    right_half = [(back, half_width - cut), (back + cut, half_width), (front - cut, half_width)]
    right_half.append((front, half_width - cut))
    left_half = [(x, -y) for x, y in reversed(right_half)]
    return np.array([(x, y, z) for x, y in right_half + left_half])


def build():
    body = [rectangle(-HALF_LENGTH, -0.05, 0.76, z) for z in (HALF_HEIGHT, -0.18, -0.34)]
    loft(body, lambda bay, _: (BODY, WHITE)[bay])
    hump = [rectangle(-HALF_LENGTH, -0.02, 0.3, -0.34), rectangle(-0.46, -0.14, 0.16, -HALF_HEIGHT)]
    loft(hump, lambda *_: WHITE)
    button = [oval(z, 0.09, 0.09, z=-0.27, y=0.54)[:, ::-1] for z in (-0.34, -0.43)]
    loft(button, lambda *_: BUTTON)
    screen = [oval(x, 0.68, 0.4, z=0.17, sides=4) for x in (-HALF_LENGTH - 0.002, -0.4)]
    loft(screen, lambda *_: GLASS)

    barrel = [(-0.05, 0.31), (0.3, 0.31), (0.32, 0.37), (HALF_LENGTH - 0.01, 0.37)]
    loft([oval(x, r, r, sides=LENS_SIDES) for x, r in barrel], lambda bay, _: NOSE if bay == 2 else BARREL)
    glass = [oval(x, 0.29, 0.29, sides=LENS_SIDES) for x in (0.4, HALF_LENGTH + 0.002)]
    loft(glass, lambda *_: GLASS)


if __name__ == "__main__":
    build()
    write(Path(__file__).parents[1] / "assets/meshes/camera.obj")
