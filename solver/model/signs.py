"""What files and graphs share about signed networks: the names of signs and weights, and the frustration index."""

import math
import re
from collections.abc import Iterable

import numpy as np

from solver.model.objective import Objective, counted
from solver.support.arrays import Floats
from solver.support.errors import InputError

SIGN_NAMES = ("sign", "signs", "edgesign", "polarity")
WEIGHT_NAMES = ("weight", "weights", "edgeweight", "rating", "ratings")
LIKELY_WEIGHT_NAMES = ("value", "score", "strength", "w", "correlation", "corr", "coupling", "vote", "trust")
"""To take one of these for the weight is a guess."""
_BOOKKEEPING = re.compile(
    r"(?:edge)?(?:id|index|key)|row|unnamed\d*|(?:unix)?(?:time(?:stamp)?|ts)|date(?:time)?|year|"
)
_POSITIVE = (
    "+ positive pos friend ally trust activation activate activates activated activating activator "
    "stimulation stimulate stimulates stimulated stimulating"
)
_NEGATIVE = (
    "- \u2212 \u2013 negative neg enemy foe distrust inhibition inhibit inhibits inhibited inhibiting inhibitor "
    "repression repress represses repressed repressing repressor suppression suppress suppresses"
)
SIGN_WORDS = dict.fromkeys(_POSITIVE.split(), 1.0) | dict.fromkeys(_NEGATIVE.split(), -1.0)
SOUNDS_NEGATIVE = re.compile(r"inhib|repress|suppress|neg|down|decreas|dislik|distrust|enem|hostil|^-(?!-*[>+])", re.I)
"""Enough to suggest a heading or a value to the user, never to decide a sign. An arrow `->` activates."""


def plain(name: object) -> str:
    """The name of a column or an attribute, without letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", str(name).casefold())


def is_bookkeeping(name: object) -> bool:
    """Whether a column or an attribute, such as `id` or `time`, is surely no weight."""
    return bool(_BOOKKEEPING.fullmatch(plain(name)))


def are_sign_words(values: Iterable[object]) -> bool:
    """Whether there are values, and each is a sign such as `+` or `negative`."""
    words = {value.casefold() if isinstance(value, str) else None for value in values}
    return bool(words) and words <= SIGN_WORDS.keys()


def signed_weights(signs: Floats, weights: Floats, notices: list[str]) -> Floats:
    """Sign times weight, unless the weights carry those signs already."""
    if not np.isin(signs, (-1, 0, 1)).all():
        raise InputError("beside a weight, a sign must be 1, -1, 0, + or -")
    if not (weights < 0).any():
        notices.append("Each edge weighs its sign times its weight.")
        with np.errstate(invalid="ignore"):  # zero times infinity is refused with the other unusable numbers
            return signs * weights
    if ((np.sign(weights) != signs) & (weights != 0)).any():
        raise InputError("some weights are negative, and the signs disagree with the weights; keep only one of the two")
    return weights


def point_out_zero_signs(signs: Floats, notices: list[str]) -> None:
    """Some authors write 0 for an enemy, and others for a neutral edge."""
    if (signs == 0).any() and not (signs < 0).any():
        notices.append("Took a sign of 0 for a neutral edge, which is a guess. If it means negative, write -1.")


def frustration(node_count: int, weights: Floats) -> Objective:
    """The weight of the edges that do not get their wish: the positive weights, less the weight of those that agree."""
    size = f"{counted(node_count, 'node')} and {counted(len(weights), 'edge')}"
    problem = f"minimise the frustration of a signed network of {size}"
    return Objective("signed", problem, "frustration index", "min", offset=math.fsum(weights[weights > 0]))
