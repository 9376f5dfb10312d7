"""The window's commands."""
