"""A fast search for many times among a track's key times.

A binary search for unsorted times spends most of its time on mispredicted branches. Buckets of equal width
narrow each search to a few keys with no branch at all.
"""

import numpy as np

from rotation._core.scalar_or_array import Floats, Indices

_BUCKETS_PER_KEY = 4
_MAX_KEYS_PER_BUCKET = 4
"""If any bucket holds more keys than this, a binary search is used instead."""


class BucketSearch:
    """Key times, indexed by equal time buckets. Very uneven keys fall back on a binary search."""

    def __init__(self, keys: Floats) -> None:
        """``keys`` increase, and there are at least two."""
        self.keys = np.append(keys, np.inf)
        self.bucket_count = _BUCKETS_PER_KEY * len(keys)
        self.bucket_width = max(float(keys[-1] / self.bucket_count - keys[0] / self.bucket_count), 1e-300)
        sizes = np.bincount(self._bucket(keys), minlength=self.bucket_count + 1)
        self.keys_before_bucket = sizes.cumsum() - sizes
        self.largest_bucket_size = int(sizes.max())

    def searchsorted(self, t: Floats) -> Indices:
        """Return exactly what ``keys.searchsorted(t, side="right")`` does."""
        if self.largest_bucket_size > _MAX_KEYS_PER_BUCKET:
            return self.keys.searchsorted(t, side="right")
        # Even with rounding, a later time never gets an earlier bucket, so earlier buckets hold earlier keys.
        found: Indices = self.keys_before_bucket.take(self._bucket(t))
        for _ in range(self.largest_bucket_size):
            found += t >= self.keys.take(found)
        return found

    def _bucket(self, t: Floats) -> Indices:
        with np.errstate(over="ignore"):
            position: Floats = (t - self.keys[0]) / self.bucket_width
        return position.clip(0, self.bucket_count).astype(np.intp)
