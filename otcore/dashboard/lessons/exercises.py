"""Three exercises, each with a link that sets it up and an answer that is solved on request."""

import streamlit as st

from otcore.explain import lessons


def show() -> None:
    columns = st.columns(len(lessons.EXERCISES), gap="medium")
    for index, (column, exercise) in enumerate(zip(columns, lessons.EXERCISES, strict=True)):
        with column:
            with st.container(border=True):
                st.markdown(f"##### {index + 1}. {exercise.title}\n{exercise.task}")
                st.link_button("Open on the map", exercise.link, icon=":material/open_in_new:")
            answer = st.expander("Answer", key=f"answer_{index}", on_change="rerun")
            if answer.open:
                answer.markdown(exercise.answer)
                answer.markdown(_numbers(index))


@st.cache_data(show_spinner="Solving")
def _numbers(index: int) -> str:
    """Return a Markdown table of what the map page shows at each step."""
    exercise = lessons.EXERCISES[index]
    rows = ["| | Gini | Mean path, km |", "|---|--:|--:|"]
    for (name, _), result in zip(exercise.steps, exercise.results(), strict=True):
        cases = dict.fromkeys([result.baseline, result.constrained])
        gini = " → ".join(f"{case.gini:.3f}" for case in cases)
        path = " → ".join(f"{result.in_unit(case.mean_path_length):.2f}" for case in cases)
        rows.append(f"| {name} | {gini} | {path} |")
    key = "\n\n:small[Unconstrained → constrained.]" if "→" in "".join(rows) else ""
    return "\n".join(rows) + key
