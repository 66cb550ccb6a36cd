"""What a figure is made of. Lengths are in window points, and a colour is the name of a role in a theme."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats, Ints
from viewer.figure.rect import Rect
from viewer.scene.mesh import Mesh
from viewer.scene.model_transform import ModelTransform

GLOBE_RADIUS = 1.3
RING_RADII = (1.215, 1.135, 1.055)
AXIS_LENGTH = 1.08
"""On the stage, where the model has radius 1. The paths run on the globe, so the rings never hide them."""

Run = tuple[str, str]
"""A piece of text and its colour."""


class Text(NamedTuple):
    runs: tuple[Run, ...]
    box: Rect
    """One line, as high as the font's size."""
    bold: bool = False
    role: str = "label"

    def __str__(self) -> str:
        return "".join(text for text, _ in self.runs)


class Box(NamedTuple):
    box: Rect
    color: str
    alpha: float = 1.0
    rounding: float = 0.0


class Line(NamedTuple):
    points: Floats
    """(n, 2), joined in order except across a row of NaN."""
    color: str
    width: float
    strength: float = 1.0
    """Below 1 it fades into the background's colour."""
    dash: tuple[float, float] | None = None
    """The length of a dash and of a gap."""
    role: str = ""


class Ball(NamedTuple):
    """A disc shaded like a globe of glass."""

    center: tuple[float, float]
    radius: float
    color: str


class Patch(NamedTuple):
    triangles: Floats
    """(n, 3, 2)."""
    color: str
    alpha: float = 1.0


Shape = Box | Line | Patch | Ball


@dataclass(eq=False)
class Flat:
    """Shapes in the order in which they are painted, and the text on top of them."""

    shapes: list[Shape] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)


class Material(NamedTuple):
    color: str
    """Empty for a part that has colours of its own."""
    glow: float = 0.0
    opacity: float = 1.0
    outline: bool = False
    """Whether just its silhouette is drawn, as a line in ``color``."""

    @property
    def is_opaque(self) -> bool:
        return self.opacity == 1 and not self.outline


class Posed(NamedTuple):
    """A mesh that follows its skin."""

    mesh: Mesh
    stage_from_world: Floats
    palette: Floats
    """Each bone's 4x4 matrix, which the model matrix then carries."""
    heat: Floats
    """How much of the material's colour each bone takes, from 0 to 1."""


class Ground(NamedTuple):
    """A floor that a character stands on, and that passes under it."""

    drop: float
    """How far it is below the stage's centre."""
    origin: tuple[float, float]
    """Where the world's is, forward and left."""


class Joints(NamedTuple):
    """Where a character's joints appear."""

    nodes: Ints
    points: Floats
    nearness: Floats
    stage_from_gimbal: Floats
    """The 4x4 frame of the chosen joint's rings."""

    def at(self, x: float, y: float, within: float) -> int | None:
        """Return the node nearest a point; of several in one place, the one in front."""
        distances = np.hypot(*(self.points - (x, y)).T)
        best = int(np.argmin(np.where(distances <= within, distances - 0.1 * self.nearness, np.inf)))
        return int(self.nodes[best]) if distances[best] <= within else None


class MeshInstance(NamedTuple):
    shape: ModelTransform | Posed | str
    """A mesh where it stands in the world, or the name of a part in the units of the stage."""
    matrix: Floats
    """The model matrix, 4x4."""
    material: Material


@dataclass(frozen=True, eq=False)
class Backdrop:
    """What a view shows however time runs."""

    shapes: list[Shape]
    solids: list[MeshInstance]
    floor: str = ""
    """``plain`` or ``grid`` where there is a floor for the model's shadow."""


@dataclass(frozen=True, eq=False)
class View:
    """A camera's picture of the stage: the world, moved to the pivot and scaled to a model of radius 1."""

    box: Rect
    reach: float
    """How far from the box's centre a solid may appear."""
    hairline: float
    view: Floats
    projection: Floats
    level: Floats
    """Its columns are forward, left and up."""
    backdrop: Backdrop
    behind: list[Shape]
    solids: list[MeshInstance]
    in_front: list[Shape]
    ground: Ground | None = None
    joints: Joints | None = None


@dataclass(frozen=True, eq=False)
class Figure:
    """The page and each backdrop stay the same objects while they look the same, and are drawn once."""

    page: Flat
    views: list[View]
    overlay: Flat

    @property
    def texts(self) -> list[Text]:
        return self.page.texts + self.overlay.texts
