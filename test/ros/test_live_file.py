import subprocess
import sys

# A limit on the size of files stands for a disk that is full for a while.
WRITER = """
import resource, sys
from akf_nav.ros.live_file import LiveFile
file, most = LiveFile(sys.argv[1], lambda text: None), resource.RLIM_INFINITY
for row, limit in enumerate([most, 25, 25, 25, most, 70]):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, most))
    file.write(f"row {row}, whole\\n")
"""


def test_a_full_disk_leaves_no_half_row_and_loses_none_that_can_wait(tmp_path):
    subprocess.run([sys.executable, "-c", WRITER, tmp_path / "rows"], check=True)
    assert (tmp_path / "rows").read_text() == "".join(f"row {it}, whole\n" for it in range(5))
