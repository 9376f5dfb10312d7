"""The route's inputs: a ready L, Z or U, tables of points and segments, or a part of a network."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import calc.modules.design_data
import calc.modules.hydraulics
from calc.core.columns import OptionalBoolField
from calc.core.errors import Diagnostic
from calc.core.fields import (
    ActivationPredicate,
    BoolField,
    ChoiceField,
    FieldGroup,
    NumberField,
    OptionalNumberField,
    TextField,
    when_choice_is,
)
from calc.core.inputs import rule
from calc.core.module import CalculationField
from calc.core.provenance import design_default
from calc.core.quantities import Quantity
from calc.core.tables import TableField
from calc.core.text import TranslatableText, make_translator
from calc.core.units import CM2, DEGREE, KILONEWTON, METRE, MILLIMETRE, N_MM
from calc.modules.route_stress.assumptions import SettingsInputs
from calc.physics.pipe import LAYINGS, PIPE_GROUP
from calc.physics.soil import BuriedPipeInputs

_ = make_translator("route_stress")

ROUTE_GROUP = FieldGroup(_("Route"), order=5)
MATS_GROUP = FieldGroup(_("Bends and mats"), order=15)
MAX_ROWS = 10_000
MIN_SEGMENT_M, MAX_SEGMENT_M = 0.05, 5000
_MAX_COORDINATE_M = 1e8

_WHEN_TABLES = when_choice_is("shape", "points")
_WHEN_NETWORK = when_choice_is("shape", "network")
_WHEN_READY = when_choice_is("shape", "L", "Z", "U")
_WHEN_L_OR_Z = when_choice_is("shape", "L", "Z")
_WHEN_U = when_choice_is("shape", "U")


def _when_ready_and_buried(values: Mapping[str, Any]) -> bool:
    return _WHEN_READY(values) and values.get("laying") == "buried"


def _when_ready_on_supports(values: Mapping[str, Any]) -> bool:
    return _WHEN_READY(values) and values.get("laying") != "buried"


def _make_length_field(label: TranslatableText, symbol: str, when: ActivationPredicate) -> NumberField:
    return NumberField(label, symbol, METRE, min_value=0.2, max_value=2000, group=ROUTE_GROUP, when=when)


def _make_optional(field: NumberField) -> OptionalNumberField:
    return OptionalNumberField(
        field.label,
        field.symbol,
        field.unit,
        min_value=field.min_value,
        max_value=field.max_value,
        quantity=field.quantity,
        hint=_("Needed for buried pipe"),
    )


_LAYING = ChoiceField(_("Laying"), LAYINGS, default=design_default("buried"), quantity=Quantity.LAYING)
_BEND_RADIUS = OptionalNumberField(
    _("Radius of the bend"),
    "R",
    MILLIMETRE,
    min_value=0,
    max_value=500_000,
    hint=_("Blank: 1.5 DN up to DN400, then 1 DN. 0: a welded kink, as is a blank at a turn of up to 3°"),
)
_MAT_THICKNESS = OptionalNumberField(
    _("Thickness of the mats"),
    "t",
    MILLIMETRE,
    min_value=0,
    max_value=400,
    hint=_("Blank: sized in whole layers. 0: no mats"),
)
_MAT_LENGTH = OptionalNumberField(
    _("Length of the mats"),
    _("L_m"),
    METRE,
    min_value=0,
    max_value=200,
    hint=_("Along each leg from the corner. Blank: the bending zone"),
)
_SUPPORT_SPAN = OptionalNumberField(
    _("Span of the sliding supports"),
    _("l_s"),
    METRE,
    min_value=0.5,
    max_value=100,
    quantity=Quantity.SPAN,
    hint=_("Above ground and in a channel. Blank: the greatest span of the pipe"),
)
_ALLOWED_LOAD = OptionalNumberField(
    _("Allowed load on the anchor"),
    "P_max",
    KILONEWTON,
    min_value=0.1,
    max_value=1e6,
    hint=_("From one pipe. Blank: the load is reported and not checked"),
)
_SECTION = TextField(
    _("Section of the network"),
    hint=_("Its two nodes, as in A – B"),
    refers_to="section",
    quantity=Quantity.SECTION_NAME,
)


class Inputs(SettingsInputs):
    """Declare the route of one pipe, in addition to the settings of its analysis."""

    shape = ChoiceField(
        _("Shape"),
        {
            "L": _("L-shaped"),
            "Z": _("Z-shaped"),
            "U": _("U-loop"),
            "points": _("by points and segments"),
            "network": _("a part of the network"),
        },
        default=design_default("points"),
        group=ROUTE_GROUP,
    )
    leg1_m = _make_length_field(_("First leg, from anchor A"), "l_1", _WHEN_L_OR_Z)
    leg2_m = _make_length_field(_("Second leg"), "l_2", _WHEN_L_OR_Z)
    leg3_m = _make_length_field(_("Third leg"), "l_3", when_choice_is("shape", "Z"))
    turn_deg = NumberField(
        _("Angle of the turn"),
        "θ",
        DEGREE,
        min_value=1,
        max_value=150,
        default=design_default(90),
        group=ROUTE_GROUP,
        when=when_choice_is("shape", "L"),
        hint=_("The change of direction: 180° less the angle between the legs"),
    )
    length_m = replace(_make_length_field(_("Length between the anchors"), "L", _WHEN_U), quantity=Quantity.RUN_LENGTH)
    loop_height_m = _make_length_field(_("Height of the loop"), "H", _WHEN_U)
    loop_width_m = _make_length_field(_("Width of the loop"), "B", _WHEN_U)

    laying = replace(_LAYING, group=PIPE_GROUP, when=_WHEN_READY)
    pipe_od_mm = replace(BuriedPipeInputs.pipe_od_mm, when=_WHEN_READY)
    pipe_wall_mm = replace(BuriedPipeInputs.pipe_wall_mm, when=_WHEN_READY)
    casing_od_mm = replace(BuriedPipeInputs.casing_od_mm, when=_when_ready_and_buried)
    insulation_kg_m = replace(BuriedPipeInputs.insulation_kg_m, when=_WHEN_READY)
    depth_m = replace(BuriedPipeInputs.depth_m, group=PIPE_GROUP, when=_when_ready_and_buried)
    support_span_m = replace(_SUPPORT_SPAN, group=PIPE_GROUP, when=_when_ready_on_supports)
    bend_radius_mm = replace(_BEND_RADIUS, group=MATS_GROUP, when=_WHEN_READY)
    mat_thickness_mm = replace(_MAT_THICKNESS, group=MATS_GROUP, when=_when_ready_and_buried)
    mat_length_m = replace(_MAT_LENGTH, group=MATS_GROUP, when=_when_ready_and_buried)

    allowed_load_kn = replace(_ALLOWED_LOAD, group=ROUTE_GROUP, when=_WHEN_READY)

    points = TableField(
        _("Points"),
        {
            "name": TextField(_("Point")),
            "x_m": NumberField(
                _("Coordinate x"), "x", METRE, min_value=-_MAX_COORDINATE_M, max_value=_MAX_COORDINATE_M
            ),
            "y_m": NumberField(
                _("Coordinate y"), "y", METRE, min_value=-_MAX_COORDINATE_M, max_value=_MAX_COORDINATE_M
            ),
            "anchor": OptionalBoolField(_("Anchor"), hint=_("An end without an anchor is free")),
            "bend_radius_mm": _BEND_RADIUS,
            "mat_thickness_mm": _MAT_THICKNESS,
            "mat_length_m": _MAT_LENGTH,
            "guide": OptionalBoolField(
                _("Guide"), hint=_("Holds the pipe sideways; at a turn or a tee, the largest and longest segment")
            ),
            "valve": OptionalBoolField(
                _("Valve"), hint=_("Anchors and bellows are also loaded with it closed and either side drained")
            ),
            "allowed_load_kn": _ALLOWED_LOAD,
        },
        min_rows=2,
        max_rows=MAX_ROWS,
        is_printed=False,
        group=ROUTE_GROUP,
        when=_WHEN_TABLES,
    )
    segments = TableField(
        _("Segments"),
        {
            "from": TextField(_("From"), suggestion_table_key="points"),
            "to": TextField(_("To"), suggestion_table_key="points"),
            "pipe_od_mm": BuriedPipeInputs.pipe_od_mm,
            "pipe_wall_mm": BuriedPipeInputs.pipe_wall_mm,
            "casing_od_mm": _make_optional(BuriedPipeInputs.casing_od_mm),
            "insulation_kg_m": BuriedPipeInputs.insulation_kg_m,
            "laying": _LAYING,
            "depth_m": _make_optional(BuriedPipeInputs.depth_m),
            "support_span_m": _SUPPORT_SPAN,
            "guided": OptionalBoolField(_("Guided"), hint=_("Every support of the segment is a guide")),
            "bellows_area_cm2": OptionalNumberField(
                _("Effective area of the bellows"),
                _("A_eff"),
                CM2,
                min_value=1,
                max_value=1e5,
                quantity=Quantity.BELLOWS_AREA,
                hint=_("Blank: the segment has no bellows"),
            ),
            "bellows_stiffness_n_mm": OptionalNumberField(
                _("Stiffness of the bellows"),
                "c",
                N_MM,
                min_value=1,
                max_value=1e5,
                quantity=Quantity.BELLOWS_STIFFNESS,
            ),
            "bellows_stroke_mm": OptionalNumberField(
                _("Stroke of the bellows"),
                "λ",
                MILLIMETRE,
                min_value=1,
                max_value=2000,
                hint=_("The full travel, which is twice the amplitude"),
            ),
            "bellows_station_m": OptionalNumberField(
                _("Distance to the bellows"),
                _("l_b"),
                METRE,
                min_value=0,
                max_value=MAX_SEGMENT_M,
                hint=_("From the start of the segment. Blank: its middle"),
            ),
        },
        max_rows=MAX_ROWS,
        is_printed=False,
        group=ROUTE_GROUP,
        when=_WHEN_TABLES,
    )

    allows_crossings = BoolField(
        _("Segments may cross in plan"),
        default=design_default(False),
        group=ROUTE_GROUP,
        when=_WHEN_TABLES,
        hint=_("They are then taken as passing each other. The layout checks its own crossings"),
    )

    network = CalculationField(
        _("Network"), "hydraulics", calc.modules.hydraulics.MODULE, group=ROUTE_GROUP, when=_WHEN_NETWORK
    )
    design_data = CalculationField(
        _("Design data"), "design_data", calc.modules.design_data.MODULE, group=ROUTE_GROUP, when=_WHEN_NETWORK
    )
    part_sections = TableField(
        _("Part of the network"),
        {"section": _SECTION},
        min_rows=0,
        max_rows=MAX_ROWS,
        is_printed=False,
        group=ROUTE_GROUP,
        when=_WHEN_NETWORK,
        hint=_("Blank: the whole network"),
    )
    stations = TableField(
        _("Anchors and mats"),
        {
            "section": _SECTION,
            "station_m": NumberField(
                _("Distance"),
                "l",
                METRE,
                min_value=0,
                max_value=1e5,
                hint=_("Along the route, from the node in the section's From column"),
            ),
            **{key: column for key, column in points.columns.items() if key not in ("name", "x_m", "y_m")},
        },
        max_rows=MAX_ROWS,
        is_printed=False,
        group=ROUTE_GROUP,
        when=_WHEN_NETWORK,
    )

    @rule
    def validate_loop_width(self) -> Iterator[Diagnostic]:
        if self.loop_width_m >= self.length_m:
            text = _("Must be less than the length between the anchors, {limit}", limit=self.length_m.formatted)
            yield Inputs.loop_width_m.make_diagnostic(text)
