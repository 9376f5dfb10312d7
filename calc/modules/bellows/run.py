"""Length limits of a run with bellows, shared by the sheet and the layout module."""

from dataclasses import dataclass

from calc.core.expression import Expr, Var, pow10
from calc.core.text import TextLike, TranslatableText, make_translator
from calc.core.units import METRE, MILLIMETRE
from calc.modules.bellows.inputs import MAX_BLOCKS, MAX_RUN_LENGTH_M, MAX_WATER_TEMP_C, Inputs

_ = make_translator("bellows")


@dataclass(frozen=True)
class BellowsLine:
    """The supply or the return pipe. `temperature` is the one that its pre-stretch is set for."""

    key: str
    number: int
    name: TranslatableText
    temperature: Var
    block_count: Var


def get_return_stretch_temp(inputs: Inputs) -> Var:
    """Return the temperature that the return's pre-stretch is set for."""
    return inputs.supply_temp_c if inputs.stretch_return_as_supply else inputs.return_temp_c


def get_design_temp(inputs: Inputs, temperature: Var) -> Var:
    """Return the temperature that selects the compensator of a line stretched for `temperature`.

    Both pipes of a water network take the supply temperature (СП 124.13330.2012, 10.6 б). Condensate keeps its own.
    """
    return inputs.supply_temp_c if inputs.supply_temp_c <= MAX_WATER_TEMP_C else temperature


def build_lines(inputs: Inputs) -> tuple[BellowsLine, BellowsLine]:
    """Return the supply and return lines of `inputs`.

    A blank block count becomes the smallest that passes, or `MAX_BLOCKS` if none does.
    """

    def build_line(
        key: str, number: int, name: TranslatableText, temperature: Var, input_block_count: Var | None
    ) -> BellowsLine:
        block_counts = range(1, MAX_BLOCKS + 1)
        passing_counts = (
            block_count
            for block_count in block_counts
            if inputs.length_m <= Var("", compute_max_line_length(inputs, temperature, block_count), METRE)
        )
        field = Inputs.blocks_supply if number == 1 else Inputs.blocks_return
        return BellowsLine(
            key, number, name, temperature, input_block_count or field.make_var(next(passing_counts, MAX_BLOCKS))
        )

    return (
        build_line("supply", 1, _("supply"), inputs.supply_temp_c, inputs.blocks_supply),
        build_line("return", 2, _("return"), get_return_stretch_temp(inputs), inputs.blocks_return),
    )


def list_install_temps(inputs: Inputs) -> tuple[Var, ...]:
    """Return `inputs.install_temps_c` or, if blank, the lowest temperature and each 5 °C multiple up to 30 °C."""
    min_temp = inputs.min_install_temp_c.value
    default_temps = (min_temp, *(temperature for temperature in range(-70, 31, 5) if temperature > min_temp))
    return inputs.install_temps_c or tuple(map(Inputs.install_temps_c.make_var, default_temps))


def find_max_install_temp(inputs: Inputs) -> Var:
    """Return the highest installation temperature of `inputs`."""
    return max(list_install_temps(inputs), key=lambda temperature: temperature.value)


def compute_neutral_temp(inputs: Inputs, temperature: Var) -> Expr:
    """Return the installation temperature (°C) that needs no pre-stretch, for a line at `temperature`."""
    return (temperature + inputs.min_install_temp_c) / 2


def compute_stroke_length(inputs: Inputs, temperature: Var, block_count: Var) -> Expr:
    """Return the run length (m) that uses 90 % of the stroke of `block_count` blocks at `temperature` (РД-3-ВЭП)."""
    stroke = 0.9 * block_count * 2 * inputs.block_amplitude_mm * pow10(-3)
    return stroke / (inputs.expansion_per_c * (temperature - inputs.min_install_temp_c))


def compute_unstretched_length(inputs: Inputs, temperature: Var, block_count: Var) -> Expr | None:
    """Return the run length (m) at which unstretched bellows reach full extension in the cold.

    Bellows installed above the neutral temperature extend by more than half of the movement. Return None if no
    installation temperature is above the neutral one for `temperature`.
    """
    max_install_temp = find_max_install_temp(inputs)
    if max_install_temp.value <= compute_neutral_temp(inputs, temperature).value:
        return None
    stroke = block_count * inputs.block_amplitude_mm * pow10(-3)
    return stroke / (inputs.expansion_per_c * (max_install_temp - inputs.min_install_temp_c))


def compute_max_line_length(inputs: Inputs, temperature: Var, block_count: float) -> float:
    """Return the lesser of the stroke and cold extension limits (m) of a line stretched for `temperature`."""
    count_var = Var("n", block_count)
    stroke_limit = compute_stroke_length(inputs, get_design_temp(inputs, temperature), count_var)
    limits = stroke_limit, compute_unstretched_length(inputs, temperature, count_var)
    return min(limit.value for limit in limits if limit is not None)


def compute_max_run_length(inputs: Inputs, block_count: int | None = None) -> float:
    """Return the longest run (m) that passes every length check on both lines. `inputs.length_m` is not read.

    `block_count` applies to both lines. If it is None, each line uses its input, or `MAX_BLOCKS` if that is blank.
    """
    line_parameters = (
        (inputs.supply_temp_c, inputs.blocks_supply),
        (get_return_stretch_temp(inputs), inputs.blocks_return),
    )
    limits = [
        compute_max_line_length(inputs, temperature, block_count or (input_count.value if input_count else MAX_BLOCKS))
        for temperature, input_count in line_parameters
    ]
    return min(*limits, MAX_RUN_LENGTH_M)


def format_designation(inputs: Inputs, line: BellowsLine) -> TextLike:
    """Format the block count, series, PN, DN and total stroke of `line`, as in 2КСО-25-1400-440.

    Without a series, PN or DN, return a description instead.
    """
    block_count = int(line.block_count.value)
    stroke = 2 * block_count * inputs.block_amplitude_mm.value
    if not (inputs.series and inputs.nominal_pn and inputs.nominal_dn):
        return _("blocks: {blocks}, total stroke {stroke}", blocks=block_count, stroke=MILLIMETRE.format_value(stroke))
    prefix = block_count if block_count > 1 else ""
    return f"{prefix}{inputs.series}-{inputs.nominal_pn.value:g}-{inputs.nominal_dn.value:g}-{stroke:g}"
