"""Measure the page: python -m tests.browser.measure [MODEL ...]. Without a model, it times c on the samples.

With --site instead, it builds the static site and measures that against its targets.
"""

import dataclasses
import itertools
import multiprocessing
import resource
import statistics
import sys
import threading
import time
from pathlib import Path

from explorer.runs.c_values import C_VALUES
from explorer.views import explore
from explorer.workbench.uploads import open_uploads
from sample_models import NAMES
from tests.browser import measure_site
from tests.browser.driver import Tab, chromium, server

# From the input event to the first paint that has this c's picture.
MOVE_C = """async (octave) => {
    const stage = frustratedCycles.stage, started = performance.now();
    stage.parts.range.value = octave;
    stage.parts.range.dispatchEvent(new Event("input"));
    do await new Promise((next) => requestAnimationFrame(() => setTimeout(next)));
    while (stage.shownRung !== 4 * octave);
    return performance.now() - started;
}"""
OCTAVES = (0, 7, 1, 6, 3, 5, 0.5, 4)
STEPS = 200


def c_times(tab):
    times = [tab.page.evaluate(MOVE_C, octave) for octave in OCTAVES]
    return f"{statistics.median(times):.0f} (worst {max(times):.0f}) ms"


def both_c_times(tab):
    at_once = c_times(tab)
    tab.page.evaluate(MOVE_C, 2)
    tab.settle(ahead=True)
    return f"c at once {at_once}, c when drawn ahead {c_times(tab)}"


def poll_bytes(browser, address):
    """All that the server sends when the page asks for news and there is none."""
    page, sizes = browser.new_page(), []
    page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: sizes.append(len(frame))))
    page.goto(address + "?sample=triangle")
    page.wait_for_selector(".stage[data-tab][aria-busy=false][data-drawing-ahead=false]")
    page.wait_for_timeout(500)
    sizes.clear()
    before = page.evaluate("frustratedCycles.component.data.stamp")
    page.evaluate("frustratedCycles.post()")
    page.wait_for_function("before => frustratedCycles.component.data.stamp !== before", arg=before)
    page.wait_for_timeout(500)
    page.close()
    return sizes


def history_memory(path):
    """A fresh process's peak, with one step of history and with `STEPS`. A run that ends is followed by a branch."""
    opened = open_uploads([(path.name, path.read_bytes())], threading.Event())
    history, peaks = opened.history, []
    others = (dataclasses.replace(opened.options, c=c, seed=seed) for seed in itertools.count(1) for c in C_VALUES)
    history.start(opened.options)
    for count in (1, STEPS):
        while len(history.moments) <= count:
            if history.current.proved:
                history.go_to_iteration(0)
                opened.options = next(others)
            opened.step()
        explore.frame(opened, opened.options)
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000)
    return f"peak memory {peaks[0]} MB with 1 step, {peaks[1]} MB with {STEPS}"


def main(paths):
    with server() as (address, _), chromium() as browser:
        print(f"a poll: {sum(poll_bytes(browser, address)):,} bytes", flush=True)
        for name in () if paths else NAMES:
            tab = Tab(browser, address, f"?sample={name}")
            print(f"{name}: {both_c_times(tab)}", flush=True)
            tab.context.close()
        for path in paths:
            tab = Tab(browser, address)
            tab.settle(ahead=True)
            started = time.perf_counter()
            tab.page.locator("input[type=file]").set_input_files(path)
            tab.slot("heading").get_by_text("hidden").wait_for(timeout=300_000)
            first = time.perf_counter() - started
            tab.settle()
            settled = time.perf_counter() - started
            print(f"{path.name}: first picture {first:.1f} s, settled {settled:.1f} s, {both_c_times(tab)}", flush=True)
            tab.context.close()
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                print(f"{path.name}: {pool.apply(history_memory, [path])}", flush=True)


if __name__ == "__main__":
    if sys.argv[1:] == ["--site"]:
        measure_site.main()
    else:
        main(list(map(Path, sys.argv[1:])))
