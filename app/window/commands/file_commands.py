"""The New, Open, Save and recovery commands, with the confirmations that prevent data loss."""

import re
from contextlib import suppress
from pathlib import Path

from app.errors import UserError
from app.examples import load_example
from app.project.album_sync import list_proposer_ids
from app.project.evaluation import CancelledError
from app.storage.files import open_project_file
from app.storage.recovery import find_orphaned_snapshots
from app.window.commands.waiting import wait_for_project
from app.window.dialogs.prompts import Prompts
from app.window.document import Document
from app.window.document_storage import DocumentStorage
from calc.core.text import join_text, make_translator, to_plain_text

_ = make_translator("window")


def sanitize_file_name(text: str) -> str:
    """Convert `text` to a file name of at most 80 characters without those that Windows forbids."""
    return " ".join(re.sub(r'[<>:"/\\|?*\x00-\x1f]', " ", text).split())[:80].strip(" .") or "TeploCalc"


class FileCommands:
    """Open and save `document` through `storage`, asking the user before data could be lost."""

    def __init__(self, document: Document, storage: DocumentStorage, prompts: Prompts) -> None:
        self._document, self._storage, self._prompts = document, storage, prompts
        self._settings = prompts.settings

    @property
    def display_name(self) -> str:
        path = self._document.path
        return path.name if path else _("Untitled").to_plain_text(self._prompts.language)

    def suggest_path(self, suffix: str) -> Path:
        """Suggest a path with `suffix`, from the document's path, its title block or its calculations."""
        document, project = self._document, self._document.project
        if document.path:
            return document.path.with_suffix(suffix)
        fallback_name = to_plain_text(project.calculations[0].name, project.language) if project.calculations else ""
        if any(calculation.generated_from for calculation in project.calculations):
            fallback_name = _("Heat main").to_plain_text(project.language)
        return Path(
            sanitize_file_name(project.title_block.designation or project.title_block.object or fallback_name) + suffix
        )

    def confirm_close(self) -> bool:
        """Offer to save any unsaved changes. Return whether the document may be closed."""
        if not self._document.is_modified:
            return True
        answer = self._prompts.ask_question(
            _("Save the changes to “{name}”?", name=self.display_name), {"save": _("Save"), "discard": _("Don't save")}
        )
        return self.save_project() if answer == "save" else answer == "discard"

    def create_project(self) -> None:
        if self.confirm_close():
            self._storage.load_project(self._settings.create_blank_project())

    def open_example(self, name: str) -> None:
        if self.confirm_close():
            self._storage.load_project(load_example(name, self._prompts.language))

    def open_project(self, path: Path | None = None) -> None:
        """Open the project or PDF at `path`; ask for a file if `path` is None."""
        path = path or self._prompts.ask_open_path(_("Open"), _("TeploCalc projects and sheets"), "*.tcalc *.pdf")
        if path is None:
            return
        path = path.absolute()
        try:
            opened_file = open_project_file(path)  # read first: an unreadable file must not discard the open project
            was_modified = self._document.is_modified
            if not self.confirm_close():
                return
            if was_modified and path == self._document.path:
                opened_file = open_project_file(path)  # the file may just have been overwritten
        except UserError as error:
            self._prompts.show_warning(error.error_message)
            return
        lock_holder = self._storage.load_opened_file(opened_file, path)
        self._settings.add_recent_file(path)
        notices = list(opened_file.notices)
        if lock_holder:
            notices.append(
                _("{lock_owner}. If both save, one's changes will replace the other's.", lock_owner=lock_holder)
            )
        if notices:
            self._prompts.show_warning(join_text(*notices, separator="\n"))

    def save_project(self) -> bool:
        """Save to the document's path, asking first if the file has changed on disk. Return whether it was saved."""
        path = self._document.path
        if path is None:
            return self.save_project_as()
        if self._storage.is_changed_on_disk():
            text = _("“{name}” on the disk may hold changes that this window does not have.", name=path.name)
            answer = self._prompts.ask_question(
                text, {"save_as": _("Save under another name…"), "replace": _("Replace it")}
            )
            if answer != "replace":
                return answer == "save_as" and self.save_project_as()
        return self._write_project(path)

    def save_project_as(self) -> bool:
        """Ask for a path and save to it. Return whether the project was saved."""
        path = self._prompts.ask_save_path(_("Save as"), _("TeploCalc projects"), self.suggest_path(".tcalc"))
        return path is not None and self._write_project(path)

    def _write_project(self, path: Path) -> bool:
        if list_proposer_ids(self._document.project) and self._document.solver.is_busy:
            with suppress(CancelledError):  # the edits are saved anyway; the album is synchronized at the next opening
                wait_for_project(self._document, self._prompts)
        save_as_answer = {"save_as": _("Save under another name…")}
        if lock_holder := self._storage.find_lock_holder(path):
            text = _("{lock_owner}. If both save, one's changes will replace the other's.", lock_owner=lock_holder)
            answer = self._prompts.ask_question(text, {**save_as_answer, "replace": _("Save anyway")})
            if answer != "replace":
                return answer == "save_as" and self.save_project_as()
        try:
            backup = self._storage.save_document(path)
        except UserError as error:
            self._storage.autosave()
            failure = join_text(error.error_message, _("Your work is still open."), separator="\n")
            return bool(self._prompts.ask_question(failure, save_as_answer)) and self.save_project_as()
        self._settings.add_recent_file(path)
        self._prompts.report_backup(backup)
        return True

    def prompt_recovery(self) -> None:
        """Offer the abandoned recovery copies. At most one is recovered; the rest are offered at the next start."""
        for recovery_copy in find_orphaned_snapshots():
            name = recovery_copy.original_path.name if recovery_copy.original_path else _("Untitled")
            timestamp = recovery_copy.saved_at.astimezone().strftime("%d.%m.%Y %H:%M")
            text = _(
                "TeploCalc closed with unsaved work in “{name}”. A copy from {time} was kept.",
                name=name,
                time=timestamp,
            )
            answer = self._prompts.ask_question(
                text, {"recover": _("Recover"), "discard": _("Delete the copy")}, _("Later")
            )
            if answer == "discard":
                recovery_copy.discard()
            elif answer == "recover":
                try:
                    project = recovery_copy.load_project()
                except UserError as error:
                    self._prompts.show_warning(error.error_message)
                    continue
                if self.confirm_close():
                    self._storage.load_project(project, recovery_copy.original_path, is_saved=False)
                    if self._storage.autosave():
                        recovery_copy.discard()
                return
