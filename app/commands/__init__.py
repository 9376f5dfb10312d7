"""The commands that run without a window. Each command module has a `run` that returns the exit status."""
