"""The content of the driver's diagnostics: the age of the corrections, and the RTK solution."""

from __future__ import annotations

from akf_nav.ublox.messages import NavPvt

STALE_S = 10.0  # A base sends corrections every second.
_PVT_TIMEOUT_S = 15.0  # The slowest rate has an epoch every 10 s.
_SOLUTIONS = {1: "float", 2: "fixed"}
# NAV-PVT's lastCorrectionAge codes 1 to 12: the range in which the age lies.
_AGE_RANGES_S = (
    "0-1", "1-2", "2-5", "5-10", "10-15", "15-20", "20-30", "30-45", "45-60", "60-90", "90-120",
    "over 120",
)  # fmt: skip


class RtkStatus:
    """Every `now_s` is read from one steady clock."""

    def __init__(self) -> None:
        self._messages = self._bytes = 0
        self._rtcm_at_s: float | None = None
        self._pvt: NavPvt | None = None
        self._pvt_at_s = 0.0

    @property
    def has_had_corrections(self) -> bool:
        return self._rtcm_at_s is not None

    def note_rtcm(self, size_bytes: int, now_s: float) -> None:
        self._messages += 1
        self._bytes += size_bytes
        self._rtcm_at_s = now_s

    def note_pvt(self, pvt: NavPvt, now_s: float) -> None:
        self._pvt, self._pvt_at_s = pvt, now_s

    def warning(self, now_s: float) -> str | None:
        """None while the receiver has an RTK fix."""
        pvt = self._recent_pvt(now_s)
        if pvt is None:
            return "No NAV-PVT from the receiver: check the link, and that the message is enabled"
        if self._rtcm_at_s is not None and now_s - self._rtcm_at_s > STALE_S:
            return "The corrections have stopped: check the NTRIP client and its network"
        if _SOLUTIONS.get(pvt.carrier_solution) == "fixed":  # Corrections may come by another port.
            return None
        if self._rtcm_at_s is None:
            return "No corrections are arriving on rtcm: start an NTRIP client in this namespace"
        if pvt.carrier_solution:
            return "RTK is float: wait under open sky for the ambiguities to be fixed"
        return "Corrections arrive, but there is no RTK: check the sky, and that the base is near"

    def figures(self, now_s: float) -> dict[str, str]:
        figures = {"rtcm_messages": str(self._messages), "rtcm_bytes": str(self._bytes)}
        if self._rtcm_at_s is not None:
            figures["correction_age_s"] = f"{now_s - self._rtcm_at_s:.1f}"
        if pvt := self._recent_pvt(now_s):
            figures["carrier_solution"] = _SOLUTIONS.get(pvt.carrier_solution, "none")
            age_code = pvt.correction_age_code
            if 1 <= age_code <= len(_AGE_RANGES_S):
                figures["receiver_correction_age_s"] = _AGE_RANGES_S[age_code - 1]
        return figures

    def _recent_pvt(self, now_s: float) -> NavPvt | None:
        return self._pvt if now_s - self._pvt_at_s <= _PVT_TIMEOUT_S else None
