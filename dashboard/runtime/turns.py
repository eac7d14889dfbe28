"""Several studies as one job, so that their curves grow together. This runs on the workers."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Several:
    """The newest result of each of several studies, and the reasons why some could not run."""

    results: Mapping[Any, Any]
    refusals: Mapping[Any, str]
    progress: float


def for_each_alpha(
    work: Callable[..., Iterator[Any]], problem: Any, alphas: Any, *arguments: Any, **keywords: Any
) -> Iterator[Several | None]:
    def study(alpha: float) -> Iterator[Any]:
        return work(dataclasses.replace(problem, alpha=alpha), *arguments, **keywords)

    return in_turn(alphas, study)


def in_turn(keys: Iterable[Any], work: Callable[[Any], Iterator[Any]]) -> Iterator[Several | None]:
    """A study for each key, advanced in rotation. One that is refused leaves the others running."""

    def lazily(key: Any) -> Any:
        yield from work(key)

    waiting = {key: lazily(key) for key in keys}
    progress = dict.fromkeys(waiting, 0.0)
    results: dict[Any, Any] = {}
    refusals: dict[Any, str] = {}
    try:
        while waiting:
            for key, study in list(waiting.items()):
                try:
                    result = next(study)
                except StopIteration:
                    del waiting[key]
                    continue
                except ValueError as error:
                    del waiting[key]
                    results.pop(key, None)
                    refusals[key], progress[key] = str(error), 1.0
                else:
                    if result is None:
                        yield None
                        continue
                    results[key], progress[key] = result, progress_of(result)
                yield Several(dict(results), dict(refusals), float(np.mean([*progress.values()])))
    finally:
        for study in waiting.values():
            study.close()


def progress_of(result: Any) -> float:
    return float(getattr(result, "progress", 1.0))
