"""QUBO and Ising files and dictionaries, against dimod and against their own formulas."""

import itertools

import numpy as np
import pytest

from solver import InputError, Model, solve
from tests.formats.files import MAXCUT, QPBO, UAI, assert_same, read

TERMS = "0 0 1.5\n0 2 -2\n2 2 0.25\n2 5 1\n"


@pytest.fixture(scope="module")
def dimod():
    return pytest.importorskip("dimod")


def mentions(model, words):
    return any(words in notice for notice in model.notices)


def quantities(model):
    """Each assignment as the author's numbers by name, and the author's quantity there."""
    for states in itertools.product((0, 1), repeat=model.variable_count):
        sample = {model.name(at): int(model.state_name(at, state)) for at, state in enumerate(states)}
        yield sample, model.objective.of(model.value(states))


def assert_energies(model, bqm):
    labels = {str(label): label for label in bqm.variables}
    assert set(model.names) == set(labels)
    assert model.objective.sense == "min"
    for sample, energy in quantities(model):
        assert energy == pytest.approx(bqm.energy({labels[name]: x for name, x in sample.items()}))


def random_terms(seed, labels):
    random = np.random.default_rng(seed)
    pairs = [pair for pair in itertools.product(labels, repeat=2) if random.random() < 0.6]
    return {pair: round(random.normal(), 3) for pair in pairs}


@pytest.mark.parametrize("labels", [range(4), (7, 2, 40, 3), ("b", ("a", 1), 0, "z")])
@pytest.mark.parametrize("seed", range(3))
def test_dictionaries_mean_what_they_mean_to_dimod(dimod, labels, seed):
    terms = random_terms(seed, labels)
    fields = {label: at - 1.5 for at, label in enumerate(labels)} | {"alone": 1}
    for model, bqm in (
        (Model.from_qubo(terms, 2.5), dimod.BQM.from_qubo(terms, 2.5)),
        (Model.from_ising(fields, terms, -1), dimod.BQM.from_ising(fields, terms, -1)),
        (Model.from_ising([1, -2], terms), dimod.BQM.from_ising([1, -2], terms)),
    ):
        assert_energies(model, bqm)
        assert_energies(Model.from_qubo(*bqm.binary.to_qubo()), bqm.binary)
        assert_energies(Model.from_ising(*bqm.spin.to_ising()), bqm.spin)
        lowest = dimod.ExactSolver().sample(bqm).first.energy
        assert model.objective.of(solve(model).value) == pytest.approx(lowest)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Model.from_qubo([[1, 2]]), "Q must be a square matrix or a mapping"),
        (lambda: Model.from_qubo({}), "no variables"),
        (lambda: Model.from_qubo({"ab": 1}), "tuple of variables, not 'ab'"),
        (lambda: Model.from_qubo({(0, 1): "2"}), r"Q\[\(0, 1\)\] must be a number"),
        (lambda: Model.from_qubo({(0, 1): np.inf}), "must be a number"),
        (lambda: Model.from_qubo({(0, 1): 10**400}), "must be a number"),
        (lambda: Model.from_qubo({(1, "1"): 1}), "same name"),
        (lambda: Model.from_qubo({(0, 1): 1}, None), "the offset"),
        (lambda: Model.from_ising(None, {}), "h must be"),
        (lambda: Model.from_ising({"a": np.nan}, {}), r"h\['a'\]"),
    ],
)
def test_a_fault_in_a_dictionary_is_named(build, cause):
    with pytest.raises(InputError, match=cause):
        build()


@pytest.mark.parametrize(("vartype", "format"), [("SPIN", "ising"), ("BINARY", "qubo")])
@pytest.mark.parametrize("seed", range(3))
def test_files_that_dimod_writes(dimod, vartype, format, seed):
    from dimod.serialization import coo

    bqm = dimod.BQM({9: 1, 0: -0.5}, random_terms(seed, (0, 2, 3, 9)), 0, vartype)
    bqm.offset = 0  # the format has no place for it
    for name in ("m.coo", "m.txt", "m.qubo"):
        assert_energies(read(coo.dumps(bqm, vartype_header=True), name), bqm)
        assert_energies(read(coo.dumps(bqm), name, format), bqm)
    for name in ("m.coo", "m.txt"):
        with pytest.raises(InputError, match=r"spins.*--format ising.*--format qubo"):
            read(coo.dumps(bqm), name)


def test_dimods_couplings_without_fields_are_not_taken_for_a_network_in_silence():
    model = read("0 1 1.000000\n1 2 -2.000000", "m.txt")
    assert model.objective.guessed
    assert mentions(model, "--format ising")


def twice(x):
    return 3 * x["1"] - 5 * x["1"] * x["2"] + x["2"] + 2 * x["2"] * x["3"]


def once(x):
    return 1.5 * x["0"] - 2 * x["0"] * x["2"] + 0.25 * x["2"] + x["2"] * x["5"]


def aligned(s):
    return -(1.5 * s["1"] * s["2"] - 2 * s["2"] * s["3"] + s["3"] * s["1"] + 2 * s["1"] * s["4"])


def cut(x):
    return sum(w for i, j, w in (("1", "2", 1.5), ("2", "3", -2), ("3", "1", 1), ("1", "4", 2)) if x[i] != x[j])


@pytest.mark.parametrize(
    ("text", "name", "format", "formula", "usual", "guessed"),
    [
        (QPBO, "q.qpbo", None, twice, "min", False),
        (QPBO, "q.sparse", None, twice, "min", False),
        (QPBO, "q.txt", None, twice, "min", True),
        (QPBO, "q.qubo", None, twice, "min", True),
        (QPBO, "q.txt", "orlib", twice, "max", False),
        (f" 1\n {QPBO}", "bqp.txt", None, twice, "max", False),
        (f"# ObjectiveOffset -7.5\n{QPBO}", "q.qs", None, lambda x: twice(x) - 7.5, "min", False),
        (f"# ObjectiveOffset 1e1\n{QPBO}", "q.txt", None, lambda x: twice(x) + 10, "min", False),
        (MAXCUT, "g.sg", None, aligned, "min", False),
        (MAXCUT, "g.mc", None, cut, "max", False),
        (MAXCUT, "g", None, cut, "max", True),
        ("3 2\n1 2\n3 2", "g.mc", None, lambda x: (x["1"] != x["2"]) + (x["2"] != x["3"]), "max", False),
        (f"c x\np qubo 0 9 2 2\nc y\n{TERMS}", "q", None, once, "min", False),
        (TERMS, "q.qubo", None, once, "min", True),
        (TERMS, "q.txt", "ising", once, "min", True),
        (f"6\n{TERMS}", "q.txt", "ising", once, "min", True),
        (f"6 4\n{TERMS}", "q.txt", "ising", once, "min", True),
        ("i,j,value\n" + TERMS.replace(" ", ","), "q.csv", "qubo", once, "min", True),
    ],
)
def test_each_dialect_has_its_authors_meaning_in_either_direction(text, name, format, formula, usual, guessed):
    assert read(text, name, format).objective.guessed == guessed == mentions(read(text, name, format), "guess")
    for sense in (None, "min", "max"):
        model = read(text, name, format, sense)
        assert model.objective.sense == (sense or usual)
        assert model.objective.problem.startswith(sense or usual)
        found = list(quantities(model))
        assert [quantity for _, quantity in found] == pytest.approx([formula(sample) for sample, _ in found])
        best = (min if model.objective.sense == "min" else max)(formula(sample) for sample, _ in found)
        assert model.objective.of(solve(model).value) == pytest.approx(best)


@pytest.mark.parametrize(
    "text",
    [
        TERMS.replace(" ", ";").replace(".", ","),
        TERMS.replace(".", ","),
        "i j w\n" + TERMS,
        "My terms\n\nu\tv\tbias\n" + TERMS.replace(" ", "\t"),
        ",i,j,Q\n" + "".join(f"{at},{line.replace(' ', ',')}\n" for at, line in enumerate(TERMS.splitlines())),
        "value,i,j\n1.5,0,0\n-2,0,2\n0.25,2,2\n1,2,5\n",
        "".join(f"{float(i):e} {float(j):e} {w}\n" for i, j, w in map(str.split, TERMS.splitlines())),
    ],
)
def test_terms_as_people_save_them(text):
    assert_same(read(text, "q.txt", "qubo"), read(TERMS, "q.txt", "qubo"))


def test_terms_may_name_their_variables():
    model = read("c c -1\nc a 3\n1 1 2\n1 a 1", "q.txt", "qubo")
    assert (model.names, model.value([1, 1, 1])) == (("c", "a", "1"), -5)
    assert mentions(model, "but 'c' is not")


@pytest.mark.parametrize(
    ("text", "name", "format", "cause"),
    [
        (f"6\n{TERMS}", "h.txt", None, "Ising.*--format ising.*--sense"),
        (f"5\n{TERMS}", "h.txt", "ising", "announces 5 variables, numbered from 0, but there is a variable 5"),
        (f"2\n{QPBO}{QPBO}", "bqp.txt", None, "2 problems"),
        (f"# vartype=INTEGER\n{TERMS}", "m.coo", None, "SPIN or BINARY"),
        (f"# vartype=SPIN\n{TERMS}", "m.coo", "qubo", "vartype is SPIN"),
        (f"# ObjectiveOffset ten\n{QPBO}", "q.qs", None, "line 1: the offset 'ten'"),
        (f"p qubo 0 9 2 3\n{TERMS}", "q.qubo", None, "ends early: 4 of 5"),
        (f"p qubo 0 9 1 3\n{TERMS}", "q.qubo", None, "1 diagonal entries, but there are 2"),
        (f"p qubo 0 5 2 2\n{TERMS}", "q.qubo", None, "no node '5'"),
        (f"p qubo 9 2 2\n{TERMS}", "q.qubo", None, "the topology"),
        (QPBO, "q.sg", None, "spin 1 is coupled to itself"),
        ("3 2\n1 2\n2 3 5", "g.mc", None, "line 3: expected two nodes, as"),
        ("1,-2,0\n0,3,1", "q.csv", "qubo", "line 1: a variable is a name or a whole number"),
        ("a,b,1\nb,c", "q.csv", "qubo", "line 2: column 3 is empty"),
        ("0,1,2\n#N/A,1,1", "q.csv", "qubo", "line 2: '#N/A' is a spreadsheet's error"),
        ("a,b,NaN\nb,c,1", "q.csv", "qubo", "line 1: the weight 'NaN'"),
    ],
)
def test_a_fault_or_an_open_question_is_named(text, name, format, cause):
    with pytest.raises(InputError, match=cause):
        read(text, name, format)


def test_a_sense_is_never_ignored():
    assert mentions(read(QPBO, "q.qpbo", sense="max"), "turned round")
    assert_same(read(UAI, sense="max"), read(UAI))
    with pytest.raises(InputError, match=r"fixes the direction.*most probable"):
        read(UAI, sense="min")
    with pytest.raises(InputError, match="min or max, not 'minimise'"):
        read(QPBO, sense="minimise")
