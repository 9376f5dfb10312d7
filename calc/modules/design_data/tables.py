"""The insulation tables: one printed on the sheet, and one for links to look up."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from calc.core.expression import FloatArray
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import HUNDREDTHS, INPUT_PRECISION, TENTHS, THOUSANDTHS, Precision
from calc.core.quantities import Quantity
from calc.core.text import CodedText, TranslatableText, make_translator
from calc.core.units import KG_M, METRE, MILLIMETRE, Unit
from calc.modules.design_data.inputs import Inputs
from calc.modules.design_data.insulation import LayingInsulation
from calc.modules.design_data.scope import SheetScope
from calc.physics.insulation_materials import W_M_K
from calc.physics.pipe import FIVE_DIGITS, LAYINGS

_ = make_translator("design_data")


def _make_column(
    key: str,
    label: TranslatableText,
    values: FloatArray,
    symbol: str | TranslatableText,
    unit: Unit,
    precision: Precision = INPUT_PRECISION,
    quantity: Quantity | None = None,
) -> ResultColumn:
    return ResultColumn(key, label, values, symbol, unit, precision, allows_blanks=True, quantity=quantity)


def build_printed_table(
    inputs: Inputs, air: LayingInsulation, channel: LayingInsulation, buried: LayingInsulation, scope: SheetScope
) -> ResultTable:
    """Build the sheet's table of insulation sizes and masses, with one row per pipe in `scope`."""
    pipe_ods = inputs.pipe_sizes.get_numbers("pipe_od_mm")
    columns = [
        _make_column("pipe_od_mm", _("Pipe"), pipe_ods, "D", MILLIMETRE, FIVE_DIGITS),
        _make_column("above_ground_mm", _("Above ground"), air.thickness_mm, _("δ_a"), MILLIMETRE, FIVE_DIGITS),
        _make_column("above_ground_kg_m", _("Mass above ground"), air.mass_kg_m, _("m_a"), KG_M, TENTHS),
        _make_column("channel_mm", _("In a channel"), channel.thickness_mm, _("δ_ch"), MILLIMETRE, FIVE_DIGITS),
        _make_column("channel_kg_m", _("Mass in a channel"), channel.mass_kg_m, _("m_ch"), KG_M, TENTHS),
        _make_column("casing_od_mm", _("Casing"), buried.casing_mm, _("D_c"), MILLIMETRE, FIVE_DIGITS),
        _make_column("buried_kg_m", _("Mass when buried"), buried.mass_kg_m, _("m_b"), KG_M, TENTHS),
    ]
    layings = (None, air.laying, air.laying, channel.laying, channel.laying, buried.laying, buried.laying)
    columns = [
        replace(column, values=column.values[scope.row_indices])
        for column, laying in zip(columns, layings, strict=True)
        if laying is None or laying in scope.layings
    ]
    return ResultTable(
        "insulation", _("Insulation of pipes"), columns, is_transposed=True, row_weight=6, input_table_key="pipe_sizes"
    )


def build_lookup_table(inputs: Inputs, layings: Sequence[LayingInsulation]) -> ResultTable:
    """Build the link table, with one row per pipe and laying in `layings`.

    Masses are rounded here, so that a sheet that links to one prints the value that it used.
    """
    pipe_ods = inputs.pipe_sizes.get_numbers("pipe_od_mm")

    def collect_attribute(name: str, decimals: int = 6) -> FloatArray:
        return np.round(
            np.concatenate([np.broadcast_to(getattr(insulation, name), pipe_ods.shape) for insulation in layings]),
            decimals,
        )

    names = [CodedText(insulation.laying, LAYINGS[insulation.laying]) for insulation in layings for _pipe in pipe_ods]
    columns = [
        _make_column(
            "pipe_od_mm", _("Pipe"), np.tile(pipe_ods, len(layings)), "D", MILLIMETRE, quantity=Quantity.PIPE_OD
        ),
        ResultColumn("laying", _("Laying"), names, quantity=Quantity.LAYING),
        _make_column(
            "casing_od_mm",
            _("Casing"),
            collect_attribute("casing_mm"),
            _("D_c"),
            MILLIMETRE,
            quantity=Quantity.CASING_OD,
        ),
        _make_column(
            "casing_wall_mm",
            _("Wall of the casing"),
            collect_attribute("casing_wall_mm"),
            _("s_c"),
            MILLIMETRE,
            quantity=Quantity.CASING_WALL,
        ),
        _make_column(
            "insulation_mm",
            _("Thickness of the insulation"),
            collect_attribute("thickness_mm"),
            "δ",
            MILLIMETRE,
            quantity=Quantity.INSULATION_THICKNESS,
        ),
        _make_column(
            "insulation_w_m_k",
            Inputs.insulation_w_m_k.label,
            collect_attribute("conductivity"),
            "λ",
            W_M_K,
            quantity=Quantity.INSULATION_CONDUCTIVITY,
        ),
        _make_column(
            "insulation_kg_m",
            _("Mass of the insulation"),
            collect_attribute("mass_kg_m", 2),
            "m",
            KG_M,
            HUNDREDTHS,
            Quantity.INSULATION_MASS,
        ),
        _make_column(
            "depth_m",
            _("Depth to the axis"),
            collect_attribute("depth_m"),
            "Z",
            METRE,
            THOUSANDTHS,
            Quantity.AXIS_DEPTH,
        ),
        _make_column(
            "spacing_m",
            _("Between the axes"),
            collect_attribute("spacing_m"),
            "s",
            METRE,
            THOUSANDTHS,
            Quantity.PIPE_SPACING,
        ),
    ]
    title = _("Insulation of pipes")
    lookup_columns = ("pipe_od_mm", "laying")
    return ResultTable(
        "pipes", title, columns, print_mode="never", lookup_columns=lookup_columns, quantity=Quantity.PIPE_TABLE
    )
