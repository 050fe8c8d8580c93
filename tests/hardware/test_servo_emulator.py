"""The emulator, as ROBOTIS's own SDK sees it. The numbers are the e-manual's."""

import pytest
from support.wired import emulated_scenario

from flatdisk.hardware.bench import Bench
from flatdisk.hardware.dynamixel.protocol import GOAL_POSITION, WATCHDOG
from flatdisk.hardware.firmware import Winding

sdk = pytest.importorskip("dynamixel_sdk")


class Port(sdk.PortHandler):
    """Lets the emulator answer each packet at once, at the time `now_ns`."""

    def __init__(self, path, bench):
        super().__init__(path)
        self.bench, self.now_ns = bench, 0

    def writePort(self, packet):  # noqa: N802
        written = super().writePort(packet)
        self.bench.bus.serve(self.now_ns)
        return written

    def isPacketTimeout(self):  # noqa: N802
        return super().isPacketTimeout() and not self.ser.in_waiting  # a stall is no timeout


@pytest.fixture
def port(tmp_path):
    port = Port(str(tmp_path / "servos"), Bench(emulated_scenario(tmp_path)))
    port.setBaudRate(1_000_000)
    yield port
    port.closePort()
    port.bench.close()


@pytest.fixture
def client():
    return sdk.PacketHandler(2.0)


def test_a_ping_gives_the_model_of_the_servos_that_are_there(port, client):
    assert client.ping(port, 2) == (1230, sdk.COMM_SUCCESS, 0)
    assert client.ping(port, 3)[1] == sdk.COMM_RX_TIMEOUT


def test_nothing_answers_at_another_baud_rate(port, client):
    port.setBaudRate(57_600)
    assert client.ping(port, 1)[1] == sdk.COMM_RX_TIMEOUT


def test_a_sync_write_of_signed_goals_comes_back_in_a_sync_read(port, client):
    write, read = sdk.GroupSyncWrite(port, client, 116, 4), sdk.GroupSyncRead(port, client, 116, 4)
    for servo, goal in (1, -5), (2, 70_000):
        assert client.write1ByteTxRx(port, servo, 11, 4) == (sdk.COMM_SUCCESS, 0)
        write.addParam(servo, list(goal.to_bytes(4, "little", signed=True)))
        read.addParam(servo)
    assert write.txPacket() == read.txRxPacket() == sdk.COMM_SUCCESS
    assert [read.getData(servo, 116, 4) for servo in (1, 2)] == [2**32 - 5, 70_000]


def test_the_sdk_undoes_the_stuffing_of_an_answer(port, client):
    port.bench.servos[0][GOAL_POSITION] = -131073  # the SDK itself would send this unstuffed
    assert client.read4ByteTxRx(port, 1, 116) == (2**32 - 131073, sdk.COMM_SUCCESS, 0)


def test_a_negative_goal_needs_the_extended_mode_which_needs_the_torque_off(port, client):
    assert client.write4ByteTxRx(port, 1, 116, -5)[1] == 6
    client.write1ByteTxRx(port, 1, 64, 1)
    assert client.write1ByteTxRx(port, 1, 11, 4)[1] == 7


def test_the_watchdog_trips_locks_the_goal_and_is_cleared_by_zero(port, client):
    servo = port.bench.servos[0]
    client.write1ByteTxRx(port, 1, 64, 1)
    client.write1ByteTxRx(port, 1, 98, 5)
    servo.sense(100_000_000, 0.08, 0.0)
    assert servo[WATCHDOG] == 5
    servo.sense(101_000_000, 0.08, 0.0)
    assert client.read1ByteTxRx(port, 1, 98)[0] == 255
    assert client.write4ByteTxRx(port, 1, 116, 100)[1] == 4
    client.write1ByteTxRx(port, 1, 98, 0)
    assert client.write4ByteTxRx(port, 1, 116, 100)[1] == 0


def test_only_a_reboot_ends_a_shutdown(port, client):
    port.bench.servos[0].overload()
    assert client.read1ByteTxRx(port, 1, 70) == (0x20, sdk.COMM_SUCCESS, 0x80)
    client.write1ByteTxRx(port, 1, 64, 1)
    assert client.read1ByteTxRx(port, 1, 64)[0] == 0
    port.now_ns = 10**6
    client.reboot(port, 1)
    assert client.ping(port, 1)[1] == sdk.COMM_RX_TIMEOUT
    port.now_ns = 10**9
    assert client.write1ByteTxRx(port, 1, 64, 1) == (sdk.COMM_SUCCESS, 0)
    assert client.read1ByteTxRx(port, 1, 64)[0] == 1


def duties(port, client, writes, ticks):
    """Of servo 1 with its shaft held, after these writes of (address, size, value)."""
    servo = port.bench.servos[0]
    for address, size, value in [(11, 1, 4), (64, 1, 1), *writes]:
        client.writeTxRx(port, 1, address, size, list(value.to_bytes(size, "little", signed=True)))
    return [servo.duty(0.08, 0.0, Winding(0.4, 1.2, 0.0)) for _ in range(ticks)]


def test_full_drive_takes_the_manuals_18_ms(port, client):
    goal = port.bench.servos[0][GOAL_POSITION] + 1000
    assert duties(port, client, [(116, 4, goal)], 30).index(1.0) == 18


def test_the_drive_is_the_gain_over_128_for_each_count(port, client):
    goal = port.bench.servos[0][GOAL_POSITION] + 40
    steady = duties(port, client, [(84, 2, 640), (116, 4, goal)], 30)[-1]
    assert steady * 885 == pytest.approx(200, abs=5)


def test_the_watchdog_stops_the_profile_at_once_and_holds_the_torque(port, client):
    servo = port.bench.servos[0]
    move = [(108, 4, 445), (112, 4, 417), (98, 1, 1), (116, 4, servo[GOAL_POSITION] + 1000)]
    duties(port, client, move, 100)  # 60 ms up to 0.3 m/s, and 40 ms at that speed
    servo.sense(10**8, 0.08, 0.0)
    assert duties(port, client, [], 50)[-1] == 1.0
    assert servo.goal == pytest.approx(0.08 + 0.009 + 0.012, abs=3e-4)
