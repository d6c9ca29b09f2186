"""Widgets, state and caching. With app.py and pages/, all that imports Streamlit."""
