"""What the same code works out ahead: first pictures, to show while Python starts, and slow samples' iteration 0."""

from collections.abc import Iterator, Sequence
from urllib.parse import urlencode

from explorer.hosts.site.worker.given import Given
from explorer.hosts.site.worker.session import new_workbench, picture_of
from explorer.hosts.site.worker.starts import LEAST_ENTRIES, keep_start
from explorer.runs.history import History
from explorer.runs.open_model import DEFAULT_OPTIONS
from explorer.views.lessons.course import COURSE
from sample_models import NAMES, build


def start_slow_samples() -> None:
    """Uncompiled, the stereo lesson would otherwise begin with a wait of most of a minute."""
    for model in map(build, NAMES):
        if len(model.flat.tables) >= LEAST_ENTRIES:
            history = History(model)
            history.start(DEFAULT_OPTIONS)
            keep_start(history)


def recordings(given: Sequence[Given]) -> Iterator[tuple[set[str], dict[str, object]]]:
    """The site's first picture and each lesson's, with the queries that lead to it."""
    for link in ({}, *({"lesson": str(lesson.number)} for lesson in COURSE)):
        bench, opening = new_workbench(given)
        bench.start(link, opening)
        bench.wait(None, for_everything=True)
        yield {urlencode(link), urlencode(bench.published.address)}, picture_of(bench.published, None)
