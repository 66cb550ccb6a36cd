"""Skeletal animation data: the skeleton, its clips and their joint rotations."""
