"""Checks for inputs that would understate the load. The support and rebar modules check the anchor's strength."""

from calc.core.expression import PI, Expr, Var, pow10
from calc.core.norms import NETWORK_CONSTRUCTION
from calc.core.precision import DEFAULT_PRECISION
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import TranslatableText, make_translator
from calc.core.units import M2, MEGAPASCAL, MILLIMETRE, Unit
from calc.modules.anchor_load.inputs import LEFT, Inputs
from calc.modules.anchor_load.side import AnchorSide
from calc.physics.design_pressure import compute_min_test_pressure

_ = make_translator("anchor_load")


def check_test_pressure(design_pressure: Var, test_pressure: Var, recorder: Recorder) -> None:
    """Check `test_pressure` against the minimum for `design_pressure` (`NETWORK_CONSTRUCTION`, clause 8.3)."""
    formula = compute_min_test_pressure(design_pressure)
    lower_limit = _record_lower_limit(test_pressure, _("Least test pressure"), "p_min", formula, MEGAPASCAL, recorder)
    advice = _("take a test pressure of {minimum} or more", minimum=lower_limit.formatted)
    recorder.add_check(
        "test_pressure",
        _("Test pressure"),
        test_pressure >= lower_limit,
        advice,
        origin=NETWORK_CONSTRUCTION.cite_clause("8.3"),
    )
    recorder.omit_from_sheet("test_pressure")


def check_compensator_size(inputs: Inputs, side: AnchorSide, recorder: Recorder) -> None:
    """Check that the bellows' effective area or the gland's sleeve on `side` is not smaller than the pipe's bore."""
    pipe = inputs.get_pipe(side)
    bore = pipe.pipe_od_mm - 2 * pipe.pipe_wall_mm
    if inputs.get_value(side.kind) == "bellows":
        field, symbol, formula, unit = side.area, f"S_min{side.number}", PI * bore**2 / (4 * pow10(6)), M2
    else:
        field, symbol, formula, unit = side.sleeve, f"d_{side.number}", bore, MILLIMETRE
    input_value = inputs.get_value(field)
    lower_limit = _record_lower_limit(
        input_value, _("{side}: bore of the pipe", side=side.name), symbol, formula, unit, recorder
    )
    advice = _(
        "take a compensator of the pipe's size, with {symbol} of {minimum} or more",
        symbol=input_value.symbol,
        minimum=lower_limit.formatted,
    )
    key = "left_size" if side is LEFT else "right_size"
    recorder.add_check(key, field.label, input_value >= lower_limit, advice, origin=Origin.PROGRAM_RULE)
    recorder.omit_from_sheet(key)


def _record_lower_limit(
    input_value: Var,
    name: TranslatableText,
    symbol: str | TranslatableText,
    formula: Expr,
    unit: Unit,
    recorder: Recorder,
) -> Var:
    """Return the lower limit given by `formula`. Record it as a step only if `input_value` is below it."""
    lower_limit = Var(symbol, formula.value, unit, DEFAULT_PRECISION.ceiling)
    return (
        lower_limit
        if input_value >= lower_limit
        else recorder.add_step(name, symbol, formula, unit, DEFAULT_PRECISION.ceiling)
    )
