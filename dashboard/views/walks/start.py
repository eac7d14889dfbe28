"""What the views of walks from the start point have in common."""

from typing import Any, ClassVar

from fracsolver._figures.plot_spec import PlotSpec

from ...model.choices import EVERY_EQUATION
from ...model.scene import point_text
from ...ui import Card
from ..view import DATA, View


class StartView(View):
    """Its files say where the walks start."""

    uses_start = True

    def card(self, name: str, title: str, hint: str, plot: PlotSpec | None, **more: Any) -> Card:
        facts = [*more.pop("facts", ()), f"from {point_text(self.start, self.scene.domain)}"]
        return super().card(name, title, hint, plot, facts=facts, **more)


class BareView(StartView):
    """Its walks depend on the domain and α alone."""

    equations = EVERY_EQUATION
    unstated: ClassVar[tuple[str, ...]] = DATA
    uses_bare = True
