"""The solved installation, from which the checks and the sketch are derived."""

from dataclasses import dataclass

from calc.modules.mine_ventilation.comparison import DuctOption
from calc.modules.mine_ventilation.model import Fan, LeakageModel


@dataclass(frozen=True)
class Installation:
    """The fan, the leakage model, and the results for each duct, including the selected one."""

    fan: Fan
    leakage: LeakageModel
    selected_option: DuctOption
    options: list[DuctOption]
