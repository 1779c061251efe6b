"""Small models with whole numbers, made by hand for the lessons."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from solver import Model
from solver.model.signs import frustration

_SAME = np.eye(2)
_DIFFERENT = 1 - _SAME
TRIANGLE_WEIGHTS = (3, 2, 1)

# Invented, as are their quarrels. They lie in three rows, so that no two ties cross, and allies are listed together.
_VILLAGES = {
    "Owlhollow": (1.5, 2),
    "Quillhaven": (1, 1),
    "Bramblefoot": (1.5, 0),
    "Yarrowdeep": (2.5, 0),
    "Puddlegate": (3, 1),
    "Fogwick": (0.5, 2),
    "Mossbottom": (0, 1),
    "Snailsby": (0.5, 0),
    "Cinderhop": (2, 1),
    "Newtmarsh": (2.5, 2),
}
_ALLIANCES = (
    ("Fogwick", "Mossbottom"),
    ("Owlhollow", "Quillhaven"),
    ("Newtmarsh", "Cinderhop"),
    ("Mossbottom", "Snailsby"),
    ("Quillhaven", "Bramblefoot"),
    ("Puddlegate", "Yarrowdeep"),
    ("Bramblefoot", "Yarrowdeep"),
    ("Quillhaven", "Cinderhop"),
)
_FEUDS = (
    ("Fogwick", "Owlhollow"),
    ("Owlhollow", "Newtmarsh"),
    ("Fogwick", "Quillhaven"),
    ("Owlhollow", "Cinderhop"),
    ("Newtmarsh", "Puddlegate"),
    ("Mossbottom", "Quillhaven"),
    ("Cinderhop", "Puddlegate"),
    ("Quillhaven", "Snailsby"),
    ("Cinderhop", "Bramblefoot"),
    ("Cinderhop", "Yarrowdeep"),
    ("Snailsby", "Bramblefoot"),
)


def ring_of_five() -> Model:
    """A frustrated cycle whose edges are worth a point each."""
    tables = {
        ("A", "B"): _SAME,
        ("B", "C"): _DIFFERENT,
        ("C", "D"): _DIFFERENT,
        ("D", "E"): _SAME,
        ("A", "E"): _DIFFERENT,
    }
    clockwise = 2 * np.pi * np.arange(len(tables)) / len(tables)
    return Model.from_tables(tables, positions=np.column_stack((np.sin(clockwise), np.cos(clockwise))))


def weighted_triangle(weights: Sequence[float] = TRIANGLE_WEIGHTS) -> Model:
    """Each edge scores its weight if its ends are opposed."""
    edges = (("A", "B"), ("B", "C"), ("A", "C"))
    tables = {edge: weight * _DIFFERENT for edge, weight in zip(edges, weights, strict=True)}
    return Model.from_tables(tables, positions=[(0, np.sqrt(3)), (1, 0), (-1, 0)])


def chain_of_three() -> Model:
    """No cycle. One MPLP update of each edge lowers the bound to the optimum, and leaves every entry whole."""
    tables = {
        ("A",): np.array([3, 0]),
        ("B",): np.array([0, 12]),
        ("C",): np.array([0, 9]),
        ("A", "B"): 6 * _SAME,
        ("B", "C"): 3 * _DIFFERENT,
    }
    return Model.from_tables(tables, positions=[(0, 0), (1, 0), (2, 0)])


def exactly_one() -> Model:
    """A factor that wants exactly one of three variables to be 1, and two edges that decide which."""
    ones = np.indices((2, 2, 2)).sum(axis=0)
    tables = {("A", "B", "C"): (ones == 1).astype(float), ("B", "D"): _SAME, ("C", "D"): _SAME}
    return Model.from_tables(tables, positions=[(0, 0), (1.5, 0.8), (1.5, -0.8), (2.6, 0)])


def villages() -> Model:
    """A signed network that splits into two camps, but for one alliance."""
    signs = dict.fromkeys(_ALLIANCES, 1.0) | dict.fromkeys(_FEUDS, -1.0)
    tables = {pair: sign * _SAME for pair, sign in signs.items()}
    model = Model.from_tables(tables, states=dict.fromkeys(_VILLAGES, 2), positions=list(_VILLAGES.values()))
    return dataclasses.replace(model, objective=frustration(len(_VILLAGES), np.array(list(signs.values()))))
