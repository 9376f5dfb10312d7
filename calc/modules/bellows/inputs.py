"""Inputs of the bellows module: the run, its operating conditions and its compensator."""

from collections.abc import Iterator
from dataclasses import replace

from calc.core.errors import Diagnostic
from calc.core.fields import (
    ASSUMPTIONS,
    BoolField,
    FieldGroup,
    NumberField,
    OptionalNumberField,
    OptionalNumberListField,
    OptionalTextField,
)
from calc.core.inputs import rule
from calc.core.norms import INDUSTRIAL_STRUCTURES
from calc.core.provenance import design_default, source_default
from calc.core.quantities import Quantity
from calc.core.text import make_translator
from calc.core.units import ATMOSPHERE, CELSIUS, M2, MEGAPASCAL, METRE, MILLIMETRE, N_MM, PIECES
from calc.physics.pipe import PipeInputs, make_expansion_field
from calc.physics.temperatures import iter_return_temp_errors

_ = make_translator("bellows")

RUN_GROUP = FieldGroup(_("Run and regime"), order=20)
COMPENSATOR_GROUP = FieldGroup(_("Compensator"), order=30)
MAX_RUN_LENGTH_M = 2000.0
MAX_BLOCKS = 2
MAX_WATER_TEMP_C = 200  # the norms' upper limit for water networks; above it the medium is steam
_NO_FORCES_HINT = _("Blank: the forces on the anchors are not calculated")
_BLOCK_COUNT_HINT = _("Blank: the fewest that take up the run")
PRESSURE_UNIT = replace(MEGAPASCAL, customary_unit=ATMOSPHERE)


class Inputs(PipeInputs):
    """Inputs for a supply and a return pipe with axial bellows between two anchors."""

    length_m = NumberField(
        _("Length between the anchors"),
        "L",
        METRE,
        min_value=0.1,
        max_value=MAX_RUN_LENGTH_M,
        group=RUN_GROUP,
        quantity=Quantity.RUN_LENGTH,
    )
    supply_temp_c = NumberField(
        _("Supply temperature"),
        "T_1",
        CELSIUS,
        min_value=0,
        max_value=450,
        group=RUN_GROUP,
        quantity=Quantity.SUPPLY_TEMP,
    )
    return_temp_c = NumberField(
        _("Return temperature"),
        "T_2",
        CELSIUS,
        min_value=0,
        max_value=450,
        group=RUN_GROUP,
        quantity=Quantity.RETURN_TEMP,
    )
    stretch_return_as_supply = BoolField(
        _("Stretch the return as the supply"),
        default=source_default(False),
        group=RUN_GROUP,
        hint=_("It then takes the supply temperature too. Otherwise it is stretched for its own temperature"),
    )
    forces_from_route = BoolField(
        _("Forces from the route's stress calculation"),
        default=design_default(False),
        group=RUN_GROUP,
        hint=_("For a cased bellows in soil, or a laid-out main. This sheet then gives no forces on the anchors"),
    )
    work_pressure_mpa = NumberField(
        _("Working pressure"),
        _("p_w"),
        PRESSURE_UNIT,
        exclusive_min=0,
        max_value=10,
        group=RUN_GROUP,
        quantity=Quantity.WORK_PRESSURE,
    )
    test_pressure_mpa = NumberField(
        _("Test pressure"),
        _("p_t"),
        PRESSURE_UNIT,
        exclusive_min=0,
        max_value=15,
        group=RUN_GROUP,
        quantity=Quantity.TEST_PRESSURE,
    )
    min_install_temp_c = NumberField(
        _("Lowest fitting temperature"),
        "T_min",
        CELSIUS,
        min_value=-70,
        max_value=50,
        default=design_default(-28),
        hint=_("The design outdoor temperature for heating: the pipe is never colder"),
        group=RUN_GROUP,
        quantity=Quantity.OUTDOOR_TEMP,
    )
    install_temps_c = OptionalNumberListField(
        _("Fitting temperatures"),
        _("T_fit"),
        CELSIUS,
        min_value=-70,
        max_value=70,
        group=RUN_GROUP,
        hint=_("Blank: from the lowest to +30 °C, every 5 °C"),
    )
    series = OptionalTextField(
        _("Series"),
        group=COMPENSATOR_GROUP,
        hint=_("For the designation, such as КСО"),
        quantity=Quantity.BELLOWS_SERIES,
    )
    nominal_dn = OptionalNumberField(
        _("Nominal size"),
        "DN",
        min_value=5,
        max_value=3000,
        is_integer=True,
        group=COMPENSATOR_GROUP,
        quantity=Quantity.NOMINAL_SIZE,
    )
    nominal_pn = OptionalNumberField(
        _("Nominal pressure"),
        "PN",
        min_value=1,
        max_value=100,
        group=COMPENSATOR_GROUP,
        hint=_("In bar. Blank: not checked"),
        quantity=Quantity.NOMINAL_PRESSURE,
    )
    block_amplitude_mm = NumberField(
        _("Stroke of one block, ±"),
        "λ",
        MILLIMETRE,
        min_value=1,
        max_value=1000,
        group=COMPENSATOR_GROUP,
        quantity=Quantity.BELLOWS_AMPLITUDE,
    )
    effective_area_m2 = OptionalNumberField(
        _("Effective area"),
        "S",
        M2,
        min_value=1e-4,
        max_value=10,
        group=COMPENSATOR_GROUP,
        hint=_NO_FORCES_HINT,
        quantity=Quantity.BELLOWS_AREA,
    )
    stiffness_n_mm = OptionalNumberField(
        _("Stiffness of one block"),
        "c",
        N_MM,
        exclusive_min=0,
        max_value=1e5,
        group=COMPENSATOR_GROUP,
        hint=_NO_FORCES_HINT,
        quantity=Quantity.BELLOWS_STIFFNESS,
    )
    blocks_supply = OptionalNumberField(
        _("Blocks on the supply"),
        "n_1",
        PIECES,
        min_value=1,
        max_value=MAX_BLOCKS,
        is_integer=True,
        group=COMPENSATOR_GROUP,
        hint=_BLOCK_COUNT_HINT,
    )
    blocks_return = OptionalNumberField(
        _("Blocks on the return"),
        "n_2",
        PIECES,
        min_value=1,
        max_value=MAX_BLOCKS,
        is_integer=True,
        group=COMPENSATOR_GROUP,
        hint=_BLOCK_COUNT_HINT,
    )
    friction_coefficient = NumberField(
        _("Friction in the sliding supports"),
        "μ",
        min_value=0,
        max_value=1,
        default=INDUSTRIAL_STRUCTURES.cite_clause("8.3.14")(0.3),
        group=ASSUMPTIONS,
    )
    expansion_per_c = make_expansion_field()

    @rule
    def validate_return_temp(self) -> Iterator[Diagnostic]:
        yield from iter_return_temp_errors(
            Inputs.return_temp_c, self.return_temp_c, self.supply_temp_c, allow_equal=True
        )

    @rule
    def validate_min_install_temp(self) -> Iterator[Diagnostic]:
        if self.min_install_temp_c >= self.return_temp_c:
            text = _(
                "Must be below the return temperature, {limit}; got {value}",
                limit=self.return_temp_c.formatted,
                value=self.min_install_temp_c.formatted,
            )
            yield Inputs.min_install_temp_c.make_diagnostic(text)

    @rule
    def validate_install_temps(self) -> Iterator[Diagnostic]:
        if any(temperature < self.min_install_temp_c for temperature in self.install_temps_c):
            text = _(
                "Cannot be below the lowest fitting temperature, {limit}; got {value}",
                limit=self.min_install_temp_c.formatted,
                value=min(self.install_temps_c).formatted,
            )
            yield Inputs.install_temps_c.make_diagnostic(text)

    @rule
    def validate_test_pressure(self) -> Iterator[Diagnostic]:
        if self.test_pressure_mpa < self.work_pressure_mpa:
            text = _(
                "Cannot be below the working pressure, {limit}; got {value}",
                limit=self.work_pressure_mpa.formatted,
                value=self.test_pressure_mpa.formatted,
            )
            yield Inputs.test_pressure_mpa.make_diagnostic(text)
