"""A route and the settings of its analysis, in the units that their names give. All of them are hashable."""

from typing import NamedTuple

STRAIGHT_TURN_DEG = 3.0  # a turn of up to this angle is a kink within a straight leg


class Pipe(NamedTuple):
    """A steel pipe with its insulation. Only a buried one needs `casing_od_mm`."""

    od_mm: float
    wall_mm: float
    casing_od_mm: float = 0.0
    insulation_kg_m: float = 0.0


class Point(NamedTuple):
    """A corner of the axes at `position` (x + iy, m). With one segment and no anchor it is a free end."""

    position: complex
    is_anchor: bool = False
    bend_radius_mm: float | None = None  # None: the default radius at a turn; 0: a welded kink
    mat_thickness_mm: float | None = None  # None: sized; 0: no mats
    mat_length_m: float | None = None  # along each leg; None: the bending zone
    is_guide: bool = False
    is_valve: bool = False
    allowed_load_kn: float | None = None  # of an anchor, from one pipe


class Compensator(NamedTuple):
    """A bellows centred `station_m` from the start of its segment. `stroke_mm` is its full travel."""

    station_m: float
    area_cm2: float
    stiffness_n_mm: float
    stroke_mm: float


class Segment(NamedTuple):
    """A straight between the points `start` and `end`. It is buried if `depth_m`, to the axis, is not 0."""

    start: int
    end: int
    pipe: Pipe
    depth_m: float = 0.0
    support_span_m: float = 0.0  # the greatest span of equally spaced sliding supports; 0 for no friction
    has_guides: bool = False  # every support is a guide
    guide_stations_m: tuple[float, ...] = ()  # further guides, which carry no weight
    compensators: tuple[Compensator, ...] = ()

    @property
    def is_buried(self) -> bool:
        return self.depth_m > 0


class Route(NamedTuple):
    """Points and the segments between them. Each point must belong to a segment."""

    points: tuple[Point, ...]
    segments: tuple[Segment, ...]


class Settings(NamedTuple):
    """The regime, materials and limits. The `route_stress` inputs of the same names give each default's provenance."""

    supply_temp_c: float
    install_temp_c: float
    work_pressure_mpa: float
    outdoor_temp_c: float | None = None  # the fitting temperature of pipe that is not buried; None: `install_temp_c`
    test_pressure_mpa: float | None = None  # None: the norm's minimum
    steel_grade: str = "20"
    gravity: float = 10.0
    elastic_modulus_mpa: float = 2e5
    expansion_per_c: float = 1.21e-5
    poisson_ratio: float = 0.3
    steel_density_kg_m3: float = 7850.0
    water_density_kg_m3: float = 1000.0
    soil_density_kg_m3: float = 1800.0
    soil_angle_deg: float = 30.0
    friction_coefficient: float = 0.4
    support_friction: float = 0.3
    slip_mm: float = 1.0
    soil_yield_ratio: float = 0.02  # the displacement at the soil's lateral limit, over the depth
    foam_modulus_mpa: float = 6.5
    mat_modulus_mpa: float = 0.22
    mat_layer_mm: float = 40.0
    max_stack_mm: float = 120.0
    mat_compression: float = 0.5
    bare_movement_mm: float = 10.0
    axial_stress_mpa: float = 145.0
    equivalent_stress_factor: float = 1.5
    bending_stress_mpa: float = 120.0
    foam_stress_mpa: float = 0.15
    foam_shear_mpa: float = 0.04
    cycle_count: float = 250.0
    has_forged_tees: bool = False
    always_check_upheaval: bool = False  # otherwise only pipe shallower than 1 m is checked

    def get_temperature_rise(self, is_buried: bool) -> float:
        """Return the heating (K) of buried pipe, or of pipe on supports, from its lowest fitting temperature."""
        if is_buried or self.outdoor_temp_c is None:
            return self.supply_temp_c - self.install_temp_c
        return self.supply_temp_c - self.outdoor_temp_c
