"""A note comes back from JSON with its parts as they were."""

from viewer.note_json import note_from_json, note_to_json
from viewer.notes import ChangedBy, Command, Note, NoteKind, Option, PerInterface


def test_every_kind_of_part_survives_and_text_that_looks_like_a_flag_stays_text():
    inner = Note(Option("units", "rad"), ChangedBy("up"), kind=NoteKind.CUT_OFF)
    note = Note("my --fps\n万.csv", PerInterface(inner, "here"), Command(("repair", "a b")))
    assert note_from_json(note_to_json(note)) == note
