"""The summary below a form: the key results and checks, or the input errors."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QUrl, Signal
from PySide6.QtWidgets import QTextBrowser

from calc.core.errors import Diagnostic
from calc.core.fields import Field
from calc.core.links import InputAddress
from calc.core.outcome import Check, Outcome
from calc.core.text import RichText, TextLike, join_text, make_translator, to_html, to_plain_text
from forms.sheet.checks import format_check_name, format_comparison, format_utilisation
from forms.widgets.annotations import format_action_links, format_coloured, format_hyperlink
from forms.widgets.host import FieldAction, FormState, get_address
from forms.widgets.theme import get_colours

_ = make_translator("widgets")

_MAX_MESSAGES = 12
_MAX_NAMES = 3
_ACCEPT_ALL_TARGET = "accept"


class SummaryView(QTextBrowser):
    """Summarise a calculation. Items that need attention come first, so that a short pane never hides them."""

    address_selected = Signal(object)
    action_selected = Signal(object, object)
    example_accepted = Signal()

    def __init__(self, language: str) -> None:
        super().__init__()
        self._language = language
        self._addresses: list[InputAddress] = []
        self._markup = ""
        self.setObjectName("summary")
        self.setAccessibleName(_("Key results and checks").to_plain_text(language))
        self.setOpenLinks(False)
        self.anchorClicked.connect(self._handle_link)

    def _handle_link(self, link: QUrl) -> None:
        target, _slash, action_name = link.toString().partition("/")
        if target == _ACCEPT_ALL_TARGET:
            self.example_accepted.emit()
        elif action_name:
            self.action_selected.emit(FieldAction[action_name], self._addresses[int(target)])
        else:
            self.address_selected.emit(self._addresses[int(target)])

    def show_state(self, state: FormState, fields: Mapping[str, Field[Any]]) -> None:
        """Rebuild the summary from `state`, taking input labels from `fields`."""
        self._addresses = []
        if outcome := state.outcome:
            parts = [self._format_verdict(outcome), self._format_skipped_checks(outcome)]
            parts += [self._format_conflicts(state), self._format_warnings(outcome)]
            parts += [
                self._format_example_inputs(state, fields),
                self._format_results(outcome),
                self._format_passed_checks(outcome),
            ]
        else:
            parts = [self._format_errors(state.errors), self._format_example_inputs(state, fields)]
        if (markup := "".join(parts)) != self._markup:
            self._markup = markup
            self.setHtml(markup)

    def _format_line(self, text: TextLike, colour: str, bold: bool = False) -> str:
        return (
            f'<div style="color: {colour}; font-weight: {700 if bold else 400}">{to_html(text, self._language)}</div>'
        )

    def _format_input_link(self, address: InputAddress, name: TextLike) -> str:
        self._addresses.append(address)
        return format_hyperlink(str(len(self._addresses) - 1), name, self._language)

    def _format_input_links(self, targets: Sequence[tuple[InputAddress, TextLike]]) -> str:
        links, omitted_count = (
            "; ".join(self._format_input_link(*target) for target in targets[:_MAX_NAMES]),
            len(targets) - _MAX_NAMES,
        )
        return (
            f"{links} {to_html(_('and {count} more', count=omitted_count), self._language)}"
            if omitted_count > 0
            else links
        )

    def _format_omitted_count(self, count: int) -> str:
        omitted_count = count - _MAX_MESSAGES
        return (
            self._format_line(_("and {count} more", count=omitted_count), get_colours().muted)
            if omitted_count > 0
            else ""
        )

    def _format_errors(self, errors: Sequence[Diagnostic]) -> str:
        """Format `errors`, merging those with the same text, such as all that a deleted section causes."""
        if not errors:
            return self._format_line(_("No result yet"), get_colours().muted)
        errors_by_text: dict[str, list[Diagnostic]] = {}
        for error in errors:
            errors_by_text.setdefault(to_plain_text(error.text, self._language), []).append(error)
        lines = [self._format_line(_("No result: correct the inputs"), get_colours().error, True)]
        for group in list(errors_by_text.values())[:_MAX_MESSAGES]:
            links = self._format_input_links(
                [(get_address(p), p.location or p.field) for p in group if p.location or p.field]
            )
            lines.append(f"<div>{links and links + ': '}{to_html(group[0].text, self._language)}</div>")
        return "".join(lines) + self._format_omitted_count(len(errors_by_text))

    def _format_verdict(self, outcome: Outcome) -> str:
        palette, failed_checks = get_colours(), outcome.failed_checks
        if outcome.verdict == "ok" and outcome.checks:
            return self._format_line(join_text("✓ ", _("All checks are met")), palette.success, True)
        return "".join(
            self._format_line(
                join_text("✗ ", format_check_name(check), ": ", format_comparison(check.condition)), palette.error, True
            )
            + self._format_line(join_text("→ ", check.advice), palette.error)
            for check in failed_checks
        )

    def _format_skipped_checks(self, outcome: Outcome) -> str:
        if not outcome.skipped_checks:
            return ""
        colour = get_colours().warning
        lines = (
            self._format_line(join_text(names, " — ", reason), colour)
            for names, reason in outcome.group_skipped_checks()
        )
        return self._format_line(
            _("Checks not made: {count}", count=len(outcome.skipped_checks)), colour, True
        ) + "".join(lines)

    def _format_conflicts(self, state: FormState) -> str:
        lines, language, colour = [], self._language, get_colours().warning
        for conflict in state.conflicts[:_MAX_MESSAGES]:
            link = self._format_input_link(get_address(conflict.message), conflict.message.location)
            action_links = format_action_links(
                (conflict.fix_action, FieldAction.KEEP_VALUE), language, f"{len(self._addresses) - 1}/"
            )
            text = format_coloured(join_text(": ", conflict.message.text), colour, language)
            lines.append(f"<div>{format_coloured('≠ ', colour, language)}{link}{text}{action_links}</div>")
        return "".join(lines) + self._format_omitted_count(len(state.conflicts))

    def _format_warnings(self, outcome: Outcome) -> str:
        lines = (
            self._format_line(join_text("! ", w.full_text), get_colours().warning)
            for w in outcome.warnings[:_MAX_MESSAGES]
        )
        return "".join(lines) + self._format_omitted_count(len(outcome.warnings))

    def _format_example_inputs(self, state: FormState, fields: Mapping[str, Field[Any]]) -> str:
        if not state.example_keys:
            return ""
        prefix = format_coloured(_("Left from an example or another pipe:"), get_colours().example, self._language)
        links = self._format_input_links([(InputAddress(key), fields[key].label) for key in state.example_keys])
        accept_link = format_hyperlink(_ACCEPT_ALL_TARGET, _("Accept all"), self._language)
        return f"<div><i>{prefix}</i> {links}. &nbsp;<b>{accept_link}</b></div>"

    def _format_results(self, outcome: Outcome) -> str:
        rows: list[tuple[TextLike, TextLike, TextLike]] = []
        for result in outcome.results.values():
            if result.headline:
                rows.append(
                    (result.label, result.var.formatted, result.var.format_in_customary_unit(outcome.gravity) or "")
                )
        rows += [
            (text_result.label, text_result.display_text, "")
            for text_result in outcome.text_results.values()
            if text_result.headline
        ]
        return f'<table width="100%" cellspacing="0">{"".join(map(self._format_result_row, rows))}</table>'

    def _format_result_row(self, cells: tuple[TextLike, TextLike, TextLike]) -> str:
        name, value, customary_value = (to_html(cell, self._language) for cell in cells)
        customary_value = customary_value and f' <span style="color: {get_colours().muted}">({customary_value})</span>'
        return f'<tr><td>{name}</td><td align="right"><b>{value}</b>{customary_value}</td></tr>'

    def _format_passed_checks(self, outcome: Outcome) -> str:
        passed_checks = [check for check in outcome.checks if check.is_passed]
        line = self._format_line(
            join_text(*map(_format_passed_check, passed_checks), separator=";  "), get_colours().success
        )
        if all(check.condition.utilisation is None for check in passed_checks):
            return line
        return self._format_line(_("In brackets, the utilisation: up to 1 a check is met."), get_colours().muted) + line


def _format_passed_check(check: Check) -> RichText:
    utilisation_text = (
        "" if check.condition.utilisation is None else join_text("\u00a0(", format_utilisation(check.condition), ")")
    )
    return join_text("✓\u00a0", check.name, utilisation_text)
