"""Ask a SAT solver, CaDiCaL, for an assignment that has no forbidden entry.

Each forbidden entry is one clause: some variable of its table is in another state. A variable of two states is one
Boolean. Any other has a Boolean for each state and a clause that one of them holds. Several may hold at once, and then
any of them will do, since the other clauses only ever deny states.
"""

import functools
import importlib.util
import itertools
from collections.abc import Callable, Iterator

import numpy as np

from solver.dual.potentials import Potentials
from solver.primal.decoder import Decoded
from solver.support.arrays import Flags, Floats, Ints, ints, row_maxima

# Conflicts in one attempt, and clauses written between two polls. Each takes a few tens of milliseconds.
CONFLICTS = 1000
_CLAUSES_BETWEEN_POLLS = 20_000
# The SAT solver needs about 100 bytes for each.
MOST_CLAUSES = 2_000_000


@functools.cache
def is_installed() -> bool:
    """Whether there is a SAT solver. A Python in a browser has none."""
    try:
        return importlib.util.find_spec("pysat") is not None
    except ImportError:
        return False


def can_take(clauses: int) -> bool:
    """Whether a `Formula` of this many clauses can be made."""
    return clauses <= MOST_CLAUSES and is_installed()


def clause_count(potentials: Potentials) -> int:
    """The number of forbidden entries."""
    tables = (potentials.node, potentials.edge, potentials.clusters.tables)
    return sum(int(np.count_nonzero(each == -np.inf)) for each in tables)


class Formula:
    """The forbidden entries of some potentials, in a SAT solver that keeps what it learns between attempts."""

    def __init__(self, potentials: Potentials, preferences: Floats, poll: Callable[[], None]) -> None:
        """Where it has a choice, the solver tries the state with the highest of the `preferences` first."""
        from pysat.solvers import Cadical195  # most runs never need it

        graph, clusters = potentials.graph, potentials.clusters
        self._graph = graph
        self._literals = np.arange(1, graph.node_start[-1] + 1)
        """For each state, the literal that says that its variable is in it."""
        first_of_two = graph.node_start[:-1][graph.states == 2]
        self._literals[first_of_two] = -self._literals[first_of_two + 1]

        count = len(graph.states)
        pairs = np.column_stack((graph.u, graph.v)).ravel()
        clauses = itertools.chain(
            [[]] if potentials.constant == -np.inf else [],
            (self._literals[first:last].tolist() for first, last in itertools.pairwise(graph.node_start.tolist())),
            self._denials(np.arange(count + 1), np.arange(count), graph.node_start, potentials.node),
            self._denials(np.arange(0, len(pairs) + 1, 2), pairs, graph.edge_start, potentials.edge),
            self._denials(clusters.scope_start, clusters.scopes, clusters.table_start, clusters.tables),
        )
        self._solver = Cadical195()
        for number, clause in enumerate(clauses):
            if number % _CLAUSES_BETWEEN_POLLS == 0:
                poll()
            self._solver.add_clause(clause)
        is_best = preferences == np.repeat(row_maxima(preferences, graph.node_start), graph.states)
        self._solver.set_phases(self._literals[self._first_states(is_best)].tolist())

    def _first_states(self, chosen: Flags) -> Ints:
        """The place of each variable's first chosen state."""
        places = np.flatnonzero(chosen)
        return ints(places[np.searchsorted(places, self._graph.node_start[:-1])])

    def _denials(self, scope_start: Ints, scopes: Ints, table_start: Ints, tables: Floats) -> Iterator[list[int]]:
        """A clause for each forbidden entry of these tables."""
        forbidden = np.flatnonzero(tables == -np.inf)
        for part in np.array_split(forbidden, 1 + len(forbidden) // _CLAUSES_BETWEEN_POLLS):
            table = np.searchsorted(table_start, part, side="right") - 1
            arities = np.diff(scope_start)[table]
            for arity in np.unique(arities).tolist():
                chosen = table[arities == arity]
                entry = part[arities == arity] - table_start[chosen]
                denied = np.empty((len(chosen), arity), dtype=np.int64)
                for axis in reversed(range(arity)):
                    variable = scopes[scope_start[chosen] + axis]
                    entry, state = np.divmod(entry, self._graph.states[variable])
                    denied[:, axis] = -self._literals[self._graph.node_start[variable] + state]
                yield from denied.tolist()

    def _search(self) -> bool | None:
        from concurrent.futures import ThreadPoolExecutor

        # On the main thread the library would take Ctrl-C for itself, and turn it into an error.
        with ThreadPoolExecutor(1) as thread:
            try:
                search = thread.submit(self._solver.solve_limited).result
            except RuntimeError:  # this Python cannot start a thread
                search = self._solver.solve_limited
            verdict: bool | None = search()
        return verdict

    def attempt(self) -> Decoded:
        """Search on for `CONFLICTS` conflicts."""
        self._solver.conf_budget(CONFLICTS)
        is_satisfiable = self._search()
        if not is_satisfiable:
            return Decoded(None, impossible=is_satisfiable is not None)
        truths = np.zeros(len(self._literals) + 1, dtype=np.bool_)
        model = ints(self._solver.get_model())
        truths[model[model > 0]] = True
        holds = truths[np.abs(self._literals)] == (self._literals > 0)
        return Decoded(self._first_states(holds) - self._graph.node_start[:-1])
