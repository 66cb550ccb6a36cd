"""The base colours and textures of glTF materials, and the names of the features that are not drawn."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats
from viewer.io.gltf.container import Gltf, is_data_uri, read_uri
from viewer.io.gltf.json_object import JsonObject
from viewer.io.gltf.primitive import TRIANGLES, Primitive
from viewer.io.meshes.images import Image, ImageCache
from viewer.notes import Note
from viewer.scene.mesh import CLAMP, MAX_UV, MIRROR, NO_TEXTURE, REPEAT, Texture

_SPECULAR_GLOSSINESS = "KHR_materials_pbrSpecularGlossiness"
_TEXTURE_TRANSFORM = "KHR_texture_transform"
_IMAGE_SOURCE_EXTENSIONS = ("EXT_texture_webp", "MSFT_texture_dds", "KHR_texture_basisu")
"""Extensions that name a texture's image in place of the texture itself."""
_UNREPORTED_EXTENSIONS = (
    # These are read, or do not change the look.
    _TEXTURE_TRANSFORM,
    *_IMAGE_SOURCE_EXTENSIONS,
    "KHR_mesh_quantization",
    "KHR_xmp_json_ld",
    # Unless these are required, the file also holds the data uncompressed.
    "KHR_draco_mesh_compression",
    "EXT_meshopt_compression",
)
_UNSUPPORTED_MAPS = {
    "normalTexture": "normal maps",
    "occlusionTexture": "occlusion maps",
    "emissiveTexture": "emission",
}
_WRAP_MODES = {10497: REPEAT, 33071: CLAMP, 33648: MIRROR}
_NEAREST_FILTER = 9728
_BLEND_ALPHA_CUTOFF = 0.1
"""Blending is not drawn, so a blended texture is cut out where it is nearly transparent."""


class Appearance(NamedTuple):
    """The colours and the texture of one primitive."""

    colors: Floats
    """(n, 3): each vertex's sRGB colour from 0 to 1, or NaN if the file gives none."""
    texture_index: int
    """The index of the primitive's texture in ``Materials.textures``, or ``NO_TEXTURE``."""
    uvs: Floats
    """(n, 2): each vertex's texture coordinates, with v running down the image."""


class Materials:
    """The materials of a glTF file. ``textures`` collects the textures of the primitives read so far."""

    def __init__(self, gltf: Gltf, notes: list[Note]) -> None:
        self._gltf = gltf
        self._materials_json = gltf.root.children("materials")
        self._textures_json = gltf.root.children("textures")
        self._images_json = gltf.root.children("images")
        self._samplers_json = gltf.root.children("samplers")
        self._image_cache = ImageCache(gltf.path, notes)
        self._texture_by_material: dict[str, int] = {}
        self.textures: list[Texture] = []

    def read_appearance(self, primitive: Primitive) -> Appearance:
        """Return a primitive's colours and texture. A texture that is new is added to ``textures``."""
        material = self._material_of(primitive)
        pbr, prefix = _base_color_fields(material)
        texture_info = pbr.child(f"{prefix}Texture")
        transform = texture_info.extension(_TEXTURE_TRANSFORM)
        uv_set = transform.get("texCoord", int, texture_info.get("texCoord", int, 0))

        texture_index = NO_TEXTURE
        uvs = np.zeros((primitive.vertex_count, 2))
        if texture_info.fields and f"TEXCOORD_{uv_set}" in primitive.attributes:
            if material.json_path not in self._texture_by_material:
                self._texture_by_material[material.json_path] = self._add_texture(material, texture_info)
            texture_index = self._texture_by_material[material.json_path]
            uvs = primitive.read_attribute(f"TEXCOORD_{uv_set}", "VEC2")

        factors = []
        if f"{prefix}Factor" in pbr or texture_index != NO_TEXTURE:
            base_color = pbr.numbers(f"{prefix}Factor", [1, 1, 1, 1])[:3]
            factors.append(np.tile(base_color, (primitive.vertex_count, 1)))
        if "COLOR_0" in primitive.attributes:
            factors.append(primitive.read_attribute("COLOR_0", "VEC3", "VEC4")[:, :3])
        if factors:
            colors = _linear_to_srgb(np.clip(np.prod(factors, axis=0), 0, 1))
        else:
            colors = np.full((primitive.vertex_count, 3), np.nan)
        return Appearance(colors, texture_index, _transform_uvs(uvs, transform))

    def unsupported_features(self, primitive: Primitive) -> Iterator[str]:
        """Yield the names of what a primitive uses and is not drawn. Call ``read_appearance`` first."""
        material = self._material_of(primitive)
        pbr, prefix = _base_color_fields(material)
        if primitive.json.get("mode", int, TRIANGLES) < TRIANGLES:
            yield "lines, and points beside faces"
        for key, feature in _UNSUPPORTED_MAPS.items():
            if key in material:
                yield feature
        if material.numbers("emissiveFactor", [0, 0, 0]).any():
            yield "emission"

        is_shiny = pbr.number("metallicFactor", 0) > 0 or pbr.number("roughnessFactor", 1) < 1
        if is_shiny or "metallicRoughnessTexture" in pbr:
            yield "metal and roughness"

        alpha_mode = material.get("alphaMode", str, "OPAQUE")
        alpha = pbr.numbers(f"{prefix}Factor", [1, 1, 1, 1])[3]
        has_alpha_outside_texture = alpha < 1 or "COLOR_0" in primitive.attributes
        if alpha_mode == "BLEND" or (alpha_mode == "MASK" and has_alpha_outside_texture):
            yield "transparency"

        has_uvs = any(name.startswith("TEXCOORD_") for name in primitive.attributes.fields)
        texture_was_read = has_uvs and material.json_path in self._texture_by_material
        if f"{prefix}Texture" in pbr and not texture_was_read:
            yield "a texture that has no coordinates"
        yield from unsupported_extensions(primitive.json, material)

    def _material_of(self, primitive: Primitive) -> JsonObject:
        """Return a primitive's material, or an empty object if it has none."""
        if "material" in primitive.json:
            return primitive.json.resolve_index("material", self._materials_json)
        return primitive.json.child("material")

    def _add_texture(self, material: JsonObject, texture_info: JsonObject) -> int:
        """Add a material's texture to ``textures``, and return its index or ``NO_TEXTURE``."""
        texture = texture_info.resolve_index("index", self._textures_json)
        image = self._image_of(texture)
        if image is None:
            return NO_TEXTURE

        # A texture has no sampler fields, so it can stand in for a sampler that has only defaults.
        sampler = texture.resolve_index("sampler", self._samplers_json) if "sampler" in texture else texture
        wrap_u = _WRAP_MODES.get(sampler.get("wrapS", int, 0), REPEAT)
        wrap_v = _WRAP_MODES.get(sampler.get("wrapT", int, 0), REPEAT)
        cutoff_by_mode = {"MASK": material.number("alphaCutoff", 0.5), "BLEND": _BLEND_ALPHA_CUTOFF}
        alpha_cutoff = cutoff_by_mode.get(material.get("alphaMode", str, "OPAQUE"), 0.0)
        is_nearest = sampler.get("magFilter", int, 0) == _NEAREST_FILTER
        self.textures.append(Texture(image.decode, (wrap_u, wrap_v), is_nearest, alpha_cutoff))
        return len(self.textures) - 1

    def _image_of(self, texture: JsonObject) -> Image | None:
        for owner in (texture, *map(texture.extension, _IMAGE_SOURCE_EXTENSIONS)):
            if "source" in owner:
                return self._load_image(owner.resolve_index("source", self._images_json))
        return None

    def _load_image(self, image: JsonObject) -> Image | None:
        name = image.get("name", str, "") or image.json_path
        if "bufferView" in image:
            view = image.resolve_index("bufferView", self._gltf.buffer_views)
            return self._image_cache.get(view.json_path, name, lambda: bytes(self._gltf.view_bytes(view)))
        uri = image.get("uri", str)
        if not is_data_uri(uri):
            name = uri
        return self._image_cache.get(uri, name, partial(read_uri, image))


def unsupported_extensions(*owners: JsonObject) -> Iterator[str]:
    """Yield the names of the extensions on some objects that would change the look and are not read."""
    for owner in owners:
        for name in owner.child("extensions").fields:
            if name not in _UNREPORTED_EXTENSIONS:
                yield name[:60]


def _base_color_fields(material: JsonObject) -> tuple[JsonObject, str]:
    """Return the object that holds the base colour, and the prefix of its Factor and Texture fields."""
    if "pbrMetallicRoughness" not in material:
        specular_glossiness = material.extension(_SPECULAR_GLOSSINESS)
        if specular_glossiness.fields:
            return specular_glossiness, "diffuse"
    return material.child("pbrMetallicRoughness"), "baseColor"


def _linear_to_srgb(linear: Floats) -> Floats:
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)


def _transform_uvs(uvs: Floats, transform: JsonObject) -> Floats:
    """Apply KHR_texture_transform: scale, then rotate, then offset."""
    angle = transform.number("rotation", 0)
    rotation = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    scale = transform.numbers("scale", [1, 1])
    offset = transform.numbers("offset", [0, 0])
    uvs = (uvs * scale) @ rotation.T + offset
    return np.asarray(np.nan_to_num(uvs).clip(-MAX_UV, MAX_UV))
