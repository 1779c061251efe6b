"""The lessons' tab: a lesson's text beside its slide, or over the Explore tab."""

import dataclasses
from collections.abc import Sequence

from explorer.runs.open_model import DEFAULT_OPTIONS, OpenModel, Origin
from explorer.runs.parameters import whole_number
from explorer.views import explore
from explorer.views.lessons.course import BY_NUMBER, COURSE
from explorer.views.lessons.lesson import GAVE_UP, Lesson, Progress, Slide, moves_of, paragraph
from explorer.views.lessons.polytope import weigh
from explorer.views.markup import Html, button, fold, form, joined, menu, tag
from explorer.views.tab import NO_TRANSPORT, Action, Frame, Request, Tab, Transport, depends_on_c, history_transport
from sample_models.gallery import GALLERY
from solver import InputError, Options


def _lesson_of(opened: OpenModel) -> Lesson:
    return BY_NUMBER[opened.state(Progress).number]


def _shows_slide(opened: OpenModel) -> bool:
    """A slide is drawn for its own sample only. A link may pair it with another, which is then shown as in Explore."""
    lesson = _lesson_of(opened)
    sample = GALLERY[lesson.sample]
    return lesson.slide is not None and opened.origin == Origin(lesson.sample, sample.size, sample.seed)


def _contents(lesson: Lesson) -> Html:
    titles = {str(each.number): f"{place}. {each.title}" for place, each in enumerate(COURSE, start=1)}
    return tag(
        "div.row.contents",
        form("lesson", menu("number", "Lesson", titles, str(lesson.number), show_label=False), live=True),
        button("Start again", "lesson-again", data_once=True),
    )


def _onward(lesson: Lesson, look: str) -> Html | None:
    following = COURSE[COURSE.index(lesson) + 1 :]
    if not following:
        return None
    return button("Next lesson", f"lesson {following[0].number}", look, data_key="next lesson", data_once=True)


def _question(lesson: Lesson) -> Html | None:
    if not lesson.question:
        return None
    answer = fold(f"Answer {COURSE.index(lesson) + 1}", tag("p", lesson.answer))
    return tag("section.card.lesson", paragraph(lesson.question), answer)


def _text(lesson: Lesson, told: Sequence[str], slide: Slide | None = None) -> Html:
    feedback = tag("section.card.lesson.feedback", map(paragraph, told), role="note") if told else None
    look = "primary" if slide and slide.is_done else ""
    return tag(
        "div.words",
        _contents(lesson),
        tag("section.lesson", map(paragraph, lesson.paragraphs), data_reveal=f"lesson {lesson.number}"),
        feedback,
        _question(lesson),
        tag("div.row", slide.controls if slide else None, tag("span.spacer"), _onward(lesson, look)),
    )


def frame(opened: OpenModel, options: Options) -> Frame:
    """A slide has nothing else on the page. A tour has those parts of the Explore tab that it can explain."""
    lesson = _lesson_of(opened)
    if lesson.slide and _shows_slide(opened):
        slide = lesson.slide(opened)
        board = tag("div.board", tag("h2", lesson.title), tag("div.drawing", slide.figure))
        return {
            "lesson": tag("div.slide", board, _text(lesson, slide.feedback, slide)),
            "sentence": joined(lesson.moral),
        }
    hidden = ("statement", *lesson.leaves_out)
    places = {name: part for name, part in explore.frame(opened, options).items() if name not in hidden}
    if "plot" in places:  # beside a lesson there is no room for the questions too
        places.pop("lead", None)
    return {**places, "lesson": _text(lesson, lesson.readings(opened, options) if lesson.readings else ())}


def _open(lesson: Lesson, request: Request) -> OpenModel:
    opened = request.navigator.show_sample(lesson.sample, lesson.options)
    opened.keep(Progress(lesson.number))
    return opened


def _start_again(opened: OpenModel, request: Request) -> None:
    _open(_lesson_of(opened), request).take_over_from(opened, "starting the lesson again")


def _choose(request: Request) -> None:
    """With no number, the course begins."""
    text = request.words[0] if request.words else request.text("number")
    number = Request([text]).number() if text else COURSE[0].number
    if number not in BY_NUMBER:
        raise InputError(f"there is no lesson {number}")
    _open(BY_NUMBER[number], request)


def _follow(opened: OpenModel | None, request: Request) -> None:
    """A link that names a sample but no lesson has always meant number 1, as has the number 0."""
    default = COURSE[0].number if opened is None else 1
    number = max(whole_number(request.text("lesson") or str(default), "lesson", max(BY_NUMBER)), 1)
    if opened is None:
        _open(BY_NUMBER[number], request)
    else:
        opened.keep(Progress(number))


def _set_moves(opened: OpenModel, moves: tuple[int, ...]) -> None:
    opened.update(Progress, moves=moves)


def _move(opened: OpenModel, request: Request) -> None:
    clicked = [request.number(place) for place in range(len(request.words))]
    _set_moves(opened, (*moves_of(opened), *clicked))


def _try(opened: OpenModel, request: Request) -> None:
    """Go back to iteration 0 and set these options, so that the button shows its point also after a run."""
    explore.ACTIONS["reset"](opened, request)
    for place in range(0, len(request.words), 2):
        explore.ACTIONS["set"](opened, Request(request.words[place : place + 2]))


def _try_to_the_end(opened: OpenModel, request: Request) -> None:
    _try(opened, request)
    explore.ACTIONS["run"](opened, request)


def _once_proved(opened: OpenModel, request: Request) -> None:
    """Run to the end, and then carry out the action that the words name."""
    if not request.words or request.words[0] not in explore.ACTIONS:
        raise InputError("that action is no longer available")
    if not opened.history.current.proved:
        explore.ACTIONS["run"](opened, request)
    if opened.history.current.proved:
        explore.ACTIONS[request.words[0]](opened, dataclasses.replace(request, words=request.words[1:]))


def _show_sample(opened: OpenModel, request: Request) -> None:
    if request.words:
        request.navigator.show_sample(request.words[0], DEFAULT_OPTIONS).keep(opened.state(Progress))


def _take_along(_: OpenModel, request: Request) -> None:
    if request.words:
        request.navigator.go_to_tab(request.words[0], with_model=True)


def _transport(opened: OpenModel) -> Transport:
    return NO_TRANSPORT if _shows_slide(opened) else history_transport(opened)


def _draws_ahead(opened: OpenModel) -> bool:
    has_control_for_c = not _shows_slide(opened) and "histogram" not in _lesson_of(opened).leaves_out
    return has_control_for_c and depends_on_c(opened)


ACTIONS: dict[str, Action] = {
    **explore.ACTIONS,
    "lesson-again": _start_again,
    "move": _move,
    "unmove": lambda opened, _: _set_moves(opened, moves_of(opened)[:-1]),
    "give-up": lambda opened, _: _set_moves(opened, (*moves_of(opened), GAVE_UP)),
    "weigh": weigh,
    "try": _try,
    "try-and-run": _try_to_the_end,
    "once-proved": _once_proved,
    "show": _show_sample,
    "take-to": _take_along,
}
TAB = Tab(
    name="lessons",
    title="Lessons",
    frame=frame,
    actions=ACTIONS,
    edits=explore.TAB.edits,
    enter=explore.TAB.enter,
    background=explore.TAB.background,
    draws_ahead=_draws_ahead,
    layout="reading",
    transport=_transport,
    link_omits="any moves in the lesson",
    has_own_model=True,
    entry_actions={"lesson": _choose},
    link=lambda opened: {"lesson": str(_lesson_of(opened).number)},
    follow=_follow,
)
