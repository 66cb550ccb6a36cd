"""The model matrix worked through in numbers, for checking by hand."""

from rotation import rigid
from viewer.draw import theme
from viewer.draw.canvas import Canvas, signed
from viewer.draw.layout import Rect
from viewer.draw.marks import named_corners
from viewer.scene.mesh import Floats
from viewer.state.state import State


def draw_worked(canvas: Canvas, state: State, box: Rect, em: float) -> None:
    place, corners = state.placement, named_corners(state)
    model = place.model_matrix(state.poses[state.focus].r)
    em = min(em, box.width / 17, box.height / (1.22 * (9.8 + len(corners))))
    step, column = 1.22 * em, box.width / 4.4
    y = box.y + step / 2

    def heading(*runs: tuple[str, str]) -> None:
        nonlocal y
        canvas.text(box.x, y, runs, em, bold=True, room=box.width)
        y += step

    def numbers(values: Floats, colors: tuple[str, ...], label: str = "") -> None:
        nonlocal y
        canvas.text(box.x, y, [(label, theme.TEXT)], em, room=1.5 * column)
        for back, (value, color) in enumerate(zip(values[::-1], colors[::-1], strict=True)):
            cell = [(signed(value, 3), color)]
            canvas.text(box.right - 0.3 * em - back * column, y, cell, em, align=1, room=column - 0.4 * em)
        y += step

    heading(("Turn by r about the centre t", theme.TEXT))
    numbers(place.t, theme.AXES, "t")
    y += 0.5 * step
    heading(
        ("[ r | ", theme.TEXT), ("e", theme.LOCK), (" ]  with  ", theme.TEXT), ("e = t − r t", theme.LOCK)
    )
    table = Rect(box.x, y - step / 2, box.width, 4 * step)
    canvas.fill(table, theme.PANEL, rounding=0.2 * em)
    canvas.fill(
        Rect(round(box.right - column + 0.2 * em), table.y + 0.2 * em, 1, table.height - 0.4 * em),
        theme.MUTED,
    )
    for row in model[:3]:
        numbers(row, (theme.TEXT,) * 3 + (theme.LOCK,))
    numbers(model[3], (theme.MUTED,) * 4)
    if corners:
        y += 0.5 * step
        heading(("Each corner p goes to r p + e", theme.TEXT))
    for name, corner in corners.items():
        start = ", ".join(f"{value:z.3g}" for value in corner)
        numbers(rigid.apply(model, corner), theme.AXES, f"{name} ({start})")
