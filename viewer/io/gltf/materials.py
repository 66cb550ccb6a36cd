"""The base colours and textures of a glTF's materials, and the names of what else changes its look."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from viewer.arrays import Floats
from viewer.io.gltf.container import Gltf, JsonObject, fetch
from viewer.io.gltf.primitive import TRIANGLES, Primitive
from viewer.io.meshes.images import Image, Images
from viewer.notes import Note
from viewer.scene.mesh import CLAMP, MIRROR, REPEAT, Texture

_GLOSSINESS, _TRANSFORM = "KHR_materials_pbrSpecularGlossiness", "KHR_texture_transform"
_IMAGE_SOURCES = "EXT_texture_webp", "MSFT_texture_dds", "KHR_texture_basisu"
_NOT_MISSED = _TRANSFORM, *_IMAGE_SOURCES, "KHR_mesh_quantization", "KHR_xmp_json_ld"
_HAVE_FALLBACKS = "KHR_draco_mesh_compression", "EXT_meshopt_compression"
_WRAPS = {10497: REPEAT, 33071: CLAMP, 33648: MIRROR}
_NEAREST = 9728
_MAPS = {"normalTexture": "normal maps", "occlusionTexture": "occlusion maps", "emissiveTexture": "emission"}


class Materials:
    def __init__(self, gltf: Gltf, notes: list[Note]) -> None:
        self._gltf, self._images = gltf, Images(gltf.root.path, notes)
        self._lists = {
            key: gltf.root.children(key) for key in ("materials", "textures", "images", "samplers")
        }
        self._indices: dict[str, int] = {}
        self.textures: list[Texture] = []

    def paint(self, primitive: Primitive) -> tuple[Floats, int, Floats]:
        """Return the vertices' sRGB colours, NaN for none; their texture, -1 for none; and their uvs."""
        material, count = self._material(primitive.json), len(primitive.rows)
        pbr, base = _base(material)
        info, factors = pbr.child(f"{base}Texture"), []
        transform = info.extension(_TRANSFORM)
        coordinates = f"TEXCOORD_{transform.get('texCoord', int, info.get('texCoord', int, 0))}"
        which, uvs = -1, np.zeros((count, 2))
        if info.fields and coordinates in primitive.attributes:
            if material.place not in self._indices:
                self._indices[material.place] = self._add_texture(material, info)
            which, uvs = self._indices[material.place], primitive.attribute(coordinates, "VEC2")
        if f"{base}Factor" in pbr or which >= 0:
            factors.append(np.tile(pbr.numbers(f"{base}Factor", [1, 1, 1, 1])[:3], (count, 1)))
        if "COLOR_0" in primitive.attributes:
            factors.append(primitive.attribute("COLOR_0", "VEC3", "VEC4")[:, :3])
        linear = np.clip(np.prod(factors, axis=0), 0, 1) if factors else np.full((count, 3), np.nan)
        colors = np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
        return colors, which, _moved(uvs, transform)

    def undrawn(self, primitive: Primitive) -> Iterator[str]:
        material = self._material(primitive.json)
        pbr, base = _base(material)
        if primitive.json.get("mode", int, TRIANGLES) < TRIANGLES:
            yield "lines, and points beside faces"
        yield from (name for key, name in _MAPS.items() if key in material)
        if material.numbers("emissiveFactor", [0, 0, 0]).any():
            yield "emission"
        shiny = pbr.number("metallicFactor", 0) > 0 or pbr.number("roughnessFactor", 1) < 1
        if shiny or "metallicRoughnessTexture" in pbr:
            yield "metal and roughness"
        mode, alpha = material.get("alphaMode", str, "OPAQUE"), pbr.numbers(f"{base}Factor", [1] * 4)[3]
        if mode == "BLEND" or (mode == "MASK" and (alpha < 1 or "COLOR_0" in primitive.attributes)):
            yield "transparency"
        has_uvs = any(key.startswith("TEXCOORD_") for key in primitive.attributes.fields)
        if f"{base}Texture" in pbr and not (has_uvs and material.place in self._indices):
            yield "a texture that has no coordinates"
        yield from extensions_of(primitive.json, material)

    def _material(self, primitive: JsonObject) -> JsonObject:
        if "material" in primitive:
            return primitive.pick("material", self._lists["materials"])
        return primitive.child("material")

    def _add_texture(self, material: JsonObject, info: JsonObject) -> int:
        texture = info.pick("index", self._lists["textures"])
        owner = next(
            (each for each in (texture, *map(texture.extension, _IMAGE_SOURCES)) if "source" in each), None
        )
        if owner is None or not (image := self._image(owner.pick("source", self._lists["images"]))):
            return -1
        sampler = texture.pick("sampler", self._lists["samplers"]) if "sampler" in texture else texture
        across, down = (_WRAPS.get(sampler.get(key, int, 0), REPEAT) for key in ("wrapS", "wrapT"))
        cutoffs = {"MASK": material.number("alphaCutoff", 0.5), "BLEND": 0.1}
        cutoff = cutoffs.get(material.get("alphaMode", str, "OPAQUE"), 0.0)
        is_blocky = sampler.get("magFilter", int, 0) == _NEAREST
        self.textures.append(Texture(image.pixels, (across, down), is_blocky, cutoff))
        return len(self.textures) - 1

    def _image(self, image: JsonObject) -> Image | None:
        name = image.get("name", str, "") or image.place
        if "bufferView" in image:
            view = image.pick("bufferView", self._gltf.views)
            return self._images.get(view.place, name, lambda: bytes(self._gltf.view_bytes(view)))
        uri = image.get("uri", str)
        return self._images.get(uri, name if uri[:5].lower() == "data:" else uri, partial(fetch, image))


def extensions_of(*owners: JsonObject) -> Iterator[str]:
    for owner in owners:
        names = owner.child("extensions").fields
        yield from (name[:60] for name in names if name not in (*_NOT_MISSED, *_HAVE_FALLBACKS))


def _base(material: JsonObject) -> tuple[JsonObject, str]:
    """Return what holds the base colour, and what it calls it."""
    if "pbrMetallicRoughness" not in material and (older := material.extension(_GLOSSINESS)).fields:
        return older, "diffuse"
    return material.child("pbrMetallicRoughness"), "baseColor"


def _moved(uvs: Floats, transform: JsonObject) -> Floats:
    angle = transform.number("rotation", 0)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    moved = (uvs * transform.numbers("scale", [1, 1])) @ turn.T + transform.numbers("offset", [0, 0])
    return np.asarray(np.nan_to_num(moved).clip(-1e6, 1e6))
