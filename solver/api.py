"""Solve a model in one call, or a step at a time, and check the proof."""

import dataclasses
import math
import numbers
import os
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

from solver.formats import blamed_on
from solver.formats.assignments import GivenAssignment, initial_from
from solver.formats.text import source
from solver.methods.interface import Progress
from solver.methods.options import Options
from solver.model.assignments import Initial
from solver.model.model import Model
from solver.problem.bounds import PROOFS
from solver.problem.problem import Problem
from solver.proof.checking import MAX_PROOF_BYTES, Verdict, check_proof
from solver.run.engine import Engine
from solver.run.records import Result, Step
from solver.support.arrays import ints
from solver.support.errors import InputError, require
from solver.support.kernels import clock, prepare_for
from solver.support.stopping import Stopper


def check_run(model: object, options: object, stop: object = None, proof: object = False) -> None:
    """Refuse arguments of the wrong type, by name."""
    require("the model", model, Model, "a Model, from load(path) or Model.from_tables")
    require("the options", options, Options | None, 'an Options, such as Options(method="cycle")')
    require("stop", stop, threading.Event | None, "a threading.Event")
    require("proof", proof, bool, "True or False (the proof is returned as bytes, to write where you like)")


def check_limits(time_limit: object, progress: object, told: str) -> None:
    """The same for a time limit, and for a function that is `told` of the progress."""
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function that takes {told}, not {progress!r}")
    if time_limit is not None and not (isinstance(time_limit, numbers.Real) and float(time_limit) >= 0):
        raise InputError(f"the time limit must be a number of seconds from 0, not {time_limit!r}")


def _start_from(initial: Initial, engine: Engine) -> None:
    """Make it the assignment to beat, and climb from it."""
    problem, bounds = engine.problem, engine.bounds
    assignment = ints(initial.assignment)
    bounds.offer(assignment)
    if bounds.incumbent is not None:
        problem.decoder.local_search.improve(assignment)
        bounds.offer(assignment)
    if problem.witness is not None:  # it beats any start that pays a penalty which the solver treats as forbidden
        bounds.offer(problem.witness)


def _step(engine: Engine, options: Options, initial: Initial | None) -> Step:
    """The next step. The first one's notices say what the run started from."""
    step = engine.step(options)
    if initial and step.iteration == 0:
        return dataclasses.replace(step, notices=(*initial.notices, *step.notices))
    return step


class Solver:
    """A run that advances one outer iteration at a time. Iterating over it steps until one has a status.

    Setting `stop` from another thread ends the current step as `interrupted`. `initial` and `proof` are as for `solve`.
    """

    def __init__(
        self,
        model: Model,
        options: Options | None = None,
        *,
        stop: threading.Event | None = None,
        initial: GivenAssignment | Initial | None = None,
        proof: bool = False,
    ) -> None:
        check_run(model, options, stop, proof)
        self._initial = None if initial is None else initial_from(model, initial)
        self.options = options or Options()
        """May be replaced between steps."""
        prepare_for(len(model.flat.tables), stop)
        self._engine = Engine(Problem(model), Stopper(stop), writes_proof=proof)
        self._steps: list[Step] = []
        if self._initial:
            _start_from(self._initial, self._engine)

    @property
    def steps(self) -> tuple[Step, ...]:
        """The records so far."""
        return tuple(self._steps)

    @property
    def assignment(self) -> tuple[int, ...] | None:
        """The best assignment so far."""
        best = self._engine.bounds.solution
        return tuple(best.assignment.tolist()) if best else None

    @property
    def _proved(self) -> bool:
        return bool(self._steps) and self._steps[-1].status in PROOFS

    def step(self) -> Step:
        """Run the next iteration; the first call only solves the pairwise relaxation.

        Once the run is `optimal` or `infeasible` this does nothing and returns the last record.
        """
        if not self._proved:
            require("the options", self.options, Options, "an Options")
            self._steps.append(_step(self._engine, self.options, self._initial))
        return self._steps[-1]

    def proof(self) -> bytes:
        """A proof of the last step's bound, for `check`. The solver must have been made with `proof=True`."""
        if not self._engine.writes_proof:
            raise InputError("a proof has to be recorded from the start: make the Solver with proof=True")
        if not self._steps:
            raise InputError("there is nothing to prove before the first step")
        return self._engine.proof()

    def __iter__(self) -> Iterator[Step]:
        while not self._proved:
            step = self.step()
            yield step
            if step.status is not None:
                return


def solve(
    model: Model,
    options: Options | None = None,
    *,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    initial: GivenAssignment | Initial | None = None,
    proof: bool = False,
) -> Result:
    """Find the most probable assignment, with a bound that shows how good it is.

    model: from `load` or one of `Model`'s constructors.
    options: the method and its settings; by default, `auto`.
    time_limit: seconds after which the run ends.
    progress: called with a `Progress` as the run goes on.
    stop: set it from another thread to end the run. Ctrl-C does the same.
    initial: a feasible assignment to start from, which the result is never worse than. It is a state for each
        variable, a mapping from the variables' names to their states, or the path of a file that holds either.
    proof: whether to record a proof of the bound, which becomes the result's `proof`. `auto` may then be slower.

    However it ends, the bound is valid.

    >>> differ = [[0, 1], [1, 0]]
    >>> result = solve(Model.from_tables({(0, 1): differ, (1, 2): differ, (0, 2): differ}))
    >>> result.status, result.value
    ('optimal', 2.0)
    """
    check_run(model, options, stop, proof)
    check_limits(time_limit, progress, "a Progress")
    started = clock()
    start = None if initial is None else initial_from(model, initial)
    stopper = Stopper(stop)
    stopper.deadline = started + (math.inf if time_limit is None else time_limit)
    prepare_for(len(model.flat.tables), stop)  # there is no result yet, so Ctrl-C may raise as usual
    with stopper.catching_ctrl_c():
        engine = Engine(Problem(model, poll=stopper.check), stopper, writes_proof=proof)
        engine.report = progress
        if start:
            _start_from(start, engine)
        steps = [_step(engine, options or Options(), start)]
        while (status := steps[-1].status) is None:
            steps.append(engine.step(steps[-1].options))
        written = None
        try:
            written = engine.proof() if proof else None
        except InputError as error:  # a proof that is too large does not cost the result
            steps[-1] = dataclasses.replace(steps[-1], notices=(*steps[-1].notices, f"There is no proof: {error}."))
    return Result(
        status=status,
        value=engine.bounds.value,
        bound=engine.bounds.bound,
        assignment=tuple(engine.bounds.solution.assignment.tolist()) if engine.bounds.solution else None,
        iterations=engine.iteration,
        seconds=clock() - started,
        steps=tuple(steps),
        proof=written,
    )


def read_proof(path: Path) -> bytes:
    """A proof's file, within the limit on its size."""
    return source.read_file(path, MAX_PROOF_BYTES)


def check(model: Model, proof: bytes | str | os.PathLike[str]) -> Verdict:
    """Check a proof in exact arithmetic, with none of the solver's code, and say what it proves.

    model: the model that was solved, with the same evidence.
    proof: a result's `proof`, or the path of a file that holds one.

    Raises `ProofError`, which names the failing step, if the proof does not hold. Raises `InputError` if it is not a
    proof that this release can read.

    >>> model = Model.from_tables({(0, 1): [[0, 1], [3, 0]]})
    >>> verdict = check(model, solve(model, proof=True).proof)
    >>> verdict.status, verdict.value
    ('optimal', 3.0)
    """
    check_run(model, None)
    require("the proof", proof, bytes | str | os.PathLike, "the proof of solve(model, proof=True), or a file's path")
    if isinstance(proof, bytes):
        return check_proof(model, proof)
    path = Path(proof)
    data = read_proof(path)
    with blamed_on(path.name):
        return check_proof(model, data)
