"""What the explorer may see of a run, beyond the public API.

The explorer imports the solver's working parts only from here, so they can be rearranged without touching it. These
names are not promised to other programs.
"""

from solver.dual.beliefs import Beliefs
from solver.dual.graph import Clusters, Graph
from solver.dual.relaxation import Relaxation, Triangle, pair_of
from solver.dual.slack import Slack, slack_of
from solver.methods import METHODS
from solver.methods.interface import CodeLine, LineKind, Method
from solver.methods.options import STARTS, TREES, Start
from solver.methods.paper import FIRST_SWEEPS
from solver.problem.bounds import PROOFS, Bounds, Status, gap_between
from solver.problem.problem import Incumbent, Problem
from solver.proof.checking import check_proof
from solver.questions.answers import AnswerStatus, Conflict, Frustration, MaxMarginals, Ranking, WhatIf
from solver.questions.conflicts import ConflictQuestion
from solver.questions.forcing import FrustrationQuestion, MaxMarginalsQuestion, WhatIfQuestion
from solver.questions.inquiry import Inquiry
from solver.questions.question import Question
from solver.questions.ranking import RankingQuestion, check_wanted
from solver.run.cutting_planes import Optimum, optimum_with
from solver.run.engine import Engine, Snapshot
from solver.run.marginals import Marginals, solve_relaxation
from solver.run.packing import pack_cycles, pack_dual, unpack_cycles, unpack_dual
from solver.run.settling import SHARE_OF_GAP, Settled, Settling
from solver.run.sweeps import beliefs_after_updates, beliefs_with_multiplier, bounds_by_sweep
from solver.search.as_inequalities import CycleBatch
from solver.search.cycles import cluster_decrease, steps_of
from solver.search.named import named_cycle
from solver.search.retracing import retraced
from solver.search.searcher import CANDIDATE_COUNT, Candidate, CycleSearch, Plan, Searcher, Tree

# The choices on offer.
__all__ = ["FIRST_SWEEPS", "METHODS", "STARTS", "TREES", "CodeLine", "LineKind", "Method", "Start", "Tree"]
# Stepping a run, and what it has proved.
__all__ += ["PROOFS", "Bounds", "Engine", "Incumbent", "Plan", "Problem", "Snapshot", "Status", "gap_between"]
# Reading its dual.
__all__ += ["Beliefs", "Clusters", "Graph", "Relaxation", "Slack", "Triangle", "pair_of", "slack_of"]
# Solving its relaxation.
__all__ += ["SHARE_OF_GAP", "Marginals", "Optimum", "Settled", "Settling", "optimum_with", "solve_relaxation"]
# Reading the cycle search, and scoring a cycle.
__all__ += ["CANDIDATE_COUNT", "Candidate", "CycleBatch", "CycleSearch", "Searcher"]
__all__ += ["cluster_decrease", "named_cycle", "retraced", "steps_of"]
# A step in slow motion.
__all__ += ["beliefs_after_updates", "beliefs_with_multiplier", "bounds_by_sweep"]
# Checking a proof, in a way that can be stopped.
__all__ += ["check_proof"]
# Asking about the answer, a slice at a time.
__all__ += ["AnswerStatus", "Conflict", "Frustration", "Inquiry", "MaxMarginals", "Question", "Ranking", "WhatIf"]
__all__ += ["ConflictQuestion", "FrustrationQuestion", "MaxMarginalsQuestion", "RankingQuestion", "WhatIfQuestion"]
__all__ += ["check_wanted"]
# Storing a step.
__all__ += ["pack_cycles", "pack_dual", "unpack_cycles", "unpack_dual"]
