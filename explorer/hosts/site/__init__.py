"""The static site: `building/` writes its folder, `worker/` runs in the browser, and `static/` is its page."""
