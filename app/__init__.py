"""The application layer: project files, the command line and the window."""
