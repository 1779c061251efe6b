import numpy as np
import pytest

from solver import InputError, Model
from tests.formats.files import CSV, assert_same, read
from tests.formats.networks import assert_is_network, mentions, network

CSV_MODEL = Model.from_tables(
    {("Anna Berg", "Zoë"): 1.5 * np.eye(2), ("Zoë", "Carl"): -2.25 * np.eye(2), ("Carl", "Anna Berg"): 3 * np.eye(2)}
)
ROWS = CSV.partition("\n")[2]


def test_a_spreadsheet_states_the_meaning_of_the_sign():
    model = read(CSV, "e.csv")
    assert_same(model, CSV_MODEL)
    assert ["ends agree" in notice and "--format csv-cut" in notice for notice in model.notices] == [True]
    assert read(CSV, "e.csv", "csv").notices == ()


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        (ROWS, None),
        (CSV.upper().partition("\n")[0] + "\n" + ROWS, None),
        (CSV.replace(",", "\t"), None),
        (CSV.replace(",", " ; "), None),
        (CSV.replace("\n", ",,\n,,,,\n"), None),
        ("".join(f",{line}\n" for line in ROWS.splitlines()), None),
        ("# friends, enemies\n" + CSV + "# the end", None),
        (CSV.replace("Anna Berg", '"Anna\xa0 Berg"', 1).replace("ë", "e\u0308", 1).replace("-", "\u2212"), None),
        ("weight,to,from\n1.5,Zoë,Anna Berg\n-2.25,Carl,Zoë\n3,Anna Berg,Carl", None),
        ('"Anna Berg" Zoë 1.5\nZoë  Carl -2.25 \nCarl "Anna Berg" 3', None),
        (CSV.replace(",", ";").replace(".", ","), "decimal marks"),
        (CSV.replace("1.5", '"1,5"').replace("-2.25", '"-2,25"'), "decimal marks"),
        ("Survey, wave two, final\n\n" + CSV, "title"),
        ("Our class\n" + ROWS, "title"),
        ("Wer,Wen,Stärke\n" + ROWS, "weights under 'Stärke'"),
        ("".join(f"{at or ''},{line}\n" for at, line in enumerate(CSV.splitlines())), "Columns not read: 1"),
        (CSV.replace("\n", ",note\n"), "Columns not read: 'note'"),
        (CSV + "#Carl,Dora,1\n", "comments that look like rows"),
        (CSV.encode("cp1252"), "Windows-1252"),
        (CSV.encode().replace("ë".encode(), b"\xeb", 1), "Windows-1252"),
    ],
)
def test_spreadsheets_as_people_save_them(text, notice):
    model = read(text, "e.csv", "csv")
    assert_same(model, CSV_MODEL)
    assert [notice in each for each in model.notices] == [True] * bool(notice)


def test_names_that_nearly_match_are_pointed_out():
    model = read(CSV + "carl,Zoë,1", "e.csv")
    assert model.variable_count == 4
    assert mentions(model, "'Carl' and 'carl'")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("source,target,weight\n", "no edge follows"),
        ("a\nb\n", "line 1: expected rows of two names and a weight"),
        ("a,b\nb,c,1\n", "line 1: .*two cells"),
        ("a,b,N/A\nb,c,1\n", "line 1: the weight 'N/A'"),
        ("u,v,w\na,b,nan\nb,c,1\n", "line 2: the weight 'nan'"),
        (CSV.replace("1.5", ""), "line 2: column 3 is empty"),
        (CSV.replace("1.5", "1,5"), "line 2: '5' is left over"),
        (ROWS.replace("1.5", "1,5"), "line 1: '5' is left over"),
        (CSV.replace("1.5", '"1,500"'), "line 3: '-2.25' has another decimal mark than '1,500' on line 2"),
        (CSV.replace("1.5", "1e200"), "line 2: .* not within"),
        (CSV + "Total,,2.25", "line 5: column 2 is empty"),
        (CSV.replace("\nZ", '\n"Z').replace("\nC", '\n"C'), "line 3: column 2 is empty"),
        ("a,b,c,d\nx,y,1,2", "4 columns; name the two ends and the weight with --columns"),
    ],
)
def test_a_fault_in_a_spreadsheet_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, "e.csv")


TRIANGLE = network(("a", "b", 3), ("b", "c", -2), ("c", "a", 1))
SIGNS = network((1, 2, 1), (2, 3, -1), (3, 1, -1))
PATH = network((1, 2, 1), (2, 3, 1), (3, 4, 1))


@pytest.mark.parametrize(
    ("text", "graph"),
    [
        ("Time,Rating,Target,Source\n9,3,b,a\n8,-2,c,b\n7,1,a,c", TRIANGLE),
        ("source,target,sign,weight\na,b,1,3\nb,c,-1,2\nc,a,1,1", TRIANGLE),
        ("source,target,sign,weight\na,b,+,3\nb,c,-,-2\nc,a,+,1", TRIANGLE),
        ("from,to,type,weight\na,b,Positive,3\nb,c,negative,2\nc,a,positive,1", TRIANGLE),
        ("Source,Target,Type,Id,Label,Weight\na,b,Directed,0,,3\nb,c,Directed,1,,-2\nc,a,Directed,2,,1", TRIANGLE),
        ("id,friend,closeness\na,b,3\nb,c,-2\nc,a,1", TRIANGLE),
        ("id,who,whom,liking,date\n1,a,b,3,2020-01-01\n2,b,c,-2,2020-01-02\n3,c,a,1,2020-01-03", TRIANGLE),
        ("a,b,3,1300000000.5\nb,c,-2,1300000001.5\nc,a,1,1300000002.5", TRIANGLE),
        ("a 3 b\nb -2 c\nc 1 a", TRIANGLE),
        ('"from" "to" "weight"\n"4" "a" "b" 3\n"2" "b" "c" -2\n"9" "c" "a" 1', TRIANGLE),
        ('"","V1","V2","V3"\n"1","a","b","3"\n"2","b","c","-2"\n"3","c","a","1"', TRIANGLE),
        ('"";"from";"to";"weight"\n"1";"a";"b";3\n"2";"b";"c";-2\n"3";"c";"a";1', TRIANGLE),
        ('"a" "b" "c"\n"a" 0 3 1\n"b" 3 0 -2\n"c" 1 -2 0', TRIANGLE),
        ('"","V1","V2","V3"\n"a",NA,3,1\n"b",3,NA,-2\n"c",1,-2,NA', TRIANGLE),
        ("who,c,a,b\na,1,0,3\nb,-2,3,0\nc,0,1,-2", TRIANGLE),
        (",a,b,c\na,,3,1\nb,,,-2\nc,,,", TRIANGLE),
        ("sign,u,v\n+,1,2\n-,2,3\n\u2212,3,1", SIGNS),
        ("1\t1\t2\n2\t-1\t3\n3\t-1\t1\n", SIGNS),
        ("# Nodes: 3\n# Sign\tFromNodeId\tToNodeId\n1\t1\t2\n-1\t2\t3\n-1\t3\t1", SIGNS),
        ("% asym signed\n% 3 3 3\n1 2\t1 5\n2 3\t-1 6\n3 1\t-1 7", SIGNS),
        ("source,target,sign\n1,2.0,1\n2,3.0,-1\n3,1.0,-1", SIGNS),
        ("source,target,trust\n1,2,1\n2,3,-1\n3,1,-1", SIGNS),
        ("1,2,friend\n2,3,enemy\n3,1,enemy", SIGNS),
        ("a,b,friend\nb,c,enemy", network(("a", "b", 1), ("b", "c", -1))),
        ("i,j,J\n1,2,1\n2,3,-1\n3,1,-1", SIGNS),
        ("source,target,label\n1,2,1\n2,3,-1\n3,1,-1", SIGNS),
        ("id,other,score\n1,2,1\n2,3,1\n3,4,1", PATH),
        ("id,user1,user2\n7,1,2\n8,2,3\n9,3,4", PATH),
        ("NA,1,-1\n1,NA,-1\n-1,-1,NA", SIGNS),
        (",1,-1\n1,,-1\n-1,-1,", SIGNS),
        ("1E+00,2,1\n2,3,-1\n3,1,-1", SIGNS),
        ("1,2\n2,3\n3,4", PATH),
        ("who,whom\n1,2\n2,3\n3,4", PATH),
        ('"","V1","V2"\n"1",1,2\n"2",2,3\n"3",3,4', PATH),
        ("id,source,target\n7,1,2\n8,2,3\n9,3,4", PATH),
        ("source,target,year\n1,2,1999\n2,3,2001\n3,4,2001", PATH),
        ("Team 1,Team 2\nTeam 2,Team 3", network(("Team 1", "Team 2", 1), ("Team 2", "Team 3", 1))),
        ("% bip signed\n1 1 2\n1 2 -1", network(("left 1", "right 1", 2), ("left 1", "right 2", -1))),
        ("0,2,0\n-5,0,0\n0.5,0,0", network((1, 2, 2), (2, 1, -5), (3, 1, 0.5))),
        ('a,b,"1,250.5"\nb,c,"-2,000,000"', network(("a", "b", 1250.5), ("b", "c", -2e6))),
        ("a;b;1.250,5\nb;c;-2\u202f000", network(("a", "b", 1250.5), ("b", "c", -2000))),
    ],
)
def test_layouts_in_the_wild(text, graph):
    assert_is_network(read(text, "e.csv"), graph)


@pytest.mark.parametrize(
    ("text", "guess", "format", "meant"),
    [
        ("0,1,2\n1,2,-3", network((0, 1, 2), (1, 2, -3)), "csv-header", network((1, 2, -3))),
        ("me,you\na,b", network(("me", "you", 1), ("a", "b", 1)), "csv-header", network(("a", "b", 1))),
        ('a,b,"1,250"', network(("a", "b", 1.25)), "csv-thousands", network(("a", "b", 1250))),
        ("a;b;-1.250", network(("a", "b", -1.25)), "csv-thousands", network(("a", "b", -1250))),
        ("0,1,2\n1,0,3\n2,3,0", network((1, 2, 1), (1, 3, 2), (2, 3, 3)), "csv", network((0, 1, 5), (2, 3, 0))),
        (
            "0,1,2\n3,0,4\n5,6,0",
            network((0, 1, 2), (3, 0, 4), (5, 6, 0)),
            "matrix",
            network((1, 2, 4), (1, 3, 7), (2, 3, 10)),
        ),
    ],
)
def test_a_guess_names_the_option_that_changes_it_and_its_older_format_still_does(text, guess, format, meant):
    flag, options = {
        "csv-header": ("--header", {"header": True}),
        "csv-thousands": ("--thousands", {"thousands": True}),
        "csv": ("--columns 1,2,3", {"columns": "1,2,3"}),
        "matrix": ("--matrix", {"matrix": True}),
    }[format]
    model = read(text, "e.csv")
    assert_is_network(model, guess)
    assert mentions(model, "guess", flag)
    assert_is_network(read(text, "e.csv", **options), meant)
    assert_is_network(read(text, "e.csv", format), meant)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("i,j,value\n0,0,4\n1,1,-3\n0,1,2", "QUBO.*--format csv"),
        (",a,b,c\na,1,2,0\nb,0,-3,1\nc,0,0,2", "QUBO.*--format matrix"),
        ("source,target,sign,weight\na,b,1,-3", "signs disagree"),
        ("source,target,sign,weight\na,b,2,3", "a sign must be"),
        ("source,target,cost,length\na,b,2,3", "both 'cost' and 'length'"),
        ("source,target,weight,Weight\na,b,2,3", "2 columns are called weight"),
        ("a,b,5\nb,c,-", "line 2: .* bare sign among numbers"),
        ("a,1.5\nb,-2", "looks like a weight"),
        ("a b -1 3\nb c 1 2", "'3' is left over"),
        (",a,b,c\na,0,1,2\nb,1,0,-1\nd,2,-1,0", "row 'd' but no such column"),
        (",a,b,c\na,0,1,2\nb,-1,0,3\nc,-2,-3,0", "skew-symmetric"),
        (",a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\nTotal,3,4,5", "3 labels needs as many rows"),
        ("% sym dynamic\n1 2 -1", "add and remove"),
        ("a b {'weight': 1}\nb c d {'weight': 1}", "line 2: expected two names and a dictionary"),
        ("a b {'weight': 'heavy'}", "must be one number"),
    ],
)
def test_what_would_be_another_problem_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, "e.csv")


def test_loops_are_constants_once_the_format_is_named():
    assert_is_network(
        read("a,a,4\nb,b,-3\na,b,2", "e.csv", "csv"), network(("a", "a", 4), ("b", "b", -3), ("a", "b", 2))
    )


@pytest.mark.parametrize(("text", "format"), [("1,2,3\n2,3,-2", "csv-cut"), ("0,3,0\n3,0,-2\n0,-2,0", "matrix-cut")])
def test_the_objective_of_a_cut(text, format):
    model = read(text, "e.csv", format)
    assert (model.objective.quantity, model.objective.of(model.value([1, 0, 0]))) == ("cut", 3)


@pytest.mark.parametrize("text", ["1,2,1\n2,?,1", "a,b,1\nb,NA,1"])
def test_a_missing_node_is_pointed_out(text):
    assert mentions(read(text, "e.csv"), "for a node, which is a guess")
