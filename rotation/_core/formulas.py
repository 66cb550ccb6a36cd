"""The formulas of vectors, quaternions and 3x3 matrices, over lanes. Nothing here checks its input."""

from typing import TypeAlias

from rotation._core.scalar_or_array import Lane, Lanes, at_least, atan2, sign, sincos, sqrt, where

Parts: TypeAlias = tuple[Lanes, Lanes]

IDENTITY = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0)
ORIGIN = (0.0, 0.0, 0.0)
TINY = 1e-150
"""A shorter length has a square too small to keep its digits."""
HALF_TURN_TIE = 1e-15
"""Quaternions whose dot product is this near zero are half a turn apart, whichever way it was rounded."""

# Vectors of any length


def add(a: Lanes, b: Lanes) -> Lanes:
    return [x + y for x, y in zip(a, b, strict=True)]


def subtract(a: Lanes, b: Lanes) -> Lanes:
    return [x - y for x, y in zip(a, b, strict=True)]


def scaled(a: Lanes, factor: Lane) -> Lanes:
    return [x * factor for x in a]


def mix(a: Lanes, of_a: Lane, b: Lanes, of_b: Lane) -> Lanes:
    return [x * of_a + y * of_b for x, y in zip(a, b, strict=True)]


def dot(a: Lanes, b: Lanes) -> Lane:
    total = a[0] * b[0]
    for n in range(1, len(a)):
        total = total + a[n] * b[n]
    return total


def length(a: Lanes) -> Lane:
    return sqrt(dot(a, a))


def along(a: Lanes, unit: Lanes) -> Lanes:
    return scaled(unit, dot(a, unit))


def across(a: Lanes, unit: Lanes) -> Lanes:
    return subtract(a, along(a, unit))


# Vectors in space


def cross(a: Lanes, b: Lanes) -> Lanes:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def direction_and_length(v: Lanes) -> tuple[Lanes, Lane]:
    """Split a vector into its direction and its length. A zero vector points along x."""
    size = length(v)
    x, y, z = scaled(v, (size >= TINY) / at_least(size, TINY))
    return (x + (size < TINY), y, z), size


def orthonormal_basis(unit: Lanes) -> tuple[Lanes, Lanes]:
    """Return s and t such that (unit, s, t) is a right-handed basis: y and z, for x."""
    x, y, z = unit
    side = sign(x)  # Keeps the divisor at 1 or more: Duff et al., Building an Orthonormal Basis, Revisited.
    k = -1.0 / (side + x)
    return (-side * y, 1.0 + side * y * y * k, side * y * z * k), (-z, y * z * k, side + z * z * k)


# Quaternions


def multiply(a: Lanes, b: Lanes) -> Lanes:
    aw, ax, ay, az = a
    bw, bx, by, bz = b
    return (
        aw * bw - ax * bx - ay * by - az * bz,
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
    )


def conjugate(q: Lanes) -> Lanes:
    w, x, y, z = q
    return w, -x, -y, -z


def from_axis_angle(axis: Lanes, angle: Lane) -> Lanes:
    sin, cos = sincos(0.5 * angle)
    return cos, *scaled(axis, sin)


def axis_and_angle(q: Lanes) -> tuple[Lanes, Lane]:
    """Return the turn that ``q`` spells out: more than half a turn where w is negative."""
    axis, sin = direction_and_length(q[1:])
    return axis, 2.0 * atan2(sin, q[0])


def canonical(q: Lanes) -> Lanes:
    """Return whichever of q and -q turns by at most half a turn."""
    return scaled(q, sign(q[0]))


def opposite_hemispheres(a: Lanes, b: Lanes) -> Lane:
    """Say whether -b is nearer to a than b is."""
    return dot(a, b) < -HALF_TURN_TIE


def align_hemisphere(a: Lanes, b: Lanes) -> Lanes:
    """Return whichever of b and -b is nearer to a."""
    return scaled(b, where(opposite_hemispheres(a, b), -1.0, 1.0))


def arc_angle(a: Lanes, b: Lanes) -> Lane:
    """Return the turn between unit quaternions as signed, up to a full turn, by Kahan's angle formula."""
    return 4.0 * atan2(length(subtract(a, b)), length(add(a, b)))


def angle_between(a: Lanes, b: Lanes) -> Lane:
    return arc_angle(a, scaled(b, sign(dot(a, b))))


def arc(a: Lanes, b: Lanes) -> tuple[Lanes, Lane]:
    """Return the unit tangent at a of the geodesic (the great circle) to b, and the turn from a to b."""
    # The difference of near keys is exact, so no small angle needs a branch of its own.
    chord = subtract(b, a)
    dip = dot(chord, a)
    tangent = subtract(chord, scaled(a, dip))
    sin = length(tangent)
    return scaled(tangent, 1.0 / at_least(sin, TINY)), 2.0 * atan2(sin, 1.0 + dip)


def along_arc(a: Lanes, tangent: Lanes, angle: Lane) -> Lanes:
    sin, cos = sincos(0.5 * angle)
    return mix(a, cos, tangent, sin)


def arc_axis(a: Lanes, tangent: Lanes) -> Lanes:
    """Return the world axis about which an arc turns."""
    return multiply(tangent, conjugate(a))[1:]


def to_matrix(q: Lanes) -> Lanes:
    w, x, y, z = q
    ww, xx, yy, zz = w * w, x * x, y * y, z * z
    x2, y2, z2 = x + x, y + y, z + z
    wx, wy, wz, xy, xz, yz = w * x2, w * y2, w * z2, x * y2, x * z2, y * z2
    return (
        *(ww + xx - yy - zz, xy - wz, xz + wy),
        *(xy + wz, ww - xx + yy - zz, yz - wx),
        *(xz - wy, yz + wx, ww - xx - yy + zz),
    )


def from_matrix(r: Lanes) -> Lanes:
    xx, xy, xz, yx, yy, yz, zx, zy, zz = r
    wx, wy, wz, x_y, x_z, y_z = zy - yz, xz - zx, yx - xy, xy + yx, xz + zx, yz + zy
    # Each row is q times one of its own components. Any may vanish, but added with like signs they cannot.
    q: Lanes = (1.0 + xx + yy + zz, wx, wy, wz)
    rows = (
        (wx, 1.0 + xx - yy - zz, x_y, x_z),
        (wy, x_y, 1.0 - xx + yy - zz, y_z),
        (wz, x_z, y_z, 1.0 - xx - yy + zz),
    )
    for n, row in enumerate(rows, 1):
        q = add(q, scaled(row, sign(q[n])))
    return scaled(q, sign(q[0]) / length(q))


def rotate(q: Lanes, v: Lanes) -> Lanes:
    return transform(to_matrix(q), v)


# 3x3 matrices, row by row


def basic_rotation(axis: int, angle: Lane) -> Lanes:
    sin, cos = sincos(angle)
    j, k = (axis + 1) % 3, (axis + 2) % 3
    m = list(IDENTITY)
    m[3 * j + j], m[3 * j + k], m[3 * k + j], m[3 * k + k] = cos, -sin, sin, cos
    return m


def rodrigues(axis: Lanes, angle: Lane) -> Lanes:
    return to_matrix(from_axis_angle(axis, angle))


def transform(m: Lanes, v: Lanes) -> Lanes:
    return dot(m[0:3], v), dot(m[3:6], v), dot(m[6:9], v)


def transpose(m: Lanes) -> Lanes:
    return *m[0::3], *m[1::3], *m[2::3]


def product(a: Lanes, b: Lanes) -> Lanes:
    return [dot(a[row : row + 3], b[column::3]) for row in (0, 3, 6) for column in range(3)]


def determinant(m: Lanes) -> Lane:
    return dot(m[0:3], cross(m[3:6], m[6:9]))


def orthogonality_error(m: Lanes) -> Lane:
    """Measure how far the rows are from a right-handed orthonormal basis, and so m from SO(3)."""
    x, y, z = m[0:3], m[3:6], m[6:9]
    return length((dot(x, x) - 1.0, dot(y, y) - 1.0, dot(x, y), *subtract(cross(x, y), z)))


def polar_newton_step(m: Lanes) -> Lanes:
    """Step towards the polar factor, the nearest rotation: (m + inverse(m)ᵀ) / 2, as in Higham (1986)."""
    x, y, z = m[0:3], m[3:6], m[6:9]
    cofactors = (*cross(y, z), *cross(z, x), *cross(x, y))
    return mix(m, 0.5, cofactors, 0.5 / dot(x, cofactors[:3]))


# Affine maps, as a 3x3 matrix and a translation


def homogeneous(m: Lanes, translation: Lanes) -> Lanes:
    """Return the 4x4 matrix [m | translation]."""
    x, y, z = translation
    return *m[0:3], x, *m[3:6], y, *m[6:9], z, 0.0, 0.0, 0.0, 1.0


def parts(h: Lanes) -> Parts:
    """Undo ``homogeneous``, reading only the first three rows."""
    return (*h[0:3], *h[4:7], *h[8:11]), h[3:12:4]


def apply_affine(h: Parts, point: Lanes) -> Lanes:
    """Apply a matrix and then a translation."""
    return add(transform(h[0], point), h[1])


def from_origin_at(m: Lanes, origin: Lanes) -> Lanes:
    """Return the 4x4 matrix that moves a point to the origin and then applies m."""
    return homogeneous(m, scaled(transform(m, origin), -1.0))


def about_center(m: Lanes, center: Lanes) -> Lanes:
    """Return the 4x4 matrix that applies m and leaves the centre where it is."""
    return homogeneous(m, subtract(center, transform(m, center)))
