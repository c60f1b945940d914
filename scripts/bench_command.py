"""Times the command beside ffmpeg: bench_command.py FOLDER COMMAND CLIP [--update-docs]"""

import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from report import publish, table

RUNS = 3
SECONDS = 5
FFMPEG = ["ffmpeg", "-v", "error", "-nostdin", "-y"]
X264 = "-c:v libx264 -crf 18"

# The command's arguments, and those that give ffmpeg the same encoder.
CASES = {
    "smooth": X264,
    "smooth --amount 0": X264,
    "denoise": X264,
    "cartoon": X264,
    "smooth --codec ffv1": "-c:v ffv1",
}


def seconds_for(line: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(line, check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    folder, command, clip = sys.argv[1:4]
    source, output = f"{folder}/in.mp4", f"{folder}/out.mkv"
    seconds_for(
        [*FFMPEG, "-stream_loop", "-1", "-i", clip, "-t", str(SECONDS), "-c", "copy", source]
    )
    copy_rest = ["-c:a", "copy", "-fps_mode", "passthrough", output]
    rows = []
    for arguments, encoder in CASES.items():
        ours = [command, *arguments.split(), source, output, "--overwrite"]
        theirs = [*FFMPEG, "-i", source, *encoder.split(), *copy_rest]
        times = [(seconds_for(ours), seconds_for(theirs)) for _ in range(RUNS)]
        own, peer = (median(column) for column in zip(*times))
        rows.append([f"`{arguments}`", f"{own:.1f} s", f"{peer:.1f} s", f"{own / peer:.2f}"])
    speed = table(["command", "time", "ffmpeg without a filter", "ratio"], rows)
    page = "performance.md" if "--update-docs" in sys.argv else None
    publish({"command": speed}, Path(folder), page)


if __name__ == "__main__":
    main()
