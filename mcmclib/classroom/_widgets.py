"""Sliders for a running kernel, which draws each frame when it is first asked for.

`ipywidgets.interact` and `Output` widgets can stall a notebook that is run by a program, so the
figure goes into an `Image` widget.
"""

import functools
import traceback
from collections.abc import Callable, Sequence
from html import escape

import ipywidgets

from mcmclib.classroom._controls import Slider, setting
from mcmclib.classroom._frames import Frame

CACHED_FRAMES = 256


class LiveSliders(ipywidgets.VBox):
    """Sliders, the picture for their positions, and a place for text and errors."""

    def __init__(
        self, sliders: Sequence[Slider], frame_at: Callable[[tuple[int, ...]], Frame], title: str
    ) -> None:
        @functools.lru_cache(CACHED_FRAMES)
        def picture_at(positions: tuple[int, ...]) -> tuple[bytes, int, str, str]:
            frame = frame_at(positions)
            alt = f"{frame.description} at {setting(sliders, positions)}"
            return frame.png(), frame.size_on_page[0], alt, frame.printed

        # The first frame is drawn before any widget exists, so its error is the cell's error.
        width = picture_at(tuple(slider.start for slider in sliders))[1]
        self._picture_at = picture_at
        self._title = title
        self._controls = [_control(slider, width) for slider in sliders]
        self._image = ipywidgets.Image(
            format="png", layout={"width": f"{width}px", "max_width": "100%", "height": "auto"}
        )
        self._text = ipywidgets.HTML()
        super().__init__([*self._controls, self._image, self._text])
        self.add_class("mcmclib-sliders")
        self._redraw()
        for control in self._controls:
            control.observe(self._redraw, "index")

    def __repr__(self) -> str:
        return self._title

    def _redraw(self, change: object = None) -> None:
        try:
            png, _, alt, text = self._picture_at(tuple(c.index for c in self._controls))
        except Exception as error:
            # Left to itself, the error would go to a log that nobody has open.
            text = "".join(traceback.format_exception_only(error))
            self._image.layout.visibility = "hidden"  # it shows other values than the sliders do
            alt, style = "", "color: var(--jp-error-color1, #c00)"
        else:
            self._image.value = png
            self._image.layout.visibility = "visible"
            style = ""
        # An Image widget takes no alternative text, and a tooltip breaks it in the browser.
        html = f'<div role="img" aria-label="{escape(alt)}"></div>' if alt else ""
        if text:
            style = f"white-space: pre-wrap; line-height: 1.3; {style}"
            html += f'<pre style="{style}">{escape(text)}</pre>'
        self._text.value = html


def _control(slider: Slider, width: int) -> ipywidgets.SelectionSlider:
    # The widget holds positions, since it cannot compare values such as arrays.
    return ipywidgets.SelectionSlider(
        options=[(label, position) for position, label in enumerate(slider.labels)],
        value=slider.start,
        description=slider.name,
        style={"description_width": "initial"},
        layout={"width": f"{width}px", "max_width": "98%"},
    )
