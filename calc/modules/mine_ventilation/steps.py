"""The sheet's steps: the working point, the required fan count, the maximum length and the cost."""

from calc.core.expression import Var, minimum
from calc.core.precision import DEFAULT_PRECISION, INTEGER_PRECISION, TENTHS
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import FormattedNumber, make_translator
from calc.core.units import DECAPASCAL, KILOWATT, M3_S, METRE, PIECES
from calc.modules.mine_ventilation.fan import compute_power, require_positive_power
from calc.modules.mine_ventilation.inputs import KILOWATT_HOUR, MONEY, RESISTANCE, Inputs
from calc.modules.mine_ventilation.model import MAX_LENGTH_M, Fan, compute_energy
from calc.modules.mine_ventilation.solution import Installation

_ = make_translator("mine_ventilation")


def record_working_point(inputs: Inputs, installation: Installation, recorder: Recorder) -> None:
    """Record the resistance, the leak factor, the fans' flow and pressure, and the flow at the face."""
    formula = installation.selected_option.duct.compute_resistance(inputs.length_m)
    resistance = recorder.add_step(_("Resistance of the duct"), "R", formula, RESISTANCE, key="resistance_dapa_s2_m6")
    if inputs.leak_factor:
        leak_factor = recorder.publish_result("leak_factor", _("Leak factor"), inputs.leak_factor)
        recorder.add_note(
            _("p is given; p − 1 is taken to grow as 0.04 + 0.0005·l. Make sure that d and e suit this duct.")
        )
    else:
        leak_factor = recorder.add_step(
            _("Leak factor"), "p", installation.leakage.compute_factor(inputs.length_m), key="leak_factor"
        )
    formula = installation.fan.compute_working_flow(inputs.fan_count, resistance)
    flow = recorder.add_step(_("Flow of the fans"), _("Q_f"), formula, M3_S, key="fan_flow_m3_s", headline=True)
    formula = resistance * flow**2
    recorder.add_step(_("Pressure of the fans"), "h", formula, DECAPASCAL, key="fan_pressure_dapa", headline=True)
    recorder.add_step(
        _("Air at the face"),
        "Q",
        flow / leak_factor,
        M3_S,
        DEFAULT_PRECISION.floor,
        key="face_flow_m3_s",
        headline=True,
    )


def record_required_fans(inputs: Inputs, fan: Fan, recorder: Recorder) -> None:
    """Record the required fan flow and fan count. Call it after `record_working_point`, whose results it reads."""
    formula = recorder.outcome["leak_factor"] * inputs.required_flow_m3_s
    flow = recorder.add_step(
        _("Fan flow needed"), _("Q_f.req"), formula, M3_S, DEFAULT_PRECISION.ceiling, key="required_fan_flow_m3_s"
    )
    fan_count = fan.compute_required_count(flow, recorder.outcome["resistance_dapa_s2_m6"])
    if fan_count is None:
        display_text = _(
            "no number is enough, as one gives at most {flow}",
            flow=M3_S.format_value(fan.free_flow, DEFAULT_PRECISION.floor),
        )
        recorder.publish_text_result("fans_needed", _("Fans needed"), None, display_text, headline=True)
    else:
        recorder.add_step(
            _("Fans needed"), _("n_req"), fan_count, PIECES, INTEGER_PRECISION, key="fans_needed", headline=True
        )


def record_max_length(inputs: Inputs, installation: Installation, recorder: Recorder) -> None:
    """Record the length that delivers the required flow, and that length capped at `MAX_LENGTH_M`."""
    length_m = installation.selected_option.balance_length
    length = Var("", length_m)
    remark = _(
        "the root of Q(l) = Q_req, where R = {resistance}, p = {factor}",
        resistance=FormattedNumber(
            installation.selected_option.duct.compute_resistance(length).value, precision=DEFAULT_PRECISION
        ),
        factor=FormattedNumber(installation.leakage.compute_factor(length).value, precision=DEFAULT_PRECISION),
    )
    balance_length = recorder.add_step(
        _("Length that gives Q_req"),
        "l_0",
        length_m,
        METRE,
        TENTHS.floor,
        key="balance_length_m",
        remark=remark if length_m else _("even the shortest duct gives less than Q_req"),
        origin=Origin.PROGRAM_RULE if inputs.leak_factor else None,
    )
    formula = minimum(balance_length, MAX_LENGTH_M)
    recorder.add_step(
        _("Greatest length"), "l_max", formula, METRE, INTEGER_PRECISION.floor, key="max_length_m", headline=True
    )
    if length_m > MAX_LENGTH_M >= inputs.length_m.value:
        recorder.add_note(
            _("The method does not hold beyond {limit}, so l_max stops there.", limit=METRE.format_value(MAX_LENGTH_M))
        )


def record_power_and_cost(inputs: Inputs, recorder: Recorder) -> None:
    """Record the power and, if their inputs are filled, the energy and its cost.

    Raise `InputError` if the power is not positive.
    """
    resistance = recorder.outcome["resistance_dapa_s2_m6"]
    formula = compute_power(
        inputs, inputs.fan_count, resistance, recorder.outcome["fan_pressure_dapa"], recorder.outcome["fan_flow_m3_s"]
    )
    require_positive_power(formula, resistance)
    input_power = recorder.add_step(_("Power drawn"), "N", formula, KILOWATT, key="power_kw", headline=True)
    air_power_kw = (recorder.outcome["fan_pressure_dapa"] * recorder.outcome["fan_flow_m3_s"] / 100).value
    if inputs.power_method != "efficiency":
        air_power = Var("h·Q/100", air_power_kw, KILOWATT, DEFAULT_PRECISION.ceiling)
        advice = _("correct a and b: they give less power than the air receives")
        recorder.add_check("power", _("Power drawn"), input_power >= air_power, advice, origin=Origin.PROGRAM_RULE)
    if inputs.months:
        energy = recorder.add_step(
            _("Energy used"),
            "W",
            compute_energy(input_power, inputs.months),
            KILOWATT_HOUR,
            INTEGER_PRECISION,
            key="energy_kwh",
        )
        if inputs.tariff_per_kwh:
            cost = energy * inputs.tariff_per_kwh
            recorder.add_step(
                _("Cost of the energy"), "C", cost, MONEY, INTEGER_PRECISION, key="energy_cost", headline=True
            )
