"""The sheet engine. It builds pages from plain shapes in millimetres and does not import Qt."""
