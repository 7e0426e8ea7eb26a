"""The parts of `tools.pages`, in the order of their work.

`cells` prepares a saved notebook. `typesetting` runs Sphinx on all of them, in a process of its
own, with the settings in `conf` and the files in static/. `site` puts the result into a folder.
"""
