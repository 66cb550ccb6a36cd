"""A finding, which is a fault or a remark on a motion; its kinds; and the channel in which it is found."""

from dataclasses import dataclass

from rotation import Track
from viewer.arrays import Indices
from viewer.notes import Note

JUMP = "jump"
"""The pose changes abruptly, and stays changed."""
SPIKE = "spike"
"""The pose leaves the motion for a few keys, and comes back."""
WRAP = "wrap"
"""An Euler angle changes by more than 180° between two keys."""
SIGN_FLIP = "sign_flip"
"""Neighbouring quaternion keys have a negative dot product."""
NEAR_LOCK = "near_lock"
"""The Euler angles come near gimbal lock."""
GAP = "gap"
"""A recording pauses for many sample periods."""
DROPPED = "dropped"
"""A recording lacks one sample, or a few."""
DEVIATION = "straying"
"""An interpolation method deviates from slerp, or from the recording that the keys were decimated from."""
REST_POSE = "rest_pose"
"""A clip's first frame is a pose of its own, such as a T-pose, and no part of the motion."""

KINDS = (JUMP, SPIKE, GAP, DROPPED, WRAP, SIGN_FLIP, NEAR_LOCK, DEVIATION, REST_POSE)
"""Worst first: wrong data, missing data, and then what breaks a blend. Jumps and spikes rank equally."""

FAULT = "fault"
"""The severity of a finding that is in the file's own data."""
REMARK = "remark"
"""The severity of a finding that is harmless, or arises only in a form that was derived from the file."""

NOTICEABLE_DEG = 2.0
"""The least deviation that is reported. Below it, a method looks the same as slerp."""


@dataclass(frozen=True, eq=False)
class CheckedChannel:
    """The input of the checks: one channel's track, and what is known about its keys."""

    track: Track
    name: str = ""
    """The channel's name in its file, as ``--channel`` takes it. Empty for a track with no file."""
    label: str = ""
    """The name that a finding's sentence starts with. Empty where the source has only this channel."""
    recording: Track | None = None
    """The dense track that ``track`` was decimated from. None if ``track`` was not decimated."""
    frames: Indices | None = None
    """The frame number of each key of ``samples``, where the file has frames."""
    is_sampled: bool = True
    """Whether uneven key times mean missing samples. False if an exporter may have left keys out."""
    clip: int | None = None
    """The index of the channel's animation clip. None in a log."""
    takes_units: bool = False
    """Whether the keys are angles whose unit the user can change."""
    duplicate_of: int | None = None
    """The index of an earlier channel that holds the same rotation in another form."""

    @property
    def samples(self) -> Track:
        """The track before any decimation."""
        return self.track if self.recording is None else self.recording

    def frame_at(self, time: float) -> int | None:
        """Return the number of the frame nearest to a time, or None if the file has no frames."""
        return None if self.frames is None else int(self.frames[self.key_at(time)])

    def key_at(self, time: float) -> int:
        """Return the index of the key of ``samples`` that is nearest to a time."""
        times = self.samples.times
        after = min(int(times.searchsorted(time)), len(times) - 1)
        before = max(after - 1, 0)
        return before if time - times[before] < times[after] - time else after


@dataclass(frozen=True)
class Finding:
    """One fault or remark: what it is, where and when it happens, and what to do about it."""

    kind: str
    """One of ``KINDS``."""
    severity: str
    """``FAULT`` or ``REMARK``."""
    channel: str
    """The name of the channel that has the finding."""
    label: str
    """What a sentence calls the channel, as in ``CheckedChannel``."""
    start: float
    """When the finding begins, in seconds on the track's clock."""
    end: float
    """When the finding ends, in seconds on the track's clock."""
    time: float
    """The instant that shows the finding best, in seconds on the track's clock."""
    frame: int | None
    """The frame at ``time``, counted from 0, where the file has frames."""
    size: float
    """Seconds for a gap, a count for dropped samples, and otherwise degrees. Near lock, the least margin."""
    method: str | None
    """The interpolation method that has the fault. None where the fault is in the keys."""
    sentence: str
    """What happens and when, for the user."""
    advice: Note
    """What the user can do about the finding."""
