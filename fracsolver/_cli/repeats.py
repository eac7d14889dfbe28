"""Flags that take one value but are given several. Scripts rely on the last one winning."""

import argparse
import sys
from typing import Any

_SWEPT_FLAGS = {"--alpha": "alpha", "--dim": "dim"}


class StoreLast(argparse.Action):
    """argparse's usual action, with a warning if it drops a different value."""

    def __call__(
        self, parser: Any, namespace: argparse.Namespace, values: Any, flag: str | None = None
    ) -> None:
        given = vars(namespace).setdefault("given_flags", set())
        if flag and self.dest in given and getattr(namespace, self.dest) != values:
            warn_of_repeat(flag, values, _SWEPT_FLAGS.get(flag))
        given.add(self.dest)
        setattr(namespace, self.dest, values)


def warn_of_repeat(flag: str, value: object, swept_as: str | None) -> None:
    remedy = f" For several values, use: fracsolver sweep --over {swept_as}=A,B,C"
    print(
        f"fracsolver: warning: {flag} is given more than once, and the later value, {value}, "
        f"replaces the earlier.{remedy if swept_as else ''}",
        file=sys.stderr,
    )
