"""How the scene is viewed: the camera, the layout, the theme, the plot and the overlays."""

from viewer.playback.trail_axis import best_trail_axis, sample_matrices
from viewer.scene.camera import Camera
from viewer.scene.presentation import ViewOptions
from viewer.state.manual_control import ManualControl
from viewer.state.scene_cache import SceneCache

_DEFAULT_OVERLAYS = frozenset({"trails", "globe"})
_LAB_OVERLAYS = frozenset({"rings", "axes"})
_FLIGHT_OVERLAYS = frozenset({"rings", "axes", "trails"})


class ViewSettings:
    """The user's view settings, with the scene's as defaults. Change attributes only through the methods."""

    def __init__(self, cache: SceneCache, control: ManualControl) -> None:
        self._cache = cache
        self._control = control
        self.default_theme = "dark"
        """The theme for when neither the user nor the scene names one."""
        self.unwrap_angles = False
        """Whether plotted Euler angles run on past ±180° with no jump."""
        self.reset()

    def reset(self) -> None:
        """Go back to the scene's own camera and presentation."""
        self.overrides = ViewOptions()
        """The user's choices, which take priority over the scene's ``Presentation``."""
        self.overlay_overrides: dict[str, bool] = {}
        """The overlays that the user has switched on or off."""
        self.selected_pane: int | None = None
        """The index of the pane that the user or the scene chose, if any. See ``focused_pane``."""
        self.hovered_ring: tuple[int, int] | None = None
        """The pane index and the ring index of the gimbal ring under the pointer."""

        scene = self._cache.scene
        if scene.presentation.pane:
            self.selected_pane = scene.presentation.pane - 1
        if scene.presentation.unwrap:
            self.unwrap_angles = True
        matrices = sample_matrices(scene.track)
        self._default_trail_axis = best_trail_axis(matrices, 0, 0.1)
        if scene.camera:
            self.camera = Camera(*scene.camera)
        elif player := self._cache.player:
            self.camera = player.model.follow_camera.camera
        else:
            self.face_model()

    def face_model(self) -> None:
        """Look at the model from the usual side, given its mean heading and the scene's up axis."""
        scene = self._cache.scene
        mean_heading = sample_matrices(scene.track)[:, :, 0].mean(axis=0)
        self.camera = Camera.facing(mean_heading, scene.up)

    @property
    def layout(self) -> str:
        """The name of the current layout.

        "lab" is for debugging: the panes, a status line, plots and the timeline.
        "slide" is for talks: a title, large panes with a verdict each, and a caption.
        "strip" is for print: each pane is a row of poses at evenly spaced times.
        """
        return self.overrides.layout or self._cache.scene.presentation.layout or "lab"

    @property
    def theme(self) -> str:
        """The current theme: "dark" or "light"."""
        return self.overrides.theme or self._cache.scene.presentation.theme or self.default_theme

    @property
    def plot(self) -> str | None:
        """The plot that the user or the scene chose, from ``presentation.PLOTS``.

        None lets the layout choose.
        """
        return self.overrides.plot or self._cache.scene.presentation.plot

    @property
    def overlays(self) -> frozenset[str]:
        """The names, from ``presentation.OVERLAYS``, of the overlays that are drawn beside the model."""
        scene = self._cache.scene
        presentation = scene.presentation
        overlays = _DEFAULT_OVERLAYS if presentation.show is None else presentation.show
        # What a scene leaves out for the sake of a slide comes back in the lab.
        is_chosen_for_lab = presentation.show is not None and presentation.layout in (None, "lab")
        if self.layout == "lab" and not is_chosen_for_lab:
            overlays |= _LAB_OVERLAYS
        if self._control.flight:
            overlays |= _FLIGHT_OVERLAYS
        if scene.full_log is not None or scene.character:
            overlays |= {"poses"}
        for name, is_on in self.overlay_overrides.items():
            overlays = overlays | {name} if is_on else overlays - {name}
        return overlays

    @property
    def trail_axis(self) -> int:
        """The axis of the model, 0 to 2 for x to z, whose tip draws the trail."""
        trace = self._cache.scene.presentation.trace
        return "xyz".index(trace) if trace else self._default_trail_axis

    @property
    def focused_pane(self) -> int:
        """The index of the pane whose pose is plotted, shown in the Pose tab and keyed.

        By default it is the first Euler pane, or else the first pane.
        """
        panes = self._cache.scene.panes
        if self.selected_pane is not None and self.selected_pane < len(panes):
            return self.selected_pane
        return next((index for index, pane in enumerate(panes) if pane.uses_angles), 0)

    def set_camera(self, camera: Camera) -> None:
        self.camera = camera

    def set_overrides(self, overrides: ViewOptions) -> None:
        self.overrides = overrides

    def set_layout(self, layout: str) -> None:
        self.overrides.layout = layout

    def set_plot(self, plot: str | None) -> None:
        self.overrides.plot = plot

    def set_theme(self, theme: str) -> None:
        """Use this theme now, and for later scenes that name none."""
        self.overrides.theme = theme
        self.default_theme = theme

    def set_default_theme(self, theme: str) -> None:
        self.default_theme = theme

    def show_overlay(self, name: str, is_on: bool) -> None:
        self.overlay_overrides[name] = is_on

    def reset_overlay(self, name: str) -> None:
        """Leave it to the scene and the layout whether this overlay is drawn."""
        self.overlay_overrides.pop(name, None)

    def set_unwrap_angles(self, unwrap: bool) -> None:
        self.unwrap_angles = unwrap

    def focus_pane(self, index: int) -> None:
        self.selected_pane = index

    def set_hovered_ring(self, ring: tuple[int, int] | None) -> None:
        """Highlight a gimbal ring, given as its pane index and its ring index, or with None no ring."""
        self.hovered_ring = ring
