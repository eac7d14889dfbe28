"""The page's limits. The library's own are higher."""

MIN_ALPHA, MAX_ALPHA = 0.01, 2.0
MAX_DIM = 100
MAX_PATHS = 10**7
MIN_RESOLUTION, MAX_RESOLUTION = 4, 512
# Pixels times dimension: one visitor's grid stays under 70 MB.
MAX_COORDINATES = 2**23
MAX_SEED = 2**53 - 1
MIN_SIZE, MAX_SIZE = 1e-9, 1e9
MAX_PARAMETERS = 20
MAX_OPTIONS = 200
MAX_TEXT = 20_000
MAX_PARTS = 50
MAX_MEASUREMENTS = 300
MAX_EDITED_VERTICES = 200
# A sweep holds a copy of the domain's index for each value.
MAX_SWEPT_VERTICES = 20_000
# Also once unpacked. A binary STL of a million triangles takes 50 MB.
MAX_DOMAIN_BYTES = 64_000_000
# A packed outline comes back from the browser in one message, which Bokeh limits to 20 MB.
MAX_STORED_BYTES = 18_000_000
# The largest field that the page can save takes about 130 MB.
MAX_RESULT_BYTES = 160_000_000
