import io
import shutil
from contextlib import redirect_stdout
from xml.etree import ElementTree

import pytest
from cli.commands import akf_nav, write_log
from formats.samples import NAVIGATION, OBSERVATIONS_3

from akf_nav.cli.check.cases import find_cases
from akf_nav.cli.main import main

pytest.importorskip("rosbags")
pytest.importorskip("matplotlib")


@pytest.fixture(scope="module")
def accepted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("accepted")
    akf_nav("convert", write_log(folder / "log.ubx"), "-o", folder / "bag")
    (folder / "log.yaml").write_text("systems: [gps, galileo]\n")
    (folder / "README").write_text("Two drives.\n")
    assert akf_nav("check", folder, "--accept").status == 0
    return folder


@pytest.fixture
def folder(accepted, tmp_path):
    return shutil.copytree(accepted, tmp_path / "drives")


def check(folder, *flags):
    """The exit status, and each recording's verdict and message from the JUnit file."""
    junit = folder.parent / "junit.xml"
    result = akf_nav("check", folder, "--junit", junit, *flags)
    suite, verdicts = ElementTree.parse(junit).find("testsuite"), {}
    for case in suite:
        faults = (f"{it.tag}: {it.get('message')}" for it in case if it.get("message"))
        verdicts[case.get("name")] = next(faults, "pass")
        assert f"] {case.get('name')}: " in result.err
    times_s = [float(case.get("time")) for case in suite]
    assert float(suite.get("time")) == pytest.approx(sum(times_s), abs=0.01)
    assert int(suite.get("failures")) + int(suite.get("errors")) == sum(
        it != "pass" for it in verdicts.values()
    )
    return result.status, verdicts


def test_what_is_accepted_is_what_solve_gives_and_passes(folder):
    solved = akf_nav("solve", folder / "log.ubx", "--config", folder / "log.yaml").out
    assert (folder / "log.ubx.accepted.csv").read_text() == solved
    assert check(folder, "--horizontal", 0.001) == (0, {"bag": "pass", "log.ubx": "pass"})
    assert not (folder / "failures").exists()


def test_a_changed_parameter_fails_with_a_report_until_it_is_accepted(folder):
    (folder / "log.yaml").write_text("systems: [gps]\n")
    status, verdicts = check(folder)
    assert (status, verdicts["bag"]) == (1, "pass")
    assert verdicts["log.ubx"].startswith("failure: outside tolerance")
    assert "FAIL" in (folder / "failures/log.ubx.run.html").read_text()
    assert akf_nav("check", folder, "--accept").status == check(folder)[0] == 0
    assert not list((folder / "failures").iterdir())


@pytest.mark.parametrize("flags", [(), ("--accept",)])
def test_a_damaged_bag_fails_alone_and_keeps_its_accepted_solution(folder, flags):
    before = (folder / "bag.accepted.csv").read_bytes()
    for path in (folder / "bag").iterdir():
        path.write_bytes(b"\x01" * 500)
    status, verdicts = check(folder, *flags)
    assert (status, verdicts["log.ubx"], verdicts["bag"][:6]) == (1, "pass", "error:")
    assert (folder / "bag.accepted.csv").read_bytes() == before


def test_nothing_is_passed_over(folder):
    (folder / "log.ubx").rename(folder / "new.ubx")
    (folder / "empty.ubx").touch()
    status, verdicts = check(folder)
    assert (status, verdicts["bag"]) == (1, "pass")
    assert verdicts["new.ubx"].startswith("failure: nothing is accepted")
    assert verdicts["log.ubx"].startswith("error: it is gone")
    assert "is empty" in verdicts["empty.ubx"]


def test_a_run_without_a_fix_is_not_accepted(tmp_path):
    write_log(tmp_path / "log.ubx")
    (tmp_path / "robot.yaml").write_text("fix_sigma_m: 0.01\n")
    result = akf_nav("check", tmp_path, "--accept")
    assert (result.status, "nothing to accept" in result.out) == (1, True)
    assert not list(tmp_path.glob("*.csv"))


def test_a_folder_without_recordings_is_no_pass(folder, tmp_path):
    (tmp_path / "empty").mkdir()
    for path, cause in [
        (tmp_path / "empty", "holds no recording"),
        (tmp_path / "absent", "is no folder"),
        (folder / "bag", "is a bag itself"),
    ]:
        result = akf_nav("check", path)
        assert (result.status, cause in result.err) == (2, True)


def test_which_files_belong_to_a_recording(tmp_path):
    (tmp_path / "site").mkdir()
    texts = {
        "a.obs": OBSERVATIONS_3,
        "a.nav": NAVIGATION,
        "b.1.obs": OBSERVATIONS_3,
        "day.nav": NAVIGATION,
    }
    others = "robot.yaml", "site/a.yaml", "site/b.1.wheels.csv", "site/b.1.obs.anchors.csv"
    for name, text in {f"site/{it}": text for it, text in texts.items()}.items():
        (tmp_path / name).write_text(text)
    for name in others:
        (tmp_path / name).touch()
    a, b = find_cases(tmp_path, None, tmp_path / "failures")
    assert [it.name for it in a.files[2:]] == ["a.nav", "day.nav", "a.yaml"]
    assert [it.name for it in b.files[2:]] == [
        "day.nav",
        "robot.yaml",
        "b.1.obs.anchors.csv",
        "b.1.wheels.csv",
    ]
    (tmp_path / "other.yaml").touch()
    assert "belong to no recording" in akf_nav("check", tmp_path).err


def test_a_name_that_the_console_cannot_show_is_escaped(tmp_path):
    write_log(tmp_path / "łąka.ubx")
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "cp1252")) as console:
        assert main(["check", str(tmp_path), "--accept"]) == 0
    assert rb"\u0142\u0105ka.ubx   accepted" in console.buffer.getvalue()
