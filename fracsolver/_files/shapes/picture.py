"""An outline from a black-and-white picture. One pixel is one unit, and y points up."""

import io
import warnings
from typing import cast

import contourpy
import numpy as np
import shapely
from PIL import Image, ImageOps

from ..._arrays import Array, Floats
from .figure import Figure
from .notes import Notes
from .rings import MAX_RINGS, MAX_VERTICES, Part

_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP", "PPM")
_MAX_PIXELS = 25_000_000
_LEAST_CONTRAST = 0.1
# A picture with more grey than this, beside its smaller tone and away from edges, is no silhouette.
_MAX_GREY = 0.5
# Vertices this near to a straight edge, in pixels, are dropped.
_STRAIGHT = 0.05


def picture_figure(data: bytes) -> Figure:
    """The dark part is the domain, unless it is the background all around a light one."""
    notes = Notes()
    ink = _ink(*_pixels(data, notes))
    rim = np.concatenate([ink[0], ink[-1], ink[:, 0], ink[:, -1]])
    if (rim > 0.5).all():
        ink = 1 - ink
        notes.add(
            "The picture is dark all around, so its light part is the domain. For the dark part, "
            "give the picture a white margin."
        )
    _check_two_tones(ink, notes)
    parts = _traced(ink)
    inside = shapely.area([shapely.Polygon(outer) for outer, *_ in parts]).sum()
    if np.count_nonzero(ink > 0.5) < 0.1 * inside:
        notes.add("The domain is only the picture's thin lines. Fill them in to get their inside.")
    return Figure.of_parts(parts, notes)


def _pixels(data: bytes, notes: Notes) -> tuple[Array, Array | None]:
    """The brightness and any opacity, from 0 to 1, with the bottom row first."""
    too_large = ValueError(f"The picture is over the limit of {_MAX_PIXELS:,} pixels. Shrink it.")
    try:
        with warnings.catch_warnings(action="ignore"):
            image: Image.Image = Image.open(io.BytesIO(data), formats=_FORMATS)
            if image.width * image.height > _MAX_PIXELS:
                raise Image.DecompressionBombError
            if getattr(image, "is_animated", False):
                notes.add("Only the picture's first frame was read.")
            image = ImageOps.exif_transpose(image)
            if image.mode[0] in "IF":  # Converting 16 bits or floats to 8 would clip them.
                values = np.asarray(image, dtype=np.float32)[::-1]
                return (values - values.min()) / (np.ptp(values) or 1), None
            coloured = image.convert("RGBA")
    except Image.DecompressionBombError:
        raise too_large from None
    except Exception:  # Pillow raises many kinds on a damaged file.
        raise ValueError("The picture is damaged or cut off. Save it again as PNG.") from None
    brightness, opacity = (
        np.asarray(band, dtype=np.float32)[::-1] / 255
        for band in (coloured.convert("L"), coloured.getchannel("A"))
    )
    return brightness, opacity if opacity.min() < 1 else None


def _ink(brightness: Array, opacity: Array | None) -> Array:
    """From 0 for the lightest pixel to 1 for the darkest, as seen on white paper."""
    ink = 1 - brightness if opacity is None else (1 - brightness) * opacity
    if opacity is not None and np.ptp(ink) < _LEAST_CONTRAST:  # A white icon, for a dark page.
        ink = opacity
    if not np.ptp(ink) >= _LEAST_CONTRAST:
        raise ValueError("The picture has one tone only. Draw the shape in black on white.")
    return (ink - ink.min()) / np.ptp(ink)


def _check_two_tones(ink: Array, notes: Notes) -> None:
    from scipy import ndimage

    is_dark = ink > 0.5
    is_edge = ndimage.maximum_filter(is_dark, 5) != ndimage.minimum_filter(is_dark, 5)
    grey = np.count_nonzero((np.abs(ink - 0.5) < 0.3) & ~is_edge)
    smaller = min(np.count_nonzero(is_dark), np.count_nonzero(~is_dark))
    if grey > _MAX_GREY * smaller:
        raise ValueError(
            "The picture is not black and white: much of it is grey or coloured. Apply a "
            "threshold to it, or paint the shape black."
        )
    if grey > 0.01 * smaller:
        notes.add("The picture has grey or coloured areas. It was cut at half of its contrast.")
    changes = sum(np.count_nonzero(np.diff(is_dark, axis=axis)) for axis in (0, 1))
    if changes > 2 * MAX_VERTICES or ndimage.label(is_dark)[1] > MAX_RINGS:
        raise ValueError("The picture is too speckled or intricate. Smooth it, or shrink it.")


def _traced(ink: Array) -> list[Part]:
    """The contour at half ink. Where the shape meets the picture's rim, that is its boundary."""
    height, width = ink.shape
    x, y = (np.concatenate([[0], np.arange(size) + 0.5, [size]]) for size in (width, height))
    tracer = contourpy.contour_generator(x, y, np.pad(ink, 1, "edge"), fill_type="OuterOffset")
    # Just off a half, so that no pixel lies on the contour.
    outlines, offsets = cast(tuple[list[Floats], list[Array]], tracer.filled(0.5 + 1e-9, 2))
    return [
        [_straightened(ring) for ring in np.split(points, starts[1:-1])]
        for points, starts in zip(outlines, offsets, strict=True)
    ]


def _straightened(ring: Floats) -> Floats:
    if len(ring) < 10:
        return ring
    return shapely.get_coordinates(
        shapely.LineString(ring).simplify(_STRAIGHT, preserve_topology=False)
    )
