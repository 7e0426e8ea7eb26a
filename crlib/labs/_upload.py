"""A button for uploads that outlives a file that is too large."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

LIMIT = "10 MB"  # of a message to Jupyter's server
ADVICE = (
    f"At most {LIMIT} in all arrive by this button. Drag larger files into the file browser, "
    'and call labs.playground("name.msh").'
)


class Upload(widgets.FileUpload):
    """Jupyter's server answers too large a message by closing the connection.

    The kernel hears nothing of it, and the browser's button waits for its answer for ever.
    But a browser that has connected again asks for each widget's whole state, which calls
    `on_reconnect`. That should put a new button in this one's place.
    """

    def __init__(self, on_files: Callable[[Any], None], on_reconnect: Callable[[], None]) -> None:
        self._on_reconnect: Callable[[], None] | None = None
        super().__init__(
            description=f"Upload a mesh, ≤ {LIMIT}",
            tooltip=ADVICE,
            multiple=True,
            layout={"width": "236px", "margin": "2px 2px 2px 94px"},
        )
        self.observe(on_files, "value")
        self._on_reconnect = on_reconnect

    def get_state(self, key: Any = None, drop_defaults: bool = False) -> Any:
        if key is None and self._on_reconnect:
            self._on_reconnect()
        return super().get_state(key, drop_defaults)
