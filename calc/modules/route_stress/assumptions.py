"""The regime, soil, mats and limits: the inputs that every variant of the route shares."""

from collections.abc import Iterator
from dataclasses import replace

from calc.core.errors import Diagnostic
from calc.core.expression import Var
from calc.core.fields import ASSUMPTIONS, BoolField, FieldGroup, NumberField, OptionalNumberField
from calc.core.inputs import InputSet, rule
from calc.core.norms import HEAT_NETWORKS, PREINSULATED_PIPES
from calc.core.provenance import Default, Origin, Provenance, design_default
from calc.core.quantities import Quantity
from calc.core.text import TranslatableText, make_translator
from calc.core.units import CELSIUS, DIMENSIONLESS, MEGAPASCAL, MILLIMETRE, Unit
from calc.physics.cover import make_min_cover_field
from calc.physics.design_pressure import WORK_PRESSURE_FIELD
from calc.physics.pipe import make_elastic_modulus_field, make_expansion_field
from calc.physics.soil import BuriedPipeInputs
from calc.physics.steel import make_steel_field
from calc.physics.stress.formulas import MAX_SOIL_ANGLE_DEG, MIN_SOIL_ANGLE_DEG
from calc.physics.stress.route import Settings

_ = make_translator("route_stress")

REGIME_GROUP = FieldGroup(_("Regime"), order=30)
LIMITS_GROUP = FieldGroup(_("Limits"), order=90, collapsed=True)
MATS_CLAUSE = PREINSULATED_PIPES.cite_table("Е.1")


def _make_constant_field(
    key: str,
    label: TranslatableText,
    symbol: str | TranslatableText,
    unit: Unit,
    bounds: tuple[float, float],
    origin: Provenance,
    group: FieldGroup = ASSUMPTIONS,
) -> NumberField:
    """Create the field for `Settings` attribute `key`, with that attribute's default."""
    default = Default(Settings._field_defaults[key], origin)
    return NumberField(label, symbol, unit, min_value=bounds[0], max_value=bounds[1], default=default, group=group)


class SettingsInputs(InputSet):
    """The fields of `Settings`, under the same names."""

    supply_temp_c = NumberField(
        _("Supply temperature"),
        "T_1",
        CELSIUS,
        min_value=0,
        max_value=200,
        group=REGIME_GROUP,
        quantity=Quantity.SUPPLY_TEMP,
    )
    install_temp_c = NumberField(
        _("Lowest fitting temperature"),
        "T_min",
        CELSIUS,
        min_value=-70,
        max_value=70,
        default=design_default(0),
        group=REGIME_GROUP,
        quantity=Quantity.BURIED_FITTING_TEMP,
    )
    outdoor_temp_c = OptionalNumberField(
        _("Design outdoor temperature"),
        _("T_out"),
        CELSIUS,
        min_value=-70,
        max_value=50,
        group=REGIME_GROUP,
        quantity=Quantity.OUTDOOR_TEMP,
        hint=_("Pipe above ground or in a channel is heated from it. Blank: from the lowest fitting temperature"),
    )
    work_pressure_mpa = replace(WORK_PRESSURE_FIELD, group=REGIME_GROUP)
    test_pressure_mpa = OptionalNumberField(
        _("Test pressure"),
        _("p_t"),
        MEGAPASCAL,
        min_value=0.1,
        max_value=10,
        group=REGIME_GROUP,
        quantity=Quantity.TEST_PRESSURE,
        hint=_("Blank: 1.25 times the working pressure, and at least 1.6 MPa"),
    )
    steel_grade = make_steel_field(REGIME_GROUP)

    soil_density_kg_m3 = replace(BuriedPipeInputs.soil_density_kg_m3)
    soil_angle_deg = replace(
        BuriedPipeInputs.soil_angle_deg, min_value=MIN_SOIL_ANGLE_DEG, max_value=MAX_SOIL_ANGLE_DEG
    )
    friction_coefficient = replace(BuriedPipeInputs.friction_coefficient)
    min_cover_m = make_min_cover_field()
    always_check_upheaval = BoolField(
        _("Check upheaval at any depth"),
        default=design_default(False),
        group=LIMITS_GROUP,
        hint=_("Otherwise only where the axis is less than 1 m deep"),
    )

    axial_stress_mpa = _make_constant_field(
        "axial_stress_mpa",
        _("Allowable axial stress"),
        _("σ_a.max"),
        MEGAPASCAL,
        (10, 1000),
        Origin.SOURCE,
        LIMITS_GROUP,
    )
    equivalent_stress_factor = _make_constant_field(
        "equivalent_stress_factor",
        _("Factor on the allowable stress"),
        "n_σ",
        DIMENSIONLESS,
        (0.5, 3),
        Origin.UNVERIFIED,
        LIMITS_GROUP,
    )
    bending_stress_mpa = _make_constant_field(
        "bending_stress_mpa",
        _("Allowable bending stress on supports"),
        _("σ_b.max"),
        MEGAPASCAL,
        (10, 1000),
        Origin.SECOND_HAND,
        LIMITS_GROUP,
    )
    cycle_count = _make_constant_field(
        "cycle_count",
        _("Full temperature cycles"),
        _("n_c"),
        DIMENSIONLESS,
        (100, 100_000),
        Origin.SECOND_HAND,
        LIMITS_GROUP,
    )
    foam_stress_mpa = _make_constant_field(
        "foam_stress_mpa",
        _("Allowable pressure on the foam"),
        _("σ_f.max"),
        MEGAPASCAL,
        (0.01, 2),
        Origin.SECOND_HAND,
        LIMITS_GROUP,
    )
    foam_shear_mpa = _make_constant_field(
        "foam_shear_mpa",
        _("Allowable shear in the foam"),
        "τ_max",
        MEGAPASCAL,
        (0.005, 1),
        Origin.SECOND_HAND,
        LIMITS_GROUP,
    )
    mat_compression = _make_constant_field(
        "mat_compression",
        _("Allowable compression of the mats"),
        "ε_max",
        DIMENSIONLESS,
        (0.05, 0.9),
        MATS_CLAUSE,
        LIMITS_GROUP,
    )
    max_stack_mm = _make_constant_field(
        "max_stack_mm", _("Thickest stack of mats"), "t_max", MILLIMETRE, (10, 400), MATS_CLAUSE, LIMITS_GROUP
    )
    bare_movement_mm = _make_constant_field(
        "bare_movement_mm",
        _("Movement that needs no mats"),
        "Δ_0",
        MILLIMETRE,
        (0, 30),
        Origin.UNVERIFIED,
        LIMITS_GROUP,
    )
    mat_layer_mm = _make_constant_field(
        "mat_layer_mm", _("Thickness of one layer of mats"), "t_1", MILLIMETRE, (10, 200), Origin.DESIGN
    )
    mat_modulus_mpa = _make_constant_field(
        "mat_modulus_mpa", _("Modulus of a mat"), _("E_m"), MEGAPASCAL, (0.01, 10), Origin.SECOND_HAND
    )
    foam_modulus_mpa = _make_constant_field(
        "foam_modulus_mpa", _("Modulus of the foam"), _("E_f"), MEGAPASCAL, (0.5, 100), Origin.SECOND_HAND
    )
    soil_yield_ratio = _make_constant_field(
        "soil_yield_ratio",
        _("Yield displacement of the soil over the depth"),
        "η",
        DIMENSIONLESS,
        (0.005, 0.1),
        Origin.PROGRAM_RULE,
    )
    slip_mm = _make_constant_field(
        "slip_mm", _("Slip that mobilises friction"), "u_0", MILLIMETRE, (0.1, 10), Origin.SECOND_HAND
    )
    support_friction = _make_constant_field(
        "support_friction",
        _("Friction on sliding supports"),
        _("μ_s"),
        DIMENSIONLESS,
        (0, 1),
        HEAT_NETWORKS.cite_appendix("8*"),
    )
    poisson_ratio = _make_constant_field(
        "poisson_ratio", _("Poisson's ratio"), "ν", DIMENSIONLESS, (0.2, 0.4), Origin.DERIVED
    )
    has_forged_tees = BoolField(
        _("Forged tees"),
        default=design_default(False),
        group=ASSUMPTIONS,
        hint=_("Otherwise the branch is welded into the pipe"),
    )
    expansion_per_c = make_expansion_field()
    elastic_modulus_mpa = make_elastic_modulus_field()
    steel_density_kg_m3 = replace(BuriedPipeInputs.steel_density_kg_m3)
    water_density_kg_m3 = replace(BuriedPipeInputs.water_density_kg_m3)

    def build_settings(self, gravity: float) -> Settings:
        """Build the settings of the analysis. `gravity` is in m/s²."""
        values = {key: self.values[key] for key in Settings._fields if key != "gravity"}
        values = {key: value.value if isinstance(value, Var) else value for key, value in values.items()}
        return Settings(gravity=gravity, **values)

    @rule
    def validate_temperatures(self) -> Iterator[Diagnostic]:
        text = _("Must be below the supply temperature, {limit}", limit=self.supply_temp_c.formatted)
        if self.install_temp_c >= self.supply_temp_c:
            yield SettingsInputs.install_temp_c.make_diagnostic(text)
        if self.outdoor_temp_c and self.outdoor_temp_c >= self.supply_temp_c:
            yield SettingsInputs.outdoor_temp_c.make_diagnostic(text)

    @rule
    def validate_test_pressure(self) -> Iterator[Diagnostic]:
        if self.test_pressure_mpa and self.test_pressure_mpa < self.work_pressure_mpa:
            text = _("Cannot be below the working pressure, {limit}", limit=self.work_pressure_mpa.formatted)
            yield SettingsInputs.test_pressure_mpa.make_diagnostic(text)

    @rule
    def validate_mat_layer(self) -> Iterator[Diagnostic]:
        if self.mat_layer_mm > self.max_stack_mm:
            text = _("Cannot exceed the thickest stack, {limit}", limit=self.max_stack_mm.formatted)
            yield SettingsInputs.mat_layer_mm.make_diagnostic(text)
