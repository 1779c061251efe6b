"""The phases of the paper's search for a frustrated cycle, each with its formula in this model's numbers."""

import dataclasses
import math

import numpy as np

from explorer.drawing.numbers import short, signed
from explorer.drawing.projection_figure import Emphasis
from explorer.drawing.style import counted
from explorer.views import narration
from explorer.views.edge_tables import edge_tables
from explorer.views.inside.walk import BARE, Phase, Position, Showing, Walk, listed
from explorer.views.markup import Html, button, formula, joined, note, row, strong, table, tag
from solver.inspection import LineKind

# A deeper tree is offered at this many depths besides its root, evenly spaced, so that they fit in one row.
_MOST_DEPTHS = 8


def showings(walk: Walk) -> dict[LineKind, Showing]:
    """From the weights to the cycle."""
    search = walk.search
    is_frustrated = bool(search.threshold.level)
    return {
        "weigh": Showing(_weigh),
        "threshold": Showing(_probe, bool(search.threshold.probes)),
        "prune": Showing(_prune, is_frustrated),
        "grow": Showing(_grow, is_frustrated, is_about_the_tree=True),
        "spread": Showing(_spread, is_frustrated, is_about_the_tree=True),
        "contradict": Showing(_contradict, bool(len(search.conflicts.edge)), is_about_the_tree=True),
        "close": Showing(_close, walk.candidate is not None, is_about_the_tree=True),
    }


def _symbol(sign: float) -> str:
    return "+" if sign > 0 else "−"


def _weigh(walk: Walk) -> Phase:
    partitions = walk.search.projection.partitions
    head, tail, weight = walk.search.projection.edges
    if not len(weight):
        return Phase(BARE, "Every edge weighs 0: none prefers its ends alike or opposed.", joined())
    if candidate := walk.candidate:
        stop = candidate.cycle.weakest
        ends = [candidate.nodes[stop], candidate.nodes[(stop + 1) % len(candidate.nodes)]]
        pointer = [(stop, f"s = {signed(candidate.cycle.weights[stop])}")]
        emphasis = dataclasses.replace(BARE, lit=candidate.cycle, halo=False, pointers=pointer)
    else:
        strongest = np.abs(weight).argmax()
        ends = [int(head[strongest]), int(tail[strongest])]
        variables, sides = partitions.variable[ends].tolist(), list(map(partitions.side, ends))
        emphasis = dataclasses.replace(BARE, selected=variables, selected_sides=sides)
    working = edge_tables(
        walk.model, walk.beliefs, partitions.variable[ends].tolist(), list(map(partitions.side, ends))
    )
    sentence = (
        f"Each edge gets a weight s, which says how much its beliefs prefer its ends alike: "
        f"{int((weight > 0).sum()):,} want them alike and {int((weight < 0).sum()):,} opposed. The working is for "
        f"{' – '.join(map(walk.node_name, ends))}."
    )
    return Phase(emphasis, sentence, working)


def _probe(walk: Walk) -> Phase:
    threshold = walk.search.threshold
    probes = threshold.probes
    is_picked = walk.opened.state(Position).repeat is not None
    frustrated = [at for at, probe in enumerate(probes) if probe.frustrated]
    shown = frustrated[-1] if frustrated and not is_picked else walk.repeat_among(len(probes))
    rows = [
        row(
            button(f"Probe {at + 1}", f"repeat {at}", "link"),
            short(probe.level),
            f"{probe.edge_count:,}",
            "yes: go higher" if probe.frustrated else "no: go lower",
            look="lit" if at == shown else "",
        )
        for at, probe in enumerate(probes)
    ]
    working = joined(
        table(("Show", "Cutoff on |s|", "Edges left", "Frustrated cycle?"), rows),
        note("R is the highest cutoff that leaves a frustrated cycle: one with an odd number of opposed edges."),
    )
    found = f"R = {short(threshold.level)}" if threshold.level else "no cycle is frustrated"
    probe = probes[shown]
    sentence = (
        f"After {counted(len(probes), 'probe')}, {found}. The picture shows probe {shown + 1}: there is "
        f"{'still a' if probe.frustrated else 'no'} frustrated cycle among the "
        f"{counted(probe.edge_count, 'edge')} with |s| ≥ {short(probe.level)}."
    )
    return Phase(dataclasses.replace(BARE, cutoff=probe.level), sentence, working)


def _prune(walk: Walk) -> Phase:
    search = walk.search
    division = f"R / c = {short(search.threshold.level)} / {walk.options.c:.3g} = "
    working = joined(
        formula(joined(division, strong(short(search.cutoff)))),
        note(
            "With c = 1 only the strongest frustrated cycles survive. A larger c admits weaker edges, "
            "and with them shorter cycles."
        ),
    )
    sentence = (
        f"Pruning at {short(search.cutoff)} keeps {len(search.kept):,} of the "
        f"{len(search.projection.edges.weight):,} edges. "
        + ("No c lets in any more." if math.isinf(search.cutoff) else "Drag c to see them come and go.")
    )
    return Phase(dataclasses.replace(BARE, cutoff=None), sentence, working)


def _choice_of_depth(walk: Walk) -> tuple[int, Html]:
    """The depth to draw down to, and a table from which to pick another."""
    forest = walk.search.forest
    depths = forest.depth[forest.sign != 0]
    offered = sorted({math.ceil(int(depths.max()) * at / _MOST_DEPTHS) for at in range(_MOST_DEPTHS + 1)})
    shown = walk.repeat_among(len(offered))
    buttons = [
        button(str(depth), f"repeat {at}", aria_label=f"Depth {depth}", aria_pressed=str(at == shown).lower())
        for at, depth in enumerate(offered)
    ]
    reached = [f"{int((depths <= depth).sum()):,}" for depth in offered]
    return offered[shown], tag("table.depths", row("To depth", *buttons), row("Nodes", *reached))


def _grow(walk: Walk) -> Phase:
    forest = walk.search.forest
    depths = forest.depth[forest.sign != 0]
    depth, choice = _choice_of_depth(walk)
    sentence = (
        f"Each connected part gets a root, {int((depths == 0).sum()):,} here, and a tree grows from it. At depth "
        f"{depth} it has reached {int((depths <= depth).sum()):,} of the {len(depths):,} nodes that still have an edge."
    )
    why = "Breadth first keeps the tree shallow" if walk.options.tree == "bfs" else "Depth first makes the tree deep"
    working = joined(choice, note(f"{why}, and a cycle through it has at most 2 × {int(depths.max())} + 1 edges."))
    return Phase(Emphasis(tree_depth=depth, sign_depth=-1), sentence, working)


def _spread(walk: Walk) -> Phase:
    forest = walk.search.forest
    depth, choice = _choice_of_depth(walk)
    at_depth = np.flatnonzero((forest.depth == depth) & (forest.sign != 0)).tolist()
    on_cycle = walk.candidate.nodes if walk.candidate else ()
    node = next((each for each in on_cycle if each in at_depth), at_depth[0])
    if depth == 0:
        example = formula(f"sign({walk.node_name(node)}) = +")
    else:
        parent = int(forest.parent[node])
        weight = walk.search.projection.edges.weight[forest.parent_edge[node]]
        example = formula(
            f"sign({walk.node_name(node)}) = sign({walk.node_name(parent)}) × sign of s",
            f"= ({_symbol(forest.sign[parent])}) × sign of {signed(weight)} = {_symbol(forest.sign[node])}",
        )
    working = joined(
        choice, example, note("The signs are the one way, up to swapping them all, to suit every edge of the tree.")
    )
    sentence = "Every root takes the sign +. An alike edge passes its parent's sign on, and an opposed edge flips it."
    return Phase(Emphasis(sign_depth=depth), sentence, working)


def _contradict(walk: Walk) -> Phase:
    edges = counted(len(walk.search.conflicts.edge), "edge")
    candidate = walk.candidate
    if candidate is None:
        why = "the run has its proof already" if walk.here.proved else "none of those cycles needs a new cluster"
        sentence = f"The signs contradict {edges}. Each closes a frustrated cycle, but {why}."
        return Phase(Emphasis(conflicts=True), sentence, joined())
    ends = [candidate.nodes[stop % len(candidate.nodes)] for stop in (candidate.closing, candidate.closing + 1)]
    weight = candidate.cycle.weights[candidate.closing]
    working = formula(
        ",  ".join(f"sign({walk.node_name(end)}) = {_symbol(walk.search.forest.sign[end])}" for end in ends),
        f"but s = {signed(weight)}: it wants them {'alike' if weight > 0 else 'opposed'}",
    )
    pointer = [(candidate.closing, "contradicts the signs")]
    sentence = f"Outside the tree, the signs contradict {edges}. Each closes a frustrated cycle; the shortest go first."
    return Phase(Emphasis(candidate.cycle, conflicts=True, halo=False, pointers=pointer), sentence, working)


def _close(walk: Walk) -> Phase:
    assert walk.candidate is not None
    cycle = walk.candidate.cycle
    negative = sum(weight < 0 for weight in cycle.weights)
    sentence = (
        f"The tree paths from that edge's ends meet at {walk.node_name(walk.candidate.nodes[0])}. The cycle has "
        f"{len(cycle)} edges, and {negative} of them, an odd number, {'is' if negative == 1 else 'are'} opposed."
    )
    sizes = [abs(weight) for weight in cycle.weights]
    uses_an_edge_twice = cycle.guaranteed < min(sizes)
    least = f"d(C,F,π) = min({listed(list(map(short, sizes)), ', ')}) {'→' if uses_an_edge_twice else '='} "
    working = joined(
        formula(narration.route(walk.model, cycle, 8), joined(least, strong(short(cycle.guaranteed)))),
        note(
            "C is the cycle, F its opposed edges, and π the partition at each stop. Some edge of C must give up "
            "its best entry, which costs at least the smallest |s|. ",
            "An edge that the cycle uses twice gives each use half of its weight." if uses_an_edge_twice else None,
        ),
    )
    return Phase(Emphasis(cycle, ancestor=True, pointers=()), sentence, working)
