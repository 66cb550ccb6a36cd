"""Euler angles in all 24 conventions, and gimbal lock, their singularity.

A convention is spelled out, as ``"intrinsic-zyx"`` or ``"extrinsic-xyz"``, and the angles come in the order
of its letters. Intrinsic a-b-c is ``Ra Rb Rc``; extrinsic a-b-c is ``Rc Rb Ra``.
"""

from typing import NamedTuple

from numpy.typing import ArrayLike

from rotation._core import formulas, validation
from rotation._core.broadcasting import checked_copy, evaluate
from rotation._core.conventions import CONVENTIONS_BY_NAME, parse_convention
from rotation._core.equivalent_angles import EquivalentAngles
from rotation._core.scalar_or_array import Components, Floats

__all__ = [
    "CONVENTIONS",
    "Match",
    "canonical",
    "from_matrix",
    "from_quaternion",
    "identify",
    "lock_margin",
    "lost_axis",
    "nearest",
    "rate_matrix",
    "second_solution",
    "to_matrix",
    "to_quaternion",
    "unwrap",
]

CONVENTIONS: tuple[str, ...] = tuple(CONVENTIONS_BY_NAME)
"""The twelve Tait-Bryan ones, intrinsic-zyx first, then the twelve proper Euler ones (an axis repeats)."""


class Match(NamedTuple):
    """A convention, and the angle by which it misses the rotation asked for."""

    convention: str
    error: float


def canonical(name: str) -> str:
    """Return a convention's name in lower case, or raise a ValueError that says how to spell one."""
    return parse_convention(name).name


def to_matrix(angles: ArrayLike, convention: str, degrees: bool = False) -> Floats:
    """Return the rotation matrix. Shapes: (..., 3) -> (..., 3, 3)."""
    return evaluate(parse_convention(convention).to_matrix, (3, 3), validation.angles(angles, degrees))


def from_matrix(r: ArrayLike, convention: str, degrees: bool = False) -> Floats:
    """Return the principal angles. Shapes: (..., 3, 3) -> (..., 3).

    The outer angles lie in [-pi, pi]. The middle one lies in [-pi/2, pi/2], or in [0, pi] where an axis
    repeats. At lock, the first angle is 0.
    """
    angles = evaluate(parse_convention(convention).from_matrix, (3,), validation.rotations(r))
    return validation.to_requested_unit(angles, degrees)


def to_quaternion(angles: ArrayLike, convention: str, degrees: bool = False) -> Floats:
    """Return the product of the three turns, whose sign varies smoothly with the angles.

    Shapes: (..., 3) -> (..., 4).
    """
    return evaluate(parse_convention(convention).to_quaternion, (4,), validation.angles(angles, degrees))


def from_quaternion(q: ArrayLike, convention: str, degrees: bool = False) -> Floats:
    """Return the principal angles, as ``from_matrix`` does. Shapes: (..., 4) -> (..., 3)."""
    angles = evaluate(parse_convention(convention).from_quaternion, (3,), validation.unit_quaternions(q))
    return validation.to_requested_unit(angles, degrees)


def second_solution(angles: ArrayLike, convention: str, degrees: bool = False) -> Floats:
    """Return the same rotation's triple on the other side of lock, each angle in [-pi, pi].

    Shapes: (..., 3) -> (..., 3).
    """
    equivalents = EquivalentAngles(parse_convention(convention), degrees)
    return evaluate(
        lambda triple: equivalents.wrap_near(equivalents.second_solution(triple), (0.0, 0.0, 0.0)),
        (3,),
        validation.vectors(angles, "angles"),
    )


def nearest(angles: ArrayLike, reference: ArrayLike, convention: str, degrees: bool = False) -> Floats:
    """Return the triple of the same rotation that is nearest ``reference``, by the sum of squares.

    It is chosen among both solutions, whole turns and, at lock, every split between the outer angles.
    Shapes: (..., 3), (..., 3) -> (..., 3).
    """
    formula = EquivalentAngles(parse_convention(convention), degrees).nearest
    return evaluate(
        formula, (3,), validation.vectors(angles, "angles"), validation.vectors(reference, "reference")
    )


def unwrap(series: ArrayLike, convention: str, degrees: bool = False) -> Floats:
    """Move each triple after the first to its equivalent nearest the one before.

    Shapes: (..., n, 3) -> (..., n, 3).
    """
    equivalents = EquivalentAngles(parse_convention(convention), degrees)
    return equivalents.unwrap(checked_copy(validation.require_series(validation.vectors(series, "series"))))


def lock_margin(angles: ArrayLike, convention: str, degrees: bool = False) -> Floats:
    """Return how far the middle angle is from lock, in [0, pi/2]. Shapes: (..., 3) -> (...)."""
    parsed = parse_convention(convention)
    half_turn = EquivalentAngles(parsed, degrees).half_turn
    return evaluate(
        lambda triple: parsed.nearest_lock(triple[1], half_turn)[1], (), validation.vectors(angles, "angles")
    )


def rate_matrix(angles: ArrayLike, convention: str, degrees: bool = False) -> Floats:
    """Return the matrix that takes the angles' rates to angular velocity in the world frame.

    Its columns are the world axes of the three angles, and its determinant is ``±sin(lock_margin)``.
    Shapes: (..., 3) -> (..., 3, 3).
    """
    parsed = parse_convention(convention)

    def formula(triple: Components) -> Components:
        return [entry for row in zip(*parsed.gimbal_axes(triple), strict=True) for entry in row]

    return evaluate(formula, (3, 3), validation.angles(angles, degrees))


def lost_axis(angles: ArrayLike, convention: str, degrees: bool = False) -> Floats:
    """Return the unit world axis about which no angle turns at lock.

    It is square to the outer and the middle gimbal's axes, so it is defined away from lock too.
    Shapes: (..., 3) -> (..., 3).
    """
    parsed = parse_convention(convention)

    def formula(triple: Components) -> Components:
        first, middle, last = parsed.gimbal_axes(triple)
        return formulas.cross(first if parsed.intrinsic else last, middle)

    return evaluate(formula, (3,), validation.angles(angles, degrees))


def identify(
    angles: ArrayLike, r: ArrayLike, degrees: bool = False, *, tolerance: float | None = None
) -> list[Match]:
    """Rank the conventions by how nearly each makes ``angles`` the rotation ``r``, best first.

    All 24 are returned, or those that miss by at most ``tolerance``. Ties keep the order of ``CONVENTIONS``.
    For a batch of pairs, the error is the largest. Shapes: (..., 3), (..., 3, 3).
    """

    def formula(triple: Components, matrix: Components) -> Components:
        target = formulas.from_matrix(matrix)
        return [
            formulas.angle_between(parsed.to_quaternion(triple), target)
            for parsed in CONVENTIONS_BY_NAME.values()
        ]

    errors = evaluate(
        formula, (len(CONVENTIONS_BY_NAME),), validation.angles(angles, degrees), validation.rotations(r)
    )
    worst = validation.to_requested_unit(
        errors.reshape(-1, len(CONVENTIONS_BY_NAME)).max(axis=0, initial=0.0), degrees
    )
    matches = sorted(map(Match, CONVENTIONS, worst.tolist()), key=lambda match: round(match.error, 10))
    if tolerance is None:
        return matches
    limit = validation.non_negative_number(tolerance, "tolerance")
    return [match for match in matches if match.error <= limit]
