"""Finds many times among the keys at once.

A binary search of times in no order spends most of its time on mispredicted branches. Equal buckets take
it to within a few keys with no branch at all.
"""

import numpy as np

from rotation._core.scalar_or_array import Floats, Indices

_BUCKETS_A_KEY = 4
_MOST_IN_A_BUCKET = 4


class Buckets:
    def __init__(self, keys: Floats) -> None:
        """``keys`` increase, and there are at least two."""
        self.keys, self.count = np.append(keys, np.inf), _BUCKETS_A_KEY * len(keys)
        self.width = max(float(keys[-1] / self.count - keys[0] / self.count), 1e-300)
        sizes = np.bincount(self._bucket(keys), minlength=self.count + 1)
        self.before, self.fullest = sizes.cumsum() - sizes, int(sizes.max())

    def count_up_to(self, t: Floats) -> Indices:
        """Return exactly what ``keys.searchsorted(t, side="right")`` does."""
        if self.fullest > _MOST_IN_A_BUCKET:
            return self.keys.searchsorted(t, side="right")
        # However it rounds, the bucket never falls as time rises, so the keys of earlier ones are earlier.
        found: Indices = self.before.take(self._bucket(t))
        for _ in range(self.fullest):
            found += t >= self.keys.take(found)
        return found

    def _bucket(self, t: Floats) -> Indices:
        with np.errstate(over="ignore"):
            place: Floats = (t - self.keys[0]) / self.width
        return place.clip(0, self.count).astype(np.intp)
