import pytest

from akf_nav.errors import InputError
from akf_nav.ros.node.health import Health
from akf_nav.ros.player.delivery import Delivery
from akf_nav.ublox.messages import Rawx, Sfrbx

RAWX = Rawx.from_payload(bytes(16))


def report(rawx, sfrbx, send_times_ns=()):
    """The figures of a node that has received so many messages."""
    health = Health(0.0)
    for _ in range(rawx):
        health.note_rawx(RAWX)
    for _ in range(sfrbx):
        health.note_sfrbx()
    for sent_ns in send_times_ns:
        health.note_send_time(sent_ns)
    return health.figures()


@pytest.fixture
def delivery():
    return Delivery({Rawx: 10, Sfrbx: 30})


def test_a_slow_node_is_waited_for(delivery):
    for _ in range(20):  # Idle reports during playback do not count.
        delivery.note_report(report(0, 0))
    delivery.note_end_of_playback()
    for count in range(11):
        assert not delivery.is_settled()
        delivery.note_report(report(count, 3 * count))
    assert delivery.is_settled()
    delivery.check()


def test_a_loss_is_an_error_with_the_counts(delivery):
    for _ in range(6):
        delivery.note_report(report(1, 30))
    assert delivery.is_settled()
    with pytest.raises(InputError, match=r"1 of 10 RAWX and 30 of 30 SFRBX.*player:=builtin"):
        delivery.check()


def test_a_change_of_order_is_an_error(delivery):
    delivery.note_report(report(10, 30, [1, 3, 2]))
    with pytest.raises(InputError, match="1 messages reached the node late"):
        delivery.check()
