"""A real server and a real Chromium, driven as a person would."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time

from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=30_000)
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# The offline page keeps its stage to itself, so there this finds none.
SENT_TRACES = """(name) => {
    const box = new Map(window.frustratedCycles?.stage.figures).get(name);
    return JSON.parse(box?.figure ?? "{}").data ?? [];
}"""


def chromium_path():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)
        yield browser
        browser.close()


@contextlib.contextmanager
def server(*arguments, command=(sys.executable, "-m", "explorer"), port=0, **environment):
    """Yields the address and the process. It runs in an empty folder, as an installed command would."""
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        words = [*command, *map(str, arguments), "--headless", "--port", str(port)]
        process = subprocess.Popen(words, cwd=folder, stdout=log, stderr=log, env=os.environ | environment)
        try:
            deadline = time.monotonic() + 180
            while process.poll() is None and time.monotonic() < deadline:
                with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
                    break
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}/", process
        finally:
            process.terminate()
            process.wait(20)
            log.seek(0)
            print(output := log.read())
        assert "Traceback" not in output


class Tab:
    """One page. It notes every console error, and every request that is not to the address it opened."""

    def __init__(self, browser, address, query="", *, size=(1440, 900), dark=False, page=None):
        """`page` is one that `release` gave back. Without it, the tab is a new visitor's, with nothing cached."""
        self.page = page = page or browser.new_context().new_page()
        self.context = page.context
        page.set_viewport_size({"width": size[0], "height": size[1]})
        page.emulate_media(color_scheme="dark" if dark else "light")
        self.problems = []
        own = (address, address.replace("http", "ws", 1), "data:", "blob:")
        self._listeners = {
            "console": lambda message: message.type == "error" and self.problems.append(message.text),
            "pageerror": lambda error: self.problems.append(str(error)),
            "request": lambda each: each.url.startswith(own) or self.problems.append(each.url),
            "websocket": lambda each: each.url.startswith(own) or self.problems.append(each.url),
        }
        for kind, listener in self._listeners.items():
            page.on(kind, listener)
        page.goto(address + query)
        self.settle()

    def release(self):
        """Empty the page for another tab, which then opens in a third of the time, as the scripts stay compiled."""
        page = self.page
        for kind, listener in self._listeners.items():
            page.remove_listener(kind, listener)
        page.mouse.move(0, 0)
        # A reply that is still on its way would store the token again, and the next tab would get this one's work.
        page.evaluate("Storage.prototype.setItem = () => {}, localStorage.clear(), sessionStorage.clear()")
        page.goto("about:blank")
        session = self.context.new_cdp_session(page)
        session.send("Page.resetNavigationHistory")
        session.detach()
        return page

    def settle(self, *, ahead=False):
        stage = ".stage[data-tab][aria-busy=false]" + "[data-drawing-ahead=false]" * ahead
        self.page.wait_for_selector(stage, timeout=120_000)

    def reload(self):
        self.page.once("dialog", lambda dialog: dialog.accept())
        self.page.reload()
        self.settle()

    @property
    def chosen(self):
        return self.page.get_by_role("combobox", name="Model")

    def press(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).click()
        self.settle()

    def open_tab(self, name):
        self.press(name, "tab")

    def key(self, key):
        self.page.keyboard.press(key)
        self.settle()

    def after_redraw(self, action):
        """For Streamlit's own controls, which the stage hears of only when the answer comes."""
        self.settle(ahead=True)  # the pictures drawn ahead would be taken for the answer
        before = self.page.evaluate("frustratedCycles.revision")
        action()
        self.page.wait_for_function("before => frustratedCycles.revision !== before", arg=before, timeout=120_000)
        self.settle()

    def pick(self, label, option):
        self.page.get_by_role("combobox", name=label).first.click()
        self.page.get_by_role("option", name=option, exact=True).click()

    def choose(self, label, option):
        self.after_redraw(lambda: self.pick(label, option))

    def upload(self, *paths):
        self.after_redraw(lambda: self.page.locator("input[type=file]").set_input_files(paths))

    def export_link(self, name):
        link = self.page.get_by_role("link", name=name)
        if not link.is_visible():
            self.page.get_by_role("button", name="Export").click()
        return link

    def download(self, name):
        link = self.export_link(name)
        with self.page.expect_download(timeout=120_000) as caught:
            link.click()
        return caught.value

    def slot(self, name):
        return self.page.locator(f"[data-slot={name}]")

    def reading(self, name):
        return float(self.page.locator(f"[data-reading={name}]").inner_text())

    def wait_for_plotly(self):
        """Just after a move of c, the graph on the screen is a sketch."""
        expect(self.page.locator(".sketch:visible")).to_have_count(0)

    def figure(self, name="graph"):
        """The traces that Plotly holds, by name, and its layout. The empty ones, which it is spared, are added."""
        self.wait_for_plotly()
        data, layout = self.page.eval_on_selector(f"[data-figure={name}] .plot", "plot => [plot.data, plot.layout]")
        empty = [trace for trace in self.page.evaluate(SENT_TRACES, name) if trace.get("x") == []]
        return {trace["name"]: trace for trace in [*empty, *data]}, layout

    def drawn(self):
        """The lines that are on the screen. Plotly reuses elements, so the order of their styles means nothing."""
        self.wait_for_plotly()
        return self.page.eval_on_selector_all(
            "[data-figure=graph] .js-line",
            """lines => lines.map((line) => {
                const styles = [...line.style].sort().map((name) => `${name}: ${line.style.getPropertyValue(name)}`);
                return [line.getAttribute("d"), ...styles].join("; ");
            })""",
        )

    def fill(self, label, text):
        self.page.get_by_label(label).and_(self.page.locator("input")).fill(text)
        self.key("Enter")

    def select(self, label, option):
        self.page.get_by_label(label, exact=True).select_option(label=option)
        self.settle()

    def step_to_the_end(self):
        while self.page.get_by_role("status").filter(has_text="Not proved yet").count():
            self.press("Step")

    def click_point(self, trace, action, figure="graph"):
        x, y = self.page.eval_on_selector(
            f"[data-figure={figure}] .plot",
            """(plot, [name, action]) => {
                const trace = plot.data.find((each) => each.name === name), at = trace.customdata.indexOf(action);
                const { xaxis, yaxis } = plot._fullLayout, box = plot.getBoundingClientRect();
                return [box.x + xaxis._offset + xaxis.l2p(trace.x[at]), box.y + yaxis._offset + yaxis.l2p(trace.y[at])];
            }""",
            [trace, action],
        )
        self.page.mouse.move(x + 1, y)
        self.page.wait_for_timeout(350)  # or Plotly takes two clicks for a double click
        self.page.mouse.click(x, y)
        self.settle()

    def drag_c(self, shares):
        """Hold the button and move along the range, yielding at each share of its length."""
        box = self.page.get_by_label("c", exact=True).bounding_box()
        for count, share in enumerate(shares):
            self.page.mouse.move(box["x"] + 8 + share * (box["width"] - 16), box["y"] + box["height"] / 2)
            if count == 0:
                self.page.mouse.down()
            yield share
        self.page.mouse.up()
