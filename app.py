"""The dashboard. Start it with `otcore app` or `streamlit run app.py`."""

from otcore.dashboard import shell

shell.set_up().run()
shell.keep_work()
