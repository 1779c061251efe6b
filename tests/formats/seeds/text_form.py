from tests.formats.test_text_form import WEATHER

_HEAD = "version = 1\n[variables]\n"
SEEDS = {"toml": {"m.toml": WEATHER}}
CLAIMS = {
    "states.toml": (_HEAD + "a = { states = 99999999999 }", "over the limit"),
    "entries.toml": (
        _HEAD
        + "".join(f"{name} = {{ states = 9999 }}\n" for name in "abc")
        + '[[tables]]\non = ["a", "b", "c"]\nwants = "odd"',
        "over the limit",
    ),
}
