"""The dark and the light theme: the value of each colour name that a figure uses."""

from functools import cache

Theme = dict[str, str]
"""The "#RRGGBB" value of each colour name, such as "muted"."""

# The methods and the axes start from Okabe and Ito's colour-blind-safe hues.
_DARK_AND_LIGHT_COLORS = {
    # colour name: dark, light
    "background": ("#14181F", "#FFFFFF"),
    "panel": ("#1C222C", "#EFF2F6"),
    "rule": ("#2F3846", "#D3D9E1"),  # dividers and grid lines
    "hover": ("#44516A", "#BCC7D6"),
    "grip": ("#5C6E90", "#8FA0B8"),  # the handle of a slider or a scrollbar
    "text": ("#F0F3F7", "#14181F"),
    "muted": ("#A5B1C2", "#535E6D"),
    "metal": ("#A9B2C0", "#6B7686"),  # keyframes on the timeline
    "globe": ("#34435C", "#D3DDEB"),
    "floor": ("#4A5A75", "#FFFFFF"),
    "shadow": ("#000000", "#6F7C90"),
    "model": ("#E4DCCB", "#E4DCCB"),
    "contour": ("#14181F", "#27303D"),  # the line round a model
    "lock": ("#FFE45E", "#6A1B9A"),  # whatever marks gimbal lock
    "alert": ("#FF8FA3", "#B0123F"),
    "error": ("#FF8A80", "#B3261E"),
    "error panel": ("#4A2226", "#FBDDDA"),
    "x": ("#F2738C", "#B8336A"),
    "y": ("#4FD1A5", "#00805E"),
    "z": ("#8A9DFF", "#3447C4"),
    "ring x": ("#F2738C", "#F08AAE"),
    "ring y": ("#41B890", "#62CDAB"),
    "ring z": ("#9AAAFF", "#8F9EF5"),
    "blue": ("#5FCBF5", "#0067A5"),
    "orange": ("#FFA028", "#C85200"),
    "purple": ("#EE8FC8", "#A23B86"),
    "green": ("#C9F06B", "#4D7A00"),
    "yellow": ("#F0E442", "#857000"),
    # The kinds of finding.
    "jump": ("#FF8A80", "#B3261E"),
    "spike": ("#FF8FD8", "#B01E86"),
    "wrap": ("#FFB27A", "#C85200"),
    "sign_flip": ("#8FD3FF", "#0067A5"),
    "near_lock": ("#FFE45E", "#6A1B9A"),
    "gap": ("#A5B1C2", "#535E6D"),
    "dropped": ("#7FCDB5", "#00805E"),
}
THEMES: dict[str, Theme] = {
    name: {color_name: colors[column] for color_name, colors in _DARK_AND_LIGHT_COLORS.items()}
    for column, name in enumerate(("dark", "light"))
}


@cache
def rgb(color: str, background: str = "", strength: float = 1.0) -> tuple[float, float, float]:
    """Return a "#RRGGBB" colour as RGB from 0 to 1. A ``strength`` under 1 fades it to ``background``."""
    own = bytes.fromhex(color[1:])
    behind = bytes.fromhex((background or color)[1:])
    red, green, blue = ((b + strength * (a - b)) / 255 for a, b in zip(own, behind, strict=True))
    return red, green, blue
