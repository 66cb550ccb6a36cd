"""What a series of ROS orientations means: its clock, its numbers, and which way is up."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from rotation import Track
from viewer.io.choices import ChoiceNeeded
from viewer.io.log_samples import keeps_time, timed_samples
from viewer.io.ros.message_types import Orientation
from viewer.io.ros.series import RosSeries
from viewer.io.rotation_rows import DEFAULT_RATE, Rows, quaternion_keys
from viewer.io.tables.cell_text import RADIANS_IN
from viewer.options import Options
from viewer.scene.source import Keys

FLAG_FOR = {"unordered": "quat_order", "angles": "units"}
"""The option that settles what each form of orientation leaves unsaid."""


def series_keys(
    path: Path, name: str, series: RosSeries, orientation: Orientation, options: Options, notes: list[str]
) -> Keys:
    if series.other_frame:
        notes.append(
            f"{name} mixes the frames {series.frame} and {series.other_frame}, so it may seem to jump."
        )
    elif series.frame and not orientation.has_covariance and orientation.form == "wxyz":
        notes.append(f"{name} is relative to the frame {series.frame}.")
    if orientation.within and not (orientation.is_labelled or orientation.is_trajectory):
        notes.append(f"Read the first of each message's {orientation.within}, which have no names.")

    order = np.argsort(series.recorded, kind="stable")
    ticks = np.asarray(series.stamps)[order]
    if len(ticks) == 1 or options.rate or keeps_time(ticks):
        ticks = ticks if ticks.any() else np.asarray(series.recorded)
    elif orientation.is_trajectory:
        notes.append(f"{name} has no times, so it plays at {DEFAULT_RATE:g} poses a second; see --rate.")
        options = replace(options, rate=DEFAULT_RATE)
    else:
        cause = "stamps that stand still or jump" if ticks.any() else "no stamps"
        notes.append(f"{name} has {cause}, so its times are those at which it was recorded.")
        ticks = np.asarray(series.recorded)[order]
    rows = timed_samples(
        path, name, ticks, np.reshape(series.numbers, (len(order), -1))[order], options, notes
    )
    if orientation.form == "unordered":
        rows = _as_wxyz(path, name, rows, options)
    if orientation.form == "angles":
        keys = _angle_keys(path, name, rows, options, notes)
    else:
        keys = quaternion_keys(rows, options, notes)
    return replace(keys, up=_up(series.frame, orientation))


def _as_wxyz(path: Path, name: str, rows: Rows, options: Options) -> Rows:
    if not options.quat_order:
        raise ChoiceNeeded(
            f"{path}: nothing says which of the four numbers of {name} is the quaternion's scalar. "
            "Say --quat-order wxyz if it is the first, or --quat-order xyzw if it is the last.",
            "quat_order",
            f"Which of the four numbers of {name} is the quaternion's scalar?",
            {"wxyz": "The first", "xyzw": "The last"},
        )
    return rows._replace(values=rows.values[:, [options.quat_order.index(part) for part in "wxyz"]])


def _angle_keys(path: Path, name: str, rows: Rows, options: Options, notes: list[str]) -> Keys:
    """ROS asks for radians, but many a driver sends degrees."""
    if not options.units:
        raise ChoiceNeeded(
            f"{path}: nothing gives the unit of the roll, pitch and yaw of {name}, which reach "
            f"{np.abs(rows.values).max():.4g}. Say --units deg or --units rad.",
            "units",
            f"Are the angles of {name} degrees or radians?",
            {"deg": "Degrees", "rad": "Radians"},
        )
    notes.append(f"The angles of {name} are read as intrinsic-zyx: yaw, then pitch, then roll.")
    radians = rows.values * RADIANS_IN[options.units]
    return Keys(Track.from_euler(rows.times, radians, "intrinsic-zyx"), rows.start_s)


def _up(frame: str, orientation: Orientation) -> str:
    """By REP 103, z is up unless the frame's name ends in _ned or _optical. PX4 keeps its own frames."""
    words = re.split(r"[\W_]+", frame.lower())
    if orientation.form == "px4" or "ned" in words or "frd" in words:
        return "-z"
    return "-y" if "optical" in words and not orientation.has_covariance else "z"
