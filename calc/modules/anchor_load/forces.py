"""The forces of one side's run on the anchor: СНиП 2.04.07-86*, appendix 8*, items 4.1 to 4.7."""

from dataclasses import dataclass
from typing import NamedTuple

from calc.core.expression import PI, Expr, Var, maximum, pow10
from calc.core.recorder import Recorder
from calc.core.text import TextLike, TranslatableText, make_translator
from calc.core.units import KILONEWTON, MM2
from calc.modules.anchor_load.inputs import APPENDIX, Inputs
from calc.modules.anchor_load.side import AnchorSide

_ = make_translator("anchor_load")

_BOLT_FORCE_N = 4000


class Pressures(NamedTuple):
    """Hold the design pressure in service and the test pressure, in MPa."""

    working: Var
    test: Var


@dataclass(frozen=True)
class SideForces:
    """Hold the forces of one side in kN, positive towards the anchor while the pipe warms."""

    frictions: tuple[Var, ...]
    elastic: Var | None = None  # of a loop or a corner
    spring: Var | None = None  # of bellows
    thrust: Var | None = None


class RunForces(NamedTuple):
    """Hold the forces of the run on `side` at the working and test pressures."""

    side: AnchorSide
    working: SideForces
    test: SideForces


def record_run_forces(
    inputs: Inputs, side: AnchorSide, weight: Var, pressures: Pressures | None, recorder: Recorder
) -> RunForces:
    """Record the friction, gland friction and thrust of the run on `side`.

    `weight` is in N/m; `pressures` is None if neither side has bellows or a gland.
    """
    kind, number = inputs.get_value(side.kind), side.number

    def record_force(name: TranslatableText, symbol: TranslatableText, formula: Expr) -> Var:
        return recorder.add_step(name, symbol, formula, KILONEWTON, origin=APPENDIX)

    load = weight + inputs.snow_n_m if inputs.snow_n_m else weight
    support_friction = record_force(
        _("{side}: friction", side=side.name),
        _("F_fr{n}", n=number),
        inputs.friction_coefficient * load * inputs.get_value(side.length) * pow10(-3),
    )
    if kind == "loop" or pressures is None:
        forces = SideForces((support_friction,), elastic=inputs.get_value(side.force))
        return RunForces(side, forces, forces)
    packing_area = _record_packing_area(inputs, side, recorder) if kind == "gland" else None

    def record_pressure_forces(pressure: Var, name: TranslatableText, symbol_suffix: TextLike) -> SideForces:
        thrust_name, thrust_symbol = _("{side}: thrust", side=name), _("F_p{n}{mark}", mark=symbol_suffix, n=number)
        if packing_area is None:
            thrust = record_force(thrust_name, thrust_symbol, pressure * inputs.get_value(side.area) * pow10(3))
            return SideForces((support_friction,), spring=inputs.get_value(side.force), thrust=thrust)
        sleeve = inputs.get_value(side.sleeve)
        # The norm's minimums (1 MPa under the bolts, 0.5 MPa of pressure) are below twice the minimum design pressure,
        # so they never govern.
        contact_pressure = maximum(_BOLT_FORCE_N * inputs.get_value(side.bolts) / packing_area, 2 * pressure)
        gland_friction = record_force(
            _("{side}: gland friction", side=name),
            _("F_s{n}{mark}", mark=symbol_suffix, n=number),
            contact_pressure * PI * sleeve * inputs.get_value(side.packing) * inputs.packing_friction * pow10(-3),
        )
        thrust = record_force(thrust_name, thrust_symbol, pressure * PI * sleeve**2 / (4 * pow10(3)))
        return SideForces((support_friction, gland_friction), thrust=thrust)

    working_forces = record_pressure_forces(pressures.working, side.name, "")
    return RunForces(
        side, working_forces, record_pressure_forces(pressures.test, _("{side}, test", side=side.name), _(".t"))
    )


def _record_packing_area(inputs: Inputs, side: AnchorSide, recorder: Recorder) -> Var:
    area = 0.785 * (inputs.get_value(side.body) ** 2 - inputs.get_value(side.sleeve) ** 2)
    name = _("{side}: area of the packing", side=side.name)
    return recorder.add_step(name, _("A_s{n}", n=side.number), area, MM2, origin=APPENDIX)
