"""Skeletal animation data: the skeleton, its clips, and the evaluation of a clip at one instant."""
