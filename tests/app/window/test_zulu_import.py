from app.window.dialogs.zulu_dialog import ZuluDialog
from tests.support.zulu_exports import build_town


def test_checked_networks_are_imported_in_one_undo_step(user, tmp_path, monkeypatch):
    def uncheck_first_network(dialog):
        dialog.set_checked_networks(dialog.list_checked_networks()[1:])
        return dialog.import_button.isEnabled()

    monkeypatch.setattr(ZuluDialog, "exec", uncheck_first_network)
    user.window.calculation_commands.imports.import_file(build_town(12, 3).write_archive(tmp_path / "town.zip"))
    user.wait_until_idle()
    assert [calculation.title for calculation in user.document.project.calculations] == ["Котельная 2", "Котельная 3"]
    assert all(evaluation.outcome for evaluation in user.document.evaluations.values())
    user.document.undo()
    assert not user.document.project.calculations
