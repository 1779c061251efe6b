"""The row of questions over the bound's chart, the card of the one that is open, and their actions."""

import dataclasses

import numpy as np

from explorer.drawing.quantity import has
from explorer.runs.asking import Asking, Best, Forced, FrustratedEdges, Margins, Query, WhyNone
from explorer.runs.open_model import OpenModel
from explorer.views.asking import conflict, firmness, runners_up, what_if
from explorer.views.asking.telling import Asked, Telling
from explorer.views.exercise import hides_answer
from explorer.views.markup import Html, button, joined, note, strong, tag
from explorer.views.tab import Action, Request
from explorer.views.viewing import Selection, selected, set_view, view_of
from solver import InputError
from solver.inspection import Conflict, Frustration, Ranking, WhatIf

_TOPICS: dict[str, tuple[type[Query], str, str]] = {
    "best": (Best, "Is it the only one?", "Whether another solution is as good, and which come next"),
    "what-if": (Forced, "What if…?", "Force a variable into another state, and see what that costs"),
    "margins": (Margins, "How sure?", "Shade each variable by what it costs to change it"),
    "edges": (FrustratedEdges, "Which edges lose?", "The edges that are frustrated in every optimum, in some, in none"),
    "conflict": (WhyNone, "Why is there no solution?", "Find a few tables that cannot all be satisfied"),
}
"""By the word after the verb `ask`: the kind of question, its button and its hint."""
# While presenting there is no variable's card, so the open question offers up to this many states itself.
_STATES_OFFERED = 6


def _topics(opened: OpenModel) -> list[str]:
    """Those that make sense at the moment on show."""
    if hides_answer(opened):
        return []
    if not opened.is_optimal:
        return ["conflict"] if opened.history.current.proved else []
    return ["best", "what-if", "margins", *(["edges"] if opened.model.objective.kind == "signed" else [])]


def _open_question(opened: OpenModel) -> Asking | None:
    return opened.findings.latest_question if opened.state(Asked).shows_reply and view_of(opened) == "answer" else None


def _open_topic(opened: OpenModel) -> str | None:
    if asking := _open_question(opened):
        return next(topic for topic, (kind, _, _) in _TOPICS.items() if isinstance(asking.query, kind))
    awaits = opened.state(Asked).awaits_a_state and opened.is_optimal and view_of(opened) == "answer"
    return "what-if" if awaits else None


def telling(opened: OpenModel) -> Telling | None:
    """What the open question has to show, if there is one."""
    asking = _open_question(opened)
    if asking is None:
        return what_if.invitation() if _open_topic(opened) else None
    query, reply, answer = asking.query, asking.shown, asking.shown.answer
    if reply.failure:
        return Telling(verdict=reply.failure)
    if answer is None:
        return Telling(verdict=None, extent="The model is first solved again, so nothing is known yet.")
    if isinstance(answer, Conflict):
        return conflict.tell(opened, answer)
    if reply.optimum is None:
        return Telling(verdict="Solving again finds that the model has no solution, so this run is wrong.")
    if isinstance(answer, Ranking) and isinstance(query, Best):
        told = runners_up.tell(opened, query, reply, answer)
    elif isinstance(answer, WhatIf) and isinstance(query, Forced):
        told = what_if.tell(opened, query, reply, answer)
    elif isinstance(answer, Frustration):
        told = firmness.tell_edges(opened, reply, answer)
    else:
        told = firmness.tell_margins(opened, reply)
    return dataclasses.replace(told, verdict=joined(_about_another_optimum(opened, asking), told.verdict))


def _about_another_optimum(opened: OpenModel, asking: Asking) -> Html | None:
    optimum, incumbent = asking.shown.optimum, opened.history.current.incumbent
    if optimum is None or incumbent is None or np.array_equal(optimum, incumbent.assignment):
        return None
    found = f" It {has(opened.model.value(optimum))}, and what follows is about it, not about this run's. "
    return joined(strong("Solving again found another optimum."), found)


def _how_far(asking: Asking, told: Telling) -> Html | None:
    """For an answer that is not complete. It leads the card, so that Stop stays put while the answer grows."""
    limit = f"{asking.seconds:g} seconds"
    if asking.running:
        bar = tag("progress", aria_label="The share that is done", value=_share(asking), max=1)
        control = joined(bar, button("Stop", "ask stop", data_key="ask control", aria_label="Stop this question"))
        how = f"Working, for at most {limit}."
    elif asking.is_exact or asking.shown.failure:
        return None
    else:
        control = button(f"Go on for {asking.next_seconds:g} seconds", "ask again", data_key="ask control")
        how = f"Not finished in {limit}." if asking.shown.finished else "Stopped."
    return joined(tag("div.row", control), note(strong(how), f" {told.extent}"))


def _share(asking: Asking) -> str | None:
    return f"{asking.shown.share:.3f}" if asking.shown.share else None


def _other_states(opened: OpenModel) -> Html | None:
    """The selected variable's, as buttons."""
    chosen, best, model = selected(opened), opened.history.current.incumbent, opened.model
    if len(chosen) != 1 or best is None:
        return None
    [variable] = chosen
    if model.states[variable] > _STATES_OFFERED:
        return tag("div.on-stage", what_if.choice_of_state(opened, variable))
    offers = [
        button(
            f"{model.name(variable)} = {model.state_name(variable, state)}",
            f"what-if {variable} {state}",
            data_key=f"offer {state}",
        )
        for state in range(model.states[variable])
        if state != best.assignment[variable]
    ]
    return tag("div.row.on-stage", offers)


def questions(opened: OpenModel, told: Telling | None) -> Html | None:
    """None until the run has proved something."""
    topics, is_open, asking = _topics(opened), _open_topic(opened), _open_question(opened)
    if not topics:
        return None
    buttons = [
        button(
            label,
            "ask close" if topic == is_open else f"ask {topic}",
            title=hint,
            aria_pressed=str(topic == is_open).lower(),
            data_key=f"ask {topic}",
        )
        for topic, (_, label, hint) in _TOPICS.items()
        if topic in topics
    ]
    card = None
    if told:
        # A form that was redrawn with each piece of news could not be typed into.
        ended = asking.query if asking and not asking.running else None
        exact = tag("span.note", " This is exact.") if asking and asking.is_exact else None
        card = tag(
            "div.card",
            _how_far(asking, told) if asking else None,
            tag("p", told.verdict, exact, aria_live="polite") if told.verdict else None,
            told.details,
            runners_up.wanted_form(ended) if isinstance(ended, Best) else None,
            _other_states(opened) if is_open == "what-if" else None,
        )
    return tag("section.asking", tag("div.row.topics", buttons, role="group", aria_label="Ask the answer"), card)


def ask_why_at_once(opened: OpenModel) -> None:
    """Without a conflict, the Answer view of a model that has no solution would be blank."""
    if _topics(opened) == ["conflict"] and view_of(opened) == "answer" and not opened.findings.asked(WhyNone()):
        _put(opened, WhyNone())


def _put(opened: OpenModel, query: Query) -> None:
    opened.findings.ask(query, opened.options)
    opened.keep(Asked(shows_reply=True))
    set_view(opened, "answer")


def _require(opened: OpenModel, topic: str) -> None:
    if topic not in _topics(opened):
        is_early = topic in _TOPICS and not opened.history.current.proved
        raise InputError("That can be asked once the run has a proof." if is_early else "That cannot be asked here.")


def _ask(opened: OpenModel, request: Request) -> None:
    topic = " ".join(request.words)
    if topic in ("stop", "close"):
        opened.findings.stop_asking()
        if topic == "close":
            opened.keep(Asked())
    elif topic == "again":
        if asking := _open_question(opened):
            opened.findings.ask(asking.query, opened.options)
    else:
        _require(opened, topic)
        _open(opened, topic)


def _open(opened: OpenModel, topic: str) -> None:
    if topic == "what-if":
        opened.findings.stop_asking()
        opened.keep(Asked(awaits_a_state=True))
        set_view(opened, "answer")
        return
    others: dict[str, Query] = {"margins": Margins(), "edges": FrustratedEdges(), "conflict": WhyNone()}
    _put(opened, others.get(topic) or runners_up.first_query(opened.model))
    opened.keep(Selection())  # a picture of a part would stay with it


def _list_best(opened: OpenModel, request: Request) -> None:
    _require(opened, "best")
    _put(opened, runners_up.typed_query(opened.model, request))


def _rank(opened: OpenModel, request: Request) -> None:
    opened.update(Asked, rank=request.number())
    opened.keep(Selection())


def _what_if(opened: OpenModel, request: Request) -> None:
    _require(opened, "what-if")
    variable = opened.model.find(request.number())
    state = Request([*request.words[1:], request.text("forced")]).number()
    if state >= opened.model.states[variable]:
        raise InputError("that is no longer in the picture")
    _put(opened, Forced(variable, state))
    opened.keep(Selection((variable,)))


ACTIONS: dict[str, Action] = {"ask": _ask, "list-best": _list_best, "rank": _rank, "what-if": _what_if}
