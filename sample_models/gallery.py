"""The samples by name, with the sizes that suit them."""

import dataclasses
import math
import numbers
from collections.abc import Callable

from sample_models import generators, parity_code, teaching
from sample_models.stereo_scene import synthetic_stereo
from solver import InputError, Model
from solver.model.limits import MAX_VARIABLES


@dataclasses.dataclass(frozen=True, kw_only=True)
class Sample:
    """A family of models. One without a `size` has a single member."""

    title: str
    point: str
    """What it is there to show."""
    asks: str
    """The problem in one plain sentence, with `{count}` for the number of variables."""
    make: Callable[..., Model]
    size: int | None = None
    smallest: int = 3
    largest_in_page: int = 0
    """A link may ask for any size, so the page sets a limit."""
    unit: str = "Variables"
    seed: int | None = None
    largest: int = math.isqrt(MAX_VARIABLES)
    """Past about this size the model would be over the solver's limits; refusing it early saves the memory."""


_SIDE = "Variables a side"
_DIRECTIONS = "Give each of {count} magnets a direction, to score the most points."
_TWO_STATES = "Give each of {count} variables one of two states, to score the most points."
_ANY_STATE = "Give each of {count} variables a state, to score the most points from the tables on its edges."
GALLERY = {
    "magnets": Sample(
        title="Magnets",
        point="Frustration in patches, and the rest settled.",
        asks=_DIRECTIONS,
        make=generators.magnets,
        size=8,
        largest_in_page=100,
        unit="Magnets across",
        seed=580,
    ),
    "spin-glass": Sample(
        title="Spin glass",
        point="A grid whose couplings pull against each other.",
        asks=_DIRECTIONS,
        make=generators.spin_glass,
        size=6,
        smallest=2,
        largest_in_page=100,
        unit=_SIDE,
        seed=9,
    ),
    "large-spin-glass": Sample(
        title="Spin glass, larger",
        point="Dozens of rounds, and longer cycles.",
        asks=_DIRECTIONS,
        make=generators.spin_glass,
        size=10,
        smallest=2,
        largest_in_page=100,
        unit=_SIDE,
        seed=1,
    ),
    "triangle": Sample(
        title="Triangle (Example 1)", point="The smallest frustrated cycle.", asks=_TWO_STATES, make=generators.triangle
    ),
    "ring": Sample(
        title="Long ring",
        point="One cycle, and no triangle to find.",
        asks=_TWO_STATES,
        make=generators.ring,
        size=30,
        largest_in_page=2000,
        seed=0,
        largest=MAX_VARIABLES,
    ),
    "three-states": Sample(
        title="Three-state grid",
        point="Each variable is three projection nodes.",
        asks="Give each of {count} variables one of three states, to score the most points from the edges' tables.",
        make=generators.three_states,
        size=3,
        smallest=2,
        largest_in_page=60,
        unit=_SIDE,
        seed=0,
    ),
    "triads": Sample(
        title="Network with triads",
        point="Sparse, with factors of three variables.",
        asks="Give each of {count} variables a state, to score the most from edges and triads.",
        make=generators.triads,
        size=30,
        smallest=4,
        largest_in_page=5000,
        seed=0,
        largest=MAX_VARIABLES,
    ),
    "parity-code": Sample(
        title="Parity-check code",
        point="A noisy word to decode, with checks of three bits.",
        asks="Flip the fewest of {count} bits to give each square an even number of 1s.",
        make=parity_code.parity_code,
        size=parity_code.SIZE,
        largest_in_page=60,
        unit="Bits a side",
        seed=parity_code.SEED,
    ),
    "hexagon": Sample(
        title="Triangulated hexagon",
        point="No triplet is frustrated, but the rim is.",
        asks=_TWO_STATES,
        make=generators.triangulated_hexagon,
    ),
    "figure-eight": Sample(
        title="Figure of eight",
        point="A cycle that visits one variable twice.",
        asks=_ANY_STATE,
        make=generators.figure_eight,
    ),
    "paired-states": Sample(
        title="Paired states",
        point="Single states show no frustration.",
        asks=_ANY_STATE,
        make=generators.paired_states,
    ),
    "torus-cut": Sample(
        title="Max-cut on a torus",
        point="All beliefs tie, and the search can stall.",
        asks="Split {count} nodes into two sides, for the largest cut.",
        make=generators.torus_cut,
        size=4,
        largest_in_page=100,
        unit=_SIDE,
        seed=9,
    ),
    "complete-cut": Sample(
        title="Max-cut, complete graph",
        point="No set of cycles closes the gap.",
        asks="Split {count} nodes into two sides, to cut as many edges as possible.",
        make=generators.complete_cut,
        size=5,
        largest_in_page=60,
        largest=6000,
    ),
    "five-ring": Sample(
        title="Ring of five", point="One cross that only moves on.", asks=_TWO_STATES, make=teaching.ring_of_five
    ),
    "weighted-triangle": Sample(
        title="Weighted triangle",
        point="The weakest edge has to give way.",
        asks=_TWO_STATES,
        make=teaching.weighted_triangle,
    ),
    "chain": Sample(
        title="Chain of three",
        point="With no cycle, messages alone close the gap.",
        asks=_TWO_STATES,
        make=teaching.chain_of_three,
    ),
    "exactly-one": Sample(
        title="Exactly one of three",
        point="A factor that no edges can replace.",
        asks=_TWO_STATES,
        make=teaching.exactly_one,
    ),
    "villages": Sample(
        title="Ten villages",
        point="A signed network that splits into two camps.",
        asks="Split {count} imaginary villages into two camps, with allies together and feuding villages apart.",
        make=teaching.villages,
    ),
    "stereo-scene": Sample(
        title="Stereo pair",
        point="Depth from two noisy pictures.",
        asks="Give each of {count} pixels a depth that fits two pictures and differs little from its neighbours'.",
        make=synthetic_stereo,
        size=24,
        smallest=8,
        largest_in_page=120,
        unit="Pixels across",
        seed=66,
        largest=1350,
    ),
}
NAMES = tuple(GALLERY)


def sample_named(name: str) -> Sample:
    """Look a sample up."""
    if name not in GALLERY:
        raise InputError(f"there is no sample {name!r}; the samples are {', '.join(NAMES)}")
    return GALLERY[name]


def build(name: str, *, size: int | None = None, seed: int | None = None) -> Model:
    """Generate a sample. The same name, size and seed always give the same model."""
    sample = sample_named(name)
    arguments = {}
    for key, given, default, least in (("size", size, sample.size, sample.smallest), ("seed", seed, sample.seed, 0)):
        if default is None and given is not None:
            raise InputError(f"the sample {name} takes no {key}")
        if default is not None:
            arguments[key] = default if given is None else given
            if not (isinstance(arguments[key], numbers.Integral) and arguments[key] >= least):
                raise InputError(f"the {key} of {name} must be a whole number, at least {least}, not {given!r}")
    if size is not None and size > sample.largest:
        raise InputError(f"the size of {name} must be at most {sample.largest:,}, not {size:,}")
    return sample.make(**arguments)
