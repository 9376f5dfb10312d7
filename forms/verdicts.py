"""Display texts for a calculation's verdict."""

from calc.core.text import make_translator

_ = make_translator("sheet")

VERDICT_LABELS = {
    "ok": _("all checks are met"),
    "incomplete": _("not all checks are made"),
    "failed": _("a check is not met"),
    "invalid": _("the inputs are invalid"),
    "pending": _("calculating…"),
}
