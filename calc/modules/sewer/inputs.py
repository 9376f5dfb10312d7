"""The module's inputs: the choice of task, and the network."""

from collections.abc import Iterator, Mapping
from typing import Any

from calc.core.catalogue import Assortment, Catalogue, CataloguePicker
from calc.core.errors import Diagnostic
from calc.core.expression import Var
from calc.core.fields import ASSUMPTIONS, ChoiceField, FieldGroup, NumberField, OptionalNumberField, TextField
from calc.core.inputs import rule
from calc.core.norms import SEWERS
from calc.core.provenance import design_default, second_hand_default, unverified_default
from calc.core.tables import TableField
from calc.core.text import make_translator
from calc.core.units import HECTARE, L_S, M3_DAY, M_S, METRE, MILLIMETRE, MM2_S
from calc.modules.sewer.inflows import InflowInputs
from calc.modules.sewer.peaking import PeakingInputs, iter_order_errors
from calc.modules.sewer.profile_inputs import ProfileInputs
from calc.modules.sewer.tasks import WHEN_NETWORK, WHEN_TOWN, when_network_choice_is
from calc.modules.sewer.town_inputs import TownInputs
from calc.modules.sewer.units import L_DAY, PEOPLE, PER_HECTARE

_ = make_translator("sewer")

FLOWS = FieldGroup(_("Flows"), order=10)
REACHES = FieldGroup(_("Network"), order=30)
HYDRAULICS = FieldGroup(_("Hydraulics"), order=40)
MAX_SLOPE = 0.5
# СП 32.13330.2018, 5.4.2, in m/s.
_MAX_VELOCITY_BY_MATERIAL = {"concrete": 4.0, "metal_or_plastic": 8.0}

_PIPE_CATALOGUE = Catalogue(
    "sewer_pipes",
    _("Sewer pipes"),
    {
        "bore_mm": NumberField(_("Bore"), "D", MILLIMETRE, min_value=50, max_value=5000),
        "max_filling": NumberField(_("Greatest filling"), "[h/D]", min_value=0.1, max_value=0.9),
        "min_velocity_m_s": NumberField(_("Least velocity"), "v_min", M_S, min_value=0.1, max_value=2),
        "min_slope": OptionalNumberField(
            _("Least slope"), "i_min", min_value=1e-4, max_value=0.1, hint=_("Blank: 1/D")
        ),
    },
)
PIPES = Assortment("pipes", _PIPE_CATALOGUE, lambda entry: dict(entry.values))


def _has_residents(values: Mapping[str, Any]) -> bool:
    return bool(values.get("districts")) if WHEN_TOWN(values) else values.get("own_flow") != "length"


class Inputs(TownInputs, InflowInputs, ProfileInputs, PeakingInputs):
    """The inputs of the sewer module. `task` selects a gravity network or the flows of a town."""

    task = ChoiceField(
        _("Calculate"),
        {"network": _("a gravity network"), "town": _("the flows of a town")},
        default=design_default("network"),
        group=FLOWS,
    )
    own_flow = ChoiceField(
        _("Own flow of a reach"),
        {"population": _("by residents"), "area": _("by area"), "length": _("by length")},
        default=design_default("population"),
        group=FLOWS,
        when=WHEN_NETWORK,
    )
    norm_l_day = NumberField(
        _("Sewage from one resident"),
        "n",
        L_DAY,
        min_value=10,
        max_value=1000,
        group=FLOWS,
        when=_has_residents,
        hint=_("50 to 350 in the method"),
    )
    density_per_ha = NumberField(
        _("Population density"),
        "ρ",
        PER_HECTARE,
        min_value=1,
        max_value=2000,
        group=FLOWS,
        when=when_network_choice_is("own_flow", "area"),
    )
    daily_flow_m3_day = NumberField(
        _("Mean daily flow of the residents"),
        "Q",
        M3_DAY,
        exclusive_min=0,
        max_value=5e6,
        group=FLOWS,
        when=when_network_choice_is("own_flow", "length"),
    )
    reaches = TableField(
        _("Reaches"),
        {
            "from": TextField(_("From")),
            "to": TextField(_("To")),
            "length_m": NumberField(_("Length"), "L", METRE, min_value=0.1, max_value=20000),
            "bore_mm": OptionalNumberField(
                _("Bore"), "D", MILLIMETRE, min_value=50, max_value=5000, hint=_("Blank: choose it")
            ),
            "slope": OptionalNumberField(
                _("Slope"), "i", min_value=1e-4, max_value=MAX_SLOPE, hint=_("As 0.007. Blank: choose it")
            ),
            "population": OptionalNumberField(
                _("Residents"),
                "N",
                PEOPLE,
                min_value=0,
                max_value=3e7,
                hint=_("Along this reach alone, for a flow by residents"),
            ),
            "area_ha": OptionalNumberField(
                _("Area"),
                "F",
                HECTARE,
                min_value=0,
                max_value=1e5,
                hint=_("Along this reach alone, for a flow by area"),
            ),
            "served_length_m": OptionalNumberField(
                _("Served length"),
                _("L_s"),
                METRE,
                min_value=0,
                max_value=40000,
                hint=_("For a flow by length. Blank: the whole reach; 0: no connections"),
            ),
            "added_flow_l_s": OptionalNumberField(
                _("Added side flow"),
                _("q_add"),
                L_S,
                min_value=0,
                max_value=1e5,
                hint=_("Mean flow from side sewers that are not in this table"),
            ),
            "point_flow_l_s": OptionalNumberField(
                _("Point flow"),
                _("q_pt"),
                L_S,
                min_value=0,
                max_value=1e5,
                hint=_("Peak flow of a plant or a public building, entering at the reach's head"),
            ),
            "kind": ChoiceField(
                _("Sewer"), {"street": _("street"), "block": _("block")}, default=design_default("street")
            ),
        },
        max_rows=20_000,
        is_printed=False,
        group=REACHES,
        when=WHEN_NETWORK,
        hint=_("Each row runs with the flow, and all lead to one outlet"),
    )
    friction_law = ChoiceField(
        _("Friction formula"),
        {"pavlovsky": _("Pavlovsky"), "fedorov": _("Fedorov")},
        default=design_default("pavlovsky"),
        group=HYDRAULICS,
        when=WHEN_NETWORK,
    )
    pavlovsky_n = NumberField(
        _("Roughness coefficient"),
        _("n_r"),
        min_value=0.008,
        max_value=0.03,
        default=second_hand_default(0.014),
        group=HYDRAULICS,
        when=when_network_choice_is("friction_law", "pavlovsky"),
    )
    roughness_mm = NumberField(
        _("Equivalent roughness"),
        "Δ",
        MILLIMETRE,
        min_value=0.001,
        max_value=10,
        default=second_hand_default(1.35),
        group=HYDRAULICS,
        when=when_network_choice_is("friction_law", "fedorov"),
    )
    fedorov_a2 = NumberField(
        _("Coefficient of the wall"),
        "a_2",
        min_value=1,
        max_value=200,
        default=second_hand_default(90),
        group=HYDRAULICS,
        when=when_network_choice_is("friction_law", "fedorov"),
    )
    viscosity_mm2_s = NumberField(
        _("Kinematic viscosity"),
        "ν",
        MM2_S,
        min_value=0.3,
        max_value=5,
        default=unverified_default(1.31),
        group=HYDRAULICS,
        when=when_network_choice_is("friction_law", "fedorov"),
    )
    pipe_material = ChoiceField(
        _("Pipes"),
        {
            "concrete": _("concrete, chrysotile cement"),
            "metal_or_plastic": _("metal, plastic, glass composite"),
            "unstated": _("not stated"),
        },
        default=design_default("unstated"),
        group=HYDRAULICS,
        when=WHEN_NETWORK,
        hint=_("Sets the greatest velocity: 4 or 8 m/s. Not stated: give it yourself"),
    )
    max_velocity_m_s = NumberField(
        _("Greatest velocity"),
        "v_max",
        M_S,
        min_value=2.5,
        max_value=10,
        default=SEWERS.cite_clause("5.4.2")(4),
        group=HYDRAULICS,
        when=when_network_choice_is("pipe_material", "unstated"),
        hint=_("8 m/s in metal, plastic and glass-composite pipes; 4 m/s in concrete and chrysotile cement"),
    )
    small_flow_l_s = OptionalNumberField(
        _("Least velocity is waived below"),
        unit=L_S,
        exclusive_min=0,
        max_value=20,
        group=HYDRAULICS,
        when=WHEN_NETWORK,
        hint=_("For head reaches; 10 l/s is customary. Blank: every reach is checked"),
    )
    pipes = TableField(
        _("Bores and their limits"),
        _PIPE_CATALOGUE.columns,
        max_rows=60,
        is_printed=False,
        default=SEWERS.cite_table("2")(PIPES.build_rows()),
        group=ASSUMPTIONS,
        when=WHEN_NETWORK,
        hint=_("A bore between two rows takes the stricter of their limits"),
    )

    @property
    def velocity_limit(self) -> Var:
        """The maximum velocity for the pipe material or, if unstated, the entered one capped at the norm's highest."""
        if self.pipe_material == "unstated":
            return Var("v_max", min(self.max_velocity_m_s.value, max(_MAX_VELOCITY_BY_MATERIAL.values())), M_S)
        return Var("v_max", _MAX_VELOCITY_BY_MATERIAL[self.pipe_material], M_S)

    @rule
    def validate_bore_order(self) -> Iterator[Diagnostic]:
        yield from iter_order_errors(self.pipes, "bore_mm")


_WALL_FIELDS = {"roughness_mm": Inputs.roughness_mm, "fedorov_a2": Inputs.fedorov_a2}
MATERIAL_PICKER = CataloguePicker(
    _("Pipe material"), Catalogue("sewer_materials", _("Sewer materials"), _WALL_FIELDS), tuple(_WALL_FIELDS)
)
