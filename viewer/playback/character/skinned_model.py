"""What is drawn for a clip: the file's mesh or else its bones, and where that stands on the stage."""

import numpy as np

from viewer.arrays import Floats
from viewer.playback.character.follow_camera import FollowCamera
from viewer.playback.trail_axis import best_trail_axis, sample_matrices
from viewer.scene.character.bone_mesh import bones_mesh
from viewer.scene.character.character import Animation
from viewer.scene.character.skeleton import Skeleton
from viewer.scene.mesh import Mesh, Skin

_SHORTEST_BONE = 0.02
"""On the stage."""
_UNITS = 0.2, 0.42


class SkinnedModel:
    def __init__(self, animation: Animation, mesh: Mesh | None, up: str) -> None:
        self._animation, self.skeleton = animation, animation.skeleton
        self.mesh = mesh or bones_mesh(animation)
        assert self.mesh.skin
        self.skin, self.framing = self.mesh.skin, FollowCamera(animation, self.mesh.skin, up)
        self.joints = np.flatnonzero(self.skeleton.is_joint)
        lineage = self.skeleton.lineage(next(iter(animation.turns), int(self.joints[0])))
        self.root = next((node for node in lineage[::-1] if node in animation.turns), lineage[0])
        """The highest joint that turns, whose [r | e] is the model matrix."""
        self._first = np.nan_to_num(animation.world_matrices(animation.start_s))
        self.levers = _levers(self.skeleton, self.skin, self._first) * self.framing.scale + _SHORTEST_BONE
        """How much limb hangs from each node, on the stage: a turn of an arm shows more than a finger's."""
        self._tips: dict[int, tuple[Floats, float]] = {}

    def tip(self, joint: int) -> tuple[Floats, float]:
        """Return the direction, in a joint's own axes, that draws its path, and its length on the stage."""
        if joint not in self._tips:
            span = self._end(joint) - self._first[joint, :3, 3]
            along, length = np.linalg.pinv(self._first[joint, :3, :3]) @ span, np.linalg.norm(span)
            directions = np.column_stack([along / (np.linalg.norm(along) or 1), np.eye(3)])
            best = 0 if along.any() else 1
            if keys := self._animation.turns.get(joint):
                best = best_trail_axis(sample_matrices(keys.track) @ directions, best, 0.25)
            self._tips[joint] = directions[:, best], float(length * self.framing.scale)
        return self._tips[joint]

    def unit(self, joint: int) -> float:
        """Return the size on the stage of a joint's rings."""
        return min(max(0.5 * self.tip(joint)[1], _UNITS[0]), _UNITS[1])

    def _end(self, joint: int) -> Floats:
        """Return where a joint's bone ends: at the next joint down its largest branch, or amid its flesh."""
        node, places = joint, self._first[:, :3, 3]
        while len(children := np.flatnonzero(self.skeleton.parents == node)):
            node = int(children[self.skeleton.descendants[children].argmax()])
            if np.linalg.norm(places[node] - places[joint]) * self.framing.scale > _SHORTEST_BONE:
                return np.asarray(places[node])
        flesh = np.flatnonzero(self.skin.nodes[self.skin.bones[:, 0]] == joint)
        return np.asarray(
            self.skin.take(flesh).posed(self._first).mean(axis=0) if len(flesh) else places[joint]
        )


def _levers(skeleton: Skeleton, skin: Skin, world: Floats) -> Floats:
    places, few = world[:, :3, 3], skin.take(np.arange(0, len(skin.bones), 1 + len(skin.bones) // 5000))
    lengths = np.linalg.norm(places - places[skeleton.parents], axis=1)
    levers, owners = np.zeros(len(places) + 1), few.nodes[few.bones[:, 0]]
    np.fmax.at(levers, owners, np.linalg.norm(few.posed(world) - places[owners], axis=1))
    for node in np.argsort(skeleton.descendants).tolist():  # children first
        parent = skeleton.parents[node]
        levers[parent] = max(levers[parent], levers[node] + lengths[node])
    return levers[:-1]
