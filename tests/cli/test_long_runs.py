import os
import signal
import subprocess
import sys

import pytest
from rotors import jeffcott

import femrotor as fr
from femrotor.cli import main


@pytest.fixture
def model(tmp_path):
    fr.save(jeffcott(), tmp_path / "model.toml")
    return str(tmp_path / "model.toml")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_an_interrupt_spoils_no_file(model, tmp_path):
    import fcntl
    import pty
    import struct
    import termios

    earlier = tmp_path / "result.h5"
    earlier.write_bytes(b"earlier")
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    command = ["transient", model, "--duration", "1000s", "--end-speed", "100rad/s", "--output", str(earlier)]
    with subprocess.Popen(
        [sys.executable, "-m", "femrotor", *command],
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),  # a background job ignores it
    ) as process:
        os.close(terminal)
        shown = b""
        while b"%" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    os.close(screen)
    assert b"time steps" in shown
    assert earlier.read_bytes() == b"earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["model.toml", "result.h5"]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("unbalance --speeds 1rpm --at 0.5@45", "write 45deg"),
        ("unbalance --speeds 1rpm --at inner:0.5", "'inner' is not defined"),
        ("unbalance --speeds 1rpm --at middle", "not a number with a unit"),
        ("unbalance --speeds 1rpm --output page.html", "must end in"),
        ("map --max-speed 1rpm --stiffnesses 0:1e9:5", "must be positive"),
        ("transient --duration 2rpm", "not a unit of a time"),
        ("report --max-speed 100rpm --min-speed 200rpm", "operating range"),
    ],
)
def test_bad_options_get_one_message(model, capsys, command, words):
    name, *options = command.split()
    assert main([name, model, *options]) == 2
    assert words in capsys.readouterr().err
