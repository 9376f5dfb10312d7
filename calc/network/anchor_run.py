"""The results that a run between two anchors publishes for the anchor load calculation."""

from calc.core.expression import Var
from calc.core.precision import INPUT_PRECISION
from calc.core.quantities import Quantity
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import METRE

_ = make_translator("anchor_side")

COMPENSATOR_KINDS = {"loop": _("loop or corner"), "bellows": _("bellows"), "gland": _("gland"), "none": _("no run")}
COMPENSATOR_LABEL = _("Compensator")


def publish_run(kind: str, sliding_at_start_m: float, sliding_at_end_m: float, recorder: Recorder) -> None:
    """Publish the compensator `kind` and the sliding length at each anchor.

    A sliding length extends from the anchor to the compensator or the nearest corner.
    """
    recorder.publish_text_result(
        "compensator_kind", COMPENSATOR_LABEL, kind, COMPENSATOR_KINDS[kind], quantity=Quantity.COMPENSATOR_KIND
    )
    for key, label, length_m, quantity in (
        ("sliding_at_start_m", _("Sliding length at the first anchor"), sliding_at_start_m, Quantity.SLIDING_AT_START),
        ("sliding_at_end_m", _("Sliding length at the second anchor"), sliding_at_end_m, Quantity.SLIDING_AT_END),
    ):
        recorder.publish_result(key, label, Var("L", length_m, METRE, INPUT_PRECISION), quantity=quantity)
