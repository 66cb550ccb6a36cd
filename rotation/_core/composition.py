"""The order in which a sequence of steps multiplies."""

from collections import deque
from collections.abc import Sequence

FRAMES = ("current", "fixed")


def factor_order(count: int, frames: str | Sequence[str]) -> list[int]:
    """Return the steps' numbers as they stand in the product, from left to right."""
    each = [frames] * count if isinstance(frames, str) else frames
    if len(each) != count:
        raise ValueError(f"There are {count} steps but {len(each)} frames. Give one frame, or one a step.")
    order: deque[int] = deque()
    for step, frame in enumerate(each):
        if frame not in FRAMES:
            raise ValueError(
                f"{frame!r} is not a frame. Say current (the body's axes) or fixed (the world's)."
            )
        if frame == "current":
            order.append(step)
        else:
            order.appendleft(step)
    return list(order)
