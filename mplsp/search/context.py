"""What the steps of one search share, and how they hand in their plans and bounds."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mplsp._support.deadline import Deadline, DeadlinePassed
from mplsp.checker import check
from mplsp.heuristics.flows import Allocation
from mplsp.plan import Plan
from mplsp.routes.slots import Flags
from mplsp.search.log import SearchLog
from mplsp.search.settings import Settings
from mplsp.search.store import Incumbent
from mplsp.search.warm_start import WarmStart
from mplsp.surplus import without_needless_surplus


class Search:
    """Takes nothing on trust: every plan is checked, and every bound is held against the plan.

    Parameters
    ----------
    deadline
        The attribute of this name also passes once the wanted gap is reached.
    start
        An earlier plan to keep near to.
    on_plan, on_bound
        Called with each checked plan and its cost, and with each better bound.
    label
        Put before a step's name in the log, if this is not the user's own problem.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        deadline: Deadline,
        settings: Settings,
        log: SearchLog,
        *,
        start: WarmStart | None = None,
        on_plan: Callable[[Plan, float], None] = lambda plan, cost: None,
        on_bound: Callable[[float], None] = lambda bound: None,
        label: str = "",
    ) -> None:
        self.incumbent = incumbent
        self.deadline = deadline.until(incumbent.is_closed)
        self.settings = settings
        self.log = log
        self.start = start
        self.label = label
        self._on_plan = on_plan
        self._on_bound = on_bound

    @contextmanager
    def step(self, name: str, passes_on: tuple[type[Exception], ...] = ()) -> Iterator[None]:
        """Log a step when it ends. A crash costs this step alone, and is recorded."""
        try:
            yield
        except DeadlinePassed:
            pass
        except passes_on:
            raise
        except Exception as error:
            self.log.add_crash(self.label + name, error)
        self.log_step(name)

    def is_unhurried(self) -> bool:
        """Early on only work counts, and not time, so that a short search is repeatable."""
        return self.deadline.elapsed < self.settings.turns.unhurried * self.deadline.seconds

    def log_step(self, name: str) -> None:
        self.log.add_step(self.label + name, self.incumbent.cost, self.incumbent.lower_bound)

    def offer_plan(self, plan: Plan) -> None:
        plan = without_needless_surplus(plan)
        report = check(self.incumbent.instance, plan)
        if not report.feasible:
            self.log.add_failure(f"a plan failed its check: {report.violations[0]}")
            return
        if self.start is not None and self.start.is_idle_change(self.incumbent, plan, report.cost):
            return
        for bound in self.incumbent.add_plan(plan, report):
            self._log_false_bound(bound)
        self._on_plan(plan, report.cost)

    def offer_setups(self, allocation: Allocation, setups: Flags) -> None:
        """Solve the flows of some setups, and offer their plan if it is cheaper."""
        if self.incumbent.is_beaten_by(allocation.move_to(setups)):
            self.offer_plan(allocation.plan())

    def offer_bound(self, bound: float) -> None:
        if self.incumbent.add_bound(bound):
            self._on_bound(self.incumbent.lower_bound)
        elif self.incumbent.refutes(bound):
            self._log_false_bound(bound)

    def _log_false_bound(self, bound: float) -> None:
        cost = self.incumbent.cost
        self.log.add_failure(f"the bound {bound:,.9g} was above a plan's cost of {cost:,.9g}")
