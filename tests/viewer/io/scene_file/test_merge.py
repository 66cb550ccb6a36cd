"""Saving a scene keeps the comments, order and spelling of the existing file."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from rotation import Track
from viewer.errors import InputError
from viewer.io.atomic_write import atomic_write
from viewer.io.load import load
from viewer.io.scene_file.read_write import write_scene
from viewer.scene import track_ops

AUTHORED = '''\
# Homework 3
Methods = [
  "slerp",  # the good one
  "euler",
]
title = 'No. #3'   # as on the sheet
caption = """Each begins with
[[key]]
# and this is no comment"""
pivot = "origin"  # not the centre
up = "-z"

# level
[[key]]
time = 0

# a quarter turn
[[key]]  # second
axis = [0, 0, 1]  # about z
angle = 90.0
time = 1.50  # slowly

[[ key ]]
  time = 3
  YAW = 170  # nearly round
# the end
'''


@pytest.fixture
def save(tmp_path):
    """Write a scene, edit and save it, check that it reads like one saved from scratch, and return it."""

    def run(text, change):
        (path := tmp_path / "typed.toml").write_bytes(text.encode())
        scene = change(load(str(path)))
        write_scene(scene, path, [text.encode()])
        fresh = tmp_path / "fresh.toml"
        assert write_scene(load(str(path)), fresh) == write_scene(scene, fresh)
        return path.read_bytes().decode()

    return run


def keyframe_edit(edit, *args):
    return lambda scene: replace(scene, track=edit(scene.track, *args))


def comments(text):
    return sorted(re.findall(r"# [\w ]+", text))


@pytest.mark.parametrize(
    "text", [AUTHORED, AUTHORED.replace("\n", "\r\n"), 'up = "z"\nkey = [{time = 0}] # one\n']
)
def test_saving_without_an_edit_changes_no_byte(save, text):
    assert save(text, lambda scene: scene) == text


@pytest.mark.parametrize(
    ("change", "old", "new"),
    [
        (lambda scene: replace(scene, title="B"), "'No. #3'", '"B"'),
        (lambda scene: replace(scene, show_matrix=True), 'up = "-z"\n', 'up = "-z"\nshow_matrix = true\n'),
        (
            lambda scene: replace(scene, pivot=None),
            'pivot = "origin"  # not the centre\nup = "-z"',
            'up = "-z"\n# not the centre',
        ),
        (keyframe_edit(track_ops.retimed, 1, 2.25), "1.50", "2.25"),
        (
            keyframe_edit(track_ops.with_key, 1, [5, 0, 0]),
            "\n# a q",
            "\n[[key]]\ntime = 1\nyaw = 5\npitch = 0\nroll = 0\n\n# a q",
        ),
    ],
)
def test_edit_changes_only_its_own_lines(save, change, old, new):
    assert save(AUTHORED, change) == AUTHORED.replace(old, new)


def test_keyframe_with_a_new_pose_keeps_its_comments_in_place(save):
    assert "  YAW = 20  # nearly round\n" in save(AUTHORED, keyframe_edit(track_ops.with_key, 3, [20, 0, 0]))


@pytest.mark.parametrize(
    "text",
    [
        AUTHORED,
        AUTHORED.replace("time = 0", "time = 1"),
        AUTHORED.replace("time = 0\n", "time = 0\nwxyz = [1, 0, 0, 1]\n"),
        "# top\nkey = [\n {time = 0}, # one\n {time = 1, yaw = 4}, # two\n {time = 2},\n]",
        "# top\n[[key]]\ntime = 0\n[[key]]\ntime = 1\n[[key]]\ntime = 2 # last",
        Path(__file__).with_name("format_1.toml").read_text("utf-8"),
    ],
    ids=["typed", "late start", "mixed", "inline", "no settings", "every form"],
)
@pytest.mark.parametrize(
    "change",
    [
        *(keyframe_edit(track_ops.without_key, index) for index in range(3)),
        keyframe_edit(track_ops.with_key, 1.5, [1, 2, 3]),
        keyframe_edit(track_ops.with_key, 9, [1, 2, 3]),
        keyframe_edit(Track.with_convention, "intrinsic-zxz"),
        lambda scene: replace(scene, panes=scene.panes[:1], camera=(1, 2)),
    ],
)
def test_any_edit_reads_back_and_loses_no_comment(save, text, change):
    assert comments(save(text, change)) == comments(text)


def test_long_scene_keeps_its_comments(save, tmp_path):
    angles = np.random.default_rng(0).uniform(-1, 1, (1500, 3))
    scene = replace(load(None), track=Track.from_euler(np.arange(1500), angles, "intrinsic-zyx"))
    text = "# a log\n" + write_scene(scene, tmp_path / "long.toml").decode()
    text = text.replace("time = 700\n", "time = 700  # the bump\n")
    assert save(text, keyframe_edit(track_ops.retimed, 700, 700.5)) == text.replace("= 700 ", "= 700.5 ")


def test_invalid_draft_is_skipped_for_the_next(tmp_path):
    assert b"# mine" in write_scene(
        load(None), tmp_path / "a.toml", [b"title = ", b"# mine\n[[key]]\ntime = 0"]
    )


def test_failed_replace_keeps_both_the_old_and_the_new_file(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse)
    for name in ("clip.mp4", "clip-2.mp4"):
        (tmp_path / name).write_text("old")
    with (
        pytest.raises(InputError, match=r"kept as .*clip-3\.mp4"),
        atomic_write(tmp_path / "clip.mp4") as partial,
    ):
        partial.write_text("new")
    written = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert written == {"clip.mp4": "old", "clip-2.mp4": "old", "clip-3.mp4": "new"}
