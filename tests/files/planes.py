"""Synthetic planes as planning systems and detectors write them."""

import numpy as np
from pydicom import Dataset
from pydicom.uid import ImplicitVRLittleEndian

from tests.files.forms import matlab, saved

# Top row first, on bixels of 5 mm from x = 0 to 20 and from y = 10 down to −5.
FIELD = np.array([[0, 3, 12, 1], [5, 0, 7, 2], [4, 9, 0, 6]])
X, Y = np.array([2.5, 7.5, 12.5, 17.5]), np.array([7.5, 2.5, -2.5])


def table(values=FIELD, x=X, y=Y, corner="", separator=",", form="{:g}"):
    def line(first, numbers):
        return separator.join([first, *map(form.format, numbers)]) + "\n"

    return line(corner, x) + "".join(line(form.format(k), row) for k, row in zip(y, values, strict=True))


def monaco(values=FIELD, step=5.0, corner=(2.5, 7.5)):
    rows, columns = np.shape(values)
    return (
        "0001108e\nPatientID,ID-4711\nPlaneDesc,C:  5.00 cm\nCalcGridResmm (x,y,z),3.0,3.0,3.0\n"
        f"Upperleft,{corner[0]},{corner[1]}\nDosePtsxy,{columns},{rows}\nDoseResmm,{step}\n\n"
    ) + "".join(",".join(map("{:.3f}".format, row)) + "\n" for row in np.asarray(values).tolist())


def iba(*bodies, unit="cm", separator="\t"):
    scale = {"mm": 1, "cm": 10}[unit]
    text = "<opimrtascii>\n<asciiheader>\nName: ID-4711\nData Factor: 1.000\nNo. of Rows: 3\n"
    text += "</asciiheader>\n"
    for values in bodies or [FIELD]:
        top, rest = table(values[::-1], X / scale, Y[::-1] / scale, f"X[{unit}]", separator).split("\n", 1)
        text += (
            f"<asciibody>\nPlane Position: 0.0 {unit}\n\n{top}{separator}\nY[{unit}]\n{rest}</asciibody>\n"
        )
    return text + "</opimrtascii>\n"


def dicom(pixels, syntax=ImplicitVRLittleEndian, **elements):
    dataset, pixels = Dataset(), np.asarray(pixels).astype("<u2")
    dataset.update({"SOPClassUID": "1.2.3", "SOPInstanceUID": "1.2.4", "PatientID": "ID-4711"})
    dataset.set_pixel_data(pixels, "MONOCHROME2", 16)
    dataset.file_meta.TransferSyntaxUID = syntax
    dataset.update(elements)
    return saved(dataset.save_as, enforce_file_format=True)


def dose(pixels=FIELD, **elements):
    return dicom(pixels, **{"Modality": "RTDOSE", "PixelSpacing": [5, 5], "DoseGridScaling": 1} | elements)


def image(pixels=FIELD, kind="FLUENCE", **elements):
    geometry = {"ImagePlanePixelSpacing": [7.5, 7.5], "RTImagePosition": [3.75, 11.25], "RTImageSID": 1500}
    kinds = {"Modality": "RTIMAGE", "ImageType": ["DERIVED", "SECONDARY", kind]}
    return dicom(pixels, **kinds | geometry | {"RadiationMachineSAD": 1000} | elements)


def structs(*items):
    return np.array([tuple(item.values()) for item in items], [(name, object) for name in items[0]])


def matrad(*beams, sequenced=True, **variables):
    rays = structs(*({"rayPos_bev": [x, 0, y], "energy": 6.0} for x in X for y in Y[::-1]))
    result = {"w": np.concatenate([beam[::-1].T.ravel() for beam in beams]).astype(float)[:, np.newaxis]}
    if sequenced:
        result["sequencing"] = {"beam": structs(*({"fluence": b[::-1], "sum": b / 3} for b in beams))}
    stf = structs(*({"bixelWidth": 5.0, "ray": rays} for _ in beams))
    result = variables.pop("resultGUI", {}) | result
    return matlab({**variables, "stf": stf, "resultGUI": result}, do_compression=bool(variables))
