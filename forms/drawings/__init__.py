"""The drawing set of a layout: its sheets, their frames and their numbers. No Qt."""
