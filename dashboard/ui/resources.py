"""The files in assets/."""

import functools
from pathlib import Path

ASSETS = Path(__file__).resolve().parents[2] / "assets"


@functools.cache
def asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")
