"""Collect what an import assumed or left out, with the objects concerned."""

from collections import defaultdict
from enum import Enum

from calc.core.errors import format_truncated_list
from calc.core.text import RichText, TextLike, join_text, make_translator

_ = make_translator("zulu")


class Finding(Enum):
    """The kinds of note, most important first."""

    PUMP_STATION = _("Pump stations are not modelled; heads and pressures beyond them omit the pumps")
    UNKNOWN_TYPE = _("Objects of a ZType that is not modelled became plain nodes, with their loads")
    UNKNOWN_MODE = _("Objects in an unknown ZMode were taken as switched off")
    DETACHED = _("Objects at the end of no section were left out, with their loads")
    SUBSTATION = _("Substations take the loads behind them, and are the sources of separate calculations")
    UNLOADED_SUBSTATION = _("Substations have no load; enter it")
    SHARED_SUBSTATION = _("Substations that two networks reach load only the first")
    AUXILIARY = _("Auxiliary sections were left out")
    HOT_WATER_CIRCUIT = _("Hot-water pipes behind auxiliary sections were left out; the substation takes their load")
    DEPOSIT = _("Deposits (Zarost) were not applied; reduce the bores of these sections")
    UNEQUAL_PIPES = _("Supply and return pipes differ; the smaller bore and the greater resistance stand for both")
    MIXED_SOURCES = _("Sources of one network differ in temperature; the lowest was taken")
    OWN_TEMPERATURES = _("Consumers with their own design temperatures were given flows in place of loads")
    CUT_OFF = _("Consumers are cut off by closed sections or valves")
    SWITCHED_OFF = _("Sources and consumers that are switched off became plain nodes")
    CLOSED_VALVE = _("The sections on both sides of closed valves were closed")
    SELF_LOOP = _("Sections that start and end at one node were left out")
    UNKNOWN_LAYING = _("Unknown layings were left blank")
    NO_BORE = _("Sections with no bore will be sized")
    NO_LENGTH = _("Sections with no length were measured on the plan")
    NO_ELEVATION = _("Pressures are not checked at nodes whose elevation is blank or 0")


class FindingLog:
    """Collect object names by `Finding`."""

    def __init__(self) -> None:
        self._names: dict[Finding, dict[TextLike, None]] = defaultdict(dict)

    def __contains__(self, finding: Finding) -> bool:
        return finding in self._names

    def add_finding(self, finding: Finding, name: TextLike) -> None:
        self._names[finding][name] = None

    def merge_log(self, other: "FindingLog") -> None:
        for finding, names in other._names.items():
            self._names[finding] |= names

    def format_notes(self) -> list[RichText]:
        """Return one note for each kind of finding, with its first names."""
        return [
            join_text(finding.value, ": ", format_truncated_list(self._names[finding], 10))
            for finding in Finding
            if finding in self
        ]
