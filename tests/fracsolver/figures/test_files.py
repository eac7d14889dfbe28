"""Figures and films as files, from the library and from the command."""

import io

import numpy as np
import pytest
from PIL import Image, ImageSequence

import fracsolver as fs
from fracsolver._figures.film import filming, whole
from tests.fracsolver.cli.commands import call

# u = k everywhere, exactly.
LEVEL = fs.Problem(fs.Ball(2), 1, g="k", parameters={"k": 1})
OVER = {"k": [1, 2, 3]}
VIRIDIS = [(68, 1, 84), (33, 144, 140), (253, 231, 36)]


def frames_of(data):
    film = Image.open(io.BytesIO(data))
    return [np.array(frame.convert("RGB"), dtype=int) for frame in ImageSequence.Iterator(film)]


def where_is(colour, frame):
    return np.argwhere(np.abs(frame - colour).max(axis=-1) < 12)


def sweep(where, over=OVER):
    return fs.sweep(LEVEL, where, over=over, paths=2, seed=1)


def test_a_gif_of_fields_keeps_one_scale():
    frames = frames_of(whole(filming(sweep(fs.Grid(LEVEL.domain, 4)), "gif")))
    areas = [[len(where_is(colour, frame)) for colour in VIRIDIS] for frame in frames]
    assert np.array_equal(np.array(areas) > 50_000, np.eye(3))
    assert all(frame[0, 0].tolist() == [255] * 3 for frame in frames)


def test_the_mark_moves_along_the_curve_beside_the_field():
    *steps, data = filming(sweep(fs.Grid(LEVEL.domain, 4)), "gif", sweep([0, 0]))
    assert len(steps) > 3
    assert not any(steps)
    frames = frames_of(data)
    rows, columns = np.transpose([where_is((213, 94, 0), frame).mean(axis=0) for frame in frames])
    assert columns[0] > frames[0].shape[1] / 2
    for moves in (np.diff(columns), -np.diff(rows)):
        assert moves[0] == pytest.approx(moves[1], abs=2)
        assert moves[0] > 100


def test_a_curve_over_other_values_is_refused():
    with pytest.raises(ValueError, match="same values"):
        whole(filming(sweep([0, 0]), "gif", sweep([0, 0], {"k": [1, 2]})))


def test_the_command_draws_what_the_library_does(tmp_path, capsys):
    ours, theirs = tmp_path / "library.svg", tmp_path / "command.SVG"
    problem = fs.example("lshape", 0.7)
    fs.plot(fs.solve(problem, fs.Grid(problem.domain, 8), paths=9, seed=1), out=ours)
    line = f"solve --example lshape --alpha 0.7 --grid 8 --paths 9 --seed 1 --out {theirs}"
    assert call(line, capsys)[:2] == (0, "")
    assert theirs.read_bytes() == ours.read_bytes()
    assert "α = 0.7" in ours.read_text("utf-8")


def test_the_command_films_a_sweep(tmp_path, capsys):
    line = f"sweep --example ball --over alpha=1,2 --at 0.5,0 --paths 9 --out {tmp_path}/u.gif"
    assert call(line, capsys)[:2] == (0, "")
    assert len(frames_of((tmp_path / "u.gif").read_bytes())) == 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve --grid 8 --out {}/u.gif", ".svg, .pdf, .png or .html"),
        ("solve --integral --out {}/u.pdf", "with .csv or .npz."),
        ("solve --grid 8 --out {0}/u.pdf --checkpoint {0}/u.pdf", "overwrite"),
        ("sweep --max --over alpha=1:2:500 --out {}/u.html", "400 pictures"),
    ],
)
def test_an_unsuitable_figure_is_refused_before_the_run(line, message, tmp_path, capsys):
    code, printed, errors = call(line.format(tmp_path) + " --example ball --paths 1e9", capsys)
    assert (code, printed, list(tmp_path.iterdir())) == (2, "", [])
    assert message in errors
