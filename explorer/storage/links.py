"""A model and the work on it as the parameters of a URL. docs/sharing.md lists them."""

import dataclasses
import itertools
import re
import weakref
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from explorer.runs import editing
from explorer.runs.c_values import C_VALUES, c_index_of
from explorer.runs.history import Moment
from explorer.runs.open_model import DEFAULT_OPTIONS, OpenModel, Origin
from explorer.runs.parameters import whole_number
from explorer.storage import linked_work
from explorer.storage.link_packing import packed, unpacked
from explorer.storage.linked_work import MOST_STEPS, LinkedSteps, LinkedWork
from explorer.views.viewing import VIEWS, View, Viewing, default_view, view_of
from sample_models import StereoModel
from sample_models.gallery import sample_named
from solver import InputError, Model, Options
from solver.formats.graphical.text_form import read_text_form
from solver.inspection import METHODS
from solver.model.limits import MAX_STATES
from solver.model.text_form import text_form

VERSION = 2
# Characters after the question mark. Common servers refuse an address of over about 8,000.
LONGEST_QUERY = 7500
LARGEST_SEED = 2**32 - 1
NO_MODEL = {"v": str(VERSION), "model": "none"}
"""For the address bar while there is no link. Without it, the address would open a sample."""
_OPTION_KEYS = ("method", "c", "tree", "lambda")
_KEYS_OF_A_RUN = {*_OPTION_KEYS, "v", "size", "seed", "start", "step", "path", "tab"}
# A link that needs no others is written as version 1, so that older releases open it too.
_KEYS_OF_VERSION_1 = {*_KEYS_OF_A_RUN, "sample", "view", "arrange", "lesson"}

_packed_models: "weakref.WeakKeyDictionary[Model, tuple[str, str]]" = weakref.WeakKeyDictionary()
"""With the title that each was packed under. The address is written for every picture."""


@dataclasses.dataclass(frozen=True)
class Link:
    """What a URL asks for."""

    source: Origin | Model
    options: Options
    work: LinkedWork
    """With every step in it."""
    view: View | None
    """None leaves it to the step: the search, or at a proof the answer."""
    as_tree: bool


class NoLinkError(InputError):
    """Says why a model has no link."""


def origin_of(name: str, size: int | None = None, seed: int | None = None) -> Origin:
    """A sample with its defaults filled in, if the page may generate it."""
    sample = sample_named(name)
    if sample.size is not None and size is not None and not sample.smallest <= size <= sample.largest_in_page:
        raise InputError(f"the size of {name} must be from {sample.smallest} to {sample.largest_in_page}, not {size}")
    return Origin(name, sample.size if size is None else size, sample.seed if seed is None else seed)


def _words(options: Options) -> dict[str, str]:
    words = _slug(options.method), f"{options.c:.4g}", options.tree, str(options.lambda_from or "")
    return {key: word for key, word in zip(_OPTION_KEYS, words, strict=True) if word}


def linked_moments(opened: OpenModel) -> list[Moment]:
    """The moments on the way to the current one that a link would bring back. Iteration 0 is taken in any case."""
    first, *later = opened.history.current.lineage()[: MOST_STEPS + 1]
    return [first, *itertools.takewhile(lambda each: first.repeatable and each.repeatable, later)]


def parameters_of(opened: OpenModel, of_the_tab: Mapping[str, str]) -> dict[str, str]:
    """The link to an open model. It ends before a step that was stopped. Raises `NoLinkError` if there is none."""
    moments = linked_moments(opened)
    parameters = (
        {"v": ""} | _sample_parameters(opened.origin) | _words(opened.options) | {"step": str(len(moments) - 1)}
    )
    if opened.options.start != DEFAULT_OPTIONS.start:
        parameters["start"] = opened.options.start
    work = _work_of(opened, moments)
    if work.steps is None and {each.step.options for each in moments[1:]} - {opened.options}:
        runs = linked_work.linked_steps(moments[1:])
        parameters["path"] = "~".join("_".join((str(run.count), *_words(run.options).values())) for run in runs)
    if view_of(opened) != default_view(opened.history.current.proved):
        parameters["view"] = view_of(opened)
    if opened.state(Viewing).as_tree:
        parameters["arrange"] = "tree"
    parameters |= of_the_tab
    # These come last and have checksums, so a link that is cut short anywhere is refused.
    try:
        parameters |= {"work": work.as_word()} if work != LinkedWork() else {}
        parameters |= {"model": _packed_model(opened)} if opened.origin is None else {}
    except InputError as error:
        raise NoLinkError(str(error)) from None
    parameters["v"] = "1" if parameters.keys() <= _KEYS_OF_VERSION_1 else str(VERSION)
    if (length := len(urlencode(parameters))) > LONGEST_QUERY:
        raise NoLinkError(f"it would have {length:,} characters, and a link has at most {LONGEST_QUERY:,}")
    return parameters


def _sample_parameters(origin: Origin | None) -> dict[str, str]:
    given = {"sample": origin.name, "size": origin.size, "seed": origin.seed} if origin else {}
    return {key: str(value) for key, value in given.items() if value is not None}


def _packed_model(opened: OpenModel) -> str:
    model = opened.model
    if isinstance(model, StereoModel):
        raise InputError("a link has no room for a picture")
    if not editing.is_editable(model):
        raise InputError(
            f"a link holds at most {editing.MOST_VARIABLES} variables, {editing.MOST_FACTORS:,} tables "
            f"and {editing.MOST_ENTRIES:,} entries"
        )
    document = opened.document
    if model not in _packed_models or _packed_models[model][0] != document.title:
        _packed_models[model] = document.title, packed(text_form(document))
    return _packed_models[model][1]


def _work_of(opened: OpenModel, moments: Sequence[Moment]) -> LinkedWork:
    """What the plain parameters would not bring back."""
    start, first, comparison = opened.options.start, moments[0].step.options, opened.comparison

    def is_plain(options: Options) -> bool:
        return _options(_words(options), start) == options

    steps = linked_work.linked_steps(moments[1:])
    starts_alike = all(getattr(first, name) == getattr(opened.options, name) for name in ("start", "seed", "tolerance"))
    has_a_choice = opened.choice.moment is moments[-1] and not moments[-1].proved
    return LinkedWork(
        first=None if starts_alike else first,
        options=None if is_plain(opened.options) else opened.options,
        steps=None if all(each.picked is None and is_plain(each.options) for each in steps) else steps,
        choice=linked_work.linked_choice(opened.choice) if has_a_choice else None,
        comparison=linked_work.linked_comparison(comparison) if comparison and comparison.start in moments else None,
    )


def names_a_model(parameters: Mapping[str, str]) -> bool:
    """Whether a link decides the model: by a sample, a lesson, or a model of its own."""
    return "sample" in parameters or "lesson" in parameters or parameters.get("model", "none") != NO_MODEL["model"]


def _source(parameters: Mapping[str, str], first_sample: str) -> Origin | Model:
    if "model" in parameters:
        if "sample" in parameters:
            raise InputError("it has both a sample and a model of its own")
        if parameters["model"] == NO_MODEL["model"]:
            raise InputError("it was copied from a page whose model does not fit in a link. Ask for the file.")
        model = read_text_form(unpacked(parameters["model"]), editing.MOST_ENTRIES)
        editing.require_room(model.variable_count, model.factor_count, len(model.flat.tables))
        return model
    if "sample" not in parameters and (parameters.get("v", "1") != "1" or parameters.keys() & {"work", "states"}):
        raise InputError("it is cut short, and has no model. Ask for it again, or for the file.")
    size, seed = (
        whole_number(parameters[key], key, LARGEST_SEED) if key in parameters else None for key in ("size", "seed")
    )
    # A link of version 1 that sets up a run but names no sample has always meant the spin glass.
    unnamed = "spin-glass" if parameters.keys() & _KEYS_OF_A_RUN else first_sample
    return origin_of(parameters.get("sample", unnamed)[:60], size, seed)


def _view(parameters: Mapping[str, str]) -> View | None:
    if "view" not in parameters:
        return None
    for view in VIEWS:
        if view == parameters["view"]:
            return view
    raise InputError(f"view must be one of {', '.join(VIEWS)}, not {parameters['view'][:30]!r}")


def _slug(method: str) -> str:
    """A method's name in a link, where a plus sign means a space, and `_` and `~` separate the parts of a path."""
    return re.sub(r"[^A-Za-z0-9]", "-", method)


def _method_named(text: str) -> str:
    """The method with this slug. Any other text is left for `Options` to refuse."""
    return next((name for name in METHODS if _slug(name) == _slug(text)), text)


def _options(given: Mapping[str, str], start: str) -> Options:
    words = {key: text[:30] for key, text in {**_words(DEFAULT_OPTIONS), **given, "start": start}.items()}
    try:
        c = float(words["c"])
    except ValueError:
        raise InputError(f"c must be a number, not {words['c']!r}") from None
    named: dict[str, Any] = {"method": _method_named(words["method"]), "tree": words["tree"], "start": words["start"]}
    states = whole_number(words["lambda"], "lambda", MAX_STATES) if "lambda" in words else None
    checked = Options(c=c, lambda_from=states, **named)
    return dataclasses.replace(checked, c=C_VALUES[c_index_of(checked.c)])


def _path(parameters: Mapping[str, str], start: str) -> list[LinkedSteps]:
    steps = []
    for run in filter(None, parameters.get("path", "").split("~")):
        repeats, *words = run.split("_")
        if len(words) not in (3, 4):
            raise InputError(f"each part of path is COUNT_METHOD_C_TREE, and then _LAMBDA if set, not {run[:40]!r}")
        taken = _options(dict(zip(_OPTION_KEYS, words, strict=False)), start)
        steps.append(LinkedSteps(whole_number(repeats, "a count in path", MOST_STEPS), taken))
    return steps


def _exactly(count: int, steps: Sequence[LinkedSteps], options: Options) -> tuple[LinkedSteps, ...]:
    """The first `count` of these steps, and more with the `options` if they are too few."""
    taken = []
    for each in (*steps, LinkedSteps(count, options)):
        taken.append(dataclasses.replace(each, count=min(each.count, count)))
        count -= taken[-1].count
    return tuple(taken)


def read_link(parameters: Mapping[str, str], first_sample: str) -> Link:
    """Check a URL's parameters. One that has none of ours asks for the `first_sample`."""
    if parameters.get("v", "1") not in ("1", "2"):
        raise InputError(f"it has version {parameters['v'][:30]!r}, and this release reads up to version {VERSION}")
    source = _source(parameters, first_sample)
    work = LinkedWork.from_word(parameters["work"]) if "work" in parameters else LinkedWork()
    options = work.options or _options(parameters, parameters.get("start", DEFAULT_OPTIONS.start))
    count = whole_number(parameters.get("step", "0"), "step", MOST_STEPS)
    steps = _exactly(count, work.steps or _path(parameters, options.start), options)
    as_tree = parameters.get("arrange") == "tree"
    return Link(source, options, dataclasses.replace(work, steps=steps), _view(parameters), as_tree)
