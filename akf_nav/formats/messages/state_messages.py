"""The state that a run began with, as a message, so that a bag of the run can begin alike."""

from __future__ import annotations

import base64
from dataclasses import dataclass
from typing import Any, ClassVar

from akf_nav.errors import InputError
from akf_nav.estimation.saved_state import SavedState
from akf_nav.formats.state.state_file import decode_state
from akf_nav.ublox.drivers import Make


@dataclass(frozen=True)
class StartingState:
    """A String that holds a state file in Base64."""

    TOPIC: ClassVar[str] = "starting_state"  # Under the node's name.
    TYPE: ClassVar[str] = "std_msgs/msg/String"

    data: bytes

    @classmethod
    def from_ros(cls, message: Any) -> StartingState:
        """Raises InputError unless it holds a state."""
        try:
            starting = cls(base64.b64decode(message.data))
            _ = starting.state  # Making it checks the content.
        except ValueError as error:
            cause = error if isinstance(error, InputError) else "is damaged"
            raise InputError(f"the starting state {cause}, and is left out") from None
        return starting

    def to_ros(self, make: Make) -> Any:
        return make(self.TYPE, data=base64.b64encode(self.data).decode())

    @property
    def state(self) -> SavedState:
        return decode_state(self.data).state
