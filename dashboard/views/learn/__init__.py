"""The Learn tab."""

from .reader import LearnTab

__all__ = ["LearnTab"]
