"""Inputs for flows other than the residents' sewage: added inflows and infiltration."""

from collections.abc import Mapping
from typing import Any

from calc.core.expression import Expr, Var, minimum, pow10, sqrt, sum_terms
from calc.core.fields import ChoiceField, FieldGroup, OptionalNumberField, is_blank
from calc.core.inputs import InputSet
from calc.core.provenance import design_default
from calc.core.text import TranslatableText, make_translator
from calc.core.units import MILLIMETRE, PERCENT
from calc.modules.sewer.tasks import WHEN_NETWORK
from calc.modules.sewer.units import L_S_KM

_ = make_translator("sewer")

INFLOWS = FieldGroup(_("Added inflows"), order=25)

# СП 32.13330.2018, 5.1.10.
_INFILTRATION_FACTORS = {"existing": 0.45, "new_dry": 0.15, "new_wet": 0.25}
_MAX_RAIN_MM = 30


def _has_domestic_flow(values: Mapping[str, Any]) -> bool:
    return WHEN_NETWORK(values) or bool(values.get("districts"))


def _is_infiltration_from_rain(values: Mapping[str, Any]) -> bool:
    uses_rainfall = not is_blank(values.get("daily_rain_mm")) and is_blank(values.get("infiltration_l_s_km"))
    return WHEN_NETWORK(values) and uses_rainfall


def _make_share_field(label: TranslatableText, symbol: TranslatableText, hint: TranslatableText) -> OptionalNumberField:
    return OptionalNumberField(
        label, symbol, PERCENT, min_value=0, max_value=50, group=INFLOWS, when=_has_domestic_flow, hint=hint
    )


class InflowInputs(InputSet):
    """The added inflows, as percentages of the residents' flow, and the infiltration."""

    local_industry_percent = _make_share_field(
        _("Trade and local industry"), _("p_loc"), _("Of the residents' flow; 6 to 12 % by СП 32.13330. Blank: none")
    )
    unaccounted_percent = _make_share_field(
        _("Unaccounted inflow"), _("p_un"), _("Of the residents' flow; 4 to 8 % by СП 32.13330. Blank: none")
    )
    stray_inflow_percent = _make_share_field(
        _("Stray inflow"), _("p_str"), _("Of the residents' flow; 4 to 8 % by СП 32.13330. Blank: none")
    )
    daily_rain_mm = OptionalNumberField(
        _("Greatest daily rainfall"),
        "m_d",
        MILLIMETRE,
        exclusive_min=0,
        max_value=1000,
        group=INFLOWS,
        when=WHEN_NETWORK,
        hint=_("For the check flow with infiltration; 30 mm at most is counted. Blank: not checked"),
    )
    infiltration_l_s_km = OptionalNumberField(
        _("Infiltration per kilometre"),
        _("q_inf"),
        L_S_KM,
        exclusive_min=0,
        max_value=100,
        group=INFLOWS,
        when=WHEN_NETWORK,
        hint=_("Blank: from the rainfall"),
    )
    settlement = ChoiceField(
        _("Kind of town"),
        {
            "existing": _("existing"),
            "new_dry": _("new, above groundwater"),
            "new_wet": _("new, below groundwater"),
        },
        default=design_default("new_dry"),
        group=INFLOWS,
        when=_is_infiltration_from_rain,
        hint=_("Sets the factor of infiltration: 0.45, 0.15 or 0.25, by where the sewers lie"),
    )

    @property
    def added_shares(self) -> list[Var]:
        shares = self.local_industry_percent, self.unaccounted_percent, self.stray_inflow_percent
        return [share for share in shares if share]

    @property
    def inflow_factor(self) -> Expr | None:
        """The multiplier of the residents' mean flow, or None if there are no added inflows."""
        return 1 + sum_terms(self.added_shares) / 100 if self.added_shares else None

    def compute_infiltration(self, length_m: Expr) -> Expr | None:
        """Compute the infiltration (l/s) along `length_m` from the entered rate, or else from the rainfall.

        Return None if both are blank. The rainfall factors and cap are from СП 32.13330.2018, 5.1.10.
        """
        if self.infiltration_l_s_km:
            return self.infiltration_l_s_km * length_m * pow10(-3)
        if not self.daily_rain_mm:
            return None
        rain = minimum(self.daily_rain_mm, _MAX_RAIN_MM)
        return _INFILTRATION_FACTORS[self.settlement] * length_m * pow10(-3) * sqrt(rain)
