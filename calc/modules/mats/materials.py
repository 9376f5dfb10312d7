"""The size of a mat, the cutting of its plies from sheets, and the bill of materials."""

from dataclasses import dataclass

from calc.core.expression import Expr, Var, ceil, floor
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import HUNDREDTHS, INTEGER_PRECISION, TENTHS
from calc.core.provenance import Origin
from calc.core.quantities import Quantity
from calc.core.recorder import Recorder
from calc.core.text import CodedText, FormattedNumber, RichText, TextLike, TranslatableText, join_text, make_translator
from calc.core.units import M2, M3, METRE, MILLIMETRE, PIECES
from calc.modules.mats.inputs import Inputs
from calc.modules.mats.layers import BendLeg
from calc.physics.pipe import FIVE_DIGITS

_ = make_translator("mats")

_QUANTITIES_BY_KEY = {"mat_count": Quantity.MAT_COUNT, "sheet_count": Quantity.MAT_SHEET_COUNT}


@dataclass(frozen=True)
class FoamBlock:
    """The dimensions of a mat or a sheet: `length` and `height` in m, `thickness` in mm."""

    length: Var
    height: Var
    thickness: Var

    @property
    def area(self) -> float:
        return self.length.value * self.height.value

    @property
    def size(self) -> RichText:
        """The dimensions in mm: "2000 × 760 × 45"."""
        sides = (self.length.value * 1000, self.height.value * 1000, self.thickness.value)
        return join_text(*map(FormattedNumber, sides), separator=" × ")


def publish_mat_size(inputs: Inputs, recorder: Recorder) -> FoamBlock:
    """Publish the height and thickness of a mat for `inputs`, and return its dimensions."""
    height = Var("H", inputs.casing_od_mm.value / 1000 + inputs.mat_extra_height_m.value, METRE, FIVE_DIGITS)
    recorder.publish_result("mat_height_m", _("Height of a mat"), height)
    thickness = Var("t", inputs.mat_thickness.value, MILLIMETRE, FIVE_DIGITS)
    recorder.publish_result("mat_thickness_mm", _("Thickness of a mat"), thickness)
    return FoamBlock(inputs.mat_length_m, height, thickness)


def record_materials(inputs: Inputs, mat: FoamBlock, legs: tuple[BendLeg, BendLeg], recorder: Recorder) -> None:
    """Record the mat and sheet counts for `legs`, the bill of materials and the conclusion."""
    leg1_count, leg2_count = (Var(f"N_{leg.number}", leg.mat_count, PIECES) for leg in legs)
    remark = _("N_1 and N_2 are each leg's mats in the table of layers")
    mat_count = _record_count(
        _("Number of mats"), "N", inputs.pipe_count * (leg1_count + leg2_count), "mat_count", remark, recorder
    )
    sheet = FoamBlock(inputs.sheet_length_m, inputs.sheet_width_m, inputs.sheet_thickness_mm)
    sheet_count = _record_count(
        _("Number of sheets"),
        _("N_sh"),
        _compute_sheet_count(inputs, mat, sheet, mat_count, recorder),
        "sheet_count",
        "",
        recorder,
    )
    items = ((mat, mat_count.value), (sheet, sheet_count.value))
    areas = [slab.area * count for slab, count in items]
    volumes = [slab.area * count * slab.thickness.value / 1000 for slab, count in items]
    columns = [
        ResultColumn(
            "item", _("Item"), [CodedText("mat", _("Cushion mat")), CodedText("sheet", _("Sheet to cut the mats from"))]
        ),
        ResultColumn("size_mm", _("Size"), [mat.size, sheet.size], unit=MILLIMETRE),
        ResultColumn(
            "count", _("Quantity"), [int(count) for _slab, count in items], unit=PIECES, precision=INTEGER_PRECISION
        ),
        ResultColumn("area_m2", _("Area"), areas, unit=M2, precision=TENTHS),
        ResultColumn("volume_m3", _("Volume"), volumes, unit=M3, precision=HUNDREDTHS),
    ]
    recorder.add_table(ResultTable("materials", _("Bill of materials"), columns, print_mode="continuation"))
    recorder.set_summary(
        _(
            "The legs are acceptable. Lay mats of {mat} mm ({mats}) as tabulated; cut them from sheets of {sheet} mm "
            "({sheets}).",
            mat=mat.size,
            mats=mat_count.formatted,
            sheet=sheet.size,
            sheets=sheet_count.formatted,
        )
    )


def _record_count(
    name: TranslatableText,
    symbol: str | TranslatableText,
    formula: Expr,
    key: str,
    remark: TextLike,
    recorder: Recorder,
) -> Var:
    """Publish a count under `key`. A failed design gets no step, which frees page space for the failure messages."""
    quantity = _QUANTITIES_BY_KEY[key]
    if recorder.outcome.failed_checks:
        return recorder.publish_result(
            key, name, Var(symbol, formula.value, PIECES, INTEGER_PRECISION), headline=True, quantity=quantity
        )
    return recorder.add_step(
        name,
        symbol,
        formula,
        PIECES,
        INTEGER_PRECISION,
        key=key,
        headline=True,
        remark=remark,
        origin=Origin.PROGRAM_RULE,
        quantity=quantity,
    )


def _compute_sheet_count(inputs: Inputs, mat: FoamBlock, sheet: FoamBlock, mat_count: Var, recorder: Recorder) -> Expr:
    """Return the number of sheets for `mat_count` mats, warning if a ply does not fit on a sheet.

    All strips have one orientation on a sheet: whichever yields more.
    """
    orientations = ((sheet.length, sheet.height), (sheet.height, sheet.length))
    strips_per_sheet = max(
        (floor(a / mat.length) * floor(b / mat.height) for a, b in orientations), key=lambda count: count.value
    )
    ply_count = mat_count * inputs.mat_plies
    if strips_per_sheet.value:
        return ceil(ply_count / strips_per_sheet)
    recorder.add_warning(_("A mat does not fit on a sheet, so each ply is pieced together. Offcuts are not reused."))
    return ply_count * min(
        (ceil(mat.length / a) * ceil(mat.height / b) for a, b in orientations), key=lambda count: count.value
    )
