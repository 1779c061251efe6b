"""Small files of our own, and ways to read and compare them."""

import io
import tarfile
import zipfile

import numpy as np

from solver import Model
from solver.formats import read_model
from solver.formats.table_options import TableOptions

UAI = """MARKOV
3
2 3 2
3
1 0
2 1 0
3 0 2 1

2
0.25 1.5

6
1 2.5 0 4e-1 5 6

12
1 2 3 4 5 6 7.125 8 9 10 11 0.5
"""
with np.errstate(divide="ignore"):
    UAI_MODEL = Model.from_tables(
        {
            (0,): np.log([0.25, 1.5]),
            (1, 0): np.log([[1, 2.5], [0, 0.4], [5, 6]]),
            (0, 2, 1): np.log([[[1, 2, 3], [4, 5, 6]], [[7.125, 8, 9], [10, 11, 0.5]]]),
        }
    )
POTTS = "MARKOV\n3\n2 3 3\n4\n2 0 1\n1 2\n2 1 2\n2 2 0\n-1 -0.5\n3 -1 -inf 2\n-1 -1\n-1 4\n"
MAXCUT = "4 4\n1 2 1.5\n2 3 -2\n3 1 1\n1 4 2\n"
QPBO = "3 4\n1 1 3\n1 2 -2.5\n2 2 1\n2 3 1\n"
CSV = "source,target,weight\nAnna Berg,Zoë,1.5\nZoë,Carl,-2.25\nCarl,Anna Berg,3\n"


def read(text, name="m.uai", format=None, sense=None, **options):
    unsaid = {"columns": None, "negative": (), "separator": None, "header": None, "thousands": False, "matrix": False}
    table = TableOptions.checked(**unsaid | options)
    return read_model(text.encode() if isinstance(text, str) else text, name, format, sense, table)


def assert_same(model, expected):
    assert model.states.tolist() == expected.states.tolist()
    assert [scope for scope, _ in model.factors()] == [scope for scope, _ in expected.factors()]
    assert model.flat.tables.tolist() == expected.flat.tables.tolist()
    assert model.names == expected.names


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(name), text, method)
    return stream.getvalue()


def tarred(members, mode="w", format=tarfile.USTAR_FORMAT):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode=mode, format=format) as archive:
        for name, text in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(text.encode())
            archive.addfile(entry, io.BytesIO(text.encode()))
    return stream.getvalue()


def _uai(kind, states, scope_lines, table_texts, remark=""):
    head = [kind, f"{len(states)}{remark}", " ".join(map(str, states)), str(len(scope_lines))]
    return "\n".join([*head, *scope_lines, "", *table_texts])


def _counted(values):
    return " ".join(map(str, (len(values), *values)))


def random_network(seed):
    """States, and each variable's family with its probabilities; the child is last in both."""
    random = np.random.default_rng(seed)
    states, order = random.integers(2, 4, 5).tolist(), random.permutation(5).tolist()
    families = [[*random.permutation(order[:at])[:3].tolist(), child] for at, child in enumerate(order)]
    return states, [
        (family, random.dirichlet([1] * states[family[-1]], [states[parent] for parent in family[:-1]]))
        for family in families
    ]


def as_standard(states, factors, order="C", digits=17):
    tables = [_counted(table.round(digits).ravel(order).tolist()) for _, table in factors]
    return _uai("BAYES", states, [_counted(scope) for scope, _ in factors], tables)


def as_pgmpy(states, factors, digits=17):
    """The first variable of a scope varies fastest."""
    return as_standard(states, factors, "F", digits)


def as_pyagrum_bayes(states, factors):
    """The child varies fastest, then the first parent, and a comment names the child."""
    tables = [_counted(np.moveaxis(table, -1, 0).ravel("F").tolist()) for _, table in factors]
    return _uai("BAYES", states, [f"{_counted(scope)}   # node {scope[-1]}" for scope, _ in factors], tables)


def as_pyagrum_markov(states, factors):
    """A comment lists each table's variables, fastest first, and the scope has them in another order."""
    tables = [
        f"{table.size} # {{{', '.join(map(str, scope))}}}\n  {' '.join(map(str, table.ravel('F').tolist()))} \n"
        for scope, table in factors
    ]
    return _uai("MARKOV", states, [_counted(sorted(scope)) for scope, _ in factors], tables, " # nbr Nodes")
