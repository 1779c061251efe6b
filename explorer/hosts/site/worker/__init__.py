"""The Python that only a site runs, in its web worker."""
