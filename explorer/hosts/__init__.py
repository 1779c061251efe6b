"""The places where a workbench is shown. A host carries actions and pictures, and keeps no state of the work."""
