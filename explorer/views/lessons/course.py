"""The lessons in teaching order."""

from explorer.views.lessons import decoding, first_steps, margins, messages, multiplier, networks, polytope, tours

COURSE = (
    first_steps.GAME,
    first_steps.HALVES,
    first_steps.TIGHTENING,
    polytope.POLYTOPE,
    messages.MESSAGES,
    multiplier.MULTIPLIER,
    networks.FACTORS,
    networks.VILLAGES,
    decoding.DECODING,
    tours.SEARCH,
    tours.RING,
    tours.PRUNING,
    tours.HEXAGON,
    tours.MANY_STATES,
    margins.MARGINS,
    tours.LIMITS,
    tours.STEREO,
)
BY_NUMBER = {lesson.number: lesson for lesson in COURSE}
