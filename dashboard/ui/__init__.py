"""Controls and cards as data, and the scripts that draw them in the browser."""

from . import fields
from .card import Card, Layout
from .fields import Field
from .form import Form

__all__ = ["Card", "Field", "Form", "Layout", "fields"]
