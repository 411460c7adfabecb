"""Our field lists against the type hashes of the packages' own definitions."""

import json
import runpy
import sys
from pathlib import Path

import pytest

from akf_nav.ublox.definitions import DEFINITIONS

EXTRA = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "extra_messages.py"))
HASHES = {
    "nmea_msgs/msg/Sentence": "67d3d300e23d1d018584731cd9642ffb4c78d12da1f483d3f2be3a9396c40984",
    "rtcm_msgs/msg/Message": "c1e82657cce63216d19cded7dd0e626afdb80815829bf97b59ff1b08550d21d5",
    "tf2_msgs/msg/TFMessage": "e369d0f05a23ae52508854b66f6aa0437f3449d652e8cbf22d5abe85d020f087",
    "ublox_msgs/msg/RxmRAWX": "f21d47a926b47b16828039de7943688167459c8a75c2219e7252c1522ee12193",
    "ublox_msgs/msg/RxmSFRBX": "1e31bf36fdb49312d935dd16996c1123640d09f588f9180118113423b054c57a",
    "ublox_msgs/msg/NavPVT": "ef0f0118d33da08a0d5e8e7caf6b9337177d4a90ede2dd43fdcc605c14fe5ff9",
    "ublox_ubx_msgs/msg/UBXNavPVT": (
        "340df75a3e21475863b37e9247ebb02e536f4cfe0cb258330fabe51f734f9cc8"
    ),
    "ublox_ubx_msgs/msg/UBXRxmRawx": (
        "56e3bd6f366691e156898066242fd0db59f0ae4a800b51aff9d826479c95e109"
    ),
    "ublox_ubx_msgs/msg/UBXRxmSfrbx": (
        "ff68ff3b1629ff5063eced66c28a4b7564656b86ae6119e17bfcd6a14fec2c3d"
    ),
}


@pytest.mark.parametrize("name", HASHES)
def test_the_field_lists_have_the_drivers_hashes(name):
    typesys = pytest.importorskip("rosbags.typesys")
    store = typesys.get_typestore(typesys.Stores.ROS2_JAZZY)
    for type_name, text in (DEFINITIONS | EXTRA["EXTRA_DEFINITIONS"]).items():
        store.register(typesys.get_types_from_msg(text, type_name))
    assert store.hash_rihs01(name) == f"RIHS01_{HASHES[name]}"


@pytest.mark.parametrize("name", HASHES)
def test_the_generated_messages_have_the_drivers_hashes(name):
    share = Path(sys.prefix, "share")
    if not (share / "ublox_msgs").is_dir():
        pytest.skip("messages are generated only for the ROS wheels")
    hashes = json.loads((share / f"{name}.json").read_text())["type_hashes"]
    assert {"type_name": name, "hash_string": f"RIHS01_{HASHES[name]}"} in hashes
