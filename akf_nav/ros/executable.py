"""What the executables share: a main loop that ends cleanly, and one-line errors."""

from __future__ import annotations

import math
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

import rclpy
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.executors import ConditionReachedException, SingleThreadedExecutor, TimeoutException
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.subscription import Subscription
from rclpy.waitable import Waitable

from akf_nav.errors import InputError
from akf_nav.ros import shutdown
from akf_nav.ros.chore import Chore

LONGEST_WAIT_S = 0.5  # Python runs signal handlers only between the executor's waits.
_POLL_S = 0.1  # For a condition that no callback brings about.
_WARNING_PERIOD_S = 30.0
_EVENTS_S = 3.0


class _Unhurried(ReentrantCallbackGroup):
    """Keeps subscriptions out of the executor."""

    def can_execute(self, entity: object) -> bool:
        return not isinstance(entity, Subscription)


class Executable(Node):
    """A node that has its own process. Ctrl-C takes effect in `spin_once`, between callbacks."""

    def __init__(self, name: str) -> None:
        self._awaited: list[Waitable] = []  # All but the QoS events.
        self._serves_events = False
        super().__init__(name)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self)
        self._warned_at_s: dict[str, float] = {}
        self.unhurried = _Unhurried()  # The callback group of each Inbox.
        self._events = Chore(_EVENTS_S, self._serve_events)

    @property
    def waitables(self) -> Iterator[Waitable]:
        """The executor sees the QoS events only now and then.

        They would be a third of each wait's cost. Worse, Fast DDS ends a wait on a subscription's
        event whenever that subscription has an unread message.
        """
        yield from super().waitables if self._serves_events else self._awaited

    def add_waitable(self, waitable: Waitable) -> None:
        super().add_waitable(waitable)
        if not hasattr(waitable, "event_type"):  # An event's class has another name in Humble.
            self._awaited.append(waitable)

    def remove_waitable(self, waitable: Waitable) -> None:
        super().remove_waitable(waitable)
        self._awaited = [it for it in self._awaited if it is not waitable]

    def run(self) -> None:
        while True:
            self.spin_once(LONGEST_WAIT_S)

    def close(self) -> None:
        """Called when `run` returns or raises, while the node can still publish."""

    @property
    def is_time_simulated(self) -> bool:
        return bool(self.get_clock().ros_time_is_active)

    def now_ns(self) -> int:
        """On the ROS clock, which is the system's unless it is simulated. Zero before /clock."""
        return int(self.get_clock().now().nanoseconds) if self.is_time_simulated else time.time_ns()

    def warn(self, text: str) -> None:
        """Logs a warning, throttled separately for each text, whatever its decimal numbers."""
        key = re.sub(r"[-+]?\d+\.\d+", "", text)
        now_s = time.monotonic()
        oldest_s = now_s - _WARNING_PERIOD_S
        recent = {old: at_s for old, at_s in self._warned_at_s.items() if at_s > oldest_s}
        if key not in recent:
            self._warned_at_s = recent | {key: now_s}
            self.get_logger().warning(text)

    def spin_once(self, timeout_s: float = 0.0, until: Callable[[], bool] = lambda: False) -> None:
        """Runs one callback. `until` is asked whenever the executor wakes, and may end the wait."""
        if shutdown.is_requested():
            raise KeyboardInterrupt
        if self._events.do_if_due():
            return
        timeout_s = min(timeout_s, LONGEST_WAIT_S)
        with suppress(ConditionReachedException, TimeoutException):
            task, *_ = self._executor.wait_for_ready_callbacks(timeout_s, None, until)
            task()
            task.result()  # Raises what the callback has raised.

    def poll(self) -> None:
        """Runs one callback if any is ready. Ctrl-C has no effect here."""
        self._executor.spin_once(timeout_sec=0.0)

    def _serve_events(self) -> None:
        """So that rclpy still warns of a peer whose QoS does not fit."""
        self._serves_events = True
        self.poll()
        self._serves_events = False

    def spin_until(self, done: Callable[[], object], timeout_s: float = math.inf) -> bool:
        deadline_s = time.monotonic() + timeout_s
        while not done():
            if (left_s := deadline_s - time.monotonic()) <= 0:
                return False
            self.spin_once(min(left_s, _POLL_S))
        return True

    def sleep(self, span_s: float) -> None:
        self.spin_until(lambda: False, span_s)


def run_executable(make: Callable[[], Executable]) -> int:
    """Returns the exit status."""
    # rclpy's own handlers would shut the context down at once, losing the last messages.
    shutdown.catch_signals()
    try:
        if shutdown.is_requested():  # During the imports. Leave before any file is replaced.
            return 0
        _start_ros()
        executable = make()
        try:
            executable.run()
        finally:
            executable.close()
            executable.destroy_node()
    except KeyboardInterrupt:
        pass
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    finally:
        rclpy.try_shutdown()
        shutdown.ignore_signals()  # Under launch, Ctrl-C arrives twice.
    return 0


def _start_ros() -> None:
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        cause = " ".join(str(error).split(", at ")[0].split())
        if "same type" in cause:
            cause += "; ROS wants a decimal point in every number of such a list"
        raise InputError(cause) from None
