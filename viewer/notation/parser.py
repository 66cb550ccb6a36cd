"""Reading one rotation from text: typed in ``convert``'s forms, or pasted as another program prints it."""

import math
import re
from dataclasses import replace
from decimal import Decimal

from rotation import euler
from viewer.errors import InputError
from viewer.notation.software import FROTATOR, SOFTWARE, Angles, Software
from viewer.notation.typed_rotation import COUNTS, Typed

MAX_NUMBER = 1e15
PLAIN = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
PI = r"(?:(?:np|math|mathf)\.|m_)?pi\b"
VALUE = rf"[-+]?(?:(?:{PLAIN}(?:\s*\*\s*)?)?{PI}(?:\s*/\s*{PLAIN})?|{PLAIN})"
NUMBER = re.compile(rf"(?<![\w.]){VALUE}", re.IGNORECASE)
_NOT_NUMBERS = re.compile(r"\b(?:nan|inf(?:inity)?|null|sqrt|sin|cos)\b|[*/^]|\.\d", re.I)


def numbers_in(text: str) -> tuple[Decimal, ...]:
    misspelt = re.search(rf"(?<![\w.])(?>{VALUE})(?!f\b|deg|rad)[a-z]\w*", text, re.I)
    if odd := misspelt or _NOT_NUMBERS.search(NUMBER.sub(" ", text)):
        raise InputError(
            f"{odd[0]!r} is not a number. Write each one out, such as 0.707; only pi is worked out."
        )
    return tuple(number_of(each) for each in NUMBER.findall(text))


def number_of(word: str) -> Decimal:
    times, *over = re.split(PI, re.sub(r"[\s*/]", "", word.lower()).replace("pi", "pi "))
    if over:
        factor = float(times + "1" if times in ("", "+", "-") else times)
        value = factor * math.pi / divisor if (divisor := float(over[0].strip() or 1)) else math.inf
    else:
        value = float(times)
    if not abs(value) <= MAX_NUMBER:
        raise InputError(f"{word} is too large. Give a number within ±{MAX_NUMBER:g}.")
    return Decimal(repr(value) if over or len(times) > 30 or re.search(r"e[-+]?\d{3}", times) else times)


_MAX_CHARACTERS = 5000
_LABELLED = re.compile(rf"""([a-z_]\w*)["']?\s*(?:[:=]\s*|\s)["']?({VALUE})""", re.IGNORECASE)
_CLUTTER = re.compile(
    r"""dtype=[\w.]+|device=\S+|shape=\(.*?\)|grad_fn=<.*?>|(?:np\.)?float\d\d(?=\()|\b[34]x[34]\b""", re.I
)
_UNITS = {
    "deg": r"(?<![a-z])deg(?:rees?)?(?![a-z]|\s*=\s*false)|°",
    "rad": r"(?<![a-z])rad(?:ians?)?(?![a-z])",
}
_KNOWN_WORDS = {*COUNTS, *SOFTWARE, "angle", "convention", "units", "f"}
_EULER_ORDER = r"""["']([xyz]{3})["']"""

# What marks a call or a print-out, the first to match: its form, its software, and its unit.
_MARKS: tuple[tuple[str, str, str | None, str | None], ...] = (
    (r"Quaternion\.Euler\(|[eE]ulerAngles\s*=", "euler", "unity", "deg"),
    (r"FRotator\(", "euler", "unreal", "deg"),
    (r"rotation_degrees", "euler", "godot", "deg"),
    (r"THREE\.Euler|isEuler|_order", "euler", "threejs", "rad"),
    (r"\bEuler ?\([(x]", "euler", "blender", "rad"),
    (r"setRPY|quaternion_from_euler|\brpy\b", "euler", "ros", "rad"),
    (r"from_euler", "euler", None, "rad"),
    (r"scalar_first\s*=\s*True|Quaternion[df]\b|Eigen::Quat|glm::d?quat|^quaternion\(", "wxyz", None, None),
    (r"\bQuaternion\(\(", "wxyz", "blender", None),
    (r"THREE\.Quaternion", "xyzw", "threejs", None),
    (r"new Quaternion", "xyzw", None, None),
    (r"FQuat", "xyzw", "unreal", None),
    (r"quaternion = Quaternion\(", "xyzw", "godot", None),
    (r"from_quat|tf2?::Quaternion", "xyzw", None, None),
    (r"from_rotvec|\brvec\b", "rotvec", None, None),
    (r"AngleAxis[df]", "axis", None, "rad"),
    (r"AngleAxis", "axis", "unity", "deg"),
)
# Three labelled numbers, by their labels as they stand.
_TRIPLES = {"a b c": "kuka", "w p r": "fanuc", "o a t": "kawasaki"}
_COMPONENTS = {"": "w", "i": "x", "j": "y", "k": "z"}
_UNREAL_LABELS = ("P Y R", "Pitch Yaw Roll")


class Ambiguous(InputError):
    """Bare numbers that may be meant in several ways. ``readings`` has each, by its form."""

    def __init__(self, message: str, readings: dict[str, Typed]) -> None:
        super().__init__(message)
        self.readings = readings


def parse_rotation(text: str, form: str | None = None, writer: Software | None = None) -> Typed:
    """Read ``text``, whose form or writer may be known already, or raise InputError."""
    text = _tidied(text)
    words = re.findall(r"(?<![\w.])[a-z][a-z.-]*(?![\w.(:])", text.lower().replace("--", " "))
    software = next((SOFTWARE[name] for word in words if (name := word.replace(".", "")) in SOFTWARE), None)
    units = next((unit for unit, pattern in _UNITS.items() if re.search(pattern, text, re.I)), None)
    units = units or ("rad" if re.search(rf"(?<![a-z]){PI}", text, re.I) else None)
    convention = re.search(r"\b(?:in|ex)trinsic\S*|(?<= )[xyz]{3}$", text, re.I)
    try:
        angles = Angles(euler.canonical(convention[0])) if convention else None
    except ValueError as error:
        raise InputError(str(error)) from None

    mark = next((each for each in _MARKS if re.search(each[0], text)), None)
    if mark:
        _, form, name, unit = mark
        software, units = software or SOFTWARE.get(name or ""), units or unit
        angles = angles or (_marked_angles(text, name) if form == "euler" else None)
    if found := _labelled(text):
        return replace(found, angles=angles or found.angles, units=units, software=software or found.software)
    numbers = numbers_in(text)
    if not mark and (form or COUNTS.keys() & words[:1]) and not re.search(r"[:=(\[{]", text):
        _refuse_stray_words(text.replace(convention[0], "") if convention else text)
    form = form or _named_form(text, words) or _form_by_count(numbers, writer or software, angles)
    if form == "axis" and re.search(r"angle.*axis", text, re.I | re.S):
        numbers = (*numbers[1:], *numbers[:1])
    if form == "matrix" and "elements" in text and len(numbers) in (9, 16):  # three.js lists the columns
        side = math.isqrt(len(numbers))
        numbers = tuple(number for row in range(side) for number in numbers[row::side])
    return Typed(form, numbers, angles, units, software)


def read_numbers(text: str) -> tuple[Decimal, ...]:
    """Read a plain list, with any brackets and commas."""
    return numbers_in(_tidied(text))


def _tidied(text: str) -> str:
    if len(text) > _MAX_CHARACTERS:
        raise InputError("That is too long for one rotation. Give just its numbers.")
    text = _CLUTTER.sub("", text.strip().replace("\N{MINUS SIGN}", "-").replace("π", "pi"))
    if echoed := re.search(r"in Quaternion[^[]*(\[.*?\])", text):  # ROS's tf_echo prints every form
        return f"ros xyzw {echoed[1]}"
    if pose := re.fullmatch(r"p\[(?:[^,]*,){3}(.*)\]", text):
        return f"ur rotvec {pose[1]}"
    if re.fullmatch(r"(?:[-+]?\d+(?:,\d+)?(?:[\s;]+|$)){3,}", bare := re.sub(r"^[a-z ]*", "", text)):
        return text.replace(bare, bare.replace(",", "."))  # decimal commas
    if re.fullmatch(r"[-+*\d.\sijk]+", text) and re.search(r"[ijk]\b", text):  # a textbook's sum
        terms = _terms(re.sub(r"(?<![^-+])(?=[ijk])", "1", re.sub(r"\s", "", text)))
        if len(dict(terms)) < len(terms):
            raise InputError("That quaternion has two terms of one kind. Write it like 0.8 - 0.6k.")
        terms += [(name, "0") for name in "wxyz" if name not in dict(terms)]
    elif len(re.findall(r"[\d.]\s*\*?[ijk]\b", text)) == 3:  # as Eigen and pyquaternion print it
        terms = _terms(text)
    else:
        return text
    return " ".join(f"{name}={value}" for name, value in terms)


def _terms(text: str) -> list[tuple[str, str]]:
    """Return each component's name and number, from a sum such as 0.8 - 0.6k."""
    found = re.findall(rf"([-+]?{PLAIN})\*?([ijk]?)", re.sub(r"\s|\+\s*(?=-)", "", text))
    return [(_COMPONENTS[unit], value) for value, unit in found]


def _refuse_stray_words(text: str) -> None:
    """A print-out may hold any words, but in a typed form a misspelt one would change the answer unseen."""
    for word in re.findall(r"[a-z][\w.-]*", NUMBER.sub(" ", text).lower()):
        is_unit = any(re.fullmatch(pattern, word) for pattern in _UNITS.values())
        if not is_unit and word.replace(".", "") not in _KNOWN_WORDS:
            raise InputError(
                f"{word!r} is not a number, a unit, a convention or a program. "
                'Write it like "euler 10 20 30 extrinsic-xyz deg" or "xyzw 0 0 0.6 0.8 unity".'
            )


def _marked_angles(text: str, name: str | None) -> Angles | None:
    """Read the order that a call names. SciPy lists the angles in that order, and the others as x, y, z."""
    if name == "unreal":
        return FROTATOR
    if not (named := re.search(_EULER_ORDER, text, re.I)):
        return SOFTWARE[name].angles if name else None
    letters = named[1].lower()
    is_intrinsic = name == "threejs" if name else named[1].isupper()
    convention = f"{'in' if is_intrinsic else 'ex'}trinsic-{letters}"
    if convention not in euler.CONVENTIONS or (name and len({*letters}) < 3):
        raise InputError(f"{named[0]} is not an order of axes. Write one such as 'XYZ'.")
    return Angles(convention, "x, y, z", tuple(map("xyz".index, letters))) if name else Angles(convention)


def _labelled(text: str) -> Typed | None:
    """Find numbers that carry their own names, among a position's or a header's."""
    pairs = _LABELLED.findall(text)
    names = [re.sub(r"^(?:_|q_?)(?=[wxyz]$)", "", name.lower()) for name, _ in pairs]

    def runs(labels: str) -> list[tuple[Decimal, ...]]:
        wanted = labels.split()
        spans = (
            dict(zip(names[at:], pairs[at : at + len(wanted)], strict=False)) for at in range(len(pairs))
        )
        return [tuple(number_of(each[name][1]) for name in wanted) for each in spans if {*each} == {*wanted}]

    if names.count("w") > 1:
        raise InputError("That holds several quaternions. Give one of them.")
    if quaternions := runs("w x y z"):
        if len(pairs) == 4 and "frame" not in text:
            numbers_in(text)  # refuses w=1/2
        return Typed("wxyz", min(quaternions, key=lambda q: abs(math.hypot(*q) - 1)))
    for labels in _UNREAL_LABELS:
        if re.search(r"=[^=]*\b".join(labels.split()) + "=", text) and (triples := runs(labels.lower())):
            return Typed("euler", triples[0], FROTATOR, software=SOFTWARE["unreal"])
    if triples := runs("yaw pitch roll"):
        return Typed("euler", triples[0], Angles("intrinsic-zyx", "yaw, pitch, roll"))
    for labels, name in _TRIPLES.items():
        if triples := runs(labels):
            return Typed("euler", triples[0], software=SOFTWARE[name])
    return None


def _named_form(text: str, words: list[str]) -> str | None:
    if spelled := re.search(r"\bw\W+x\W+y\W+z\b|\bx\W+y\W+z\W+w\b", text, re.I):
        return "".join(re.findall("[wxyz]", spelled[0].lower()))
    return next((word for word in words if word in COUNTS), None)


def _form_by_count(numbers: tuple[Decimal, ...], software: Software | None, angles: Angles | None) -> str:
    if len(numbers) in COUNTS["matrix"]:
        return "matrix"
    if len(numbers) == 4 and software and software.quat_order:
        return software.quat_order
    if len(numbers) == 3 and (software or angles):
        return "euler" if angles or (software and software.angles) else "rotvec"
    listed = " ".join(map(str, numbers))
    if len(numbers) == 4:
        raise Ambiguous(
            f'Nothing says which of the four numbers is the scalar. Write "wxyz {listed}" if it is the first '
            f'(Blender, MATLAB, PX4), or "xyzw {listed}" if it is the last (ROS, SciPy, Unity).',
            {form: Typed(form, numbers) for form in ("wxyz", "xyzw")},
        )
    if len(numbers) == 3:
        raise Ambiguous(
            f'Three numbers may be angles or a rotation vector. Write "euler {listed}" or "rotvec {listed}".',
            {form: Typed(form, numbers) for form in ("euler", "rotvec")},
        )
    raise InputError(
        f"That holds {len(numbers)} numbers, which is no rotation. Give 3 angles, the 4 of a quaternion, "
        'or the 9, 12 or 16 of a matrix, as in "xyzw 0 0 0.707 0.707".'
    )
