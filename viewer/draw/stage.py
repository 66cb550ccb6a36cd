"""The 3D part of a pane. It is drawn multisampled in a buffer of its own, then laid over the figure."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import moderngl
import numpy as np

from viewer.draw import gimbal, solids, theme
from viewer.draw.context import Program, smoothing_samples
from viewer.draw.layout import Rect
from viewer.draw.lens import Lens
from viewer.draw.marks import AXIS_LENGTH, Marks
from viewer.draw.solids import Solid
from viewer.draw.surface import Surface
from viewer.scene.mesh import Floats, Mesh
from viewer.state.camera import level_frame
from viewer.state.placement import Placement

_IDENTITY = np.eye(4)


class Stage:
    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx
        self._surface = Surface(ctx, smoothing_samples(ctx))
        self._programs = {
            name: Program(ctx, f"{'solid' if name == 'halo' else name}.vert", f"{name}.frag")
            for name in ("solid", "halo", "stroke", "floor", "resolve")
        }
        self._strokes = ctx.buffer(reserve=1024, dynamic=True)
        self._arrays = {name: ctx.vertex_array(self._programs[name].gl, []) for name in ("floor", "resolve")}
        self._arrays["stroke"] = ctx.vertex_array(
            self._programs["stroke"].gl, [(self._strokes, "3f 3f 3f 1f", "start", "end", "color", "radius")]
        )
        lit, halo = self._programs["solid"], self._programs["halo"]
        self._solids = {
            "axis": Solid(lit, solids.arrow(0, AXIS_LENGTH, 0.007, 0.026)),
            "lost": Solid(lit, solids.arrow(-1.2, 1.3, 0.013, 0.05)),
        }
        for level in range(3):
            self._solids[f"ring{level}"] = Solid(lit, gimbal.ring_shape(level))
            self._solids[f"bearing{level}"] = Solid(lit, gimbal.bearing_shape(level))
            self._solids[f"halo{level}"] = Solid(halo, gimbal.halo_shape(level))
        self._mesh: Mesh | None = None

    def release(self) -> None:
        for drawn in (self._solids, self._arrays):
            for each in drawn.values():
                each.release()
        for program in self._programs.values():
            program.gl.release()
        self._strokes.release()
        self._surface.release()

    def draw_floor(self, target: moderngl.Framebuffer, lens: Lens, pane: Rect, up: str) -> None:
        viewport = lens.viewport(pane, tight=False)
        self._programs["floor"].set(
            view=lens.view,
            projection=lens.projection(viewport),
            level=level_frame(up),
            tint=theme.rgb(theme.MUTED),
        )
        self._blend_onto(target, viewport)
        self._arrays["floor"].render(moderngl.TRIANGLE_STRIP, vertices=4)

    def draw_ghost(
        self,
        target: moderngl.Framebuffer,
        lens: Lens,
        panes: Sequence[Rect],
        place: Placement,
        r: Floats,
        opacity: float,
    ) -> None:
        with self._layer(target, lens, panes, opacity):
            self._programs["solid"].set(ghostly=1.0)
            self._draw_model(place, r, lens)

    def draw_pane(
        self, target: moderngl.Framebuffer, lens: Lens, pane: Rect, place: Placement, r: Floats, marks: Marks
    ) -> None:
        with self._layer(target, lens, [pane], 1.0):
            self._draw_model(place, r, lens)
            self._programs["solid"].set(stage=_IDENTITY)
            if marks.body_axes:
                for axis, color in enumerate(theme.AXES):
                    self._draw("axis", np.roll(r, -axis, axis=1), color)
            for level, ring in enumerate(marks.rings):
                self._draw(f"ring{level}", ring.frame, theme.AXES[ring.axis], marks.glow * (level != 1))
                holder = theme.AXES[marks.rings[level - 1].axis] if level else theme.METAL
                self._draw(f"bearing{level}", ring.frame, holder)
            if marks.lost_frame is not None:
                self._draw("lost", marks.lost_frame * [1, marks.glow, marks.glow], theme.LOCK, 0.6)
            self._draw_translucent(lens, marks)

    def _draw(self, name: str, r: Floats, color: str, glow: float = 0.0) -> None:
        model = _IDENTITY.copy()
        model[:3, :3] = r
        self._solids[name].draw(model, color, glow)

    def _draw_model(self, place: Placement, r: Floats, lens: Lens) -> None:
        mesh = place.mesh
        if mesh is not self._mesh:
            if self._mesh is not None:
                self._solids["model"].release()
            self._solids["model"], self._mesh = (
                Solid.from_mesh(self._programs["solid"], mesh, place.origin),
                mesh,
            )
        point_size = lens.hairline * float(np.clip(200 / np.sqrt(len(mesh.vertices)), 2, 8))
        self._programs["solid"].set(stage=place.stage_from_world, point_size=point_size)
        self._solids["model"].draw(place.model_matrix(r), theme.MODEL if mesh.colors is None else "#FFFFFF")

    def _draw_translucent(self, lens: Lens, marks: Marks) -> None:
        buffer = self._surface.framebuffer
        buffer.depth_mask = False
        self._ctx.enable(moderngl.BLEND)
        if marks.glow:
            for level in (0, 2):
                ring = marks.rings[level]
                self._draw(f"halo{level}", ring.frame, theme.AXES[ring.axis], marks.glow)
        if marks.strokes and len(rows := np.concatenate(marks.strokes)):
            rows[:, 9] *= lens.hairline
            vertices = np.repeat(rows.astype("f4"), 6, axis=0)
            self._strokes.orphan(vertices.nbytes)
            self._strokes.write(vertices)
            self._ctx.disable(moderngl.CULL_FACE)
            self._arrays["stroke"].render(vertices=len(vertices))
        buffer.depth_mask = True

    @contextmanager
    def _layer(
        self, target: moderngl.Framebuffer, lens: Lens, panes: Sequence[Rect], opacity: float
    ) -> Iterator[None]:
        """Collect what is drawn in the block, then lay it over each of ``panes``, which are of one size."""
        viewports = [lens.viewport(pane, tight=True) for pane in panes]
        viewport = viewports[0]
        buffer = self._surface.sized(viewport[2:])
        buffer.use()
        buffer.clear()
        self._ctx.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
        self._ctx.blend_func = moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA
        projection = lens.projection(viewport)
        for name in ("solid", "halo", "stroke"):
            self._programs[name].set(
                view=lens.view, projection=projection, viewport=viewport[2:], stage=_IDENTITY, ghostly=0.0
            )
        yield
        self._surface.texture.use()
        for viewport in viewports:
            self._programs["resolve"].set(corner=viewport[:2], opacity=opacity)
            self._blend_onto(target, viewport)
            self._arrays["resolve"].render(vertices=3)

    def _blend_onto(self, target: moderngl.Framebuffer, viewport: tuple[int, int, int, int]) -> None:
        target.use()
        target.viewport = viewport
        self._ctx.enable_only(moderngl.BLEND)
        self._ctx.blend_func = moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA  # colours come times their alpha
