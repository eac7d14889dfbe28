"""How the faces of a surface hang together."""

import numpy as np

from ..._base.arrays import Array


class Edges:
    """A face has three sides: side 3f + k leads from its corner k to the next.

    Attributes:
        sides: All sides, with those along one edge next to each other.
        starts: Where each edge's sides begin in `sides`.
        counts: How many sides each edge has. A surface is closed if all are even.
    """

    def __init__(self, faces: Array) -> None:
        self._tails, self._heads = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
        low, high = np.minimum(self._tails, self._heads), np.maximum(self._tails, self._heads)
        keys = low.astype(np.int64) << 32 | high
        self.sides = np.argsort(keys).astype(np.int32)
        self.starts = np.flatnonzero(np.diff(keys[self.sides], prepend=-1))
        self.counts = np.diff(self.starts, append=len(keys))

    def ends(self, edges: Array) -> Array:
        """The two vertices of each chosen edge, the lower number first."""
        sides = self.sides[self.starts[edges]]
        return np.sort(np.column_stack([self._tails[sides], self._heads[sides]]), axis=1)

    def rim(self) -> Array:
        """The ends of the edges at which the surface is open, in sorted order."""
        return self.ends(self.counts % 2 == 1)

    def meetings(self) -> tuple[Array, Array]:
        """Pairs of sides along the same edge; enough of them to connect all of its sides."""
        later = np.ones(len(self.sides), bool)
        later[self.starts] = False
        return self.sides[np.flatnonzero(later) - 1], self.sides[later]

    def pieces(self) -> Array:
        """A number for each face, which faces share if edges connect them."""
        first, second = self.meetings()
        return components(len(self.sides) // 3, first // 3, second // 3)

    def shells(self) -> tuple[Array, Array]:
        """Each face's shell, and whether to turn it over so that its shell runs one way.

        Shells that only touch along an edge stay apart.
        """
        starts, count = self.starts[self.counts == 2], len(self.sides) // 3
        first, second = self.sides[starts], self.sides[starts + 1]
        if (self.counts > 2).any():
            links = self._links(components(count, first // 3, second // 3))
            first, second = np.append(first, links[0::2]), np.append(second, links[1::2])
        clash = self._tails[first] == self._tails[second]
        # Node f is the front of face f, and node f + count its back.
        fronts = np.append(first // 3, first // 3 + count)
        matching = np.append(second // 3 + count * clash, second // 3 + count * ~clash)
        front, back = components(2 * count, fronts, matching).reshape(2, -1)
        return np.unique(np.minimum(front, back), return_inverse=True)[1], back < front

    def _links(self, patches: Array) -> Array:
        """Sides in pairs, which close the patches that end where more than two faces meet.

        Patches pair up in the order of their faces, because files list one body after another.
        """
        edges = np.repeat(np.arange(len(self.counts)), self.counts)
        is_crowded = self.counts[edges] > 2
        sides = self.sides[is_crowded]
        keys = edges[is_crowded] << 32 | patches[sides // 3]
        _, firsts, counts = np.unique(keys, return_index=True, return_counts=True)
        return np.asarray(sides[firsts[counts % 2 == 1]])


def components(count: int, first: Array, second: Array) -> Array:
    """A label for each node of the graph with these links."""
    from scipy.sparse import coo_array, csgraph

    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return np.asarray(csgraph.connected_components(links, directed=False)[1])
