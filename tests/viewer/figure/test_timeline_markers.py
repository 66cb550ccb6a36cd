"""Findings on the timeline can be told apart with no colour."""

from viewer.analysis.finding import DEVIATION, KINDS, REST_POSE
from viewer.figure import fonts
from viewer.figure.hud.timeline import MARKERS


def test_each_marked_kind_has_its_own_shape_and_a_symbol_that_can_be_drawn():
    markers = [MARKERS[kind] for kind in KINDS if kind not in (DEVIATION, REST_POSE)]
    assert len({(marker.corners, marker.is_hollow) for marker in markers}) == len(markers)
    assert len({marker.symbol for marker in markers}) == len(markers)
    assert not fonts.find_fallbacks("".join(marker.symbol for marker in markers))
