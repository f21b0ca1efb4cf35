"""The script that Streamlit runs for every visitor and every interaction."""

from precigraph_app.frame import draw

draw()
