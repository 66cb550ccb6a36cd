"""Build assets/meshes/aircraft.obj: x forward, y right, z down.

The fin reaches as far up as the wheels reach down, so that the box centre lies on the line through the nose.
"""

from itertools import pairwise
from pathlib import Path

import numpy as np

WHITE, BELLY, GLASS = (0.94, 0.94, 0.92), (0.60, 0.67, 0.78), (0.16, 0.25, 0.38)
NOSE, TYRE, TRIM = (1.0, 0.82, 0.30), (0.33, 0.35, 0.40), (0.36, 0.45, 0.62)
LEFT, RIGHT = (0.80, 0.20, 0.22), (0.42, 0.88, 0.66)  # dark and pale, so that they differ with no colour too
REACH = 0.40

faces = []


def loft(sections, paint):
    """Skin a closed solid over loops of points; ``paint(bay, normal)`` gives each face's colour."""
    skin = [(0, sections[0][::-1]), (len(sections) - 2, sections[-1])]
    for bay, (a, b) in enumerate(pairwise(sections)):
        skin += [(bay, np.array([a[i - 1], a[i], b[i], b[i - 1]])) for i in range(len(a))]
    normals = [np.cross(face, np.roll(face, -1, axis=0)).sum(axis=0) for _, face in skin]
    outward = int(np.sign(sum(face[0] @ normal for (_, face), normal in zip(skin, normals, strict=True))))
    for (bay, face), normal in zip(skin, normals, strict=True):
        faces.append((face[::outward], paint(bay, outward * normal / np.linalg.norm(normal))))


def oval(x, half_width, half_height, z=0.0, y=0.0, sides=12):
    turn = (np.arange(sides) + 0.5) * 2 * np.pi / sides
    return np.stack(
        [np.full(sides, x), y + half_width * np.cos(turn), z + half_height * np.sin(turn)], axis=1
    )


def foil(front, back, y, z, thickness, upright=False):
    along = front + (back - front) * np.array([0, 0.12, 0.4, 1, 0.4, 0.12])
    across = thickness * np.array([0, 0.8, 1, 0, -0.7, -0.6])
    return np.stack([along, y + across * upright, z - across * (not upright)], axis=1)


def fuselage_paint(bay, normal):
    if bay < 2:
        return NOSE
    return BELLY if normal[2] > 0.3 else TRIM if normal[2] > -0.3 else WHITE


def wing_paint(tip_color, tip_from):
    return lambda bay, normal: tip_color if bay >= tip_from else BELLY if normal[2] > 0 else WHITE


def build():
    body = [(1, 0.008, 0.008), (0.93, 0.055, 0.055), (0.8, 0.105, 0.105), (0.58, 0.14, 0.145)]
    body += [
        (0.2, 0.15, 0.16),
        (-0.2, 0.122, 0.138),
        (-0.6, 0.068, 0.088, -0.02),
        (-0.96, 0.018, 0.035, -0.04),
    ]
    loft([oval(*station) for station in body], fuselage_paint)
    canopy = [
        (0.52, 0.02, 0.02),
        (0.36, 0.085, 0.115),
        (0.16, 0.1, 0.15),
        (-0.08, 0.08, 0.115),
        (-0.34, 0.02, 0.015),
    ]
    loft([oval(*station, z=-0.11) for station in canopy], lambda *_: GLASS)
    fin = [(-0.5, -0.96, -0.05, 0.026), (-0.69, -0.985, -0.25, 0.02), (-0.83, -1, -REACH, 0.01)]
    loft([foil(a, b, 0, z, thick, upright=True) for a, b, z, thick in fin], lambda bay, _: (WHITE, TRIM)[bay])
    for side, color in ((1, RIGHT), (-1, LEFT)):
        wing = [(0.44, -0.18, 0.05, 0.07, 0.055), (0.27, -0.13, 0.7, 0.02, 0.034)]
        wing += [(0.2, -0.11, 0.96, 0.0, 0.024), (0.11, -0.09, 1.02, -0.005, 0.008)]
        loft([foil(a, b, side * y, z, thick) for a, b, y, z, thick in wing], wing_paint(color, 1))
        tail = [(-0.6, -0.92, 0.02, 0.02), (-0.72, -0.94, 0.3, 0.014), (-0.78, -0.945, 0.41, 0.008)]
        loft([foil(a, b, side * y, -0.04, thick) for a, b, y, thick in tail], wing_paint(color, 1))
        leg = [
            foil(0.4, 0.29, side * 0.1, 0.08, 0.016, True),
            foil(0.43, 0.37, side * 0.25, 0.31, 0.012, True),
        ]
        loft(leg, lambda *_: BELLY)
        spat = [(0.55, 0.008, 0.008), (0.48, 0.036, 0.045), (0.38, 0.042, 0.055), (0.2, 0.006, 0.012)]
        loft([oval(*station, z=0.315, y=side * 0.26, sides=8) for station in spat], lambda *_: WHITE)
        radius = 0.06
        hub = REACH - radius * np.cos(np.pi / 12)
        wheel = [oval(side * 0.26 + shift, radius, radius, z=hub, y=0.41) for shift in (-0.02, 0.02)]
        loft([loop[:, [1, 0, 2]] for loop in wheel], lambda *_: TYRE)


def write(path):
    lines, corners = [f"# Made by tools/make_{path.stem}.py. x forward, y right, z down."], {}
    for face, color in faces:
        names = ["v " + " ".join(f"{round(n, 4) + 0:g}" for n in (*point, *color)) for point in face]
        for name in names:
            if name not in corners:
                corners[name] = len(corners) + 1
                lines.append(name)
        lines.append("f " + " ".join(str(corners[name]) for name in names))
    path.write_text("\n".join(lines) + "\n", encoding="ascii")


if __name__ == "__main__":
    build()
    write(Path(__file__).parents[1] / "assets/meshes/aircraft.obj")
