"""Surfaces for tests, and measures that do not use the code under test."""

import itertools

import numpy as np

QUADS = np.array(
    [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
)


def box(lower=(0, 0, 0), upper=(1, 1, 1)):
    """Vertices, and quads that run outward. The last is the lid."""
    return np.array(list(itertools.product(*zip(lower, upper, strict=True))), float), QUADS


def together(*surfaces):
    starts = np.cumsum([0, *(len(vertices) for vertices, _ in surfaces)])
    faces = [faces + start for (_, faces), start in zip(surfaces, starts, strict=False)]
    return np.vstack([vertices for vertices, _ in surfaces]), np.vstack(faces)


def triangles(quads):
    return np.vstack([quads[:, :3], quads[:, [0, 2, 3]]])


def prism(outline, first=0):
    """Of height 1. Its two caps are single faces, which begin at the corner `first`."""
    count = len(outline)
    vertices = [(x, y, z) for z in (0, 1) for x, y in outline]
    cap = np.roll(np.arange(count), -first)
    walls = [[k, (k + 1) % count, (k + 1) % count + count, k + count] for k in range(count)]
    return vertices, [cap.tolist(), (cap + count).tolist(), *walls]


def volume(vertices, faces):
    """Positive if the faces run outward."""
    return np.linalg.det((vertices - vertices.mean(axis=0))[faces]).sum() / 6


def area(vertices, faces):
    a, b, c = vertices[faces].swapaxes(0, 1)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def winding(vertices, faces, points):
    """The solid angle that the surface subtends at each point, in whole spheres."""
    a, b, c = np.moveaxis(vertices[faces] - points[:, None, None], 2, 0)
    la, lb, lc = (np.linalg.norm(each, axis=2) for each in (a, b, c))
    below = la * lb * lc + np.vecdot(a, b) * lc + np.vecdot(b, c) * la + np.vecdot(c, a) * lb
    return np.arctan2(np.vecdot(a, np.cross(b, c)), below).sum(axis=1) / (2 * np.pi)
