"""Studies: one setting swept over a range, or one of the paper's experiments."""

import streamlit as st

from otcore.dashboard import (
    shell,
    studies_charts,
    studies_form,
    studies_picker,
    studies_results,
    studies_state,
)
from otcore.dashboard.feedback import show_announcements

shell.enter()
job = studies_state.current()
running = studies_state.busy()

with st.sidebar:
    studies_form.paper_experiments()
    st.space("xsmall")
    studies_form.own_sweep()

with st.container(gap="xsmall"):
    show_announcements()
    if job is None:
        st.subheader("Studies", anchor=False)
        st.markdown(
            """
            The map shows one choice of settings. A study solves a whole range, and plots what a
            constraint gains in **even traffic** against what it costs in **longer trips**.
            Start one on the left:

            - **Fig. 2** repeats the paper's experiment with capacities, on 20 random networks.
            - **Fig. 3** repeats its experiment with budgets, for 100 hubs of the open network.
            - **Your own sweep** varies β, the budget, the capacity or δ, and holds the rest as on
              the Map page.

            Any point of the plots can then be opened on the map.
            """,
            width=760,
        )
    else:
        studies_results.heading(job, running)
        if running:
            studies_results.live(job)
        else:
            studies_results.notices(job)
            if job.study.rows:
                studies_charts.show(job, job.study, clickable=True)
                studies_picker.show(job, job.study)
                studies_results.numbers(job.study)
