"""Input fields and validation rules of a drain: two branches, the valve and the lookup tables."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from calc.core.errors import Diagnostic
from calc.core.expression import Var
from calc.core.fields import (
    ASSUMPTIONS,
    ChoiceField,
    Field,
    FieldGroup,
    NumberField,
    NumberListField,
    OptionalNumberField,
    OptionalTextField,
    when_blank,
    when_choice_is,
)
from calc.core.inputs import InputSet, rule
from calc.core.norms import HEAT_NETWORKS, HEAT_NETWORKS_2012, Citation
from calc.core.provenance import design_default
from calc.core.quantities import Quantity
from calc.core.tables import TableField
from calc.core.text import TranslatableText, make_translator
from calc.core.units import HOUR, METRE, MILLIMETRE
from calc.physics.filling import MAX_TIMES_H

_ = make_translator("drain")

DRAIN = FieldGroup(_("Drain"), order=10)
BRANCHES = FieldGroup(_("Branches"), order=20)
METHOD = HEAT_NETWORKS.cite_appendix("9*")
TIME_CLAUSE = HEAT_NETWORKS_2012.cite_clause("10.19")
VALVES = {"gate": _("gate valve"), "globe": _("globe valve")}
DRAIN_SIZES = [15, 20, 25, 32, 40, 50, 65, 80, 100, 125, 150, 200, 250, 300, 350, 400, 500, 600]


def _make_branch_field(label: TranslatableText) -> TableField:
    columns: dict[str, Field[Any]] = {
        "name": OptionalTextField(_("Name"), quantity=Quantity.SECTION_NAME),
        "bore_mm": NumberField(_("Bore"), "d_j", MILLIMETRE, min_value=10, max_value=2000, quantity=Quantity.PIPE_BORE),
        "length_m": NumberField(
            _("Length"), "L_j", METRE, min_value=0.001, max_value=100_000, quantity=Quantity.SECTION_LENGTH
        ),
        "slope": NumberField(
            _("Slope"),
            "i_j",
            min_value=0,
            max_value=1,
            hint=_("Towards the drain, as a fraction: 0.002 is 2 ‰"),
            quantity=Quantity.FALL_TO_END,
        ),
        "dn": OptionalNumberField(
            _("Nominal size"),
            "DN_j",
            min_value=10,
            max_value=2000,
            is_integer=True,
            hint=_("Blank: the nearest to the bore"),
            quantity=Quantity.NOMINAL_SIZE,
        ),
    }
    hint = _("List the sections from the drain upwards. One of the two branches may be empty")
    return TableField(
        label, columns, min_rows=0, is_printed=False, group=BRANCHES, hint=hint, quantity=Quantity.DRAIN_BRANCH
    )


def _make_size_field(label: TranslatableText) -> NumberField:
    return NumberField(label, "DN", MILLIMETRE, min_value=10, max_value=2000, is_integer=True)


def _make_time_field(label: TranslatableText) -> NumberField:
    return NumberField(label, "t", HOUR, min_value=0.1, max_value=48)


def _make_lookup_field(
    label: TranslatableText, columns: dict[str, Field[Any]], rows: Mapping[int, float], citation: Citation
) -> TableField:
    """Make a two-column table field whose first column must increase. The sheet prints only the row that was used."""
    default = citation([dict(zip(columns, row, strict=True)) for row in rows.items()])
    return TableField(label, columns, default=default, max_rows=100, is_printed=False, group=ASSUMPTIONS)


_MAX_DN_FIELD = _make_size_field(_("Pipe up to"))


class Inputs(InputSet):
    """Declare the valve, the two branches and the method's lookup tables."""

    valve = ChoiceField(_("Valve"), VALVES, default=design_default("gate"), group=DRAIN)
    drain_time_h = OptionalNumberField(
        _("Time to drain"), "t", HOUR, min_value=0.1, max_value=48, group=DRAIN, hint=_("Blank: the longest allowed")
    )
    nominal_dn = OptionalNumberField(
        _("Size of the drain"),
        "DN",
        MILLIMETRE,
        min_value=10,
        max_value=2000,
        is_integer=True,
        group=DRAIN,
        hint=_("Give a size to check it. Blank: the smallest that is enough"),
    )
    left = _make_branch_field(_("Left branch"))
    right = _make_branch_field(_("Right branch"))
    gate_coefficient = NumberField(
        _("Coefficient of a gate valve"),
        "m",
        min_value=0.001,
        max_value=0.1,
        default=METHOD(0.011),
        when=when_choice_is("valve", "gate"),
        group=ASSUMPTIONS,
    )
    globe_coefficient = NumberField(
        _("Coefficient of a globe valve"),
        "m",
        min_value=0.001,
        max_value=0.1,
        default=METHOD(0.0144),
        when=when_choice_is("valve", "globe"),
        group=ASSUMPTIONS,
    )
    min_slope = NumberField(
        _("Least slope"),
        "i_min",
        min_value=0,
        max_value=0.1,
        default=HEAT_NETWORKS_2012.cite_clause("9.6")(0.002),
        group=ASSUMPTIONS,
    )
    drain_sizes_dn = NumberListField(
        _("Sizes to choose from"),
        "",
        MILLIMETRE,
        min_value=10,
        max_value=2000,
        is_integer=True,
        default=design_default(DRAIN_SIZES),
        when=when_blank("nominal_dn"),
        group=ASSUMPTIONS,
    )
    time_factors = _make_lookup_field(
        _("Coefficients of time"),
        {
            "time_h": _make_time_field(_("Time to drain")),
            "factor": NumberField(_("Coefficient of time"), "n", min_value=0.05, max_value=5),
        },
        {1: 1, 2: 0.72, 3: 0.58, 4: 0.5, 5: 0.45},
        METHOD,
    )
    time_limits = _make_lookup_field(
        _("Longest times to drain"),
        {"up_to_dn": _MAX_DN_FIELD, "time_h": _make_time_field(_("Longest time"))},
        MAX_TIMES_H,
        TIME_CLAUSE,
    )
    least_drains = _make_lookup_field(
        _("Least sizes of a drain"),
        {"up_to_dn": _MAX_DN_FIELD, "dn": _make_size_field(_("Drain"))},
        {65: 25, 125: 40, 150: 50, 250: 80, 400: 100, 500: 150, 700: 200, 900: 250, 1400: 300},
        METHOD,
    )
    air_vents = _make_lookup_field(
        _("Sizes of an air vent"),
        {"up_to_dn": _MAX_DN_FIELD, "dn": _make_size_field(_("Air vent"))},
        {80: 15, 150: 20, 300: 25, 400: 32, 700: 40, 1200: 50, 1400: 65},
        HEAT_NETWORKS.cite_appendix("10*"),
    )

    @property
    def valve_coefficient(self) -> Var:
        return self.gate_coefficient if self.valve == "gate" else self.globe_coefficient

    @rule
    def validate_branch_count(self) -> Iterator[Diagnostic]:
        if not len(self.left) and not len(self.right):
            yield Inputs.left.make_diagnostic(_("Add a section to the left branch or to the right one"))

    @rule
    def validate_branch_slopes(self) -> Iterator[Diagnostic]:
        for rows in filter(None, (self.values.get("left"), self.values.get("right"))):
            if not rows.get_numbers("slope").any():
                yield rows.field.make_cell_diagnostic(
                    0, "slope", _("Every slope of this branch is 0, so it does not drain. Give it a slope")
                )

    @rule
    def validate_lookup_order(self) -> Iterator[Diagnostic]:
        for rows in (self.time_factors, self.time_limits, self.least_drains, self.air_vents):
            key = next(iter(rows.columns))
            for row_index, (previous_value, value) in enumerate(pairwise(rows.get_numbers(key)), 1):
                if value <= previous_value:
                    yield rows.field.make_cell_diagnostic(
                        row_index,
                        key,
                        _(
                            "Must be greater than in the row above, {limit}; got {value}",
                            limit=previous_value,
                            value=value,
                        ),
                    )
