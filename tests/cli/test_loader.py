"""Finding and loading plugins, and every way in which that fails."""

import os
import shutil

import pytest
from plugin_kit import SMALL_CASE, case_with, compile_plugin, variant

FLUX_CASE = case_with("flux", "mine")
INSTANCE = "const struct instance *instance = self;"


def version_used(rodeo, case, **options):
    return rodeo.summary(case, **options)["case"]["versions"]["plugins"]["mine"]


def test_search_order_and_two_plugins_of_one_name(rodeo):
    first = variant(rodeo.folder / "first", "flux", {"0.1.0": "first"})
    second = variant(rodeo.folder / "second", "flux", {"0.1.0": "second"})
    env = {"RODEO_PLUGIN_PATH": f"absent:{second.parent}:{first.parent}"}
    assert version_used(rodeo, {**SMALL_CASE, "flux": "mine"}, env=env) == "second"
    case = case_with("flux", "mine", "first")
    assert version_used(rodeo, case, env=env) == "first"
    said = rodeo.run(case, env=env).stderr
    assert said.count("two plugins are named") == 1 and f"{first} comes first" in said
    assert f"hides {second}" in said
    assert f"{first} is hidden by {second}" in rodeo("plugins", env=env).stderr

    shutil.copy(second, first.with_name("Mine.so"))
    said = rodeo.refusal(case)
    assert "two plugins are named" in said and str(first) in said and "Mine.so" in said


def test_a_users_plugin_comes_before_a_bundled_one(rodeo):
    variant(rodeo.folder, "flux", {"0.1.0": "own"}, name="rusanov")
    summary = rodeo.summary(case_with("flux", "rusanov"))
    assert summary["case"]["versions"]["plugins"]["rusanov"] == "own"


def test_the_current_folder_is_never_searched_unasked(rodeo):
    variant(rodeo.folder, "flux")
    variant(rodeo.folder / "plugins" / ".libs", "flux")
    env = {"RODEO_PLUGIN_PATH": ":", "LD_LIBRARY_PATH": ".", "LTDL_LIBRARY_PATH": "."}
    assert 'no plugin is named "mine"' in rodeo.refusal({**SMALL_CASE, "flux": "mine"}, env=env)


def test_not_found_names_the_folders_and_a_near_name(rodeo, build):
    said = rodeo.refusal(case_with("flux", "rusanof"), env={"RODEO_PLUGIN_PATH": "/absent"})
    for part in ["flux: ", 'did you mean "rusanov"?', f'{rodeo.folder} ("plugin_path")',
                 "/absent (RODEO_PLUGIN_PATH: No such file", str(build / "plugins" / ".libs")]:
        assert part in said


def test_a_mistake_is_found_before_the_mesh_is_built(rodeo):
    (rodeo.folder / "unread.msh").write_text("junk")
    case = {**SMALL_CASE, "mesh": {"file": "unread.msh"}, "output": ["vtk"]}
    assert 'output.0: no plugin is named "vtk"' in rodeo.refusal(case)


def test_wrong_kind(rodeo):
    said = rodeo.refusal({**SMALL_CASE, "flux": "naive"})
    assert 'naive.so is of the kind "boundary"' in said and 'needs the kind "flux"' in said


@pytest.mark.parametrize("edits, cause, remedy", [
    ({"rodeo_plugin_entry": "something_else"}, "not a rodeo plugin", "define"),
    ({"RODEO_PLUGIN_HEAD": ".abi = 2, .size = 200"}, "plugin ABI 2, but", "upgrade rodeo"),
    ({"RODEO_PLUGIN_HEAD,": ""}, "ABI 0 and size 0", "RODEO_PLUGIN_HEAD"),
    ({"= RODEO_FLUX": "= 99"}, "its kind, 99, is unknown", "set .kind"),
    ({'.name = "plugin-name"': '.name = "hll", /* plugin-name */ .ability = 0'},
     'named "hll", and two plugins', "change .name"),
    ({".ops = &ops,": ""}, "no callbacks", "rodeo_flux_ops"),
    ({", .flux = flux": ""}, 'lacks the required callback "flux"', "set that"),
    ({".size = sizeof ops, ": ""}, 'lacks the required callback "flux"', ".size"),
    ({'.fallback = "1"': '.fallback = "3"'}, "from 0 to 2, but found 3", "correct"),
    ({INSTANCE: INSTANCE + "void absent(void); absent();"}, "undefined symbol: absent", "link"),
    ({"struct instance {": "__attribute__((constructor)) static void c(void) { abort(); }"
      "struct instance {"}, "crashed while loading", "build"),
])
def test_a_faulty_plugin_is_refused_with_path_cause_and_remedy(rodeo, edits, cause, remedy):
    path = variant(rodeo.folder, "flux", edits)
    said = rodeo.refusal(FLUX_CASE)
    assert str(path) in said and cause in said and remedy in said


def test_missing_library(rodeo):
    (rodeo.folder / "gone.c").write_text("int gone;\n")
    library = compile_plugin(rodeo.folder / "gone.c", rodeo.folder / "libgone.so")
    path = variant(rodeo.folder, "flux", {}, f"-L{rodeo.folder}", "-Wl,--no-as-needed", "-lgone")
    library.unlink()
    said = rodeo.refusal(FLUX_CASE)
    assert str(path) in said and "libgone.so" in said and "LD_LIBRARY_PATH" in said


def test_corrupt_files(rodeo):
    path = variant(rodeo.folder, "flux")
    whole = path.read_bytes()
    other_processor = whole[:18] + b"\x08\x00" + whole[20:]
    for content, cause in [(b"", "corrupt"), (b"<html>", "corrupt"), (whole[:40], "truncated"),
                           (whole[:200], "truncated"), (whole[:5000], "truncated"),
                           (other_processor, "another")]:
        path.write_bytes(content)
        said = rodeo.refusal(FLUX_CASE)
        assert str(path) in said and cause in said and "build" in said
    path.unlink()
    os.mkfifo(path)
    assert "not a file" in rodeo.refusal(FLUX_CASE)


def test_options_reach_the_plugin_and_the_summary(rodeo):
    say = 'host->log(host, RODEO_WARNING, "got %g", instance->dissipation);'
    variant(rodeo.folder, "flux", {"*self = instance;": "*self = instance;" + say})
    run = rodeo.run(FLUX_CASE)
    assert "mine: got 1\n" in run.stderr and run.summary["case"]["flux"]["dissipation"] == 1
    assert "mine: got 0.5\n" in rodeo.run(FLUX_CASE, {"flux.dissipation": 0.5}).stderr
    said = rodeo.refusal(FLUX_CASE, {"flux.disipation": 1})
    assert 'flux.disipation: unknown option; did you mean "dissipation"?' in said


def test_a_failed_create_is_reported_and_destroyed(rodeo):
    variant(rodeo.folder, "flux", {
        "return RODEO_OK;": 'return host->fail(host, RODEO_BAD_INPUT, "no %s", "licence");',
        "static const rodeo_flux_ops": 'static void end(void *self) { fputs("ended", stderr); }'
                                       "static const rodeo_flux_ops",
        ".create = create,": ".create = create, .destroy = end,"})
    said = rodeo.refusal(FLUX_CASE)
    assert "flux (mine): no licence" in said and said.count("ended") == 1


def test_listing(rodeo, build):
    variant(rodeo.folder, "limiter")
    (rodeo.folder / "junk.so").write_text("junk")
    env = {"RODEO_PLUGIN_PATH": rodeo.folder}
    listing = rodeo("plugins", env=env)
    for name in ["mine", *(path.stem for path in (build / "plugins" / ".libs").glob("*.so"))]:
        assert f" {name} " in listing.stdout
    assert str(rodeo.folder) in listing.stdout and "junk.so: it is corrupt" in listing.stderr
    page = rodeo("plugins", "MINE", env=env).stdout
    for part in ["limiter", "0.1.0", "mine.so", "threshold", "from 0 to 1", "0.01", "is rough"]:
        assert part in page
    assert 'did you mean "mine"?' in rodeo("plugins", "mien", env=env, code=2).stderr
