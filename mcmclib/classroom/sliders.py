"""Sliders and animations that work in JupyterLab, in a stored notebook and in the book."""

import functools
import inspect
import itertools
import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sized
from dataclasses import dataclass, field
from html import escape
from typing import Any

from IPython.display import display

from mcmclib._driver.display import display_mode
from mcmclib._inputs.arguments import as_positive, brief, can_call
from mcmclib.classroom._controls import Slider, as_sliders, require_ordered, setting
from mcmclib.classroom._frames import Camera, Frame
from mcmclib.classroom._player import Slide, player
from mcmclib.classroom._widgets import LiveSliders

MAX_FRAMES = 400  # about 10 MB of a page


def explore(
    draw: Callable[..., object],
    /,
    *,
    start: Mapping[str, Any] | None = None,
    **sliders: Iterable[Any],
) -> None:
    """Show a figure with one or two sliders that redraw it.

    In JupyterLab the figure is drawn as the sliders move. In the book every position is drawn
    in advance, up to 400 of them. A stored notebook shows the figure at the start position.

    Parameters
    ----------
    draw : callable
        Takes one value for each slider, by name, and draws one new figure. Whatever it prints is
        shown below the figure. Pictures are remembered, so seed any randomness inside `draw`;
        and fix the axis limits, so that the curves move and the axes do not.
    start : dict, optional
        The value at which each slider starts. The default is its first.
    **sliders : list
        The values that each slider runs through: numbers, words or anything else.

    Examples
    --------
    >>> import numpy as np
    >>> from mcmclib import plots
    >>> def draw(scale):
    ...     steps = np.random.default_rng(1).normal(0, scale, size=200)
    ...     ax = plots.panels()
    ...     ax.plot(steps.cumsum())
    ...     ax.set(xlabel="step", ylabel="position", ylim=(-50, 50))
    >>> explore(draw, scale=[0.5, 1, 2], start={"scale": 1})  # doctest: +ELLIPSIS
    <Figure to explore by scale>...
    """
    _require_function(draw)
    controls = as_sliders(sliders, start)
    _require_names(draw, list(sliders))
    names = " and ".join(sliders)
    title = f"<Figure to explore by {names}>"
    camera = Camera()

    def frame_at(positions: tuple[int, ...]) -> Frame:
        values = {s.name: s.values[i] for s, i in zip(controls, positions, strict=True)}
        return camera.take(functools.partial(draw, **values), setting(controls, positions))

    mode = display_mode()
    if mode == "live":
        display(LiveSliders(controls, frame_at, title))
    elif mode == "stored":
        first = tuple(slider.start for slider in controls)
        what = "a slider" if len(controls) == 1 else "sliders"
        note = f"Shown at {setting(controls, first)}. Run this cell to get {what} for {names}."
        _show_still(frame_at(first), title, note)
    else:
        count = math.prod(len(slider.values) for slider in controls)
        if count > MAX_FRAMES:
            raise ValueError(
                f"The book would need {count:,} pictures for {names}, and a page holds at most "
                f"{MAX_FRAMES} for one figure. Give the sliders fewer values."
            )
        grid = itertools.product(*(range(len(slider.values)) for slider in controls))
        slides = [Slide.of(frame_at(at), setting(controls, at)) for at in grid]
        display(_Output(title, {"text/html": player(controls, slides)}))


def animate(draw: Callable[[Any], object], frames: Iterable[Any], *, fps: float = 4) -> None:
    """Show an animation, with a play button and a slider to step through it.

    All frames are drawn at once, so it plays without a kernel, in JupyterLab and in the book.
    A stored notebook shows the last frame.

    Parameters
    ----------
    draw : callable
        Takes one item of `frames` and draws one new figure, which should depend on that item
        alone. Whatever it prints is shown below the figure.
    frames : iterable
        One item for each frame, up to 400: step numbers, states or anything else.
    fps : float
        Frames per second.

    Examples
    --------
    >>> import numpy as np
    >>> from mcmclib import plots
    >>> path = np.random.default_rng(1).normal(size=30).cumsum()
    >>> def draw(n):
    ...     ax = plots.panels()
    ...     ax.plot(path[:n])
    ...     ax.set(xlabel="step", ylabel="position", xlim=(0, 30), ylim=(-10, 10))
    >>> animate(draw, [10, 20, 30])  # doctest: +ELLIPSIS
    <Animation of 3 frames>...
    """
    _require_function(draw)
    if not can_call(draw, 1):
        raise TypeError(
            f"draw must take one argument, an item of frames, but it takes "
            f"{inspect.signature(draw)}. Define it as def draw(frame)."
        )
    require_ordered("frames", frames, "frames=range(40)")
    fps = as_positive("fps", fps)
    camera = Camera()

    def take(number: int, item: Any) -> Frame:
        return camera.take(functools.partial(draw, item), f"frame {number}")

    if display_mode() == "stored":
        if isinstance(frames, Sized):
            count, item = deque(_numbered(frames), maxlen=1)[0]
            last = take(count, item)
        else:  # a generator may change its last item before it ends
            count, last = deque(((n, take(n, item)) for n, item in _numbered(frames)), maxlen=1)[0]
        note = f"Frame {count} of {count}. Run this cell to play the animation."
        _show_still(last, _animation_title(count), note)
        return
    # Each item is drawn as it arrives, since a generator may yield one array that it changes.
    slides = [Slide.of(take(n, item), f"frame {n}") for n, item in _numbered(frames)]
    count = len(slides)
    scrubber = Slider("frame", range(count), [f"{n + 1} / {count}" for n in range(count)], start=0)
    display(_Output(_animation_title(count), {"text/html": player([scrubber], slides, fps)}))


@dataclass(repr=False)
class _Output:
    """Something to display, with the text that stands for it where it cannot be shown."""

    text: str
    data: dict[str, Any]
    metadata: dict[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        return self.text

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        return self.data, self.metadata


def _show_still(frame: Frame, title: str, note: str) -> None:
    width, height = frame.size_on_page
    size = {"image/png": {"width": width, "height": height}}
    display(_Output(title, {"image/png": frame.png()}, size))
    if frame.printed:
        print(frame.printed, flush=True)
    display(_Output(note, {"text/html": f"<p><em>{escape(note)}</em></p>"}))


def _animation_title(count: int) -> str:
    return f"<Animation of {count} frame{'s' * (count != 1)}>"


def _numbered(frames: Iterable[Any]) -> Iterator[tuple[int, Any]]:
    """The items, counted from 1, provided that there are some and not too many."""
    known = len(frames) if isinstance(frames, Sized) else 0
    number = 0
    for number, item in enumerate(frames, start=1):
        if max(number, known) > MAX_FRAMES:
            raise ValueError(
                f"frames has more than {MAX_FRAMES} items. Keep a few dozen of them, "
                "for instance every tenth with frames[::10]."
            )
        yield number, item
    if number == 0:
        raise ValueError("frames is empty. Give one item for each frame, as in frames=range(40).")


def _require_function(draw: Any) -> None:
    if not callable(draw):
        raise TypeError(
            f"draw must be a function that draws a figure, not {brief(draw)}. "
            "Pass the function itself, with no parentheses after its name."
        )


def _require_names(draw: Callable[..., object], names: list[str]) -> None:
    try:
        signature = inspect.signature(draw)
    except ValueError:  # written in C, with no signature to read
        return
    try:
        signature.bind(**dict.fromkeys(names))
    except TypeError:
        raise TypeError(
            f"draw must take the sliders' names as its arguments, but it takes {signature}. "
            f"Define it as def draw({', '.join(names)}), or rename the sliders."
        ) from None
