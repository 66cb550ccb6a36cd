"""The order in which a sequence of transforms is multiplied."""

from collections import deque
from collections.abc import Sequence

FRAMES = ("current", "fixed")
"""The axes that a step may be about: the body's ("current") or the world's ("fixed")."""


def factor_order(count: int, frames: str | Sequence[str]) -> list[int]:
    """Return the indices of the steps in the order of the matrix product, from left to right.

    A step about the current frame multiplies on the right, and one about the fixed frame on the left.

    ``count`` is the number of steps. ``frames`` is one of ``FRAMES`` for all of them, or one for each.
    """
    step_frames = [frames] * count if isinstance(frames, str) else frames
    if len(step_frames) != count:
        raise ValueError(
            f"There are {count} steps but {len(step_frames)} frames. Give one frame, or one a step."
        )
    order: deque[int] = deque()
    for step, frame in enumerate(step_frames):
        if frame not in FRAMES:
            raise ValueError(
                f"{frame!r} is not a frame. Say current (the body's axes) or fixed (the world's)."
            )
        if frame == "current":
            order.append(step)
        else:
            order.appendleft(step)
    return list(order)
