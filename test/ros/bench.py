"""The tests' own node: it starts our executables, feeds them and listens, all over real DDS."""

import math
import signal
import time
from collections import defaultdict
from contextlib import ExitStack

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import NavSatFix, TimeReference

from akf_nav.ros.driver_messages import message_class, to_ros
from akf_nav.ros.loopback import running
from akf_nav.ublox.drivers import TOPICS, TYPE_NAMES, UBLOX_MSGS

PATIENCE_S = 90  # Only a failing test waits so long.
LOST_REPLY_S = 25  # A server drops its reply if it has not yet discovered the client.
DEPTH = 5000
OUTPUTS = {
    "fix": NavSatFix,
    "odometry": Odometry,
    "velocity": TwistWithCovarianceStamped,
    "time_reference": TimeReference,
}


def seconds(stamp):
    return stamp.sec + stamp.nanosec / 1e9


class Bench(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.heard = defaultdict(list)
        context = rclpy.Context()
        rclpy.init(args=[], context=context)
        self.callback(context.shutdown)
        self.node = rclpy.create_node("bench", context=context)
        self.callback(self.node.destroy_node)
        self.executor = SingleThreadedExecutor(context=context)
        self.callback(self.executor.shutdown)
        self.executor.add_node(self.node)
        for name, kind in OUTPUTS.items():
            self.listen(kind, f"akf_nav/{name}")
        self.listen(DiagnosticArray, "/diagnostics")

    def listen(self, kind, topic):
        heard = self.heard[topic.rpartition("/")[2]]
        self.node.create_subscription(kind, topic, lambda message: heard.append(message), DEPTH)
        return heard

    def start(self, module, *arguments, **parameters):
        settings = [word for item in parameters.items() for word in ("-p", "{}:={}".format(*item))]
        log = self.enter_context((self.folder / f"{module}.log").open("a"))
        words = [*arguments, "--ros-args", *settings] if settings else arguments
        return self.enter_context(running(module, *words, stdout=log, stderr=log))

    def start_node(self, **parameters):
        """Returns once DDS has connected the node's outputs to this node."""
        started_s, heard = time.time(), self.heard["diagnostics"]
        process = self.start("node", **parameters)
        self.wait(lambda: heard and seconds(heard[-1].header.stamp) > started_s)
        return process

    def log(self, module=None):
        return "".join(path.read_text() for path in self.folder.glob(f"{module or '*'}.log"))

    def wait(self, done):
        deadline_s = time.monotonic() + PATIENCE_S
        while not done():
            assert time.monotonic() < deadline_s, f"waited in vain; the logs:\n{self.log()}"
            self.executor.spin_once(0.02)

    def wait_for(self, topic, count):
        self.wait(lambda: len(self.heard[topic]) >= count)
        return self.heard[topic]

    def wait_for_log(self, text, module=None):
        self.wait(lambda: text in self.log(module))

    def wait_for_diagnosis(self, text):
        heard = self.heard["diagnostics"]
        self.wait(lambda: heard and text in heard[-1].status[0].message)
        return heard[-1].status[0]

    def wait_for_figure(self, key, value):
        self.wait(lambda: self.figures().get(key) == str(value))
        return self.figures()

    def figures(self):
        return {item.key: item.value for item in self.heard["diagnostics"][-1].status[0].values}

    def exit_status(self, process):
        self.wait(lambda: process.poll() is not None)
        return process.returncode

    def interrupt(self, process):
        process.send_signal(signal.SIGINT)
        return self.exit_status(process)

    def call(self, kind, name, **request):
        client = self.node.create_client(kind, name)
        self.wait(client.service_is_ready)
        futures, sent_s = [], -math.inf

        def is_answered():
            nonlocal sent_s
            if time.monotonic() - sent_s > LOST_REPLY_S:
                futures.append(client.call_async(kind.Request(**request)))
                sent_s = time.monotonic()
            return futures[-1].done()

        self.wait(is_answered)
        return futures[-1].result()


class Driver:
    """Publishes as a driver does, without the player's flow control."""

    def __init__(self, bench, package=UBLOX_MSGS, qos=DEPTH):
        self.bench, self.package = bench, package
        self.publishers = {
            kind: bench.node.create_publisher(message_class(name), TOPICS[package][kind], qos)
            for kind, name in TYPE_NAMES[package].items()
        }

    def connect(self):
        rawx, sfrbx, _ = self.publishers.values()
        self.bench.wait(lambda: rawx.get_subscription_count() and sfrbx.get_subscription_count())
        return self

    def send(self, messages):
        for message in messages:
            self.publishers[type(message)].publish(to_ros(message, self.package))

    def flush(self):
        for publisher in self.publishers.values():
            assert publisher.wait_for_all_acked(Duration(seconds=PATIENCE_S))
