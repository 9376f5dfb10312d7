"""Inputs for the longitudinal profile."""

from collections.abc import Iterator

from calc.core.errors import Diagnostic
from calc.core.fields import BoolField, FieldGroup, NumberField, OptionalNumberField, OptionalTextField, TextField
from calc.core.inputs import InputSet, rule
from calc.core.norms import SEWERS
from calc.core.provenance import design_default
from calc.core.tables import TableField
from calc.core.text import make_translator
from calc.core.units import METRE
from calc.modules.sewer.tasks import WHEN_NETWORK

_ = make_translator("sewer")

PROFILE = FieldGroup(_("Profile"), order=45)


class ProfileInputs(InputSet):
    """The ground levels, the depth limits and the start node of the profile."""

    nodes = TableField(
        _("Ground levels"),
        {
            "name": TextField(_("Node")),
            "elevation_m": NumberField(_("Ground level"), "Z", METRE, min_value=-500, max_value=6000),
            "min_depth_m": OptionalNumberField(
                _("Least depth"), "H_min", METRE, min_value=0.1, max_value=30, hint=_("Blank: as for the whole network")
            ),
        },
        min_rows=0,
        is_printed=False,
        group=PROFILE,
        when=WHEN_NETWORK,
        hint=_("Of every node. With no rows the ground is taken as level"),
    )
    min_depth_m = NumberField(
        _("Least depth to the invert"),
        "H_min",
        METRE,
        min_value=0.1,
        max_value=30,
        default=design_default(1.5),
        group=PROFILE,
        when=WHEN_NETWORK,
        hint=_("By the house connections, and at most 0.3 m above the depth of frost (0.5 m for bores over 500 mm)"),
    )
    min_cover_m = NumberField(
        _("Least cover over the crown"),
        "c",
        METRE,
        min_value=0,
        max_value=10,
        default=SEWERS.cite_clause("6.2.4")(0.7),
        group=PROFILE,
        when=WHEN_NETWORK,
    )
    max_depth_m = NumberField(
        _("Greatest depth"),
        "H_max",
        METRE,
        min_value=1,
        max_value=100,
        default=design_default(7),
        group=PROFILE,
        when=WHEN_NETWORK,
    )
    profile_from = OptionalTextField(
        _("Profile starts at node"), group=PROFILE, when=WHEN_NETWORK, hint=_("Blank: the farthest from the outlet")
    )
    intermediate_manholes = BoolField(
        _("Intermediate manholes are provided"),
        default=design_default(False),
        group=PROFILE,
        when=WHEN_NETWORK,
        hint=_("Off: if a reach exceeds the greatest spacing of manholes, that check is listed as not made"),
    )

    @rule
    def validate_depth_range(self) -> Iterator[Diagnostic]:
        if self.max_depth_m < self.min_depth_m:
            text = _(
                "Cannot be less than the minimum depth, {depth}; got {value}",
                depth=self.min_depth_m.formatted,
                value=self.max_depth_m.formatted,
            )
            yield ProfileInputs.max_depth_m.make_diagnostic(text)
