"""The meaning of a value, independent of its key and unit. Links are suggested and auto-created by quantity."""

from enum import Enum, auto


class Quantity(Enum):
    """The engineering quantity that a field or a result represents."""

    # A section and its pipe.
    PIPE_OD = auto()
    PIPE_WALL = auto()
    PIPE_BORE = auto()
    NOMINAL_SIZE = auto()
    LAYING = auto()
    SECTION_NAME = auto()
    SECTION_LENGTH = auto()
    FALL_TO_END = auto()  # a section's slope from its start to its end; negative where it rises
    FALL_TO_START = auto()
    SLOPE = auto()  # absolute value
    # Derived from the pipe and its laying.
    CASING_OD = auto()
    CASING_WALL = auto()
    INSULATION_MASS = auto()
    INSULATION_THICKNESS = auto()
    INSULATION_CONDUCTIVITY = auto()
    AXIS_DEPTH = auto()
    PIPE_SPACING = auto()  # between the axes of the supply and the return
    BELLOWS_SERIES = auto()
    BELLOWS_AMPLITUDE = auto()
    BELLOWS_AREA = auto()
    BELLOWS_STIFFNESS = auto()
    START_STROKE = auto()
    # The regime.
    SUPPLY_TEMP = auto()
    RETURN_TEMP = auto()
    MIXED_TEMP = auto()
    INDOOR_TEMP = auto()
    OUTDOOR_TEMP = auto()  # heating design temperature; also the minimum for fitting pipes in the air
    BURIED_FITTING_TEMP = auto()  # the lowest at which a buried pipe is fitted and backfilled
    BURIED_FITTING_TEMPS = auto()  # the temperatures that a setting table lists
    PREHEATING_TEMP = auto()
    BREAK_SUPPLY_TEMP = auto()
    BREAK_RETURN_TEMP = auto()
    MEAN_SUPPLY_TEMP = auto()  # the next four are means over the year
    MEAN_RETURN_TEMP = auto()
    MEAN_AIR_TEMP = auto()
    MEAN_SOIL_TEMP = auto()
    SEASON_LENGTH = auto()  # these four are of the heating season
    SEASON_AIR_TEMP = auto()
    SEASON_SUPPLY_TEMP = auto()
    SEASON_RETURN_TEMP = auto()
    WORK_PRESSURE = auto()
    TEST_PRESSURE = auto()
    NOMINAL_PRESSURE = auto()
    # Snow and wind.
    GROUND_SNOW = auto()
    SNOW_SHAPE_FACTOR = auto()
    WIND_PRESSURE = auto()
    TERRAIN = auto()
    PIPE_SNOW = auto()  # per metre of pipe, without the load factor
    # Soil, steel and insulation.
    COVER = auto()
    SOIL_DENSITY = auto()
    SOIL_ANGLE = auto()
    SOIL_RESISTANCE = auto()
    SOIL_CONDUCTIVITY = auto()
    FLUX_REGION = auto()
    CASING_FRICTION = auto()
    BASE_FRICTION = auto()  # of a footing on the soil
    STEEL_GRADE = auto()
    EXPANSION = auto()
    INSULATION_DENSITY = auto()  # of pipes in the air and in channels
    # Transferred from one component of a main to another.
    RUN_LENGTH = auto()  # between two anchors
    SPAN = auto()
    MAX_SPAN = auto()
    COMPENSATOR_FORCE = auto()  # the elastic force of a loop or bellows on its anchors, without pressure or friction
    COMPENSATOR_SIDE_FORCE = auto()  # across the pipe
    COMPENSATOR_KIND = auto()  # "bellows" or "loop"
    THRUST_AREA = auto()  # of the bellows that a run has
    SLIDING_AT_START = auto()  # from the anchor at a run's start to its compensator or first corner
    SLIDING_AT_END = auto()
    EXTRA_LENGTH = auto()  # of one pipe, over the length of its run
    ANCHOR_WEIGHT = auto()  # these three are of one pipe
    ANCHOR_AXIAL_FORCE = auto()
    ANCHOR_LATERAL_FORCE = auto()
    ANCHOR_TOTAL_FORCE = auto()  # axial, of all the pipes together
    ANCHOR_TOTAL_LATERAL_FORCE = auto()
    # Counted in a bill.
    MAT_COUNT = auto()
    MAT_SHEET_COUNT = auto()
    BEND_COUNT = auto()  # on one pipe
    # Whole tables.
    BELLOWS_TABLE = auto()
    START_COMPENSATOR_TABLE = auto()
    PIPE_TABLE = auto()
    DRAIN_BRANCH = auto()
    PARTS_TABLE = auto()  # a row for each of the engineer's calculations that has something to count


def _parse_quantities(names: str) -> frozenset[Quantity]:
    return frozenset(Quantity[name] for name in names.split())


# One value holds for the whole project.
SHARED_QUANTITIES = _parse_quantities("""
    SUPPLY_TEMP RETURN_TEMP MIXED_TEMP INDOOR_TEMP OUTDOOR_TEMP BURIED_FITTING_TEMP BURIED_FITTING_TEMPS PREHEATING_TEMP
    BREAK_SUPPLY_TEMP BREAK_RETURN_TEMP MEAN_SUPPLY_TEMP MEAN_RETURN_TEMP MEAN_AIR_TEMP MEAN_SOIL_TEMP
    SEASON_LENGTH SEASON_AIR_TEMP SEASON_SUPPLY_TEMP SEASON_RETURN_TEMP
    GROUND_SNOW SNOW_SHAPE_FACTOR WIND_PRESSURE TERRAIN
    WORK_PRESSURE TEST_PRESSURE NOMINAL_PRESSURE
    COVER SOIL_DENSITY SOIL_ANGLE SOIL_RESISTANCE SOIL_CONDUCTIVITY CASING_FRICTION BASE_FRICTION STEEL_GRADE EXPANSION
    BELLOWS_TABLE START_COMPENSATOR_TABLE PIPE_TABLE FLUX_REGION
""")
# Linked when a calculation is assigned to a section.
SECTION_QUANTITIES = _parse_quantities(
    "PIPE_OD PIPE_WALL PIPE_BORE NOMINAL_SIZE LAYING SECTION_LENGTH FALL_TO_END DRAIN_BRANCH"
)
# These describe the compensator of one pipe size, and are cleared if the design data have none for a new section.
SIZE_SPECIFIC_QUANTITIES = _parse_quantities("BELLOWS_SERIES BELLOWS_AREA BELLOWS_STIFFNESS")
# A component may be designed for more than the project's value without a conflict.
EXCEEDABLE_QUANTITIES = _parse_quantities("WORK_PRESSURE TEST_PRESSURE NOMINAL_PRESSURE")
TRANSFERRED_QUANTITIES = _parse_quantities("""
    COMPENSATOR_FORCE COMPENSATOR_SIDE_FORCE COMPENSATOR_KIND THRUST_AREA SLIDING_AT_START SLIDING_AT_END
    ANCHOR_WEIGHT ANCHOR_AXIAL_FORCE ANCHOR_LATERAL_FORCE ANCHOR_TOTAL_FORCE ANCHOR_TOTAL_LATERAL_FORCE
""")
BILL_QUANTITIES = _parse_quantities("MAT_COUNT MAT_SHEET_COUNT BEND_COUNT")
