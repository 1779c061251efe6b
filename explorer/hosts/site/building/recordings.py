"""First pictures, drawn ahead by the same workbench, for the page to show while Python starts."""

from collections.abc import Iterator, Sequence
from urllib.parse import urlencode

from explorer.hosts.site.worker.given import Given
from explorer.hosts.site.worker.session import new_workbench, picture_of
from explorer.views.lessons.course import COURSE


def recordings(given: Sequence[Given]) -> Iterator[tuple[set[str], dict[str, object]]]:
    """The site's first picture and each lesson's, with the queries that lead to it."""
    for link in ({}, *({"lesson": str(lesson.number)} for lesson in COURSE)):
        bench, opening = new_workbench(given)
        bench.start(link, opening)
        bench.wait(None, for_everything=True)
        yield {urlencode(link), urlencode(bench.published.address)}, picture_of(bench.published, None)
