"""Compare the ducts of the input table for the same heading and fan."""

from dataclasses import dataclass

from calc.core.expression import Var
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import DEFAULT_PRECISION, INPUT_PRECISION, INTEGER_PRECISION, TENTHS
from calc.core.text import make_translator
from calc.core.units import KILOWATT, M3_S, METRE, MILLIMETRE, PIECES
from calc.modules.mine_ventilation.fan import compute_power
from calc.modules.mine_ventilation.inputs import MONEY, RESISTANCE, RESISTANCE_PER_METRE, Inputs
from calc.modules.mine_ventilation.model import (
    MAX_LENGTH_M,
    Fan,
    FlexibleDuct,
    LeakageModel,
    compute_balance_length,
    compute_energy,
)

_ = make_translator("mine_ventilation")


@dataclass(frozen=True)
class DuctOption:
    """The results for one duct. `face_flow` and `balance_length` are for the entered fan count.

    `power` and `cost` are for `required_fan_count`, so that the ducts are compared on equal terms.
    """

    duct: FlexibleDuct
    resistance: float
    face_flow: float
    balance_length: float
    required_fan_count: float | None
    power: float | None
    cost: float | None


def evaluate_ducts(inputs: Inputs, fan: Fan, leakage: LeakageModel) -> list[DuctOption]:
    """Return the results for each row of `inputs.ducts` with `fan` and `leakage`."""
    keys = ("duct_mm", "base_resistance", "resistance_per_m")
    rows = ([inputs.ducts.get_var(key, row_index) for key in keys] for row_index in range(len(inputs.ducts)))
    ducts = (
        FlexibleDuct(size, base_resistance, resistance_per_m, inputs.tension_factor)
        for size, base_resistance, resistance_per_m in rows
    )
    return [_evaluate_duct(inputs, fan, duct, leakage) for duct in ducts]


def _evaluate_duct(inputs: Inputs, fan: Fan, duct: FlexibleDuct, leakage: LeakageModel) -> DuctOption:
    resistance, leak_factor = duct.compute_resistance(inputs.length_m), leakage.compute_factor(inputs.length_m)
    required_fan_count = fan.compute_required_count(leak_factor * inputs.required_flow_m3_s, resistance)
    power_kw = cost = None
    if required_fan_count is not None:
        flow = fan.compute_working_flow(required_fan_count, resistance)
        input_power = compute_power(inputs, Var("", required_fan_count.value), resistance, resistance * flow**2, flow)
        if input_power.value > 0:
            power_kw = input_power.value
            if inputs.months and inputs.tariff_per_kwh:
                cost = (compute_energy(input_power, inputs.months) * inputs.tariff_per_kwh).value
    return DuctOption(
        duct,
        resistance.value,
        (fan.compute_working_flow(inputs.fan_count, resistance) / leak_factor).value,
        compute_balance_length(fan, inputs.fan_count, duct, leakage, inputs.required_flow_m3_s),
        None if required_fan_count is None else required_fan_count.value,
        power_kw,
        cost,
    )


def build_comparison_table(options: list[DuctOption], selected_option: DuctOption) -> ResultTable:
    """Build the result table of `options`, with `selected_option` as its governing row."""
    ducts = [option.duct for option in options]
    lengths = [min(option.balance_length, MAX_LENGTH_M) for option in options]
    costs = [option.cost for option in options]
    resistance_per_m = [duct.resistance_per_m.value for duct in ducts]
    columns = [
        ResultColumn(
            "duct_mm", _("Diameter"), [duct.diameter.value for duct in ducts], "D", MILLIMETRE, INPUT_PRECISION
        ),
        ResultColumn(
            "base_resistance",
            _("Fixed resistance"),
            [duct.base_resistance.value for duct in ducts],
            "d",
            RESISTANCE,
            INPUT_PRECISION,
        ),
        ResultColumn(
            "resistance_per_m", _("Resistance of 1 m"), resistance_per_m, "e", RESISTANCE_PER_METRE, INPUT_PRECISION
        ),
        ResultColumn(
            "resistance_dapa_s2_m6", _("Resistance"), [option.resistance for option in options], "R", RESISTANCE
        ),
        ResultColumn(
            "face_flow_m3_s",
            _("Air at the face"),
            [option.face_flow for option in options],
            "Q",
            M3_S,
            DEFAULT_PRECISION.floor,
        ),
        ResultColumn("max_length_m", _("Greatest length"), lengths, "l_max", METRE, INTEGER_PRECISION.floor),
        ResultColumn(
            "fans_needed",
            _("Fans needed"),
            [option.required_fan_count for option in options],
            _("n_req"),
            PIECES,
            INTEGER_PRECISION,
        ),
        ResultColumn("power_kw", _("Their power"), [option.power for option in options], "N", KILOWATT, TENTHS),
        ResultColumn("energy_cost", _("Their cost"), costs, "C", MONEY, INTEGER_PRECISION, is_printed=any(costs)),
    ]
    title = _("Ducts compared: Q and l_max with n fans, power and cost with n_req fans")
    return ResultTable(
        "ducts", title, columns, input_table_key="ducts", governing_rows=[options.index(selected_option)]
    )
