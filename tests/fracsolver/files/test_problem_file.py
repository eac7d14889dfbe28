"""Problem files, and the plain data behind them."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pytest

import fracsolver as fs

FIXTURE = Path(__file__).parent / "fixtures" / "problem-format-1.toml"
HEAD = "format = 1\nalpha = 1\n"
BALL = '[domain]\nkind = "ball"\n'
ANGLES = np.linspace(0, 6, 40)

DOMAINS = [
    fs.Ball(1),
    fs.Ball(50, 0.1, np.arange(50) / 3),
    fs.Box([0, 1e-9], [1e-8, 1e-7]),
    fs.Annulus(0.1, 0.3, 3, [1, 2, 3]),
    fs.Polygon(np.column_stack([np.cos(ANGLES), np.sin(ANGLES)]), [[[0, 0], [0.1, 0], [0, 0.1]]]),
    ((fs.Ball() | fs.Box([0, 0], [2, 2])) & fs.Ball(radius=1.5)) - fs.Annulus(0.1, 0.2),
    fs.Box([-3, -3], [3, 3]) - (fs.Ball() - (fs.Ball(radius=0.5) | fs.Box([0, 0], [1, 1]))),
]


def test_a_file_of_format_1_keeps_its_meaning():
    cut = fs.Ball(radius=0.4, center=[-1, 0]) | fs.Polygon([[1, 1], [1.5, 0], [2, 1]])
    assert fs.load_problem(FIXTURE) == fs.Problem(
        fs.Box([-2, -1], [2, 1]) - cut,
        1.5,
        f="exp(-k ((x - spot)^2 + y^2))",
        parameters={"k": 4, "spot": fs.Parameter(0.5, -2, 2)},
    )


@pytest.mark.parametrize("domain", DOMAINS, ids=lambda domain: type(domain).__name__)
def test_a_problem_survives_a_file_and_a_link(domain, tmp_path):
    parameters = {"k": fs.Parameter(0.1, -1, 1e20), "ω": 3}
    problem = fs.Problem(domain, 1 / 3, "k·x² − α\n+ ω", -0.1, "|x|", parameters)
    fs.save_problem(problem, tmp_path / "problem.toml")
    assert fs.load_problem(tmp_path / "problem.toml") == problem
    data = fs.problem_to_dict(problem)
    assert fs.problem_from_dict(json.loads(json.dumps(data))) == problem
    assert tomllib.loads(fs.problem_to_toml(problem)) == data


@pytest.mark.parametrize("name", fs.EXAMPLES)
def test_examples_survive_a_file(name):
    problem = fs.example(name, 0.8)
    assert fs.load_problem(fs.problem_to_toml(problem).encode()) == problem


def test_the_written_file_is_short():
    assert fs.problem_to_toml(fs.Problem(fs.Box([0, 0], [2, 1]), 1.5, f="x")) == (
        'format = 1\nalpha = 1.5\nf = "x"\ng = "0"\n\n'
        '[domain]\nkind = "box"\nlower = [0.0, 0.0]\nupper = [2.0, 1.0]\n'
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_from_windows(encoding):
    text = "# Größe\n" + FIXTURE.read_text()
    assert fs.load_problem(text.replace("\n", "\r\n").encode(encoding)) == fs.load_problem(FIXTURE)


def test_a_formula_in_an_unknown_code_page_is_not_guessed():
    with pytest.raises(ValueError, match="Line 3 is not UTF-8"):
        fs.load_problem(f'{HEAD}f = "x²"\n{BALL}# Größe'.encode("cp1252"))


def test_a_center_gives_the_dimension():
    assert fs.load_problem(f"{HEAD}{BALL}center = [1, 2, 3]".encode()).dim == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEAD}alpa = 1\n{BALL}", "Unknown key 'alpa' in the problem. Did you mean 'alpha'"),
        (f"{HEAD}{BALL}centre = [0, 0]", "Unknown key 'centre' in domain. Did you mean 'center'"),
        (f"{HEAD}{BALL}f = 1", r"'f' in domain.*above \[domain\]"),
        (f'{HEAD}[domain]\ntype = "ball"', "Unknown key 'type' in domain"),
        (
            f'{HEAD}[domain]\nkind = "union"\nparts = [{{kind="ball"}}, {{kind="ball", r=1}}]',
            r"Unknown key 'r' in domain.parts\[2\]",
        ),
        (f"{HEAD}{BALL}[parameters]\nk = {{value = 1, min = 0}}", "'min' in parameters.k"),
        (f"{HEAD}{BALL}[parameters]\nk = {{value = 3, low = 0, high = 1}}", "parameters.k: .*low"),
        (f'{HEAD}{BALL}[parameters]\nf = "x"', "Move its line above"),
        (f'{HEAD}[domain]\nkind = "bal"', "no kind of domain. Did you mean 'ball'"),
        (f'{HEAD}[domain]\nkind = "box"\nlower = [0]', "'upper' is missing from domain"),
        (f"{HEAD}{BALL}radius = -1", "domain: radius must be positive"),
        (f"{HEAD}{BALL}radius = nan", "domain.radius must be a finite number"),
        (f"{HEAD}{BALL}radius = true", "not true"),
        (f'{HEAD}{BALL}radius = "1"', "Leave out the quotation marks"),
        (f"{HEAD}{BALL}dim = 2.5", "domain.dim must be a whole number"),
        (f'{HEAD}[domain]\nkind = "polygon"\nvertices = [[0, 0], [1, 0], [1]]', r"vertices\[3\]"),
        (f'{HEAD}f = "sni(x)"\n{BALL}', "In f: .*sin"),
        (f"{HEAD}f = [1]\n{BALL}", "f must be a number or a formula"),
        (f"{HEAD}f = sin(x)\n{BALL}", "Line 3.*quotation marks"),
        (f"{HEAD}f = “x”\n{BALL}", "Line 3.*straight quotation marks"),
        (f"format = 1\nalpha = 1,5\n{BALL}", "Line 2.*decimals with a point"),
        (f"format = 1\nalpha = .5\n{BALL}", "Line 2.*both sides"),
        (f"alpha = 1\n{BALL}", "'format' is missing"),
        ("format = 4\nnews = 1", "format 4.*Upgrade"),
        (HEAD, "'domain' is missing"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(ValueError, match=f"(?s){message}"):
        fs.load_problem(text.encode())


def test_python_code_cannot_be_saved_and_the_old_file_stays(tmp_path):
    path = tmp_path / "problem.toml"
    path.write_text("old")
    implicit = fs.Implicit(lambda x: 1 - np.abs(x).max(axis=1), [-1, -1], [1, 1])
    with pytest.raises(ValueError, match="g is a Python callable"):
        fs.save_problem(fs.Problem(fs.Ball(), 1, g=lambda x: x[:, 0]), path)
    with pytest.raises(ValueError, match="Implicit domain is Python code"):
        fs.save_problem(fs.Problem(fs.Ball() & implicit, 1), path)
    assert path.read_text() == "old"


def places(node):
    for key, child in enumerate(node) if isinstance(node, list) else node.items():
        yield node, key
        if isinstance(child, list | dict):
            yield from places(child)


@pytest.mark.parametrize(
    "junk", [None, True, "?", [], {}, [[]], float("inf"), 10**5000], ids=range(8)
)
def test_junk_anywhere_in_a_link_is_a_value_error(junk):
    data = fs.problem_to_dict(fs.load_problem(FIXTURE))
    for node, key in list(places(data)):
        good, node[key] = node[key], junk
        with pytest.raises(ValueError, match=r"\w"):
            fs.problem_from_dict(data)
        node[key] = good
