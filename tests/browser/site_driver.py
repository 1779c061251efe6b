"""A static site in a subfolder of a plain file server, and a tab on it."""

import contextlib
import functools
import http.server
import threading

from tests.browser import driver

SUBFOLDER = "a course/week-3"


class _Quiet(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextlib.contextmanager
def file_server(root):
    """Yields the address of `SUBFOLDER`. It sends no special header, and compresses nothing."""
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(_Quiet, directory=root)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/{SUBFOLDER.replace(' ', '%20')}/"
        finally:
            server.shutdown()


class SiteTab(driver.Tab):
    """Its header is plain HTML, and it is at rest only once Python has answered."""

    def settle(self, *, ahead=False):
        self.page.wait_for_selector("body[data-live], [data-part=connection]:visible", timeout=120_000)
        assert self.page.locator("[data-part=connection]").is_hidden(), self.problems
        super().settle(ahead=ahead)

    @property
    def notice(self):
        return self.page.locator("[data-part=notice]").inner_text()

    def pick(self, label, option):
        self.page.get_by_role("combobox", name=label).first.select_option(label=option)

    def choices(self, label="Model"):
        return self.page.get_by_role("combobox", name=label).first.locator("option").all_inner_texts()

    def export_link(self, name):
        entry = self.page.locator("[data-export]").filter(has_text=name)
        if not entry.is_visible():
            self.page.get_by_role("button", name="Export").click()
        return entry
