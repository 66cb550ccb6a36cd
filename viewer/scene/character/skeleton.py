"""A hierarchy of nodes, and forward kinematics."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from viewer.arrays import Flags, Floats, Ints


class Transforms(NamedTuple):
    """Each node in its parent's frame: scaled, then turned, then moved."""

    translations: Floats
    rotations: Floats
    """(n, 3, 3)."""
    scales: Floats


@dataclass(frozen=True, eq=False)
class Skeleton:
    names: tuple[str, ...]
    parents: Ints
    """-1 for a root. A parent may come after its child."""
    rest: Transforms
    is_joint: Flags
    """False for the other nodes: the end of a limb, a camera, the holder of a mesh."""

    def world_matrices(self, local: Transforms) -> Floats:
        """Return the (n, 4, 4) matrices that take each node's coordinates to the scene's."""
        matrices = self._identities.copy()
        matrices[:-1, :3, :3] = local.rotations * local.scales[:, None]
        matrices[:-1, :3, 3] = local.translations
        for ancestors in self._ancestors:
            matrices = matrices.take(ancestors, axis=0) @ matrices
        return matrices[:-1]

    @property
    def has_bones(self) -> bool:
        return bool(self.is_joint[self.parents[self.parents >= 0]].any())

    def lineage(self, node: int) -> list[int]:
        """List a node and its ancestors, the root last."""
        nodes = [node]
        while self.parents[nodes[-1]] >= 0:
            nodes.append(int(self.parents[nodes[-1]]))
        return nodes

    def inherited(self, values: Floats) -> Floats:
        """Give each node the largest of its own value and its ancestors'. None is negative."""
        values = np.append(values, 0)
        for ancestors in self._ancestors:
            values = np.maximum(values, values[ancestors])
        return values[:-1]

    def subtree(self, node: int) -> Flags:
        """Say which nodes are this one or hang from it."""
        return self.inherited(1.0 * (np.arange(len(self.names)) == node)) > 0

    @cached_property
    def descendants(self) -> Floats:
        """How many nodes hang from each."""
        counts = np.ones(len(self.names) + 1)
        for ancestors in self._ancestors:
            counts += np.bincount(ancestors % len(counts), counts, len(counts))
        return counts[:-1] - 1

    @cached_property
    def _identities(self) -> Floats:
        """One for each node, and a last one for the scene, which is thus node -1."""
        return np.tile(np.eye(4), (len(self.names) + 1, 1, 1))

    @cached_property
    def _ancestors(self) -> list[Ints]:
        """Each node's ancestor 1, 2, 4... steps up: pointer jumping poses a chain of 32 in five products."""
        rounds, above = [], np.append(self.parents, -1)
        while (above >= 0).any():
            rounds.append(above)
            above = above[above]
        return rounds
