"""The controls above the stage, as data for a host to draw. A control sends its action, with its value as a field."""

import dataclasses
from collections.abc import Mapping
from typing import TypeAlias

from explorer.runs.open_model import OpenModel
from explorer.storage import links
from explorer.workbench.choosing import LESSON, NEW, NO_MODEL
from explorer.workbench.exports import Export, exports_of
from explorer.workbench.navigation import Navigation
from explorer.workbench.uploads import Source
from sample_models.gallery import GALLERY
from solver.inspection import METHODS
from solver.model.limits import MAX_STATES

UPLOAD_LABEL = "Upload a model, with its evidence if it has any, a saved exploration, a stereo pair or a report"
_TREES = {"bfs": "Breadth first (short cycles)", "dfs": "Depth first (long cycles)"}
_STARTS = {"mplp": "MPLP (message passing)", "adlp": "ADLP (slower, but cannot stick)"}


@dataclasses.dataclass(frozen=True)
class Menu:
    """A choice of one. It sends the key of that choice as the field `value`, and never a label."""

    name: str
    label: str
    action: str
    value: str
    choices: Mapping[str, str]
    shows_all: bool = False
    """As radio buttons."""


@dataclasses.dataclass(frozen=True)
class Number:
    """A whole number. By itself it sends the field `value`, and may be left empty; in a form, the field `name`."""

    name: str
    label: str
    value: int | None
    least: int
    most: int
    action: str = ""
    when_empty: str | None = None
    hint: str | None = None


@dataclasses.dataclass(frozen=True)
class Form:
    """Numbers that are sent together, by a button. It need have none."""

    name: str
    button: str
    action: str
    note: str = ""
    numbers: tuple[Number, ...] = ()


Control: TypeAlias = Menu | Number | Form


@dataclasses.dataclass(frozen=True)
class Header:
    """All of it."""

    model: Menu
    method: Menu
    settings: tuple[Control, ...]
    exports: Mapping[str, Export]
    about_exports: str

    def while_opening(self, title: str) -> "Header":
        """Over the first look at a model, its exports would still be those of the one before."""
        exports = {name: dataclasses.replace(export, make=None) for name, export in self.exports.items()}
        return dataclasses.replace(self, exports=exports, about_exports=f"{title} is still being opened.")

    def without_a_model(self) -> "Header":
        """Over the page for a link that cannot be opened."""
        model = dataclasses.replace(self.model, value=NO_MODEL, choices={NO_MODEL: "No model", **self.model.choices})
        return dataclasses.replace(self.while_opening(""), model=model, settings=(), about_exports="No model is open.")


def header_of(navigation: Navigation) -> Header:
    """The header over the picture that is on show."""
    opened, tab = navigation.opened, navigation.tab
    options = opened.options
    settings: list[Control] = [
        Menu("tree", "Spanning tree", "option tree", options.tree, _TREES, shows_all=True),
        Menu("start", "Solve iteration 0 by (this starts a new run)", "start", options.start, _STARTS, shows_all=True),
        Number(
            "lambda_from",
            "Use λ instead of triplets, from this many states",
            options.lambda_from,
            least=2,
            most=MAX_STATES,
            action="option lambda_from",
            when_empty="never",
            hint="A cycle through so large a variable is enforced by its inequality's multiplier λ. That is cheaper.",
        ),
        *_generator(opened),
    ]
    if opened.state(Source).file:
        settings.append(Form("preview", "Change how the file is read", "preview again"))
    if not tab.has_own_model and (opened.has_work or not opened.origin):
        identity = navigation.open_models.identity_of(opened)
        settings.append(Form("close", "Close this model", f"close {identity}"))
    return Header(
        model=_model_menu(navigation),
        method=Menu("method", "Method", "option method", options.method, {name: name for name in METHODS}),
        settings=tuple(settings),
        exports=exports_of(opened, tab),
        about_exports=f"Save figure, in each figure's corner, gives SVG, PDF or PNG. {navigation.link().about}",
    )


def _model_menu(navigation: Navigation) -> Menu:
    opened, choices = navigation.opened, {NEW: "New model…", **navigation.open_models.choices()}
    if navigation.tab.has_own_model:
        return Menu("model", "Model", "choose", LESSON, {LESSON: f"{opened.title} (the lesson's)", **choices})
    return Menu("model", "Model", "choose", navigation.open_models.identity_of(opened), choices)


def _generator(opened: OpenModel) -> list[Form]:
    """The form that makes another member of a sample's family, if it has others."""
    origin = opened.origin
    if origin is None or origin.size is None:
        return []
    sample = GALLERY[origin.name]
    numbers = [Number("size", sample.unit, origin.size, sample.smallest, sample.largest_in_page)]
    if origin.seed is not None:
        numbers.append(Number("seed", "Seed", origin.seed, 0, links.LARGEST_SEED))
    return [Form("generate", "Generate", f"generate {origin.name}", f"{sample.title}: {sample.point}", tuple(numbers))]
