import io
from dataclasses import replace

import numpy as np
import pytest
from rotors import EXAMPLES

import femrotor as fr

FAN = fr.load(EXAMPLES / "overhung-fan.toml")


def test_the_rotor_is_drawn_to_scale():
    (axes,) = fr.plot(FAN).axes
    corners = np.vstack([path.vertices for patches in axes.collections for path in patches.get_paths()])
    assert axes.get_aspect() == 1
    assert [*corners.min(axis=0), *corners.max(axis=0)] == pytest.approx([0, -0.21, 0.9, 0.21])


def test_the_campbell_diagram_marks_each_critical_speed_on_its_order_line():
    diagram = fr.campbell(FAN, np.linspace(0, 700, 8), modes=4, order=[1, 2], elements=6)
    axes, _damping = fr.plot(diagram).axes
    (markers,) = (line for line in axes.lines if line.get_marker() == "o")
    assert markers.get_ydata() == pytest.approx(diagram.critical_speeds.order * markers.get_xdata() / 60)
    assert markers.get_xdata() == pytest.approx(diagram.critical_speeds.speed_rpm)
    assert {"1X", "2X"} < {text.get_text() for text in axes.texts}


@pytest.mark.parametrize("view", ["plane", "orbits"])
def test_a_panel_for_each_mode_asked_for(view):
    modes = fr.modal(FAN, 500, modes=14, elements=8)
    assert "12 of 14 shown" in fr.plot(modes, view=view).get_suptitle()
    assert [axes.get_title()[:3] for axes in fr.plot(modes, view=view, modes=[0, 13]).axes] == ["1: ", "14:"]
    with pytest.raises(fr.InputError, match="past the limit of 13"):
        fr.plot(modes, view=view, modes=[14])


def test_names_stay_text():
    name = r"$\bad{$ <b>" + "\x1b[31m"
    rotor = replace(FAN, name=name, disks=[replace(disk, name=name) for disk in FAN.disks])
    for result in (fr.info(rotor), fr.modal(rotor, modes=1, elements=2)):
        figure = fr.plot(result)
        figure.savefig(io.BytesIO(), format="svg")
        assert r"$\bad{$ <b>\x1b[31m" in figure.get_suptitle()
        assert "<b>" not in result._repr_html_()
        assert "\x1b" not in repr(result)
