"""What is firm and what is free: each variable's margin, and the edges that the optima frustrate."""

import math

import numpy as np

from explorer.drawing.highlights import Band, Disc, Highlights
from explorer.drawing.style import counted
from explorer.runs.asking import Reply
from explorer.runs.open_model import OpenModel
from explorer.views.asking.telling import Telling, anchor_note, brief, link_to
from explorer.views.markup import Html, button, fold, joined, strong, tag
from explorer.views.narration import names
from solver.inspection import Frustration
from solver.support.arrays import Floats

_SHADES: tuple[Disc, ...] = ("loose", "middling", "firm")
_FREEST_NAMED = 6
_EDGES_NAMED = 40
_ABOUT_BANDS = (
    "Every optimum frustrates the edges on red.",
    "For the edges on yellow it depends on the optimum, and the crosses show this one's choice.",
)


def _shades(margins: Floats) -> list[tuple[Disc, float, float]]:
    """Each shade with its least and greatest margin. They hold about as many variables each."""
    if not len(margins):
        return []
    cuts = np.quantile(margins, np.arange(1, len(_SHADES)) / len(_SHADES), method="lower")
    group = np.searchsorted(cuts, margins)
    parts = [margins[group == each] for each in np.unique(group)]
    looks = {1: _SHADES[1:2], 2: _SHADES[::2]}.get(len(parts), _SHADES)
    return [(look, float(part.min()), float(part.max())) for look, part in zip(looks, parts, strict=True)]


def _span(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys(map(brief, (low, high))))


def tell_margins(opened: OpenModel, reply: Reply) -> Telling:
    """A variable whose margin is not known yet has no disc."""
    model = opened.model
    known = {variable: margin for variable, margin in enumerate(reply.margins) if margin is not None}
    free = [variable for variable, margin in known.items() if margin <= reply.tolerance]
    fixed = [variable for variable, margin in known.items() if margin == math.inf]
    # Margins that differ only by rounding must get the same shade, so they are taken as they are written.
    costly = {each: float(f"{margin:.9g}") for each, margin in known.items() if reply.tolerance < margin < math.inf}
    shades = _shades(np.array(list(costly.values())))

    discs: dict[int, Disc] = {**dict.fromkeys(free, "lit"), **dict.fromkeys(fixed, "fixed")}
    key = [("halo lit-disc", "free to change")] if free else []
    for look, low, high in shades:
        discs |= {variable: look for variable, margin in costly.items() if low <= margin <= high}
        key.append((f"halo {look}", f"margin {_span(low, high)}"))
    if fixed:
        key.append(("halo only", "held" if fixed == [reply.anchor] else "has no other state"))
    is_whole = len(known) == model.variable_count
    if not is_whole:
        key.append(("bare", "no ring: not known yet"))

    freest = [*free, *sorted(costly, key=costly.__getitem__)][:_FREEST_NAMED]
    numbers = {**dict.fromkeys(free, brief(0.0)), **{variable: brief(margin) for variable, margin in costly.items()}}
    named = [joined(", " if at else "", link_to(model, each), f" ({numbers[each]})") for at, each in enumerate(freest)]
    return Telling(
        verdict=_about_margins(len(free), shades, is_whole=is_whole),
        details=joined(
            tag("p.page-only", f"The least firm{'' if is_whole else ' so far'}: ", named, ".") if named else None,
            anchor_note(opened, reply),
        ),
        extent=f"The margins of {len(known):,} of {counted(model.variable_count, 'variable')} are known.",
        heading="Each variable's margin.",
        sentence="A variable's margin is the least that it costs to change it, when the others may change too.",
        assignment=reply.optimum,
        highlights=Highlights(discs=discs, numbers=numbers, mutes_the_rest=True),
        key=tuple(key),
    )


def _about_margins(free: int, shades: list[tuple[Disc, float, float]], *, is_whole: bool) -> Html:
    costs = _span(shades[0][1], shades[-1][2]) if shades else ""
    if not is_whole:
        so_far = f"So far, {counted(free, 'variable is', 'variables are')} known to be free to change."
        return joined(so_far, f" The other margins that are known: {costs}." if costs else None)
    if free:
        rest = f" The others that can change cost {costs}." if costs else None
        return joined(strong(f"{counted(free, 'variable is', 'variables are')} free"), " to change at no cost.", rest)
    if costs:
        return joined(strong("No variable is free."), f" To change one costs {costs}.")
    return joined(strong("No variable can change."))


def tell_edges(opened: OpenModel, reply: Reply, answer: Frustration) -> Telling:
    """An edge that no optimum frustrates has no band."""
    every, some, none = (len(each) for each in (answer.in_every, answer.in_some, answer.in_none))
    bands: dict[int, Band] = dict.fromkeys(answer.unfinished, "open")
    bands |= dict.fromkeys(answer.in_every, "always")
    bands |= dict.fromkeys(answer.in_some, "lit")
    key = [("band always", "frustrated in every optimum"), ("lit", "in some"), ("bare", "no band: in none")]
    if answer.unfinished:
        key.append(("band open", "not known yet"))
    settled = every + some + none
    return Telling(
        verdict=joined(
            "So far, " if answer.unfinished else None,
            strong(f"{counted(every, 'edge is', 'edges are')} frustrated in every optimum"),
            f", {some:,} in some but not all, and {none:,} in none.",
        ),
        details=tag(
            "div.page-only",
            _listed(opened, "In every optimum", answer.in_every),
            _listed(opened, "In some", answer.in_some),
        ),
        extent=f"{settled:,} of {counted(settled + len(answer.unfinished), 'edge')} are settled.",
        heading="The edges that the optima frustrate.",
        sentence=" ".join(words for words, count in zip(_ABOUT_BANDS, (every, some), strict=True) if count),
        assignment=reply.optimum,
        highlights=Highlights(bands=bands, mutes_the_rest=True),
        key=tuple(key),
    )


def _listed(opened: OpenModel, title: str, factors: tuple[int, ...]) -> Html | None:
    links = [
        joined(", " if at else "", button(names(opened.model, opened.wishes.scope(each)), f"factor {each}", "link"))
        for at, each in enumerate(factors[:_EDGES_NAMED])
    ]
    return fold(title, tag("p", links, ", …" if len(factors) > len(links) else ".")) if links else None
