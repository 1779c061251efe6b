"""Where each variable is drawn. It depends on the model alone, so nothing moves between steps.

Neighbouring variables are about 1 apart.
"""

from explorer.runs.positions.layout import DISC_RADIUS, NAME_DIRECTIONS, Layout
from explorer.runs.positions.nearby import Nearby, close_pairs

__all__ = ["DISC_RADIUS", "NAME_DIRECTIONS", "Layout", "Nearby", "close_pairs"]
