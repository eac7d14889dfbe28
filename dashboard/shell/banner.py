"""Above every tab: the typeset problem, the run's buttons and progress, and any notices."""

import dataclasses
from collections.abc import Callable
from typing import Any

from bokeh.models import Column

import fracsolver as fs
from fracsolver._equations import exteriors, sources

from ..model.state import State
from ..tabs.view import Status
from ..ui import Form, fields
from ..ui.resources import asset
from .sidebar.run import alpha_slider

# Longer formulas are named here and typeset in the sidebar, to keep this to one line.
LONGEST_LATEX = 420


def problem_latex(problem: fs.Problem) -> list[str]:
    def side(name: str, function: Any, room: int) -> str:
        latex = getattr(function, "latex", name)
        return latex if len(latex) <= room else f"{name}(x)"

    space = r"\mathbb{R}" + (f"^{{{problem.dim}}}" if problem.dim > 1 else "")
    inside = side(*sources(problem)[0], LONGEST_LATEX)
    outside = side(*exteriors(problem)[0], LONGEST_LATEX // 2)
    return [
        rf"(-\Delta)^{{\alpha/2}}\,u = {inside} \quad\text{{in }}\Omega",
        rf"u = {outside} \quad\text{{in }}{space}\setminus\Omega",
    ]


class Banner:
    def __init__(self, state: State, toggle: Callable[[], None]) -> None:
        self._state, self._toggle = state, toggle
        self.problem = Form(style="problem")
        self.form = Form((), self._press, style="banner")
        self.layout = Column(
            children=[self.problem.layout, self.form.layout],
            sizing_mode="stretch_width",
            stylesheets=[asset("banner.css")],
        )

    def show(self, status: Status, busy: bool, errors: list[Exception], *, linkable: bool) -> None:
        state = self._state
        hints = (
            "The integral fractional Laplacian, with Fourier symbol |ξ|^α, and the source f.",
            "The process jumps, so u is given on the whole exterior, not only on the boundary.",
        )
        inside, outside = problem_latex(state.problem)
        sides = (sources(state.problem)[0], exteriors(state.problem)[0])
        texts = [getattr(function, "text", name) for name, function in sides]
        self.problem.show(
            [
                fields.typeset("inside", inside, f"(−Δ)^(α/2) u = {texts[0]} in Ω", hint=hints[0]),
                fields.typeset("outside", outside, f"u = {texts[1]} outside Ω", hint=hints[1]),
                # Not typeset: that would slow every move of the slider.
                fields.note("order", f"α = {state.problem.alpha:g}"),
            ]
        )
        running = busy and not state.paused
        text, fraction = status.text, status.fraction
        if errors and not busy:
            text, fraction = "Stopped", 0.0
        elif state.paused:
            text, fraction = f"Paused · {text}".partition(" · Computing…")[0], fraction or 0.0
        hint = "Pause, go on, or run a finished problem again. Key: Space."
        shown = [
            fields.button("run", "Pause" if running else "Run", hint=hint, style="primary"),
            fields.button("reset", "Reset", hint="Forget the paths and start again. Key: R."),
            fields.Field("progress", "progress", text, "How far the run has come.", fraction),
            # Shown only on a phone, where the controls would hide the plot.
            dataclasses.replace(alpha_slider(state.choices.alpha), style="pocket"),
        ]
        for index, words in enumerate(dict.fromkeys(map(_explain, errors))):
            shown.append(fields.note(f"error{index}", words, style="error"))
        for index, words in enumerate(status.warnings):
            shown.append(fields.note(f"warning{index}", words, style="warning"))
        if not linkable:
            words = (
                "This outline or formula is too large for a link, so the address does not hold "
                "it. Save the problem file to keep or share it."
            )
            shown.append(fields.note("unlinkable", words, style="warning"))
            shown.append(fields.button("save", "Save file", hint="Download the problem as TOML."))
        if state.notice:
            shown.append(fields.note("notice", state.notice, style="warning"))
            shown.append(fields.button("dismiss", "Dismiss", hint="Hide this notice."))
        self.form.show(shown)

    def _press(self, name: str, value: Any) -> None:
        if name == "run":
            self._toggle()
        elif name == "reset":
            self._state.restart()
        elif name == "alpha":
            self._state.change(alpha=value)
        elif name == "dismiss":
            self._state.notice = ""
        elif name == "save":
            self.form.send_file("problem.toml", fs.problem_to_toml(self._state.problem))


def _explain(error: Exception) -> str:
    if isinstance(error, ValueError | ConnectionError):
        return str(error)
    return f"The computation failed ({type(error).__name__}: {error}). Press Reset to try again."
