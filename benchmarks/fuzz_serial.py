"""Fuzzes both ends of each serial protocol, by damaging the traffic of a working wheel.

Half of the damaged packets get a right checksum again, so that they reach the code behind it.
Nothing may raise, stamps must rise, and the driver's goals must stay near the stroke.
"""

import argparse
import random
import time
import traceback
from collections import Counter

from _wheels import wired_wheel

from flatdisk.hardware.dynamixel import protocol as dx
from flatdisk.hardware.moteus.fdcanusb import _checked
from flatdisk.hardware.rack import OVERTRAVEL

TELLING = [b"\0", b"\xff", b"\x7f", b"\x80", b"\xff\xff\xfd", b"\x55\x5f", b"\xff\xaa", b"\n", b" "]
TELLING += [
    b"\0\0\xc0\x7f",
    b"\0\0\x80\x7f",
    b"\xff\xff\x7f\x7f",
    b"\0\x80",
    b"nan",
    b"1e308",
    b"-",
]


def damaged(data, draw):
    for _ in range(draw.choice([1, 1, 2, 5])):
        at = draw.randrange(len(data) + 1)
        new = draw.choice(
            [draw.randbytes(1), draw.randbytes(1), draw.choice(TELLING), data[-8:], b""]
        )
        data = data[:at] + new + data[at + draw.choice([len(new)] * 4 + [0, 1, 64]) :]
    return data


def witmotion(data, draw):
    if not data.startswith(b"\x55"):
        return damaged(data, draw)
    bodies = [data[at : at + 10] for at in range(0, len(data), 11)]
    bodies = [damaged(body, draw) if draw.random() < 0.5 else body for body in bodies]
    return b"".join(body + bytes([sum(body) & 0xFF]) for body in bodies)


def dynamixel(data, draw):
    packets = []
    for packet in dx.PacketFinder().feed(data):
        whole = bytes(packet[:2]) + packet.parameters
        whole = (damaged(whole, draw) if draw.random() < 0.5 else whole).ljust(2)
        packets.append(dx.encode(dx.Packet(whole[0], whole[1], whole[2:])))
    return b"".join(packets)


def moteus(data, draw):
    lines = []
    for line in data.splitlines():
        words = line[:-4].split()
        at = {b"can": 3, b"rcv": 2}.get(words[0]) if len(words) > 3 else None
        if at and draw.random() < 0.5:
            words[at] = damaged(bytes.fromhex(words[at].decode()), draw).hex().encode()
        line = b" ".join(words)
        lines.append(_checked(damaged(line, draw) if draw.random() < 0.1 else line) + b"\n")
    return b"".join(lines)


RESEAL = {"witmotion": witmotion, "dynamixel": dynamixel, "moteus": moteus}


def fly(name, draw, counts):
    servos, reseal = ("dynamixel" if name == "witmotion" else name), RESEAL[name]
    with wired_wheel(servos, {"control.law": "hold"}) as wired:
        bench, share, last_ns = wired.wheel.bench, draw.choice([0.02, 0.1, 0.5]), -1
        terminal = (bench.imu if name == "witmotion" else bench.bus).terminal
        carried = terminal._carried

        def carry(data, host, baud):
            if data and draw.random() < share:
                counts["damaged"] += 1
                data = draw.choice([damaged, reseal])(data, draw)
            return carried(data, host, baud)

        terminal._carried = carry
        for step in range(600):
            wired.step(command=(draw.uniform(-1, 1), draw.uniform(-1, 1)))
            wired.servos.reset()
            for goal in wired.pilot.inner_loop.goals or ():
                assert 0.03 - OVERTRAVEL <= goal <= 0.13 + OVERTRAVEL
            for sample in wired.imu.poll((step + 1) * 5_000_000) if name == "witmotion" else ():
                assert sample.stamp_ns > last_ns
                last_ns = sample.stamp_ns


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("protocols", nargs="*", default=list(RESEAL))
    parser.add_argument("--seconds", type=float, default=180, help="of CPU, for each protocol")
    parser.add_argument("--seed", type=int, default=0)
    asked, failed = parser.parse_args(), set()
    for name in asked.protocols:
        counts, seed, end = Counter(), asked.seed, time.process_time() + asked.seconds
        while time.process_time() < end:
            try:
                fly(name, random.Random(seed := seed + 1), counts)
            except Exception as error:
                counts["failures"] += 1
                if (place := str(traceback.extract_tb(error.__traceback__)[-1])) not in failed:
                    failed.add(place)
                    print(f"{name}, --seed {seed - 1}:", traceback.format_exc(-3), flush=True)
        print(
            f"{name}: {counts['damaged']} damaged pieces, {counts['failures']} failures", flush=True
        )
    raise SystemExit(bool(failed))


if __name__ == "__main__":
    main()
