"""Input fields and validation rules of the anchor load calculation."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from calc.core.errors import Diagnostic
from calc.core.fields import ASSUMPTIONS, ActivationPredicate, BoolField, FieldGroup, NumberField, OptionalNumberField
from calc.core.inputs import rule
from calc.core.norms import HEAT_NETWORKS, INDUSTRIAL_STRUCTURES
from calc.core.provenance import design_default
from calc.core.quantities import Quantity
from calc.core.text import TranslatableText, make_translator
from calc.core.units import DEGREE, KILONEWTON, MEGAPASCAL, METRE, N_M, PERCENT, PIECES
from calc.modules.anchor_load.side import AnchorSide, build_side
from calc.physics.pipe import PIPE_GROUP, PipeInputs

_ = make_translator("anchor_load")

APPENDIX = HEAT_NETWORKS.cite_appendix("8*")
ANCHOR = FieldGroup(_("At the anchor"), order=40)
PRESSURE = FieldGroup(_("Pressure"), order=50)
LEFT = build_side(1, _("Left"), "left_kind", FieldGroup(_("Run on the left"), order=20), Quantity.SLIDING_AT_END)
RIGHT = build_side(2, _("Right"), "right_kind", FieldGroup(_("Run on the right"), order=30), Quantity.SLIDING_AT_START)


def _when_either_side_is(*kinds: str) -> ActivationPredicate:
    return lambda values: values.get("left_kind") in kinds or values.get("right_kind") in kinds


def _is_intermediate(values: Mapping[str, Any]) -> bool:
    return not _when_either_side_is("none")(values)


def _has_reducer(values: Mapping[str, Any]) -> bool:
    return values.get("reducer") is True and _is_intermediate(values)


def _make_right_pipe_field(field: NumberField, label: TranslatableText, symbol: str | TranslatableText) -> NumberField:
    return replace(field, label=label, symbol=symbol, group=RIGHT.kind.group, when=_has_reducer)


def _make_extra_load_field(
    label: TranslatableText, symbol: TranslatableText, hint: TranslatableText, quantity: Quantity | None = None
) -> OptionalNumberField:
    return OptionalNumberField(
        label, symbol, KILONEWTON, min_value=0, max_value=1e5, group=ANCHOR, hint=hint, quantity=quantity
    )


class Inputs(PipeInputs):
    """Declare the pipe, the run on each side, the fittings at the anchor and the pressures."""

    pipe_count = NumberField(
        _("Pipes on the anchor"),
        "n",
        PIECES,
        min_value=1,
        max_value=2,
        is_integer=True,
        default=design_default(2),
        group=PIPE_GROUP,
    )

    left_kind = LEFT.kind
    left_length_m = LEFT.length
    left_force_kn = LEFT.force
    left_lateral_kn = LEFT.lateral
    left_area_m2 = LEFT.area
    left_sleeve_mm = LEFT.sleeve
    left_body_mm = LEFT.body
    left_packing_mm = LEFT.packing
    left_bolts = LEFT.bolts

    right_kind = RIGHT.kind
    right_length_m = RIGHT.length
    right_force_kn = RIGHT.force
    right_lateral_kn = RIGHT.lateral
    right_area_m2 = RIGHT.area
    right_sleeve_mm = RIGHT.sleeve
    right_body_mm = RIGHT.body
    right_packing_mm = RIGHT.packing
    right_bolts = RIGHT.bolts
    reducer = BoolField(
        _("Another pipe on the right"), default=design_default(False), group=RIGHT.kind.group, when=_is_intermediate
    )
    right_od_mm = _make_right_pipe_field(PipeInputs.pipe_od_mm, _("Right: outer diameter"), "D_2")
    right_wall_mm = _make_right_pipe_field(PipeInputs.pipe_wall_mm, _("Right: wall thickness"), "s_2")
    right_insulation_kg_m = _make_right_pipe_field(
        PipeInputs.insulation_kg_m, _("Right: mass of insulation"), _("m_ins2")
    )

    valve = BoolField(
        _("Valve beside the anchor"),
        default=design_default(False),
        group=ANCHOR,
        when=_is_intermediate,
        hint=_("When it is shut, either side may be cold and empty"),
    )
    turn_deg = NumberField(
        _("Turn of the route"),
        "φ",
        DEGREE,
        min_value=0,
        max_value=90,
        default=design_default(0),
        group=ANCHOR,
        when=_is_intermediate,
        hint=_("The change of direction at the anchor itself"),
    )
    branch_kn = _make_extra_load_field(
        _("Force of a branch"),
        _("F_br"),
        _("Of one pipe, square to the main: what the branch would put on an end anchor"),
        Quantity.ANCHOR_AXIAL_FORCE,
    )
    opposite_branch_kn = _make_extra_load_field(
        _("Force of the opposite branch"),
        _("F_br2"),
        _("Of branches on both sides, the larger counts"),
        Quantity.ANCHOR_AXIAL_FORCE,
    )
    span_m = OptionalNumberField(
        _("Span between supports"),
        "l",
        METRE,
        min_value=0.1,
        max_value=100,
        group=ANCHOR,
        quantity=Quantity.SPAN,
        hint=_("Blank: the vertical load is not worked out"),
    )
    snow_n_m = OptionalNumberField(
        _("Snow on the pipe"),
        _("q_sn"),
        N_M,
        min_value=0,
        max_value=1e5,
        group=ANCHOR,
        quantity=Quantity.PIPE_SNOW,
        hint=_("In the open, without the load factor. It adds to the friction on the sliding supports"),
    )
    fittings_kn = _make_extra_load_field(
        _("Weight of fittings"), _("P_f"), _("Valves, compensators and branches that this anchor carries, on one pipe")
    )

    work_pressure_mpa = NumberField(
        _("Working pressure"),
        _("p_w"),
        MEGAPASCAL,
        min_value=0.01,
        max_value=10,
        group=PRESSURE,
        when=_when_either_side_is("bellows", "gland"),
        quantity=Quantity.WORK_PRESSURE,
    )
    test_pressure_mpa = OptionalNumberField(
        _("Test pressure"),
        _("p_t"),
        MEGAPASCAL,
        min_value=0.01,
        max_value=15,
        group=PRESSURE,
        when=work_pressure_mpa.when,
        quantity=Quantity.TEST_PRESSURE,
        hint=_("Blank: 1.25 of the working pressure, and at least 1.6 MPa"),
    )

    friction_coefficient = NumberField(
        _("Friction in the supports"),
        "μ",
        min_value=0,
        max_value=1,
        default=INDUSTRIAL_STRUCTURES.cite_clause("8.3.14")(0.3),
        group=ASSUMPTIONS,
        hint=_("0.3 sliding; 0.1 on rollers, balls, hangers or PTFE"),
    )
    packing_friction = NumberField(
        _("Friction of the packing"),
        _("μ_s"),
        min_value=0.01,
        max_value=1,
        default=APPENDIX(0.15),
        group=ASSUMPTIONS,
        when=_when_either_side_is("gland"),
    )
    stiffness_tolerance_pct = OptionalNumberField(
        _("Tolerance on the bellows' stiffness"),
        "δ",
        PERCENT,
        min_value=0,
        max_value=100,
        group=ASSUMPTIONS,
        when=_when_either_side_is("bellows"),
        hint=_("From the maker's specification. Blank: the forces are taken as entered"),
    )

    @property
    def sides(self) -> list[AnchorSide]:
        """The sides that have a run."""
        return [side for side in (LEFT, RIGHT) if self.get_value(side.kind) != "none"]

    @property
    def is_intermediate(self) -> bool:
        return len(self.sides) == 2

    @property
    def has_turn(self) -> bool:
        return self.is_intermediate and self.turn_deg.value > 0

    def filter_sides(self, *kinds: str) -> list[AnchorSide]:
        """Return the sides whose compensator is one of `kinds`."""
        return [side for side in self.sides if self.get_value(side.kind) in kinds]

    def get_pipe(self, side: AnchorSide) -> PipeInputs:
        """Return the pipe on `side`: `self`, or the right-hand pipe if there is a reducer."""
        if side is LEFT or not (self.is_intermediate and self.reducer):
            return self
        right_pipe_values = {
            "pipe_od_mm": self.right_od_mm,
            "pipe_wall_mm": self.right_wall_mm,
            "insulation_kg_m": self.right_insulation_kg_m,
        }
        return PipeInputs(self.values | right_pipe_values)

    @rule
    def validate_run_count(self) -> Iterator[Diagnostic]:
        if not self.sides:
            yield LEFT.kind.make_diagnostic(_("There must be a run on at least one side"))

    @rule
    def validate_right_wall(self) -> Iterator[Diagnostic]:
        if self.reducer:
            for error in self.get_pipe(RIGHT).validate_wall_thickness():
                yield Inputs.right_wall_mm.make_diagnostic(error.text)

    @rule
    def validate_bellows_force(self) -> Iterator[Diagnostic]:
        for side in self.filter_sides("bellows"):
            if self.get_value(side.force) < 0:
                yield side.force.make_diagnostic(
                    _("Cannot be negative for bellows; got {value}", value=self.get_value(side.force).formatted)
                )

    @rule
    def validate_gland_body(self) -> Iterator[Diagnostic]:
        for side in self.filter_sides("gland"):
            sleeve = self.get_value(side.sleeve)
            if self.get_value(side.body) <= sleeve:
                yield side.body.make_diagnostic(
                    _(
                        "Must be more than the sleeve's diameter, {limit}; got {value}",
                        limit=sleeve.formatted,
                        value=self.get_value(side.body).formatted,
                    )
                )

    @rule
    def validate_span_for_fittings(self) -> Iterator[Diagnostic]:
        if self.fittings_kn is not None and self.span_m is None:
            yield Inputs.span_m.make_diagnostic(_("Enter the span: the weight of fittings is added to the pipe's"))
