"""An Euler convention written as a product of three rotations, such as Rz Ry Rx."""

from viewer.figure.primitives import TextRun
from viewer.scene.euler_names import angle_colors, angle_names, axes_of


def product_runs(convention: str, up: str | None = None) -> list[TextRun]:
    """Return the three factors, each in its angle's colour. With ``up``, each names its angle: Rz(yaw)."""
    axes = axes_of(convention)
    # About fixed axes, each later rotation multiplies from the left.
    angle_indices = (2, 1, 0) if convention.startswith("extrinsic") else (0, 1, 2)
    runs: list[TextRun] = []
    for index in angle_indices:
        letter = "xyz"[axes[index]]
        separator = " " if runs else ""
        argument = f"({angle_names(convention, up)[index]})" if up else ""
        runs.append((f"{separator}R{letter}{argument}", angle_colors(convention)[index]))
    return runs


def product_text(convention: str) -> str:
    """Return the product as plain text."""
    return "".join(text for text, _ in product_runs(convention))
