"""The command has the elements' settings, and gives their pixels."""

import re
import unittest

import numpy as np

from command import CommandTest
from common import DATA, inspected_properties, needs

needs("COMMAND", "PLUGIN")

# A noisy pan over a portrait. GStreamer and FFmpeg both store rows of this width without padding.
PAN = f"-loop 1 -i {DATA}/astronaut.ppm -frames:v 4"
PAN_FILTERS = "crop=128:96:60+2*n:30,noise=alls=14:allf=t"

ELEMENTS = {
    "smooth": "fastbilateral",
    "denoise": "fastbilateral preset=denoise",
    "cartoon": "fastcartoon",
}

# For each setting, a value that changes the picture.
SETTINGS = {
    "smooth": (
        "sigma-s=7 sigma-r=9 sigma-c=8 sigma-t=4 denoise=1 keep-texture=1 iterations=2 brighten=1"
        " amount=-1.5 chroma=true method=sat-full range-terms=8 spatial-terms=4"
        " spatial-kernel=box range-kernel=tukey truncation=0.3 preset=skin preset=denoise"
    ),
    "cartoon": (
        "style=painting smoothing=0.9 bands=3 band-sharpness=1 detail=0.9 line-width=2"
        " line-strength=0.3 saturation=0.5 brighten=0 sigma-t=4 style=ink,shading=0.5"
        " style=watercolour preset=comic preset=watercolour preset=pencil preset=ink"
    ),
}

# FFmpeg's name and GStreamer's.
FORMATS = {
    "yuv420p": "I420",
    "yuv422p": "Y42B",
    "yuv444p": "Y444",
    "nv12": "NV12",
    "yuyv422": "YUY2",
    "yuva420p": "A420",
    "yuv420p10le": "I420_10LE",
    "yuv444p12le": "Y444_12LE",
    "rgb24": "RGB",
    "bgra": "BGRA",
    "gray": "GRAY8",
    "gray16le": "GRAY16_LE",
}
FADING_ALPHA = "format=rgba,geq=r='r(X,Y)':g='g(X,Y)':b='b(X,Y)':a='clip(8*(X-40),0,255)'"


class Pixels(CommandTest):
    def make_input(self, name, layout="yuv420p", filters="null", options=""):
        self.ffmpeg(f'{PAN} -vf "{PAN_FILTERS},{filters}" -pix_fmt {layout} {options} {name}')
        (self.folder / "in.raw").write_bytes(self.samples(name))

    def through_element(self, element, layout="yuv420p", caps=""):
        size = (self.folder / "in.raw").stat().st_size // 4
        self.launch(
            f"filesrc location=in.raw blocksize={size} ! video/x-raw,format={FORMATS[layout]},"
            f"width=128,height=96,framerate=25/1{caps} ! {element} ! filesink location=out.raw"
        )
        return (self.folder / "out.raw").read_bytes()

    def through_pipe(self, arguments):
        with open(self.folder / "in.y4m", "rb") as source:
            stream = self.filter(f"{arguments} - -", stdin=source)
        return stream.split(b"\n", 1)[1].replace(b"FRAME\n", b"")

    def test_each_flag_and_preset_does_what_its_property_does(self):
        self.make_input("in.y4m", filters="lutyuv=y=val/2")
        for subcommand, settings in SETTINGS.items():
            seen = {(self.folder / "in.raw").read_bytes()}
            for setting in ("n-threads=1", *settings.split()):
                with self.subTest(setting):
                    pixels = self.through_pipe(f"{subcommand} --{setting.replace(',', ' --')}")
                    element = f"{ELEMENTS[subcommand]} {setting.replace(',', ' ')}"
                    self.assertTrue(pixels == self.through_element(element))
                    self.assertFalse(pixels in seen)
                    seen.add(pixels)

    def test_flags_have_the_properties_ranges_and_defaults(self):
        for subcommand in SETTINGS:
            text = self.attempt(f"{subcommand} --help").stdout.decode()
            tried = set(re.findall(r"([a-z-]+)=", SETTINGS[subcommand])) | {"n-threads"}
            properties = inspected_properties(self, ELEMENTS[subcommand])
            for name, (values, default) in properties.items():
                if name in ("noise-level", "share-measurements") or name.startswith("roi-"):
                    continue
                self.assertIn(name, tried)
                if values not in ("string", "boolean"):
                    values = values if values[-1].isdigit() else values.replace(", ", ",")
                    self.assertRegex(text, rf"--{name} \w+:{{?{values}}}?( \[|=){default}[]\s]")

    def test_flags_override_a_preset_wherever_they_stand(self):
        self.make_input("in.y4m")
        for arguments, element in (
            ("cartoon --detail 0.1 --preset pencil", "fastcartoon preset=pencil detail=0.1"),
            ("cartoon --preset pencil --detail 0.1", "fastcartoon preset=pencil detail=0.1"),
            ("smooth --amount -1 --preset skin", "fastbilateral preset=skin amount=-1"),
            ("denoise --sigma-t 0", "fastbilateral preset=denoise sigma-t=0"),
            ("smooth --chroma=false", "fastbilateral"),
        ):
            self.assertTrue(
                self.through_pipe(arguments) == self.through_element(element), arguments
            )

    def test_raw_video_in_each_format(self):
        for layout in FORMATS:
            self.make_input("in.nut", layout, FADING_ALPHA, "-c:v rawvideo")
            for subcommand in ("denoise", "cartoon"):
                with self.subTest(layout=layout, subcommand=subcommand):
                    self.filter(f"{subcommand} in.nut out.nut --codec rawvideo")
                    expected = self.through_element(ELEMENTS[subcommand], layout)
                    self.assertTrue(self.samples("out.nut") == expected)

    def test_range_transfer_and_fields_reach_the_filter(self):
        hdr = "setparams=color_primaries=bt2020:colorspace=bt2020nc:color_trc="
        for layout, filters, caps in (
            ("yuv420p", "scale=out_range=full", ",colorimetry=1:4:0:0"),
            ("yuv420p10le", f"{hdr}smpte2084", ",colorimetry=bt2100-pq"),
            ("yuv420p10le", f"{hdr}arib-std-b67", ",colorimetry=bt2100-hlg"),
            ("yuv420p", "setfield=tff", ",interlace-mode=interleaved"),
        ):
            with self.subTest(caps):
                full_range = "-color_range pc" if "full" in filters else ""
                self.make_input("in.mkv", layout, filters, f"-c:v ffv1 {full_range}")
                self.filter("cartoon in.mkv out.mkv --codec ffv1 --sigma-t 4")
                pixels = self.samples("out.mkv")
                element = "fastcartoon sigma-t=4"
                self.assertTrue(pixels == self.through_element(element, layout, caps))
                self.assertFalse(pixels == self.through_element(element, layout))

    def test_deep_y4m_keeps_its_header(self):
        self.make_input("in.y4m", "yuv420p10le", "setsar=4/3", "-color_range pc -strict -1")
        self.filter("smooth in.y4m out.y4m")
        before, after = (self.probe(name)["streams"] for name in ("in.y4m", "out.y4m"))
        self.assertEqual(before, after)
        self.assertTrue(
            self.samples("out.y4m") == self.through_element("fastbilateral", "yuv420p10le")
        )

    def test_a_photograph_is_one_frame(self):
        for layout in ("rgb24", "gray"):
            self.make_input("in.nut", layout, options="-c:v rawvideo")
            self.ffmpeg("-i in.nut -frames:v 1 in.png")
            for subcommand, element in ELEMENTS.items():
                self.filter(f"{subcommand} in.png out.png")
                pixels = self.frames("out.png", layout).ravel()
                expected = np.frombuffer(self.through_element(element, layout), np.uint8)
                np.testing.assert_array_equal(pixels, expected[: pixels.size])


if __name__ == "__main__":
    unittest.main()
