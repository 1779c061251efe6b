"""A network as a reader found it, and the model that it stands for."""

import dataclasses
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solver.formats.format import Request
from solver.formats.registry import choose
from solver.formats.signed.pairs import AGREE, DIFFER, pair_model
from solver.formats.text.decoding import decode, quoted
from solver.model import limits, signs
from solver.model.edge_attributes import Edge, edge_weights
from solver.model.model import Model
from solver.model.objective import Objective, counted
from solver.support.arrays import Floats, Ints, ints
from solver.support.errors import InputError


class Network(NamedTuple):
    """Named nodes, and for each edge a row of its two ends and a signed weight."""

    names: tuple[str, ...]
    ends: Ints
    weights: Floats
    is_triangle: bool = False
    """Whether it was a triangular matrix."""


def asks_for_cut(request: Request) -> bool:
    """Whether the user chose a format in which an edge scores when its ends differ."""
    return request.format is not None and request.format.endswith("-cut")


def characters_of(request: Request) -> str:
    """The file's text, with a notice if it is not UTF-8."""
    characters, is_utf8 = decode(request.text)
    if not is_utf8:
        request.notices.append("Read the names as Windows-1252. If they look wrong, save the file as UTF-8.")
    return characters


def network_from_attributes(names: Mapping[Hashable, str], edges: Sequence[Edge], notices: list[str]) -> Network:
    """The network of a file whose edges have attributes. `names` has each node's name, in order."""
    numbers = {node: number for number, node in enumerate(names)}
    ends = ints([(numbers[u], numbers[v]) for u, v, _ in edges]).reshape(-1, 2)
    return Network(tuple(names.values()), ends, edge_weights(edges, None, "call it 'weight'", notices))


def network_model(network: Network, request: Request, own_format: str, cut_format: str) -> Model:
    """The model and its objective. Notices point to `own_format` for the usual signs, and else to `cut_format`."""
    names, ends, weights, _ = network
    limits.require_at_most(len(names), limits.MAX_VARIABLES, "nodes")
    limits.require_at_most(len(weights), limits.MAX_FACTORS, "edges")
    if not names:
        raise InputError("the network has no nodes")
    if len(unusable := ends[~(np.abs(weights) <= limits.MAX_MAGNITUDE)]):
        pair = " and ".join(quoted(names[node]) for node in unusable[0])
        raise InputError(f"the weight between {pair} is not a number within ±{limits.MAX_MAGNITUDE:g}")
    if request.format is None:
        _check_diagonal(network, own_format, request.notices)
        request.notices.append(_sign_notice(weights, cut_format))
        request.reading.is_doubtful |= not (weights < 0).any()
    if asks_for_cut(request):
        size = f"{counted(len(names), 'node')} and {counted(len(weights), 'edge')}"
        pattern = DIFFER
        objective = Objective("cut", f"maximise the cut of a graph of {size}", "cut")
    else:
        pattern = AGREE
        objective = dataclasses.replace(signs.frustration(len(names), weights), guessed=request.format is None)
    return dataclasses.replace(pair_model(names, ends, weights, pattern, request.notices), objective=objective)


def _sign_notice(weights: Floats, cut_format: str) -> str:
    consequence = "a negative weight asks them to differ"
    if not (weights < 0).any():
        consequence = "one camp is best, as no weight is negative"
    return (
        f"An edge scores its weight when its ends agree, so {consequence}. "
        f"That is a guess: to score it when they differ, {choose(cut_format)}."
    )


def _check_diagonal(network: Network, own_format: str, notices: list[str]) -> None:
    """A loop decides nothing in a network, so an author who gives every node one means something else by it."""
    is_loop = (network.ends[:, 0] == network.ends[:, 1]) & (network.weights != 0)
    looped = len(np.unique(network.ends[is_loop, 0]))
    # A matrix of correlations has ones there, to within rounding.
    is_correlation = np.allclose(network.weights[is_loop], 1) and np.abs(network.weights).max(initial=0) < 1 + 1e-9
    is_correlation = is_correlation and bool((network.weights != np.rint(network.weights)).any())
    as_qubo = f"{choose('qubo')}; for spins, {choose('ising')}"
    if looped and (looped == len(network.names) or network.is_triangle) and not is_correlation:
        shape = "the matrix is triangular, with entries" if network.is_triangle else "every node has an entry"
        raise InputError(
            f"{shape} on the diagonal, as in a QUBO or an Ising model: {as_qubo}. "
            f"If it is a network with loops, {choose(own_format)}"
        )
    if looped:
        notices.append(f"Took the diagonal for loops of a network, which is a guess. If this is a QUBO, {as_qubo}.")
