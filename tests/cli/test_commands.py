"""The command line, the schema, the manual page and the completion, as a user meets them."""

import json
import os
import pty
import re
import subprocess

import jsonschema
import pytest

SMALL = {"mesh.box.cells": [4, 4], "degree": 1, "time.end": 0.5}
COMMANDS = ("run", "compare", "optimize", "check", "plugins", "plugin")

# Settings of periodic-vortex.json, what the message must say, and whether the schema can tell too.
MISTAKES = [
    ({"degre": 2}, ["degre", 'did you mean "degree"'], True),
    ({"degree": "high"}, ["degree"], True),
    ({"degree": 6}, ["degree", "5"], True),
    ({"time.end": None}, ["time", "end"], True),
    ({"time.steady": {}}, ["time.end"], True),
    ({"boundaries.left.condition": "periodc"}, ["boundaries.left.condition", "periodic"], True),
    ({"initial": {"rho": 1, "u": 0, "v": 0, "p": -1}}, ["initial.p"], True),
    ({"initial": {"rho": 1, "u": 0, "v": 0, "p": "x"}}, ["initial.p", "positive"], False),
    ({"exact.u": "1 +"}, ["exact.u"], False),
    ({"flux": "rusanow"}, ["flux", "rusanov"], False),
    ({"mesh": {"file": "absent.msh"}}, ["absent.msh"], False),
    ({"boundaries.bottom": None}, ["bottom"], False),
    ({"boundaries.left.with": "rihgt"}, ["boundaries.left", "right"], False),
    ({"mesh.refine": 13}, ["refine"], False),
]


@pytest.fixture(scope="module")
def schema(source):
    return jsonschema.Draft202012Validator(
        json.loads((source / "share" / "case.schema.json").read_text()))


@pytest.mark.parametrize("settings, words, in_schema", MISTAKES)
def test_a_bad_case_is_refused_by_key(rodeo, schema, settings, words, in_schema):
    result = rodeo.run("periodic-vortex", settings, code=2)
    assert [word for word in words if word not in result.stderr] == [], result.stderr
    assert not result.out.exists()
    case = rodeo.load("periodic-vortex")
    for path, value in settings.items():
        *parents, key = path.split(".")
        target = case
        for parent in parents:
            target = target[parent]
        target[key] = value
        if value is None:
            del target[key]
    assert schema.is_valid(case) != in_schema


@pytest.mark.parametrize("text, cause", [
    ('{\n"degree": 1 // one\n}', "comment"), ('{\n"degree": 1,}', "comma"),
    ('{"degree": 1,\n"degree": 2}', "degree")])
def test_json_slips_are_named_with_their_line(rodeo, tmp_path, text, cause):
    (tmp_path / "slip.json").write_text(text)
    message = rodeo.refusal(tmp_path / "slip.json")
    assert cause in message and re.search(r"slip\.json(:|.*line )2", message), message


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_case_saved_on_windows_gives_the_same_result(rodeo, tmp_path, encoding):
    clean = rodeo.summary("periodic-vortex", SMALL)
    text = rodeo.case_path("periodic-vortex").read_text().replace("rusanov", "Rusanov")
    path = tmp_path / "mes cas é" / "tourbillon.json"
    path.parent.mkdir()
    text = text.replace('"periodic"', '"PERIODIC"')
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert rodeo.summary(path, SMALL)["errors"] == clean["errors"]


@pytest.mark.slow
def test_numbers_ignore_the_locale(rodeo, tmp_path):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "de_DE"], check=True)
    german = {"LOCPATH": tmp_path, "LC_ALL": "de_DE"}
    assert subprocess.check_output(["locale", "decimal_point"], text=True,
                                   env=rodeo.environment(german)) == ",\n"
    settings = {"time.end": 0.05, "output": ["history"]}
    plain, local = (rodeo.run("manufactured", settings, env=env) for env in (None, german))
    assert (local.out / "history.csv").read_text() == (plain.out / "history.csv").read_text()


def test_json_prints_the_summary_whose_case_runs_again(rodeo):
    result = rodeo.run("periodic-vortex", SMALL, "--json")
    summary = result.json
    assert summary == result.summary and summary["status"] == "finished"
    assert (summary["time"], summary["cells"], summary["area"]) == (0.5, 32, 400)
    assert set(summary["seconds"]) == {"setup", "stepping", "boundary", "limiter", "output"}
    assert "rusanov" in summary["case"]["versions"]["plugins"]
    assert rodeo.summary(summary["case"])["errors"] == summary["errors"]


def test_a_step_limit_is_no_failure(rodeo):
    summary = rodeo.summary("periodic-vortex", {**SMALL, "time.end": 99, "time.max_steps": 3})
    assert (summary["status"], summary["steps"]) == ("step-limit", 3)


@pytest.mark.parametrize("terminal", [True, False])
@pytest.mark.slow
def test_progress_is_a_bar_on_a_terminal_and_lines_in_a_log(rodeo, terminal):
    reader, writer = pty.openpty() if terminal else os.pipe()
    command = rodeo.command("run", *rodeo.case_arguments("periodic-vortex", {"time.end": 1000}))
    process = subprocess.Popen(command, stderr=writer, cwd=rodeo.folder,
                               env=rodeo.environment({"TERM": "xterm"}))
    os.close(writer)
    shown = b""
    while b"left" not in shown and (more := os.read(reader, 4096)):
        shown += more
    process.terminate()
    assert process.wait() == 128 + 15
    os.close(reader)
    assert b"left" in shown and b"step " in shown
    assert bool(re.search(rb"\r(?!\n)", shown)) == terminal


@pytest.mark.slow
def test_shipped_cases_and_examples_fit_the_schema_and_the_program(rodeo, source, schema):
    for path in sorted((source / "cases").glob("*.json")):
        schema.validate(json.loads(path.read_text()))
        assert rodeo.check(path, None, "--json").json["cells"] > 0
        assert f"`{path.stem}`" in (source / "cases" / "README.md").read_text()
    examples = [json.loads(text) for page in (source / "README.md", *source.glob("docs/**/*.md"))
                for text in re.findall(r"```json\n(\{\n.*?)```", page.read_text(), re.DOTALL)]
    assert examples
    for example in examples:
        schema.validate(example)
        rodeo.check(example)


def test_the_manual_has_no_broken_link(source):
    for page in (source / "README.md", *source.glob("docs/**/*.md")):
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def options_of(rodeo, command):
    return set(re.findall(r"^  (--\w+)", rodeo(command, "--help").stdout, re.MULTILINE))


def test_the_manual_page_has_every_option(rodeo, source):
    page = subprocess.run(["groff", "-man", "-Tascii", "-ww", "-P-cbou", source / "share/rodeo.1"],
                          capture_output=True, text=True, check=True)
    assert page.stderr == ""
    for command in COMMANDS:
        assert f"rodeo {command}" in page.stdout
        assert [option for option in options_of(rodeo, command) if option not in page.stdout] == []


@pytest.mark.parametrize("words, expected", [
    ("c", "compare check"), ("run case.json --re", "--restart"), ("plugin new b", "boundary")])
def test_completion(rodeo, source, words, expected):
    script = '. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($#-1)); _rodeo "$1"; echo "${COMPREPLY[@]}"'
    offered = subprocess.check_output(
        ["bash", "-c", script, source / "share/completions/rodeo", rodeo.program, *words.split()],
        text=True)
    assert offered.split() == expected.split()
