"""Users' text, made safe to show."""

import unicodedata


def printable(text: str) -> str:
    """Spell out control characters and stray surrogates, so that a name cannot steer a terminal."""
    return "".join(
        ascii(char)[1:-1] if char != "\n" and unicodedata.category(char) in ("Cc", "Cs") else char
        for char in text
    )
