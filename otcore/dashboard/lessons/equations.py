"""The model's equations, with a sentence each."""

import streamlit as st

from otcore.dashboard import state

# Each is a name, a formula and its meaning.
_PROBLEM = (
    (
        "Flow",
        r"F^i_e = \frac{\mu_e}{\ell_e}\,(p^i_u - p^i_v), \qquad L(\mu)\,p^i = s^i",
        "The trips *s* of origin *i* flow like a current, down the pressures *p* of Kirchhoff's "
        "law; a road *e* conducts better the larger (μ) and the shorter (ℓ) it is.",
    ),
    (
        "Cost",
        r"\mathcal{L} = \frac12 \sum_e \ell_e \frac{|F_e|^2}{\mu_e}"
        r" + \sum_e \ell_e \frac{\mu_e^{2-\beta}}{2(2-\beta)}, \qquad |F_e|^2 = \sum_i (F^i_e)^2",
        "Travelling is cheaper on large roads and building is cheaper with small ones; the "
        "higher β, the more slowly a road's cost grows with its size.",
    ),
    (
        "Constraints",
        r"\mu_e \le c_e, \qquad \sum_e \mu_e^{\delta} \le b, \qquad \mu_e \ge 0",
        "A capacity limits each road and a budget limits their sum; each can be written g(μ) ≥ 0.",
    ),
    (
        "What is measured",
        r"\langle l \rangle = \sum_e \ell_e T_e, \qquad"
        r" \mathrm{Gini} = \frac{\sum_{e,e'} |T_e - T_{e'}|}{2E \sum_e T_e}",
        "With *T* the share of all trips on each of the *E* roads, these say how long the mean "
        "trip is and how unevenly the roads are loaded.",
    ),
)
_DYNAMICS = (
    (
        "Free velocity",
        r"f_e = \mu_e^{\beta-2}\,|F_e|^2 - \mu_e = -S_e\,\frac{\partial \mathcal{L}}"
        r"{\partial \mu_e}, \qquad S_e = \frac{2\mu_e^{\beta}}{\ell_e}",
        "Left alone, a road grows with use and withers without it, which always lowers the cost.",
    ),
    (
        "Allowed velocities",
        r"V_\alpha(\mu) = \{\, v : \nabla g(\mu) \cdot v \ge -\alpha\, g(\mu) \,\}",
        "A violated constraint must recover at rate α or faster; otcore holds the others to the "
        "same rule, so that a step slows before a limit and never jumps it.",
    ),
    (
        "Reaction force",
        r"v = f + R = \operatorname*{arg\,min}_{w \in V_\alpha(\mu)}\;"
        r" \frac12 \sum_e \frac{(w_e - f_e)^2}{S_e}",
        "Like a wall against a ball, the constraints add the least force *R* that makes the "
        "velocity an allowed one.",
    ),
    (
        "Step",
        r"\mu \leftarrow \mu + \tau\, v, \qquad \alpha\tau \le 1",
        "The roads change for a short time τ and the flows are found again, until nothing moves.",
    ),
)


def show() -> None:
    if state.narrow():
        for equation in (*_PROBLEM, *_DYNAMICS):
            _equation(*equation)
        return
    for pair in zip(_PROBLEM, _DYNAMICS, strict=True):
        for column, equation in zip(st.columns(2, gap="large"), pair, strict=True):
            with column:
                _equation(*equation)


def _equation(name: str, formula: str, meaning: str) -> None:
    with st.container(gap=None):
        st.markdown(f"**{name}.** {meaning}")
        # Each part stands alone, so that a long line can break between two.
        with st.container(horizontal=True, horizontal_alignment="center", key=f"formula {name}"):
            for part in formula.split(r"\qquad"):
                st.latex(part, width="content")
