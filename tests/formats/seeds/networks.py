from tests.formats import files

SEEDS = {
    "csv": {
        "e.csv": files.CSV,
        "signs.tsv": "id\tsign\tfrom\tto\tweight\n1\t+\ta\tb\t2\n2\t-\tb\tc\t0.5\n",
        "ratings.csv": "1,2,3,1300000000\n2,3,-2,1300000001\n1,3,4,1300000002\n",
        "row-names.txt": '"from" "to" "w"\n"1" "a" "b" 3\n"2" "b" "c" -1\n',
        "dictionaries.txt": "a b {'weight': 3, 'sign': -1}\nb c {'weight': np.float64(0.5)}\n(0, 1) (0, 2) {}\n",
        "floats.txt": "# u v weight\n1.0e+00 2.0e+00 -3.5e+00\n2.0e+00 3.0e+00 1.0e+00\n",
    },
    "topo": {"genes.topo": "Source Target Type\nA B 1\nB C 2\nC A 2\nA A 1\n"},
    "sif": {"genes.sif": "A activates B C\nB inhibits C\nD\n"},
    "csv-cut": {"semicolons.csv": 'Title\nu;v;w\n"a;b";c;1,5\nc;d;-2\n', "pairs.csv": "1,2\n2,3\n3,1\n1,4\n"},
    "csv-header": {"pandas.csv": "0,1,2\n1,2,3\n2,3,-2\n1,3,4\n3,4,1\n"},
    "csv-thousands": {"grouped.csv": 'a,b,"1,250"\nb,c,"-2,000,000.5"\n'},
    "matrix": {"labelled.csv": ",a,b,c\na,0,2,-1\nb,2,,3\nc,-1,3,0\n"},
    "matrix-cut": {"square.csv": "0,2,-1\n2,0,3\n-1,3,0\n"},
}
CLAIMS = {"rows.csv": ("\n" * 20_000_001, "rows is over the limit")}
