"""Draws the manual's pictures: pictures.py PORTRAIT CAT STREET HDR_ROOM TONE_MAP"""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy
import png
from camera_noise import to_bytes, with_camera_noise
from matplotlib import pyplot
from report import DOCS, new_plot


def through(path: str, element: str) -> Any:
    height, width = pyplot.imread(path).shape[:2]
    rest = f"! pngdec ! videoconvert ! video/x-raw,format=RGBx ! {element}"
    rest += " ! fdsink fakesrc is-live=true num-buffers=0 ! fakesink"
    command = ["gst-launch-1.0", "-q", "filesrc", f"location={path}", *rest.split()]
    raw = subprocess.run(command, check=True, capture_output=True).stdout
    return numpy.frombuffer(raw, "u1").reshape(height, width, 4)[..., :3]


def with_noise(picture: Any, sigma: float) -> Any:
    return to_bytes(numpy.random.default_rng(1).normal(picture, sigma))


def denoised(picture: Any) -> dict[str, Any]:
    """A dark copy before a noisy camera, and that after one frame and after a second's."""
    height, width = picture.shape[:2]
    dark = to_bytes(0.45 * picture.transpose(2, 0, 1))
    noisy = with_camera_noise(numpy.stack([dark] * 30), 7).transpose(0, 2, 3, 1)
    line = f"gst-launch-1.0 -q fdsrc ! rawvideoparse width={width} height={height} format=rgb"
    line += " ! fastbilateral preset=denoise"
    line += " ! fdsink fakesrc is-live=true num-buffers=0 ! fakesink"
    done = subprocess.run(line.split(), input=noisy.tobytes(), check=True, capture_output=True)
    frames = numpy.frombuffer(done.stdout, "u1").reshape(noisy.shape)
    return {"input": noisy[0], "the first frame": frames[0], "a second later": frames[-1]}


def sheet(name: str, rows: list[dict[str, Any]], width: float) -> None:
    shapes = [next(iter(row.values())).shape for row in rows]
    heights = [width / len(rows[0]) * shape[0] / shape[1] + 0.3 for shape in shapes]
    figure, panels = new_plot(len(rows), len(rows[0]), (width, sum(heights)))
    panels.flat[0].get_gridspec().set_height_ratios(heights)
    for axes, (title, picture) in zip(panels.flat, (item for row in rows for item in row.items())):
        axes.imshow(picture)
        axes.set_title(title, fontsize=10)
        axes.axis("off")
    figure.savefig(DOCS / "images" / name, pil_kwargs={"quality": 90})


def tone_mapped(room: str, program: str) -> dict[str, Any]:
    width, height, rows, _ = png.Reader(filename=room).asRGB()
    signal = numpy.array(list(rows)).reshape(height, width, 3) / 65535
    # The picture is in HLG (ITU-R BT.2100); this undoes that, to scene light.
    bright = (numpy.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
    light = numpy.where(signal <= 0.5, signal**2 / 3, bright)
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "in.pfm"), Path(folder, "out.ppm")
        header = f"PF\n{width} {height}\n-1\n"
        source.write_bytes(header.encode() + light[::-1].astype("<f4").tobytes())
        subprocess.run([program, source, result], check=True)
        return {"gamma alone": light.clip(0, 1) ** (1 / 2.2), "tone_map": pyplot.imread(result)}


def main() -> None:
    portrait, cat, street, room, tone_map = sys.argv[1:]
    smooth = "fastbilateral sigma-s=6 sigma-r=25 sigma-c=10"
    hero = {"input": "identity", smooth: smooth, "fastcartoon": "fastcartoon"}
    sheet(
        "before-after.jpg", [{k: through(portrait, v)[:300, 60:400] for k, v in hero.items()}], 11
    )

    presets = {
        "input": "identity",
        "fastcartoon": "fastcartoon",
        "comic": "fastcartoon preset=comic",
        "watercolour": "fastcartoon preset=watercolour",
        "pencil": "fastcartoon preset=pencil",
        "ink": "fastcartoon preset=ink",
    }
    with tempfile.TemporaryDirectory() as folder:
        photo = through(portrait, "identity")
        dim, stripes = f"{folder}/dim.png", f"{folder}/stripes.png"
        pyplot.imsave(dim, with_noise(0.3 * photo, 4))
        houses = f"{folder}/houses.png"
        pyplot.imsave(houses, pyplot.imread(street)[:, :748])
        rows = [(portrait, 50, 0), (dim, 50, 0), (cat, 90, 0), (houses, 370, 110)]
        gallery = [
            {name: through(path, line)[top:, left:][:300, :300] for name, line in presets.items()}
            for path, left, top in rows
        ]
        sheet("gallery.jpg", gallery, 18.6)

        bars = numpy.array([[200, 60, 60], [40, 138, 78]])[numpy.arange(200) // 25 % 2]
        pyplot.imsave(stripes, numpy.vstack([photo[70:180, 125:325], with_noise([bars] * 50, 6)]))
        colours = [f"fastbilateral sigma-s=8 {how}" for how in ("chroma=true", "sigma-c=6")]
        panels = {"input": "identity"} | dict(zip(colours, colours))
        sheet("colour.jpg", [{k: through(stripes, v) for k, v in panels.items()}], 11)

    settings = [[f"sigma-s={s} sigma-r={r}" for r in (8, 20, 50, 120)] for s in (2, 6, 24)]
    faces = [
        {key: through(portrait, f"fastbilateral {key}")[20:240, 115:335] for key in row}
        for row in settings
    ]
    sheet("sigmas.jpg", faces, 9.5)
    sheet("denoise.jpg", [{k: v[50:210, 145:305] for k, v in denoised(photo).items()}], 11)
    skin = "fastbilateral preset=skin"
    hair = {"input": "identity", "keep-texture=0": f"{skin} keep-texture=0", "preset=skin": skin}
    sheet("skin.jpg", [{k: through(portrait, v)[10:210, 125:325] for k, v in hair.items()}], 11)
    sheet("tone-map.jpg", [tone_mapped(room, tone_map)], 13)


if __name__ == "__main__":
    main()
