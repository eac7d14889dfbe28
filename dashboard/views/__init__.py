"""The tabs, in the order of the tab strip."""

from collections.abc import Mapping
from typing import Any

from ..model.state import State
from .learn import LearnTab
from .solve import SolveTab
from .study_tabs import STUDY_TABS
from .tab import Tab

TABS: dict[str, type[Tab]] = {tab.slug: tab for tab in (SolveTab, *STUDY_TABS, LearnTab)}


def enter_tab(state: State, query: Mapping[str, Any]) -> None:
    """Open the tab that the query names, with what that tab brings, such as a lesson's problem."""
    TABS.get(str(query.get("tab")), SolveTab).enter(state, query)
