"""The scene: keyframes, a mesh, the panes that play them, and where it all came from."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from rotation import Track
from viewer.arrays import Floats
from viewer.notes import Note
from viewer.scene.chain import Chain
from viewer.scene.character.character import Character, bake_file_interpolation
from viewer.scene.mesh import Mesh
from viewer.scene.panes import Pane
from viewer.scene.presentation import Presentation
from viewer.scene.source import MAX_CHANNEL_NOTES, Channel, Source, unreported_channel_notes

DEFAULT_CONVENTION = "intrinsic-zyx"
DEFAULT_PANES = (Pane("slerp"), Pane("euler"))
UP_AXES = {"z": (0, 0, 1), "y": (0, 1, 0), "-z": (0, 0, -1), "-y": (0, -1, 0)}
"""The unit vector of each axis that can be the world's up, by name."""
MAX_CAMERA_ELEVATION_DEG = 89
MIN_LOG_KEYS = 20
"""A track with fewer keys was most likely keyed by hand."""
LONG_TRACK_KEYS = 10_000
"""With more keys, computing a scene's plots and findings takes longer than a frame."""
_TRIM_NOTE_THRESHOLD_S = 0.05
"""If no more than this is cut from the start of a clip, the user is not told."""


@dataclass(frozen=True, eq=False)
class Scene:
    """What is shown. The first group of fields is what a scene file holds; the second records its source."""

    track: Track
    """The keyframes that can be edited. The first is at time 0."""
    mesh: Mesh
    title: str = ""
    caption: str = ""
    panes: tuple[Pane, ...] = DEFAULT_PANES
    up: str = "-z"
    """The world's up axis, as a key of ``UP_AXES``."""
    pivot: tuple[float, float, float] | None = None
    """The point that the model turns about; None for the centre of its bounding box."""
    show_matrix: bool = False
    """Whether the figure prints the pivot t and the model matrix [r | e], where e = t - r t."""
    camera: tuple[float, ...] | None = None
    """The camera's azimuth and elevation in degrees, and perhaps a zoom. None chooses them from the track."""
    presentation: Presentation = field(default_factory=Presentation)

    full_log: Track | None = None
    """The dense motion that ``track`` was decimated from, if it was."""
    notes: tuple[Note, ...] = ()
    """Each assumption made while reading, as a sentence."""
    source: Path | None = None
    """The absolute path of the file that was opened; None for a built-in scene."""
    source_data: Source | None = None
    """Everything that was read from a log or an animation file."""
    channel: Channel | None = None
    """The channel of ``source_data`` that ``track`` was made from."""
    lesson: str | None = None
    """The name of the built-in scene that this is, or None for any other scene."""
    is_scene_file: bool = False
    """Whether ``source`` is a scene, and so may be saved over."""
    has_own_track: bool = True
    """False where the source has no motion, and a built-in one stands in."""
    has_own_mesh: bool = True
    """False where the source has no mesh, and a built-in one stands in."""
    character: Character | None = None
    """The rigged character drawn in place of ``mesh``. ``channel`` is then its selected joint and clip."""

    @cached_property
    def duration(self) -> float:
        """The time of the last key in any pane, or of any joint."""
        ends = [float((pane.track or self.track).times[-1]) for pane in self.panes]
        if self.character and self.channel:
            ends.append(self.character.animation(self.channel.clip).end_s - self.channel.keys.start_s)
        return max(ends)

    @property
    def is_long(self) -> bool:
        """Whether any track has over ``LONG_TRACK_KEYS`` keys. The window then edits in the background."""
        tracks = (self.track, self.full_log, *(pane.track for pane in self.panes))
        return any(track is not None and len(track) > LONG_TRACK_KEYS for track in tracks)

    @property
    def is_large(self) -> bool:
        """Whether its keys or its mesh take several frames to prepare for drawing."""
        return self.is_long or self.mesh.is_large

    @property
    def mesh_turn(self) -> Floats | None:
        """The rotation of the mesh in the body's frame, if it has one."""
        return self.mesh.turn

    @property
    def is_single_log_or_clip(self) -> bool:
        """Whether the scene has one pane, which plays a character's clip or a log.

        A track counts as a log if it has at least ``MIN_LOG_KEYS`` keys.
        """
        return len(self.panes) == 1 and (self.character is not None or len(self.track) >= MIN_LOG_KEYS)

    @property
    def start_s(self) -> float:
        """The time of the first key on the file's own clock: the timestamp that the file gives it."""
        return self.channel.keys.start_s if self.channel else 0.0

    @property
    def chains(self) -> tuple[Chain, ...]:
        """The chain of each pane, or nothing if the panes play keyframes."""
        chains = tuple(pane.chain for pane in self.panes if pane.chain)
        return chains if len(chains) == len(self.panes) else ()

    def without_stale_chains(self) -> "Scene":
        """Return a scene of plain keyframes if the keys or the panes no longer match the chains."""
        if self.chains and self.chains[0].is_played_by(self.track):
            return self
        if not any(pane.chain for pane in self.panes):
            return self
        panes = dict.fromkeys(Pane(pane.method) if pane.chain else pane for pane in self.panes)
        return replace(self, panes=tuple(panes))

    def pane_with_track(self, pane: Pane) -> Pane:
        """Return the pane ready to play: a ``file`` pane gets the track that moves as the file says."""
        if pane.chain:
            return replace(pane, track=pane.chain.track(self.track.convention))
        if not pane.uses_file_interpolation:
            return pane
        track = bake_file_interpolation(self.channel.keys) if self.channel else self.full_log or self.track
        return replace(pane, track=track.with_convention(self.track.convention))

    def decode_for_drawing(self) -> list[Note]:
        """Decode what only drawing needs, the textures and the other joints, and return their notes."""
        notes: list[Note] = []
        if self.mesh.texturing:
            for texture in self.mesh.texturing.textures:
                texture.decode(notes)
        if self.character and self.channel:
            animation = self.character.animation(self.channel.clip)
            notes += animation.notes[:MAX_CHANNEL_NOTES]
            channels = self.character.rig.clips[self.channel.clip].rotations
            notes += unreported_channel_notes(
                (channels[joint] for joint in animation.rotation_keys), self.notes
            )
            cut_s = self.channel.keys.start_s - animation.start_s
            if cut_s > _TRIM_NOTE_THRESHOLD_S:
                notes.append(
                    Note(
                        f"Times count from the first key of {self.channel.name}, so the clip's first "
                        f"{cut_s:.2f} s are not shown. Choose a joint that is keyed from the start."
                    )
                )
        return list(dict.fromkeys(notes))

    def without_captions(self) -> "Scene":
        """Return the scene with no captions or verdicts, for when their numbers no longer hold."""
        return replace(self, caption="", presentation=self.presentation.without_captions())

    def can_reuse_captions_of(self, other: "Scene") -> bool:
        """Say whether what a caption says of ``other`` is true of this scene too."""
        if self.show_matrix and (self.mesh.source != other.mesh.source or self.pivot != other.pivot):
            return False
        if self.chains and (self.mesh.source != other.mesh.source or self.up != other.up):
            return False
        return self.track is other.track and self.panes[: len(other.panes)] == other.panes
