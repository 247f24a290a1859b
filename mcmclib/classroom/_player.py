"""Sliders and animations as HTML that carries its own frames and needs no kernel or network."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from html import escape
from importlib import resources

from mcmclib.classroom._controls import Slider
from mcmclib.classroom._frames import Frame

# On the focused element itself, this keeps JupyterLab from taking the arrow keys and Enter.
OWN_KEYS = 'data-lm-suppress-shortcuts="true"'


@dataclass(frozen=True)
class Slide:
    """A frame as the page holds it."""

    src: str
    alt: str
    printed: str
    size: tuple[int, int]

    @classmethod
    def of(cls, frame: Frame, where: str) -> "Slide":
        alt = f"{frame.description} at {where}"
        return cls(frame.webp_address(), alt, frame.printed, frame.size_on_page)


def player(sliders: Sequence[Slider], slides: Sequence[Slide], fps: float | None = None) -> str:
    """HTML for `slides`, in which the last slider runs fastest. With `fps` it has a play button."""
    index = 0
    for slider in sliders:
        index = index * len(slider.values) + slider.start
    first = slides[index]
    width, height = first.size
    data = escape(json.dumps([asdict(slide) for slide in slides]))
    speed = f' data-fps="{fps:g}"' if fps else ""
    button = f'<button type="button" {OWN_KEYS}>Play</button>' if fps else ""
    rows = "".join(_row(slider) for slider in sliders)
    folder = resources.files("mcmclib.classroom")
    return (
        f"<style>{(folder / '_player.css').read_text('utf-8')}</style>"
        # The class keeps MathJax off the labels.
        f'<mcmclib-player class="mathjax_ignore" style="width: {width}px"{speed}'
        f' data-slides="{data}">'
        f'<div class="mcmclib-controls">{button}<div class="mcmclib-rows">{rows}</div></div>'
        f'<img src="{first.src}" alt="{escape(first.alt)}" width="{width}" height="{height}">'
        f"<samp>{escape(first.printed)}</samp>"
        f"</mcmclib-player>"
        f"<script>{(folder / '_player.js').read_text('utf-8')}</script>"
    )


def _row(slider: Slider) -> str:
    name, label = escape(slider.name), escape(slider.labels[slider.start])
    # Room for the longest label, or the track would change length under the pointer.
    room = min(max(map(len, slider.labels)), 16) + 1
    return (
        f"<label><span>{name}</span>"
        f'<input type="range" min="0" max="{len(slider.values) - 1}" value="{slider.start}"'
        f' autocomplete="off" {OWN_KEYS} aria-label="{name}" aria-valuetext="{label}"'
        f' data-labels="{escape(json.dumps(list(slider.labels)))}">'
        f'<span aria-hidden="true" style="width: {room}ch">{label}</span></label>'
    )
