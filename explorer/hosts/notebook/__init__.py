"""The stage in a notebook's cell. Only `widget.py` needs anywidget."""
