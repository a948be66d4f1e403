"""The best layout of a component so far, which all threads share."""

import threading

from .presolve import Component
from .subproblem import Order


class Incumbent:
    def __init__(self, component: Component) -> None:
        self.component, self.cost, self.order = component, component.first_cost, component.first_layout
        self._lock = threading.Lock()

    def offer(self, cost: int | None, order: Order) -> bool:
        """Make a layout the incumbent if it is cheaper."""
        if cost is None or cost >= self.cost:
            return False
        with self._lock:
            if cost < self.cost:
                self.cost, self.order = cost, order.copy()
        return True

    def incumbent(self) -> tuple[int, Order]:
        with self._lock:
            return self.cost, self.order
