"""The tabs after the first, in the order of the tab strip."""

from .base import Tab
from .learn import LearnTab
from .study_tabs import STUDY_TABS

TABS: tuple[type[Tab], ...] = (*STUDY_TABS, LearnTab)
