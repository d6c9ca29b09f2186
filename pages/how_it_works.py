"""The model, for a class."""

import streamlit as st

from otcore import wording
from otcore.dashboard import lesson_equations, shell

shell.enter()

lesson_equations.show()
st.caption(wording.CITATION)
