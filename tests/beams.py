"""Synthetic measurements in water, made from a built-in model as if it were a machine."""

import numpy as np

from mlcseg_gui import beam_model

SIDES = (30, 40, 50, 70)


def write_measurements(folder, *names):
    """Write output.csv, ranges.csv and depth_dose.csv for these electron models."""
    tables = {
        "output": ["energy_mev,ssd_mm,side_mm,reference_side_mm,depth_mm,output"],
        "ranges": ["energy_mev,ssd_mm,side_mm,r90_mm,r50_mm"],
        "depth_dose": ["energy_mev,ssd_mm,side_mm,depth_mm,dose"],
    }
    for model in map(beam_model, names):
        beam, depth = f"{model.energy:g},{model.ssd_mm:g}", model.depth_mm
        for side in SIDES:
            tables["output"].append(f"{beam},{side},100,{depth},{model.square_output(side, depth):.4f}")
            ranges = ",".join(f"{model.square_range_mm(side, level):.1f}" for level in (0.9, 0.5))
            tables["ranges"].append(f"{beam},{side},{ranges}")
        depths = np.arange(1, 1.3 * model.range_mm, 2)
        tables["depth_dose"] += [f"{beam},100,{z},{model.depth_curve(z):.3f}" for z in depths]
    folder.mkdir(exist_ok=True)
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    return folder
