"""The files that can be made of what is on show, and the making of one, which can be stopped."""

import dataclasses
import threading
from collections.abc import Callable, Iterator

from explorer.runs.answers import write_csv
from explorer.runs.background import BackgroundWork
from explorer.runs.open_model import OpenModel
from explorer.runs.proving import write_proof
from explorer.storage import exports, offline, saving
from explorer.views.exercise import hides_answer
from explorer.views.tab import Result, Tab
from explorer.workbench.notices import failure_message
from solver.formats.mpe import write_mpe
from solver.model.text_form import text_form
from solver.model.uai_text import write_evidence, write_uai

_ABOUT_PROOFS = (
    "Anyone can check it with `frustrated-cycles check MODEL FILE`. The model and any evidence are below. "
    "After steps of auto the model is solved again, so it can take a while."
)


@dataclasses.dataclass(frozen=True)
class Export:
    """One entry of the menu."""

    label: str
    file_name: str
    make: Callable[[threading.Event], str | bytes] | None
    """It is given the request to stop, and may be called on any thread. None if there is nothing to write yet."""
    is_primary: bool = False
    hint: str | None = None


def exports_of(on_show: OpenModel, tab: Tab) -> dict[str, Export]:
    """The menu, by name. Each file is of the picture as it stands now, whatever the workbench does next."""
    opened = on_show.copy()
    model, stem, tip, compared = opened.model, exports.file_stem(opened.title), opened.history.tip, opened.comparison
    results = tab.results(opened)
    best = results.assignment.moment.incumbent
    margins = opened.findings.margins_at(results.assignment.moment)
    of_whom = f" of {results.assignment.whose}" if results.assignment.whose else ""
    bound = f"the bound of {results.bound.whose}" if results.bound.whose else "this step's bound"
    run = "Explore's run" if results.bound.whose else "this run"
    menu = {
        "exploration": Export(
            "Save the exploration, with its branches", stem + saving.ENDING, lambda _: _save(opened), is_primary=True
        ),
        "page": Export(
            f"{run[0].upper()}{run[1:]} as an offline page (HTML)",
            f"{stem}.html",
            lambda stop: offline.offline_run(opened, stop),
        ),
        "trace": Export(
            f"Trace of {run} (CSV)", f"{stem}.csv", lambda _: exports.trace_csv(tip.lineage(), model.objective)
        ),
    }
    if compared and compared.length:
        menu["comparison"] = Export(
            "Trace of the comparison (CSV)", f"{stem}-comparison.csv", lambda _: exports.comparison_csv(compared)
        )
    menu["assignment"] = Export(
        f"Best assignment{of_whom} (MPE)",
        f"{stem}.MPE",
        (lambda _: write_mpe(best.assignment.tolist())) if best else None,
    )
    menu["names"] = Export(
        f"Assignment{of_whom} with names (CSV)",
        f"{stem}-assignment.csv",
        (lambda _: write_csv(model, best.assignment.tolist(), margins)) if best else None,
    )
    menu["proof"] = Export(f"Proof of {bound}", f"{stem}.proof", _prover(opened, results.bound), hint=_ABOUT_PROOFS)
    if hides_answer(opened):
        for name in ("trace", "assignment", "names", "proof"):
            menu[name] = dataclasses.replace(menu[name], make=None, hint="The exercise hides this, until you ask.")
    menu["text"] = Export("Model as text, with names (TOML)", f"{stem}.toml", lambda _: text_form(opened.document))
    menu["model"] = Export("Model (UAI)", f"{stem}.UAI.LG", lambda _: write_uai(model))
    if model.evidence:
        menu["evidence"] = Export("Evidence", f"{stem}.UAI.LG.evid", lambda _: write_evidence(model.evidence))
    return menu


def _save(opened: OpenModel) -> bytes:
    length = len(opened.history.moments)
    ends = opened.comparison.ends if opened.comparison else frozenset()
    saved = saving.save(opened)
    opened.history.saved_length = length
    if opened.comparison:
        opened.comparison.saved_ends = ends
    return saved


def _prover(opened: OpenModel, result: Result) -> Callable[[threading.Event], bytes]:
    """The proof that was checked, or else a new one."""
    check = opened.findings.check if result.moment is opened.history.current else None
    written = check.shown.written if check else None
    return lambda stop: (written or write_proof(opened.history.problem, result.moment, stop)).data


@dataclasses.dataclass(frozen=True)
class Exported:
    """What has come of an export."""

    contents: str | bytes | None = None
    failure: str = ""
    finished: bool = False


class Exporting(BackgroundWork[Exported]):
    """The making of one file."""

    def __init__(self, export: Export, ended: Callable[[str], None]) -> None:
        """`ended` is told why it failed, or an empty text."""
        super().__init__(f"Writing {export.file_name}", Exported())
        assert export.make is not None
        self.file_name = export.file_name
        self._make = export.make
        self._ended = ended

    def _work(self) -> Iterator[Exported]:
        contents = self._make(self._stopper.request)
        self._ended("")
        yield Exported(contents, finished=True)

    def _ending(self, error: Exception | None) -> Exported:
        assert error is not None  # the work's only news is finished
        failure = f"The file could not be made: {failure_message(error)}"
        self._ended(failure)
        return Exported(failure=failure, finished=True)
