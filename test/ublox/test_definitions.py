"""Our field lists against the type hashes of the drivers' own definitions."""

import json
import sys
from pathlib import Path

import pytest

from akf_nav.ublox.definitions import DEFINITIONS

HASHES = {
    "ublox_msgs/msg/RxmRAWX": "f21d47a926b47b16828039de7943688167459c8a75c2219e7252c1522ee12193",
    "ublox_msgs/msg/RxmSFRBX": "1e31bf36fdb49312d935dd16996c1123640d09f588f9180118113423b054c57a",
    "ublox_msgs/msg/NavPVT": "ef0f0118d33da08a0d5e8e7caf6b9337177d4a90ede2dd43fdcc605c14fe5ff9",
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
    for type_name, text in DEFINITIONS.items():
        store.register(typesys.get_types_from_msg(text, type_name))
    assert store.hash_rihs01(name) == f"RIHS01_{HASHES[name]}"


@pytest.mark.parametrize("name", HASHES)
def test_the_generated_messages_have_the_drivers_hashes(name):
    share = Path(sys.prefix, "share")
    if not (share / "ublox_msgs").is_dir():
        pytest.skip("messages are generated only for the ROS wheels")
    hashes = json.loads((share / f"{name}.json").read_text())["type_hashes"]
    assert {"type_name": name, "hash_string": f"RIHS01_{HASHES[name]}"} in hashes
