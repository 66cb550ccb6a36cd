"""The report of ``convert``: one rotation in each of its representations, as lines of text or as JSON.

A model matrix is the 4x4 [r | e], which takes a point p to r p + e.
"""

import numpy as np

from rotation import axis_angle, euler, quaternion, rigid
from viewer.arrays import Floats
from viewer.cli.terminal import heading, paragraph, table
from viewer.formatting import format_degrees, format_fixed, format_vector
from viewer.notation.describe import signed_axis_names
from viewer.notation.software import Software, change_of_axes
from viewer.scene.euler_names import angle_names
from viewer.scene.gimbal_lock import NEAR_LOCK_DEG

_EXACT_LOCK_DEG = 1e-9
"""A lock margin below this is rounding error, so the pose is called gimbal lock itself."""


def forms_json(steps: list[Floats], point: Floats | None, software: Software | None) -> dict[str, object]:
    """Return what ``convert --json`` prints. ``steps`` has the 4x4 model matrix after each step.

    ``point`` is in body coordinates, or None. With ``software``, that program's Euler angles are included.
    """
    model = steps[-1]
    r = model[:3, :3]
    axis, angle_deg = axis_angle.from_matrix(r, degrees=True)
    return {
        "matrix": _to_lists(r),
        "wxyz": _to_lists(quaternion.from_matrix(r)),
        "axis": _to_lists(axis),
        "angle_deg": float(angle_deg),
        "euler_deg": {name: _to_lists(angles) for name, angles in _angles_by_convention(r).items()},
        "model_matrix": _to_lists(model),
        "steps": [_to_lists(step) for step in steps],
        "point": None if point is None else _to_lists(rigid.apply(model, point)),
        "rotvec": _to_lists(axis * np.radians(angle_deg)),
        "software_euler_deg": _to_lists(software.euler_layout.typed_angles_deg(r))
        if software and software.euler_layout
        else None,
    }


def matrix_lines(matrix: Floats) -> list[str]:
    """Return a square matrix as indented, aligned lines."""
    rows = [["", *(f"{value:z.6f}" for value in row)] for row in matrix]
    return table(rows, ">" * (len(matrix) + 1))


def quaternion_and_axis_table(wxyz: Floats) -> list[str]:
    """Return a table of the quaternion in both orders, the axis and angle, and the rotation vector."""
    axis, angle_deg = axis_angle.from_quaternion(wxyz, degrees=True)
    rows = [
        ("Quaternion wxyz", format_vector(wxyz)),
        ("Quaternion xyzw", format_vector(quaternion.to_xyzw(wxyz))),
        ("Axis and angle", f"{format_fixed(float(angle_deg), 6)}° about {format_vector(axis)}"),
        ("Rotation vector", f"{format_vector(axis * np.radians(angle_deg))} rad"),
    ]
    return table(rows, "<<")


def model_matrix_blocks(model: Floats, pivot: Floats | None, point: Floats | None) -> list[list[str]]:
    """Return two blocks of lines: the model matrix, and its translation and effect on ``point``.

    ``pivot`` is the centre of rotation t, or None if the translation was typed. ``point`` is in body
    coordinates, or None.
    """
    translation = format_vector(model[:3, 3])
    if pivot is None:
        rows = [("Translation e", translation)]
    else:
        rows = [("Centre t", format_vector(pivot)), ("e = t - r t", translation)]
    if point is not None:
        rows.append(
            ("r p + e", f"{format_vector(rigid.apply(model, point))}, for p = {format_vector(point)}")
        )
    return [[heading("Model matrix [r | e]"), *matrix_lines(model)], table(rows, "<<")]


def euler_table(r: Floats) -> list[str]:
    """Return a table of the Euler angles in all 24 conventions, with intrinsic beside extrinsic."""
    angles = _angles_by_convention(r)

    def cells(convention: str) -> list[str]:
        return [convention, *(f"{angle:z.3f}" for angle in angles[convention])]

    orders = [name.removeprefix("intrinsic-") for name in angles if name.startswith("intrinsic-")]
    rows = [["", *cells(f"intrinsic-{order}"), "", *cells(f"extrinsic-{order}")] for order in orders]
    return [heading("Euler angles, in degrees and in the order of the letters"), *table(rows, "<<>>>" * 2)]


def euler_solutions_paragraph(r: Floats, convention: str) -> list[str]:
    """Return a paragraph with both Euler solutions in one convention, and a warning near gimbal lock."""
    names = angle_names(convention)

    def with_names(angles_deg: Floats) -> str:
        return ", ".join(
            f"{name} {format_fixed(angle, 3)}°" for name, angle in zip(names, angles_deg, strict=True)
        )

    angles = euler.from_matrix(r, convention, degrees=True)
    text = f"In {convention} that is {with_names(angles)}"
    margin_deg = float(euler.lock_margin(angles, convention, degrees=True))
    if margin_deg < _EXACT_LOCK_DEG:
        return paragraph(
            f"{text}. This is gimbal lock: {names[0]} and {names[2]} turn about one axis, "
            f"so {names[0]} is given as 0."
        )
    second_solution = euler.second_solution(angles, convention, degrees=True)
    warning = (
        f" It is only {format_degrees(margin_deg)} from gimbal lock." if margin_deg < NEAR_LOCK_DEG else ""
    )
    return paragraph(f"{text}, or equally {with_names(second_solution)}.{warning}")


def software_snippets(software: Software, wxyz: Floats) -> list[str]:
    """Return the rotation as another program's Euler angles, and as calls to paste into its code."""
    r = quaternion.to_matrix(wxyz)
    angles_deg = software.euler_layout.typed_angles_deg(r) if software.euler_layout else np.zeros(3)
    components = quaternion.to_xyzw(wxyz) if software.quat_order == "xyzw" else wxyz
    rotvec = axis_angle.to_vector(*axis_angle.from_matrix(r))
    numbers = {
        "degrees": [format_fixed(angle, 4) for angle in angles_deg],
        "radians": [format_fixed(angle, 6) for angle in np.radians(angles_deg)],
        "quaternion": [format_fixed(component, 6) for component in components],
        "rotvec": [format_fixed(component, 6) for component in rotvec],
    }
    joined = {name: ", ".join(values) for name, values in numbers.items()}

    lines = [f"{software.euler_layout.names} = {joined['degrees']} degrees"] if software.euler_layout else []
    # A call's template takes a whole list, as in {degrees}, or single numbers, as in {d[0]} and {q[3]}.
    lines += [
        call.format(d=numbers["degrees"], q=numbers["quaternion"], **joined)
        for call in software.code_templates
    ]
    title = heading(f"In {software.label}: {_describe_axes(software)}")
    return [title, *table([("", line) for line in lines], "<<")]


def axes_conversion_paragraph(source: Software, target: Software) -> list[str]:
    """Return the general rule that converts between two programs' axes, for the user's own code.

    There are no lines if their axes are the same.
    """
    world_change, body_change = change_of_axes(source, target)
    world_axes = ", ".join(signed_axis_names(world_change, "xyz"))
    if not np.array_equal(world_change, body_change):
        body_axes = ", ".join(signed_axis_names(body_change, "xyz"))
        text = f"world coordinates (x, y, z) become ({world_axes}), and body coordinates ({body_axes})"
    elif np.array_equal(world_change, np.eye(3)):
        return []
    else:
        scalar = "w" if np.linalg.det(world_change) > 0 else "-w"
        text = f"a quaternion's (x, y, z, w) becomes ({world_axes}, {scalar})"
    return paragraph(f"From {source.label}, {text}.")


def _describe_axes(software: Software) -> str:
    """Return a phrase such as "x right, y up, z forward, left-handed"."""

    def with_letters(directions: str) -> str:
        return ", ".join(f"{axis} {word}" for axis, word in zip("xyz", directions.split(), strict=True))

    world = with_letters(software.world)
    body = with_letters(software.body)
    if world != body:
        return f"world {world}; body {body}"
    return f"{world}, left-handed" if software.is_left_handed else world


def _angles_by_convention(r: Floats) -> dict[str, Floats]:
    return {name: euler.from_matrix(r, name, degrees=True) for name in euler.CONVENTIONS}


def _to_lists(values: Floats) -> object:
    return (values + 0.0).tolist()  # adding zero turns -0 into 0
