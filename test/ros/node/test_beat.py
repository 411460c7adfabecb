import pytest

from akf_nav.ros.node.beat import Beat


def beats_ms(epochs_ms, until_ms):
    """Looks each millisecond."""
    beat, found = Beat(), []
    for now_ms in range(1, until_ms):
        if not beat.wait_s(now_ms * 10**6):
            beat.note_taken(now_ms * 10**6)
            found.append(now_ms)
        if now_ms in epochs_ms:
            beat.note_epoch(now_ms * 10**6)
    return [it for it in found if it > sorted(epochs_ms)[1] + 1]


def test_it_comes_once_before_each_epoch_and_goes_on_through_a_missed_one_and_in_silence():
    assert beats_ms({100, 300, 500, 900}, 1500) == [465, 665, 865, 1065, 1265, 1465]


def test_slow_epochs_get_several_beats():
    assert beats_ms({1000, 2000}, 3000)[-4:] == [2215, 2465, 2715, 2965]


def test_an_epoch_that_moves_the_beat_a_little_does_not_repeat_it():
    assert beats_ms({100, 300, 502}, 700) == [465, 667]


def test_a_flood_of_epochs_does_not_put_it_off():
    assert len(beats_ms(set(range(2, 1000, 2)), 1000)) > 20


def test_an_epoch_is_expected_only_after_the_last_of_its_beats():
    beat, expected = Beat(), []
    for second in 1, 2:
        beat.note_epoch(second * 10**9)
    for now_ms in 2215, 2465, 2715, 2965:
        beat.note_taken(now_ms * 10**6)
        expected.append(beat.expects_epoch)
    beat.note_epoch(3 * 10**9)
    assert [*expected, beat.expects_epoch] == [False, False, False, True, False]


def test_it_is_due_when_the_clock_is_set_back():
    beat = Beat()
    beat.note_taken(9 * 10**9)
    assert beat.wait_s(9 * 10**9) == pytest.approx(0.3)
    assert beat.wait_s(8 * 10**9) == 0
