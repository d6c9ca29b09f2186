"""Load a town: from OpenStreetMap, from a file, or from an earlier download."""

import streamlit as st

from otcore.dashboard import shell
from otcore.dashboard.feedback import show_announcements
from otcore.dashboard.inputs import downloading, opening

shell.enter()
left, right = st.columns([3, 2], gap="large")

with right:
    opening.open_network_notes()

with left:
    show_announcements()
    st.subheader("Open a file or a project")
    opening.upload()
    st.subheader("Download from OpenStreetMap")
    downloading.form()
    st.subheader("Stored downloads")
    downloading.stored_list()
