from akf_nav.estimation.solution import CorrectionReport, Solution, Status
from akf_nav.gnss.ssr import HAS_PAGES
from akf_nav.gnss.time import GpsTime
from akf_nav.ros.node.correction_monitor import CorrectionMonitor

FRESH, OLD = CorrectionReport("one", 7.0, 12), CorrectionReport("one", 91.0, 0)


def monitored(numbers, report, until_s=40):
    monitor = CorrectionMonitor()
    for now_s in range(until_s):
        monitor.note_epoch(
            Solution(GpsTime(2369, now_s), 18, Status.FIX, None, True, corrections=report), now_s
        )
        if numbers is not None:
            monitor.note_chunk(numbers, 2, now_s)
    return monitor


def test_a_sound_stream_no_stream_and_a_young_one_get_no_warning():
    assert monitored([1060], FRESH).warning(40) is None
    assert monitored(None, None).warning(1000) is None
    assert monitored([1019], None, until_s=20).warning(20) is None
    assert list(monitored([1060], FRESH).figures().values()) == ["12", "one", "7.0", "2"]


def test_a_stream_without_ssr_is_named_even_beside_the_pages():
    assert "RTK base" in monitored([1005, 1077], None).warning(40)
    assert "ends in 0" in monitored([4076], FRESH._replace(source=HAS_PAGES)).warning(40)


def test_stale_corrections_get_the_cure_of_their_source():
    assert "link's delay" in monitored([1060], None).warning(40)
    assert "NTRIP client" in monitored([1060], OLD).warning(140)
    assert "view of the sky" in monitored(None, OLD._replace(source=HAS_PAGES)).warning(40)


def test_corrections_that_match_no_ephemeris_are_named():
    assert "match none" in monitored([1060], FRESH._replace(fits_ephemerides=False)).warning(40)
