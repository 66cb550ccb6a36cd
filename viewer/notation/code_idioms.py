"""Rewrites the named vectors and unit conversions of pasted code as plain numbers."""

import re

from viewer.notation.numbers import DECIMAL_PATTERN

_NAMED_VECTORS = {
    # Unity
    "Vector3.right": (1, 0, 0),
    "Vector3.left": (-1, 0, 0),
    "Vector3.up": (0, 1, 0),
    "Vector3.down": (0, -1, 0),
    "Vector3.forward": (0, 0, 1),
    "Vector3.back": (0, 0, -1),
    # Godot
    "Vector3.RIGHT": (1, 0, 0),
    "Vector3.LEFT": (-1, 0, 0),
    "Vector3.UP": (0, 1, 0),
    "Vector3.DOWN": (0, -1, 0),
    "Vector3.FORWARD": (0, 0, -1),
    "Vector3.BACK": (0, 0, 1),
    # Unreal
    "FVector::ForwardVector": (1, 0, 0),
    "FVector::RightVector": (0, 1, 0),
    "FVector::UpVector": (0, 0, 1),
    # Eigen
    **{f"Vector3{scalar}::UnitX()": (1, 0, 0) for scalar in "df"},
    **{f"Vector3{scalar}::UnitY()": (0, 1, 0) for scalar in "df"},
    **{f"Vector3{scalar}::UnitZ()": (0, 0, 1) for scalar in "df"},
}
_NAMED_VECTOR = re.compile(rf"(-\s*)?(?:Eigen::)?({'|'.join(map(re.escape, _NAMED_VECTORS))})(?!\w)")
_TO_RADIANS_CALL = re.compile(
    r"(?<![\w.:])(?:\w+(?:\.|::))*(?:radians|deg2rad|deg_to_rad|degToRad|DegreesToRadians)"
    r"\(([-+\d.,f\s\[\]]+)\)"
)


def expand_code(text: str) -> str:
    """Write Vector3.up as Vector3(0, 1, 0), and math.radians(90) as 90*pi/180."""
    return _TO_RADIANS_CALL.sub(_as_multiples_of_pi, _NAMED_VECTOR.sub(_as_components, text))


def _as_components(found: re.Match[str]) -> str:
    minus, name = found.groups()
    components = tuple(-value if minus else value for value in _NAMED_VECTORS[name])
    return f"Vector3{components}"


def _as_multiples_of_pi(found: re.Match[str]) -> str:
    return re.sub(rf"({DECIMAL_PATTERN})f?", r"\1*pi/180", found[1])
