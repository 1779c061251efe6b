"""A sample, its settings and its step as the parameters of a URL."""

import dataclasses
import itertools
import re
from collections.abc import Mapping
from typing import Any

from explorer.runs.c_values import C_VALUES, c_index_of
from explorer.runs.history import Moment
from explorer.runs.open_model import DEFAULT_OPTIONS, OpenModel, Origin
from explorer.runs.parameters import whole_number
from explorer.views.viewing import VIEWS, View, Viewing, default_view, view_of
from sample_models.gallery import sample_named
from solver import InputError, Options
from solver.inspection import METHODS
from solver.model.limits import MAX_STATES

VERSION = 1
MOST_STEPS = 5000
LARGEST_SEED = 2**32 - 1
_OPTION_KEYS = ("method", "c", "tree", "lambda")
_KEYS_OF_A_RUN = {*_OPTION_KEYS, "v", "size", "seed", "start", "step", "path", "tab"}


@dataclasses.dataclass(frozen=True)
class Link:
    """What a URL asks for."""

    origin: Origin
    options: Options
    steps: tuple[Options, ...]
    """The options of each step after iteration 0."""
    view: View | None
    """None leaves it to the step: the search, or at a proof the answer."""
    as_tree: bool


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
    """The moments on the way to the current one that a link would bring back."""
    line = opened.history.current.lineage()[: MOST_STEPS + 1] if opened.origin else []
    return list(itertools.takewhile(lambda each: each.repeatable, line))


def parameters_of(opened: OpenModel) -> dict[str, str]:
    """The link to an open model, if it is a sample. It ends before a step that was stopped or hand-picked."""
    if opened.origin is None:
        return {}
    taken = [each.step.options for each in linked_moments(opened)[1:]]
    parameters = {"v": str(VERSION), "sample": opened.origin.name}
    parameters |= {key: str(value) for key in ("size", "seed") if (value := getattr(opened.origin, key)) is not None}
    parameters |= _words(opened.options) | {"step": str(len(taken))}
    if opened.options.start != DEFAULT_OPTIONS.start:
        parameters["start"] = opened.options.start
    if set(taken) - {opened.options}:
        runs = ((str(len(list(same))), *_words(options).values()) for options, same in itertools.groupby(taken))
        parameters["path"] = "~".join(map("_".join, runs))
    if view_of(opened) != default_view(opened.is_optimal):
        parameters["view"] = view_of(opened)
    if opened.state(Viewing).as_tree:
        parameters["arrange"] = "tree"
    return parameters


def names_a_model(parameters: Mapping[str, str]) -> bool:
    """Whether a link decides the model, by a sample or a lesson."""
    return "sample" in parameters or "lesson" in parameters


def sample_without_a_name(parameters: Mapping[str, str], first_sample: str) -> str:
    """A link that sets up a run but names no sample has always meant the spin glass."""
    return "spin-glass" if parameters.keys() & _KEYS_OF_A_RUN else first_sample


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


def read_link(parameters: Mapping[str, str]) -> Link:
    """Check a URL's parameters."""
    if parameters.get("v", str(VERSION)) != str(VERSION):
        raise InputError(f"it has version {parameters['v'][:30]!r}, and this release reads version {VERSION}")
    size, seed = (
        whole_number(parameters[key], key, LARGEST_SEED) if key in parameters else None for key in ("size", "seed")
    )
    origin = origin_of(parameters["sample"][:60], size, seed)
    options = _options(parameters, parameters.get("start", DEFAULT_OPTIONS.start))
    count = whole_number(parameters.get("step", "0"), "step", MOST_STEPS)
    steps: list[Options] = []
    for run in filter(None, parameters.get("path", "").split("~")):
        repeats, *words = run.split("_")
        if len(words) not in (3, 4):
            raise InputError(f"each part of path is COUNT_METHOD_C_TREE, and then _LAMBDA if set, not {run[:40]!r}")
        taken = _options(dict(zip(_OPTION_KEYS, words, strict=False)), options.start)
        steps += [taken] * min(whole_number(repeats, "a count in path", MOST_STEPS), count - len(steps))
    steps += [options] * (count - len(steps))
    return Link(origin, options, tuple(steps), _view(parameters), as_tree=parameters.get("arrange") == "tree")
