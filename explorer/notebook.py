"""The page's run and pictures, for scripts and notebooks."""

import contextlib
import dataclasses
import html
import importlib.util
import math
import numbers
import os
import re
import sys
import time
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args
from urllib.parse import urlencode

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from explorer.drawing.numbers import written_for
from explorer.drawing.style import darkened
from explorer.runs.history import History
from explorer.runs.open_model import DEFAULT_OPTIONS, OpenModel
from explorer.runs.relaxing import Relaxed
from explorer.storage import offline, saving
from explorer.views import explore, gap
from explorer.views.plot import plot
from explorer.views.tabs import FIRST_TAB
from explorer.workbench import sharing
from solver import InputError, Model, Options, ProofError, Step, Verdict
from solver.api import check_run
from solver.formats.text.source import read_file
from solver.support.errors import require
from solver.support.files import write_file

if TYPE_CHECKING:
    from explorer.hosts.notebook.widget import StageWidget

FigureKind: TypeAlias = Literal["search", "bound", "gap", "answer", "relaxation"]
_FIGURE_KINDS: tuple[FigureKind, ...] = get_args(FigureKind)
_NO_TITLE = "Model"
# Pixels: a figure has the size that the page gives it, and the whole stage needs a little more than its least height.
_FIGURE_HEIGHT = 540
_DISPLAY_HEIGHT = 720


class Exploration:
    """A run that can go back and branch. It starts with iteration 0 taken.

    >>> import sample_models
    >>> exploration = Exploration(sample_models.build("triangle"))
    >>> exploration.step().status
    'optimal'
    """

    _widget: "StageWidget | None" = None
    """Once a notebook has shown it live, the run belongs to this widget's workbench."""

    def __init__(self, model: Model, options: Options | None = None, *, title: str = _NO_TITLE) -> None:
        check_run(model, options)
        if model.title and title != _NO_TITLE:
            model = dataclasses.replace(model, title=title)
        self._first = OpenModel(title, History(model), options or DEFAULT_OPTIONS)
        self._opened.history.start(self._opened.options)

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> "Exploration":
        """Read a file from `save`, or from the page."""
        exploration = cls.__new__(cls)
        exploration._first = saving.reopen(read_file(Path(path)), Path(path).name)
        return exploration

    @property
    def _opened(self) -> OpenModel:
        return self._widget.live.opened if self._widget else self._first

    def _turn(self, *, moves_the_run: bool = False) -> contextlib.AbstractContextManager[None]:
        """Whatever uses the solver must not do so while a click is being carried out."""
        return self._widget.live.turn(moves_the_run=moves_the_run) if self._widget else contextlib.nullcontext()

    @property
    def model(self) -> Model:
        """The model being explored."""
        return self._opened.model

    @property
    def options(self) -> Options:
        """What the pictures and the next step use. Setting it moves no solver state."""
        return self._opened.options

    @options.setter
    def options(self, options: Options) -> None:
        with self._turn(moves_the_run=True):
            self._opened.options = options

    @property
    def steps(self) -> tuple[Step, ...]:
        """The records from iteration 0 to the current one."""
        return tuple(moment.step for moment in self._opened.history.current.lineage())

    @property
    def _step(self) -> Step:
        return self._opened.history.current.step

    @property
    def bound(self) -> float:
        """What the current iteration has proved: no assignment is worth more."""
        return self._step.bound

    @property
    def gap(self) -> float:
        """The bound less the best value; infinite while no assignment is known."""
        return self._step.gap

    @property
    def assignment(self) -> tuple[int, ...] | None:
        """The best assignment at the current iteration."""
        best = self._opened.history.current.incumbent
        return tuple(best.assignment.tolist()) if best else None

    def step(self) -> Step:
        """Add what the search picture shows. After going back, other options start a new branch."""
        with self._turn(moves_the_run=True):
            self._opened.step()
            return self._step

    def run(self, *, time_limit: float | None = None) -> Step:
        """Step until there is a proof or a stall, and return the last record.

        time_limit: seconds after which no further step is begun. The paper's methods can creep on for very long.
        """
        if time_limit is not None and not (isinstance(time_limit, numbers.Real) and time_limit >= 0):
            raise InputError(f"the time limit must be a number of seconds from 0, not {time_limit!r}")
        with self._turn(moves_the_run=True):
            deadline = math.inf if time_limit is None else time.monotonic() + time_limit
            while time.monotonic() < deadline:
                if self.step().status is not None:
                    break
            return self._step

    def go_to(self, iteration: int) -> Step:
        """Move to an iteration that the current branch has reached."""
        with self._turn(moves_the_run=True):
            history = self._opened.history
            if not 0 <= iteration <= history.tip.step.iteration:
                raise InputError(f"this branch has iterations 0 to {history.tip.step.iteration}, not {iteration}")
            history.go_to_iteration(iteration)
            return history.current.step

    def marginals(self) -> list[NDArray[np.float64]]:
        """The solution of the current relaxation (Eq. 4): for each variable, the share of each of its states.

        It warns if the solution has not converged, and raises `InputError` if the relaxation has none.

        >>> import sample_models
        >>> Exploration(sample_models.build("triangle")).marginals()[0].round(3).tolist()
        [0.5, 0.5]
        """
        with self._turn():
            relaxed, variables = self._relaxed(), range(self.model.variable_count)
        if relaxed.marginals is None:
            raise InputError(relaxed.failure or "the relaxation has no solution, so the model is infeasible")
        if not relaxed.marginals.converged:
            mismatch = relaxed.marginals.mismatch
            warnings.warn(f"the marginals have not converged: some are off by {mismatch:.2g}", stacklevel=2)
        return [relaxed.marginals.of_variable(variable).copy() for variable in variables]

    def _relaxed(self) -> Relaxed:
        solver = self._opened.findings.start_relaxing()
        try:
            solver.catch_up(None)
        finally:  # after Ctrl-C nothing should go on in the background
            solver.cancel()
        return solver.shown

    def check(self) -> Verdict:
        """Write a proof of the current iteration's bound and check it, as the page's Check button does.

        Raises `ProofError` unless the bound is confirmed. The displays of a reopened run say "unchecked" until it is.

        >>> import sample_models
        >>> Exploration(sample_models.build("triangle")).check().status
        'bounded'
        """
        with self._turn():
            check, bound = self._opened.findings.start_checking(), self.bound
            try:
                check.catch_up(None)
            finally:  # after Ctrl-C nothing should go on in the background
                check.cancel()
        verdict = check.shown.verdict
        if verdict is None:
            raise ProofError(check.shown.failure)
        if check.shown.finding == "refuted":
            raise ProofError(f"the run claims a bound of {bound!r}, but an assignment scores {verdict.value!r}")
        if check.shown.finding == "weaker":
            raise ProofError(f"the run claims a bound of {bound!r}, but its proof reaches only {verdict.bound!r}")
        return verdict

    def figure(self, kind: FigureKind = "search", *, dark: bool = False) -> go.Figure:
        """One of the page's pictures at the current iteration.

        kind: `answer`, the best assignment; `relaxation`, the fractional solution; `search`, the projection graph with
            its tree and cycle; `bound`, the bound by iteration; or `gap`, where the gap is.
        dark: whether to use the colours of the dark theme.
        """
        if kind not in _FIGURE_KINDS:
            raise InputError(f"the figures are {', '.join(_FIGURE_KINDS)}, not {kind!r}")
        with self._turn(), written_for(self._opened):
            if kind == "relaxation":
                self._relaxed()
            if kind == "bound":
                drawn: object = plot(self._opened)
            elif kind == "gap":
                drawn = gap.frame(self._opened, self.options)["graph"]
            else:
                drawn = explore.frame(self._opened, self.options, kind)["graph"]
        assert isinstance(drawn, dict)
        return go.Figure(darkened(drawn) if dark else drawn).update_layout(template="none", height=_FIGURE_HEIGHT)

    def __repr__(self) -> str:
        step = self._step
        status = (step.status or "not proved yet") + (", unchecked" if self._opened.findings.is_unchecked else "")
        return f"<Exploration: iteration {step.iteration}, bound {step.bound:.10g}, {status}>"

    def _ipython_display_(self) -> None:
        """In a notebook with anywidget: the live stage. Otherwise IPython takes this error as a sign to go on."""
        shell = sys.modules["IPython"].get_ipython()
        if not (hasattr(shell, "kernel") and importlib.util.find_spec("anywidget")):
            raise NotImplementedError
        from explorer.hosts.notebook.widget import StageWidget

        if self._widget is None or self._widget.comm is None:
            self._widget = StageWidget(self._opened)
        self._widget.show(repr(self))

    def _repr_html_(self) -> str:
        """Without the widget: the current iteration as the page shows it, with its three views and their keys."""
        with self._turn():
            page = html.escape(offline.offline_moment(self._opened))
        look = f"width:100%;height:{_DISPLAY_HEIGHT}px;border:0"
        return f'<iframe title="Exploration" srcdoc="{page}" style="{look}"></iframe>'

    def link(self, base: str) -> str:
        """A link that opens the model at the current iteration, on any explorer. It holds the model itself.

        base: the explorer's address, such as "http://localhost:8501/" or that of a static site.

        Raises `InputError` if the model is too large for a link, or a step on the way was stopped.

        >>> import sample_models
        >>> Exploration(sample_models.build("triangle")).link("https://example.org/course/")[:32]
        'https://example.org/course/?v=2&'
        """
        require("the base", base, str, "the explorer's address as text")
        with self._turn():
            link = sharing.shared(self._opened, FIRST_TAB)
        if not link.is_whole:
            raise InputError(link.about)
        return f"{re.split('[?#]', base)[0]}?{urlencode(link.parameters)}"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model and every branch to one file, which the page opens too."""
        with self._turn():
            write_file(Path(path), saving.save(self._opened))

    def write_html(self, path: str | os.PathLike[str]) -> None:
        """Write the current branch as one offline page with its own step and c controls."""
        with self._turn():
            write_file(Path(path), offline.offline_run(self._opened).encode())
