"""The window's menus, toolbars and shortcuts."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolBar, QToolButton

from app.examples import FULL_PROJECT_EXAMPLE
from app.project.example_inputs import list_example_keys
from app.project.run_layout import list_network_ids
from app.window.dialogs.help_window import GUIDE_TOPIC, show_about
from app.window.dialogs.project_dialog import LANGUAGE_NAMES, edit_project
from app.window.workbench import Workbench
from calc.core.text import RichText, TextLike, make_translator, to_plain_text
from calc.registry import LAYOUT, MODULES
from forms.widgets.controls import add_menu_title, escape_menu_text
from forms.widgets.theme import build_primary_button_style, load_icon
from resources import ROOT

_ = make_translator("window")

_ACTIONS_REQUIRING_CALCULATION = ("pdf", "print", "album", "xlsx", "dxf", "duplicate", "rename", "delete", "up", "down")


class Menus:
    """Build the menus and toolbars of `window`.

    `actions` maps names to actions; an icon file of the same name supplies the icon.
    """

    def __init__(self, window: Workbench) -> None:
        self._window, self._language = window, window.language
        self.actions: dict[str, QAction] = {}
        self._build_file_menu()
        self._build_edit_menu()
        self._build_calculation_menu()
        self._build_view_menu()
        self._build_help_menu()
        self._build_toolbars()

    def _create_menu(self, title: RichText, parent: QMenu | None = None) -> QMenu:
        return (parent or self._window.menuBar()).addMenu(title.to_plain_text(self._language))

    def _add_action(
        self, menu: QMenu, name: str, text: TextLike, callback: Callable[[], object], *shortcuts: str
    ) -> QAction:
        action = self.actions[name] = menu.addAction(to_plain_text(text, self._language))
        action.setShortcuts([QKeySequence(key) for key in shortcuts])
        action.setToolTip(action.iconText().rstrip("…") + (f" ({shortcuts[0]})" if shortcuts else ""))
        action.setIconText(action.iconText().rstrip("…"))
        if (ROOT / "icons" / f"{name}.svg").exists():
            action.setIcon(load_icon(name))
        action.triggered.connect(lambda: self._window.run_command(callback))
        return action

    def _add_module_actions(self, menu: QMenu, prefix: str, callback: Callable[[str], None]) -> None:
        category = None
        for key, module_info in MODULES.items():
            if module_info.category != category:
                category = module_info.category
                add_menu_title(menu, category.to_plain_text(self._language))
            self._add_action(menu, f"{prefix}_{key}", module_info.name, partial(callback, key))

    def _build_file_menu(self) -> None:
        window, files, output = self._window, self._window.file_commands, self._window.output_commands
        menu = self._create_menu(_("&File"))
        self._add_action(menu, "new", _("New project"), files.create_project, "Ctrl+N")
        self._add_action(menu, "open", _("Open…"), files.open_project, "Ctrl+O")
        recent_menu = self._create_menu(_("Recent files"), menu)
        recent_menu.aboutToShow.connect(partial(self._fill_recent_menu, recent_menu))
        examples_menu = self._create_menu(_("Examples"), menu)
        self._add_action(
            examples_menu, "example", _("A whole heat main"), partial(files.open_example, FULL_PROJECT_EXAMPLE)
        )
        self._add_module_actions(examples_menu, "example", files.open_example)
        self._add_action(menu, "save", _("Save"), files.save_project, "Ctrl+S")
        self._add_action(menu, "save_as", _("Save as…"), files.save_project_as, "Ctrl+Shift+S")
        menu.addSeparator()
        self._add_action(
            menu,
            "import",
            _("Import a network from a table…"),
            window.calculation_commands.imports.import_file,
            "Ctrl+I",
        )
        self._add_action(menu, "xlsx", _("Export the project to Excel…"), output.export_tables)
        self._add_action(menu, "dxf", _("Export this drawing to DXF…"), output.export_drawing)
        menu.addSeparator()
        self._add_action(menu, "pdf", _("Save this sheet as PDF…"), output.save_sheet, "Ctrl+E").setIconText("PDF")
        self._add_action(menu, "print", _("Print this sheet…"), output.print_sheet, "Ctrl+P").setIconText(
            _("Print").to_plain_text(self._language)
        )
        self._add_action(menu, "album", _("Album…"), output.create_album, "Ctrl+Shift+P")
        self._add_action(menu, "drawings", _("Drawings…"), output.show_drawings, "Ctrl+Shift+E")
        attach_action = self._add_action(
            menu,
            "attach",
            _("Attach the inputs to PDFs"),
            lambda: window.settings.set("attach_inputs", attach_action.isChecked()),
        )
        attach_action.setCheckable(True)
        menu.aboutToShow.connect(lambda: attach_action.setChecked(window.settings.get("attach_inputs", True)))
        menu.addSeparator()
        self._add_action(menu, "quit", _("Exit"), window.close, "Ctrl+Q")

    def _fill_recent_menu(self, menu: QMenu) -> None:
        menu.clear()
        for path in self._window.settings.recent_files:
            action = menu.addAction(escape_menu_text(str(path)))
            action.triggered.connect(
                lambda _checked=False, path=path: self._window.run_command(
                    partial(self._window.file_commands.open_project, path)
                )
            )
        if menu.isEmpty():
            menu.addAction(_("None yet").to_plain_text(self._language)).setEnabled(False)

    def _build_edit_menu(self) -> None:
        window = self._window
        menu = self._create_menu(_("&Edit"))
        self._add_action(menu, "undo", _("Undo"), window.document.undo, "Ctrl+Z")
        self._add_action(menu, "redo", _("Redo"), window.document.redo, "Ctrl+Y", "Ctrl+Shift+Z")
        menu.addSeparator()
        self._add_action(
            menu,
            "paste_network",
            _("Paste a network from a spreadsheet…"),
            window.calculation_commands.imports.paste_table,
            "Ctrl+Shift+V",
        )
        menu.addSeparator()
        edit = partial(edit_project, window.document, window.prompts)
        title_block = self._add_action(menu, "title_block", _("Title block and project settings…"), edit, "Ctrl+T")
        title_block.setIconText(_("Title block").to_plain_text(self._language))
        self._add_action(menu, "catalogues", _("The office's catalogues…"), window.edit_catalogues)

    def _build_calculation_menu(self) -> None:
        window, commands = self._window, self._window.calculation_commands
        menu = self._create_menu(_("&Calculation"))
        self._new_calculation_menu = self._create_menu(_("Add"), menu)
        self._new_calculation_menu.setIcon(load_icon("add"))
        self._add_module_actions(self._new_calculation_menu, "add", window.add_calculation)
        self._add_action(menu, "lay_out", _("Lay out the main"), window.layout_commands.run_layout, "F7")
        self._add_action(
            menu, "put_on_section", _("Put on a section…"), window.section_commands.assign_to_section, "Ctrl+K"
        )
        self._add_action(
            menu,
            "accept_example",
            _("Accept the example's values"),
            window.value_commands.accept_example,
            "Ctrl+Shift+A",
        )
        references = self._add_action(
            menu, "references", _("References and method…"), window.value_commands.edit_references, "Ctrl+R"
        )
        references.setIconText(_("References").to_plain_text(self._language))
        menu.addSeparator()
        self._add_action(menu, "duplicate", _("Duplicate"), commands.duplicate_current, "Ctrl+Shift+D")
        self._add_action(menu, "rename", _("Rename"), window.focus_title, "F2")
        self._add_action(menu, "delete", _("Delete"), commands.delete_current, "Del")
        self._add_action(menu, "up", _("Move up"), partial(commands.move_current, -1), "Ctrl+Shift+Up")
        self._add_action(menu, "down", _("Move down"), partial(commands.move_current, 1), "Ctrl+Shift+Down")
        pipe_menu = self._create_menu(_("Take the pipe from"), menu)
        pipe_menu.aboutToShow.connect(partial(commands.fill_pipe_menu, pipe_menu))
        for name in ("rename", "delete", "up", "down"):  # elsewhere these keys edit text and cells
            self.actions[name].setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        window.calculation_list.addActions(menu.actions())
        menu.addSeparator()
        self._add_action(
            menu, "next", _("Next calculation"), partial(window.calculation_list.select_adjacent, 1), "Ctrl+PgDown"
        )
        self._add_action(
            menu,
            "previous",
            _("Previous calculation"),
            partial(window.calculation_list.select_adjacent, -1),
            "Ctrl+PgUp",
        )
        self._add_action(menu, "back", _("Back to the one before"), commands.select_previous, "Alt+Left")
        self._add_action(menu, "recalculate", _("Run a cancelled calculation again"), window.document.recalculate, "F5")

    def _build_view_menu(self) -> None:
        window, view = self._window, self._window.sheet_pane.view
        menu = self._create_menu(_("&View"))
        sheet_action = self._add_action(
            menu, "sheet", _("Show the sheet"), lambda: window.sheet_pane.setVisible(sheet_action.isChecked()), "F9"
        )
        sheet_action.setCheckable(True)
        sheet_action.setChecked(True)
        filter_action = self._add_action(
            menu,
            "only_failing",
            _("List only what fails"),
            lambda: window.calculation_list.set_failing_filter(filter_action.isChecked()),
            "F8",
        )
        filter_action.setCheckable(True)
        self._add_action(menu, "changes", _("What the last edit changed"), window.notice_pane.show_changes_menu, "F4")
        self._add_action(menu, "zoom_in", _("Zoom in"), partial(view.zoom_by, 1.25), "Ctrl++", "Ctrl+=")
        self._add_action(menu, "zoom_out", _("Zoom out"), partial(view.zoom_by, 0.8), "Ctrl+-")
        self._add_action(menu, "fit_width", _("Fit the width"), partial(view.set_zoom, "width"), "Ctrl+1")
        self._add_action(menu, "fit_page", _("Fit the page"), partial(view.set_zoom, "page"), "Ctrl+0")
        self._add_action(menu, "next_tab", _("Next tab of the form"), partial(window.switch_tab, 1), "Ctrl+Tab")
        self._add_action(
            menu, "previous_tab", _("Previous tab of the form"), partial(window.switch_tab, -1), "Ctrl+Shift+Tab"
        )
        self._add_action(menu, "next_pane", _("Go to the next pane"), window.focus_next_pane, "F6")
        menu.addSeparator()
        self._add_setting_actions(
            menu.addMenu("Язык / Language"), "language", {"": _("As the system"), **LANGUAGE_NAMES}
        )
        self._add_setting_actions(
            self._create_menu(_("Theme"), menu),
            "theme",
            {"": _("As the system"), "light": _("Light"), "dark": _("Dark")},
        )

    def _add_setting_actions(self, menu: QMenu, key: str, options: Mapping[str, TextLike]) -> None:
        group = QActionGroup(menu)
        for value, name in options.items():
            action = self._add_action(menu, f"{key}_{value}", name, partial(self._window.set_appearance, key, value))
            action.setCheckable(True)
            action.setChecked(self._window.settings.get(key, "") == value)
            group.addAction(action)

    def _build_help_menu(self) -> None:
        window = self._window
        menu = self._create_menu(_("&Help"))
        self._add_action(menu, "help", _("Method of this calculation"), window.show_help, "F1")
        self._add_action(menu, "guide", _("User guide"), partial(window.show_help, GUIDE_TOPIC), "Shift+F1")
        self._add_action(menu, "about", _("About TeploCalc"), partial(show_about, window.prompts))

    def _fill_toolbar(self, bar: QToolBar, names: str, labelled_names: tuple[str, ...] = ()) -> None:
        bar.setIconSize(QSize(18, 18))
        for name in names.split():
            if name == "|":
                bar.addSeparator()
                continue
            bar.addAction(self.actions[name])
            if name in labelled_names and isinstance(tool := bar.widgetForAction(self.actions[name]), QToolButton):
                tool.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def _build_toolbars(self) -> None:
        window = self._window
        bar = window.addToolBar("TeploCalc")
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        labelled_names = ("lay_out", "references", "title_block", "pdf", "print", "album", "drawings")
        self._fill_toolbar(
            bar,
            "new open save | undo redo | lay_out | references title_block | pdf print album drawings | sheet help",
            labelled_names,
        )
        bar.widgetForAction(self.actions["lay_out"]).setStyleSheet(build_primary_button_style("QToolButton"))
        window.filter_button.setDefaultAction(self.actions["only_failing"])
        window.filter_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        window.filter_button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._fill_toolbar(window.sheet_pane.toolbar, "zoom_out zoom_in fit_width fit_page")
        window.add_button.setMenu(self._new_calculation_menu)
        self._fill_toolbar(window.list_toolbar, "duplicate up down delete")
        window.list_toolbar.setMinimumWidth(window.list_toolbar.sizeHint().width())  # keeps Delete visible

    def refresh(self) -> None:
        """Enable the actions that apply to the document's state and update the count of failing calculations."""
        document = self._window.document
        for name in _ACTIONS_REQUIRING_CALCULATION:
            self.actions[name].setEnabled(document.current_evaluation is not None)
        self.actions["undo"].setEnabled(document.history.can_undo)
        self.actions["redo"].setEnabled(document.history.can_redo)
        self.actions["recalculate"].setEnabled(not document.is_evaluated and not document.solver.is_busy)
        current = document.current_evaluation
        self.actions["drawings"].setEnabled(any(c.module == LAYOUT for c in document.project.calculations))
        self.actions["lay_out"].setEnabled(bool(list_network_ids(document.project)))
        self.actions["put_on_section"].setEnabled(
            bool(current and self._window.section_commands.can_assign(current.calculation))
        )
        self.actions["accept_example"].setEnabled(bool(current and list_example_keys(current)))
        self.actions["references"].setEnabled(bool(current and current.calculation.fields))
        self.actions["back"].setEnabled(document.previous_id in document.project.by_id)
        failing_label = _("Failing: {count}", count=len(self._window.calculation_list.list_model.failing_ids))
        self.actions["only_failing"].setIconText(failing_label.to_plain_text(self._language))
