"""The formulas of vectors, quaternions and 3x3 matrices. Nothing here checks its input.

Each works on components, so it serves one value or a batch: see ``scalar_or_array``.
"""

from typing import TypeAlias

from rotation._core.scalar_or_array import (
    Components,
    ScalarOrArray,
    any_true,
    atan2,
    maximum,
    sign,
    sincos,
    sqrt,
    where,
)

Affine: TypeAlias = tuple[Components, Components]
"""An affine map, as a 3x3 matrix and a translation."""

IDENTITY = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0)
"""The 3x3 identity matrix, row by row."""
ORIGIN = (0.0, 0.0, 0.0)
MIN_LENGTH = 1e-150
"""The least length that is divided by. The square of a shorter one is too small to keep its digits."""
HEMISPHERE_TOLERANCE = 1e-15
"""Quaternions whose dot product is this near zero are half a turn apart, whichever way it was rounded."""

# Vectors of any length


def add(a: Components, b: Components) -> Components:
    return [x + y for x, y in zip(a, b, strict=True)]


def subtract(a: Components, b: Components) -> Components:
    return [x - y for x, y in zip(a, b, strict=True)]


def scaled(a: Components, factor: ScalarOrArray) -> Components:
    return [x * factor for x in a]


def weighted_sum(
    a: Components, weight_a: ScalarOrArray, b: Components, weight_b: ScalarOrArray
) -> Components:
    return [x * weight_a + y * weight_b for x, y in zip(a, b, strict=True)]


def dot(a: Components, b: Components) -> ScalarOrArray:
    total = a[0] * b[0]
    for n in range(1, len(a)):
        total = total + a[n] * b[n]
    return total


def length(a: Components) -> ScalarOrArray:
    return sqrt(dot(a, a))


def along(a: Components, unit: Components) -> Components:
    """Return the projection of ``a`` onto a unit vector."""
    return scaled(unit, dot(a, unit))


def across(a: Components, unit: Components) -> Components:
    """Return the part of ``a`` that is perpendicular to a unit vector."""
    return subtract(a, along(a, unit))


# Vectors in space


def cross(a: Components, b: Components) -> Components:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def direction_and_length(v: Components) -> tuple[Components, ScalarOrArray]:
    """Split a vector into its direction and its length. A zero vector points along x."""
    size = length(v)
    x, y, z = scaled(v, 1.0 / maximum(size, MIN_LENGTH))
    is_zero = size < MIN_LENGTH
    if any_true(is_zero):
        x = where(is_zero, 1.0, x)
        y, z = scaled((y, z), where(is_zero, 0.0, 1.0))
    return (x + 0.0, y, z), size  # Adding zero clears a negative zero.


def orthonormal_basis(unit: Components) -> tuple[Components, Components]:
    """Return s and t such that (unit, s, t) is a right-handed basis: y and z, for x."""
    x, y, z = unit
    side = sign(x)  # Keeps the divisor at 1 or more: Duff et al., Building an Orthonormal Basis, Revisited.
    k = -1.0 / (side + x)
    return (-side * y, 1.0 + side * y * y * k, side * y * z * k), (-z, y * z * k, side + z * z * k)


# Quaternions


def multiply(a: Components, b: Components) -> Components:
    """Return the Hamilton product."""
    aw, ax, ay, az = a
    bw, bx, by, bz = b
    return (
        aw * bw - ax * bx - ay * by - az * bz,
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
    )


def conjugate(q: Components) -> Components:
    w, x, y, z = q
    return w, -x, -y, -z


def from_axis_angle(axis: Components, angle: ScalarOrArray) -> Components:
    """Return the wxyz quaternion of a rotation about a unit axis, by an angle in radians."""
    sin, cos = sincos(0.5 * angle)
    return cos, *scaled(axis, sin)


def axis_and_angle(q: Components) -> tuple[Components, ScalarOrArray]:
    """Return the unit axis and the angle of ``q``, in [0, 2 pi].

    ``q`` is not flipped to -q first, so the angle is over pi where w < 0.
    """
    axis, sin = direction_and_length(q[1:])
    return axis, 2.0 * atan2(sin, q[0])


def canonical(q: Components) -> Components:
    """Return whichever of q and -q turns by at most half a turn."""
    return scaled(q, sign(q[0]))


def opposite_hemispheres(a: Components, b: Components) -> ScalarOrArray:
    """Say whether -b is nearer to a than b is."""
    return dot(a, b) < -HEMISPHERE_TOLERANCE


def align_hemisphere(a: Components, b: Components) -> Components:
    """Return whichever of b and -b is nearer to a."""
    return scaled(b, where(opposite_hemispheres(a, b), -1.0, 1.0))


def unflipped_angle_between(a: Components, b: Components) -> ScalarOrArray:
    """Return the rotation angle between unit quaternions without flipping either sign, in [0, 2 pi].

    Kahan's formula keeps its digits at every angle, where the arccosine of the dot product does not.
    """
    return 4.0 * atan2(length(subtract(a, b)), length(add(a, b)))


def angle_between(a: Components, b: Components) -> ScalarOrArray:
    """Return the smallest rotation angle between unit quaternions, in [0, pi]."""
    return unflipped_angle_between(a, scaled(b, sign(dot(a, b))))


def to_matrix(q: Components) -> Components:
    """Return a unit quaternion's rotation matrix."""
    w, x, y, z = q
    ww, xx, yy, zz = w * w, x * x, y * y, z * z
    x2, y2, z2 = x + x, y + y, z + z
    wx, wy, wz = w * x2, w * y2, w * z2  # These six products are doubled.
    xy, xz, yz = x * y2, x * z2, y * z2
    return (
        *(ww + xx - yy - zz, xy - wz, xz + wy),
        *(xy + wz, ww - xx + yy - zz, yz - wx),
        *(xz - wy, yz + wx, ww - xx - yy + zz),
    )


def from_matrix(r: Components) -> Components:
    """Return a rotation matrix's unit quaternion, with w >= 0."""
    r00, r01, r02, r10, r11, r12, r20, r21, r22 = r
    # Four times the products of q's components.
    wx, wy, wz = r21 - r12, r02 - r20, r10 - r01
    xy, xz, yz = r01 + r10, r02 + r20, r12 + r21
    # Each row is q times one of its own components. Any may vanish, but added with like signs they cannot.
    q: Components = (1.0 + r00 + r11 + r22, wx, wy, wz)
    rows = (
        (wx, 1.0 + r00 - r11 - r22, xy, xz),
        (wy, xy, 1.0 - r00 + r11 - r22, yz),
        (wz, xz, yz, 1.0 - r00 - r11 + r22),
    )
    for n, row in enumerate(rows, 1):
        q = add(q, scaled(row, sign(q[n])))
    return scaled(q, sign(q[0]) / length(q))


def rotate(q: Components, v: Components) -> Components:
    """Return the vector ``v`` rotated by the unit quaternion ``q``."""
    return transform(to_matrix(q), v)


# 3x3 matrices, row by row


def basic_rotation(axis: int, angle: ScalarOrArray) -> Components:
    """Return Rx, Ry or Rz, for ``axis`` 0, 1 or 2."""
    sin, cos = sincos(angle)
    j, k = (axis + 1) % 3, (axis + 2) % 3
    m = list(IDENTITY)
    m[3 * j + j] = cos
    m[3 * j + k] = -sin
    m[3 * k + j] = sin
    m[3 * k + k] = cos
    return m


def rodrigues(axis: Components, angle: ScalarOrArray) -> Components:
    """Return the matrix of a rotation about a unit axis."""
    return to_matrix(from_axis_angle(axis, angle))


def transform(m: Components, v: Components) -> Components:
    """Return ``m @ v``."""
    return dot(m[0:3], v), dot(m[3:6], v), dot(m[6:9], v)


def transpose(m: Components) -> Components:
    return *m[0::3], *m[1::3], *m[2::3]


def product(a: Components, b: Components) -> Components:
    """Return ``a @ b``."""
    return [dot(a[row : row + 3], b[column::3]) for row in (0, 3, 6) for column in range(3)]


def determinant(m: Components) -> ScalarOrArray:
    return dot(m[0:3], cross(m[3:6], m[6:9]))


def orthogonality_error(m: Components) -> ScalarOrArray:
    """Measure how far the rows are from a right-handed orthonormal basis, and so m from SO(3)."""
    x, y, z = m[0:3], m[3:6], m[6:9]
    return length((dot(x, x) - 1.0, dot(y, y) - 1.0, dot(x, y), *subtract(cross(x, y), z)))


def polar_newton_step(m: Components) -> Components:
    """Step towards the polar factor, the nearest rotation: (m + inverse(m)ᵀ) / 2, as in Higham (1986)."""
    x, y, z = m[0:3], m[3:6], m[6:9]
    cofactors = (*cross(y, z), *cross(z, x), *cross(x, y))
    return weighted_sum(m, 0.5, cofactors, 0.5 / dot(x, cofactors[:3]))


# Affine maps, as a 3x3 matrix and a translation


def homogeneous(m: Components, translation: Components) -> Components:
    """Return the 4x4 matrix [m | translation]."""
    x, y, z = translation
    return *m[0:3], x, *m[3:6], y, *m[6:9], z, 0.0, 0.0, 0.0, 1.0


def affine_parts(h: Components) -> Affine:
    """Return the 3x3 matrix and the translation of a 4x4 or a 3x4 matrix."""
    return (*h[0:3], *h[4:7], *h[8:11]), h[3:12:4]


def apply_affine(affine: Affine, point: Components) -> Components:
    """Apply a matrix and then a translation."""
    m, translation = affine
    return add(transform(m, point), translation)


def translate_to_origin_then(m: Components, origin: Components) -> Components:
    """Return the 4x4 matrix that moves a point to the origin and then applies m."""
    return homogeneous(m, scaled(transform(m, origin), -1.0))


def about_center(r: Components, t: Components) -> Components:
    """Return the 4x4 matrix [r | e] that applies r about the point t: r (p - t) + t = r p + e."""
    e = subtract(t, transform(r, t))
    return homogeneous(r, e)
