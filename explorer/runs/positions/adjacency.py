"""Undirected graphs in flat arrays, and the distances in them. It needs only numpy, which is all that a site has."""

import dataclasses

import numpy as np

from solver.support.arrays import Flags, Floats, Ints, ints, owners, starts

# Up to this many nodes, a search takes its next level sooner in a plain loop than in numpy.
_NARROW_LEVEL = 24


def spans(first: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Ranges that begin at `first` and have these lengths, run together: each number's range, and the numbers."""
    start = starts(counts)
    owner = owners(start)
    return owner, np.arange(start[-1]) + (first - start[:-1])[owner]


@dataclasses.dataclass(frozen=True, eq=False)
class Adjacency:
    """Each node's neighbours in rising order, as a ragged list. No node is its own neighbour."""

    start: Ints
    others: Ints

    @classmethod
    def of(cls, count: int, u: Ints, v: Ints) -> "Adjacency":
        """The graph with these edges, which may be listed either way round, and repeated."""
        u, v = ints(u)[u != v], ints(v)[u != v]
        codes = np.sort(np.concatenate((u * count + v, v * count + u)))
        codes = codes[np.diff(codes, prepend=-1) > 0]
        return cls(ints(np.searchsorted(codes, ints(np.arange(count + 1)) * count)), codes % count)

    def __len__(self) -> int:
        return len(self.start) - 1

    @property
    def edge_count(self) -> int:
        """Each edge counts once."""
        return len(self.others) // 2

    @property
    def degrees(self) -> Ints:
        """How many neighbours each node has."""
        return np.diff(self.start)

    def neighbours(self, node: int) -> Ints:
        """In rising order."""
        return self.others[self.start[node] : self.start[node + 1]]

    def pairs(self) -> tuple[Ints, Ints]:
        """The ends of every edge, both ways round."""
        return owners(self.start), self.others

    def leaving(self, nodes: Ints) -> tuple[Ints, Ints]:
        """For each edge at one of these nodes, that node's place among them, and the other end."""
        place, at = spans(self.start[nodes], self.start[nodes + 1] - self.start[nodes])
        return place, self.others[at]

    def joins(self, u: Ints, v: Ints) -> Flags:
        """For each pair, whether it is an edge."""
        nodes = np.unique(u)
        place, others = self.leaving(nodes)
        return np.isin(ints(u) * len(self) + v, ints(nodes)[place] * len(self) + others)

    def among(self, nodes: Ints) -> "Adjacency":
        """The graph of these nodes alone, numbered in this order."""
        number = np.full(len(self), -1)
        number[nodes] = np.arange(len(nodes))
        place, others = self.leaving(nodes)
        inside = number[others] >= 0
        return Adjacency.of(len(nodes), place[inside], number[others[inside]])

    def breadth_first(self, root: int, most: int) -> list[int]:
        """Up to `most` nodes, in the order in which a search from the root meets them."""
        order, met = [root], {root}
        for node in order:
            if len(order) >= most:
                break
            fresh = [each for each in self.neighbours(node).tolist() if each not in met]
            order += fresh
            met.update(fresh)
        return order[:most]

    def components(self) -> Ints:
        """For each node, the lowest node that a path joins it to."""
        u, v = self.pairs()
        leader = ints(np.arange(len(self)))
        while (apart := leader[u] != leader[v]).any():
            u, v = u[apart], v[apart]
            np.minimum.at(leader, leader[u], leader[v])
            while (leader[leader] != leader).any():
                leader = leader[leader]
        return leader

    def hops_from(self, root: int) -> Floats:
        """The fewest edges from the root to each node; infinite where there is no path."""
        hops = np.full(len(self), np.inf)
        hops[root] = depth = 0
        # A memoryview gives single items several times faster than an array does.
        start, others, found = self.start.data, self.others.data, hops.data
        level: list[int] | Ints = [root]
        while len(level):
            depth += 1
            if len(level) > _NARROW_LEVEL:
                reached = self.leaving(ints(level))[1]
                reached = np.sort(reached[hops[reached] > depth])
                level = reached[np.diff(reached, prepend=-1) > 0]
                hops[level] = depth
                continue
            last, level = level, []
            for node in last:
                for other in others[start[node] : start[node + 1]]:
                    if found[other] > depth:
                        found[other] = depth
                        level.append(other)
        return hops

    def distances(self, lengths: Floats) -> Floats:
        """The shortest path between every two nodes of a small graph, given a length for each of `pairs`."""
        to_node = np.full((len(self), len(self)), np.inf)
        np.fill_diagonal(to_node, 0)
        is_stale = self.degrees > 0
        # Bellman and Ford's method. Sweeping outwards and inwards by turns, a few rounds settle most graphs.
        order = np.argsort(self.hops_from(0), kind="stable").tolist()
        while is_stale.any():
            for node in order:
                if is_stale[node]:
                    is_stale[node] = False
                    edges = slice(self.start[node], self.start[node + 1])
                    through = (to_node[self.others[edges]] + lengths[edges, None]).min(axis=0)
                    if (through < to_node[node]).any():
                        np.minimum(to_node[node], through, out=to_node[node])
                        is_stale[self.others[edges]] = True
            order.reverse()
        return np.ascontiguousarray(to_node.T)
