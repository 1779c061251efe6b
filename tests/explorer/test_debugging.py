"""The gap's parts, the inspector, cycles of one's own, the editor, and Run."""

import dataclasses
import re

import pytest

import sample_models
from explorer.runs.attempt import Trial
from explorer.views import narration
from explorer.views.edge_tables import entries_of_s
from explorer.views.run_controls import gap_of
from explorer.views.tabs import TABS
from tests import oracles
from tests.explorer.reading import crosses
from tests.explorer.visitor import Visitor, run_out


@pytest.mark.parametrize("sample", ["spin-glass", "triads", "three-states", "complete-cut"])
@pytest.mark.parametrize("options", [{"method": "cycle"}, {"method": "auto"}, {"lambda": 2}], ids=str)
def test_the_parts_on_show_sum_to_the_gap(sample, options):
    visitor = Visitor(sample=sample, tab="gap", **options)
    for _ in range(4):
        if visitor.step.status == "optimal":
            break
        terms, total = re.search(r"Where the gap is(.*?) = ([\d.]+)", visitor.text("panel")).groups()
        parts = [float(number) * (-1 if sign else 1) for sign, number in re.findall(r"(− )?(-?\d[\d.]*)", terms)]
        assert sum(parts) == pytest.approx(visitor.step.gap, abs=3e-4)
        assert float(total) == pytest.approx(visitor.step.gap, abs=1e-4)
        assert "proved by other means" not in terms or options == {"method": "auto"}
        visitor.act("step")


def test_the_largest_part_of_the_gap_leads_to_its_place():
    visitor = Visitor(sample="spin-glass", size=30, tab="gap")
    action = next(
        each["data-action"] for _, each in visitor.elements() if each.get("data-action", "").startswith("select")
    )
    a, b = map(int, action.split()[1:])
    beliefs, states = visitor.opened.history.engine.beliefs, visitor.opened.history.current.incumbent.assignment
    loss = {
        pair: (table := beliefs.of_pair(*pair)).max() - table[tuple(states[list(pair)])]
        for pair in zip(beliefs.graph.u, beliefs.graph.v, strict=True)
    }
    assert loss[a, b] == max(loss.values())
    assert f"Edge x{a} – x{b}" in visitor.act(action).text("panel")
    assert len(visitor.traces()["selected"]["x"]) == 2
    assert len(visitor.traces()["variables"]["x"]) < 100


def test_the_two_marked_entries_make_up_s():
    visitor = Visitor(sample="three-states")
    beliefs, edges = visitor.opened.history.engine.beliefs, visitor.traces()["edges"]
    for action, hover in zip(edges["customdata"], edges["hovertext"], strict=True):
        (a, row), (b, column) = (map(int, end.split(":")) for end in action.split()[1:])
        table = beliefs.of_pair(a, b)
        agree, differ = entries_of_s(table, [row], [column])
        s = oracles.weight_by_definition(table, [row], [column])
        assert table[agree] - table[differ] == s
        assert f"s = {s:+.3g}:" in hover
        assert f"= {s:+.3g}The best belief" in visitor.act(action).text("panel")


def test_a_variable_is_found_by_name_or_number():
    visitor = Visitor(sample="figure-eight", tab="gap")
    for text in ("hub", "0"):
        assert "Variable hub" in visitor.act("select").act("find", variable=text).text("panel")
    assert "{0} {1} {2}" in visitor.text("panel")
    assert "there is no variable 'nobody'" in visitor.act("find", variable="nobody").notice


def test_a_named_cycle_is_scored_before_it_is_added():
    visitor, walk = Visitor(sample="spin-glass"), (7, 8, 9, 15, 14, 13)
    first, beliefs = visitor.step, visitor.opened.history.engine.beliefs
    decrease = oracles.decrease_by_definition(beliefs, walk)
    assert "share no edge" in visitor.act("name", cycle="0 1 9").notice
    assert f"x14 – x136{decrease:.3g}" in visitor.act("name", cycle=" ".join(map(str, walk))).text("panel")
    visitor.act("tick 0", "tick 1", "tick 2", "tick 3", "step")
    assert [cycle.variables for cycle in visitor.step.cycles] == [walk]
    assert first.bound - visitor.step.bound_before_sweeps >= decrease - 1e-9
    assert "x7, " in visitor.act("tab gap").text("panel").partition("4 clusters")[2]


def test_round_a_frustrated_cycle_an_edge_is_always_disappointed():
    visitor, seen = Visitor(sample="ring", size=4, tab="edit"), {}
    for variable in (0, 1, 0, 2, 0, 1, 0, 3) * 2:
        visitor.act(f"toggle {variable}")
        seen[visitor.opened.state(Trial).states] = len(crosses(visitor))
    assert len(seen) == 16
    assert set(seen.values()) == {1, 3}


def test_edits_are_searched_at_once_and_can_be_undone():
    visitor = Visitor(sample="triangle", tab="edit")
    first = visitor.frame
    assert visitor.act("reweight 0 1", value="0,25").step.gap == pytest.approx(0.25)
    assert not visitor.act("remove 0 1").traces()["cycle"]["x"]
    visitor.act("add-variable").act("join 0", variable="3").act("join 1", variable="3").act("preset opposed 1 3")
    assert len(visitor.opened.listing(visitor.opened.options).lit) == 4
    assert visitor.act("remove 2").opened.model.names == ("x0", "x1", "x3")
    visitor.act(*["undo"] * 7, "best")
    assert visitor.frame == first


@pytest.mark.parametrize(("sample", "status"), [("spin-glass", "optimal"), ("torus-cut", "stalled")])
def test_run_takes_the_same_steps_as_step_to_the_end(sample, status):
    visitor, steps = Visitor(sample=sample).act("run"), run_out(Visitor(sample=sample).opened)
    assert visitor.step.status == status
    assert [each.step.bound for each in visitor.opened.history.moments] == [step.bound for step in steps]


def test_a_long_run_pauses_and_offers_a_way_out(monkeypatch):
    monkeypatch.setattr("explorer.views.run_controls._RUN_STEPS", 50)
    visitor = Visitor(sample="spin-glass", size=20)
    assert "Why is the gap open?" not in visitor.text("panel")
    assert (visitor.act("run").step.iteration, visitor.step.status) == (50, None)
    assert "Why is the gap open?" in visitor.text("panel")
    closed = 1 - visitor.step.gap / visitor.opened.history.moments[0].step.gap
    assert "paused at iteration 50, at its limit of 50 steps" in visitor.notice
    assert f"closed {closed:.0%} of the gap" in visitor.notice


def test_run_says_when_its_time_is_up_and_nothing_when_it_ends(monkeypatch):
    assert Visitor(sample="spin-glass").act("run").notice == ""
    monkeypatch.setattr("explorer.views.run_controls._RUN_SECONDS", 0.0)
    visitor = Visitor(sample="large-spin-glass").act("run")
    assert "paused at iteration 1, at its limit of 0 seconds" in visitor.notice


def test_the_plot_offers_the_gap_on_a_log_scale():
    visitor = Visitor(sample="spin-glass", tab="gap").act("run")
    steps = [moment.step for moment in visitor.opened.history.moments]
    visitor.act(visitor.frame["plot"]["layout"]["meta"]["rescale"]["action"])
    assert visitor.frame["plot"]["layout"]["yaxis"]["type"] == "log"
    assert visitor.traces("plot")["gap"]["y"] == [*(step.gap for step in steps[:-1]), steps[-1].tolerance]
    visitor.act(visitor.frame["plot"]["layout"]["meta"]["rescale"]["action"])
    assert visitor.traces("plot")["bound"]["y"] == [step.bound for step in steps]


def test_a_run_certified_by_other_means_shows_no_gap():
    visitor = Visitor(sample="complete-cut", method="auto", tab="gap")
    assert any(trace["x"] for name, trace in visitor.traces().items() if "level" in name)
    assert visitor.act("run").step.status == "optimal"
    assert visitor.opened.history.engine.beliefs.bound > visitor.step.bound + 0.5
    assert not any(trace["x"] for name, trace in visitor.traces().items() if "level" in name)
    assert not visitor.traces()["variables' parts"]["x"]
    assert "No gap is left" in visitor.text("panel")
    assert "the rest was proved by rounding down to the next score" in visitor.text("panel")


def test_the_certificate_names_the_tool_that_closed_the_gap():
    visitor = Visitor(sample="complete-cut", size=9, method="auto")
    tool = narration.means_of(visitor.act("run").step)
    assert tool not in ("sequential passes", "smoothed descent")
    assert f"the rest was proved by {tool}." in visitor.text("panel")


def test_a_closed_gap_is_never_shown_as_the_tolerance():
    step = Visitor(sample="triangle", step=1).step
    assert gap_of(step) == "0"
    assert gap_of(dataclasses.replace(step, bound=2.000096)) == "9.6e-05"


def test_a_skipped_cluster_is_announced(monkeypatch):
    monkeypatch.setattr("solver.search.triangulation.MOST_JOINT_STATES", 4)
    visitor = Visitor().open(sample_models.build("triangle")).act("step")
    assert visitor.step.notices[0] in visitor.text("panel")


def test_a_model_too_large_to_edit_still_takes_evidence():
    visitor = Visitor(sample="stereo-scene", tab="edit")
    assert "Editing is for models of up to" in visitor.text("sentence")
    visitor.act("select 5")
    assert "evidence" in visitor.text("panel").lower()
    offered = {each["data-action"].split()[0] for _, each in visitor.elements() if "data-action" in each}
    assert offered <= {"tab", "choose", "lesson", "undo", "redo", *TABS["edit"].actions}


def test_the_working_of_a_triangulation_has_the_models_numbers():
    visitor = Visitor(sample="triangle", tab="inside").act("line 8")
    apart, together = map(float, re.search(r"= (\S+) − (\S+) = 1", visitor.text("panel")).groups())
    tables = [visitor.opened.history.engine.beliefs.of_pair(*pair) for pair in ((0, 1), (1, 2), (0, 2))]
    assert apart == pytest.approx(sum(table.max() for table in tables), abs=1e-4)
    assert together == pytest.approx((tables[0][:, :, None] + tables[1] + tables[2][:, None]).max(), abs=1e-4)


def test_a_branch_is_named_for_each_method_on_it():
    visitor = Visitor(sample="spin-glass").act("step", "continue method auto", "reset", "run")
    assert "1. cycle, c = 4 → auto" in visitor.text("panel")
    assert "2. auto" in visitor.text("panel")


def test_an_observed_variable_is_in_the_key():
    visitor = Visitor(sample="spin-glass")
    assert "an end is fixed" not in visitor.text("legend")
    assert "an end is fixed" in visitor.upload(("x.evid", b"1 0 1")).text("legend")
    assert len(visitor.traces()["fixed variables"]["x"]) == 1
