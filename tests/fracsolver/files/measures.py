"""What the outline tests measure, by the shoelace formula."""

import numpy as np
import shapely

import fracsolver as fs


def polygons(domain):
    return list(domain.parts) if isinstance(domain, fs.Union) else [domain]


def ring_area(ring):
    x, y = ring.T
    return abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def area(domain):
    return sum(ring_area(p.vertices) - sum(map(ring_area, p.holes)) for p in polygons(domain))


def shape_of(domain):
    return shapely.union_all([shapely.Polygon(p.vertices, p.holes) for p in polygons(domain)])


def holes_of_parts(domain):
    return [len(polygon.holes) for polygon in polygons(domain)]
