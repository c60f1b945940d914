#!/usr/bin/python3
"""Draws a picture, or a clip's first frame, in each style: stylise.py INPUT OUTPUT_FOLDER"""

import sys
from pathlib import Path

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GLib, Gst  # noqa: E402


def draw(source: Path, style: str, output: Path) -> None:
    pipeline = Gst.parse_launch(
        "filesrc name=source ! decodebin ! videoconvert ! fastcartoon name=cartoon"
        " ! videoconvert ! pngenc snapshot=true ! filesink name=output"
    )
    pipeline.get_by_name("source").set_property("location", str(source))
    pipeline.get_by_name("output").set_property("location", str(output))
    cartoon = pipeline.get_by_name("cartoon")
    cartoon.set_property("style", style)
    cartoon.set_property("bands", 6)

    pipeline.set_state(Gst.State.PLAYING)
    ending = Gst.MessageType.EOS | Gst.MessageType.ERROR
    message = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, ending)
    pipeline.set_state(Gst.State.NULL)
    if message.type == Gst.MessageType.ERROR:
        raise message.parse_error()[0]


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    Gst.init(None)
    source, folder = map(Path, sys.argv[1:])
    folder.mkdir(parents=True, exist_ok=True)
    try:
        for style in ("cartoon", "painting", "sketch"):
            draw(source, style, folder / f"{style}.png")
            print(folder / f"{style}.png")
    except GLib.Error as error:
        sys.exit(f"{source}: {error.message}")


if __name__ == "__main__":
    main()
