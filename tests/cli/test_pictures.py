"""The png plugin's scales, streamlines, labels and animations, and the progress bar."""

import fcntl
import os
import pty
import re
import struct
import subprocess
import termios

import numpy
import pytest
from PIL import Image, ImageSequence
from results import WALL

GRAY = {"plugin": "png", "width": 400, "contours": 0, "shape": False, "colors": "gray"}
SQUARE = {
    "mesh": {"box": {"min": [0, 0], "max": [1, 1], "cells": [6, 6]}},
    "degree": 4,
    "initial": {"rho": 1, "u": 0, "v": 0, "p": 1},
    "flux": "hllc",
    "boundaries": {"*": WALL},
    "time": {"end": 1e-13},
}
# A pulse that fades, so that each frame on its own would have a narrower range than the last.
FILM = SQUARE | {
    "degree": 1, "time": {"end": 0.2},
    "initial": {"rho": "1 + exp(-20*((x - 0.5)^2 + (y - 0.5)^2))", "u": 0, "v": 0,
                "p": "1 + 2*exp(-20*((x - 0.5)^2 + (y - 0.5)^2))"},
    "output": [{"plugin": "png", "width": 200, "every": 0.05, "animation": True, "frame_rate": 10,
                "contours": 0}, "checkpoint"]}


def pixels(path):
    return numpy.asarray(Image.open(path).convert("RGB")).astype(int)


def draw(rodeo, settings, ranks=None, **options):
    out = rodeo.run(SQUARE, settings | {"output": [GRAY | options]}, ranks=ranks).out
    return pixels(next(out.glob("*.png")))


def frame_of(picture):
    """The first and last row and column of the frame round the flow."""
    ink = (picture == 33).all(axis=2)[:-50]
    rows = numpy.nonzero(ink.sum(axis=1) >= ink.sum(axis=1).max() - 10)[0]
    columns = numpy.nonzero(ink[rows[0]] & ink[rows[0] + 2] & ink[rows[-1] - 2])[0]
    return rows[0], rows[-1], columns[0], columns[-1]


def flow_in(picture):
    top, bottom, left, right = frame_of(picture)
    return picture[top + 1:bottom, left + 1:right]


def fractions(picture):
    """Of the colour bar, along a row."""
    return (flow_in(picture)[100, :, 0] - 32) / 210


def test_a_logarithmic_scale_is_even_in_the_exponent(rodeo):
    found = fractions(draw(rodeo, {"initial.rho": "10^(3*x)"}, scale="log"))
    assert found == pytest.approx(numpy.linspace(0, 1, len(found)), abs=0.01)


def test_a_logarithmic_scale_passes_through_zero(rodeo):
    found = fractions(draw(rodeo, {"initial.u": "2*x - 1"}, scale="log", fields="u", range=[-1, 1]))
    u = (2 * numpy.arange(len(found)) + 1) / len(found) - 1
    expected = numpy.sign(u) * (1 + numpy.log(abs(u) * 1000)) / (1 + numpy.log(1000))
    assert 2 * found - 1 == pytest.approx(expected, abs=0.02)


SWIRL = {"initial.u": "-(y - 0.5)", "initial.v": "x - 0.5"}


def streamline_pixels(picture):
    flow = flow_in(picture)
    rows, columns = numpy.nonzero(flow[:, :, 0] - flow[:, :, 2] > 100)
    return columns + 0.5 - flow.shape[1] / 2, flow.shape[0] / 2 - rows - 0.5, flow.shape[0]


def test_streamlines_of_a_swirl_are_evenly_spaced_circles(rodeo):
    x, y, size = streamline_pixels(draw(rodeo, SWIRL, streamlines=10))
    radius, angle = numpy.hypot(x, y), numpy.arctan2(y, x)
    order = numpy.argsort(radius)
    rings = numpy.split(order, 1 + numpy.nonzero(numpy.diff(radius[order]) > 3)[0])
    rings = [ring for ring in rings if 20 < radius[ring].mean() < 0.48 * size]
    assert len(rings) >= 4
    for ring in rings:
        assert radius[ring].std() < 0.7 and numpy.diff(numpy.sort(angle[ring])).max() < 0.2
    assert numpy.diff([radius[ring].mean() for ring in rings]) == pytest.approx(size / 10, abs=2)


@pytest.mark.parametrize("u", [1, -1])
def test_arrows_point_downstream(rodeo, u):
    flow = flow_in(draw(rodeo, {"initial.u": u}, streamlines=1))[:, 20:-20]
    ink = (flow[:, :, 0] - flow[:, :, 2]).sum(axis=0)
    head = ink - numpy.median(ink)
    x = numpy.arange(len(head)) - numpy.average(numpy.arange(len(head)), weights=head)
    # A triangle's skewness is 0.57 towards its tip.
    skewness = numpy.average(x**3, weights=head) / numpy.average(x**2, weights=head)**1.5
    assert u * skewness > 0.2


def test_gas_at_rest_has_no_streamlines(rodeo):
    assert len(streamline_pixels(draw(rodeo, {"initial.rho": "1 + x"}, streamlines=10))[0]) == 0


@pytest.mark.slow
def test_streamlines_do_not_depend_on_ranks(rodeo):
    assert (draw(rodeo, SWIRL, streamlines=10) == draw(rodeo, SWIRL, 2, streamlines=10)).all()


def runs_of(inked, gap):
    """The lengths of the stretches of ink that are more than `gap` pixels apart."""
    at = numpy.nonzero(inked)[0]
    parts = numpy.split(at, 1 + numpy.nonzero(numpy.diff(at) > gap)[0])
    return [part[-1] - part[0] + 1 for part in parts]


def test_a_flat_domain_has_two_labels_apart(rodeo):
    picture = draw(rodeo, {"mesh.box.max": [1, 0.001]})
    top, bottom, left, _ = frame_of(picture)
    heights = runs_of((picture[:bottom + 6, :left - 6] < 160).any(axis=(1, 2)), 1)
    assert len(heights) == 2 and max(heights) <= 9


def test_a_tall_domain_has_two_labels_apart(rodeo):
    picture = draw(rodeo, {"mesh.box.max": [0.001, 1]})
    bottom = frame_of(picture)[1]
    assert len(runs_of((picture[bottom + 6:bottom + 16] < 160).any(axis=(0, 2)), 7)) == 2


def film_of(out):
    with Image.open(out / "density.apng") as film:
        assert film.info["duration"] == 100
        return [numpy.asarray(frame.convert("RGB")) for frame in ImageSequence.Iterator(film)]


@pytest.mark.parametrize("adapt", [None, {"levels": 1, "indicator": "t > 0.06 ? 1 : 0"}])
def test_an_animation_holds_every_frame_in_one_range(rodeo, adapt):
    run = rodeo.run(FILM, {"adapt": adapt})
    assert not adapt or run.summary["cells"] > 72
    out = run.out
    film, pictures = film_of(out), [pixels(path) for path in sorted(out.glob("density-*.png"))]
    assert len(film) == 5 and all((a == b).all() for a, b in zip(film, pictures))
    # The pulse's peak has the top colour at first, and not once it has faded.
    assert flow_in(pictures[0])[:, :, 0].max() > 240 > flow_in(pictures[-1])[:, :, 0].max()


def test_an_animation_is_whole_across_a_restart(rodeo):
    whole = rodeo.run(FILM).out
    part = rodeo.run(FILM, {"time.max_steps": 12}, out="parts").out
    assert 2 <= len(film_of(part)) < 5
    rodeo.run(FILM, None, "--restart", part / "checkpoint.rodeo", out="parts")
    assert (part / "density.apng").read_bytes() == (whole / "density.apng").read_bytes()


def test_an_animation_outlasts_lost_pictures_and_a_new_width(rodeo):
    out = rodeo.run(FILM, out="film").out
    (out / "density-0001.png").unlink()
    (out / "density-0002.png").write_bytes((out / "density-0002.png").read_bytes()[:500])
    rodeo.run(FILM, {"time.end": 0.25, "output.png.width": 300},
              "--restart", out / "checkpoint.rodeo", out="film")
    film = film_of(out)
    assert [frame.shape[1] for frame in film] == [300] * 4
    assert (film[-1] == pixels(out / "density-0005.png")).all() and film[0].min() < 100


@pytest.mark.slow
@pytest.mark.parametrize("columns", [80, 50])
def test_the_progress_bar_fits_the_window(rodeo, columns):
    reader, writer = pty.openpty()
    fcntl.ioctl(writer, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
    command = rodeo.command("compare", rodeo.case_path("cylinder"), "--refine", "1",
                            "--vary", "treatment=rod-ader-dg", "--vary", "free_stream.alpha=12.5")
    with subprocess.Popen(command, stderr=writer, stdout=subprocess.DEVNULL, cwd=rodeo.folder,
                          env=rodeo.environment({"TERM": "xterm"})) as process:
        os.close(writer)
        shown, lines = b"", []
        while sum("so far" not in line for line in lines) < 3:
            shown += os.read(reader, 4096)
            lines = re.findall(r"\r(\[1/1\].*?)\033", shown.decode())
        process.terminate()
    os.close(reader)
    assert max(map(len, lines)) < columns
    # A slow set-up shows its time so far, and no bar.
    for line in (line for line in lines if "so far" not in line):
        assert re.search(r"\[[#-]{5,}\] \d+%", line), line
        assert columns < 80 or re.search(r"residual \S+$", line), line
