"""The `teplocalc import` command for an export of ZuluThermo."""

from argparse import Namespace
from collections.abc import Mapping, Sequence
from typing import Any

from app.commands.import_update import select_target
from app.errors import UserError
from app.importing.zulu.calculations import iter_input_notes, put_networks
from app.importing.zulu.network_inputs import ZuluExport, ZuluNetwork
from app.project.evaluation import evaluate_project
from app.project.model import Project
from calc.core.errors import InputError, format_truncated_list
from calc.core.text import RichText, join_text, make_translator, truncate_text
from calc.registry import NETWORK, load_module

_ = make_translator("zulu")

_TABLE_OPTIONS = ("column", "word", "sheet", "layer", "unit", "direction", "loads", "pairs", "hot_water")


def import_networks(
    project: Project, export: ZuluExport, options: Namespace, settings: Mapping[str, Any]
) -> tuple[Project, list[RichText]]:
    """Return `project` with the networks of `export` that `options` select, and the notes.

    `settings` override the inputs of every network. Raise `UserError` for an invalid option or setting.
    """
    for name in _TABLE_OPTIONS:
        if getattr(options, name, None):
            raise UserError(_("{flag} does not apply to an export of ZuluThermo", flag="--" + name.replace("_", "-")))
    networks = _select_networks(export, options.network)
    target = select_target(project, NETWORK, options.into) if options.into else None
    if target and len(networks) > 1:
        raise UserError(
            join_text(_("--into takes one network. Select it with --network"), _format_networks(export), separator="\n")
        )
    for network in networks if settings else ():
        _validate_settings(network, settings, project.gravity_m_s2)
    evaluations = evaluate_project(project) if any(calculation.links for calculation in project.calculations) else {}
    project, ids = put_networks(project, evaluations, networks, target, settings)
    notes = [*export.format_notes(networks), *iter_input_notes(project, ids)]
    if other_ids := [c.id for c in project.calculations if c.module == NETWORK and c.id not in ids]:
        notes.append(
            _("Networks of the project that were not updated: {ids}", ids=format_truncated_list(other_ids, 20))
        )
    id_by_network = dict(zip(networks, ids, strict=True))
    for number, network in enumerate(export.networks, 1):
        destination = id_by_network.get(network) or _("not imported")
        notes.append(join_text(f"{number}. ", network.summary, " → ", destination))
    if len(export.networks) > 1 and not options.network:
        notes.append(_("To select networks, give their numbers or sources with --network"))
    return project, notes


def _validate_settings(network: ZuluNetwork, settings: Mapping[str, Any], gravity: float) -> None:
    try:
        load_module(NETWORK).inputs.parse(network.inputs | dict(settings), gravity)
    except InputError as error:
        for diagnostic in error.messages:
            if diagnostic.field in settings:
                raise UserError(join_text(network.title, ": ", diagnostic.full_text)) from None


def _select_networks(export: ZuluExport, selectors: Sequence[str]) -> list[ZuluNetwork]:
    """Return the networks that `selectors` name by number or by source, or the default ones if there are none."""
    selected_networks: set[ZuluNetwork] = set()
    for selector in selectors:
        matches = {
            network
            for number, network in enumerate(export.networks, 1)
            if selector.strip().casefold()
            in (str(number), network.name.casefold(), *(row["node"].casefold() for row in network.inputs["sources"]))
        }
        if len(matches) != 1:
            text = _("--network “{text}” must name one of these networks:", text=truncate_text(selector))
            raise UserError(join_text(text, _format_networks(export), separator="\n"))
        selected_networks |= matches
    return [network for network in export.networks if network in selected_networks] or export.list_default_networks()


def _format_networks(export: ZuluExport) -> RichText:
    lines = (join_text(f"{number}. ", network.summary) for number, network in enumerate(export.networks, 1))
    return join_text(*lines, separator="\n")
