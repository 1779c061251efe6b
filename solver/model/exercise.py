"""What a teacher writes beside a model."""

import dataclasses

from solver.support.errors import InputError

# Characters. A title is one line, and an exercise a few pages at the most.
LONGEST_TITLE = 200
LONGEST_TEXT = 20_000


@dataclasses.dataclass(frozen=True)
class Exercise:
    """The solver never reads it."""

    text: str = ""
    """Markdown, with LaTeX between dollar signs."""
    hide_answer: bool = False
    """Whether the page shows nothing that the solver found, until it is asked to."""

    def __post_init__(self) -> None:
        if len(self.text) > LONGEST_TEXT:
            raise InputError(f"an exercise can have at most {LONGEST_TEXT:,} characters, not {len(self.text):,}")


def checked_title(title: str) -> str:
    """A title that a person gave."""
    if len(title) > LONGEST_TITLE:
        raise InputError(f"a title can have at most {LONGEST_TITLE} characters, not {len(title):,}")
    return title
