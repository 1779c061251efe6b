from pathlib import Path

WRITTEN = Path(__file__).parents[1] / "written"
BIF = """// A network of our own.
network "garden" { property url = http://garden.example/a ; }
variable "the sky" { type discrete[3] { "clear" "light cloud" "storm" }; property "note = a; {b}" ; }
variable hose { type discrete [ 2 ] { <5, >=5.5/h }; }
variable lawn { /* after
  a night */ type discrete [ 2 ] { dry, wet }; }
probability ( "the sky" ) { table 0.5 0.3 0.2 ; }
probability ( "hose" "the sky" ) { table 0.1 0.6 1 0.9 0.4 0 ; }
probability ( lawn | hose, "the sky" ) {
  (<5, clear) 0.95, 5e-2;
  default 0.2, 0.8;
  (<5, "light cloud") 0.7, 0.3;
}
"""
ERGO = """3
3 2 2
0
1 0
2 1 0

/* Probabilities */
3
0.5 0.3 0.2
6
0.1 0.9
0.6 0.4
1 0
12
0.95 0.05 0.7 0.3 0.2 0.8
0.2 0.8 0.2 0.8 0.2 0.8

/* Names */
ceiling hose lawn

/* Labels */
clear cloudy storm
off on
dry wet
"""
GENIE = ERGO.replace("1 0\n2 1 0", "1 1\n2 2 1") + "/* Centers */\n10 10\n20 20\n30 10\n"
WCSP = "celar 3 3 4 100\n2 3 2\n-2 0 1 1 2\n0 0 7\n1 2 100\n2 2 1 1 -1\n1 1 2 1\n2 0\n0 3 0\n"
CNF = "c a comment\np cnf 3 5\n1 -2 0\n2 3\n0 -1 -1 -3 0\n2 -2 0\n-3 0\n%\n0\n"
WCNF = "p wcnf 12 4 50\n50 1 2 3 4 5 6 7 8 9 10 11 -12 0\n3 -1 0\n4 12 0\n2 0\n"
HEADERLESS = "c since 2022\nh 1 2 0\n3 -1 0\n0 1 0\n5 -2 0\n"
HUGIN = """% A network of our own.
net { node_size = (80 40); }
discrete node sky { label = "data = (1 2); 100%"; states = ("clear" "très gris" "storm"); }
node lawn { states = ("dry" "wet"); }
potential (sky) { data = (0.5 0.3 0.2); }
potential (lawn | sky) { data = ((0.9 0.1) % clear
  (0.6 0.4) (1e-60 1)); }
"""
XDSL = """<?xml version="1.0" encoding="UTF-8"?>
<smile version="1.0" id="garden"><nodes>
<cpt id="sky"><state id="clear"/><state id="très gris"/><state id="storm"/>
<probabilities>0.5 0.3 0.2</probabilities></cpt>
<cpt id="lawn"><state id="dry"/><state id="wet"/><parents>sky</parents>
<probabilities>0.9 0.1 0.6 0.4 1e-60 1</probabilities></cpt>
</nodes></smile>
"""
XMLBIF = """<?xml version="1.0"?>
<!DOCTYPE BIF [ <!ELEMENT BIF ( NETWORK )*> ]>
<BIF VERSION="0.3"><NETWORK><NAME>garden</NAME>
<VARIABLE TYPE="nature"><NAME>sky</NAME>
<OUTCOME>clear</OUTCOME><OUTCOME>très gris</OUTCOME><OUTCOME>storm</OUTCOME></VARIABLE>
<VARIABLE TYPE="nature"><NAME>lawn</NAME><OUTCOME>dry</OUTCOME><OUTCOME>wet</OUTCOME>
<PROPERTY>position = (1, 2)</PROPERTY></VARIABLE>
<DEFINITION><FOR>sky</FOR><TABLE>0.5 0.3 0.2</TABLE></DEFINITION>
<DEFINITION><FOR>lawn</FOR><GIVEN>sky</GIVEN><TABLE>0.9 0.1 0.6 0.4 1e-60 1</TABLE></DEFINITION>
</NETWORK></BIF>
"""

SEEDS = {
    "hugin": {"garden.net": HUGIN},
    "xdsl": {"garden.xdsl": XDSL},
    "xmlbif": {"garden.xmlbif": XMLBIF},
    "bif": {"garden.bif": BIF, **{path.name: path.read_bytes() for path in sorted(WRITTEN.glob("*.bif"))}},
    "bif-rows": {"rows.bif": BIF.replace("0.1 0.6 1 0.9 0.4 0", "0.1 0.9 0.6 0.4 1 0")},
    "ergo": {"garden.erg": ERGO + "/* Evidence */\n1\n2 1\n", "garden.erg.evid": "/* Evidence */\n1\n2 1\n"},
    "ergo-genie": {"genie.erg": GENIE},
    "wcsp": {"shared.wcsp": WCSP},
    "cnf": {"satlib.cnf": CNF},
    "wcnf": {"long.wcnf": WCNF, "headerless.wcnf": HEADERLESS},
}


def _wide_bif(parents, rows):
    names = [f"v{number}" for number in range(parents)]
    declared = "".join(f"variable {name} {{ type discrete [2] {{a, b}}; }}\n" for name in (*names, "child"))
    roots = "".join(f"probability ({name}) {{ table 0.5 0.5; }}\n" for name in names)
    return f"{declared}{roots}probability (child | {', '.join(names)}) {{ {rows} }}"


CLAIMS = {
    "states.bif": ("variable a { type discrete [9000000000] {a}; }", "is over the limit of 10,000"),
    "default.bif": (_wide_bif(30, "default 0.5 0.5;"), "entries is over the limit"),
    "no-rows.bif": (_wide_bif(26, ""), "has no probabilities for"),
    "variables.erg": ("9000000000 2", "variables is over the limit"),
    "entries.erg": ("1 2 0 9000000000 1", "entries is over the limit"),
    "short.erg": ("1 2 0 100000000 1", "ends early"),
    "functions.wcsp": ("p 1 2 9000000000 9\n2", "functions is over the limit"),
    "entries.wcsp": ("p 3 1000 1 9\n1000 1000 1000\n3 0 1 2 0 0", "entries is over the limit"),
    "tuples.wcsp": ("p 1 2 1 9\n2\n1 0 0 9000000000 0 1", "ends early"),
    "variables.cnf": ("p cnf 9000000000 1\n1 0", "variables is over the limit"),
    "clauses.wcnf": ("p wcnf 1 9000000000\n1 1 0", "clauses is over the limit"),
    "literal.wcnf": ("h 9000000000 0", "from 1 to 5,000,000"),
}
