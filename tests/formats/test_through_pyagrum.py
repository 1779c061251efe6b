"""Hugin, XDSL and XMLBIF, and the observations that a network's file holds."""

import itertools
import math
import sys

import pytest

from solver import InputError, load, solve
from tests.formats.files import read
from tests.formats.seeds.graphical import BIF, HUGIN, XDSL, XMLBIF

pyagrum = pytest.importorskip("pyagrum")


@pytest.mark.parametrize("ending", ["net", "xdsl", "bifxml"])
def test_files_that_pyagrum_writes(ending, tmp_path):
    pyagrum.initRandom(1)
    network = pyagrum.fastBN("a{x|y}->c{p|q|r}<-b{s|t|u|v};c->d{no|yes}<-a;b->d")
    pyagrum.saveBN(network, str(tmp_path / f"m.{ending}"))
    model = load(tmp_path / f"m.{ending}")
    place = network.completeInstantiation()
    for states in itertools.product(*map(range, model.states)):
        place.fromdict({model.name(at): model.state_name(at, state) for at, state in enumerate(states)})
        assert math.exp(model.value(states)) == pytest.approx(network.jointProbability(place), rel=1e-4)
    assert (model.variable_count, model.notices) == (4, ())


@pytest.mark.parametrize("text", [HUGIN, XDSL, XMLBIF], ids=["hugin", "xdsl", "xmlbif"])
def test_every_digit_and_letter_is_kept(text):
    model = read(text, "nameless")
    assert (model.names, model.state_names) == (("sky", "lawn"), (("clear", "très gris", "storm"), ("dry", "wet")))
    assert math.exp(model.value([1, 1])) == pytest.approx(0.3 * 0.4, rel=1e-14)
    assert model.value([2, 0]) == pytest.approx(math.log(0.2e-60), rel=1e-14)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HUGIN.replace("0.3 0.2", "0.5"), "'sky' is missing or too short"),
        (HUGIN.replace("0.3 0.2", "0.3 0.1 0.1"), "too long or repeated"),
        (HUGIN + "potential (sky) { data = (1 0 0); }", "too long or repeated"),
        (HUGIN + 'node hose { states = ("off" "on"); }', "pyAgrum cannot read the network: line 8|'hose' is missing"),
        (HUGIN + "utility crop { }", "'crop' is of the kind 'utility'"),
        (HUGIN.replace("| sky", "| moon"), "line 6"),
        (HUGIN.replace("0.3", "-0.3"), "'-0.3' is not a probability"),
        (XDSL.replace("0.3", "some"), "'some' is not a probability"),
        (XDSL.replace("</nodes>", '<noisymax id="mud"/></nodes>'), "'mud' is of the kind 'noisymax'"),
        (XDSL.replace("</nodes>", '<deterministic id="mud"/></nodes>'), "of the kind 'deterministic'"),
        (XDSL.replace('id="lawn"', 'id="lawn" dynamic="plate"'), "'lawn' is of the kind 'temporal'"),
        (XDSL[:200], "not valid XDSL"),
        (XMLBIF.replace("nature", "decision", 1), "'sky' is of the kind 'decision'"),
        (XMLBIF.replace("<FOR>sky</FOR>", ""), "pyAgrum"),
        (XMLBIF.replace("<!ELEMENT BIF ( NETWORK )*>", '<!ENTITY a "b">'), "entities"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_what_pyagrum_would_lose_is_refused_and_nothing_is_printed(text, cause, capfd):
    with pytest.raises(InputError, match=cause):
        read(text, "nameless")
    assert capfd.readouterr() == ("", "")


def test_without_pyagrum_the_refusal_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyagrum", None)
    with pytest.raises(InputError, match="pyAgrum, which is not installed; run `pip install pyagrum`"):
        read(HUGIN, "m.net")


def observed_in_bif(words):
    return BIF.replace("{ dry, wet };", f"{{ dry, wet }}; property {words};")


@pytest.mark.parametrize(
    "text",
    [
        observed_in_bif('"observed wet" '),
        observed_in_bif("observed wet"),
        XMLBIF.replace("position = (1, 2)", "observed wet"),
    ],
    ids=["quoted", "bare", "xml"],
)
def test_javabayes_observations_are_applied(text):
    model = read(text, "nameless")
    assert model.evidence == {model.find("lawn"): 1}
    assert solve(model).assignment[model.find("lawn")] == 1
    assert "evidence in the file: 1 observed" in model.notices[-1]


@pytest.mark.parametrize(
    ("words", "cause"), [("observed damp", "none of its states"), ("observed wet; property observed dry", "two states")]
)
def test_an_impossible_observation_is_refused(words, cause):
    with pytest.raises(InputError, match=cause):
        read(observed_in_bif(words), "m.bif")
