"""Problem files, saved results and the script that reproduces a run."""

import io
from collections.abc import Callable
from typing import Any

import fracsolver as fs
from fracsolver._files.results.result_file import load_solution

from ...model import limits
from ...model.choices import HEAT, Choices, changes_for
from ...model.state import State
from ...runtime.runs import Runs
from ...ui import Form, fields
from ...ui.fields import Field
from .errands import indexed, run_errand, send_problem
from .section import Section


def _saved(estimate: fs.Estimate, format: str) -> bytes:
    file = io.BytesIO()
    fs.save_estimate(estimate, file, format=format)
    return file.getvalue()


def _has_film_times(estimate: fs.Estimate) -> bool:
    times = estimate.settings.times
    return times is None or times == Choices(equation=HEAT, end=times[-1]).times()


WRITERS: dict[str, Callable[[fs.Estimate], bytes | str]] = {
    "field.csv": lambda estimate: _saved(estimate, "csv"),
    "field.npz": lambda estimate: _saved(estimate, "npz"),
    "reproduce.py": lambda estimate: fs.reproducing_script(estimate),
}


class FilesSection(Section):
    title = "Files"
    hint = "Open and save problems and results. The address bar holds your choices too."

    def __init__(self, state: State, errands: Runs, form: Form) -> None:
        super().__init__(state)
        self._errands, self._form = errands, form

    def listed(self) -> list[Field]:
        downloads = [
            ("problem.toml", "Save problem", "The problem as a TOML file that you can edit."),
            ("field.csv", "Field as CSV", "Coordinates, u, standard error and steps so far."),
            ("field.npz", "Field as NPZ", "The field with its settings. It can be opened again."),
            ("reproduce.py", "Python script", "A script that reproduces this run."),
        ]
        hint = "A problem file (.toml), or a saved result (.npz) to look at or go on with."
        return [
            fields.upload(
                "open",
                "Open a problem or result",
                ".toml,.npz",
                hint=hint,
                most_bytes=limits.MAX_RESULT_BYTES,
            ),
            *(
                fields.button(name, label, hint=hint, style="half")
                for name, label, hint in downloads
            ),
        ]

    def edit(self, name: str, value: Any) -> None:
        if name == "open":
            self._open(*value)
        elif name == "problem.toml":
            send_problem(self.state, self._errands, self._form.send_file)
        else:
            estimate = self.state.estimate
            if estimate is None or estimate.problem != self.state.problem:
                raise ValueError("There is no field yet. Let the first tab run for a moment.")
            run_errand(
                self.state,
                self._errands,
                f"{name} cannot be written",
                lambda: WRITERS[name](estimate),
                lambda content: self._form.send_file(name, content),
                name=name,
            )

    def _open(self, file_name: str, content: bytes) -> None:
        def read() -> fs.Estimate | fs.Problem:
            zipped = content.startswith(b"PK") or file_name.lower().endswith(".npz")
            opened = load_solution(content) if zipped else fs.load_problem(content)
            problem = opened if isinstance(opened, fs.Problem) else opened.problem
            indexed(problem.domain)
            return opened

        run_errand(self.state, self._errands, f"{file_name} cannot be opened", read, self._adopt)

    def _adopt(self, opened: fs.Estimate | fs.Problem) -> None:
        if isinstance(opened, fs.Problem):
            self.state.change(**changes_for(opened))
        elif isinstance(opened.where, fs.Grid) and _has_film_times(opened):
            self._adopt_field(opened, opened.where)
        else:
            self.state.change(**changes_for(opened.problem))
            self.state.notice = (
                "That result has other points or times than the page's, so it is solved afresh."
            )

    def _adopt_field(self, estimate: fs.Estimate, grid: fs.Grid) -> None:
        run = estimate.settings
        hidden = [axis for axis in range(estimate.problem.dim) if axis not in grid.axes]
        self.state.change(
            **changes_for(estimate.problem),
            resolution=grid.resolution,
            axes=tuple(grid.axes) if estimate.problem.dim > 1 else (0, 1),
            offset=float(grid.offset[hidden[0]]) if hidden else None,
            window=grid.window,
            end=run.times[-1] if run.times else None,
            paths=run.paths,
            # A seed that the library drew itself may be too large for a browser's numbers.
            seed=run.seed if run.seed <= limits.MAX_SEED else self.state.choices.seed,
            eps=run.eps,
            tol=run.tol,
            share=run.share,
            plain=run.sampler == "random" and not run.share,
            tab="solve",
        )
        self.state.open_result(estimate)
