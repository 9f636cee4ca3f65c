"""rodeo compare: its runs, its tables and its report."""

import json
import math
import shlex
import signal
from xml.etree import ElementTree

import pytest
from conftest import SOURCE
from reports import Report, compare, curves, table

VARIABLES = ["rho", "rho_u", "rho_v", "rho_E"]
LADDER = ["--ladder", "mesh.box.cells=[4,4], [8,8],[12,12]"]
BOX = {
    "mesh": {"box": {"min": [0, 0], "max": [2, 2], "cells": [4, 4]}},
    "degree": 1,
    "boundaries": {"left": {"condition": "periodic", "with": "right"},
                   "bottom": {"condition": "periodic", "with": "top"}},
    "time": {"end": 0.1},
}
WAVE = BOX | {"exact": {"rho": "2 + sin(pi*(x + y - 2*t))", "u": 1, "v": 1, "p": 1},
              "initial": "exact"}


@pytest.fixture(scope="module")
def study(module_rodeo):
    return compare(module_rodeo, WAVE, "--vary", "degree=1,2", "--vary", "flux=rusanov,hll",
                   *LADDER, "--json")


def test_rows_are_every_combination(study):
    assert [row["settings"] for row in study.json] == [
        {"degree": degree, "flux": flux, "mesh.box.cells": [n, n]}
        for degree in (1, 2) for flux in ("rusanov", "hll") for n in (4, 8, 12)]


def test_a_row_is_what_run_gives(study, rodeo):
    row = study.json[10]
    assert row["summary"]["errors"] == rodeo.summary(WAVE, row["settings"])["errors"]
    assert row["summary"] == json.loads((study.out / row["folder"] / "summary.json").read_text())


def test_orders_come_from_h(study):
    rows = study.json
    for index in range(0, len(rows), 3):
        assert rows[index]["orders"] == dict.fromkeys(VARIABLES)
        coarse, fine = (row["summary"] for row in rows[index + 1:index + 3])
        for name in VARIABLES:
            order = math.log(coarse["errors"][name] / fine["errors"][name]) / math.log(12 / 8)
            assert rows[index + 2]["orders"][name] == pytest.approx(order, rel=1e-9)


def test_csv_has_every_digit(study):
    lines = table(study.out)
    assert len(lines) == len(study.json)
    for line, row in zip(lines, study.json):
        assert json.loads(line["mesh.box.cells"]) == row["settings"]["mesh.box.cells"]
        assert float(line["h"]) == row["summary"]["h"]
        for name in VARIABLES:
            assert float(line[f"error_{name}"]) == row["summary"]["errors"][name]
            assert json.loads(line[f"order_{name}"] or "null") == row["orders"][name]


def test_plot_is_logarithmic_in_both_axes(study):
    plots = Report(study.out).plots()
    assert len(plots) == 8
    pixels = sum(curves(plots[0]), [])
    values = [(row["summary"]["h"], row["summary"]["errors"]["rho"]) for row in study.json]
    assert len(pixels) == len(values)
    for axis, sign in (0, 1), (1, -1):
        rises = [math.log(value[axis] / values[0][axis]) for value in values]
        scale = (pixels[-1][axis] - pixels[0][axis]) / rises[-1]
        assert sign * scale > 0
        assert [pixel[axis] - pixels[0][axis] for pixel in pixels] == pytest.approx(
            [scale * rise for rise in rises], abs=0.3)
    assert "order 2" in "".join(plots[0].itertext())


def test_report_needs_no_other_file(study):
    for tag, attributes in Report(study.out).tags:
        assert tag not in ("script", "link") and not {"src", "href"} & set(attributes)


def test_table_sets_variants_side_by_side(rodeo):
    result = compare(rodeo, WAVE, "--vary", "flux=rusanov,hll", "--refine", "0..1", "--quiet")
    lines, rows = [line.split() for line in result.stdout.splitlines()], table(result.out)
    assert lines[0] == ["rusanov", "hll"]
    assert lines[3][:2] == ["1", "128"]
    for row, at in (rows[1], 3), (rows[3], 6):
        assert lines[3][at:at + 2] == [f"{float(row['error_rho']):.3e}",
                                       f"{float(row['order_rho']):.2f}"]
    assert result.stderr == ""


def test_commas_inside_values_do_not_split(rodeo):
    values = '{"rho": 1, "u": 0, "v": 0, "p": 1},"exact"'
    rows = compare(rodeo, WAVE, "--vary", f"initial={values}", "--vary", "exact.p=max(1, 2),3",
                   "--vary", r'title="a,\"b",c', "--json").json
    assert len(rows) == 8
    assert rows[0]["settings"] == {"initial": {"rho": 1, "u": 0, "v": 0, "p": 1},
                                   "exact.p": "max(1, 2)", "title": 'a,"b'}


def test_ranges_give_round_numbers_and_folders_keep_their_signs(rodeo):
    rows = compare(rodeo, WAVE, "--vary", "exact.u=-0.3..0.15:0.1,3..2,-.5", "--json").json
    assert [row["settings"]["exact.u"] for row in rows[:-1]] == [-0.3, -0.2, -0.1, 0, 0.1, 3, 2]
    assert [rows[i]["folder"] for i in (0, 3, 4, 7)] == [
        "compare-01--0.3", "compare-04-0", "compare-05-0.1", "compare-08--.5"]


def test_long_values_are_shortened_and_explained(rodeo):
    states = [json.dumps({"rho": rho, "u": 0.125, "v": 0.125, "p": 1.125}) for rho in (1, 2)]
    comments = ["a long remark, that ends in " + word for word in ("one", "two")]
    result = compare(rodeo, WAVE, "--vary", "initial=" + ",".join(states),
                     "--vary", "comment=" + ",".join(map(json.dumps, comments)))
    lines = result.stdout.splitlines()
    assert [line.split()[0] for line in lines[1:5]] == ["rho=1", "rho=1", "rho=2", "rho=2"]
    assert "… #1" in lines[1] and "… #2" in lines[2] and lines[0].index("cells") < 42
    assert f"rho=2: {states[1]}" in lines and states[1] in Report(result.out).texts
    assert table(result.out)[3]["initial"] == states[1]


def test_a_varied_key_keeps_what_is_set_inside_it(rodeo):
    rows = compare(rodeo, WAVE, "--set", "time.max_steps=1", "--vary", 'time={"end":5},{"end":6}',
                   "--json").json
    assert [row["summary"]["steps"] for row in rows] == [1, 1]


@pytest.mark.parametrize("arguments, words", [
    (["--vary", "flux=rusanov,rusanof"], "with rusanof"),
    (["--vary", "degree=1,9"], "with degree=9"),
    (["--vary", "exact.p=1,-1"], "exact.p: must be positive"),
    (["--vary", "degree"], "KEY=A,B,C"),
    (["--vary", "degree=1,,2"], "value 2 is empty"),
    (["--ladder", "mesh.box.cells=[4,4],[8,8"], "not closed"),
    (["--refine", "3..1"], "0..3"),
    (["--vary", "degree=1..3:0"], "FIRST..LAST:STEP"),
    (["--vary", "degree=1..3:x"], "FIRST..LAST:STEP"),
    (["--vary", "degree=0..2:5"], "from 2 to 1000 values"),
    (["--vary", "gamma=1..2:1e-9"], "from 2 to 1000 values"),
    (["--vary", "degree=1,2", "--chain"], "for steady cases"),
    (["--vary", "degree=1,2", "--reference", "3"], "as in degree=1"),
    (["--vary", "degree=1,2", "--reference", "1,2"], "two values of degree"),
    (["--vary", "degree=1,2", "--refine", "0..1", "--reference", "1"], "write KEY=VALUE"),
    (["--reference", "1"], "add --vary"),
    (["--refine", "0..1", *LADDER], "not both"),
    (["--refine", "0..1", "--vary", "mesh.refine=1,2"], "varied twice"),
    (["--refine", "0..999", "--vary", "degree=1,2"], "limit of 1000"),
])
def test_mistakes_are_refused_before_any_run(rodeo, arguments, words):
    result = compare(rodeo, WAVE, *arguments, code=2)
    assert words in result.stderr
    assert not result.out.exists()


def test_idle_treatment_gets_a_warning(rodeo):
    assert "changes nothing" in compare(rodeo, WAVE, "--vary", "treatment=naive,extended").stderr
    result = compare(rodeo, "manufactured", "--vary", "treatment=naive,extended",
                     "--set", "time.max_steps=1")
    assert "changes nothing" not in result.stderr
    assert len({line["error_rho"] for line in table(result.out)}) == 2


def test_a_blow_up_is_a_row(rodeo):
    result = compare(rodeo, WAVE, "--set", "time.end=5", "--vary", "define.k=100,0",
                     "--set", 'source=[0, 0, 0, "-k"]')
    failed, finished = table(result.out)
    assert (failed["status"], failed["error_rho"]) == ("failed", "")
    assert "blew up" in failed["message"] and failed["message"] in result.stdout
    assert finished["status"] == "finished"


def test_an_interrupt_keeps_the_rows_so_far(rodeo):
    with rodeo.start("compare", rodeo.case_path(WAVE), "--vary", "time.end=0.1,1e9,0.2",
                     "--out", "out", "--json") as process:
        while process.poll() is None and not list(rodeo.folder.glob("out/compare-02*")):
            continue
        process.send_signal(signal.SIGINT)
        rows = json.loads(process.communicate(timeout=60)[0])
    assert process.returncode == 128 + signal.SIGINT
    assert [row["summary"]["status"] for row in rows] == ["finished", "interrupted"]
    assert len(table(rodeo.folder / "out")) == 2
    assert "was stopped" in Report(rodeo.folder / "out").source


def test_a_second_comparison_removes_only_the_first(rodeo):
    out = compare(rodeo, WAVE, "--vary", "degree=0,1,2").out
    (out / "compare-02-1" / "notes.txt").write_text("mine")
    compare(rodeo, WAVE, "--vary", "degree=3")
    assert sorted(str(path.relative_to(out)) for path in out.glob("compare-*/*")) == [
        "compare-01-3/rodeo.manifest", "compare-01-3/summary.json", "compare-02-1/notes.txt"]


def test_plots_and_tables_are_files_for_a_paper(rodeo):
    out = compare(rodeo, SOURCE / "cases/manufactured.json", "--vary", "treatment=naive,extended",
                  "--vary", "degree=1,2", "--refine", "0..1", "--set", "time.end=0.05").out
    plots = sorted(out.glob("figures/*.svg"))
    assert len(plots) == len(Report(out).plots())
    assert all(plot.with_suffix(".pdf").read_bytes().startswith(b"%PDF") for plot in plots)
    assert r"rho\_u error" in (out / "figures/runs.tex").read_text()
    plot = ElementTree.parse(out / "figures/l2-error-of-rho-against-mesh-size-h.svg")
    markers = [(mark.get("stroke"), len(mark.get("d").split())) for mark in plot.iter()
               if mark.get("pointer-events")][::2]
    colours, shapes = zip(*markers)
    assert colours[0] == colours[1] != colours[2] == colours[3]
    assert shapes[0] == shapes[2] != shapes[1] == shapes[3]


def test_a_foreign_report_is_kept(rodeo):
    (rodeo.folder / "out").mkdir()
    (rodeo.folder / "out" / "report.html").write_text("mine")
    result = compare(rodeo, WAVE, code=2)
    assert "report.html" in result.stderr
    assert (result.out / "report.html").read_text() == "mine"


def test_users_text_stays_text(rodeo):
    values = ["<script>alert(1)</script>", "=1+1", "@a'; touch made; '", "../../é", "-3e"]
    result = compare(rodeo, WAVE | {"title": "</h1><b>&amp;"}, "--refine", "0..1",
                     "--vary", "comment=" + ",".join(values))
    assert [line["comment"] for line in table(result.out)[::2]] == [
        values[0], "'=1+1", "'" + values[2], values[3], "'-3e"]
    report = Report(result.out)
    assert not {"script", "b"} & {tag for tag, _ in report.tags}
    assert {"</h1><b>&amp;", *values} <= set(report.texts)
    assert values[0] in "".join(report.plots()[0].itertext())
    commands = next(text for text in report.texts if text.startswith("rodeo run")).splitlines()
    assert "comment=" + values[2] in shlex.split(commands[4])
    assert len(list(result.out.glob("compare-*/summary.json"))) == 10
