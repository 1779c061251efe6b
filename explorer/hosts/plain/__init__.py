"""The workbench's header and dialogs in plain HTML, for any host that has no widgets of its own."""
