"""The settings of a scene file that say how it is presented, read and written."""

from viewer.io.scene_file.toml_fields import Fields, number_text, quoted
from viewer.scene.presentation import LAYOUTS, MARKS, PLOTS, THEMES, Cue, Presentation

SETTINGS = ("layout", "theme", "plot", "poster", "show", "trace", "verdicts")
CUE_NAMES = ("caption", "verdicts", "offset")


def read_direction(fields: Fields, cues: tuple[Cue, ...], first_time: float) -> Presentation:
    poster = float(fields.number("poster")) - first_time if "poster" in fields else None
    return Presentation(
        layout=fields.one_of("layout", LAYOUTS),
        theme=fields.one_of("theme", THEMES),
        plot=fields.one_of("plot", PLOTS),
        poster=poster,
        show=frozenset(fields.some_of("show", MARKS)) if "show" in fields else None,
        trace=fields.one_of("trace", ("x", "y", "z")),
        verdicts=fields.texts("verdicts"),
        cues=cues,
    )


def read_cue(key: Fields, time: float) -> Cue | None:
    if not any(name in key for name in CUE_NAMES):
        return None
    offset = float(key.number("offset")) if "offset" in key else 1.0
    if not 0 <= offset <= 1:
        raise key.fault("offset is the share of e that is applied. Give a number from 0 to 1.")
    if "verdicts" in key and not key.get("caption", ""):
        raise key.fault("verdicts go with a caption. Give this key one, or move them above the first key.")
    return Cue(time, key.get("caption", ""), key.texts("verdicts"), offset)


def direction_settings(direction: Presentation) -> dict[str, object]:
    """Return each setting's TOML, or something false for one that is left out."""
    names = {name: getattr(direction, name) for name in ("layout", "theme", "plot", "trace")}
    show = direction.show
    return {name: value and quoted(value) for name, value in names.items()} | {
        "poster": direction.poster is not None and number_text(direction.poster),
        "show": show is not None and _texts(tuple(mark for mark in MARKS if mark in show)),
        "verdicts": direction.verdicts and _texts(direction.verdicts),
    }


def cue_lines(cue: Cue) -> str:
    settings = {
        "offset": cue.offset != 1 and number_text(cue.offset),
        "caption": cue.caption and quoted(cue.caption),
        "verdicts": cue.verdicts and _texts(cue.verdicts),
    }
    return "".join(f"{name} = {text}\n" for name, text in settings.items() if text)


def _texts(texts: tuple[str, ...]) -> str:
    return f"[{', '.join(map(quoted, texts))}]"
