"""Say who travels: synthetic trips, or the planner's own table or layer."""

import streamlit as st

from otcore.dashboard import results, shell
from otcore.dashboard.feedback import errors_shown, show_announcements
from otcore.dashboard.inputs import trips
from otcore.dashboard.map import map_view, places
from otcore.maps import views

shell.enter()
left, right = st.columns(2, gap="large")

with left:
    notices = st.container()
    st.subheader("Synthetic trips")
    trips.synthetic()
    st.subheader("Your own trips")
    trips.upload()
    trips.notes()
    st.subheader("Where they go")
    places.hub_picker()

with right, errors_shown():
    st.subheader("In use now")
    status = st.empty()
    result = results.current(status)
    with status:
        trips.summary(result)
    picture = views.draw_origins(result, map_view.palette())
    map_view.show(picture, places.hub_clicks(), result.hubs, width=620, height=450)
    st.page_link("pages/map.py", label="Show the traffic", icon=":material/map:")

with notices:
    show_announcements()
