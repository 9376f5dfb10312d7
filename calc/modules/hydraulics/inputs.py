"""Inputs: the tables of sections, nodes and sources, the design regime, and the limits."""

from collections.abc import Iterator
from typing import Any

from calc.core.catalogue import Assortment, CatalogueEntry
from calc.core.columns import OptionalBoolField, OptionalChoiceField
from calc.core.errors import Diagnostic
from calc.core.fields import (
    ASSUMPTIONS,
    ChoiceField,
    FieldGroup,
    NumberField,
    OptionalNumberField,
    OptionalTextField,
    TextField,
    when_choice_is,
)
from calc.core.inputs import InputSet, rule
from calc.core.norms import HEAT_NETWORKS, HEAT_NETWORKS_2012, SUBSTATIONS, Citation
from calc.core.precision import round_float_noise
from calc.core.provenance import design_default, second_hand_default, source_default, unverified_default
from calc.core.quantities import Quantity
from calc.core.tables import TableField
from calc.core.text import make_translator
from calc.core.units import CELSIUS, GCAL_H, HEAD, KG_M3, M2_S, M_S, MEGAWATT, METRE, MILLIMETRE, PA_M, PERCENT, T_H
from calc.network.route_notation import MAX_LENGTH_M, MIN_LENGTH_M, RouteField
from calc.physics.pipe import LAYINGS, PIPES
from calc.physics.temperatures import iter_return_temp_errors

_ = make_translator("hydraulics")

NETWORK = FieldGroup(_("Network"), order=10)
REGIME = FieldGroup(_("Regime"), order=20)
HOT_WATER = FieldGroup(_("Hot water"), order=25, collapsed=True)
LIMITS = FieldGroup(_("Limits"), order=30)
PRESSURES = FieldGroup(_("Pressure limits"), order=40, collapsed=True)
SIZES = FieldGroup(_("Sizing"), order=50, collapsed=True)

MIN_BORE = HEAT_NETWORKS_2012.cite_clause("8.7")(32)
MIN_BREAK_SUPPLY_C = 70
CONNECTIONS = {"direct": _("direct"), "heat_exchanger": _("heat exchanger")}

_NETWORK_DEFAULT_HINT = _("Blank: the value for the whole network")
_COORDINATE_HINT = _("The place on the plan, for the diagram")
_SIZE_FROM_NAME_HINT = _("Blank: read from the name")
_SINGLE_LOAD_HINT = _("Give a node's load in one column only")


def _build_assortment_row(entry: CatalogueEntry) -> dict[str, Any]:
    outer_diameter, wall = entry.values["pipe_od_mm"], entry.values["pipe_wall_mm"]
    sizes = {key: entry.values[key] for key in ("pipe_od_mm", "pipe_wall_mm", "casing_od_mm") if key in entry.values}
    return {"name": entry.name.partition(" / ")[0], "bore_mm": round_float_noise(outer_diameter - 2 * wall)} | sizes


ASSORTMENT = Assortment("pipes", PIPES, _build_assortment_row)


class Inputs(InputSet):
    """The inputs of a network design. One row of `sections` represents both the supply and the return pipe."""

    sections = TableField(
        _("Sections"),
        {
            "from": TextField(_("From"), refers_to="node"),
            "to": TextField(_("To"), refers_to="node"),
            "length_m": OptionalNumberField(
                _("Length"),
                "L",
                METRE,
                min_value=MIN_LENGTH_M,
                max_value=MAX_LENGTH_M,
                hint=_("Blank: by the route, or by the nodes' coordinates"),
            ),
            "pipe": OptionalTextField(
                _("Pipe"), hint=_("Such as 159×4,5 or DN150. With no pipe and no bore, one is chosen")
            ),
            "bore_mm": OptionalNumberField(
                _("Bore"), "D", MILLIMETRE, min_value=5, max_value=3000, hint=_("In place of a pipe")
            ),
            "laying": OptionalChoiceField(
                _("Laying"), LAYINGS, hint=_("A buried section is sized among pipes with a casing")
            ),
            "closed": OptionalBoolField(_("Closed"), hint=_("A closed section carries nothing")),
            "roughness_mm": OptionalNumberField(
                _("Roughness"), "k", MILLIMETRE, min_value=0, max_value=10, hint=_NETWORK_DEFAULT_HINT
            ),
            "length_factor": OptionalNumberField(
                _("Length factor"), "K", min_value=1, max_value=10, hint=_NETWORK_DEFAULT_HINT
            ),
            "local_loss": OptionalNumberField(
                _("Local losses"),
                "ζ",
                min_value=0,
                max_value=1e6,
                hint=_("The sum of coefficients, on top of the factor K"),
            ),
            "route": RouteField(
                _("Route"),
                hint=_("Legs in metres and turns in degrees, such as 60 L90 16 R90 60, or a plan's vertices"),
            ),
        },
        group=NETWORK,
        is_printed=False,
        hint=_("One row stands for the supply pipe and the return pipe together"),
    )
    nodes = TableField(
        _("Nodes"),
        {
            "name": TextField(_("Node"), refers_to="node"),
            "elevation_m": OptionalNumberField(
                _("Elevation"),
                "z",
                METRE,
                min_value=-1000,
                max_value=6000,
                hint=_("Blank: pressures are not checked here"),
            ),
            "load_gcal_h": OptionalNumberField(
                _("Load"), "Q", GCAL_H, min_value=0, max_value=1e4, hint=_SINGLE_LOAD_HINT
            ),
            "load_mw": OptionalNumberField(
                _("Load"), "Q", MEGAWATT, min_value=0, max_value=1e4, hint=_SINGLE_LOAD_HINT
            ),
            "flow_t_h": OptionalNumberField(_("Flow"), "G", T_H, min_value=0, max_value=1e5, hint=_SINGLE_LOAD_HINT),
            "ventilation_gcal_h": OptionalNumberField(
                _("Ventilation"), _("Q_v"), GCAL_H, min_value=0, max_value=1e4, hint=_("On top of the load or the flow")
            ),
            "hot_water_gcal_h": OptionalNumberField(
                _("Hot water, mean"),
                _("Q_hw.mean"),
                GCAL_H,
                min_value=0,
                max_value=1e4,
                hint=_("The mean load, on top of the other"),
            ),
            "building_height_m": OptionalNumberField(_("Building height"), "h", METRE, min_value=0, max_value=1000),
            "connection": OptionalChoiceField(
                _("Connection"),
                CONNECTIONS,
                hint=_("Blank: direct. Behind a heat exchanger the building sets no limit on the pressure"),
            ),
            "x_m": OptionalNumberField(_("East"), "X", METRE, min_value=-1e8, max_value=1e8, hint=_COORDINATE_HINT),
            "y_m": OptionalNumberField(_("North"), "Y", METRE, min_value=-1e8, max_value=1e8, hint=_COORDINATE_HINT),
        },
        group=NETWORK,
        min_rows=0,
        is_printed=False,
        hint=_("List the junctions too: pressures are checked only where an elevation is given"),
    )
    sources = TableField(
        _("Sources"),
        {
            "node": TextField(_("Node"), refers_to="node"),
            "available_head_m": OptionalNumberField(
                _("Available head"),
                "H_0",
                HEAD,
                min_value=0,
                max_value=1e5,
                hint=_("Supply less return. Blank, with one source: what the network needs"),
            ),
            "flow_t_h": OptionalNumberField(
                _("Fixed output"),
                "G",
                T_H,
                min_value=0,
                max_value=1e6,
                hint=_("In place of a head, which is then a result"),
            ),
        },
        group=NETWORK,
        min_rows=0,
        is_printed=False,
    )

    supply_temp_c = NumberField(
        _("Supply temperature"),
        "T_1",
        CELSIUS,
        min_value=1,
        max_value=250,
        default=design_default(150),
        group=REGIME,
        quantity=Quantity.SUPPLY_TEMP,
    )
    return_temp_c = NumberField(
        _("Return temperature"),
        "T_2",
        CELSIUS,
        min_value=0,
        max_value=200,
        default=design_default(70),
        group=REGIME,
        quantity=Quantity.RETURN_TEMP,
    )
    return_head_m = OptionalNumberField(
        _("Return head at the source"),
        "H_20",
        HEAD,
        min_value=-1000,
        max_value=7000,
        group=REGIME,
        hint=_("From the datum of the elevations, at the first source. Blank: the lowest that will do"),
    )
    static_head_m = OptionalNumberField(
        _("Static head"),
        _("H_st"),
        HEAD,
        min_value=-1000,
        max_value=7000,
        group=REGIME,
        hint=_("From the datum of the elevations, with the pumps stopped. Blank: the lowest that will do"),
    )
    length_factor = NumberField(
        _("Length factor"),
        "K",
        min_value=1,
        max_value=10,
        default=design_default(1.4),
        group=REGIME,
        hint=_("Stands for the fittings: 1.2 to 2 by СНиП 2.04.07-86*, app. 5*. Take 1 if local losses are listed"),
    )
    roughness_mm = NumberField(
        _("Roughness"),
        "k",
        MILLIMETRE,
        min_value=0,
        max_value=10,
        default=HEAT_NETWORKS_2012.cite_clause("8.5")(0.5),
        group=REGIME,
    )
    route_to = OptionalTextField(
        _("Graph of the route to"),
        group=REGIME,
        hint=_("Blank: the critical consumer"),
        suggestion_table_key="nodes",
        refers_to="node",
    )

    hot_water_scheme = ChoiceField(
        _("Hot-water heaters"),
        {"parallel": _("in parallel"), "two_stage": _("two-stage")},
        default=design_default("parallel"),
        group=HOT_WATER,
    )
    hot_water_flow = ChoiceField(
        _("Hot-water flow"),
        {"auto": _("by each section's load"), "peak": _("peak"), "mean": _("mean, with k_3")},
        default=HEAT_NETWORKS.cite_clause("5.3")("auto"),
        group=HOT_WATER,
        hint=_("By the load: the peak flow in a section that feeds up to 10 MW, and the mean one above that"),
    )
    hot_water_share = OptionalNumberField(
        _("Share of the mean flow"),
        "k_3",
        min_value=0,
        max_value=3,
        group=HOT_WATER,
        hint=_("Blank: 1.2 under 100 MW, otherwise 1. Take 1 if the consumers have storage tanks"),
    )
    hot_water_peak = NumberField(
        _("Peak over mean load"),
        "k_h",
        min_value=1,
        max_value=10,
        default=HEAT_NETWORKS.cite_formula("5")(2.4),
        group=HOT_WATER,
    )
    break_supply_temp_c = NumberField(
        _("Supply at the break point"),
        "T′_1",
        CELSIUS,
        min_value=1,
        max_value=250,
        default=HEAT_NETWORKS.cite_clause("4.6")(MIN_BREAK_SUPPLY_C),
        group=HOT_WATER,
        quantity=Quantity.BREAK_SUPPLY_TEMP,
    )
    break_return_temp_c = OptionalNumberField(
        _("Return at the break point"),
        "T′_2",
        CELSIUS,
        min_value=0,
        max_value=200,
        group=HOT_WATER,
        quantity=Quantity.BREAK_RETURN_TEMP,
        hint=_("For two-stage heaters. Blank: computed from the design temperatures"),
    )
    heater_return_temp_c = NumberField(
        _("Return from a parallel heater"),
        "T′_3",
        CELSIUS,
        min_value=0,
        max_value=200,
        default=Citation(SUBSTATIONS, _("list of symbols"))(30),
        group=HOT_WATER,
    )
    first_stage_gap_c = NumberField(
        _("Underheating in the first stage"),
        "δt",
        CELSIUS,
        min_value=0,
        max_value=50,
        default=SUBSTATIONS.cite_appendix("5")(5),
        group=HOT_WATER,
        hint=_("Tap water leaves the first stage this much colder than the return at the break point"),
    )
    cold_water_temp_c = NumberField(
        _("Cold water"),
        _("t_c"),
        CELSIUS,
        min_value=0,
        max_value=40,
        default=SUBSTATIONS.cite_appendix("9")(5),
        group=HOT_WATER,
    )

    max_specific_loss_pa_m = NumberField(
        _("Greatest specific loss"),
        "R_max",
        PA_M,
        min_value=0.1,
        max_value=1e6,
        default=design_default(80),
        group=LIMITS,
    )
    max_branch_loss_pa_m = OptionalNumberField(
        _("Greatest loss in branches"),
        _("R_br"),
        PA_M,
        min_value=0.1,
        max_value=1e6,
        group=LIMITS,
        hint=_("For sections that feed one consumer only; 300 Pa/m is customary. Blank: as for the rest"),
    )
    max_velocity_m_s = NumberField(
        _("Greatest velocity"),
        "V_max",
        M_S,
        min_value=0.05,
        max_value=1000,
        default=second_hand_default(3.5),
        group=LIMITS,
    )
    min_available_head_m = NumberField(
        _("Head that a consumer needs"),
        "H_min",
        HEAD,
        min_value=0,
        max_value=500,
        default=HEAT_NETWORKS_2012.cite_clause("8.18")(15),
        group=LIMITS,
    )

    min_dn = NumberField(
        _("Smallest nominal size"),
        "DN_min",
        min_value=5,
        max_value=500,
        default=design_default(32),
        group=LIMITS,
    )
    min_bore_mm = NumberField(
        _("Smallest bore"), "D_min", MILLIMETRE, min_value=5, max_value=500, default=MIN_BORE, group=LIMITS
    )

    fill_margin_m = NumberField(
        _("Margin over ground and roofs"),
        _("P_fill"),
        HEAD,
        min_value=0,
        max_value=100,
        default=unverified_default(5),
        group=PRESSURES,
    )
    max_consumer_pressure_m = NumberField(
        _("Limit for consumers' systems"),
        _("P_con"),
        HEAD,
        min_value=1,
        max_value=1000,
        default=unverified_default(60),
        group=PRESSURES,
    )
    max_pipe_pressure_m = NumberField(
        _("Limit for the pipes"),
        _("P_pipe"),
        HEAD,
        min_value=1,
        max_value=1000,
        default=unverified_default(160),
        group=PRESSURES,
    )
    static_temp_c = OptionalNumberField(
        _("Temperature at standstill"),
        _("T_st"),
        CELSIUS,
        min_value=1,
        max_value=250,
        group=PRESSURES,
        hint=_("The static head must keep water this hot from boiling. Blank: 100 °C at most, as in the norm"),
    )

    emergency_share_percent = NumberField(
        _("Supply in an emergency"),
        _("x_em"),
        PERCENT,
        min_value=1,
        max_value=100,
        default=design_default(91),
        group=SIZES,
        hint=_(
            "Sizes the blank pipes of loops. СП 124.13330.2012, 5.5: 78 to 91 % for a design outdoor temperature "
            "of −10 to −50 °C, and 100 % for consumers of the first category"
        ),
    )
    pipes = TableField(
        _("Pipes for sizing"),
        {
            "name": TextField(_("Pipe")),
            "bore_mm": NumberField(_("Bore"), "D", MILLIMETRE, min_value=5, max_value=3000),
            "pipe_od_mm": OptionalNumberField(
                _("Outer diameter"), _("D_o"), MILLIMETRE, min_value=5, max_value=3000, hint=_SIZE_FROM_NAME_HINT
            ),
            "pipe_wall_mm": OptionalNumberField(
                _("Wall"), "s", MILLIMETRE, exclusive_min=0, max_value=100, hint=_SIZE_FROM_NAME_HINT
            ),
            "casing_od_mm": OptionalNumberField(
                _("Casing"), _("D_c"), MILLIMETRE, min_value=10, max_value=4000, hint=_("Blank: as in the catalogue")
            ),
        },
        default=unverified_default(ASSORTMENT.build_rows()),
        group=SIZES,
        max_rows=100,
        is_printed=False,
    )

    friction_law = ChoiceField(
        _("Friction law"),
        {"altshul": _("Altshul"), "colebrook": _("Colebrook")},
        default=HEAT_NETWORKS.cite_appendix("4")("altshul"),
        group=ASSUMPTIONS,
    )
    water = ChoiceField(
        _("Water"),
        {"norm": _("constant properties"), "actual": _("at each line's temperature")},
        default=design_default("norm"),
        group=REGIME,
    )
    density_kg_m3 = NumberField(
        _("Density of water"),
        "ρ",
        KG_M3,
        min_value=700,
        max_value=1300,
        default=source_default(958),
        when=when_choice_is("water", "norm"),
        group=ASSUMPTIONS,
    )
    viscosity_m2_s = NumberField(
        _("Kinematic viscosity"),
        "ν",
        M2_S,
        min_value=1e-7,
        max_value=1e-2,
        default=source_default(2.9419e-7),
        when=when_choice_is("water", "norm"),
        group=ASSUMPTIONS,
    )
    orifice_factor = NumberField(
        _("Orifice factor"), "a", min_value=5, max_value=20, default=unverified_default(10), group=ASSUMPTIONS
    )
    min_orifice_mm = NumberField(
        _("Smallest orifice"),
        "d_min",
        MILLIMETRE,
        min_value=0.5,
        max_value=20,
        default=unverified_default(3),
        group=ASSUMPTIONS,
    )

    @rule
    def validate_return_temp(self) -> Iterator[Diagnostic]:
        yield from iter_return_temp_errors(Inputs.return_temp_c, self.return_temp_c, self.supply_temp_c)

    @rule
    def validate_sources(self) -> Iterator[Diagnostic]:
        if not len(self.sources):
            yield Inputs.sources.make_diagnostic(_("Name the node where the source stands"))
