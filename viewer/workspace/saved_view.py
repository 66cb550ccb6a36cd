"""Puts the view on screen into a scene that is about to be saved, so that it reopens as it looked."""

from dataclasses import replace

from viewer.scene.camera import Camera
from viewer.scene.scene import Scene
from viewer.state.state import State
from viewer.state.view_settings import ViewSettings


def scene_with_view(state: State) -> Scene:
    """Return the scene with the camera, layout, theme, plots and overlays on screen.

    A setting that the scene would open with anyway is left as it is, so that a save changes few lines.
    """
    view = state.view
    scene = state.scene
    default = _view_on_opening(scene)
    presentation = replace(scene.presentation, plot=view.plot, unwrap=view.unwrap_angles)
    if view.layout != default.layout:
        presentation = replace(presentation, layout=view.layout)
    if view.theme != default.theme or view.overrides.theme:
        presentation = replace(presentation, theme=view.theme)
    if view.focused_pane != default.focused_pane:
        presentation = replace(presentation, pane=view.focused_pane + 1)
    if view.camera != default.camera:
        scene = replace(scene, camera=_camera_setting(view.camera))

    # The default overlays depend on the layout, so they are compared once that is set.
    overlays = _overlays_without_flight(state)
    if overlays != _view_on_opening(replace(scene, presentation=presentation)).overlays:
        presentation = replace(presentation, show=overlays)
    return replace(scene, presentation=presentation)


def _overlays_without_flight(state: State) -> frozenset[str]:
    """Return the overlays that show while the keyframes play, with the user's choices applied."""
    view = _view_on_opening(state.scene)
    view.set_layout(state.view.layout)
    for name, is_on in state.view.overlay_overrides.items():
        view.show_overlay(name, is_on)
    return view.overlays


def _view_on_opening(scene: Scene) -> ViewSettings:
    """Return the view of a scene that is read from a scene file, which holds no character or full log."""
    return State(replace(scene, character=None, full_log=None)).view


def _camera_setting(camera: Camera) -> tuple[float, ...]:
    """Return the camera as a scene file holds it: rounded to under a pixel, with no zoom if that is 1."""
    azimuth = round((camera.azimuth_deg + 180) % 360 - 180, 2)
    elevation = round(camera.elevation_deg, 2)
    zoom = round(camera.zoom, 4)
    return (azimuth, elevation) if zoom == 1 else (azimuth, elevation, zoom)
