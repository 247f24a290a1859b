"""Making a notebook's PNG pictures small enough to store."""

import base64
import io

import numpy as np
from PIL import Image


def shrink(png: str) -> str:
    """A base64 PNG reduced to 256 colors, which takes far less space."""
    original = _open(png)
    if getattr(original, "is_animated", False):
        return png
    picture = original.convert("RGBA")
    if picture.getchannel("A").getextrema() != (255, 255):
        small = picture.quantize(method=Image.Quantize.FASTOCTREE)  # the one that keeps alpha
    else:
        small = _quantize(picture.convert("RGB"))
    small.info = {}
    file = io.BytesIO()
    small.save(file, "PNG", optimize=True)
    return base64.b64encode(file.getvalue()).decode("ascii")


def same_picture(first: str, second: str) -> bool:
    """Whether two base64 PNGs have the same pixels, however each was compressed."""
    if first == second:
        return True
    try:
        a, b = _open(first), _open(second)
        if a.size != b.size or any(getattr(picture, "is_animated", False) for picture in (a, b)):
            return False
        return a.convert("RGBA").tobytes() == b.convert("RGBA").tobytes()
    except (OSError, ValueError):  # a damaged picture is like no other
        return False


def _open(png: str) -> Image.Image:
    return Image.open(io.BytesIO(base64.b64decode(png)))


def _quantize(picture: Image.Image) -> Image.Image:
    # Maximum coverage bounds the error of every pixel, so a small marker keeps its color.
    small = picture.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    # Each group of colors is shown as its commonest member: white stays exactly white.
    packed = np.asarray(picture).reshape(-1, 3) @ np.array([1 << 16, 1 << 8, 1])
    _, pixel, count = np.unique(packed, return_index=True, return_counts=True)
    pixel = pixel[np.argsort(-count, kind="stable")]
    group, first = np.unique(np.asarray(small).ravel()[pixel], return_index=True)
    palette = np.zeros((int(group.max()) + 1, 3), dtype=np.uint8)
    palette[group] = np.asarray(picture).reshape(-1, 3)[pixel[first]]
    small.putpalette(palette.tobytes())
    return small
