"""`.wcsp`, `cnf` and `wcnf`, against their definitions and against toulbar2's own readers."""

import itertools
import math
import random

import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF as PYSAT_WCNF

from solver import InputError, Options, ProofError, check, load, solve
from solver.methods import METHODS
from tests.formats.files import read
from tests.formats.seeds.graphical import CNF, HEADERLESS, WCNF, WCSP
from tests.oracles import toulbar2

TOP = 1000


def least_cost_by_toulbar2(path):
    pytoulbar2 = toulbar2()
    network = pytoulbar2.CFN()
    try:
        network.Read(str(path))
        solution = network.Solve()
    except pytoulbar2.pytb2.Contradiction:
        solution = None
    return solution[1] if solution else math.inf


def least_cost(model):
    result = solve(model)
    assert result.status in ("optimal", "infeasible")
    return math.inf if result.status == "infeasible" else model.objective.of(result.value)


def random_wcsp(chance):
    """The text, and each function's scope, default and exceptions."""
    states = [chance.randint(2, 3) for _ in range(5)]
    functions, lines, shared = [], [], []
    for _ in range(8):
        scope = chance.sample(range(5), chance.randint(0, 4))
        shape = [states[variable] for variable in scope]
        if shape in [each[0] for each in shared]:
            number = [each[0] for each in shared].index(shape)
            _, default, costs = shared[number]
            own_default = chance.randint(0, 9)
            lines.append([chance.choice([-1, 1]) * len(scope), *scope, own_default, -number - 1])
            default = own_default if len(scope) > 3 else default
        else:
            default, is_shared = chance.randint(0, 9), len(scope) > 1
            every = itertools.product(*map(range, shape)) if scope else []
            costs = {each: chance.choice([*range(9), TOP]) for each in every if chance.random() < 0.6}
            lines.append([-len(scope) if is_shared else len(scope), *scope, default, len(costs)])
            lines += [[*each, cost] for each, cost in costs.items()]
            if is_shared:
                shared.append((shape, default, costs))
        functions.append((scope, default, costs))
    lines = [["cases", 5, max(states), 8, TOP], states, *lines]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines), functions


@pytest.mark.parametrize("seed", range(30))
def test_wcsp_by_its_definition_and_by_toulbar2(seed, tmp_path):
    text, functions = random_wcsp(random.Random(seed))
    (path := tmp_path / "m.wcsp").write_text(text)
    model = read(text, "nameless")
    for assignment in itertools.product(*map(range, model.states)):
        paid = [costs.get(tuple(assignment[each] for each in scope), default) for scope, default, costs in functions]
        assert model.objective.of(model.value(assignment)) == (math.inf if TOP in paid else sum(paid))
    assert least_cost(load(path)) == least_cost_by_toulbar2(path)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(8))
def test_a_total_that_reaches_the_upper_bound_is_no_solution(seed, method, tmp_path):
    text, _ = random_wcsp(random.Random(seed))
    loose = read(text, "m.wcsp")
    least = -max(map(loose.value, itertools.product(*map(range, loose.states))))
    for upper_bound in (least - 3, least, least + 1) if least < math.inf else (9,):
        (path := tmp_path / "m.wcsp").write_text(text.replace(str(TOP), str(int(upper_bound)), 1))
        expected = least_cost_by_toulbar2(path)
        assert expected == (least if least < upper_bound else math.inf)
        model = load(path)
        for tolerance in (None, 0.9):
            result = solve(model, Options(method=method, tolerance=tolerance), proof=True)
            assert result.status in ("stalled", "infeasible" if expected == math.inf else "optimal")
            assert result.status != "stalled" or method != "auto"
            assert result.value in (None, -expected)
            assert (result.assignment is None) == (result.value is None)
            assert result.status == "stalled" or check(model, result.proof).status == result.status


def odd_ring(upper_bound):
    """Its least cost is 1, which the pairwise relaxation does not see."""
    pairs = "".join(f"2 {a} {(a + 1) % 5} 0 2\n0 0 1\n1 1 1\n" for a in range(5))
    return read(f"ring 6 2 6 {upper_bound}\n2 2 2 2 2 2\n{pairs}0 4 0\n", "m.wcsp")


@pytest.mark.parametrize("tolerance", [None, 50])
def test_a_loose_tolerance_does_not_decide_whether_there_is_a_solution(tolerance):
    assert solve(odd_ring(5), Options(tolerance=tolerance)).status == "infeasible"
    with pytest.raises(InputError, match="reaches the file's upper bound"):
        solve(odd_ring(5), Options(tolerance=tolerance), initial=[0] * 6)
    assert solve(odd_ring(6), Options(tolerance=tolerance)).value == -5


def test_a_proof_does_not_hold_under_another_upper_bound():
    tight, loose = odd_ring(5), odd_ring(6)
    with pytest.raises(ProofError, match="reaches the model's upper bound"):
        check(tight, solve(loose, proof=True).proof)
    with pytest.raises(ProofError, match="not the stated -inf"):
        check(loose, solve(tight, proof=True).proof)


def test_the_last_of_two_equal_tuples_counts_and_huge_costs_are_called_rounded():
    assert read("p 1 2 1 99\n2\n1 0 9 2\n0 3\n0 4\n", "m.wcsp").value([0]) == -4
    assert "rounded" in read(f"p 1 2 1 {2**62}\n2\n1 0 {2**53 + 3} 0\n", "m.wcsp").notices[0]


def random_clauses(chance, count, lengths):
    def literal():
        return chance.choice([-1, 1]) * chance.randint(1, count)

    weights = [*range(1, 9), TOP]
    return [(chance.choice(weights), [literal() for _ in range(chance.choice(lengths))]) for _ in range(14)]


def as_text(clauses, count, style):
    header = {"cnf": f"p cnf {count} {len(clauses)}\n", "wcnf": f"p wcnf {count} {len(clauses)} {TOP}\n", "2022": ""}
    lines = []
    for weight, literals in clauses:
        first = {"cnf": [], "wcnf": [weight], "2022": ["h" if weight == TOP else weight]}[style]
        lines.append(" ".join(map(str, [*first, *literals, 0])) + "\n")
    return "c random\n" + header[style] + "".join(lines)


def cost_of(clauses, assignment, style):
    false = [weight for weight, each in clauses if not any(assignment[abs(x) - 1] == (x > 0) for x in each)]
    if style == "cnf":
        return len(false)
    return math.inf if TOP in false else sum(false)


@pytest.mark.parametrize("style", ["cnf", "wcnf", "2022"])
@pytest.mark.parametrize("seed", range(8))
def test_clauses_by_their_definition_and_by_toulbar2(seed, style, tmp_path):
    clauses = random_clauses(random.Random(seed), 4, [0, 1, 1, 2, 2, 2, 3, 3, 5])
    (path := tmp_path / ("m.cnf" if style == "cnf" else "m.wcnf")).write_text(as_text(clauses, 4, style))
    model = load(path)
    for assignment in itertools.product((0, 1), repeat=model.variable_count):
        assert model.objective.of(model.value(assignment)) == cost_of(clauses, assignment, style)
    assert least_cost(model) == least_cost_by_toulbar2(path)


@pytest.mark.parametrize("style", ["wcnf", "2022"])
@pytest.mark.parametrize("seed", range(20))
def test_negative_weights_by_pysat(seed, style):
    chance = random.Random(seed)
    clauses = random_clauses(chance, 6, [1, 2, 2, 3])
    clauses = [(-weight if chance.random() < 0.3 else weight, literals) for weight, literals in clauses]
    clauses.append((-2, [1, -3]))
    text = as_text(clauses, 6, style)
    with RC2(PYSAT_WCNF(from_string=text)) as rc2:
        cost = math.inf if rc2.compute() is None else rc2.cost
    shift = -sum(weight for weight, _ in clauses if weight < 0)
    model = read(text, "m.wcnf")
    assert least_cost(model) == cost - shift
    assert f"higher by their total, {shift}." in model.notices[0]


@pytest.mark.parametrize("text", ["5 1 2 0\n2 -1 2 0\n", "c soft\n2 1 0\n3 -1 0", "1.5 1 2 3 0\n-2 1 0\n"])
def test_soft_clauses_without_a_header_are_not_taken_for_edges(text):
    with pytest.raises(InputError, match="--format wcnf"):
        read(text, "clauses.txt")
    assert read(text, "clauses.txt", "wcnf").objective.kind == "clauses"


def test_a_hard_clause_tells_the_format_from_far_down():
    assert least_cost(read("2 1 2 0\n" * 9000 + "h -1 0\nh -2 0\n", "nameless")) == 18000


@pytest.mark.parametrize("length", [11, 13, 14])
def test_a_split_clause_leaves_each_assignment_one_extension_of_the_same_value(length):
    chance = random.Random(length)
    literals = [chance.choice([-1, 1]) * variable for variable in range(1, length + 1)]
    model = read(as_text([(7, literals)], length, "wcnf"), "m.wcnf")
    falsifying = [int(literal < 0) for literal in literals]
    for flipped in [[], *([at] for at in range(length)), *(chance.sample(range(length), 3) for _ in range(10))]:
        own = [state ^ (at in flipped) for at, state in enumerate(falsifying)]
        extensions = itertools.product((0, 1), repeat=model.variable_count - length)
        values = [model.value([*own, *added]) for added in extensions]
        assert [value for value in values if value > -math.inf] == [0 if flipped else -7]
    assert "added variables" in model.notices[0]


def test_a_very_long_clause_takes_little_room_and_is_solved():
    clauses = [(TOP, range(1, 301)), *((2 + abs(variable - 77), [-variable]) for variable in range(1, 301))]
    model = read(as_text(clauses, 300, "2022"), "m.wcnf")
    assert len(model.flat.tables) < 30 * 300
    assert least_cost(model) == 2


@pytest.mark.parametrize(("text", "least"), [(CNF, 0), (WCNF, 2), (HEADERLESS, 3), (WCSP, 5)])
def test_content_alone_tells_the_format(text, least):
    assert least_cost(read(text, "nameless")) == least


def test_clauses_are_told_in_their_own_terms():
    model = read(CNF, "m.cnf")
    assert model.objective.problem == "minimise the number of false clauses among 5 clauses on 3 variables"
    assert (model.names, model.state_name(2, 1), model.notices) == (("1", "2", "3"), "true", ())
    assert "no closing 0" in read("p cnf 2 1\n1 2", "m.cnf").notices[0]
    assert least_cost(read("p cnf 2 1\n1 -1 0", "m.cnf")) == 0


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("m.wcsp", "p 2 2 1 9\n2 2\n2 0 1 -1 salldiff var 1", "line 3: 'salldiff' is a global constraint"),
        ("m.wcsp", "p 2 2 1 9\n2 2\n2 0 1 -1 >= 0 1", "'>=' is a global constraint or a formula"),
        ("m.wcsp", "p 1 2 0 9\n-2", "interval"),
        ("m.wcsp", "p 1 2 1 9\n2\n1 0 0 1\n2 5", "line 4: expected a state from 0 to 1, not '2'"),
        ("m.wcsp", "p 1 2 1 9\n2\n1 0 0 -1", "shared table 1, but 0 come before"),
        ("m.wcsp", WCSP.replace("2 2 1 1 -1", "2 1 2 1 -1"), "differs from shared table 1"),
        ("m.wcsp", WCSP + "1 0 0 0", "left over"),
        ("m.cnf", "1 2 0\n", "expected the header"),
        ("m.cnf", "p cnf 2 2\n1 2 0\n", "declares 2 clauses, but the file has 1"),
        ("m.cnf", "p cnf 2 1\n1 3 0\n", "line 2: a literal is a variable from 1 to 2"),
        ("m.wcnf", "h 1 0\n-inf 2 0\n", "line 2: a clause starts with its weight"),
        ("m.wcnf", "h 1 0\n3 2", "ends inside clause 2"),
    ],
)
def test_a_faulty_file_is_refused_by_its_cause(name, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, name)
