"""What a site holds besides our own code, at exact versions. docs/site.md says how to move to others."""

from typing import Literal, NamedTuple


class Pin(NamedTuple):
    """One file of a package registry."""

    client: Literal["npm", "pip"]
    name: str
    version: str
    sha256: str


# Wheels must be built for the Python of this Pyodide.
PYTHON_VERSION = "3.14"
PLATFORM = "pyemscripten_2026_0_wasm32"

PYODIDE = Pin("npm", "pyodide", "314.0.8", "9a52704e0ae5b07aaacb8e4fed9f1658e8024694a078695ea45ac79dee4cefcb")
# It has every kind of trace that we draw, in a third of the size of the whole plotly.js.
PLOTLY = Pin(
    "npm", "plotly.js-cartesian-dist-min", "4.1.1", "c5f9a84666b97e571a04de689e09319869e60900e265c89eac2f71d0b5a0de88"
)
# The Streamlit page's typeface, for whose widths the stage is laid out.
FONT = Pin(
    "npm",
    "@fontsource-variable/source-sans-3",
    "5.3.1",
    "dfa23bee63f9cc5c2871149a453215093bd8f1b694a5c1d999ecdc7560435fcf",
)
WHEELS = (
    Pin("pip", "numpy", "2.6.0rc1", "e716de8a724cf127b8a0accf200d13cc1f985021dfa99894085ea60c16755da8"),
    Pin("pip", "networkx", "3.6.1", "d47fbf302e7d9cbbb9e2555a0d267983d2aa476bac30e90dfbe5669bd57f3762"),
    Pin("pip", "markdown-it-py", "4.4.0", "54aabf22be5c222fb6267aa11bed4c616658c7cee1ba0dc9bd87a1e3258395ad"),
    Pin("pip", "mdit-py-plugins", "0.8.0", "f8a0ef23a46fd7f647512f9df77b66aefeabd9909ac0fa384ccfa5619c06f31d"),
    Pin("pip", "mdurl", "0.1.2", "84008a41e51615a49fc9966191ff91509e3c40b939176e643fd50a5c2196b8f8"),
    Pin("pip", "latex2mathml", "3.81.1", "c337668441b71c819b6733905a8058ba9a9d767bae11a0c5fdacb3aff31361bd"),
)
PINS = (PYODIDE, PLOTLY, FONT, *WHEELS)
