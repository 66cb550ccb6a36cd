"""A rotation as another program's user would type it."""

import numpy as np

from rotation import axis_angle, quaternion
from viewer.arrays import Floats
from viewer.cli.terminal_printing import heading, paragraph, table
from viewer.formatting import fixed
from viewer.notation.describe import signed_names
from viewer.notation.software import Software, change_of_axes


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
