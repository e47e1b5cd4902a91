# SPDX-License-Identifier: LGPL-2.1-or-later
"""One instant of a recording. A picture is decoded when it is first asked for."""
from __future__ import annotations

from typing import TYPE_CHECKING, Any, Optional

from . import _native
from ._native import Role
from .arguments import Array, option_list
from .camera import Camera, DepthFormat, Intrinsics, camera_from, format_from

if TYPE_CHECKING:
    from .source import Source

# The sums of libmvd's MVD_WANT_ values.
_STAMPS, _TEXTURE, _DEPTH, _EXTRAS = 0, 1, 2, 4
_PICTURES = {"color": (Role.TEXTURE, _TEXTURE), "depth": (Role.DEPTH, _DEPTH), "infrared": (Role.INFRARED, _EXTRAS),
             "confidence": (Role.CONFIDENCE, _EXTRAS)}


class _Instant:
    """What has been decoded of a frame, for all its views."""

    def __init__(self, source: Source, index: int) -> None:
        self.source, self.index = source, index
        self._decoded: dict[int, _native.Frame] = {}
        self.arrays: dict[tuple[int, str], Optional[Array]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return _Instant, (self.source, self.index)

    def having(self, parts: int) -> _native.Frame:
        for held, frame in list(self._decoded.items()):
            if held & parts == parts:
                return frame
        # Where a codec must decode both to give either, once is enough.
        if self.source.depth_needs_texture and parts & _DEPTH:
            parts |= _TEXTURE
        frame = self._decoded[parts] = self.source.read(self.index, parts)
        return frame


class _Aligned(_Instant):
    """The same instant, with each view's pictures in one camera."""

    def __init__(self, original: _Instant, to: str) -> None:
        super().__init__(original.source, original.index)
        self._original, self._to = original, to

    def __reduce__(self) -> tuple[Any, ...]:
        return _Aligned, (self._original, self._to)

    def having(self, parts: int) -> _native.Frame:
        if not self._decoded:
            everything = _TEXTURE | _DEPTH | _EXTRAS
            self._decoded[everything] = self._original.having(everything).align(_PICTURES[self._to][0])
        return next(iter(self._decoded.values()))


class View:
    """One camera's part of a frame. What is absent is None; arrays are the caller's to keep or change."""

    def __init__(self, instant: _Instant, view: int) -> None:
        self._instant, self._view = instant, view

    def _picture(self, name: str) -> Optional[Array]:
        arrays, (role, parts) = self._instant.arrays, _PICTURES[name]
        if (self._view, name) not in arrays:
            arrays[self._view, name] = self._instant.having(parts).picture(self._view, role)
        return arrays[self._view, name]

    @property
    def depth(self) -> Optional[Array]:
        """As it went in: height x width of uint8, uint16 or float32."""
        return self._picture("depth")

    @property
    def color(self) -> Optional[Array]:
        """Height x width x 3 of uint8: red, green, blue."""
        return self._picture("color")

    @property
    def infrared(self) -> Optional[Array]:
        return self._picture("infrared")

    @property
    def confidence(self) -> Optional[Array]:
        return self._picture("confidence")

    def _stamp(self, picture: str) -> tuple[Optional[int], bool]:
        if picture not in _PICTURES:
            raise ValueError(f"There is no picture {picture!r}. There are {', '.join(_PICTURES)}.")
        return self._instant.having(_STAMPS).stamp(self._view, _PICTURES[picture][0])

    def time_of(self, picture: str) -> Optional[int]:
        """When "depth", "color", "infrared" or "confidence" was captured, in nanoseconds."""
        return self._stamp(picture)[0]

    def is_repeat(self, picture: str = "depth") -> bool:
        """Whether the frame before had this very picture, because its camera had given no newer one."""
        return self._stamp(picture)[1]

    @property
    def time_ns(self) -> Optional[int]:
        """The depth's capture time."""
        return self.time_of("depth")

    @property
    def color_time_ns(self) -> Optional[int]:
        return self.time_of("color")

    @property
    def depth_format(self) -> Optional[DepthFormat]:
        stamps = self._instant.having(_STAMPS)
        return format_from(stamps.depth_format(self._view)) if stamps.size(self._view, Role.DEPTH) else None

    @property
    def error_bound(self) -> Optional[tuple[float, float]]:
        """How far the frame's depth may be from its source: in stored units, or as a fraction of the sample,
        whichever is more. (0, 0) is exact. None is unbounded or unknown."""
        return self._instant.having(_STAMPS).error_bound()

    @property
    def depth_scale(self) -> Optional[float]:
        """Stored units to a metre, or for disparity to a pixel. The other formats have none."""
        meaning = self.depth_format
        return meaning.scale if meaning and meaning.kind in ("metric", "disparity") else None

    def _camera(self, role: Role) -> Camera:
        return camera_from(self._instant.having(_STAMPS).effective_camera(self._view, role))

    @property
    def camera(self) -> Camera:
        """The colour camera, or the only one."""
        return self._camera(Role.TEXTURE)

    @property
    def depth_camera(self) -> Camera:
        """For registered depth, the colour camera at the depth's size."""
        return self._camera(Role.DEPTH)

    @property
    def intrinsics(self) -> Optional[Intrinsics]:
        """fx, fy, cx and cy of the colour camera, or of the only one."""
        return self.camera.intrinsics

    @property
    def depth_intrinsics(self) -> Optional[Intrinsics]:
        return self.depth_camera.intrinsics if self.depth_format else None

    @property
    def pose(self) -> Optional[Array]:
        """4x4, from the colour camera, or the only one, to the world."""
        return self.camera.pose

    def metres(self) -> Array:
        """Height x width of float32, along the depth camera's axis; NaN where there is no reading."""
        return self._instant.having(_DEPTH).metres(self._view)

    def points(self, world: bool = False) -> Array:
        """Height x width x 3 of float32, in the depth camera's frame or in the world; NaN where there is no reading.
        A view with no pose stands at the world's origin."""
        frame = self._instant.having(_DEPTH)
        return frame.world_points(self._view) if world else frame.points(self._view)

    def point_colors(self) -> Array:
        """Height x width x 4 of uint8: red, green, blue and alpha of each of points(). All four are 0 for a hole, and
        for a point that the colour camera could not see."""
        return self._instant.having(_TEXTURE | _DEPTH).point_colors(self._view)

    def aligned(self, to: str = "color") -> View:
        """This view with all its pictures at one size, as the "color" or the "depth" camera would see them through a
        lens with no distortion. Depth that was not measured is a hole, and colour that was not seen is black."""
        if to not in ("color", "depth"):
            raise ValueError(f'A view is aligned to "color" or to "depth", not to {to!r}.')
        return View(_Aligned(self._instant, to), self._view)


class Frame(View):
    """A frame is also its view 0. It stays valid when its clip is closed, as long as the file is there."""

    def __init__(self, source: Source, index: int) -> None:
        super().__init__(_Instant(source, index), 0)

    def __repr__(self) -> str:
        return f"<mvd.Frame {self.index} of {self._instant.source.name!r}>"

    @property
    def index(self) -> int:
        return self._instant.index

    @property
    def pts_ns(self) -> int:
        """When it is shown, counted from the first frame."""
        return self._instant.source.timing(self.index)[0]

    @property
    def views(self) -> tuple[View, ...]:
        return tuple(View(self._instant, view) for view in range(self._instant.having(_STAMPS).views()))

    def render(self, position: float = 0, **options: Any) -> Array:
        """The scene from a new viewpoint, as RGB. Position 0 is view 0 and 1 is view 1; with one view, a unit is
        `baseline` (0.063 m) to the right. Further options: translate_x, translate_y and translate_z in metres; yaw,
        pitch and roll in degrees; speed_preset; threads."""
        seen = self._instant.having(_TEXTURE | _DEPTH).render(option_list({"position": position, **options}))
        picture = seen.picture(0, Role.TEXTURE)
        assert picture is not None
        return picture
