"""MAP inference by dual decomposition with cycle tightening (Sontag, Choe and Li, UAI 2012).

The names below are the public API. The submodules are internal, and may change.
"""

from solver.api import Solver, check, solve
from solver.asking import Questions
from solver.formats import load
from solver.methods.interface import Progress
from solver.methods.options import Options
from solver.model.model import Model
from solver.proof.checking import ProofError, Verdict
from solver.run.records import Result, Step
from solver.search.cycles import Cycle
from solver.search.triplets import Triplet
from solver.support.errors import InputError

__all__ = [
    "Cycle",
    "InputError",
    "Model",
    "Options",
    "Progress",
    "ProofError",
    "Questions",
    "Result",
    "Solver",
    "Step",
    "Triplet",
    "Verdict",
    "check",
    "load",
    "solve",
]
