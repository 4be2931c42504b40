"""Arranges a function's blocks as a tree, in which everyone can walk them in one order.

A block nests under the last block that all who reach it must pass, so when nobody reaches a block
its whole subtree is skipped. Where a loop is left, the blocks outside it follow the loop.
"""

import attrs
from numba.core.controlflow import CFGraph

from abm.compiler.lockstep.reading import Function, UnsupportedError


@attrs.define(eq=False)
class Node:
    name: str
    parent: "Node | None" = None
    loops: bool = False  # It heads a loop, which `inner` completes.
    inner: list["Node"] = attrs.field(factory=list)
    after: list["Node"] = attrs.field(factory=list)  # Ways out of its loop.

    def names(self) -> list[str]:
        """List the subtree's blocks in the order in which they run."""
        names, waiting = [], [self]
        while waiting:
            node = waiting.pop()
            names.append(node.name)
            waiting += reversed(node.inner + node.after)
        return names


class Nesting:
    """Blocks that fail are left out, since reaching one ends the call for everyone."""

    def __init__(self, function: Function) -> None:
        working = {name: block for name, block in function.blocks.items() if not block.fails}
        self.successors = {
            name: [later for later in dict.fromkeys(block.successors) if later in working]
            for name, block in working.items()
        }
        self._returns = {name for name, block in working.items() if not block.successors}
        if not self._returns:
            raise UnsupportedError("It always fails.")
        self.nodes = {name: Node(name) for name in self._reverse_postorder(next(iter(working)))}
        self.predecessors = {
            name: [earlier for earlier in self.nodes if name in self.successors[earlier]]
            for name in self.nodes
        }
        self.root = next(iter(self.nodes.values()))
        self._nest()
        self._place = {name: place for place, name in enumerate(self.root.names())}

    def takes_everyone(self, node: Node) -> bool:
        """Say whether all who reach a node's parent go on to reach it."""
        assert node.parent
        start, end = self._place[node.parent.name], self._place[node.name]
        start += node not in node.parent.after  # Only a loop's exits can wait for another turn.
        seen, waiting = {node.name}, list(self.successors[node.parent.name])
        while waiting:
            name = waiting.pop()
            if name not in seen:
                if name in self._returns or not start <= self._place[name] < end:
                    return False
                seen.add(name)
                waiting += self.successors[name]
        return True

    def on_the_way_to(self, node: Node) -> set[str]:
        """Return the blocks on any path from a node's parent to it, the parent included."""
        assert node.parent
        stop = None if node in node.parent.after else node.parent.name
        found: set[str] = set()
        waiting = list(self.predecessors[node.name])
        while waiting:
            name = waiting.pop()
            if name not in found and self._place[name] >= self._place[node.parent.name]:
                found.add(name)
                waiting += [] if name == stop else self.predecessors[name]
        return found

    def _reverse_postorder(self, entry: str) -> list[str]:
        finished, seen, path = [], {entry}, [entry]
        while path:
            later = next((name for name in self.successors[path[-1]] if name not in seen), None)
            if later is None:
                finished.append(path.pop())
            else:
                seen.add(later)
                path.append(later)
        return finished[::-1]

    def _nest(self) -> None:
        order = {name: place for place, name in enumerate(self.nodes)}
        graph = CFGraph()
        for place in order.values():
            graph.add_node(place)
        for name, place in order.items():
            for later in self.successors[name]:
                graph.add_edge(place, order[later])
        graph.set_entry_point(0)
        graph.process()

        nodes, dominators = list(self.nodes.values()), graph.dominators()
        for name, place in order.items():
            earlier = {order[to] for to in self.successors[name] if order[to] <= place}
            if not earlier <= dominators[place]:
                raise UnsupportedError("A loop has two ways in.")
        for header in graph.loops():
            nodes[header].loops = True
        for place, node in enumerate(nodes[1:], 1):
            dominator = graph.immediate_dominators()[place]
            left = [loop.header for loop in graph.in_loops(dominator) if place not in loop.body]
            node.parent = nodes[min(left, default=dominator)]  # The outermost comes first.
            (node.parent.after if left else node.parent.inner).append(node)
