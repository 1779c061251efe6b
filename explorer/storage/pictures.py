"""A stereo model's picture, as a member of a saved exploration."""

import dataclasses
import zipfile

from sample_models import StereoModel
from sample_models.pictures import as_png, read_pixels
from solver import InputError, Model

_MEMBER = "picture.png"


def save_picture(model: Model, archive: zipfile.ZipFile) -> None:
    """Add the picture, if the model has one."""
    if isinstance(model, StereoModel):
        archive.writestr(_MEMBER, as_png(model.picture))


def with_saved_picture(model: Model, archive: zipfile.ZipFile) -> Model:
    """The model as a stereo model, if the archive holds a picture."""
    if _MEMBER not in archive.namelist():
        return model
    picture = read_pixels(archive.read(_MEMBER), "its picture")
    height, width = picture.shape[:2]
    if height * width != model.variable_count or model.states.min() != model.states.max():
        raise InputError("its picture does not fit its model")
    fields = {field.name: getattr(model, field.name) for field in dataclasses.fields(Model)}
    return StereoModel(**fields, picture=picture)
