"""Prints the tables of docs/shocks.md and draws its pictures: shock_study.py FOLDER [PART]..."""

import math
import sys
from pathlib import Path

import numpy as np
from PIL import Image

sys.path.insert(0, str(Path(__file__).parent.parent))
import conftest  # noqa: E402
import forward_step  # noqa: E402
import shocks  # noqa: E402

MISSES = []
FLUXES = ["rusanov", "hll", "hllc", "roe"]
conftest.TIMEOUT = 3600


def judged(what, value, limit, form=".2%"):
    if not value <= limit:
        MISSES.append(f"{what}: {value:{form}} is above {limit:{form}}")
    return f"{value:{form}}"


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def picture(field, title, **options):
    return {"plugin": "png", "fields": field, "title": title, "width": 480, **options}


def last_picture(result, field):
    return Image.open(max(result.out.glob(f"{field}-*.png"))).convert("RGB")


def save_sheet(rodeo, name, pictures, columns):
    width, height = (max(p.size[d] for p in pictures) for d in (0, 1))
    rows = math.ceil(len(pictures) / columns)
    sheet = Image.new("RGB", (columns * width, rows * height), "white")
    for i, one in enumerate(pictures):
        sheet.paste(one, (i % columns * width, i // columns * height))
    sheet.quantize(256, dither=Image.Dither.NONE).save(rodeo.folder / f"{name}.png", optimize=True)


def plateaus(rodeo, name, cells, limit):
    errors = []
    for degree in 1, 2, 3, 4:
        _, *profile = shocks.run_tube(rodeo, name, cells, {"degree": degree})
        error = shocks.plateau_error(name, *profile)
        errors.append(judged(f"{name}, degree {degree}", error, limit))
    row(name, cells, *errors)


def tubes(rodeo):
    """Plateau errors at degrees 1 to 4."""
    plateaus(rodeo, "sod", 100, 0.02)
    plateaus(rodeo, "lax", 100, 0.02)


def blast(rodeo):
    """The same; the dense shell is a twentieth of the tube, so the mesh is finer."""
    plateaus(rodeo, "blast", 150, 0.03)


def vacuum(rodeo):
    """L1 errors of density at degrees 1 to 4, and Sod's tube in SI units."""
    before = [math.inf] * 4
    for cells in 25, 50, 100:
        now = [shocks.density_error(*shocks.run_tube(rodeo, "double-rarefaction", cells,
                                                     {"degree": degree})[2:])
               for degree in (1, 2, 3, 4)]
        row("double-rarefaction", cells,
            *(judged("double-rarefaction", a, b, ".1e") for a, b in zip(now, before)))
        before = now
    plain, scaled = shocks.sod_in_two_units(rodeo, 40, 3)
    row("SI units", judged("SI units", abs(plain - scaled).max(), 1e-6, ".1e"))


def closed(rodeo):
    """The largest drift of mass and energy over degrees 1 to 5, with the fluxes in turn."""
    fluxes = ["rusanov", "hll", "hllc", "roe", "hllc"]
    for i, shape in enumerate([None, shocks.ELLIPSE, shocks.ARROW]):
        case = shocks.explosion(shape, 12, 1e5)
        runs = [{"degree": degree, "flux": fluxes[(degree + i) % 5]} for degree in range(1, 6)]
        drift = max(shocks.drift(rodeo.summary(case, settings)) for settings in runs)
        row(next(iter(shape)) if shape else "box", judged("drift", drift, 1e-11, ".1e"))


def ramp(rodeo):
    """The error of the pressure behind the shock."""
    row("ramp", judged("ramp", shocks.ramp_error(rodeo, {}), 0.01))


def bow(rodeo):
    """The largest error of the pitot pressure in the last tenth of the run."""
    pictures = []
    for name in "bow-shock", "bow-shock-embedded":
        output = shocks.probes_only(rodeo, name) + [picture("mach", name, range=[0, 4], width=360),
                                                    picture("troubled", name, width=360)]
        result = rodeo.run(name, {"output": output})
        row(name, judged(name, shocks.pitot_error(result), 0.02))
        pictures += [last_picture(result, "mach"), last_picture(result, "troubled")]
    save_sheet(rodeo, "bow-shock", pictures, 4)


def coarse(rodeo):
    """The pitot pressure on five coarse embedded meshes: the worst mean, and the worst sample."""
    for flux in FLUXES:
        errors = [shocks.coarse_bow_shock(rodeo, mesh, {"flux": flux})
                  for mesh in shocks.BOW_MESHES]
        row(flux, judged(f"coarse, {flux}", max(abs(one.mean()) for one in errors), 0.02),
            f"{max(abs(one).max() for one in errors):.2%}")


def step_row(rodeo, cells, flux, direction, pictures=()):
    result, velocity, pressure, stem = forward_step.channel(rodeo, cells, flux, direction, pictures)
    name = f"step, {cells}, {flux}, {direction}"
    judged(f"{name}: backflow", -velocity, 0.15, ".3f")
    judged(f"{name}: corner pressure", abs(pressure), 0.05)
    judged(f"{name}: stem", abs(stem - forward_step.FACE), 0.03, ".3f")
    row(*cells, flux, direction, f"{velocity:.3f}", f"{pressure:+.2%}", f"{stem:.3f}")
    return result


def step(rodeo):
    """The forward step: the least floor velocity, the corner pressure's error, and the stem."""
    for direction in forward_step.DIRECTIONS:
        for flux in FLUXES:
            step_row(rodeo, [60, 20], flux, direction)


def fine_step(rodeo):
    """The same on a finer mesh: each flux with both leans of the diagonals, in all directions."""
    drawing = picture("density", "Forward step", width=900, contours=30)
    for shift in 0, 1:
        for i, flux in enumerate(FLUXES):
            result = step_row(rodeo, [120, 40], flux, forward_step.DIRECTIONS[(i + shift) % 4],
                              [drawing])
            if i == shift == 0:
                save_sheet(rodeo, "forward-step", [last_picture(result, "density")], 1)


def mach(rodeo):
    """The double Mach reflection's least density and pressure."""
    result = rodeo.run("double-mach", {"output": [picture("density", "Double Mach reflection",
                                                          width=900, contours=30)]})
    row("double-mach", *(f"{value:.3f}" for value in result.summary["minimum"].values()))
    save_sheet(rodeo, "double-mach", [last_picture(result, "density")], 1)


def cylinder(rodeo):
    """Conformal against embedded: stagnation pressures, 0.1 or more from the shock's arrival."""
    window = {"min": [-1.6, -1.6], "max": [2, 1.6]}
    runs = [("", "extended"), ("", "rod-ader-dg"), ("", "rod-dg"), ("", "naive"),
            ("-embedded", "extended"), ("-embedded", "rod-ader-dg")]
    density, troubled, histories = [], [], []
    for suffix, treatment in runs:
        name, title = "shock-cylinder" + suffix, f"{suffix[1:] or 'conformal'}, {treatment}"
        result = rodeo.run(name, {"treatment": treatment, "output": [
            *shocks.probes_only(rodeo, name), picture("troubled", title, window=window),
            picture("density", title, window=window, range=[1.2, 2.6], contours=30)]})
        row(title, result.summary["cells"], *result.summary["troubled"].values())
        density.append(last_picture(result, "density"))
        if suffix:
            troubled.append(last_picture(result, "troubled"))
        if treatment == "extended":
            histories.append(shocks.probes(result))
    save_sheet(rodeo, "shock-cylinder", density + troubled, 2)
    (times, conformal), (_, embedded) = histories
    for probe, place in enumerate(["front", "rear"]):
        ours, theirs = conformal[:, probe, 3], embedded[:, probe, 3]
        away = abs(times - times[np.diff(ours).argmax()]) >= 0.1
        row(place, judged(place, abs(theirs / ours - 1)[away].max(), 0.03))


def vortex(rodeo):
    """Density errors of the periodic vortex without and with the limiter."""
    for degree in 1, 2, 3:
        free, limited = (rodeo.summary("periodic-vortex", {"degree": degree, "limiter": limiter})
                         for limiter in ("none", "mood"))
        errors = free["errors"]["rho"], limited["errors"]["rho"]
        row(degree, *(f"{error:.3e}" for error in errors), limited["troubled"]["most"],
            judged("vortex", errors[1] / errors[0] - 1, 0.1))


def main(folder, *names):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for part in (tubes, blast, vacuum, closed, ramp, bow, coarse, step, fine_step, mach, cylinder,
                 vortex):
        if not names or part.__name__ in names:
            print(f"\n{part.__name__}: {part.__doc__}\n", flush=True)
            part(conftest.Rodeo(Path(folder).resolve()))
    return "\n".join(MISSES) or 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
