"""The 3D part of a view. Each frame a model's [r | e] goes to the GPU here, as the ``model`` uniform."""

from collections.abc import Sequence

import moderngl
import numpy as np

from viewer.figure.primitives import MeshInstance, Posed, View
from viewer.render.context import Program
from viewer.render.framebuffer import release
from viewer.render.gpu_mesh import BoneMatrices, GpuMesh
from viewer.render.msaa import Layer, Layers, cropped
from viewer.render.procedural_meshes import PAINTS, PARTS
from viewer.render.themes import Theme, rgb
from viewer.scene.model_transform import ModelTransform

_IDENTITY, _WHITE = np.eye(4), (1, 1, 1)


class MeshPass:
    def __init__(self, ctx: moderngl.Context, layers: Layers) -> None:
        self._ctx, self._layers = ctx, layers
        self._programs: dict[tuple[str, ...], Program] = {}
        self._camera: dict[str, object] = {}
        self._parts: dict[tuple[str, ...], GpuMesh] = {}
        self._model: GpuMesh | None = None
        self._model_of: object = None
        self._bones = BoneMatrices(ctx)

    def release(self) -> None:
        release(self._model, self._bones, *self._parts.values(), *(it.gl for it in self._programs.values()))

    def draw(
        self, view: View, solids: Sequence[MeshInstance], theme: Theme, size: tuple[int, int], density: float
    ) -> list[Layer]:
        """Draw into layers for a frame of ``size`` pixels."""
        crop, pixel = cropped(view.box, view.reach, size, density), max(0.5, view.hairline * density / 2)
        self._aim(
            view=view.view, projection=view.projection, level=view.level, zoom=crop.zoom, from_above=False
        )
        self._ctx.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
        layers: list[Layer] = []
        for solid in solids:
            # What can be seen through is a layer of its own, so that only its front shows.
            if not (layers and layers[-1].material.is_opaque and solid.material.is_opaque):
                layers.append(Layer(self._layers.begin(crop), crop, solid.material, pixel))
            self._prepared(solid, theme, pixel).draw()
        return layers

    def draw_silhouettes(self, view: View, theme: Theme, reach: float) -> None:
        """Draw a view's models coarsely and from above, into the bound framebuffer."""
        self._ctx.enable_only(moderngl.PROGRAM_POINT_SIZE)
        self._aim(level=view.level, zoom=(1 / reach, 1 / reach), from_above=True)
        for solid in view.solids:
            if not isinstance(solid.shape, str) and not solid.material.outline and solid.material.glow == 0:
                self._prepared(solid, theme, 0.3).draw(coarse=True)

    def _aim(self, **camera: object) -> None:
        self._camera |= camera
        for program in self._programs.values():
            program.set(**camera)

    def _program(self, *defines: str) -> Program:
        """Each variant is compiled apart, so that a plain model pays nothing for textures and skins."""
        if defines not in self._programs:
            self._programs[defines] = Program(self._ctx, "mesh.vert", "mesh.frag", defines)
            self._programs[defines].set(**self._camera)
        return self._programs[defines]

    def _prepared(self, solid: MeshInstance, theme: Theme, pixel: float) -> GpuMesh:
        """Upload a solid's uniforms, and its mesh if that is new."""
        shape, matrix, (color, glow, _, _) = solid
        if isinstance(shape, str):
            part = self._part(shape, theme)
            tint = rgb(theme[color]) if color else _WHITE
            part.program.set(model=matrix, glow=glow, stage=_IDENTITY, tint=tint)
            return part
        model, mesh = self._uploaded(shape), shape.mesh
        tint = rgb(theme[color]) if glow else rgb(theme["model"]) if mesh.colors is None else _WHITE
        model.program.set(model=matrix, glow=glow, stage=shape.stage_from_world, tint=tint)
        if not len(mesh.triangles):
            model.program.set(point_size=pixel * min(max(200 / len(mesh.vertices) ** 0.5, 2), 8))
        if isinstance(shape, Posed):
            model.program.set(hot=rgb(theme[color]), hatch=max(7, 11 * pixel))
            self._bones.use(model.program, shape.palette, shape.heat)
        return model

    def _part(self, name: str, theme: Theme) -> GpuMesh:
        key = (name, *[theme[role] for role in PAINTS.get(name, ())])
        if key not in self._parts:
            geometry, paints = PARTS[name](), [rgb(color) for color in key[1:]] or [_WHITE]
            colors = np.repeat(np.multiply(255, paints).round(), len(geometry[0]) // len(paints), axis=0)
            self._parts[key] = GpuMesh(self._program(), geometry, colors.astype(np.uint8))
        return self._parts[key]

    def _uploaded(self, shape: ModelTransform | Posed) -> GpuMesh:
        mesh = shape.mesh
        if self._model is None or self._model_of != (mesh, type(shape)):
            release(self._model)
            self._model, textured = None, ["TEXTURED"] if mesh.texturing and len(mesh.triangles) else []
            if isinstance(shape, Posed):
                self._model = GpuMesh.skinned(self._program("SKINNED", *textured), mesh)
            else:
                self._model = GpuMesh.rigid(self._program(*textured), mesh, shape.origin)
            self._model_of = mesh, type(shape)
        return self._model
