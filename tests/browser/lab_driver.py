"""A real JupyterLab, with settings and files of its own, driven as a person would."""

import contextlib
import os
import secrets
import socket
import subprocess
import sys

import nbformat
from playwright.sync_api import expect

from tests.explorer.test_threads import eventually

# Without these JupyterLab would look for news, updates and extensions on the internet.
OFFLINE = [
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]
AT_REST = ".stage[data-tab][aria-busy=false]"


@contextlib.contextmanager
def jupyter_lab(folder):
    """Yields its address and its token."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    token, address = secrets.token_hex(), f"http://127.0.0.1:{port}/"
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    settings = {name: str(folder / ".home" / name) for name in homes} | {"JUPYTER_TOKEN": token}
    quiet = folder / ".home/JUPYTER_CONFIG_DIR/lab/user-settings/@jupyterlab/apputils-extension"
    quiet.mkdir(parents=True)
    (quiet / "notification.jupyterlab-settings").write_text('{"fetchNews": "false", "checkForUpdates": false}')
    words = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"]
    words += ["--expose-app-in-browser", "--ServerApp.port_retries=0", *OFFLINE]

    def answers():
        assert process.poll() is None, (folder / ".log").read_text()
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
            return True

    with (folder / ".log").open("w") as log:
        process = subprocess.Popen(words, cwd=folder, env=os.environ | settings, stdout=log, stderr=log)
    try:
        eventually(answers)
        yield address, token
    finally:
        process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(10)
        process.kill()  # it can hang on a kernel that it has just restarted, and its kernels end with it
        process.wait()


class Notebook:
    """One notebook, open in a browser. It notes every request that is not to the lab, and every uncaught error."""

    def __init__(self, browser, address, token, path, sources):
        cells = [nbformat.v4.new_code_cell(source) for source in sources]
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), path)
        self.path, self.problems = path, []
        self.context = browser.new_context(viewport={"width": 1440, "height": 900})
        self.page = page = self.context.new_page()
        own = (address, "data:", "blob:")
        page.on("request", lambda each: each.url.startswith(own) or self.problems.append(each.url))
        page.on("pageerror", lambda error: self.problems.append(str(error)))
        page.goto(f"{address}lab/tree/{path.name}?token={token}")
        self.wait_for_the_kernel()

    def wait_for_the_kernel(self):
        is_idle = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
        self.page.wait_for_function(is_idle, timeout=120_000)

    def command(self, name, **arguments):
        self.page.evaluate("([name, given]) => void jupyterapp.commands.execute(name, given)", [name, arguments])

    def cell(self, number):
        return self.page.locator(f".jp-Notebook .jp-Cell[data-windowed-list-index='{number}']")

    def run(self, number):
        self.page.evaluate("number => { jupyterapp.shell.currentWidget.content.activeCellIndex = number }", number)
        self.command("notebook:run-cell")

    def python(self, code):
        """What the kernel prints for this, with no cell."""
        return self.page.evaluate(
            """async (code) => {
                const asked = jupyterapp.shell.currentWidget.sessionContext.session.kernel.requestExecute({ code });
                let printed = "";
                asked.onIOPub = ({ content }) => void (printed += content.text ?? content.ename ?? "");
                await asked.done;
                return printed.trim();
            }""",
            code,
        )

    def view(self, number):
        """The frame of a cell's stage, once that is at rest."""
        frame = self.cell(number).frame_locator("iframe")
        expect(frame.locator(AT_REST)).to_be_visible(timeout=120_000)
        return frame

    def press(self, number, name, role="button"):
        self.view(number).get_by_role(role, name=name, exact=True).click()
        return self.view(number)
