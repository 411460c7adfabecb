import pytest

pytest.importorskip("ament_index_python", reason="needs ROS 2; run `make test`")

from akf_nav.errors import InputError
from akf_nav.ros.installed import require_executable


@pytest.fixture
def prefix(tmp_path, monkeypatch):
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    return tmp_path


def create(path):
    path.parent.mkdir(parents=True)
    path.touch()


def test_a_missing_package_or_executable_is_named_with_its_cure(prefix):
    with pytest.raises(InputError, match=r"install ros-\$ROS_DISTRO-ublox-gps"):
        require_executable("ublox_gps", "ublox_gps_node")
    create(prefix / "share/ament_index/resource_index/packages/ublox_gps")
    with pytest.raises(InputError, match="ublox_gps has no executable ublox_gps_node"):
        require_executable("ublox_gps", "ublox_gps_node")
    create(prefix / "lib/ublox_gps/ublox_gps_node")
    require_executable("ublox_gps", "ublox_gps_node")
