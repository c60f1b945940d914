"""The command's arguments, its care for the user's files, and what it prints."""

import os
import pty
import re
import resource
import shlex
import signal
import subprocess
import time
import unittest

from command import COMMAND, H264, PICTURE, TONE, CommandTest
from common import PAGES, ROOT, needs

needs("COMMAND")

Y4M_HEADER = b"YUV4MPEG2 W320 H240 F25:1 C420\n"
Y4M_FRAME = b"FRAME\n" + bytes(range(256)) * 450


class Arguments(CommandTest):
    def test_every_example_in_the_help_and_the_manual_runs(self):
        self.ffmpeg(f"-f lavfi -i testsrc2=s=64x48:r=2:d=100 {H264} in.mp4")
        for name in ("holiday.mp4", "night.mov", "in.mkv"):
            self.ffmpeg(f"-i in.mp4 -t 2 -c copy {name}")
        self.ffmpeg("-i in.mp4 -frames:v 2 %d.jpg")
        (self.folder / "media").mkdir()
        self.ffmpeg(f"-i {shlex.quote(str(ROOT / 'media/dog.mp4'))} -t 0.2 -c copy media/dog.mp4")
        text = self.attempt("--help").stdout.decode()
        self.assertIn("fastbilateral cartoon holiday.mp4", text)
        for page in PAGES:
            text += "".join(re.findall(r"```sh\n(.*?)```", page.read_text(), re.S))
        examples = re.findall(
            r"^ *((?:.*\| )?fastbilateral (?:smooth|denoise|cartoon) .*)", text, re.M
        )
        self.assertGreater(len(examples), 8)
        inputs = set(self.contents())
        for example in sorted(set(examples)):
            with self.subTest(example):
                line = example.replace("ffplay -", "cat >played.y4m")
                path = os.path.dirname(COMMAND) + ":" + os.environ["PATH"]
                self.run_program("bash", "-o", "pipefail", "-c", line, PATH=path)
                written = set(self.contents()) - inputs
                self.assertTrue(written)
                for file in written:
                    self.assertGreater(len(self.frames(file)), 0)
                    file.unlink()

    def test_mistakes_are_named_before_any_file_is_touched(self):
        for arguments, cause in (
            ("", "smooth, denoise or cartoon"),
            ("blur a.mp4 b.mp4", "blur"),
            ("smooth a.mp4", "an input and an output"),
            ("smooth a.jpg b.jpg c.jpg", "--output-dir"),
            ("smooth - --output-dir done", "standard input"),
            ("smooth a.mp4 b.mp4 --sigma-s 300", "--sigma-s.*0 to 256"),
            ("smooth a.mp4 b.mp4 --sigma-r nan", "--sigma-r.*nan"),
            ("smooth a.mp4 b.mp4 --iterations 1.5", "--iterations"),
            ("smooth a.mp4 b.mp4 --preset pencil", "pencil.*skin.*denoise"),
            ("smooth a.mp4 b.mp4 --roi-type face", "--roi-type.*detector"),
            ("cartoon a.mp4 b.mp4 --sigma-r 5", "--sigma-r"),
            ("cartoon a.mp4 b.mp4 --style oil", "oil.*painting"),
            ("cartoon a.mp4 b.mp4 --start soon", "--start.*1:30"),
            ("cartoon a.mp4 b.mp4 --duration 0", "--duration"),
            ("cartoon a.jpg b.jpg --crf 20", "--crf.*photograph"),
            ("cartoon a.mp4 b.mp4 --quality 80", "--quality.*--crf"),
        ):
            with self.subTest(arguments):
                self.refuses(arguments, cause, status=2)

    def test_errors_name_the_file_and_the_cause(self):
        self.ffmpeg(f"{PICTURE} {H264} in.mp4 -frames:v 1 in.png")
        self.ffmpeg(f"{TONE} song.m4a")
        (self.folder / "notes.mp4").write_text("not a video\n" * 100)
        (self.folder / "empty.mp4").touch()
        (self.folder / "folder.mp4").mkdir()
        for arguments, cause in (
            ("gone.mp4 out.mp4", "gone.mp4: error: .*No such file"),
            ("notes.mp4 out.mp4", "notes.mp4: error: it is not a video"),
            ("notes.mp4 out.jpg", "notes.mp4: error: it is not a photograph"),
            ("in.mp4 out.jpg", "in.mp4: error: .*A video needs an output such as .mp4"),
            ("empty.mp4 out.mp4", "empty.mp4: error: .*empty"),
            ("folder.mp4 out.mp4", "folder.mp4: error: it is a folder"),
            ("song.m4a out.mp4", "song.m4a: error: it has no video"),
            ("in.mp4 folder.mp4", "folder.mp4 is a folder"),
            ("in.mp4 gone/out.mp4", "cannot write gone/out.mp4: No such file"),
            ("in.mp4 out.xyz", "cannot tell a format from the name out.xyz"),
            ("in.mp4 out.m3u8", "cannot tell a format"),
            ("in.mp4 out.mp3", "in.mp4: error"),
            ("in.mp4 out.mp4 --codec h999", "no video encoder called h999"),
            ("in.mp4 out.mkv --codec ffv1 --crf 3", "ffv1 has no --crf"),
            ("in.mp4 out.webm --codec h264", "cannot write out.webm: .*VP9"),
            ("in.mp4 out.y4m --codec h264", "only raw video"),
            ("in.mp4 out.mp4 --codec hevc --crf 60", "--crf up to 51"),
            ("in.mp4 out.mp4 --start 5", "no frame from --start on"),
        ):
            with self.subTest(arguments):
                self.refuses(f"smooth {arguments}", cause)

    def test_names_are_not_taken_for_urls_patterns_or_options(self):
        self.ffmpeg(f"{PICTURE} {H264} in.mp4 -frames:v 1 in.png")
        for name in ("12:30 café.mp4", "pipe:0.mp4", "100%d.MP4", "scan[1].PNG"):
            source = "in.png" if name.endswith("PNG") else "in.mp4"
            os.link(self.folder / source, self.folder / name)
            self.filter(f"smooth {shlex.quote(name)} --output-dir done")
            (self.folder / "done" / name).rename(self.folder / "done" / source)
            self.assertEqual(self.frames(f"done/{source}").shape, self.frames(source).shape)


class Files(CommandTest):
    def setUp(self):
        super().setUp()
        self.ffmpeg(f"{PICTURE} {H264} in.mp4 -frames:v 1 in.png")

    def test_an_output_is_replaced_only_with_overwrite_and_stays_private(self):
        for extension in ("mp4", "png"):
            old = self.folder / f"out.{extension}"
            old.write_text("precious")
            old.chmod(0o600)
            self.refuses(f"smooth in.{extension} {old.name}", "exists. Use --overwrite")
            self.filter(f"smooth in.{extension} {old.name}")
            self.assertEqual(self.video(old.name)["width"], 160)
            self.assertEqual(old.stat().st_mode & 0o777, 0o600)

    def test_an_input_is_never_replaced_under_any_name(self):
        os.link(self.folder / "in.mp4", self.folder / "hard.mp4")
        os.symlink("in.mp4", self.folder / "soft.mp4")
        for arguments in ("./in.mp4", "hard.mp4", "soft.mp4", "--output-dir ."):
            self.refuses(f"smooth in.mp4 {arguments} --overwrite", "is an input, and would be lost")
        self.ffmpeg("-i in.mp4 in.y4m")
        with open(self.folder / "in.y4m", "rb") as stream:
            self.refuses("smooth - in.y4m --overwrite", "is an input", stdin=stream)

    def test_a_batch_reports_each_bad_file_and_does_the_others(self):
        (self.folder / "bad.jpg").write_text("not a photograph")
        (self.folder / "other").mkdir()
        self.ffmpeg("-i in.png -s 32x32 other/in.png")
        result = self.attempt(
            "smooth in.png bad.jpg other/in.png in.mp4 --output-dir new/done --overwrite"
        )
        self.assertEqual(result.returncode, 1)
        self.assertRegex(
            result.stderr.decode(),
            "^.*bad.jpg: error.*\n.*other/in.png: error: .*is the output of in.png.*\n"
            ".*2 of 4 files failed\n$",
        )
        self.assertEqual(sorted(os.listdir(self.folder / "new/done")), ["in.mp4", "in.png"])
        self.assertEqual(self.video("new/done/in.png")["width"], 160)

    def test_a_full_disk_leaves_no_file_and_keeps_the_old_one(self):
        def limit_size():
            resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))

        for source, extension in (("mp4", "mp4"), ("mp4", "mkv"), ("mp4", "y4m"), ("png", "png")):
            (self.folder / f"out.{extension}").write_text("precious")
            self.refuses(
                f"smooth in.{source} out.{extension} --overwrite",
                f"cannot write out.{extension}: .*File too large",
                preexec_fn=limit_size,
            )
        with open("/dev/full", "wb") as full:
            self.refuses("smooth in.mp4 -", "standard output: .*No space left", stdout=full)

    def start_on_a_pipe(self):
        """Returns the command once it has begun to write, and is waiting for more frames."""
        process = subprocess.Popen(
            [COMMAND, "smooth", "-", "out.y4m"],
            cwd=self.folder,
            stdin=subprocess.PIPE,
            stderr=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        self.addCleanup(process.__exit__, None, None, None)
        process.stdin.write(Y4M_HEADER + Y4M_FRAME * 20)
        process.stdin.flush()
        deadline = time.monotonic() + 60
        while not any(path.stat().st_size for path in self.folder.glob(".*.part")):
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)
        self.assertFalse((self.folder / "out.y4m").exists())
        return process

    def test_ctrl_c_leaves_no_file(self):
        before = self.contents()
        for number in (signal.SIGINT, signal.SIGTERM):
            process = self.start_on_a_pipe()
            process.send_signal(number)
            self.assertEqual(process.wait(60), -number)
            self.assertEqual(self.contents(), before)

    def test_a_file_that_appears_meanwhile_is_not_replaced(self):
        process = self.start_on_a_pipe()
        (self.folder / "out.y4m").write_text("precious")
        self.assertIn(b"exists", process.communicate(timeout=60)[1])
        self.assertEqual((self.folder / "out.y4m").read_text(), "precious")

    def test_a_damaged_video_is_refused_unless_errors_are_ignored(self):
        for name, options in (
            ("cut.mp4", f"{H264} -movflags faststart"),
            ("cut.mkv", H264),
            ("cut.webm", "-deadline realtime"),
            ("cut.avi", "-c:v mjpeg"),
            ("cut.ts", H264),
            ("cut.y4m", ""),
            ("cut.gif", ""),
            ("scrambled.mp4", H264),
        ):
            with self.subTest(name):
                self.ffmpeg(f"{PICTURE} {options} {name}")
                data = bytearray((self.folder / name).read_bytes())
                middle = len(data) * 2 // 3
                if name.startswith("cut"):
                    del data[middle:]
                else:
                    data[middle : middle + 3000] = bytes(3000)
                (self.folder / name).write_bytes(data)
                self.refuses(f"smooth {name} new.mp4", f"{name}: error: the file is damaged")
                result = self.attempt(f"smooth {name} out.mp4 --ignore-errors --overwrite")
                self.assertIn(b"warning: the file is damaged", result.stderr)
                self.assertGreater(len(self.frames("out.mp4")), 5)


class Running(CommandTest):
    def test_a_terminal_shows_speed_and_time_left_and_then_a_clean_line(self):
        self.ffmpeg(f"{PICTURE} {H264} in.mp4")
        terminal, device = pty.openpty()
        subprocess.run([COMMAND, "smooth", "in.mp4", "out.mp4"], cwd=self.folder, stderr=device)
        os.write(device, b"$")
        shown = b""
        while not shown.endswith(b"$"):
            shown += os.read(terminal, 4096)
        self.assertRegex(shown, rb"frame 1, [\d.]+ fps, 4%, \d+:\d\d left")
        self.assertTrue(shown.endswith(b"\r\x1b[K$"))
        self.refuses("smooth in.mp4 -", "standard output is a terminal", stdout=device)
        self.refuses("smooth - new.mp4", "it is a terminal", stdin=device)
        os.close(terminal)
        os.close(device)

    def test_memory_does_not_grow_with_the_length(self):
        def peak_megabytes(seconds):
            self.ffmpeg(
                f"-f lavfi -i testsrc2=s=320x240:r=25:d={seconds} -f lavfi -i sine=d={seconds}"
                " -c:v mjpeg -c:a pcm_s16le -ac 8 in.mkv"
            )
            line = [COMMAND, "denoise", "in.mkv", "out.mkv", "--codec", "mjpeg", "--overwrite"]
            process = subprocess.Popen(line, cwd=self.folder)
            _, process.returncode, usage = os.wait4(process.pid, 0)
            self.assertEqual(process.returncode, 0)
            return usage.ru_maxrss / 1024

        # The longer clip has 115 MB of frames and 28 MB of sound.
        self.assertLess(peak_megabytes(40), peak_megabytes(4) + 8)


if __name__ == "__main__":
    unittest.main()
