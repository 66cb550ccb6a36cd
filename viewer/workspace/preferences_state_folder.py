"""Where the program keeps what is the user's between runs."""

import os
from pathlib import Path

from platformdirs import user_state_path

from viewer.errors import InputError


def state_folder() -> Path:
    """It may not exist yet."""
    if chosen := os.environ.get("GIMBAL_LAB_STATE"):
        return Path(chosen)
    try:
        return user_state_path("gimbal-lab", appauthor=False)
    except RuntimeError as error:
        raise InputError("This account has no home folder. Name a folder in GIMBAL_LAB_STATE.") from error
