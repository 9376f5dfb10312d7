"""The form's tab with the network diagram and the piezometric graph of the selected route."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QStringListModel, Qt
from PySide6.QtWidgets import QHBoxLayout, QLabel, QListView, QSplitter, QToolButton, QVBoxLayout

from calc.core.outcome import Outcome
from calc.core.text import TextLike, make_translator, to_plain_text
from calc.modules.hydraulics import Details
from calc.modules.hydraulics.freeze_sizes import find_rows_to_freeze, freeze_pipe_sizes
from calc.network.route import NetworkRoute
from forms.modules.hydraulics.diagram import NetworkDiagramView
from forms.modules.hydraulics.piezometric import draw_route
from forms.modules.hydraulics.scene import DiagramScene
from forms.widgets.controls import ComboBox
from forms.widgets.panel import ModulePanel
from forms.widgets.sketch_view import SketchView

_ = make_translator("hydraulics")


class Panel(ModulePanel):
    """The diagram, the route selector and the piezometric graph."""

    title = _("Diagram")

    def __init__(self, language: str) -> None:
        super().__init__(language)
        self._details: Details | None = None
        self._sections: Any = None  # raw inputs, as stored in the project
        self._scene: DiagramScene | None = None
        self._route_end_nodes: list[int] = []  # the combo box items after the first, the critical consumer
        self._route_model = QStringListModel(self)
        self.route_combo = ComboBox()
        self.diagram = NetworkDiagramView(language)
        self.graph = SketchView(language, min_size_mm=(100.0, 38.0))
        self.freeze_button = self._create_button(
            _("Fix the pipes"), _("Write the chosen pipes into the sections, so that later edits do not change them")
        )
        self._arrange_widgets()
        self.freeze_button.clicked.connect(self._freeze_pipes)
        self.diagram.section_menu_requested.connect(
            lambda row_index, position: self.section_menu_requested.emit("sections", row_index, position)
        )
        self.route_combo.activated.connect(self._select_route)
        self.diagram.consumer_selected.connect(lambda node: self._select_route(self._route_end_nodes.index(node) + 1))
        self.diagram.step_requested.connect(self._select_adjacent_route)
        self.show_outcome(None)

    def _arrange_widgets(self) -> None:
        list_view = QListView()
        list_view.setUniformItemSizes(True)
        self.route_combo.setView(list_view)
        self.route_combo.setModel(self._route_model)
        label = QLabel(to_plain_text(_("Route to:"), self.language))
        label.setBuddy(self.route_combo)
        toolbar = QHBoxLayout()
        toolbar.addWidget(label)
        toolbar.addWidget(self.route_combo, 1)
        for text, tooltip, handler in (
            ("+", _("Zoom in (+, or the wheel)"), lambda: self.diagram.zoom_by(1.5)),
            ("−", _("Zoom out (−, or the wheel)"), lambda: self.diagram.zoom_by(1 / 1.5)),
            (
                _("Fit"),
                _("The whole network (0). Drag, or press Shift and an arrow, to move"),
                self.diagram.fit_to_view,
            ),
        ):
            button = self._create_button(text, tooltip)
            button.clicked.connect(handler)
            toolbar.addWidget(button)
        toolbar.addWidget(self.freeze_button)
        self.graph.setMinimumHeight(110)
        self.graph.setAccessibleName(to_plain_text(_("Piezometric graph"), self.language))
        splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(self.diagram)
        splitter.addWidget(self.graph)
        splitter.setSizes([1000, 1100])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addLayout(toolbar)
        layout.addWidget(splitter, 1)

    def _create_button(self, text: TextLike, tooltip: TextLike) -> QToolButton:
        button = QToolButton()
        button.setText(to_plain_text(text, self.language))
        button.setToolTip(to_plain_text(tooltip, self.language))
        button.setAccessibleName(button.toolTip())
        return button

    def show_inputs(self, inputs: Mapping[str, Any]) -> None:
        self._sections = inputs.get("sections")

    def _freeze_pipes(self) -> None:
        if self._details:
            self.edited.emit({"sections": freeze_pipe_sizes(self._sections, self._details.solution)})

    def show_outcome(self, outcome: Outcome | None) -> None:
        self._details = details = outcome.details if outcome else None
        self.freeze_button.setEnabled(
            bool(details and isinstance(self._sections, list) and len(find_rows_to_freeze(details.solution)))
        )
        if outcome is None or details is None:
            self.diagram.set_scene(None)
            self.graph.set_drawing(None)
            self._route_end_nodes = []
            self._route_model.setStringList([])
            return
        solution, end_node = details.solution, int(details.route.nodes[-1])
        names = solution.network.graph.names
        self._scene = DiagramScene(solution, self._scene)
        self.diagram.set_scene(self._scene)
        self._route_end_nodes = list(dict.fromkeys([*solution.network.consumers.tolist(), end_node]))
        critical_label = _("critical ({name})", name=solution.network.format_node_name(solution.critical_node))
        item_texts = [to_plain_text(critical_label, self.language), *(names[node] for node in self._route_end_nodes)]
        if item_texts != self._route_model.stringList():
            self._route_model.setStringList(item_texts)
        is_explicit_route = outcome.inputs.values["route_to"] == names[end_node]
        self.route_combo.setCurrentIndex(self._route_end_nodes.index(end_node) + 1 if is_explicit_route else 0)
        self._show_route(details, details.route)

    def _select_adjacent_route(self, offset: int) -> None:
        if self._details:
            self._select_route((self.route_combo.currentIndex() + offset) % self.route_combo.count())

    def _select_route(self, item_index: int) -> None:
        """Display the route of item `item_index` immediately. The sheet updates after the project applies the edit."""
        if self._details is None:
            return
        solution = self._details.solution
        node = self._route_end_nodes[item_index - 1] if item_index else solution.critical_node
        self.route_combo.setCurrentIndex(item_index)
        self._show_route(self._details, solution.trace_route(node))
        self.diagram.scroll_to_node(node)
        self.edited.emit({"route_to": solution.network.graph.names[node] if item_index else None})

    def _show_route(self, details: Details, route: NetworkRoute) -> None:
        self.diagram.set_route(route)
        self.graph.set_drawing(lambda sketch: draw_route(sketch, details, route))
