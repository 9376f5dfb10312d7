"""The fan curve, entered as coefficients or fitted to data-sheet points, and the fan power."""

import numpy as np

from calc.core.errors import InputError
from calc.core.expression import Expr, Var, pow10, wrap_array
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import DEFAULT_PRECISION, INPUT_PRECISION, TENTHS
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import DECAPASCAL, M3_S
from calc.modules.mine_ventilation.inputs import RESISTANCE, Inputs
from calc.modules.mine_ventilation.model import Fan

_ = make_translator("mine_ventilation")

_MAX_FIT_DEVIATION = 0.05  # as a fraction of the highest data-sheet pressure


def record_fan_curve(inputs: Inputs, recorder: Recorder) -> Fan:
    """Record and return the fan curve, from the coefficients or the data-sheet points in `inputs`."""
    is_quadratic = inputs.fan_curve == "quadratic"
    if inputs.fan_data == "coefficients":
        recorder.publish_result("fan_head_dapa", Inputs.fan_head_dapa.label, inputs.fan_head_dapa)
        recorder.publish_result("fan_slope", Inputs.fan_slope.label, inputs.fan_slope)
        return Fan(inputs.fan_head_dapa, inputs.fan_slope, is_quadratic)
    columns = [
        ResultColumn("flow_m3_s", _("Flow"), inputs.fan_points.get_numbers("flow_m3_s"), "q", M3_S, INPUT_PRECISION),
        ResultColumn(
            "head_dapa", _("Pressure"), inputs.fan_points.get_numbers("head_dapa"), "H", DECAPASCAL, INPUT_PRECISION
        ),
    ]
    recorder.add_table(ResultTable("fan_points", Inputs.fan_points.label, columns, is_transposed=True))
    record_fit = _record_two_point_fit if len(inputs.fan_points) == 2 else _record_regression_fit
    return record_fit(inputs, is_quadratic, recorder)


def _record_two_point_fit(inputs: Inputs, is_quadratic: bool, recorder: Recorder) -> Fan:
    flows = [Var(f"q_{n}", flow) for n, flow in enumerate(inputs.fan_points.get_numbers("flow_m3_s"), 1)]
    first_abscissa, second_abscissa = (flow**2 if is_quadratic else flow for flow in flows)
    heads = [Var(f"H_{n}", head) for n, head in enumerate(inputs.fan_points.get_numbers("head_dapa"), 1)]
    slope = recorder.add_step(
        Inputs.fan_slope.label, "b_1", (heads[0] - heads[1]) / (second_abscissa - first_abscissa), key="fan_slope"
    )
    head = recorder.add_step(
        Inputs.fan_head_dapa.label, "b_0", heads[0] + slope * first_abscissa, DECAPASCAL, key="fan_head_dapa"
    )
    return Fan(head, slope, is_quadratic)


def _record_regression_fit(inputs: Inputs, is_quadratic: bool, recorder: Recorder) -> Fan:
    flows, heads = inputs.fan_points.get_numbers("flow_m3_s"), inputs.fan_points.get_numbers("head_dapa")
    abscissas = flows**2 if is_quadratic else flows
    centred_abscissas = abscissas - abscissas.mean()
    fitted_slope = float(centred_abscissas @ (heads.mean() - heads) / (centred_abscissas @ centred_abscissas))
    remark = _("least squares through the points")
    slope = recorder.add_step(
        Inputs.fan_slope.label, "b_1", fitted_slope, key="fan_slope", remark=remark, origin=Origin.PROGRAM_RULE
    )
    fitted_head = float(heads.mean() + fitted_slope * abscissas.mean())
    head = recorder.add_step(
        Inputs.fan_head_dapa.label,
        "b_0",
        fitted_head,
        DECAPASCAL,
        key="fan_head_dapa",
        remark=remark,
        origin=Origin.PROGRAM_RULE,
    )
    fan = Fan(head, slope, is_quadratic)
    residuals = np.abs(fan.compute_pressure(wrap_array(flows)).array - heads)
    deviation = Var("ΔH", residuals.max(), DECAPASCAL, TENTHS.ceiling)
    limit = Var("ΔH_max", _MAX_FIT_DEVIATION * heads.max(), DECAPASCAL, TENTHS.floor)
    advice = _("change the curve's shape or drop the far points")
    location = _("point {number}", number=int(residuals.argmax()) + 1)
    recorder.add_check(
        "fan_fit",
        _("Deviation of the fitted curve"),
        deviation <= limit,
        advice,
        where=location,
        origin=Origin.PROGRAM_RULE,
    )
    return fan


def compute_power(inputs: Inputs, fan_count: Var, resistance: Expr, pressure: Expr, fan_flow: Expr) -> Expr:
    """Compute the input power (kW) of `fan_count` fans by `inputs.power_method`.

    The efficiency method uses `pressure` (daPa) and `fan_flow` (m³/s); the empirical one uses `resistance`
    (daPa·s²/m⁶).
    """
    if inputs.power_method == "efficiency":
        return pressure * fan_flow / (pow10(2) * inputs.efficiency)
    # Each of n fans works against R/n.
    return inputs.power_slope * resistance + fan_count * inputs.power_base_kw


def require_positive_power(power_kw: Expr, resistance: Var) -> None:
    """Raise `InputError`, quoting `resistance`, unless `power_kw` is positive."""
    if power_kw.value <= 0:
        text = _(
            "a and b give no positive power at R = {resistance}",
            resistance=RESISTANCE.format_value(resistance.value, DEFAULT_PRECISION),
        )
        raise InputError(Inputs.power_slope.make_diagnostic(text))
