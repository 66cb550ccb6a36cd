"""A hierarchy of nodes, and its forward kinematics."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from viewer.arrays import Bools, Floats, Ints


class Transforms(NamedTuple):
    """Each node's transform in its parent's frame, applied in the order scale, rotation, translation."""

    translations: Floats
    """(n, 3)."""
    rotations: Floats
    """(n, 3, 3)."""
    scales: Floats
    """(n, 3)."""


@dataclass(frozen=True, eq=False)
class Skeleton:
    """A tree of nodes, or several, with a rest pose. A node is an index into each of the fields.

    Computations over the tree add one more entry for the scene itself. It comes last, so the parent
    index -1 selects it.
    """

    names: tuple[str, ...]
    parents: Ints
    """Each node's parent, or -1 for a root. A parent may come after its child."""
    rest: Transforms
    """Each node's local transform in the rest pose."""
    is_joint: Bools
    """Whether each node is a joint. The end of a limb, a camera and the holder of a mesh are not."""

    def world_matrices(self, local: Transforms) -> Floats:
        """Return the (n, 4, 4) matrices that take each node's coordinates to the scene's."""
        matrices = self._identities.copy()
        matrices[:-1, :3, :3] = local.rotations * local.scales[:, None]
        matrices[:-1, :3, 3] = local.translations
        for ancestors in self._ancestor_jumps:
            matrices = matrices.take(ancestors, axis=0) @ matrices
        return matrices[:-1]

    @property
    def has_bones(self) -> bool:
        """Whether any joint has a child."""
        return bool(self.is_joint[self.parents[self.parents >= 0]].any())

    def path_to_root(self, node: int) -> list[int]:
        """Return a node and its ancestors, with the root last."""
        nodes = [node]
        while self.parents[nodes[-1]] >= 0:
            nodes.append(int(self.parents[nodes[-1]]))
        return nodes

    def max_over_ancestors(self, values: Floats) -> Floats:
        """Return the maximum of each node's value and its ancestors' values. No value may be negative."""
        values = np.append(values, 0)
        for ancestors in self._ancestor_jumps:
            values = np.maximum(values, values[ancestors])
        return values[:-1]

    def subtree_mask(self, node: int) -> Bools:
        """Return a boolean for each node, which is True for ``node`` and all its descendants."""
        marks = np.zeros(len(self.names))
        marks[node] = 1
        return self.max_over_ancestors(marks) > 0

    @cached_property
    def descendant_counts(self) -> Floats:
        """How many descendants each node has."""
        subtree_sizes = np.ones(len(self.names) + 1)
        count = len(subtree_sizes)
        for ancestors in self._ancestor_jumps:
            subtree_sizes += np.bincount(ancestors % count, weights=subtree_sizes, minlength=count)
        return subtree_sizes[:-1] - 1

    @cached_property
    def _identities(self) -> Floats:
        """A 4x4 identity for each node, and one for the scene."""
        return np.tile(np.eye(4), (len(self.names) + 1, 1, 1))

    @cached_property
    def _ancestor_jumps(self) -> list[Ints]:
        """Each node's ancestor 1, 2, 4, 8... levels up.

        This is pointer jumping: five batched matrix products pose a chain of 32 nodes.
        """
        jumps = []
        ancestors = np.append(self.parents, -1)
        while (ancestors >= 0).any():
            jumps.append(ancestors)
            ancestors = ancestors[ancestors]
        return jumps
