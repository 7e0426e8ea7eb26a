"""The machinery that all panels share.

A panel's `frames` function turns the controls' values into a sequence of frames. In a kernel,
the frames are computed by a task that pauses after each. That lets the kernel read the next
control change, which cancels the task: no run waits for another, and no second thread draws.
"""

import asyncio
import time
import warnings
from base64 import b64encode
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import ipywidgets as widgets

from .. import plots
from .._support.summary import NO_MATH
from ..files.atomic import FilePath
from ..qp.program import SolverError
from ._canvas import Canvas

_PAUSE = 0.004  # seconds in which the kernel may read messages
_BETWEEN_PICTURES = 0.1  # seconds of computing, so that drawing does not dominate a run


class Frame(NamedTuple):
    draw: Callable[..., str]  # is given the axes, and returns the caption
    progress: float = 1.0


class Panel:
    """Controls above a picture. Panels are made by the functions of `crlib.labs`.

    `controls` maps names to widgets, so `panel.controls["theta"].value = 0.3` moves a slider.
    `caption` and `error` are the texts under the picture.
    """

    def __init__(
        self,
        name: str,
        controls: Mapping[str, widgets.Widget],
        frames: Callable[..., Iterator[Frame]],
        canvas: Canvas,
        extras: Sequence[widgets.Widget] = (),
    ) -> None:
        self.controls, self.caption, self.error = dict(controls), "", ""
        self._name, self._frames, self._canvas = name, frames, canvas
        self._notes: list[str] = []
        self._task: asyncio.Task[None] | None = None
        self._muted = False
        try:
            self._loop: asyncio.AbstractEventLoop | None = asyncio.get_running_loop()
        except RuntimeError:
            self._loop = None

        wide = {"width": "100%", "max_width": "1000px", "margin": "0"}
        self._image = widgets.Image(format="png", layout={**wide, "object_fit": "contain"})
        self._progress = widgets.FloatProgress(max=1, layout={**wide, "height": "16px"})
        self._text = widgets.HTML(layout=wide)
        row = widgets.Box(list(controls.values()), layout={**wide, "flex_flow": "row wrap"})
        self._view = widgets.VBox([row, self._progress, self._image, self._text, *extras])
        for control in controls.values():
            control.observe(self._changed, "value")

    def save(self, path: FilePath) -> Path:
        """Write the current picture as .pdf or .png."""
        return plots.save(self._canvas.figure, path)

    def __repr__(self) -> str:
        return f"<panel: {self._name}>"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """The widget, and a still for readers without a kernel."""
        still = {"image/png": b64encode(self._image.value).decode()} if self._image.value else {}
        return {**self._view._repr_mimebundle_(**options), **still, "text/plain": repr(self)}

    def _started(self) -> "Panel":
        """Compute the first picture to its end, so that the still shows a result."""
        for _ in self._run(live=False):
            pass
        return self

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Set controls without starting a run."""
        before, self._muted = self._muted, True
        try:
            yield
        finally:
            self._muted = before

    def _changed(self, _: Any = None) -> None:
        if self._muted:
            return
        if self._loop is None or self._loop.is_closed():
            self._started()
        else:
            self._loop.call_soon_threadsafe(self._restart)

    def _restart(self) -> None:
        if self._task is not None:
            self._task.cancel()
        self._task = asyncio.ensure_future(self._play())

    async def _play(self) -> None:
        await asyncio.sleep(_PAUSE)
        for _ in self._run(live=True):
            await asyncio.sleep(_PAUSE)

    def _run(self, live: bool) -> Iterator[None]:
        self.error, self._notes = "", []
        pending, painted = None, -float("inf")
        with self._reporting():
            frames = self._frames(**{name: c.value for name, c in self.controls.items()})
        while not self.error:
            frame = None
            with self._reporting():
                frame = next(frames, None)
            if frame is None:
                break
            pending = frame
            if live:
                self._progress.value = frame.progress
                self._progress.layout.visibility = "visible" if frame.progress < 1 else "hidden"
                if time.perf_counter() - painted >= _BETWEEN_PICTURES:
                    self._paint(frame)
                    pending, painted = None, time.perf_counter()
            yield
        if pending is not None:
            self._paint(pending)
        self._progress.layout.visibility = "hidden"
        self._write()

    def _paint(self, frame: Frame) -> None:
        with self._reporting(), self._quietly():
            self.caption = frame.draw(*self._canvas.wiped())
            self._image.value = self._canvas.png()
        self._write()

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """JupyterLab hides what a callback raises or warns, so it is kept for the panel."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                yield
            except (ValueError, SolverError) as error:
                self.error = str(error) or repr(error)
            except Exception as error:
                self.error = f"{type(error).__name__}: {error}"
        self._notes += [str(w.message) for w in caught if issubclass(w.category, UserWarning)]

    def _write(self) -> None:
        lines = [escape(text) for text in [self.caption, *dict.fromkeys(self._notes)]]
        html = f'<div class="{NO_MATH}" style="line-height:1.5">{"<br>".join(lines)}</div>'
        if self.error:
            style = (
                "color:var(--jp-error-color0,#b00);line-height:1.4;white-space:pre-wrap;margin:0"
            )
            html = (
                f'<pre class="crlib-error {NO_MATH}" style="{style}">{escape(self.error)}</pre>'
                + html
            )
        self._text.value = html
