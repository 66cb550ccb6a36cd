"""Skins and textures, on a real OpenGL context."""

import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from tests.viewer.figure.arm import WRAP_S, arm_scene
from tests.viewer.figure.support import SIZE, figure_of, project_to_window
from tests.viewer.io.gltf_model import GltfBuilder
from tests.viewer.render.support import bare, picture
from viewer.io.load import load
from viewer.options import Options
from viewer.render.themes import THEMES
from viewer.scene.mesh import transform_points
from viewer.scene.panes import parse_panes

ONE_PANE = Options(panes=parse_panes(["slerp"]))
RED, GREEN, BLUE, CLEAR = (255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 255, 255), (255, 255, 255, 0)


def hue(pixels, point):
    """Return which of red, green and blue are lit at a point."""
    return tuple(255 * (pixels[int(point[1]), int(point[0])] > 90).astype(int))


@pytest.mark.parametrize("name", ["tracks/Fox.glb", "../cases/cesium_man.gltf", "tracks/cmu_12_01_walk.bvh"])
def test_the_gpu_puts_the_skin_where_the_reference_does(renderer, samples, name):
    state = bare(load(str(samples / name), ONE_PANE), 1.3)
    figure = figure_of(state)
    view = figure.views[0]
    view = replace(view, ground=None, in_front=[])
    empty, drawn = (
        renderer.pixels(replace(figure, views=views), THEMES["dark"], SIZE).astype(int)
        for views in ([], [view])
    )
    lit = np.argwhere(np.abs(drawn - empty).max(axis=-1) > 3)[:, ::-1] + 0.5
    vertices = state.cache.player.model.skin.posed_vertices(state.skeleton_poses.panes[0].world)
    expected = project_to_window(
        view, transform_points(view.meshes[0].geometry.normalized_from_world, vertices)
    )
    turns = np.linspace(0, 2 * np.pi, 24)
    directions = np.array([np.cos(turns), np.sin(turns)])
    np.testing.assert_allclose((lit @ directions).max(axis=0), (expected @ directions).max(axis=0), atol=2.5)


def test_only_the_deviating_limb_is_highlighted(renderer, tmp_path):
    state = bare(arm_scene(tmp_path), WRAP_S)
    pixels, reds = picture(renderer, state), []
    for view in figure_of(state).views:
        base, shoulder, elbow = view.joints.points
        for x, y in (np.array([0.7 * base + 0.3 * shoulder, 0.4 * shoulder + 0.6 * elbow]) + 3).astype(int):
            reds.append(bool(pixels[y, x, 0] > 2 * pixels[y, x, 2]))
    assert reds == [False, False, False, True]


@pytest.mark.parametrize("kind", ["obj", "rigid", "skinned", "mirrored"])
def test_each_quarter_of_a_texture_lands_in_its_own_corner(renderer, tmp_path, kind):
    image = np.array([[RED, GREEN], [BLUE, CLEAR]], np.uint8).repeat(8, axis=0).repeat(8, axis=1)
    Image.fromarray(image).save(png := io.BytesIO(), "PNG")
    corners = np.array([[-1, 1, 0], [1, 1, 0], [-1, -1, 0], [1, -1, 0]])
    if kind == "obj":
        (tmp_path / "a.png").write_bytes(png.getvalue())
        (tmp_path / "a.mtl").write_text("newmtl a\nmap_Kd a.png\n")
        lines = [f"v {x} {y} 0\nvt {(x + 1) / 2} {(y + 1) / 2}\n" for x, y, _ in corners]
        (path := tmp_path / "a.obj").write_text(
            f"mtllib a.mtl\nusemtl a\n{''.join(lines)}f 1/1 3/3 4/4 2/2\n"
        )
    else:
        model, uvs = GltfBuilder(tmp_path), (corners[:, :2] * [1, -1] + 1) / 2
        uvs[:, 0] = 2 - uvs[:, 0] if kind == "mirrored" else uvs[:, 0]
        attributes = {"POSITION": model.accessor(corners), "TEXCOORD_0": model.accessor(uvs)}
        model.primitive.update(attributes=attributes, mode=5, material=0)
        model["materials"] = [
            {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}, "alphaMode": "MASK"}
        ]
        model.update(textures=[{"source": 0, "sampler": 0}], samplers=[{"wrapS": 33648}])
        model["images"] = [{"bufferView": model.view(png.getvalue())}]
        if kind == "skinned":
            model.animate()
        path = model.save()
    scene = load(str(path), ONE_PANE)
    still = scene.track.from_euler([0], [[0, 0, 0]], "intrinsic-zyx")
    state = bare(scene, 0, track=still, camera=(-90, 0))
    view = figure_of(state).views[0]
    places = project_to_window(
        view, transform_points(view.meshes[-1].geometry.normalized_from_world, 0.6 * corners)
    )
    pixels, last = picture(renderer, state), CLEAR[:3] if kind == "obj" else (0, 0, 0)
    assert [hue(pixels, place) for place in places] == [RED[:3], GREEN[:3], BLUE[:3], last]
