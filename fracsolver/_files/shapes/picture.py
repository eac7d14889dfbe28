"""An outline from a silhouette or a mask. One pixel is one unit, and y points up."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import contourpy
import numpy as np
import shapely

from ..._base.arrays import Array, Floats
from .figure import Figure
from .notes import Notes
from .pixels import Pixels, read_pixels
from .rings import MAX_RINGS, MAX_VERTICES, Part

_LEAST_CONTRAST = 0.1
_MOST_LABELS = 64
# The light part is the domain if more than this share of the rim is dark.
_DARK_GROUND = 0.55
# A picture with more grey than this, beside its smaller tone and away from edges, is no silhouette.
_MAX_GREY = 0.5
# Vertices this near to a straight edge, in pixels, are dropped.
_STRAIGHT = 0.05


def picture_figure(data: bytes, only: Sequence[Any] | None) -> Figure:
    """The ground is what covers most of the picture's rim, and all else is the domain."""
    notes = Notes()
    pixels = read_pixels(data, notes)
    foreground = _foreground(pixels.brightness, pixels.opacity)
    tones = {"dark", "light"}.intersection(only or ())
    if only and not tones:
        foreground, options = _of_values(pixels, only, notes)
    elif not only and (foreground is None or _has_labels(pixels)):
        foreground, options = _of_values(pixels, None, notes)
    elif foreground is None or len(only or ()) > 1:
        raise ValueError('Give one of "dark" and "light" for a picture with both, or its values.')
    else:
        is_light = "light" in tones if tones else np.mean(_rim(foreground) > 0.5) > _DARK_GROUND
        foreground = 1 - foreground if is_light else _with_colours(foreground, pixels)
        options = {"dark": not is_light, "light": bool(is_light)}
        notes.add(f"The picture's {'light' if is_light else 'dark'} part was taken as the domain.")
        _check_two_tones(foreground, notes)
    _check_not_speckled(foreground > 0.5)
    parts = _traced(foreground)
    inside = shapely.area([shapely.Polygon(outer) for outer, *_ in parts]).sum()
    if np.count_nonzero(foreground > 0.5) < 0.1 * inside:
        notes.add("The domain is only the picture's thin lines. Fill them in to get their inside.")
    return replace(Figure.of_parts(parts, notes), options=options)


def _rim(image: Array) -> Array:
    return np.concatenate([image[0], image[-1], image[:, 0], image[:, -1]])


def _ground(values: Array) -> tuple[Any, float]:
    """The commonest value of the rim, and its share of it."""
    found, counts = np.unique(_rim(values), return_counts=True)
    return found[counts.argmax()], counts.max() / counts.sum()


def _has_labels(pixels: Pixels) -> bool:
    """Whether it has a few values on a plain ground, and none only from the smoothing of edges."""
    values = pixels.values
    if pixels.opacity is not None or _ground(values)[1] <= 0.5:
        return False
    found = np.unique(values)
    if not 2 < len(found) <= _MOST_LABELS:
        return False
    corner = values[1:, 1:]
    is_flat = (
        (corner == values[:-1, 1:]) & (corner == values[1:, :-1]) & (corner == values[:-1, :-1])
    )
    return len(np.unique(corner[is_flat])) == len(found)


def _of_values(
    pixels: Pixels, only: Sequence[Any] | None, notes: Notes
) -> tuple[Array, dict[Any, bool]]:
    found = {pixels.name(value): value for value in np.unique(pixels.values)[: _MOST_LABELS + 1]}
    if only is None and not 1 < len(found) <= _MOST_LABELS:
        raise ValueError("The picture has one tone only. Draw the shape in black on white.")
    if only is None:
        # A mask with values too faint to see has 0 for its ground, wherever that lies.
        is_faint = 0 in found and np.ptp(pixels.brightness) < _LEAST_CONTRAST
        ground = 0 if is_faint else pixels.name(_ground(pixels.values)[0])
        only = [name for name in found if name != ground]
    foreground = np.zeros(pixels.values.shape, np.float32)
    for name in only:
        foreground += (matches := pixels.values == pixels.value(name))
        if not matches.any():
            known = ", ".join(map(str, list(found)[:12])) + ", …" * (len(found) > 12)
            raise ValueError(f"The picture has no value {name!r}. It has {known}.")
    notes.add(f"The domain is where the picture has the value {' or '.join(map(str, only))}.")
    taken = [pixels.value(name) for name in only]
    return foreground.clip(0, 1), {name: value in taken for name, value in found.items()}


def _foreground(brightness: Array, opacity: Array | None) -> Array | None:
    """From 0 for the lightest pixel to 1 for the darkest, as seen on white paper.

    None if there is next to no contrast.
    """
    dark = 1 - brightness if opacity is None else (1 - brightness) * opacity
    if opacity is not None and np.ptp(dark) < _LEAST_CONTRAST:  # A white icon, for a dark page.
        dark = opacity
    return (dark - dark.min()) / np.ptp(dark) if np.ptp(dark) >= _LEAST_CONTRAST else None


def _with_colours(foreground: Array, pixels: Pixels) -> Array:
    """On a grey or white ground a strong colour is foreground too, however light it is."""
    if pixels.saturation is None:
        return foreground
    ground = np.median(_rim(pixels.saturation))
    excess = pixels.saturation - ground
    if ground > _LEAST_CONTRAST or excess.max() <= 0.3:
        return foreground
    return np.maximum(foreground, excess / excess.max())


def _check_two_tones(foreground: Array, notes: Notes) -> None:
    from scipy import ndimage

    is_dark = foreground > 0.5
    is_edge = ndimage.maximum_filter(is_dark, 5) != ndimage.minimum_filter(is_dark, 5)
    grey = np.count_nonzero((np.abs(foreground - 0.5) < 0.3) & ~is_edge)
    smaller = min(np.count_nonzero(is_dark), np.count_nonzero(~is_dark))
    if grey > _MAX_GREY * smaller:
        raise ValueError(
            "The picture is not black and white: much of it is grey or coloured. Apply a "
            "threshold to it, or paint the shape black."
        )
    if grey > 0.01 * smaller:
        notes.add("The picture has grey or coloured areas. It was cut at half of its contrast.")


def _check_not_speckled(is_dark: Array) -> None:
    from scipy import ndimage

    changes = sum(np.count_nonzero(np.diff(is_dark, axis=axis)) for axis in (0, 1))
    if changes > 2 * MAX_VERTICES or ndimage.label(is_dark)[1] > MAX_RINGS:
        raise ValueError("The picture is too speckled or intricate. Smooth it, or shrink it.")


def _traced(foreground: Array) -> list[Part]:
    """The contour at one half. Where the shape meets the picture's rim, that is its boundary."""
    height, width = foreground.shape
    x, y = (np.concatenate([[0], np.arange(size) + 0.5, [size]]) for size in (width, height))
    tracer = contourpy.contour_generator(
        x, y, np.pad(foreground, 1, "edge"), fill_type="OuterOffset"
    )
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
