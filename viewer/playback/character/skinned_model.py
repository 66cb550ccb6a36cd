"""The model that is drawn for a clip: the file's mesh or else its bones, with its framing and joint sizes."""

import numpy as np

from viewer.arrays import Floats
from viewer.playback.character.follow_camera import FollowCamera
from viewer.playback.trail_axis import best_trail_axis, sample_matrices
from viewer.scene.character.bone_mesh import build_bone_mesh
from viewer.scene.character.character import Animation
from viewer.scene.character.skeleton import Skeleton
from viewer.scene.mesh import Mesh, Skin

_MIN_BONE_LENGTH = 0.02
"""In normalised space. A child that is nearer than this is taken to coincide with its joint."""
_MIN_RING_RADIUS = 0.2
_MAX_RING_RADIUS = 0.42
"""A joint's gimbal rings are half as large as its bone, within these limits in normalised space."""
_MIN_TRAIL_SWEEP_SHARE = 0.25
"""A joint's trail follows its bone, unless that path is under this share of the longest axis's path."""
_MAX_MEASURED_VERTICES = 5000


class SkinnedModel:
    """A skinned mesh, and what is measured from it once for a whole clip."""

    def __init__(self, animation: Animation, mesh: Mesh | None, up: str) -> None:
        self._animation = animation
        self.skeleton = animation.skeleton
        self.mesh = mesh or build_bone_mesh(animation)
        assert self.mesh.skin
        self.skin = self.mesh.skin
        self.follow_camera = FollowCamera(animation, self.skin, up)
        self.joints = np.flatnonzero(self.skeleton.is_joint)
        """The indices of the skeleton's nodes that are joints."""
        self.root = self._find_root()
        """The node index of the topmost joint that rotates. Its [r | e] is the model matrix."""
        self._first_pose = np.nan_to_num(animation.world_matrices(animation.start_s))
        limb_lengths = _measure_limbs(self.skeleton, self.skin, self._first_pose)
        self.limb_lengths = limb_lengths * self.follow_camera.scale + _MIN_BONE_LENGTH
        """The length of the limb that hangs from each node, in normalised space.

        It says how visible a rotation there is: an arm's shows more than a finger's.
        """
        self._trail_tips: dict[int, tuple[Floats, float]] = {}

    def trail_tip(self, joint: int) -> tuple[Floats, float]:
        """Return the direction whose tip draws a joint's trail, and the length of the joint's bone.

        The direction is a unit vector in the joint's own frame. The length is in normalised space.
        """
        if joint not in self._trail_tips:
            self._trail_tips[joint] = self._choose_trail_tip(joint)
        return self._trail_tips[joint]

    def ring_radius(self, joint: int) -> float:
        """Return the radius of a joint's gimbal rings, in normalised space."""
        _, bone_length = self.trail_tip(joint)
        return min(max(0.5 * bone_length, _MIN_RING_RADIUS), _MAX_RING_RADIUS)

    def _find_root(self) -> int:
        """Return the highest rotating joint above the first that rotates, or else the first joint."""
        rotating = self._animation.rotation_keys
        if not rotating:
            return int(self.joints[0])
        ancestors = self.skeleton.path_to_root(next(iter(rotating)))
        return next(node for node in reversed(ancestors) if node in rotating)

    def _choose_trail_tip(self, joint: int) -> tuple[Floats, float]:
        """Compute ``trail_tip``: along the bone or, if the joint mostly twists about it, along x, y or z."""
        joint_matrix = self._first_pose[joint]
        bone_in_world = self._bone_end(joint) - joint_matrix[:3, 3]
        bone_in_joint = np.linalg.pinv(joint_matrix[:3, :3]) @ bone_in_world
        bone_direction = bone_in_joint / (np.linalg.norm(bone_in_joint) or 1)
        candidates = np.column_stack([bone_direction, np.eye(3)])
        choice = 0 if bone_in_joint.any() else 1
        keys = self._animation.rotation_keys.get(joint)
        if keys:
            choice = best_trail_axis(sample_matrices(keys.track) @ candidates, choice, _MIN_TRAIL_SWEEP_SHARE)
        return candidates[:, choice], float(np.linalg.norm(bone_in_world) * self.follow_camera.scale)

    def _bone_end(self, joint: int) -> Floats:
        """Return the world position at which a joint's bone ends.

        It is the next node down the joint's largest branch or, for a leaf, the centroid of its vertices.
        """
        positions = self._first_pose[:, :3, 3]
        node = joint
        while True:
            children = np.flatnonzero(self.skeleton.parents == node)
            if not len(children):
                break
            node = int(children[self.skeleton.descendant_counts[children].argmax()])
            if (
                np.linalg.norm(positions[node] - positions[joint]) * self.follow_camera.scale
                > _MIN_BONE_LENGTH
            ):
                return np.asarray(positions[node])
        own_vertices = np.flatnonzero(self.skin.bone_nodes[self.skin.bones[:, 0]] == joint)
        if not len(own_vertices):
            return np.asarray(positions[joint])
        return np.asarray(self.skin.take(own_vertices).posed_vertices(self._first_pose).mean(axis=0))


def _measure_limbs(skeleton: Skeleton, skin: Skin, world_matrices: Floats) -> Floats:
    """Return the distance from each node, along the bones below it, to the farthest vertex that it moves."""
    positions = world_matrices[:, :3, 3]
    vertex_count = len(skin.bones)
    sampled_skin = skin.take(np.arange(0, vertex_count, 1 + vertex_count // _MAX_MEASURED_VERTICES))
    main_nodes = sampled_skin.bone_nodes[sampled_skin.bones[:, 0]]
    vertex_distances = np.linalg.norm(
        sampled_skin.posed_vertices(world_matrices) - positions[main_nodes], axis=1
    )

    limb_lengths = np.zeros(len(positions) + 1)  # the last entry is for the roots' parent, -1
    np.fmax.at(limb_lengths, main_nodes, vertex_distances)
    bone_lengths = np.linalg.norm(positions - positions[skeleton.parents], axis=1)
    for node in np.argsort(skeleton.descendant_counts).tolist():  # children before their parents
        parent = skeleton.parents[node]
        limb_lengths[parent] = max(limb_lengths[parent], limb_lengths[node] + bone_lengths[node])
    return limb_lengths[:-1]
