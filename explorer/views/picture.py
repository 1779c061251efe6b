"""The search's picture with its heading and key, and the words and histogram round the c control.

The words on show are plain. The paper's terms and symbols are in their tooltips.
"""

import dataclasses
import itertools
from collections.abc import Sequence

import numpy as np

from explorer.drawing.numbers import short
from explorer.drawing.projection_figure import Emphasis, projection_figure
from explorer.drawing.scene import Scene, scene_of, window_of
from explorer.drawing.style import counted
from explorer.drawing.tree_figure import tree_figure
from explorer.drawing.tree_scene import TreeScene, tree_scene_of
from explorer.drawing.window import Window
from explorer.runs.c_values import C_VALUES
from explorer.runs.history import Moment
from explorer.runs.listing import Listing, is_frustrated
from explorer.runs.positions import Layout
from explorer.views.keys import state_key
from explorer.views.markup import Content, Html, button, joined, strong, tag
from explorer.views.tab import Frame
from solver import Model, Options
from solver.inspection import METHODS, CycleSearch, Engine
from solver.support.arrays import ints

_KEY = {
    "agree": ("believed alike", "This edge's beliefs are best with its ends alike: its weight s is positive."),
    "differ": ("believed opposed", "This edge's beliefs are best with its ends opposed: its weight s is negative."),
    "pruned": ("too weak", "Pruned, because |s| < R / c. A dotted edge is indifferent: s = 0."),
    "tree": ("search tree", "A spanning tree of the edges that are kept."),
    "root": ("its start", "The root of a tree. Each connected part has its own."),
    "signs": ("trial signs", "The signs that suit every edge of the tree, from + at its root. They are no answer."),
    "lit": ("frustrated cycle", "An odd number of its edges are believed opposed, so no choice suits them all."),
    "lit.own": ("your cycle", "The cycle that you typed. The beliefs do not frustrate it."),
    "lit-soft": ("also to add", "The other cycles that Step adds."),
    "disc": ("variable", "A disc is tinted as its state. Each node in it is one state, or a group, against the rest."),
    "factor": ("factor", "One of the model's tables over three or more variables."),
    "only-state": ("an end is fixed", "One end is observed (a square), or its other states are ruled out."),
    "cluster": ("cluster", "Three variables that a step has tied together. Older clusters and their chords fade."),
    "contradiction": (
        "contradiction",
        "An edge that goes against the signs. It closes a frustrated cycle through the tree.",
    ),
}
"""For the class of each swatch, its words and its tooltip."""


def emphasis_of(listing: Listing, options: Options) -> Emphasis:
    """Light the chosen cycle, and show whatever else Step will add."""
    if METHODS[options.method].has_own_search():
        return Emphasis(listing.lit, listing.also_added, cutoff=0.0, tree_depth=-1, sign_depth=-1, pointers=())
    return Emphasis(listing.lit, listing.also_added, [triplet.variables for triplet in listing.plan.triplets])


def latest_addition(moment: Moment) -> tuple[int, ...]:
    """The variables of the last cycle or triplet that was added on the way here."""
    for each in reversed(moment.lineage()):
        if added := each.step.cycles or each.step.triplets:
            return added[0].variables
    return ()


def picture(
    engine: Engine,
    layout: Layout,
    options: Options,
    listing: Listing,
    emphasis: Emphasis | None = None,
    latest: Sequence[int] = (),
    *,
    as_tree: bool = False,
    interactive: bool = False,
) -> Frame:
    """The left half of the page.

    latest: the variables that a large model shows when there is nothing to add.
    as_tree: draw the spanning tree by depth, if the search has one.
    interactive: offer the button that switches between the tree and the model's positions.
    """
    search, best = engine.searcher.cycles(options), engine.bounds.incumbent
    emphasis = dataclasses.replace(
        emphasis or emphasis_of(listing, options),
        in_place=tuple(engine.relaxation.triplets),
        assignment=ints(best.assignment) if best else None,
    )
    has_own_search = METHODS[options.method].has_own_search()
    has_tree = not has_own_search and bool(search.forest.sign.any())
    switch = _switch(as_tree) if interactive and has_tree else None
    if as_tree and has_tree:
        drawn = _as_tree(engine.problem.model, search, options, listing, emphasis, switch)
    else:
        drawn = _on_the_model(engine, layout, options, listing, emphasis, latest, switch)
    if has_own_search:
        caption = joined(f"The {options.method} method has no use for c: it prunes no edge and grows no tree.")
        return {**drawn, "histogram": [], "caption": caption}
    return {**drawn, **c_control(search)}


def c_control(search: CycleSearch) -> Frame:
    """How many edges each notch of c lets in, and what it does now."""
    sizes = np.abs(search.projection.edges.weight)
    level = search.threshold.level
    if level == 0:
        return {"histogram": [], "caption": joined("The search finds no frustrated cycle, so c has nothing to prune.")}
    if level == np.inf:
        kept_edges = strong(f"{len(search.kept):,} of {len(sizes):,}")
        why = " edges: those of strength ∞. They frustrate a cycle by themselves, so c changes nothing."
        return {"histogram": [], "caption": joined("The search keeps ", kept_edges, why)}
    weaker = sizes[sizes < level]
    kept = [0, *(len(sizes) - int(np.count_nonzero(weaker < level / c)) for c in C_VALUES)]
    rule = (
        f"An edge is kept if its strength |s| is at least R / c = {short(search.cutoff)}. "
        f"R = {short(level)} is the highest cutoff that leaves a frustrated cycle."
    )
    caption = joined(
        "The search keeps ",
        strong(f"{len(search.kept):,} of {len(sizes):,}"),
        " edges: those of ",
        _explained(f"strength {short(search.cutoff)} or more", rule),
        ". A larger c lets in weaker ones.",
    )
    return {"histogram": [later - earlier for earlier, later in itertools.pairwise(kept)], "caption": caption}


def _on_the_model(
    engine: Engine,
    layout: Layout,
    options: Options,
    listing: Listing,
    emphasis: Emphasis,
    latest: Sequence[int],
    switch: Html | None,
) -> Frame:
    model, search = engine.problem.model, engine.searcher.cycles(options)
    layout = layout.following(model)
    adds = METHODS[options.method].adds
    triplets = listing.plan.triplets
    only_triplets = set(adds) == {"triplets"}
    lit = None if only_triplets and triplets else listing.lit
    window = window_of(search, layout, lit, triplets[0].variables if triplets else latest)
    if not np.isin(emphasis.selected, window.variables).all():
        lit, window = None, window_of(search, layout, None, emphasis.selected)
    scene = scene_of(search, engine.beliefs, window, lit)
    if emphasis.lit and not set(emphasis.lit.variables) <= set(scene.variables.tolist()):
        emphasis = dataclasses.replace(emphasis, lit=None)

    # The key must not change with c, or the picture would be resized during a drag.
    uses_tree = not METHODS[options.method].has_own_search()
    in_key = {
        "pruned": uses_tree,
        "tree": uses_tree,
        "root": uses_tree,
        "signs": uses_tree,
        "lit": not _is_unfrustrated(listing),
        "lit.own": _is_unfrustrated(listing),
        "lit-soft": not only_triplets,
        "disc": model.states.max() > 2,
        "factor": layout.structure.arity.max(initial=0) > 2,
        "only-state": len(np.unique(scene.variables)) < len(window.variables),
        "cluster": bool(emphasis.in_place) or "triplets" in adds or bool(emphasis.triangles),
        "contradiction": emphasis.conflicts,
    }
    return {
        "graph": projection_figure(model, window, engine.beliefs, scene, emphasis),
        "heading": heading(_about_graph(window, scene, has_cycle=listing.lit is not None), switch),
        "legend": _legend(model, [look for look in _KEY if in_key.get(look, True)]),
    }


def _is_unfrustrated(listing: Listing) -> bool:
    return listing.lit in listing.cycles[: listing.named_count] and not (listing.lit and is_frustrated(listing.lit))


def _as_tree(
    model: Model, search: CycleSearch, options: Options, listing: Listing, emphasis: Emphasis, switch: Html | None
) -> Frame:
    tree = tree_scene_of(search, emphasis.lit or listing.lit)
    looks = ["agree", "differ", "tree", "signs", "lit.own" if _is_unfrustrated(listing) else "lit"]
    if emphasis.conflicts:
        looks.append("contradiction")
    return {
        "graph": tree_figure(model, tree, emphasis),
        "heading": heading(_about_tree(tree, options), switch),
        "legend": _legend(model, looks),
    }


def _about_graph(window: Window, scene: Scene, *, has_cycle: bool) -> Content:
    projection = scene.search.projection
    nodes = len(projection.partitions) - len(scene.nodes)
    edges = len(projection.edges.weight) - len(scene.weight)
    if not window.whole:
        hidden = f"{counted(nodes, 'node')} and {counted(edges, 'edge')} are hidden."
        words = f"{counted(len(scene.nodes), 'node')} shown; {hidden}"
    elif edges:
        words = f"All nodes are shown; {counted(edges, 'weak edge is', 'weak edges are')} hidden."
    elif projection.expanded:
        words = "Single states showed nothing, so groups of states are nodes too."
    elif has_cycle:
        words = "Trial signs spread along a tree. An edge against them closes a frustrated cycle."
    else:
        words = "What each edge's beliefs prefer, as the search sees it."
    kind = "the expanded projection graph" if projection.expanded else "the projection graph"
    return tag("span", words, title=f"The paper calls this {kind}.")


def _about_tree(tree: TreeScene, options: Options) -> Content:
    forest = tree.scene.search.forest
    order = {"bfs": "breadth first", "dfs": "depth first"}[options.tree]
    words = f"Grown {order}, to depth {int(forest.depth.max()):,}."
    if tree.whole:
        return words
    return f"{words} Showing {len(tree.scene.nodes):,} of its {np.count_nonzero(forest.sign):,} nodes."


def heading(about: Content, switch: Html | None) -> Html:
    """The words over a graph, and the button that arranges it in another way."""
    return tag("span.about-search", tag("span", about), switch)


def _switch(as_tree: bool) -> Html:
    if as_tree:
        return button("Draw on the model", "arrange model", data_key="arrange")
    return button("Draw as a tree", "arrange tree", data_key="arrange")


def _explained(words: str, explanation: str) -> Html:
    return tag("span.explained", words, title=explanation)


def _legend(model: Model, looks: Sequence[str]) -> Html:
    entries = (tag("span.entry", tag(f"i.swatch.{look}"), _KEY[look][0], title=_KEY[look][1]) for look in looks)
    return joined(state_key(model, is_brief=True), entries)
