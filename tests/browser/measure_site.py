"""The static site's four targets, for a new visitor with an empty cache, from a plain server on this machine."""

import statistics
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

from tests.browser.driver import chromium
from tests.browser.site_driver import SUBFOLDER, SiteTab, file_server

TARGETS = {"a picture": (1, "s"), "live": (8, "s"), "a step on magnets": (0.2, "s"), "compressed": (20, "MB")}
VISITS = 5
SECONDS_TO = "(name) => performance.getEntriesByName(name)[0].startTime / 1000"
# From the click to the first paint that has the next iteration's picture.
STEP = """async () => {
    const { stage } = frustratedCycles, before = stage.view.transport.at, started = performance.now();
    stage.controls.step.click();
    while (stage.view.transport.at === before) await new Promise(requestAnimationFrame);
    await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
    return (performance.now() - started) / 1000;
}"""


def one_visit(browser, address):
    """The three times. A step's is the mean over those that lead to the proof."""
    tab, steps = SiteTab(browser, address), []
    while tab.page.get_by_role("button", name="Step", exact=True).is_enabled():
        tab.settle(ahead=True)
        steps.append(tab.page.evaluate(STEP))
    times = [tab.page.evaluate(SECONDS_TO, "first picture"), tab.page.evaluate(SECONDS_TO, "live")]
    tab.context.close()
    return [*times, statistics.mean(steps)]


def measure(root):
    """The site is in `SUBFOLDER` of the root."""
    with file_server(root) as address, chromium() as browser:
        times = zip(*(one_visit(browser, address) for _ in range(VISITS)), strict=True)
    megabytes = sum(len(zlib.compress(file.read_bytes())) for file in Path(root, SUBFOLDER).rglob("*.*")) / 1e6
    for (name, (target, unit)), values in zip(TARGETS.items(), [*times, [megabytes]], strict=True):
        median = statistics.median(values)
        spread = f" (from {min(values):.3g} to {max(values):.3g})" if len(values) > 1 else ""
        print(
            f"{name}: {median:.3g} {unit}{spread}; the target of {target} is {'met' if median <= target else 'MISSED'}"
        )


def main():
    with tempfile.TemporaryDirectory() as root:
        subprocess.run([sys.executable, "-m", "explorer", "site", Path(root, SUBFOLDER)], check=True)
        measure(root)
