"""The lessons that are read beside the Explore tab. The action `show NAME` opens another sample."""

from explorer.runs.open_model import OpenModel
from explorer.views.lessons.lesson import Lesson
from explorer.views.viewing import view_of
from solver import Options

# A tour leaves out what a later one explains, and what is beside its point.
_SCORES_OF_CYCLES = ("panel",)
_CONTROL_FOR_C = ("histogram", "caption")
_TREES = {"bfs": "Breadth first", "dfs": "Depth first"}

SEARCH = Lesson(
    number=14,
    title="Find the cycles",
    sample="spin-glass",
    paragraphs=(
        "In a larger model the solver must find frustrated cycles by itself. First it passes messages; one update "
        "of every edge is a **sweep**. Then each edge gets a **weight s**: its best belief with the ends alike, "
        "less its best with them opposed.",
        "Now it plays your game along a **spanning tree**, the thick edges. From the **root** outward, each variable "
        "takes the side, + or −, that pleases the edge it was reached by. Any other edge that is disappointed closes "
        "a frustrated cycle.",
        "[Step](step) adds a few such cycles and sweeps again: that is one **iteration**. [Run](run) goes on until the "
        "bound meets the best score, which is a **certificate** that nothing is better.",
        "At any time you can see [the relaxation's halves](view relaxation), or [the best assignment](view answer).",
    ),
    question="Why does the tree never disappoint one of its own edges?",
    answer="A tree has no cycle, so each variable is reached once, and is free to please the edge that reaches it.",
    leaves_out=(*_SCORES_OF_CYCLES, *_CONTROL_FOR_C),
)

RING = Lesson(
    number=2,
    title="A cycle that triplets cannot see",
    sample="ring",
    paragraphs=(
        "Thirty variables form one ring, and 7 of its edges want their ends opposed. That is odd, so one edge has "
        "to be disappointed.",
        "An older method, the **triplet method**, adds only triangles of the graph, and this graph has none. "
        "[Step](step), and it **stalls**: nothing helps, and the gap is as it was.",
        "The cycle search does not mind the length. [Use the cycle method](continue method cycle): it adds this "
        "one cycle, cut into 28 triplets, and the gap closes.",
    ),
    question="How far does the bound fall, and which edge does the best assignment disappoint?",
    answer="It falls by 0.5, the strength of the weakest edge, and that is the edge to disappoint.",
    options=Options(method="triplet"),
    leaves_out=SEARCH.leaves_out,
)


def _cycle_and_cost(opened: OpenModel, options: Options) -> list[str]:
    """The lit cycle's guarantee, and what each run that kept to one c and one tree has needed for its proof."""
    told = []
    if view_of(opened) == "search" and (lit := opened.listing(options).lit):
        told.append(f"The lit cycle has **{len(lit)} edges**, and its guarantee is **{lit.guaranteed:.2g}**.")
    for tip in opened.history.tips():
        steps = [moment.step for moment in tip.lineage()[1:]]
        settings = {(step.options.method, step.options.tree, step.options.c) for step in steps}
        if tip.proved and len(settings) == 1 and steps[0].options.method == PRUNING.options.method:
            [(_, tree, c)] = settings
            count = sum(len(step.clusters) for step in steps)
            told.append(f"{_TREES[tree]} at c = {c:.3g} closed the gap with **{count} clusters**.")
    return list(dict.fromkeys(told))


PRUNING = Lesson(
    number=4,
    title="Strong cycles or short ones",
    sample="spin-glass",
    paragraphs=(
        "Adding a cycle lowers the bound by at least the |s| of its weakest edge: its **guarantee**. The best "
        "of all is **R**. You choose a number **c**, and the search **prunes** the edges with |s| under R / c.",
        "At [c = 1](try c 1 tree bfs) it finds the best guarantee, 0.79, but that cycle has 14 edges and costs "
        "12 triplets. At [c = 4](try c 4 tree bfs) weaker edges join in, and a square comes first, with a smaller "
        "guarantee. At [c = 128](try c 128 tree bfs) almost every edge is kept. Only R / 128 is then "
        "promised, although a cycle may do better.",
        "The tree matters too. [Breadth first](try c 1 tree bfs) keeps it shallow, and "
        "[depth first](try c 1 tree dfs) snakes through the grid. [Draw it as a tree](arrange tree) to see that.",
    ),
    question="At c = 128, which tree needs fewer clusters to close the gap? Run "
    "[breadth first](try-and-run c 128 tree bfs), then [depth first](try-and-run c 128 tree dfs).",
    answer="Breadth first, by a factor of more than two. Both start with a square, but the deep tree's later "
    "cycles grow far longer, and a long cycle costs many clusters.",
    options=Options(method="cycle", c=1.0),
    readings=_cycle_and_cost,
    leaves_out=_SCORES_OF_CYCLES,
)

HEXAGON = Lesson(
    number=3,
    title="When every triplet scores 0",
    sample="hexagon",
    paragraphs=(
        "The lists say how far the bound falls if a cycle C is added. The paper calls that **d(C)**, and the cycle's "
        "guarantee **d(C,F,π)**.",
        "Here the triplet method has four to choose from. But the three inner edges are indifferent, and every "
        "triangle has at least one of them. Each can be pleased on its own, so each scores d(C) = 0.",
        "The six edges of the rim cannot all be pleased: that cycle scores d(C) = 1. The triplet method can only "
        "guess. Here it adds all four triangles, which works; among thousands it would be guessing for a long time.",
        "[Switch to the cycle method](try method cycle), which goes straight to the rim.",
    ),
    question="With the cycle method, score the cycle x0 x1 x2, tick only that, and Step. Does the bound move?",
    answer="No, it stays at 8.9. The fall to 7.9 needs all four triangles at once.",
    options=Options(method="triplet"),
    leaves_out=_CONTROL_FOR_C,
)

MANY_STATES = Lesson(
    number=5,
    title="Many states",
    sample="three-states",
    paragraphs=(
        "The search knows only two sides, so a variable with more values, or states, is split: one state against the "
        "rest. Each split is a node, and each grey disc holds the three nodes of one variable. The same search then "
        "runs on this **projection graph**.",
        "A cycle may pass through a variable twice, by different splits. In the "
        "[figure of eight](show figure-eight) neither loop is frustrated alone: the left is content when the hub "
        "is in state 2, the right when it is in 0 or 1. Only the cycle through both shows the conflict.",
        "From four states on, single states can miss a conflict altogether. With "
        "[paired states](show paired-states) every single-state edge weighs 0. The search then tries groups "
        "of states, and {0,1} against the rest reveals a frustrated triangle.",
    ),
    question="Why does a variable with three states never need groups?",
    answer="Any split of three states leaves one of them alone on its side, so the single states are all the splits "
    "there are.",
    leaves_out=_CONTROL_FOR_C,
)

LIMITS = Lesson(
    number=6,
    title="Where the search ends",
    sample="torus-cut",
    paragraphs=(
        "This search sees a cycle only when every edge on it has a clear preference (Eq. 13 of the paper). A "
        "cycle that is violated more mildly has a tie somewhere, weighs 0, and stays hidden.",
        "In **max-cut**, an edge scores its weight when its ends are opposed, or is cut. Here 20 edges weigh 1, "
        "and 12 weigh −1, so those want their ends alike. Press Play: the run stalls with the "
        "bound at 15 and the best cut at 14, although cycles could close the gap. The **auto method** finds the mild "
        "ones too, and [proves 14 optimal](continue method auto).",
        "Sometimes no cycle is enough. On the [complete graph of five](show complete-cut) the best cut is 6, but "
        "with every cycle added the relaxation still allows each edge to be cut two thirds of the time: "
        "10 × 2/3 = 6.67.",
    ),
    question="Can anything prove that 6 is the best cut of the complete graph of five?",
    answer="Yes, but not cycles alone. Every score is a whole number, so a bound under 7 is a proof; where scores are "
    "not whole, trying each state of a variable in turn does it. The auto method uses both.",
    leaves_out=_CONTROL_FOR_C,
)

STEREO = Lesson(
    number=7,
    title="Depth from two pictures",
    sample="stereo-scene",
    paragraphs=(
        "Two noisy cameras see a disc and a card before a wall. The nearer a thing is, the further it shifts "
        "between their pictures. Each of the 432 pixels is a variable, and its state is that shift, the "
        "**disparity**. A pixel pays for a poor match, and neighbours pay for unlike shifts.",
        "Message passing settles nearly all of it. The gap of 5.5 that remains lies in one patch under the "
        "disc, where three disparities compete. The search goes straight there: its first cycle has 4 pixels, "
        "shown in yellow. The [projection graph](look graph) shows its signs.",
        "A grid has no triangle, so the triplet method stalls here. [Step](step) twice, and the cycle method "
        "closes the gap. The map does not change: it was the best all along, and now that is proved.",
        "To try a pair of your own, upload both pictures together.",
    ),
    question="The wall has disparity 0, the card 2 and the disc 3. Is the optimal map the true one?",
    answer="No: about one pixel in ten is wrong. The certificate says that no map scores more under this model. "
    "It does not say that the model is right, so the errors that remain are the model's and not the solver's.",
    leaves_out=_CONTROL_FOR_C,
)
