"""The in-memory project: its model, links, evaluation and edits."""
