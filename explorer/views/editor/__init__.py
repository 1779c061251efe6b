"""The Edit tab: draw a model, type its tables or its text, write an exercise for it, and try states by hand."""

from explorer.views.editor.desk import attempt_to_share, new_model
from explorer.views.editor.tab import TAB, cover

__all__ = ["TAB", "attempt_to_share", "cover", "new_model"]
