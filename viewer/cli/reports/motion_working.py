"""The worked solution that ``convert`` prints for a typed motion: its product, and each step's matrices.

A ``model`` is a 4x4 body-to-world matrix. Text is returned as a list of lines, called a block.
"""

from collections.abc import Sequence

from rotation import axis_angle, rigid
from viewer.arrays import Floats
from viewer.cli.terminal import heading, paragraph, table
from viewer.formatting import format_fixed, format_vector
from viewer.notation.motion import Motion, product_text
from viewer.notation.typed_rotation import TypedRotation
from viewer.scene.steps import Move

_DECIMALS = 4
"""The decimals printed: few enough for two 4x4 matrices to stand side by side."""
_ZERO_TOLERANCE = 1e-9
"""An angle in degrees, or a translation, that is smaller than this is floating-point error."""


def has_translation(model: Floats) -> bool:
    """Return whether a 4x4 model matrix translates by more than floating-point error."""
    return bool(abs(model[:3, 3]).max() > _ZERO_TOLERANCE)


def point_answer(model: Floats, point: Floats) -> list[str]:
    """Return the sentence that says where a model matrix takes a point."""
    landed = format_vector(rigid.apply(model, point))
    sentence = f"The point {format_vector(point)} in the body lands at {landed} in the world."
    return [heading(line) for line in paragraph(sentence)]


def motion_answer(model: Floats) -> list[str]:
    """Return the sentence that gives a whole motion as one turn and one move."""
    axis, angle_deg = axis_angle.from_matrix(model[:3, :3], degrees=True)
    turn = "no turn"
    if angle_deg > _ZERO_TOLERANCE:
        turn = (
            f"a turn of {format_fixed(float(angle_deg), _DECIMALS)}° about {format_vector(axis, _DECIMALS)}"
        )
    move = f", then a move by {format_vector(model[:3, 3])}" if has_translation(model) else ""
    return [heading(line) for line in paragraph(f"In all, that is {turn}{move}.")]


def euler_product(typed: TypedRotation) -> str:
    """Return typed Euler angles as a product of basic rotations, such as "Rz(10°) Ry(20°) Rx(30°)"."""
    kind, letters = typed.layout.convention.split("-")
    factors = [
        f"R{letter}({format_fixed(angle, 3)}°)"
        for letter, angle in zip(letters, typed.convention_angles_deg, strict=True)
    ]
    return " ".join(factors if kind == "intrinsic" else reversed(factors))


def working_blocks(motion: Motion, points: Sequence[Floats], scope: str) -> list[list[str]]:
    """Return a block of lines with the motion's matrix product, and a block for each step.

    ``points`` has the world position of ``--point`` after each step, and is empty without that flag.
    ``scope`` is appended to the heading, such as ", in the axes of ROS".
    """
    explanation = "M takes body to world, and acts on column vectors."
    if len(motion.steps) > 1:
        explanation += " A fixed step multiplies on the left, and a body step on the right."
    blocks = [
        [
            heading(f"The working{scope}"),
            *paragraph(product_text(motion.steps), "M = "),
            *paragraph(explanation),
        ]
    ]
    size = 4 if any(isinstance(step, Move) for step in motion.steps) else 3
    for index, (step, product) in enumerate(zip(motion.steps, motion.matrices, strict=True)):
        preposition = "along" if isinstance(step, Move) else "about"
        title = heading(f"Step {index + 1}: {step.label}, {preposition} the {step.frame} axes")
        columns = [["This step", *_matrix_lines(step.matrix()[:size, :size])]]
        if index > 0:
            columns.append(["The product so far", *_matrix_lines(product[:size, :size])])
        rows = [("", *cells) for cells in zip(*columns, strict=True)]
        lines = [title, *table(rows, "<" * len(rows[0]))]
        if points:
            lines.append(f"   The point is now at {format_vector(points[index])}.")
        blocks.append(lines)
    return blocks


def _matrix_lines(matrix: Floats) -> list[str]:
    rows = [[format_fixed(value, _DECIMALS) for value in row] for row in matrix]
    return [f"[ {line} ]" for line in table(rows, ">" * len(matrix))]
