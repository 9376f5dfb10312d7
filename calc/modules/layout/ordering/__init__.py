"""The specification and the quantities of work of a layout. They are computed on demand, for the drawing set."""
