"""report.html: a page that needs no network, and that holds its records, so that it can be read back."""

import os
from collections.abc import Callable
from pathlib import Path

from explorer.drawing.style import DARK, counted
from explorer.experiments import figures, tables
from explorer.experiments.folder import INDEX, Folder
from explorer.experiments.records import Experiment, decode, encode, used_options
from explorer.views.assets import offline_page
from explorer.views.markup import Content, Html, joined, menu, note, row, table, tag
from solver import InputError
from solver.formats import blamed_on
from solver.formats.text.source import read_file

_DATA_START = b'<script type="application/json" id="data">'
_DATA_END = b"</script>"
_STATIC = Path(__file__).parent / "static"
MEDIANS_NOTE = (
    "Solved means proved optimal or infeasible. In the median time, an unsolved model counts as taking for ever. "
    "Times leave out reading and compilation. Cycle lengths are over all the cycles added."
)


def is_report_name(name: str) -> bool:
    """Whether a file's name marks it as a report."""
    return name.lower().endswith((".html", ".htm"))


def report_reader(path: Path) -> Callable[[], Experiment] | None:
    """What reads a report or an output folder as it then stands, after one trial. None for any other path."""

    def read() -> Experiment:
        return read_report(read_file(path), path.name) if is_report_name(path.name) else Folder(path).read()

    if not (is_report_name(path.name) or os.path.isfile(path / INDEX)):  # noqa: PTH113 - this never raises
        return None
    read()  # so that a damaged one is refused now
    return read


def read_report(source: bytes, name: str) -> Experiment:
    """The checked records in the bytes of a report. Nothing in them is run."""
    with blamed_on(name):
        if (start := source.rfind(_DATA_START)) < 0:
            raise InputError("this is not a whole report of frustrated-cycles compare")
        return decode(Experiment, source[start + len(_DATA_START) :].partition(_DATA_END)[0])


def description(experiment: Experiment) -> str:
    """What was run, with the options that all the settings share."""
    used = [used_options(options) for options in experiment.settings]
    words = [counted(len(experiment.models), "model"), counted(len(experiment.settings), "setting")]
    words.append(f"at most {experiment.time_limit:g} s a run")
    for name, pattern in (("c", "c = {:g}"), ("tree", "tree {}"), ("start", "start {}")):
        if len(values := {each[name] for each in used if name in each}) == 1:
            words.append(pattern.format(*values))
    text = ", ".join(words) + "."
    done = len(experiment.runs)
    if done < experiment.planned:
        text += f" Unfinished: {done:,} of {experiment.planned:,} runs."
    return text


def as_html(contents: tables.Table, look: str = "numbers") -> Html:
    """A table, escaped."""
    return tag("div.scrolls", table(contents.headings, (row(*cells) for cells in contents.rows), look))


def _chart(name: str, title: str) -> Html:
    return tag("div", tag("h3", title), tag("div.figure", data_figure=name, aria_label=title))


def _section(title: Content, *content: Content) -> Html:
    return tag("section", tag("h2", title), *content)


def _model_panel(experiment: Experiment, model: str) -> Html:
    messages = dict.fromkeys(run.message for run in experiment.runs_of(model) if run.message)
    return tag("div", as_html(tables.model_table(experiment, model)), map(note, messages), data_model=True, hidden=True)


def report_page(experiment: Experiment) -> str:
    """The whole page."""
    models = experiment.models
    problems = tables.problems_table(experiment)
    # It opens on the model that took longest, whose curves have the most to show.
    slowest = max(experiment.runs, key=lambda run: run.seconds).model if experiment.runs else models[0]
    chooser = menu(
        "model",
        "Model",
        {str(at): name for at, name in enumerate(models)},
        str(models.index(slowest)),
        show_label=False,
    )
    sections = (
        _section("Medians", as_html(tables.medians_table(experiment)), note(MEDIANS_NOTE)),
        tag("div.pair", _chart("solved", "Models solved against time"), _chart("lengths", "Cycle lengths")),
        _section(
            ("One model", chooser),
            tag("div.pair", _chart("bound", "Bound against time"), _chart("distance", "Distance to the best value")),
            [_model_panel(experiment, model) for model in models],
            note("The first bound and seconds are those of iteration 0, before any tightening."),
        ),
        _section("Every run", as_html(tables.outcomes_table(experiment))),
        _section("Runs without a result", as_html(problems, "")) if problems.rows else None,
    )
    body = joined(
        tag("style", Html((_STATIC / "report.css").read_text(encoding="utf-8"))),
        tag("header", tag("h1", "Methods compared"), tag("p", description(experiment))),
        tag("main.stage.report", sections),
    )
    drawn = {
        "overall": {"solved": figures.solved_figure(experiment), "lengths": figures.cycle_length_figure(experiment)},
        "models": [
            {"bound": figures.bound_figure(experiment, each), "distance": figures.distance_figure(experiment, each)}
            for each in models
        ],
    }
    script = (_STATIC / "report.js").read_text(encoding="utf-8")
    return offline_page("Methods compared", body, encode(experiment, figures=drawn, dark=DARK), script)
