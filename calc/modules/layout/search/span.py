"""A span: the route between anchors, with its device, its forces on those anchors and its verdict."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from calc.core.text import TextLike
from calc.modules.layout.search.chain import Chain, LaidPipe, Site, Stretch
from calc.physics.stress.route import Compensator, Route

DEVICE_KINDS = ("bellows", "loop", "start_compensator")


class RunLimits(NamedTuple):
    """The lengths (m) of run that a device's own sheet allows. With an `error_message`, it allows none."""

    min_length: float = 0.0
    max_length: float = 0.0
    error_message: TextLike = ""
    thrust: float = 0.0  # N: the greatest force of a bellows' pressure and spring


@dataclass(frozen=True)
class DeviceSize:
    """A device sized for one run. Forces (N) are compressions of the pipe beside it, without friction on supports."""

    error_message: TextLike = ""
    settings_mm: Mapping[float, float] = field(default_factory=dict)  # by fitting temperature (°C)
    bellows: Compensator | None = None
    loop_height_m: float = 0.0
    loop_width_m: float = 0.0
    guide_distance_m: float = 0.0  # between the two guides of a loop on supports
    hot_force: float = 0.0
    cooled_force: float = 0.0
    names: tuple[TextLike, ...] = ()  # on the supply and on the return; empty if the sheet rejected its inputs


class DeviceSizer(Protocol):
    """The source of the limits and sizes of the devices that have a sheet of their own."""

    def get_limits(self, kind: str, pipe: LaidPipe, depth_m: float) -> RunLimits: ...
    def size_device(self, kind: str, pipe: LaidPipe, length_m: float, depth_m: float) -> DeviceSize: ...


class Device(NamedTuple):
    """A device of `kind` on `pipe`, at `station_m` of its span's chain. `depth_m` is the mean along its run."""

    kind: str
    station_m: float
    pipe: LaidPipe
    depth_m: float
    size: DeviceSize

    @property
    def is_modelled(self) -> bool:
        """Whether the beam solver verifies the run. It models neither a cold pull nor staged preheating."""
        return self.kind == "bellows" or (self.kind == "loop" and self.pipe.is_buried)


class Address(NamedTuple):
    """A station (m) of a chain. `loop_corner` is 1 to 4 at the corners of the U-loop there."""

    chain: Chain
    station_m: float
    loop_corner: int = 0


class SpanModel(NamedTuple):
    """The `route` of one pipe, with the `addresses` of its points and the `pipes` and `stretches` of its segments."""

    route: Route
    addresses: list[Address]
    pipes: list[LaidPipe]
    stretches: list[Stretch]  # of no length for the sides of a loop


class SideLoad(NamedTuple):
    """The forces (N, x + iy) of one pipe of a span on its anchor. `direction` points along the pipe, away from it."""

    address: Address
    pipe: LaidPipe
    direction: complex
    hot: complex
    cooled: complex  # after the first heating, at the working pressure
    test: complex
    snow: complex  # what the friction under snow adds to `hot`
    weight: float  # on the anchor
    is_isolable: bool  # it may be drained while the other sides are not, and the reverse
    is_preheated: bool = False

    @property
    def site(self) -> Site:
        return self.address.chain.get_site(self.address.station_m)


class SpanResult(NamedTuple):
    """What the layout keeps of a span's analysis. Tuples are by point unless stated; forces are in N."""

    utilisation: float
    criterion: str  # the key of the governing one
    segment: int  # with `station_m`, where it governs
    station_m: float
    is_passed: bool
    mat_thicknesses_mm: tuple[float, ...]
    mat_lengths_m: tuple[float, ...]
    movements_m: tuple[float, ...]
    mat_layer_lengths_m: tuple[float, ...]  # by segment: the length of all layers on one side of the pipe
    forces: Mapping[int, tuple[complex, complex, complex]]  # hot, cooled and test, by anchor


class Failure(NamedTuple):
    """Why a span fails at `address`.

    `cause` is a criterion's key, "device" (with the sheet's `message`), "geometry" or "anchor_load".
    """

    cause: str
    address: Address
    utilisation: float = 0.0
    message: TextLike = ""


@dataclass(frozen=True, eq=False)
class Span:
    """The `stretches` between anchors and free ends. `result` is None unless the beam solver has solved them."""

    stretches: list[Stretch]
    model: SpanModel
    device: Device | None
    result: SpanResult | None
    sides: list[SideLoad]
    failure: Failure | None = None

    @property
    def length(self) -> float:
        return sum(stretch.length for stretch in self.stretches)
