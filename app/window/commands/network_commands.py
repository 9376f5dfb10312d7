"""Commands that split a section or rename a node of the current network."""

from collections.abc import Callable, Mapping
from itertools import count

from app.errors import UserError
from app.project import network_editing
from app.project.sections import SectionAddress
from app.window.commands.waiting import wait_for_evaluation
from app.window.dialogs.prompts import Prompts
from app.window.dialogs.text_entry_dialog import TextEntryDialog
from app.window.document import Document
from calc.core.errors import InvalidValueError
from calc.core.parsing import parse_quantity
from calc.core.precision import format_for_editing
from calc.core.text import RichText, make_translator, truncate_text
from calc.core.units import METRE

_ = make_translator("route")


def ask_section_split(document: Document, prompts: Prompts, row_index: int) -> None:
    """Ask for a station and a node name, and split section `row_index` in one undo step."""
    evaluations, network_id = wait_for_evaluation(document, prompts), document.current_id
    geometry = network_editing.get_geometry(evaluations, network_id)
    graph, section = geometry.graph, SectionAddress(network_id, row_index)

    def split(station_text: str, node_name: str) -> None:
        try:
            station_m = parse_quantity(station_text, METRE, document.project.gravity_m_s2, None)
        except InvalidValueError as error:
            raise UserError(error.error_message) from None
        project = network_editing.split_section(document.project, evaluations, section, station_m, node_name)
        document.apply_edit(project, network_id)

    start_name, length = graph.names[graph.start[row_index]], float(geometry.lengths[row_index])
    station_label = _("Distance from “{name}”, m (of {length})", name=truncate_text(start_name), length=length)
    fields: dict[RichText, str] = {
        station_label: format_for_editing(round(length / 2, 2), prompts.language),
        _("New node"): next(name for name in map(str, count(1)) if name not in graph.index),
    }
    _run_dialog(prompts, _("Split the section"), fields, split)


def ask_node_name(document: Document, prompts: Prompts, node: int) -> None:
    """Ask for a new name of the node with the index `node`, and rename it throughout the project in one undo step."""
    evaluations, network_id = wait_for_evaluation(document, prompts), document.current_id
    graph = network_editing.get_geometry(evaluations, network_id).graph
    old_name = graph.names[node]

    def rename(new_name: str) -> None:
        project = network_editing.rename_node(document.project, evaluations, network_id, old_name, new_name)
        document.apply_edit(project, network_id)

    _run_dialog(
        prompts, _("Rename the node"), {_("New name of “{name}”", name=truncate_text(old_name)): old_name}, rename
    )


def _run_dialog(prompts: Prompts, title: RichText, fields: Mapping[RichText, str], submit: Callable[..., None]) -> None:
    dialog = TextEntryDialog(prompts, title, fields, submit)
    dialog.exec()
    dialog.deleteLater()
