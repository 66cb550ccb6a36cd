"""Morph targets, normals and textures, and the notes that list what is not drawn."""

import base64
import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image

from tests.viewer.io.gltf_model import ROTATIONS, TRIANGLE, GltfBuilder
from viewer.errors import InputError
from viewer.io.input_file import InputFile
from viewer.io.readers import read_mesh
from viewer.scene.normals import compute_normals

QUADRANT_COLORS = np.array([[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [255, 255, 0]]], np.uint8)
PICTURE = QUADRANT_COLORS.repeat(16, axis=0).repeat(24, axis=1)
UVS = [[0, 0], [1, 0], [0, 1]]


def encode_picture(kind="PNG"):
    Image.fromarray(PICTURE).save(stream := io.BytesIO(), kind)
    return stream.getvalue()


def read(path):
    notes = []
    mesh = read_mesh(InputFile(path), notes)
    return mesh, [note.text for note in notes]


@pytest.fixture
def model(tmp_path):
    return GltfBuilder(tmp_path)


def with_texture(model, image, **info):
    model.primitive["material"], model.primitive["attributes"]["TEXCOORD_0"] = 0, model.accessor(UVS)
    material = {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0} | info}}
    model.update(materials=[material], textures=[{"source": 0}], images=[image])
    return model


def test_default_morph_weights_apply_and_node_weights_override_the_mesh(model):
    model.primitive["targets"] = [{"POSITION": model.accessor([[0, 0, 0], [2, 0, 0], [0, 0, 0]])}]
    assert model.mesh().extents[0] == 1
    model["meshes"][0]["weights"] = [1]
    assert model.mesh().extents[0] == 3
    model["nodes"][0]["weights"] = [0.25]
    assert model.mesh().extents[0] == 1.5
    del model["accessors"][-1]["bufferView"]  # all zeros
    assert model.mesh().extents[0] == 1
    model["nodes"][0]["weights"] = [1, 1]
    with pytest.raises(InputError, match="weights must be 1 numbers"):
        model.mesh()


def test_all_joint_sets_are_used_for_the_rest_pose(model):
    model["nodes"] = [{"mesh": 0, "skin": 0}, {}, {"translation": [0, 0, 5]}]
    model["skins"] = [{"joints": [1, 2]}]
    for n, (joints, weights) in enumerate((([0] * 4, [0.2] * 4), ([1, 99, 0, 0], [0.2, 0, 0, 0]))):
        model.primitive["attributes"][f"JOINTS_{n}"] = model.accessor([joints] * 3, "u1")
        model.primitive["attributes"][f"WEIGHTS_{n}"] = model.accessor([weights] * 3)
    mesh, notes = read(model.save())
    np.testing.assert_allclose(mesh.vertices[:, 2], 1)
    assert "strongest four" in notes[0]


def test_stored_normals_stay_perpendicular_under_nonuniform_scale(model):
    normal = np.array([0.6, 0, 0.8])
    model.primitive["attributes"]["NORMAL"] = model.accessor([normal] * 3)
    model["nodes"][0].update(scale=[-2, 1, 1], rotation=ROTATIONS[1].as_quat().tolist())
    expected = ROTATIONS[1].apply(normal / [-2, 1, 1])
    np.testing.assert_allclose(
        compute_normals(model.mesh()).normals, [expected / np.linalg.norm(expected)] * 3, 1e-6
    )


@pytest.mark.parametrize(
    ("material", "named"),
    [
        ({"normalTexture": {"index": 0}}, "normal maps"),
        ({"emissiveFactor": [1, 0, 0]}, "emission"),
        ({"alphaMode": "BLEND"}, "transparency"),
        ({"pbrMetallicRoughness": {"metallicFactor": 1}}, "metal"),
        ({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}, "no coordinates"),
        ({"extensions": {"KHR_materials_transmission": {}}}, "KHR_materials_transmission"),
    ],
)
def test_unsupported_material_features_are_listed_in_a_note(model, material, named):
    model.primitive["material"], model["materials"] = 0, [{"emissiveFactor": [0, 0, 0]}]
    assert read(model.save())[1] == []
    model["materials"] = [material]
    (note,) = read(model.save())[1]
    assert named in note


def test_unsupported_scene_features_are_listed_in_a_note(model):
    model["nodes"][0]["extensions"] = {"EXT_mesh_gpu_instancing": {}}
    model["meshes"][0]["primitives"].append(model.primitive | {"mode": 1})
    model.animate(path="weights")
    note = read(model.save())[1][0]
    assert all(part in note for part in ("EXT_mesh_gpu_instancing", "lines", "animated morph targets"))


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "WEBP", "BMP", "TGA", "TIFF", "GIF"])
def test_images_decode_as_pillow_wrote_them(model, kind):
    mesh, notes = read(with_texture(model, {"bufferView": model.view(encode_picture(kind))}).save())
    pixels = mesh.texturing.textures[0].decode(notes)
    assert (notes, pixels.shape, mesh.texturing.uvs.tolist()) == ([], (32, 48, 4), UVS)
    np.testing.assert_allclose(pixels[8::16, 12::24, :3].astype(int), QUADRANT_COLORS, atol=12)


def test_texture_transform_applies_to_the_second_uv_set(model):
    # The extension's own example, which turns a quarter anticlockwise about the image's lower left corner.
    move = {"offset": [0, 1], "rotation": np.pi / 2, "scale": [0.5, 0.5], "texCoord": 1}
    image = {"uri": "data:image/png;base64," + base64.b64encode(encode_picture()).decode()}
    with_texture(model, image, extensions={"KHR_texture_transform": move})
    model.primitive["attributes"]["TEXCOORD_1"] = model.accessor(UVS[::-1])
    np.testing.assert_allclose(model.mesh().texturing.uvs, [[0.5, 1], [0, 0.5], [0, 1]], atol=1e-9)


@pytest.mark.parametrize(
    "data", [None, b"#EXTM3U\n", encode_picture()[:-30], encode_picture("JPEG")[:100]], ids=range(4)
)
def test_missing_or_damaged_image_is_skipped_with_a_note(model, tmp_path, data):
    if data:
        (tmp_path / "skin.png").write_bytes(data)
    mesh, (note,) = read(with_texture(model, {"uri": "skin.png"}).save())
    assert (mesh.texturing, mesh.vertices.tolist()) == (None, TRIANGLE)
    assert "skin.png of model.gltf" in note


def test_huge_image_and_a_bad_index_are_refused(model):
    png = bytearray(encode_picture())
    png[16:24] = struct.pack(">II", 60_000, 60_000)
    png[29:33] = struct.pack(">I", zlib.crc32(png[12:29]))
    with pytest.raises(InputError, match=r"3,600,000,000 pixels in the texture.*Scale"):
        with_texture(model, {"bufferView": model.view(bytes(png))}).mesh()
    model["textures"][0]["source"] = 5
    with pytest.raises(InputError, match=r"textures\[0\]: source is 5"):
        model.mesh()


def test_obj_has_a_texture_for_each_material_and_keeps_its_seams(tmp_path):
    (tmp_path / "my skin.png").write_bytes(encode_picture())
    (tmp_path / "a.mtl").write_text(
        "newmtl skin\nKd 0 0 0\nmap_Kd -clamp on -s 1 1 1 C:\\art\\my skin.png\nbump b.png\n"
        "newmtl red\nKd 1 0 0\nd 1.0\nnewmtl unused\nmap_Kd gone.png\n"
    )
    (tmp_path / "a.obj").write_text(
        "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0.25 0.75\n"
        "usemtl skin\nf 1/1 2/2/1 3/3\nf 1/-1 3/3 4/1\nusemtl red\nf 1 4 2\n"
    )
    mesh, notes = read(tmp_path / "a.obj")
    texturing, corners = mesh.texturing, mesh.triangles
    assert notes == ["Not drawn from a.obj: bump maps."]
    assert texturing.uvs[corners[:2]].tolist() == [[[0, 1], [1, 1], [1, 0]], [[0.25, 0.25], [1, 0], [0, 1]]]
    assert texturing.texture_indices[corners].tolist() == [[0] * 3, [0] * 3, [-1] * 3]
    assert mesh.colors[corners[:, 0]].tolist() == [[255] * 3, [255] * 3, [255, 0, 0]]
    assert (texturing.textures[0].wrap_modes, mesh.area) == (("clamp", "clamp"), 1.5)
