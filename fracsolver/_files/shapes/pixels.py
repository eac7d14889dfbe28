"""A picture file as arrays, with the bottom row first."""

import io
import re
import warnings
from typing import Any, NamedTuple

import numpy as np
from PIL import Image, ImageOps

from ..._base.arrays import Array
from .notes import Notes

_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP", "PPM")
_MAX_PIXELS = 25_000_000
_PHOTOMETRIC_TAG, _WHITE_IS_ZERO = 262, 0


class Pixels(NamedTuple):
    """`values` are grey levels, a palette's numbers, or colours as 0xrrggbb. The rest is 0 to 1."""

    values: Array
    brightness: Array
    opacity: Array | None = None
    saturation: Array | None = None
    has_rgb_values: bool = False

    def name(self, value: Any) -> Any:
        return f"#{value:06x}" if self.has_rgb_values else value.item()

    def value(self, name: Any) -> Any:
        if isinstance(name, str) and re.fullmatch(r"#[\da-fA-F]{6}|\d+", name):
            return int(name[1:], 16) if name[0] == "#" else int(name)
        return np.nan if isinstance(name, str) else name


def read_pixels(data: bytes, notes: Notes) -> Pixels:
    try:
        with warnings.catch_warnings(action="ignore"):
            image: Any = Image.open(io.BytesIO(data), formats=_FORMATS)
            if image.width * image.height > _MAX_PIXELS:
                raise Image.DecompressionBombError
            if getattr(image, "is_animated", False):
                notes.add("Only the picture's first frame was read.")
            is_negative = getattr(image, "tag_v2", {}).get(_PHOTOMETRIC_TAG) == _WHITE_IS_ZERO
            image = ImageOps.exif_transpose(image)
            # Converting 16 bits or floats to 8 would clip them.
            return _deep(image, is_negative) if image.mode[0] in "IF" else _shallow(image)
    except Image.DecompressionBombError:
        raise ValueError(
            f"The picture is over the limit of {_MAX_PIXELS:,} pixels. Shrink it."
        ) from None
    except Exception:  # Pillow raises many kinds on a damaged file.
        raise ValueError("The picture is damaged or cut off. Save it again as PNG.") from None


def _deep(image: Any, is_negative: bool) -> Pixels:
    values = np.asarray(image)[::-1]
    levels = values.astype(np.float32) * (-1 if is_negative else 1)
    is_clear = values == image.info.get("transparency", np.nan)
    brightness = (levels - levels.min()) / (np.ptp(levels) or 1)
    return Pixels(values, brightness, 1 - is_clear.astype(np.float32) if is_clear.any() else None)


def _shallow(image: Any) -> Pixels:
    coloured = image.convert("RGBA")
    red, green, blue, alpha = (np.asarray(band)[::-1] for band in coloured.split())
    grey, full = np.asarray(coloured.convert("L"))[::-1], np.float32(255)
    opacity = alpha / full if alpha.min() < 255 else None
    spread = np.maximum(np.maximum(red, green), blue) - np.minimum(np.minimum(red, green), blue)
    saturation = spread / full * (1 if opacity is None else opacity) if spread.any() else None
    if image.mode == "P" or saturation is None:
        values = np.asarray(image)[::-1] if image.mode == "P" else grey
        return Pixels(values, grey / full, opacity, saturation)
    values = (red.astype(np.int32) << 8 | green) << 8 | blue
    return Pixels(values, grey / full, opacity, saturation, has_rgb_values=True)
