"""The page: Streamlit is its frame, and draws the header that the workbench describes."""
