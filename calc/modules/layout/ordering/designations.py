"""Name pipes and fittings so that they can be ordered. Designations follow ГОСТ 30732-2020, cl. 4.28 and app. Д."""

from typing import NamedTuple

from calc.core.norms import PREINSULATED_PIPES
from calc.core.text import FormattedNumber, TextLike, format_dimensions, join_text, make_translator
from calc.core.units import MILLIMETRE
from calc.modules.layout.fittings import Fitting
from calc.modules.layout.ordered_pipes import OrderedPipe
from calc.physics.preinsulated import BEND_ANGLES_DEG

_ = make_translator("ordering")

_MAX_SEAMLESS_FITTING_OD_MM = 426  # TeploCalc's rule: larger fittings are usually welded, to the maker's drawings
# The standards of steel fittings that ГОСТ 30732-2020 refers to.
_FITTING_STANDARDS = {"bend": "ГОСТ 17375", "tee": "ГОСТ 17376", "reducer": "ГОСТ 17378"}
_NO_STANDARD = _("To the maker's specification")


class Product(NamedTuple):
    """A product's `name` with its technical data, and its type or standard in `document`."""

    name: TextLike
    document: TextLike = ""


class BendSize(NamedTuple):
    """The wall thickness and the radius (mm) with which a pipe's bends are checked."""

    wall: float
    radius: float


def describe_preinsulated(title: TextLike, sizes: TextLike, pipe: OrderedPipe, *details: TextLike) -> Product:
    """Describe the product `title` of `sizes` in the steel and the casing of `pipe`, followed by `details`."""
    designation = join_text(title, " ", join_text(sizes, pipe.material, pipe.insulation_code, separator="-"))
    return Product(join_text(designation, describe_casing(pipe), *details, separator=", "), PREINSULATED_PIPES.name)


def describe_casing(pipe: OrderedPipe) -> TextLike:
    """Describe the casing of the pre-insulated `pipe`."""
    return _("casing {size}", size=format_dimensions(pipe.casing_od, pipe.casing_wall))


def describe_pipe(pipe: OrderedPipe) -> Product:
    """Describe the straight `pipe`."""
    if pipe.is_buried:
        return describe_preinsulated(_("Pipe"), pipe.size, pipe, _("with leak-detection wires"))
    return Product(
        _("Steel pipe {size}, steel {steel}", size=pipe.size, steel=pipe.steel), pipe.standard or _NO_STANDARD
    )


def describe_bend(pipe: OrderedPipe, angle_deg: int, size: BendSize, *, is_preinsulated: bool) -> Product:
    """Describe a bend of `pipe` by `angle_deg`."""
    dimensions, radius = format_dimensions(pipe.od, size.wall), join_text("R=", MILLIMETRE.format_value(size.radius))
    details = radius, "" if angle_deg in BEND_ANGLES_DEG else _("angle made to order")
    if is_preinsulated:
        return describe_preinsulated(_("Bend"), join_text(dimensions, f"-{angle_deg}°"), pipe, *details)
    return _describe_steel_fitting("bend", join_text(_("Bend"), f" {angle_deg}° ", dimensions), pipe, *details)


def describe_transition(fitting: Fitting, outlet: OrderedPipe) -> Product:
    """Describe the tee or the reducer `fitting`, which leads to `outlet`."""
    pipe, is_tee = fitting.pipe, fitting.kind == "tee"
    sizes = join_text(pipe.size, outlet.size, separator="/" if is_tee else "-")
    if not fitting.is_preinsulated:
        return _describe_steel_fitting(fitting.kind, join_text(_("Tee") if is_tee else _("Reducer"), " ", sizes), pipe)
    outlet_casing = _("outlet's casing {size}", size=format_dimensions(outlet.casing_od, outlet.casing_wall))
    return describe_preinsulated(_("Crossover tee") if is_tee else _("Reducer"), sizes, pipe, outlet_casing)


def describe_valve(pipe: OrderedPipe, rating: TextLike, stem_height_m: float) -> Product:
    """Describe a shut-off valve of `rating` on `pipe`. Only a buried one has a stem of `stem_height_m`."""
    if not pipe.is_buried:
        return Product(
            _("Steel ball valve DN{dn}, {rating}, welded to a pipe {size}", dn=pipe.dn, rating=rating, size=pipe.size)
        )
    designation = join_text(FormattedNumber(pipe.od), f"-{pipe.insulation_code} Н=", FormattedNumber(stem_height_m))
    name = _(
        "Ball valve {designation}, DN{dn}, {rating}, ends {size}",
        designation=designation,
        dn=pipe.dn,
        rating=rating,
        size=pipe.size,
    )
    return Product(join_text(name, describe_casing(pipe), separator=", "), PREINSULATED_PIPES.name)


def describe_tapping(kind: str, pipe: OrderedPipe, valve_size: TextLike, rating: TextLike) -> Product:
    """Describe a "drain" or an "air_vent" on `pipe`, with a valve of `valve_size` and `rating`."""
    if pipe.is_buried:
        title = _("Tee with a drain ball valve") if kind == "drain" else _("Tee with an air vent ball valve")
        return describe_preinsulated(title, join_text(pipe.size, "/", valve_size), pipe, rating)
    title = _("Drain") if kind == "drain" else _("Air vent")
    return Product(
        _(
            "{title}: steel ball valve {valve}, {rating}, with a nozzle on a pipe {size}",
            title=title,
            valve=valve_size,
            rating=rating,
            size=pipe.size,
        )
    )


def _describe_steel_fitting(kind: str, title: TextLike, pipe: OrderedPipe, *details: TextLike) -> Product:
    name = join_text(title, _("steel {steel}", steel=pipe.steel), *details, separator=", ")
    return Product(name, _FITTING_STANDARDS[kind] if pipe.od <= _MAX_SEAMLESS_FITTING_OD_MM else _NO_STANDARD)
