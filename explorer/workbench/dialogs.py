"""Uploads that are not models open over the page, and leave the work beneath as it is: pictures, and reports."""

import dataclasses
import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

from explorer.experiments.records import Experiment
from explorer.experiments.report import is_report_name, read_report, report_page
from explorer.workbench.uploads import Upload
from sample_models.pictures import is_picture_name, read_picture
from solver import InputError

if TYPE_CHECKING:
    from PIL import Image  # a site has none

_PREVIEW_SIZE = (480, 230)


@dataclasses.dataclass(frozen=True)
class Photo:
    """An uploaded picture."""

    name: str
    image: "Image.Image"

    @cached_property
    def preview(self) -> "Image.Image":
        """It at the size that the dialog has room for."""
        factor = min(_PREVIEW_SIZE[0] / self.image.width, _PREVIEW_SIZE[1] / self.image.height)
        return self.image.resize((math.ceil(self.image.width * factor), math.ceil(self.image.height * factor)))


@dataclasses.dataclass(frozen=True)
class StereoPair:
    """Two pictures, from which the user may build a model. By name, `left` comes before `right`, and `im0` first."""

    photos: tuple[Photo, ...]


@dataclasses.dataclass(frozen=True)
class Report:
    """The results of `compare`."""

    page: str

    @classmethod
    def of(cls, experiment: Experiment) -> "Report":
        """The page is made anew from the checked records, so no script or markup of the file's own gets here."""
        return cls(report_page(experiment))


Dialog: TypeAlias = StereoPair | Report


def dialog_for(files: Sequence[Upload]) -> Dialog | None:
    """None if the files are of no such kind."""
    if all(is_picture_name(name) for name, _ in files):
        return _pair(files)
    if not any(is_report_name(name) for name, _ in files):
        return None
    if len(files) > 1:
        raise InputError("upload a report by itself")
    [(name, data)] = files
    return Report.of(read_report(data, name))


def _pair(files: Sequence[Upload]) -> StereoPair:
    if len(files) != 2:
        raise InputError(f"a stereo model takes two pictures, left and right, uploaded together; not {len(files)}")
    by_name = sorted(files, key=lambda file: file[0].casefold())
    photos = tuple(Photo(name, read_picture(data, name)) for name, data in by_name)
    if photos[0].image.size != photos[1].image.size:
        sizes = (f"{each.name} is {each.image.width}x{each.image.height}" for each in photos)
        raise InputError(f"the pictures differ in size: {', and '.join(sizes)}")
    return StereoPair(photos)
