"""The questions that the Answer view can put to a proved answer. Each has a module that tells its reply."""
