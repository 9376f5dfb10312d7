"""Say where each span or anchor of the layout fails, and what would help."""

from collections.abc import Iterator, Sequence

from calc.core.precision import HUNDREDTHS, INTEGER_PRECISION, TENTHS
from calc.core.text import FormattedNumber, TextLike, join_text, make_translator
from calc.core.units import KILONEWTON, METRE
from calc.modules.layout.anchors import AnchorType
from calc.modules.layout.chains import RouteChains
from calc.modules.layout.devices import DeviceSheets
from calc.modules.layout.issues import LayoutIssues
from calc.modules.layout.search.span import Address, Failure, Span
from calc.modules.layout.search.span_designer import compute_mean_depth
from calc.modules.route_stress.steps import CRITERION_NAMES

_ = make_translator("layout")


def record_span_failures(
    spans: Sequence[Span], chains: RouteChains, sheets: DeviceSheets, issues: LayoutIssues
) -> None:
    """Add each failed span of `spans`, and each fixed device that no span holds, to the errors of `issues`."""
    placed_devices = {(span.stretches[0].chain, span.device.station_m) for span in spans if span.device}
    for chain in chains.chains:
        for station_m in (station for station in chain.constraints.devices if (chain, station) not in placed_devices):
            text = _(
                "The fixed device does not fit here. Put it on a straight, with room on both sides, "
                "and choose a kind that the design data list for this pipe"
            )
            issues.add_station_error(text, chains.locate(Address(chain, station_m)))
    for span in spans:
        if span.failure:
            issues.add_station_error(_describe_failure(span, span.failure, sheets), chains.locate(span.failure.address))


def _describe_failure(span: Span, failure: Failure, sheets: DeviceSheets) -> TextLike:
    if failure.cause == "device":
        return failure.message
    if failure.cause == "geometry":
        return _("The bends do not fit here, or nothing holds the pipe. Lengthen the short leg, or allow an anchor")
    return _(
        "{criterion} is {utilisation} of its limit. {remedy}",
        criterion=CRITERION_NAMES[failure.cause],
        utilisation=FormattedNumber(failure.utilisation, precision=HUNDREDTHS.ceiling),
        remedy=_describe_remedy(span, failure, sheets),
    )


def _describe_remedy(span: Span, failure: Failure, sheets: DeviceSheets) -> TextLike:
    stretch, constraints = span.stretches[0], span.stretches[0].chain.constraints
    if failure.cause == "foam_shear":
        return _("Lay the pipe shallower here, or in a channel")
    if failure.cause == "upheaval":
        return _("Lay the pipe deeper here")
    if len(span.stretches) > 1:
        return _("Allow the anchor at this tee")
    intervals = *constraints.anchor_exclusions, *constraints.device_exclusions
    if any(interval.overlaps(stretch.start, stretch.end) for interval in intervals):
        return _("Allow an anchor or a device in this span of {length}", length=METRE.format_value(span.length, TENTHS))
    if span.device:
        return _("Straighten the run, or lay it in a channel")
    for message in _iter_device_errors(span, sheets):
        return message
    if len(span.model.route.segments) > 1 and any(
        stretch.start < c.station_m < stretch.end for c in stretch.chain.corners
    ):
        return _("Make the turn nearer to a right angle, or lengthen the legs beside it")
    return _(
        "This straight of {length} has no room for a device. Lengthen it, or join the tees or turns at its ends",
        length=METRE.format_value(span.length, TENTHS),
    )


def _iter_device_errors(span: Span, sheets: DeviceSheets) -> Iterator[TextLike]:
    """Yield why the fixed or the preferred device is not available on the pipes of `span`."""
    stretch = span.stretches[0]
    pieces, fixed_kinds = stretch.list_pieces(), stretch.chain.constraints.device_kinds
    kinds = [kind for interval, kind in fixed_kinds.items() if interval.overlaps(stretch.start, stretch.end)]
    for piece in pieces:
        for kind in kinds or (piece.pipe.first_choice, "bellows"):
            if message := sheets.get_limits(kind, piece.pipe, compute_mean_depth(pieces)).error_message:
                yield message


def record_anchor_failures(anchor_types: Sequence[AnchorType], chains: RouteChains, issues: LayoutIssues) -> None:
    """Add each anchor that exceeds its rating, or whose structure fails, to the errors of `issues`."""
    for anchor_type in anchor_types:
        for anchor in anchor_type.anchors:
            load, location = anchor.load, chains.locate(anchor.address)
            if load.element_load > load.rating:
                text = _(
                    "The anchor gets {load} from one pipe, and a factory-made one takes {limit}. "
                    "Allow more anchors and devices beside it, or lay the pipe in a channel here",
                    load=KILONEWTON.format_value(load.element_load / 1000, INTEGER_PRECISION.ceiling),
                    limit=KILONEWTON.format_value(load.rating / 1000, INTEGER_PRECISION.floor),
                )
                issues.add_station_error(text, location)
            elif message := anchor_type.structure.error_message:
                advice = _("or shorten the runs beside the anchor, or take U-loops, which push far less")
                issues.add_station_error(join_text(message, advice, separator="; "), location)
