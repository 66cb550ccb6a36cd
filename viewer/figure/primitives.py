"""The data that a ``Figure`` is made of: text, 2D shapes, mesh instances and 3D views.

2D lengths are in points. A colour is a name such as ``"muted"``, which the renderer looks up in the theme.
A ``role`` says what an item stands for, so that tests can find it. It does not change how it is drawn.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats, Ints
from viewer.figure.rect import Point, Rect
from viewer.scene.mesh import Mesh
from viewer.scene.model_transform import ModelTransform

GLOBE_RADIUS = 1.3
"""The radius of the sphere that paths are drawn on, in normalised space. No ring can hide a path there."""
OUTER_RING, MIDDLE_RING, INNER_RING = range(3)
"""The index of each of the gimbal's rings."""
RING_RADII = (1.24, 1.14, 1.04)
"""The radii of the gimbal's rings in normalised space, from the outside in."""
AXLE_ARROW_DISTANCES = (1.5, 1.45, 1.33)
"""How far from the centre each ring's curved arrow stands on its axle, in normalised space.

The outer ring comes first. The distances differ, so that the outer and the inner arrow both show at gimbal
lock.
"""
TURN_ARROW_RADIUS = 0.19
"""The radius of the curved arrow round a ring's axle, in normalised space."""
GIMBAL_RADIUS = 1.58
"""The radius of a sphere that holds the whole gimbal, in normalised space."""
AXIS_LENGTH = 1.08
"""The length of the arrows that show the model's axes, in normalised space."""

TextRun = tuple[str, str]
"""A piece of text and its colour."""


class Text(NamedTuple):
    """One line of text, whose pieces may differ in colour."""

    runs: tuple[TextRun, ...]
    box: Rect
    """The bounding box. Its height is the font size."""
    bold: bool = False
    role: str = "label"
    """What kind of text it is, such as "caption", "status" or "name". It has no effect on drawing.

    Tests find a text by its role, and so does the window, to place its controls over or beside the text.
    """

    def __str__(self) -> str:
        return "".join(text for text, _ in self.runs)


class FilledRect(NamedTuple):
    """A filled rectangle."""

    rect: Rect
    color: str
    alpha: float = 1.0
    corner_radius: float = 0.0
    """The radius of the rounded corners, in points. 0 makes them square."""


class Line(NamedTuple):
    """A 2D polyline."""

    points: Floats
    """Shape (n, 2). The points are joined in order, and a row of NaN breaks the line."""
    color: str
    width: float
    contrast: float = 1.0
    """The weight of ``color`` in a mix with the background colour. The line itself stays opaque."""
    dash: tuple[float, float] | None = None
    """The length of a dash and of a gap, or None for a solid line."""
    role: str = ""
    """What the line shows, by which other code and tests find it. It has no effect on drawing."""


class ShadedDisc(NamedTuple):
    """A disc that is shaded to look like a glass sphere."""

    center: Point
    radius: float
    color: str


class Triangles(NamedTuple):
    """Filled 2D triangles of one colour."""

    triangles: Floats
    """The corners of each triangle in figure coordinates, shape (n, 3, 2)."""
    color: str
    alpha: float = 1.0


Shape = FilledRect | Line | Triangles | ShadedDisc


@dataclass(eq=False)
class Layer2D:
    """A layer of 2D shapes in drawing order, and the text that is drawn on top of them."""

    shapes: list[Shape] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)


class Material(NamedTuple):
    """How a mesh instance is shaded."""

    color: str
    """The name of a theme colour, or "" for a procedural mesh that has vertex colours.

    It colours a procedural mesh, an outline, a glowing model and a character's highlighted limbs. Otherwise a
    model keeps its own colours.
    """
    glow: float = 0.0
    """How emissive the surface is, from 0 to 1."""
    opacity: float = 1.0
    outline: bool = False
    """Whether only the silhouette is drawn, as a line in ``color``."""
    two_sided: bool = False
    """Whether no face is culled. A mirror image needs that, since its triangles run the other way round."""

    @property
    def is_opaque(self) -> bool:
        return self.opacity == 1 and not self.outline


class PosedMesh(NamedTuple):
    """A skinned mesh in one pose."""

    mesh: Mesh
    normalized_from_world: Floats
    """The 4x4 matrix from world space to normalised space."""
    palette: Floats
    """The 4x4 skinning matrix of each bone. The model matrix is applied after it."""
    highlight: Floats
    """How strongly each bone is tinted with the material's colour, from 0 to 1."""


class Ground(NamedTuple):
    """The floor under a character. It scrolls as the camera follows the character."""

    distance_below: float
    """How far the floor is below the origin of normalised space."""
    origin: tuple[float, float]
    """Where the world's origin lies on the floor: its forward and left coordinates in normalised space."""


class ProjectedJoints(NamedTuple):
    """The screen positions of a character's joints, for picking with the mouse."""

    nodes: Ints
    """The index of each joint among the skeleton's nodes."""
    points: Floats
    """The figure coordinates of each joint, shape (n, 2)."""
    nearness: Floats
    """How much closer to the camera each joint is than the origin of normalised space."""
    normalized_from_gimbal: Floats
    """The 4x4 matrix from the frame of the selected joint's gimbal rings to normalised space."""

    def pick(self, x: float, y: float, max_distance: float) -> int | None:
        """Return the node index of the joint nearest to (x, y), or None if none is within ``max_distance``.

        Of joints that coincide on screen, the one nearest the camera wins.
        """
        distances = np.hypot(*(self.points - (x, y)).T)
        scores = np.where(distances <= max_distance, distances - 0.1 * self.nearness, np.inf)
        best = int(np.argmin(scores))
        return int(self.nodes[best]) if distances[best] <= max_distance else None


class MeshInstance(NamedTuple):
    """A mesh to draw, with its model matrix and its material."""

    geometry: ModelTransform | PosedMesh | str
    """A rigid or a skinned model in world space, or the name of a procedural mesh in normalised space."""
    model_matrix: Floats
    """The 4x4 model matrix."""
    material: Material


@dataclass(frozen=True, eq=False)
class CameraLayer:
    """The part of a 3D view that changes with the camera but not with time."""

    shapes: list[Shape]
    meshes: list[MeshInstance]
    floor: str = ""
    """The floor that receives the model's shadow: ``"plain"``, ``"grid"``, or empty for none."""


@dataclass(frozen=True, eq=False)
class View:
    """One 3D view: its rectangle in the figure, its camera, and what is drawn in it."""

    box: Rect
    bounding_radius: float
    """The radius, in points from the centre of ``box``, within which all meshes appear."""
    hairline: float
    """The width of a thin line, in points."""
    view: Floats
    """The 4x4 view matrix, from normalised space to camera space."""
    projection: Floats
    """The 4x4 projection matrix."""
    up_basis: Floats
    """The 3x3 matrix whose columns are the world's forward, left and up directions."""
    camera_layer: CameraLayer
    behind: list[Shape]
    """The shapes that are drawn before the meshes."""
    meshes: list[MeshInstance]
    in_front: list[Shape]
    """The shapes that are drawn after the meshes."""
    ground: Ground | None = None
    """The floor under a character, or None for a rigid model."""
    joints: ProjectedJoints | None = None
    """A character's joints for picking, or None if the view has none to pick."""


@dataclass(frozen=True, eq=False)
class Figure:
    """Everything that one frame shows, from back to front.

    The static layer and each view's camera layer remain the same objects for as long as they look the same,
    so the renderer draws them once and caches the pixels.
    """

    static_layer: Layer2D
    """What changes with neither time nor the camera: titles, plots and the timeline's bar."""
    views: list[View]
    overlay: Layer2D
    """What is drawn over the views in every frame: labels, read-outs and the playhead."""
    thumbnails: list[View] = field(default_factory=list)
    """Small still pictures of the model. Only their camera layers are drawn."""
    plot_layer: Layer2D | None = None
    """A live source's scrolling plots. They too remain the same object, for a few frames at a time."""

    @property
    def texts(self) -> list[Text]:
        plot_texts = self.plot_layer.texts if self.plot_layer else []
        return self.static_layer.texts + plot_texts + self.overlay.texts
