"""How large a model's numbers are, so that no threshold in the solver depends on their units.

An entry's *depth* is how far it lies below the peak of its table. Depths, unlike entries, do not change when a
constant is added, and they are all that ranks the assignments.
"""

import dataclasses
import math

import numpy as np

from solver.model.factors import FlatFactors
from solver.support.arrays import Floats, Ints, MutableFloats, MutableInts
from solver.support.exact import EPSILON
from solver.support.kernels import expect, kernel, larger

LOOSEST_TOLERANCE = 1e-4
# The default tolerance is at most these shares of the median depth and of the finest depths. The second keeps it
# below the model's preferences where most entries are penalties.
_SHARE_OF_MEDIAN = 1e-4
_SHARE_OF_FINEST = 1e-2
_FINEST_QUANTILE = 0.01
# Entries this close, as a share of their peak, are one number written twice, as 0.1 + 0.2 and 0.3 are.
_SAME_NUMBER = 2 * EPSILON
# A bound is a sum of beliefs, each a sum of messages. On the benchmarks, its allowance for rounding stays under an
# eighth of this share of the numbers that go in.
RESOLUTION = 64 * EPSILON

_MANTISSA_BITS = 52
_EXPONENT_BIAS = 1023
_OCTAVES = 2048


@kernel
def _survey(tables: Floats, start: Ints, peaks: MutableFloats, lows: MutableFloats, counts: MutableInts) -> int:
    """Write each table's best and worst allowed entry, and count the depths by octave.

    Returns the number of forbidden entries.
    """
    forbidden = 0
    for table in range(len(peaks)):
        first, last = np.uint64(start[table]), np.uint64(start[table + 1])
        peak = negated_low = -np.inf
        for at in range(first, last):
            entry = tables[at]
            peak = larger(peak, entry)
            negated_low = larger(negated_low, -entry if entry > -np.inf else entry)
            forbidden += entry == -np.inf
        peaks[table] = peak
        lows[table] = -negated_low
        if peak == -np.inf:
            continue
        for at in range(first, last):
            depth = peak - tables[at]
            if _SAME_NUMBER * abs(peak) < depth < np.inf:
                counts[np.float64(depth).view(np.int64) >> _MANTISSA_BITS] += 1
    return forbidden


def octave_start(octave: int) -> float:
    """The least depth that is counted in an octave. The next octave starts at twice that."""
    return math.ldexp(1.0, octave - _EXPONENT_BIAS)


@dataclasses.dataclass(frozen=True, eq=False)
class Survey:
    """What one pass over a model's tables shows."""

    peaks: Floats
    """Each table's best entry; minus infinity if it forbids everything."""
    lows: Floats
    """Each table's worst allowed entry; plus infinity if it has none."""
    counts: Ints
    """How many finite, positive depths lie in each octave."""
    has_forbidden: bool

    @classmethod
    def of(cls, flat: FlatFactors) -> "Survey":
        """Survey a model's tables."""
        expect(len(flat.tables))
        peaks, lows = np.empty((2, len(flat.table_start) - 1))
        counts = np.zeros(_OCTAVES, dtype=np.int64)
        forbidden = _survey(flat.tables, flat.table_start, peaks, lows, counts)
        return cls(peaks, lows, counts, forbidden > 0)

    @property
    def has_empty_table(self) -> bool:
        """Whether one table alone makes the model infeasible."""
        return bool((self.peaks == -np.inf).any())

    @property
    def total_spread(self) -> float:
        """No two assignments differ in value by more."""
        return float((self.peaks - self.lows).sum())

    def depth_at(self, quantile: float) -> float:
        """The power of two just above that share of the depths; 1 if all entries tie."""
        running = np.cumsum(self.counts)
        if running[-1] == 0:
            return 1.0
        return octave_start(int(np.searchsorted(running, quantile * running[-1])) + 1)

    @property
    def unit(self) -> float:
        """The size of an ordinary difference between two entries."""
        return self.depth_at(0.5)

    def default_tolerance(self, unit: float) -> float:
        """A power of ten that is small beside the differences in these tables."""
        typical = min(unit, self.unit)
        wanted = min(_SHARE_OF_MEDIAN * typical, _SHARE_OF_FINEST * self.depth_at(_FINEST_QUANTILE))
        return min(LOOSEST_TOLERANCE, power_of_ten(math.floor(math.log10(wanted))))

    def scale(self) -> "Scale":
        """The scale of these tables as they are."""
        return Scale(self.unit, self.default_tolerance(self.unit))


def power_of_ten(exponent: int) -> float:
    """The float that prints as 1e`exponent`, which `10.0 ** exponent` need not be."""
    return float(f"1e{exponent}")


@dataclasses.dataclass(frozen=True)
class Scale:
    """The sizes that the solver's thresholds are measured against."""

    unit: float
    """The size of an ordinary difference between two entries."""
    tolerance: float
    """The gap that certifies, unless the user sets another or floating point cannot resolve it."""

    @property
    def noise(self) -> float:
        """A difference between beliefs that is smaller may be rounding alone."""
        return 2 * RESOLUTION * self.unit

    @property
    def negligible(self) -> float:
        """Beliefs this close count as tied: a thousand such differences would still certify."""
        return max(1e-3 * self.tolerance, self.noise)

    @property
    def settled(self) -> float:
        """Beliefs that move less in a round of sweeps have stopped: a million more rounds would change no verdict."""
        return max(1e-6 * self.tolerance, self.noise)

    @property
    def tie_breaker(self) -> float:
        """A shake that decides between equal beliefs and overturns no real preference."""
        return max(1e-5 * self.tolerance, self.noise)
