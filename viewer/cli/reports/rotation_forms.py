"""One rotation in each of its forms, as ``convert`` prints them."""

import numpy as np

from rotation import axis_angle, euler, quaternion, rigid
from viewer.arrays import Floats
from viewer.cli.terminal import heading, paragraph, table
from viewer.formatting import degrees, fixed, vector
from viewer.notation.describe import signed_names
from viewer.notation.software import Software, change_of_axes
from viewer.scene.euler_names import angle_names
from viewer.scene.scene import NEAR_LOCK_DEG


def as_dictionary(model: Floats, p: Floats | None, software: Software | None) -> dict[str, object]:
    r = model[:3, :3]
    axis, angle = axis_angle.from_matrix(r, degrees=True)
    return {
        "matrix": _as_lists(r),
        "wxyz": _as_lists(quaternion.from_matrix(r)),
        "axis": _as_lists(axis),
        "angle_deg": float(angle),
        "euler_deg": {name: _as_lists(triple) for name, triple in _angles(r).items()},
        "model_matrix": _as_lists(model),
        "point": None if p is None else _as_lists(rigid.apply(model, p)),
        "rotvec": _as_lists(axis * np.radians(angle)),
        "software_euler_deg": _as_lists(software.angles.of(r)) if software and software.angles else None,
    }


def _angles(r: Floats) -> dict[str, Floats]:
    return {name: euler.from_matrix(r, name, degrees=True) for name in euler.CONVENTIONS}


def other_forms(wxyz: Floats) -> list[str]:
    axis, angle = axis_angle.from_quaternion(wxyz, degrees=True)
    rows = [
        ("Quaternion wxyz", vector(wxyz)),
        ("Quaternion xyzw", vector(quaternion.to_xyzw(wxyz))),
        ("Axis and angle", f"{fixed(float(angle), 6)}° about {vector(axis)}"),
        ("Rotation vector", f"{vector(axis * np.radians(angle))} rad"),
    ]
    return table(rows, "<<")


def placing(model: Floats, pivot: Floats | None, p: Floats | None) -> list[list[str]]:
    e = vector(model[:3, 3])
    rows = [("Translation e", e)] if pivot is None else [("Centre t", vector(pivot)), ("e = t - r t", e)]
    if p is not None:
        rows.append(("r p + e", f"{vector(rigid.apply(model, p))}, for p = {vector(p)}"))
    return [[heading("Model matrix [r | e]"), *grid(model)], table(rows, "<<")]


def _as_lists(values: Floats) -> object:
    return (values + 0.0).tolist()  # adding zero turns -0 into 0


def grid(rows: Floats) -> list[str]:
    return table([["", *(f"{value:z.6f}" for value in row)] for row in rows], ">" * (len(rows) + 1))


def every_convention(r: Floats) -> list[str]:
    angles = _angles(r)

    def cells(name: str) -> list[str]:
        return [name, *(f"{angle:z.3f}" for angle in angles[name])]

    orders = [name.removeprefix("intrinsic") for name in angles if name.startswith("intrinsic")]
    rows = [["", *cells(f"intrinsic{order}"), "", *cells(f"extrinsic{order}")] for order in orders]
    return [heading("Euler angles, in degrees and in the order of the letters"), *table(rows, "<<>>>" * 2)]


def own_convention(r: Floats, convention: str) -> list[str]:
    angles, names = euler.from_matrix(r, convention, degrees=True), angle_names(convention)

    def spelled(triple: Floats) -> str:
        return ", ".join(f"{name} {fixed(angle, 3)}°" for name, angle in zip(names, triple, strict=True))

    text = f"In {convention} that is {spelled(angles)}"
    margin = float(euler.lock_margin(angles, convention, degrees=True))
    if margin < 1e-9:
        return paragraph(
            f"{text}. This is gimbal lock: {names[0]} and {names[2]} turn about one axis, "
            f"so {names[0]} is given as 0."
        )
    other = spelled(euler.second_solution(angles, convention, degrees=True))
    warning = f" It is only {degrees(margin)} from gimbal lock." if margin < NEAR_LOCK_DEG else ""
    return paragraph(f"{text}, or equally {other}.{warning}")


def spelled_for(software: Software, wxyz: Floats) -> list[str]:
    r = quaternion.to_matrix(wxyz)
    angles = software.angles.of(r) if software.angles else np.zeros(3)
    numbers = {
        "degrees": [fixed(each, 4) for each in angles],
        "radians": [fixed(each, 6) for each in np.radians(angles)],
        "quaternion": [
            fixed(each, 6) for each in (quaternion.to_xyzw(wxyz) if software.quat_order == "xyzw" else wxyz)
        ],
        "rotvec": [fixed(each, 6) for each in axis_angle.to_vector(*axis_angle.from_matrix(r))],
    }
    lists = {name: ", ".join(each) for name, each in numbers.items()}
    calls = [call.format(d=numbers["degrees"], q=numbers["quaternion"], **lists) for call in software.calls]
    shown = [f"{software.angles.names} = {lists['degrees']} degrees"] if software.angles else []
    return [
        heading(f"In {software.label}: {_axes(software)}"),
        *table([("", each) for each in shown + calls], "<<"),
    ]


def rule(source: Software, target: Software) -> list[str]:
    """Say what happens to any quaternion, for code of the user's own."""
    world, body = change_of_axes(source, target)
    if not np.array_equal(world, body):
        maps = [", ".join(signed_names(each, "xyz")) for each in (world, body)]
        text = f"world coordinates (x, y, z) become ({maps[0]}), and body coordinates ({maps[1]})"
    elif np.array_equal(world, np.eye(3)):
        return []
    else:
        scalar = "w" if np.linalg.det(world) > 0 else "-w"
        text = f"a quaternion's (x, y, z, w) becomes ({', '.join(signed_names(world, 'xyz'))}, {scalar})"
    return paragraph(f"From {source.label}, {text}.")


def _axes(software: Software) -> str:
    world, body = (
        ", ".join(f"{axis} {word}" for axis, word in zip("xyz", words.split(), strict=True))
        for words in (software.world, software.body)
    )
    hand = ", left-handed" if software.is_left_handed else ""
    return f"{world}{hand}" if world == body else f"world {world}; body {body}"
