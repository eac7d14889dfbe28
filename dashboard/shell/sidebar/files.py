"""Problem files, saved results and the script that reproduces a run."""

import dataclasses
import functools
import io
from collections.abc import Callable
from typing import Any

import numpy as np

import fracsolver as fs
from fracsolver._estimators.points.run import PointsRun
from fracsolver._files.results.result_file import load_solution

from ...model import limits
from ...model.choices import HEAT, MODES, Choices, changes_for
from ...model.state import State
from ...runtime.field import Sampling, field_grid
from ...runtime.runs import Runs
from ...ui import fields
from ...ui.fields import Field
from ...views.solve.overview import asks_for_network
from .background_tasks import indexed, run_in_background, send_problem
from .section import Section


def _saved(estimate: Any, format: str) -> bytes:
    file = io.BytesIO()
    fs.save_estimate(estimate, file, format=format)
    return file.getvalue()


def _has_film_times(estimate: fs.Estimate) -> bool:
    times = estimate.settings.times
    return times is None or times == Choices(equation=HEAT, end=times[-1]).times()


RESUMED = (
    "The page went on from a run with fewer paths, and the script starts afresh. "
    "Their numbers agree within the error bars, but not digit for digit."
)


def _script(problem: fs.Problem, grid: fs.Grid, sampling: Sampling) -> str:
    return fs.reproducing_script(
        PointsRun(problem, grid, **dataclasses.asdict(sampling)).snapshot()
    )


class FilesSection(Section):
    title = "Files"
    hint = "Open and save problems and results. The address bar holds your choices too."

    def __init__(self, state: State, tasks: Runs, send_file: Callable[..., None]) -> None:
        super().__init__(state)
        self._tasks, self._send_file = tasks, send_file

    def listed(self) -> list[Field]:
        downloads = [
            ("problem.toml", "Save problem", "The problem as a TOML file that you can edit."),
            ("field.csv", "Field as CSV", "Coordinates, u, standard error and steps so far."),
            ("field.npz", "Field as NPZ", "The field with its settings. It can be opened again."),
            ("reproduce.py", "Python script", "A script that reproduces this run."),
        ]
        if self.state.choices.equation == MODES:
            downloads[1:] = [("modes.npz", "Modes as NPZ", "For load_estimate in Python.")]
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
            send_problem(self.state, self._tasks, self._send_file)
        else:
            send, what = functools.partial(self._send_file, name), f"{name} cannot be written"
            run_in_background(self.state, self._tasks, what, self._writer(name), send, name=name)

    def _writer(self, name: str) -> Callable[[], bytes | str]:
        state, estimate = self.state, self.state.current_estimate()
        if estimate is None and asks_for_network(state.choices):
            raise ValueError("These files hold the results of walks. Switch Network off first.")
        if name == "reproduce.py":
            if estimate and state.is_resumed:
                state.notice = RESUMED
            grid = field_grid(state.choices, state.scene)
            return functools.partial(_script, state.problem, grid, Sampling.of(state.choices))
        if estimate is None:
            raise ValueError(
                "These choices have no result yet. Let the Solve tab run for a moment."
            )
        return functools.partial(_saved, estimate, name.rpartition(".")[2])

    def _open(self, file_name: str, content: bytes) -> None:
        def read() -> fs.Estimate | fs.Problem:
            if file_name.lower().endswith((".csv", ".py")):
                raise ValueError(
                    "Only a .toml problem or an .npz result opens here. To go on with a field "
                    "later, save it as NPZ. An outline as CSV goes under Shape."
                )
            zipped = content.startswith(b"PK") or file_name.lower().endswith(".npz")
            opened = load_solution(content) if zipped else fs.load_problem(content)
            problem = opened if isinstance(opened, fs.Problem) else opened.problem
            indexed(problem.domain)
            return opened

        run_in_background(
            self.state, self._tasks, f"{file_name} cannot be opened", read, self._adopt
        )

    def _adopt(self, opened: fs.Estimate | fs.Problem) -> None:
        if isinstance(opened, fs.Problem):
            self.state.change_keeping_start(**changes_for(opened))
        elif isinstance(opened.where, fs.Grid) and _has_film_times(opened):
            self._adopt_field(opened, opened.where)
        else:
            self.state.change_keeping_start(**changes_for(opened.problem))
            self.state.notice = (
                "That result has other points or times than the page's, so it is solved afresh."
            )

    def _adopt_field(self, estimate: fs.Estimate, grid: fs.Grid) -> None:
        run = estimate.settings
        hidden = set(np.delete(grid.offset, grid.axes).tolist())
        self.state.change_keeping_start(
            **changes_for(estimate.problem),
            resolution=grid.resolution,
            axes=tuple(grid.axes) if estimate.problem.dim > 1 else (0, 1),
            offset=grid.offset.tolist() if len(hidden) > 1 else min(hidden, default=None),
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
