"""A diagram's points and arcs as a graph."""

import networkx

from continuation.diagram.results import Diagram


def build_graph(diagram: Diagram) -> networkx.MultiGraph:
    graph = networkx.MultiGraph()
    for node, point in enumerate(diagram.points):
        graph.add_node(node, kind=point.kind, x=point.x, y=point.y, point=point)
    for key, arc in enumerate(diagram.arcs):
        for node, end in ((arc.start, 0), (arc.end, -1)):
            if node not in graph:
                graph.add_node(node, kind="end", x=float(arc.x[end]), y=float(arc.y[end]), point=None)
        graph.add_edge(arc.start, arc.end, key=key, kind=arc.kind, mode=arc.mode, arc=arc)
    return graph
