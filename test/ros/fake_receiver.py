"""A receiver on a pseudo-terminal. It reads our commands with pyubx2, and streams a given log."""

import os
import select
import struct
import termios
import threading
import time
import tty
from collections import deque
from itertools import cycle

from pyubx2 import GET, SET, UBXMessage, UBXReader

PORT_IDS = {"UART1": 1, "UART2": 2, "USB": 3}
RTCM_PREAMBLE = 0xD3
NMEA = b"$GNTXT,01,01,02,u-blox AG - www.u-blox.com*4E\r\n"
RTCM = bytes.fromhex("d30013" + "3ed7d30202980edeef34b4bd62ac0941986f33" + "360b98")


class FakeReceiver(threading.Thread):
    """It sends what it is given once its raw output is on. Leaving the block unplugs it."""

    def __init__(self, device, port="USB", baud=None, refuse=(), has_l5=True):
        super().__init__(daemon=True)
        self.device, self.port = device, port
        self.ram = {f"CFG_{port}_BAUDRATE": baud} if baud else {}
        self.ram["CFG_UART2OUTPROT_UBX"] = 0  # As from the factory.
        self.refuse = (*refuse, *["CFG_SIGNAL_GPS_L5_ENA"] * (not has_l5))
        self._deaf_until_s = 0.0
        self.commands = []
        self.rtcm = b""  # The RTCM 3 frames that it has been sent.
        self.mute, self._unplugged = threading.Event(), threading.Event()
        self.to_send = deque()
        self._unread = self._sending = b""

    def __enter__(self):
        self._end, self._far_end = os.openpty()
        tty.setraw(self._far_end)
        os.set_blocking(self._end, False)
        self.device.symlink_to(os.ttyname(self._far_end))
        self.start()
        return self

    def __exit__(self, *_):
        self._unplugged.set()
        self.join()
        self.device.unlink()
        os.close(self._end)
        os.close(self._far_end)

    def run(self):
        sizes = cycle([1, 700, 5, 61, 333, 2])  # So that frames are split across reads.
        while not self._unplugged.is_set():
            readable, writable, _ = select.select([self._end], [self._end], [], 0.01)
            heard = os.read(self._end, 4096) if readable else b""
            if time.monotonic() < self._deaf_until_s:
                continue
            if self._same_baud() and not self.mute.is_set():
                self._obey(heard)
                if writable:
                    self._talk(next(sizes))
            elif heard:
                os.write(self._end, b"\xb5\x62\xfe\x00\xf8")  # As at the wrong baud rate.
            time.sleep(0.001)

    def _same_baud(self):
        baud = self.ram.get(f"CFG_{self.port}_BAUDRATE")
        return not baud or termios.tcgetattr(self._far_end)[4] == getattr(termios, f"B{baud}")

    def _talk(self, size):
        is_on = self.ram.get(f"CFG_MSGOUT_UBX_RXM_RAWX_{self.port}")
        if is_on and self._speaks_ubx() and self.to_send and not self._sending:
            self._sending = self.to_send.popleft()
        self._sending = self._sending[os.write(self._end, self._sending[:size]) :]

    def _obey(self, heard):
        self._unread += heard
        while len(self._unread) >= 8:
            if is_rtcm := self._unread[0] == RTCM_PREAMBLE:
                size = 6 + struct.unpack_from(">H", self._unread, 1)[0]
            else:
                size = 8 + struct.unpack_from("<H", self._unread, 4)[0]
            if len(self._unread) < size:
                return
            frame, self._unread = self._unread[:size], self._unread[size:]
            if is_rtcm:
                self.rtcm += frame
                continue
            command = UBXReader.parse(frame, msgmode=SET)
            self.commands.append(command)
            answer = "ACK-ACK" if self._accept(command) else "ACK-NAK"
            acknowledgement = UBXMessage("ACK", answer, GET, clsID=frame[2], msgID=frame[3])
            self._sending += NMEA + acknowledgement.serialize() * self._speaks_ubx()
            if any(key.endswith("BAUDRATE") for key in vars(command)):
                os.write(self._end, self._sending)  # Still at the old rate.
                self._sending, self._deaf_until_s = b"", time.monotonic() + 0.1

    def _speaks_ubx(self):
        return self.ram.get(f"CFG_{self.port}OUTPROT_UBX", 1)

    def _accept(self, command):
        if command.identity == "CFG-PRT" and "CFG-PRT" not in self.refuse:
            port = UBXMessage("CFG", "CFG-PRT", GET, portID=PORT_IDS[self.port])
            self._sending += port.serialize() * self._speaks_ubx()
            return True
        values = {key: value for key, value in vars(command).items() if key.startswith("CFG_")}
        if command.identity != "CFG-VALSET" or any(key in self.refuse for key in values):
            return False
        is_unknown = any(key.startswith("CFG_0x") for key in values)
        if is_unknown or values.get("CFG_RATE_MEAS", 25) < 25:
            return False
        self.ram |= values
        return True
