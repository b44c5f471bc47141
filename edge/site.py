"""The site file: a description of the place that a camera looks at."""

import logging
import zoneinfo
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from msgspec import Meta, Struct
from msgspec.structs import replace
from numpy.typing import ArrayLike

from edge import geometry, settings
from edge.errors import InputError
from edge.geometry import Floats, Line, Point

VERSION = 1
MAX_LANES = 32
MAX_POINTS = 200
# Encoders round sizes to whole blocks, so the same view can differ this much in shape.
SHAPE_TOLERANCE = 0.02

Mode = Literal["road", "people", "aerial"]
_Name = Annotated[str, Meta(min_length=1, max_length=200)]
_Number = Annotated[float, Meta(ge=-1e8, le=1e8)]
_Positive = Annotated[float, Meta(gt=0, le=1e5)]
_Side = Annotated[int, Meta(ge=16, le=16384)]
_Point = tuple[_Number, _Number]
_Line = tuple[_Point, _Point]
_Boundary = Annotated[tuple[_Point, ...], Meta(min_length=2, max_length=MAX_POINTS)]
_Polygon = Annotated[tuple[_Point, ...], Meta(min_length=3, max_length=MAX_POINTS)]
_Marks = Annotated[tuple[_Point, ...], Meta(min_length=4, max_length=MAX_POINTS)]

_NEEDED = {"road": ("lanes",), "people": ("count_line", "person_size"), "aerial": ("metres_per_pixel",)}

log = logging.getLogger(__name__)


class Lane(Struct, frozen=True, kw_only=True):
    """Boundaries are as the driver sees them, listed in the direction of travel."""

    name: _Name
    left: _Boundary
    right: _Boundary
    count_line: _Line | None = None


class Ground(Struct, frozen=True, kw_only=True):
    """Points whose places are known both in the picture and on the road."""

    pixels: _Marks
    metres: _Marks

    def to_metres(self, pixels: ArrayLike) -> Floats:
        """Places on the ground; NaN for pixels above the horizon."""
        matrix = geometry.homography(self.pixels, self.metres)
        assert matrix is not None, "checked when the site was read"
        return geometry.transform(matrix, pixels)


class Gate(Struct, frozen=True, kw_only=True):
    """A line across one arm of a junction, in an aerial recording's first frame."""

    name: _Name
    line: _Line


class Site(Struct, frozen=True, kw_only=True):
    version: int = VERSION
    name: _Name
    mode: Mode = "road"
    frame_size: tuple[_Side, _Side]
    timezone: str | None = None
    count_line: _Line | None = None
    lanes: Annotated[tuple[Lane, ...], Meta(max_length=MAX_LANES)] = ()
    ground: Ground | None = None
    area: _Polygon | None = None
    person_size: tuple[_Positive, _Positive] | None = None
    metres_per_pixel: _Positive | None = None
    gates: Annotated[tuple[Gate, ...], Meta(max_length=MAX_LANES)] = ()
    tuning: dict[str, dict[str, Any]] = {}

    def line_of(self, lane: Lane) -> Line:
        """The lane's own count line, or else the site's."""
        line = lane.count_line or self.count_line
        assert line is not None, "checked when the site was read"
        return line

    def tuning_for(self, method: str, kind: type[settings.Record]) -> settings.Record:
        """An expert's overrides from `[tuning.<method>]`, over the defaults of the struct `kind`."""
        return settings.build(kind, self.tuning.get(method, {}), f"site '{self.name}', [tuning.{method}]")

    def check_shape(self, size: tuple[int, int], source: str) -> None:
        """Refuse pictures that cannot be the view on which this site was drawn."""
        width, height = self.frame_size
        if abs(size[0] * height / (size[1] * width) - 1) > SHAPE_TOLERANCE:
            raise InputError(
                f"{source}: its pictures are {size[0]}×{size[1]}, another shape than the site's frame_size "
                f"of {width}×{height}. Draw the site on this picture with 'roadedge setup'."
            )

    def scaled_to(self, size: tuple[int, int]) -> "Site":
        """The same place in a picture of another size."""
        across, down = size[0] / self.frame_size[0], size[1] / self.frame_size[1]

        def scaled(points: Any) -> Any:
            return points and tuple((x * across, y * down) for x, y in points)

        return replace(
            self,
            frame_size=size,
            count_line=scaled(self.count_line),
            lanes=tuple(
                replace(
                    one, left=scaled(one.left), right=scaled(one.right), count_line=scaled(one.count_line)
                )
                for one in self.lanes
            ),
            ground=self.ground and replace(self.ground, pixels=scaled(self.ground.pixels)),
            area=scaled(self.area),
            person_size=self.person_size and scaled([self.person_size])[0],
            metres_per_pixel=self.metres_per_pixel and self.metres_per_pixel / across,
            gates=tuple(replace(gate, line=scaled(gate.line)) for gate in self.gates),
        )


def load_site(path: Path) -> Site:
    """Read and check a site file."""
    return site_from_table(settings.read_toml(path), str(path))


def site_from_table(table: dict[str, Any], source: str) -> Site:
    """Check a site given as plain data. `source` names it in messages."""
    version = table.get("version", VERSION)
    if isinstance(version, int) and version > VERSION:
        raise InputError(f"{source}: version {version} is newer than this program reads. Upgrade roadedge.")
    own = [key for key, value in table.items() if is_own_table(key, value)]
    for key in own:
        log.warning("%s: the table [%s] is not one of roadedge's, and is ignored", source, key)
    site = settings.build(Site, {key: value for key, value in table.items() if key not in own}, source)
    problem = _site_problem(site)
    if problem:
        raise InputError(f"{source}: {problem}")
    return site


def is_own_table(key: str, value: object) -> bool:
    """Users may keep tables of their own in the file, unless the name looks like a slip for one of ours."""
    like_ours = settings.nearest(settings.plain_key(key), Site.__struct_fields__, likeness=0.75)
    return isinstance(value, dict) and not like_ours


def _site_problem(site: Site) -> str | None:
    for key in _NEEDED[site.mode]:
        if not getattr(site, key):
            return f"mode '{site.mode}' needs '{key}'. Add it, or draw the site with 'roadedge setup'."
    if site.timezone is not None and site.timezone not in (zones := zoneinfo.available_timezones()):
        example = settings.nearest(site.timezone, zones) or "Europe/London"
        return f"timezone '{site.timezone}' is unknown. Use a name such as '{example}'."
    for key, names in (
        ("lanes", [one.name for one in site.lanes]),
        ("gates", [one.name for one in site.gates]),
    ):
        if repeated := next((name for name in names if names.count(name) > 1), None):
            return f"two {key} are named '{repeated}'. Give each its own name."
    lines = [site.count_line, *(lane.count_line for lane in site.lanes), *(gate.line for gate in site.gates)]
    if any(line and line[0] == line[1] for line in lines):
        return "a count_line or gate begins and ends at the same point. Give it two different points."
    for lane in site.lanes:
        if problem := _lane_problem(lane, lane.count_line or site.count_line, site.frame_size):
            return f"lane '{lane.name}': {problem}"
    return _ground_problem(site.ground) if site.ground else None


def _lane_problem(lane: Lane, line: Line | None, frame_size: tuple[int, int]) -> str | None:
    if line is None:
        return "there is no count_line. Add one to the site or to the lane."
    if np.dot(np.subtract(lane.left[-1], lane.left[0]), np.subtract(lane.right[-1], lane.right[0])) <= 0:
        return "left and right run opposite ways, or one has no length. List both in the direction of travel."
    if geometry.polylines_cross(lane.left, lane.right):
        return "its left and right boundaries cross. Move the points so that they stay apart."
    left, right = geometry.crossing(line, lane.left), geometry.crossing(line, lane.right)
    if left is None or right is None or not _overlaps(line, left, right):
        return "the count_line misses it. Draw the line across the lane, or give the lane its own."
    if np.hypot(*np.subtract(left, right)) < 2:
        return "it has no width at the count_line. Move its boundaries apart."
    if not all(0 <= middle < side for middle, side in zip(np.add(left, right) / 2, frame_size, strict=True)):
        return "it meets the count_line outside the picture. Check frame_size and the points."
    return None


def _overlaps(line: Line, left: Point, right: Point) -> bool:
    direction = np.subtract(line[1], line[0])
    shares = np.subtract([left, right], line[0]) @ direction / (direction @ direction)
    return bool(shares.max() > 0 and shares.min() < 1)


def _ground_problem(ground: Ground) -> str | None:
    if len(ground.pixels) != len(ground.metres):
        return "ground: pixels and metres differ in number. Give one place in metres for each pixel."
    if geometry.homography(ground.pixels, ground.metres) is None:
        return "ground: the points lie on one line (are collinear). Choose four corners of a patch of road."
    if np.isnan(ground.to_metres(ground.pixels)).any():
        return (
            "ground: pixels and metres go round the patch in different orders, or three pixels are nearly "
            "collinear. List the same four corners in both."
        )
    return None
