"""Import an export of ZuluThermo as one hydraulics calculation for each separate network.

`export_files` finds and reads the layers, `objects` joins them into nodes and sections, `partition` splits those into
networks, `network_inputs` converts each network to inputs, and `calculations` puts them into a project.
"""
