"""From values to places along an axis."""

import numpy as np

from viewer.arrays import Floats


def round_step(least: float) -> float:
    """Return the smallest of 1, 2 and 5 times a power of ten that is at least ``least``."""
    if least <= 0:
        return 1.0
    power = 10.0 ** np.floor(np.log10(least))
    return float(next(n * power for n in (1, 2, 5, 10) if n * power >= least * (1 - 1e-9)))


def ticks(low: float, high: float, angular: bool = False) -> list[float]:
    """Return up to five round values that hold ``low`` to ``high``."""
    spread = high - low if high - low > 1e-3 else 1.0
    step = round_step(spread / 3)
    if angular and 60 < spread <= 1080:
        step = next(size for size in (45, 90, 180, 360) if size >= spread / 3)
    first = np.floor(low / step + 1e-6)
    last = max(np.ceil(high / step - 1e-6), first + 1)
    return [float(count * step) for count in np.arange(first, last + 1)]


def pixel_runs(spans: Floats, span: tuple[float, float], pixels: int) -> list[tuple[int, int]]:
    """Return the runs of pixel columns that any of the (start, end) ``spans`` touch."""
    visible = spans[(spans[:, 1] >= span[0]) & (spans[:, 0] <= span[1])]
    columns = np.clip((visible - span[0]) / (span[1] - span[0]) * pixels, 0, pixels - 1).astype(int)
    depth = np.bincount(columns[:, 0], minlength=pixels + 1) - np.bincount(
        columns[:, 1] + 1, minlength=pixels + 1
    )
    edges = np.flatnonzero(np.diff(np.cumsum(depth) > 0, prepend=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))
