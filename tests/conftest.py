import contextlib
import signal
from pathlib import Path

import pytest

from solver.support.kernels import compile_kernels
from tests.checked_kernels import checking_kernels
from tests.compiling import compile_every_kernel
from tests.public_models.catalogue import SETTING, data_folder, known_results, missing_files

SHARED = data_folder()
BROWSER_TESTS = Path(__file__).parent / "browser"
SOLVER_TESTS = Path(__file__).parent / "solver"
MISSING_DATA = "missing data"


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail any test that would be skipped")
    parser.addoption("--allow-missing-data", action="store_true", help="with --no-skips, still skip for lack of data")
    parser.addoption(
        "--check-kernels",
        type=int,
        default=0,
        metavar="N",
        help="in each of the solver's tests, run each kernel uncompiled too, with indices checked, for N reads",
    )


def pytest_configure():
    """A shell starts a background job with Ctrl-C ignored, which the tests of Ctrl-C would inherit."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_sessionstart(session):
    """Fill the kernels' cache before pytest-xdist starts its workers, which would each compile them."""
    if session.config.getoption("numprocesses", None):
        compile_every_kernel()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """With `--dist loadgroup` two workers each take half of the browser's test files, and then share the rest."""
    in_browser = [item for item in items if item.path.is_relative_to(BROWSER_TESTS)]
    files = sorted({item.path for item in in_browser})
    for item in in_browser:
        item.add_marker(pytest.mark.xdist_group(f"browser-{files.index(item.path) % 2}"))


def forbid_skip(report, config):
    if not report.skipped or not config.getoption("--no-skips"):
        return
    reason = report.longrepr[-1] if isinstance(report.longrepr, tuple) else str(report.longrepr)
    if reason.startswith(f"Skipped: {MISSING_DATA}") and config.getoption("--allow-missing-data"):
        return
    report.outcome = "failed"
    report.longrepr = f"skips are not allowed: {reason}"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    forbid_skip(report, item.config)
    return report


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    forbid_skip(report, collector.config)
    return report


@pytest.fixture(scope="session", autouse=True)
def compiled():
    compile_kernels()


@pytest.fixture(autouse=True)
def checked_kernels(request):
    reads = request.config.getoption("--check-kernels") if request.path.is_relative_to(SOLVER_TESTS) else 0
    with checking_kernels(reads) if reads else contextlib.nullcontext():
        yield


@pytest.fixture(scope="session")
def shared():
    """The data folder, with every public model in its benchmarks/."""
    if missing_files(SHARED):
        pytest.skip(f"{MISSING_DATA}: `make models` fetches the public models, or {SETTING} names their folder")
    return SHARED


@pytest.fixture(scope="session")
def optima():
    return {name: float(row["optimum"]) for name, row in known_results().items() if row["optimum"]}


def unfetchable(name, contents):
    if not (SHARED / name).is_dir():
        pytest.skip(f"{MISSING_DATA}: the data folder has no {name}/, and `make models` cannot fetch {contents}")
    return SHARED / name


@pytest.fixture(scope="session")
def tsukuba():
    return unfetchable("stereo", "the Tsukuba pair (see docs/stereo.md)")
