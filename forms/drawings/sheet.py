"""What a sheet builder of the drawing set receives and returns."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field

from calc.core.outcome import Outcome
from calc.core.recorder import ProgressCallback
from calc.core.text import TextLike
from calc.network.heat_network import HeatNetwork
from forms.drawings.survey import Survey
from forms.sheet.frame import Paper, TitleBlockHeights, compute_drawing_form_height
from forms.sheet.shapes import Shape
from forms.sheet.title_block_data import TitleBlockData

STATUS_HEIGHT = 12.0


@dataclass(frozen=True, eq=False)
class DrawingSource:
    """The data of one layout's drawings. `status` is printed above every title block if the design is unconfirmed."""

    layout: Outcome
    title_block: TitleBlockData
    language: str
    _: KW_ONLY
    name: str = ""  # the layout's title, entered by the user
    status: TextLike = ""
    survey: Survey = field(default_factory=Survey)
    design: Sequence[Outcome] = ()  # the layout, the calculations that it generated and all their sources

    @property
    def hydraulics(self) -> Outcome:
        """The outcome of the network that the layout is linked to."""
        outcome: Outcome = self.layout.inputs.values["network"]
        return outcome

    @property
    def network(self) -> HeatNetwork:
        network: HeatNetwork = self.hydraulics.details.network
        return network

    @property
    def reserved_heights(self) -> TitleBlockHeights:
        """The heights (mm) that the title block and `status` take at the frame's bottom right, in forms 3 and 6."""
        status_height = STATUS_HEIGHT if self.status else 0.0
        return TitleBlockHeights(
            compute_drawing_form_height(self.title_block) + status_height,
            TitleBlockHeights.from_title_block(self.title_block).continuation + status_height,
        )


@dataclass(frozen=True, eq=False)
class DrawingSheet:
    """One sheet. `draw` takes the sheet's number and returns shapes whose origin is the frame's bottom left.

    Drawing is deferred until the set is numbered, so that a sheet can refer to other sheets by number.
    """

    title: TextLike
    paper: Paper
    draw: Callable[[int], Sequence[Shape]]
    _: KW_ONLY
    is_continuation: bool = False  # a later sheet of a text document, which takes form 6
    document_code: TextLike = ""  # of an attached document, which is numbered separately; extends the designation


# Arguments: the source, the sheets that follow the builder's own, and a callback that may raise to cancel.
SheetBuilder = Callable[[DrawingSource, Sequence[DrawingSheet], ProgressCallback], Sequence[DrawingSheet]]
