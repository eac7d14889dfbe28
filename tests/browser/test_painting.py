"""An SVG's domain is what Chromium paints."""

import base64
import io

import numpy as np
import pytest
import shapely
from PIL import Image

import fracsolver as fs
from tests.fracsolver.files.measures import shape_of
from tests.fracsolver.files.paintings import PAINTINGS, svg

PIXELS = 100


@pytest.fixture(scope="module")
def painted(context):
    """For each drawing, which pixels are darker than the paper."""
    page = context.new_page()
    sources = (base64.b64encode(svg(body)).decode() for body, _ in PAINTINGS.values())
    style = f"display: block; width: {PIXELS}px; height: {PIXELS}px"
    images = "".join(f'<img style="{style}" src="data:image/svg+xml;base64,{s}">' for s in sources)
    page.set_content(f'<body style="margin: 0; width: {PIXELS}px">{images}')
    shot = Image.open(io.BytesIO(page.locator("body").screenshot())).convert("RGB")
    page.close()
    is_dark = np.asarray(shot).min(axis=2) < 220
    return dict(zip(PAINTINGS, is_dark.reshape(-1, PIXELS, PIXELS), strict=True))


@pytest.mark.parametrize("name", PAINTINGS)
def test_the_domain_is_what_chromium_paints(name, painted):
    shape = shape_of(fs.read_domain(svg(PAINTINGS[name][0])))
    centres = (np.arange(PIXELS) + 0.5) * 10 / PIXELS
    x, y = np.meshgrid(centres, centres[::-1])
    is_on_edge = shapely.contains_xy(shape.boundary.buffer(10 / PIXELS), x, y)
    assert painted[name].any()
    assert (shapely.contains_xy(shape, x, y) == painted[name])[~is_on_edge].all()
