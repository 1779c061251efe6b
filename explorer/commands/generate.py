"""Write a model file: from a stereo pair of pictures, or a sample of any size."""

import argparse
import bz2
import gzip
import logging
import lzma
from collections.abc import Callable
from pathlib import Path

import sample_models
from explorer.commands.log import add_verbose_option
from explorer.commands.terminal import say
from sample_models.gallery import GALLERY
from sample_models.stereo_model import DISPARITIES, SMOOTHNESS
from solver import InputError, Model
from solver.formats.text.source import plain_name
from solver.model.uai_text import write_uai
from solver.support.files import require_writable, write_file

_log = logging.getLogger(__name__)
_COMPRESSORS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": lambda data: gzip.compress(data, mtime=0),
    ".xz": lzma.compress,
    ".bz2": bz2.compress,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    families = parser.add_subparsers(dest="family", metavar="FAMILY", required=True)
    summary = "Depth from the pictures LEFT and RIGHT."
    _add_stereo_arguments(families.add_parser("stereo", help=summary, description=summary, allow_abbrev=False))
    for name, sample in GALLERY.items():
        family = families.add_parser(name, help=sample.point, description=sample.point, allow_abbrev=False)
        family.set_defaults(size=None, seed=None)
        if sample.size is not None:
            family.add_argument("--size", type=int, metavar="N", help=f"{sample.unit.lower()} (default: {sample.size})")
        if sample.seed is not None:
            family.add_argument("--seed", type=int, metavar="N", help=f"default: {sample.seed}")
    for family in families.choices.values():
        family.add_argument("--output", required=True, metavar="FILE.UAI.LG", help="add .gz, .xz or .bz2 to compress")
        add_verbose_option(family, "generate")


def _add_stereo_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("left", metavar="LEFT", help="the left camera's picture")
    parser.add_argument("right", metavar="RIGHT", help="the right camera's, of the same size, with its rows aligned")
    parser.add_argument("--scale", type=float, default=1.0, metavar="F", help="shrink both by this factor (default: 1)")
    parser.add_argument(
        "--disparities",
        type=int,
        default=DISPARITIES,
        metavar="K",
        help="the states are shifts of 0 to K-1 scaled pixels (default: %(default)s)",
    )
    parser.add_argument(
        "--crop",
        type=int,
        nargs=4,
        metavar=("X", "Y", "WIDTH", "HEIGHT"),
        help="keep this part of LEFT, in its own pixels from the top left corner",
    )
    parser.add_argument(
        "--smoothness",
        type=float,
        default=SMOOTHNESS,
        metavar="S",
        help="what neighbours pay to differ; doubled where the picture is flat (default: %(default)g)",
    )


def run(arguments: argparse.Namespace) -> None:
    """Build the model and write it."""
    output = Path(arguments.output)
    if not plain_name(output.name).lower().endswith(".lg"):
        raise InputError(f"the tables hold logarithms, so the output's name must end in .UAI.LG, unlike {output}")
    require_writable(output)
    model = _build(arguments)
    _log.info("built the %s model; writing %s", arguments.family, output)
    compress = _COMPRESSORS.get(output.suffix.lower(), bytes)
    write_file(output, compress(write_uai(model).encode()))
    shape = ""
    if isinstance(model, sample_models.StereoModel):
        height, width = model.picture.shape[:2]
        shape = f"{width}x{height} pixels, "
    say(f"Wrote {output}: {shape}{model.variable_count:,} variables, {model.factor_count:,} factors.")


def _build(arguments: argparse.Namespace) -> Model:
    if arguments.family != "stereo":
        return sample_models.build(arguments.family, size=arguments.size, seed=arguments.seed)
    return sample_models.stereo(
        arguments.left,
        arguments.right,
        scale=arguments.scale,
        disparities=arguments.disparities,
        crop=arguments.crop,
        smoothness=arguments.smoothness,
    )
