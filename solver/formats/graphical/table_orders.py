"""pgmpy and pyAgrum write UAI tables in orders of their own. Each is undone by reordering the scopes."""

import dataclasses
import io
import itertools
import re

import numpy as np

from solver.formats.graphical.bayesian import ROUNDING
from solver.formats.registry import choose
from solver.formats.text.decoding import decode, name_of
from solver.formats.text.scanning import quickest, row_sum_errors
from solver.support.arrays import Floats, Ints, ints, owners, starts
from solver.support.errors import InputError

_TABLE_COMMENT = re.compile(rb"#[ \t]*+\{([\d, ]{0,400}+)\}")
_PYAGRUM_MARKOV_MARK = re.compile(rb"#[ \t]*+nbr Nodes", re.IGNORECASE)
_PYAGRUM_SCOPE_LINE = re.compile(rb"[\d ]*\d   # ")


@dataclasses.dataclass(frozen=True)
class Written:
    """A file of potentials, with its arrays in the order of its text."""

    text: bytes
    first_scope_line: int
    is_bayes: bool
    states: Ints
    scope_start: Ints
    scopes: Ints
    table_start: Ints
    tables: Floats
    """Logarithms."""

    def reversed_scopes(self, kept: int) -> Ints:
        """Each scope backwards, but for its last `kept` variables."""
        factor = owners(self.scope_start)
        place = np.arange(len(self.scopes))
        first = self.scope_start[factor]
        end = self.scope_start[factor + 1] - kept
        return ints(self.scopes[np.where(place < end, first + end - 1 - place, place)])

    def changes_with(self, scopes: Ints) -> bool:
        """Whether these reordered scopes would make another model."""
        for factor in np.unique(owners(self.scope_start)[scopes != self.scopes]):
            old, new = (each[self.scope_start[factor] : self.scope_start[factor + 1]] for each in (self.scopes, scopes))
            table = self.tables[self.table_start[factor] : self.table_start[factor + 1]]
            before, after = (table.reshape(self.states[each]).transpose(np.argsort(each)) for each in (old, new))
            if not np.array_equal(before, after):
                return True
        return False


def settle_order(file: Written, order: str | None, notices: list[str]) -> tuple[Ints, tuple[str, ...]]:
    """The scopes whose last variable varies fastest, and the variables' names if the file has them."""
    if order == "uai" or (order == "pgmpy" and not file.is_bayes):
        return file.scopes, ()
    if order == "pgmpy":
        return file.reversed_scopes(0), ()
    if not file.is_bayes:
        return _markov_scopes(file, order == "pyagrum", notices), ()
    lines = _commented_scope_lines(file)
    if order == "pyagrum" or (lines and all(map(_PYAGRUM_SCOPE_LINE.match, lines))):
        if order != "pyagrum":
            notices.append(_departure("pyAgrum's order, as the comments after the scopes are its"))
        return file.reversed_scopes(1), _names(file, lines)
    if lines and file.changes_with(file.reversed_scopes(1)):
        notices.append(_doubt("each scope has a comment", "pyAgrum"))
    return _scopes_by_row_sums(file, notices), ()


def _departure(order: str) -> str:
    return f"Read the tables in {order}. For the standard order, {choose('uai')}."


def _doubt(sign: str, writer: str) -> str:
    return f"Read the tables in the standard order, but {sign}. If {writer} wrote the file, {choose(writer.lower())}."


def _commented_scope_lines(file: Written) -> list[bytes]:
    """The scopes' lines, if each has a comment."""
    first = file.first_scope_line - 1
    count = len(file.scope_start) - 1
    lines = itertools.islice(io.BytesIO(file.text), first, first + count)
    commented = list(itertools.takewhile(lambda line: b"#" in line, lines))
    return commented if len(commented) == count else []


def _names(file: Written, lines: list[bytes]) -> tuple[str, ...]:
    """Each comment names its scope's child."""
    if len(lines) != len(file.states) or not np.diff(file.scope_start).all():
        return ()
    children = file.scopes[file.scope_start[1:] - 1].tolist()
    names = {child: name_of(decode(line.partition(b"#")[2])[0]) for child, line in zip(children, lines, strict=True)}
    return tuple(names[child] for child in range(len(lines))) if len(set(names.values()) - {""}) == len(lines) else ()


def _scopes_by_row_sums(file: Written, notices: list[str]) -> Ints:
    """A child's probabilities sum to 1, which shows whether it varies fastest or, as with pgmpy, slowest."""
    arities = np.diff(file.scope_start)
    if arities.max() < 2:
        return file.scopes
    child_states = np.where(arities > 0, file.states[file.scopes[file.scope_start[1:] - 1]], 1)
    with np.errstate(over="ignore"):
        probabilities = np.minimum(np.exp(file.tables), 2.0)
    standard, pgmpy = quickest(row_sum_errors, len(probabilities))(probabilities, file.table_start, child_states)
    if pgmpy <= ROUNDING and standard > 10 * pgmpy + 1e-6:
        notices.append(_departure("pgmpy's order, the only one in which the rows sum to 1"))
        return file.reversed_scopes(0)
    if not (standard <= ROUNDING and pgmpy > 10 * standard + 1e-6) and file.changes_with(file.reversed_scopes(0)):
        sums = "the rows do not sum to 1" if standard > ROUNDING else "the rows sum to 1 in pgmpy's order too"
        notices.append(_doubt(sums, "pgmpy"))
    return file.scopes


def _markov_scopes(file: Written, chosen: bool, notices: list[str]) -> Ints:
    """pyAgrum lists each table's variables in a comment, fastest first."""
    if not chosen and b"#" not in file.text:
        return file.scopes
    listed = [
        [int(each) for each in re.findall(rb"\d{1,9}", comment)][::-1] for comment in _TABLE_COMMENT.findall(file.text)
    ]
    scopes = ints(list(itertools.chain.from_iterable(listed)))
    factor = owners(file.scope_start)
    fits = np.array_equal(starts([len(each) for each in listed]), file.scope_start) and np.array_equal(
        scopes[np.lexsort((scopes, factor))], file.scopes[np.lexsort((file.scopes, factor))]
    )
    if not chosen and not _PYAGRUM_MARKOV_MARK.search(file.text):
        if fits and file.changes_with(scopes):
            notices.append(_doubt("each table has a comment that lists its variables", "pyAgrum"))
        return file.scopes
    if not fits:
        raise InputError(
            "pyAgrum gives each table's order in a comment like '# {0, 1}', but here they are missing or name other "
            f"variables than the scopes; for the standard order, {choose('uai')}"
        )
    if not chosen:
        notices.append(_departure("pyAgrum's order, which their comments give"))
    return scopes
