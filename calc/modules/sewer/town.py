"""Design flows of a town: daily, hourly and per second."""

from dataclasses import dataclass

import numpy as np

from calc.core.expression import Var, sum_terms
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import HUNDREDTHS, TENTHS
from calc.core.recorder import Recorder
from calc.core.text import CodedText, TranslatableText, make_translator
from calc.core.units import L_S, M3_DAY, M3_H, PERCENT
from calc.modules.sewer.consumers import SewageSource, record_building_flows, record_district_flows, record_plant_flows
from calc.modules.sewer.inputs import Inputs
from calc.modules.sewer.messages import record_inflow_note

_ = make_translator("sewer")

MAX_INDUSTRY_PERCENT = 45


@dataclass(frozen=True)
class SourceGroup:
    """Residents, public buildings or industry, with the symbols of its daily, hourly and per-second flows."""

    key: str
    name: TranslatableText
    symbols: tuple[TranslatableText, TranslatableText, TranslatableText]
    sources: list[SewageSource]

    @property
    def flows(self) -> tuple[Var, Var, Var]:
        daily_flow, hourly_flow, peak_flow = np.sum(
            [(source.daily_flow, source.hourly_flow, source.peak_flow) for source in self.sources], axis=0
        )
        return (
            Var(self.symbols[0], daily_flow, M3_DAY, HUNDREDTHS),
            Var(self.symbols[1], hourly_flow, M3_H, HUNDREDTHS),
            Var(self.symbols[2], peak_flow, L_S, HUNDREDTHS),
        )


def solve_town(inputs: Inputs, recorder: Recorder) -> list[SourceGroup]:
    """Record the flows of the town's residents, public buildings and industry, and return the groups present."""
    groups: list[SourceGroup] = []
    if len(inputs.districts):
        symbols = _("Q_res"), _("G_res"), _("q_res")
        groups.append(SourceGroup("residents", _("Residents"), symbols, [_record_resident_flows(inputs, recorder)]))
    if len(inputs.buildings):
        symbols = _("Q_pub"), _("G_pub"), _("q_pub")
        groups.append(SourceGroup("public", _("Public buildings"), symbols, record_building_flows(inputs, recorder)))
    if len(inputs.shifts):
        groups.append(
            SourceGroup(
                "industry", _("Industry"), (_("Q_ind"), _("G_ind"), _("q_ind")), record_plant_flows(inputs, recorder)
            )
        )
        recorder.add_note(
            _("A plant's day is the sum of its shifts and its peak that of the largest. Showers run for 45 min.")
        )
    _record_totals(inputs, groups, recorder)
    _record_sources_table(groups, recorder)
    return groups


def _record_resident_flows(inputs: Inputs, recorder: Recorder) -> SewageSource:
    daily_flow = record_district_flows(inputs, recorder)
    record_inflow_note(inputs, recorder)
    for name, symbol, factor, key in (
        (_("Greatest day"), _("Q_res.max"), inputs.max_day_factor, "residents_max_daily_m3_day"),
        (_("Least day"), _("Q_res.min"), inputs.min_day_factor, "residents_min_daily_m3_day"),
    ):
        recorder.add_step(name, symbol, factor * daily_flow, M3_DAY, HUNDREDTHS, key=key)
    mean_flow = recorder.add_step(_("Mean flow"), "q_mid", daily_flow / 86.4, L_S, key="residents_mean_flow_l_s")
    peaking = inputs.peaking
    peak_flow = recorder.add_step(
        _("Peak flow"),
        _("q_res"),
        peaking.record_factor("max_factor", mean_flow, recorder) * mean_flow,
        L_S,
        HUNDREDTHS,
    )
    hourly_flow = recorder.add_step(_("Peak hour"), _("G_res"), 3.6 * peak_flow, M3_H, HUNDREDTHS)
    if peaking.is_tabulated(mean_flow.value):
        formula = peaking.record_factor("min_factor", mean_flow, recorder) * mean_flow
        min_flow = recorder.add_step(_("Least flow"), "q_min", formula, L_S, HUNDREDTHS, key="residents_min_flow_l_s")
        recorder.add_step(_("Least hour"), "G_min", 3.6 * min_flow, M3_H, HUNDREDTHS, key="residents_min_hourly_m3_h")
    else:
        recorder.add_note(
            _("The norm gives no least flow for a mean below {flow}.", flow=L_S.format_value(peaking.mean_flows[0]))
        )
    recorder.add_table(peaking.build_result_table(include_min_factor=True))
    return SewageSource(CodedText("residents", _("Residents")), daily_flow.value, hourly_flow.value, peak_flow.value)


def _record_totals(inputs: Inputs, groups: list[SourceGroup], recorder: Recorder) -> None:
    for group in groups:
        for key, flow_label, flow in zip(
            ("daily_m3_day", "max_hourly_m3_h", "max_flow_l_s"),
            (_("daily flow"), _("peak hour"), _("peak flow")),
            group.flows,
            strict=True,
        ):
            recorder.publish_result(f"{group.key}_{key}", _("{part}: {flow}", part=group.name, flow=flow_label), flow)
    daily_sum, hourly_sum, peak_sum = (
        sum_terms(flows) for flows in zip(*(group.flows for group in groups), strict=True)
    )
    recorder.add_heading(_("The whole town, with all peaks taken together"))
    daily_flow = recorder.add_step(
        _("Daily flow"), "Q", daily_sum, M3_DAY, HUNDREDTHS, key="daily_flow_m3_day", headline=True
    )
    recorder.add_step(_("Mean hour"), "G_mid", daily_flow / 24, M3_H, HUNDREDTHS, key="mean_hourly_m3_h", headline=True)
    hourly_flow = recorder.add_step(
        _("Peak hour"), "G", hourly_sum, M3_H, HUNDREDTHS, key="max_hourly_m3_h", headline=True
    )
    peak_flow = recorder.add_step(_("Design flow"), "q", peak_sum, L_S, HUNDREDTHS, key="max_flow_l_s", headline=True)
    if (groups[0].key, groups[-1].key) == ("residents", "industry"):
        formula = 100 * groups[-1].flows[0] / daily_flow
        share = recorder.add_step(
            _("Share of industry"), "s", formula, PERCENT, TENTHS.ceiling, key="industry_share_percent"
        )
        if origin := inputs.peaking.origin:
            advice = _(
                "the norm's peaking factors do not hold for so much industry; enter measured ones in their table"
            )
            recorder.add_check(
                "industry_share", _("Share of industry"), share <= MAX_INDUSTRY_PERCENT, advice, origin=origin
            )
    text = _(
        "The town sends {daily}; at the peak, {hourly} or {peak}.",
        daily=daily_flow.formatted,
        hourly=hourly_flow.formatted,
        peak=peak_flow.formatted,
    )
    recorder.set_summary(text)


def _record_sources_table(groups: list[SourceGroup], recorder: Recorder) -> None:
    """Record the table of all sources. The peak flow of a building or a plant is its point flow in a network."""
    sources = [source for group in groups for source in group.sources]
    columns = [
        ResultColumn("name", _("Source"), [source.name for source in sources]),
        ResultColumn(
            "part", _("Group"), [CodedText(group.key, group.name) for group in groups for _source in group.sources]
        ),
        ResultColumn(
            "daily_flow_m3_day", _("Daily flow"), [source.daily_flow for source in sources], "", M3_DAY, HUNDREDTHS
        ),
        ResultColumn(
            "max_hourly_m3_h", _("Peak hour"), [source.hourly_flow for source in sources], "", M3_H, HUNDREDTHS
        ),
        ResultColumn("max_flow_l_s", _("Peak flow"), [source.peak_flow for source in sources], "", L_S, HUNDREDTHS),
    ]
    rows_by_peak_flow = sorted(range(len(sources)), key=lambda row_index: -sources[row_index].peak_flow)
    recorder.add_table(ResultTable("sources", _("Summary of the flows"), columns, governing_rows=rows_by_peak_flow))
