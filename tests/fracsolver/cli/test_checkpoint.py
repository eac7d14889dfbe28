"""A run that is stopped, killed or starved of disk space loses no more than its last seconds."""

import io
import resource
import signal

import numpy as np
import pytest

import fracsolver as fs
from fracsolver._base.atomic import locked
from tests.fracsolver.cli.commands import call, start

PROBLEM = fs.example("lshape", 1.2)
GRID = fs.Grid(PROBLEM.domain, 8)
RUN = "solve --example lshape --grid 8 --workers 1"
PATHS = 40_000
# The command, but it waits for a signal after its first save, however fast the machine is.
PAUSING = """
import os, sys, threading
from fracsolver._cli import main, run

def save_and_pause(self, estimate, save=run.Checkpoint.save):
    run.Checkpoint.save = save
    save(self, estimate)
    os.write(2, b"Saved.\\n")
    while True:
        threading.Event().wait(0.1)

run.Checkpoint.save = save_and_pause
sys.exit(main.main())
"""


@pytest.mark.slow
def test_after_signals_the_same_command_ends_on_the_same_bits(tmp_path, capsys):
    path = tmp_path / "run.npz"
    line = f"{RUN} --paths {PATHS} --checkpoint {path}"
    walks = 0
    for sent, code in [(signal.SIGKILL, -9), (signal.SIGINT, 130), (signal.SIGTERM, 143)]:
        # A shell makes its background jobs ignore Ctrl-C.
        options = {"preexec_fn": lambda: signal.signal(2, signal.SIG_DFL)}
        with start([*line.split(), "--quiet"], program=["-c", PAUSING], **options) as run:
            assert run.stderr.readline() == "Saved.\n"
            run.send_signal(sent)
            out, err = run.communicate(timeout=180)
        assert (run.returncode, out) == (code, "")
        assert sent == signal.SIGKILL or "Run the same command again" in err
        stopped = fs.load_estimate(path)
        assert not stopped.finished
        assert stopped.walks > walks
        walks = stopped.walks
    (tmp_path / ".run.npz.0123abcd.part").write_text("left by a kill in mid-write")
    code, out, _ = call(line, capsys)
    unbroken = fs.solve(PROBLEM, GRID, paths=PATHS, seed=stopped.seed)
    table = np.loadtxt(io.StringIO(out), delimiter=",", skiprows=1)
    expected = np.dstack([unbroken.mean, unbroken.stderr, unbroken.steps]).reshape(-1, 3)
    assert code == 0
    assert np.array_equal(table[:, 2:], expected)
    assert list(tmp_path.iterdir()) == [path]
    assert call(line, capsys)[:2] == (0, out)


@pytest.fixture
def checkpoint(tmp_path):
    path = tmp_path / "run.npz"
    fs.save_estimate(fs.solve(PROBLEM, GRID, paths=100, seed=1), path)
    return path


def test_more_paths_go_on_from_a_finished_checkpoint(checkpoint, capsys):
    expected = fs.solve(PROBLEM, GRID, paths=700, resume=fs.load_estimate(checkpoint))
    assert call(f"{RUN} --paths 700 --checkpoint {checkpoint}", capsys)[0] == 0
    assert np.array_equal(fs.load_estimate(checkpoint).mean, expected.mean)


@pytest.mark.parametrize(
    ("flags", "message"),
    [("--alpha 1", "another problem"), ("--grid 9", "other points"), ("--seed 2", "seed=2")],
)
def test_another_run_cannot_take_over_a_checkpoint(flags, message, checkpoint, capsys):
    before = checkpoint.read_bytes()
    code, _, err = call(f"{RUN} --paths 700 --checkpoint {checkpoint} {flags}", capsys)
    assert code == 2
    assert message in err
    assert checkpoint.read_bytes() == before


def test_a_cut_off_checkpoint_is_named_and_left(checkpoint, capsys):
    half = checkpoint.read_bytes()[:3000]
    checkpoint.write_bytes(half)
    code, _, err = call(f"{RUN} --paths 700 --checkpoint {checkpoint}", capsys)
    assert code == 2
    assert "run.npz: The file is damaged or cut off" in err
    assert checkpoint.read_bytes() == half


def test_a_write_that_fails_half_way_leaves_the_last_good_checkpoint(checkpoint):
    before = checkpoint.read_bytes()
    with start(
        f"{RUN} --paths 700 --checkpoint {checkpoint}".split(),
        ["-B"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000)),
    ) as run:
        _, err = run.communicate(timeout=180)
    assert run.returncode == 1
    assert "run.npz: File too large. The last good checkpoint is kept" in err
    assert "Traceback" not in err
    assert checkpoint.read_bytes() == before
    assert list(checkpoint.parent.iterdir()) == [checkpoint]


def test_a_result_that_cannot_be_saved_is_printed(tmp_path, capsys, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    expected = call(f"{RUN} --paths 9 --seed 1", capsys)[1]
    monkeypatch.setattr("os.fsync", full)
    code, out, err = call(f"{RUN} --paths 9 --seed 1 --out {tmp_path}/u.csv", capsys)
    assert (code, out) == (1, expected)
    assert "u.csv: No space left" in err


def test_a_second_run_on_one_checkpoint_is_refused(tmp_path, capsys):
    line = f"solve --example ball --at 0,0.5 --paths 100 --checkpoint {tmp_path}/run.npz"
    with locked(tmp_path / "run.npz"):
        code, _, errors = call(line, capsys)
    assert (code, "Another run" in errors) == (2, True)
    assert call(line, capsys)[0] == 0
    assert [path.name for path in tmp_path.iterdir()] == ["run.npz"]
