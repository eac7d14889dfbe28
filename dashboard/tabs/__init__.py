"""The tabs, in the order of the tab strip."""

from .base import Tab
from .learn import LearnTab
from .solve import SolveTab
from .study_tabs import STUDY_TABS

TABS: dict[str, type[Tab]] = {tab.slug: tab for tab in (SolveTab, *STUDY_TABS, LearnTab)}
