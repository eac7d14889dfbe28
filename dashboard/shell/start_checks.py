"""Refusing settings with which the server would start, and then be open to all or serve nobody."""

import argparse
import json
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path


def refuse_bad_settings() -> None:
    # An Exception here would only be logged, and the server would start all the same.
    # Bokeh has replaced `sys.argv` by now.
    if found := list(faults(sys.orig_argv[1:], os.environ)):
        sys.exit("\n".join(found))


def faults(flags: Sequence[str], environment: Mapping[str, str]) -> Iterator[str]:
    """Each with its remedy."""
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("--basic-auth", default=environment.get("PANEL_BASIC_AUTH"))
    secret = environment.get("PANEL_COOKIE_SECRET", environment.get("BOKEH_COOKIE_SECRET"))
    parser.add_argument("--cookie-secret", default=secret)
    given = parser.parse_known_args(flags)[0]
    if given.basic_auth is not None:
        yield from _password_faults(given.basic_auth)
        if not given.cookie_secret:
            yield (
                "--basic-auth needs a secret to sign logins with. Add --cookie-secret SECRET, or "
                "set PANEL_COOKIE_SECRET. `panel secret` makes one."
            )
    visitors = environment.get("FRACSOLVER_MAX_VISITORS", "1")
    if not visitors.strip().isdecimal() or int(visitors) < 1:
        yield f"FRACSOLVER_MAX_VISITORS is {visitors!r}. Give a whole number from 1, or unset it."
    if (lessons := environment.get("FRACSOLVER_LESSONS")) and not os.path.isdir(lessons):
        yield (
            f"FRACSOLVER_LESSONS is {os.path.abspath(lessons)}, which is not a folder. "
            "Set it to the folder of your .md files, or unset it."
        )


def _password_faults(password: str) -> Iterator[str]:
    remedy = 'a password, or a JSON file such as {"ada": "her password"}'
    if not password.strip():
        yield f"--basic-auth is empty, so anyone could enter. Give {remedy}."
    elif os.path.isfile(password):
        try:
            users = json.loads(Path(password).read_text("utf-8"))
        except (OSError, ValueError) as error:
            yield f"--basic-auth cannot read {password}: {error}. Give {remedy}, in plain UTF-8."
            return
        words = list(users.values()) if isinstance(users, dict) else []
        if not words or not all(isinstance(word, str) and word for word in words):
            yield f"{password} must give each user a password in quotes. Give {remedy}."
    elif ".js" in os.path.splitext(password)[1].lower() or os.path.isdir(os.path.dirname(password)):
        yield (
            f"--basic-auth finds no file {os.path.abspath(password)}, and would take its name as "
            "the password. Check the path, or choose a password that does not look like one."
        )
