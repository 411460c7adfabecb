"""The names of the drivers' topics."""

from akf_nav.ublox.drivers import UBLOX_MSGS, UBLOX_UBX_MSGS
from akf_nav.ublox.messages import NavPvt, Rawx, Sfrbx, UbxMessage

TOPICS: dict[str, dict[type[UbxMessage], str]] = {
    UBLOX_MSGS: {Rawx: "rxmraw", Sfrbx: "rxmsfrb", NavPvt: "navpvt"},
    UBLOX_UBX_MSGS: {Rawx: "ubx_rxm_rawx", Sfrbx: "ubx_rxm_sfrbx", NavPvt: "ubx_nav_pvt"},
}
DEPTH = 400  # A publisher's history. SFRBX comes in bursts of fifty and more.
