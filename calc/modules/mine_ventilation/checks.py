"""The checks, and the advice for passing them."""

from calc.core.expression import Var
from calc.core.precision import DEFAULT_PRECISION, INTEGER_PRECISION, TENTHS
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import RichText, make_translator
from calc.core.units import DECAPASCAL, M3_S, METRE, PERCENT
from calc.modules.mine_ventilation.inputs import Inputs
from calc.modules.mine_ventilation.model import MAX_LENGTH_M
from calc.modules.mine_ventilation.solution import Installation

_ = make_translator("mine_ventilation")

_MAX_ADVISED_FAN_COUNT = 3  # in series; TeploCalc's own rule


def check_airflow(inputs: Inputs, installation: Installation, recorder: Recorder) -> None:
    """Check the flow at the face, and that the duct length is within the method's range."""
    condition = recorder.outcome["face_flow_m3_s"] >= inputs.required_flow_m3_s
    recorder.add_check(
        "face_flow", _("Air at the face"), condition, _build_airflow_advice(inputs, installation, recorder)
    )
    advice = _(
        "the method does not hold beyond {limit}, so shorten the duct or use the maker's own calculation",
        limit=METRE.format_value(MAX_LENGTH_M),
    )
    recorder.add_check("method_range", _("Range of the method"), inputs.length_m <= MAX_LENGTH_M, advice)


def _build_airflow_advice(inputs: Inputs, installation: Installation, recorder: Recorder) -> RichText:
    remedies: list[RichText] = []
    required_fan_count = installation.selected_option.required_fan_count
    if required_fan_count is not None and required_fan_count <= _MAX_ADVISED_FAN_COUNT:
        remedies.append(_("raise the number of fans to {count}", count=required_fan_count))
    if recorder.outcome["max_length_m"] >= 1:
        remedies.append(_("shorten the duct to {length} or less", length=recorder.outcome["max_length_m"].formatted))
    sufficient_diameters = [
        option.duct.diameter for option in installation.options if inputs.required_flow_m3_s <= option.face_flow
    ]
    if sufficient_diameters:
        remedies.append(
            _("take the duct of {size}", size=min(sufficient_diameters, key=lambda size: size.value).formatted)
        )
    flow = recorder.outcome["required_fan_flow_m3_s"]
    pressure = recorder.outcome["resistance_dapa_s2_m6"] * flow**2
    remedies.append(
        _(
            "take fans that together give {pressure} at {flow}",
            pressure=DECAPASCAL.format_value(pressure.value, INTEGER_PRECISION.ceiling),
            flow=flow.formatted,
        )
    )
    advice = remedies[0]
    for remedy in remedies[1:]:
        advice = _("{first}, or {second}", first=advice, second=remedy)
    return advice


def check_fans(inputs: Inputs, recorder: Recorder) -> None:
    """Check the working point against the range of the data sheet and the duct's pressure rating, where entered."""
    if inputs.fan_data == "points":
        min_flow = Var("q_min", inputs.fan_points.get_numbers("flow_m3_s").min(), M3_S)
        flow = recorder.outcome["fan_flow_m3_s"]
        advice = _(
            "the fans may stall; add a data-sheet point at {flow} or less, or take another fan or a wider duct",
            flow=M3_S.format_value(flow.value, DEFAULT_PRECISION.floor),
        )
        recorder.add_check(
            "fan_range", _("Working part of the fan's curve"), flow >= min_flow, advice, origin=Origin.PROGRAM_RULE
        )
        max_flow = Var("q_max", inputs.fan_points.get_numbers("flow_m3_s").max(), M3_S)
        advice = _(
            "add a data-sheet point at {flow} or more", flow=M3_S.format_value(flow.value, DEFAULT_PRECISION.ceiling)
        )
        recorder.add_check(
            "fan_range_end", _("End of the fan's curve"), flow <= max_flow, advice, origin=Origin.PROGRAM_RULE
        )
    else:
        recorder.skip_check("fan_range", _("Working part of the fan's curve"), _("no data-sheet points are given"))
    pressure = recorder.outcome["fan_pressure_dapa"]
    if inputs.duct_pressure_dapa:
        required_pressure = DECAPASCAL.format_value(pressure.value, INTEGER_PRECISION.ceiling)
        advice = _("take a duct that stands {pressure}, or a wider one with fewer fans", pressure=required_pressure)
        recorder.add_check("duct_pressure", _("Pressure in the duct"), pressure <= inputs.duct_pressure_dapa, advice)
    else:
        recorder.skip_check(
            "duct_pressure", _("Pressure in the duct"), _("the pressure that the duct stands is not given")
        )


def check_siting(inputs: Inputs, recorder: Recorder) -> None:
    """Check the fan's distance, recirculation and the gap to the face. Skip each check whose input is blank."""
    if inputs.fan_distance_m:
        advice = _("move the fan {distance} or more from the mouth", distance=inputs.min_fan_distance_m.formatted)
        recorder.add_check(
            "fan_distance", _("Fan in fresh air"), inputs.fan_distance_m >= inputs.min_fan_distance_m, advice
        )
    if inputs.through_flow_m3_s:
        flow = recorder.outcome["fan_flow_m3_s"]
        formula = 100 * flow / inputs.through_flow_m3_s
        share = recorder.add_step(
            _("Share of the air taken"), "k", formula, PERCENT, TENTHS.ceiling, key="intake_percent"
        )
        required_through_flow = Var("", (100 * flow / inputs.max_intake_percent).value, M3_S, DEFAULT_PRECISION.ceiling)
        advice = _("bring {flow} or more to the fan", flow=required_through_flow.formatted)
        recorder.add_check("recirculation", _("No recirculation"), share <= inputs.max_intake_percent, advice)
    if inputs.face_gap_m:
        advice = _("end the duct {distance} or less from the face", distance=inputs.max_face_gap_m.formatted)
        recorder.add_check("face_gap", _("Gap to the face"), inputs.face_gap_m <= inputs.max_face_gap_m, advice)
    for key, name, value in (
        ("fan_distance", _("Fan in fresh air"), inputs.fan_distance_m),
        ("recirculation", _("No recirculation"), inputs.through_flow_m3_s),
        ("face_gap", _("Gap to the face"), inputs.face_gap_m),
    ):
        if value is None:
            recorder.skip_check(key, name, _("the siting data are not given"))
