"""Design and test pressures for pipes and their supports."""

from calc.core.expression import Expr, Var, maximum
from calc.core.fields import NumberField
from calc.core.norms import HEAT_NETWORKS_2012, NETWORK_CONSTRUCTION
from calc.core.quantities import Quantity
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import MEGAPASCAL

_ = make_translator("design_pressure")

MIN_DESIGN_PRESSURE_MPA = 1.0
# For the modules that take the pressure into the forces in a pipe. Each adds its own group and default.
WORK_PRESSURE_FIELD = NumberField(
    _("Working pressure"), "p", MEGAPASCAL, min_value=0, max_value=6.4, quantity=Quantity.WORK_PRESSURE
)


def record_design_pressure(working_pressure: Var, recorder: Recorder) -> Var:
    """Return `working_pressure` (MPa), raised to the minimum of СП 124.13330.2012, clause 10.6.

    A step is recorded only if the minimum applies.
    """
    if working_pressure >= MIN_DESIGN_PRESSURE_MPA:
        return working_pressure
    design_pressure = maximum(working_pressure, MIN_DESIGN_PRESSURE_MPA)
    return recorder.add_step(
        _("Design pressure"), "p", design_pressure, MEGAPASCAL, origin=HEAT_NETWORKS_2012.cite_clause("10.6")
    )


def compute_min_test_pressure(working_pressure: Var) -> Expr:
    """Compute the minimum test pressure (MPa) from `working_pressure` (MPa) by СНиП 3.05.03-85, clause 8.3.

    СП 74.13330.2023 gives no figure for steel pipes.
    """
    return maximum(1.25 * working_pressure, 1.6)


def record_test_pressure(working_pressure: Var, recorder: Recorder, column_mpa: float = 0.0) -> Var:
    """Record and return the minimum test pressure (MPa) for `working_pressure` (MPa), under `column_mpa` of water."""
    origin, formula = NETWORK_CONSTRUCTION.cite_clause("8.3"), compute_min_test_pressure(working_pressure)
    if column_mpa:
        formula = formula + Var("ρ·g·Δz", round(column_mpa, 9), MEGAPASCAL)
    return recorder.add_step(_("Test pressure"), _("p_t"), formula, MEGAPASCAL, origin=origin)
