"""The command keeps a video's other streams, its metadata and its timing."""

import unittest

import numpy as np

from command import H264, PICTURE, TONE, CommandTest, fine_detail, psnr
from common import needs

needs("COMMAND")

SUBTITLES = (
    "1\n00:00:00,100 --> 00:00:00,500\nHello\n\n2\n00:00:00,600 --> 00:00:00,900\nGrüß Gott\n"
)
CHAPTERS = """;FFMETADATA1
title=Holiday
creation_time=2021-07-04T12:30:00.000000Z
location=+48.8583+002.2945/
[CHAPTER]
TIMEBASE=1/1000
START=0
END=400
title=Beach
[CHAPTER]
TIMEBASE=1/1000
START=400
END=1000
title=Hills
"""

# Four seconds. Each frame's level tells its time, and the sound is loud only from 2 s to 2.5 s.
CLOCK = "-f lavfi -i color=s=64x48:r=25:d=4,geq=lum=20+2*N:cb=128:cr=128"
BEEP = "-f lavfi -i \"aevalsrc='sin(3000*t)*between(t,2,2.5)/2':d=4:s=48000\""


class StreamTest(CommandTest):
    def setUp(self):
        super().setUp()
        (self.folder / "words.srt").write_text(SUBTITLES)
        (self.folder / "chapters.txt").write_text(CHAPTERS)

    def make_film(self, name, options):
        self.ffmpeg(
            f"{PICTURE} {TONE} -i words.srt -i chapters.txt -map 0 -map 1 -map 1 -map 2"
            f" -map_metadata 3 {H264} -metadata:s:a:0 language=deu -metadata:s:a:1 language=fra"
            f" -disposition:a:0 0 -disposition:a:1 default {options} {name}"
        )

    def description(self, name):
        """All that ffprobe says, but for what depends on the video's encoding."""
        found = self.probe(name)
        kept = ("codec_name", "codec_type", "disposition", "start_time", "channels")
        streams = [
            {
                **{key: stream.get(key) for key in kept if stream["codec_type"] != "video"},
                **{key.lower(): value for key, value in stream.get("tags", {}).items()},
                "encoder": None,
                "duration": None,
                "handler_name": None,
            }
            for stream in found["streams"]
        ]
        return streams, found["chapters"], found["format"]["tags"], self.frame_times(name)

    def subtitles(self, name):
        return self.ffmpeg(f"-i {name} -map 0:s:0 -f srt -").decode().replace("\r", "").strip()


class Streams(StreamTest):
    maxDiff = None

    def test_matroska_keeps_everything(self):
        (self.folder / "font.ttf").write_bytes(bytes(range(200)))
        self.ffmpeg(f"{PICTURE} -frames:v 1 cover.png")
        self.make_film(
            "in.mkv",
            "-c:a:0 flac -c:a:1 libopus -c:s ass -metadata:s:s title=Signs -disposition:s forced"
            " -metadata mood=sunny -attach font.ttf -metadata:s:t:0 mimetype=font/ttf"
            " -attach cover.png -metadata:s:t:1 mimetype=image/png",
        )
        self.filter("smooth in.mkv out.mkv")
        self.assertEqual(self.description("out.mkv"), self.description("in.mkv"))
        for stream in ("a:0", "a:1", "s:0", "v:1"):
            self.assertEqual(self.packets("out.mkv", stream), self.packets("in.mkv", stream))
        self.assertIn(bytes(range(200)), (self.folder / "out.mkv").read_bytes())
        self.assertLess(fine_detail(self.frames("out.mkv")), fine_detail(self.frames("in.mkv")) / 2)

    def test_mp4_and_mov_keep_everything(self):
        for name in ("in.mp4", "in.mov"):
            self.make_film(name, "-c:a:0 aac -c:a:1 alac -c:s mov_text -timecode 01:02:03:04")
            output = name.replace("in", "out")
            self.filter(f"smooth {name} {output}")
            self.assertEqual(self.description(output), self.description(name))
            for stream in ("a:0", "a:1"):
                self.assertEqual(self.packets(output, stream), self.packets(name, stream))
            self.assertEqual(self.subtitles(output), SUBTITLES.strip())
            data = (self.folder / output).read_bytes()
            self.assertLess(data.index(b"moov"), data.index(b"mdat"))

    def test_a_cover_stays_a_cover(self):
        self.ffmpeg(f"{PICTURE} -s 320x320 -frames:v 1 cover.jpg")
        self.ffmpeg(
            f"{PICTURE} -i cover.jpg -map 0 -map 1 {H264} -c:v:1 copy"
            " -disposition:v:1 attached_pic in.mp4"
        )
        for output in ("out.mp4", "out.mkv"):
            self.filter(f"smooth in.mp4 {output} --start 0.2")
            self.assertEqual(self.probe(output)["streams"][1]["disposition"]["attached_pic"], 1)
            self.assertEqual(self.packets(output, "v:1"), self.packets("in.mp4", "v:1"))
            self.assertEqual(self.frames(output).shape, (20, 120, 160, 1))

    def test_a_phone_clip_with_a_metadata_track_keeps_its_place_and_date(self):
        tags = {
            "com.apple.quicktime.location.ISO6709": "+48.8583+002.2945+035.000/",
            "com.apple.quicktime.make": "Apple",
            "creation_time": "2021-07-04T12:30:00.000000Z",
        }
        options = " ".join(f"-metadata {key}={value}" for key, value in tags.items())
        self.ffmpeg(
            f"{PICTURE} {TONE} -i words.srt {H264} -c:s mov_text -tag:s tx3g"
            f" -map 0 -map 1 -map 2 {options} -movflags use_metadata_tags in.mov"
        )
        self.patch("in.mov", b"tx3g", b"mebx")
        self.patch("in.mov", b"sbtl", b"meta")
        for output in ("out.mov", "out.mp4"):
            self.filter(f"smooth in.mov {output}", r"cannot hold stream 2 \(data, mebx\)")
            self.assertEqual(self.packets(output, "a"), self.packets("in.mov", "a"))
            self.assertLessEqual(tags.items(), self.probe(output)["format"]["tags"].items())
            latitude = self.output_of(f"exiftool -n -s3 -GPSLatitude {output}")
            self.assertAlmostEqual(float(latitude), 48.8583, delta=1e-4)

    def test_what_the_container_cannot_copy_is_converted(self):
        self.make_film("in.mkv", "-c:a:0 aac -c:a:1 wmav2 -c:s srt")
        self.make_film("in.mov", "-c:a pcm_s24le -ar 44100 -c:s mov_text")
        for arguments, warnings, codecs in (
            ("in.mkv out.mp4", ["wmav2.*aac", "subrip.*mov_text"], "h264 aac aac mov_text"),
            ("in.mov out.webm", ["pcm_s24le.*opus"] * 2 + ["webvtt"], "vp9 opus opus webvtt"),
            ("in.mov out.mkv", ["mov_text.*subrip"], "h264 pcm_s24le pcm_s24le subrip"),
        ):
            with self.subTest(arguments):
                self.filter(f"smooth {arguments}", *warnings)
                source, output = arguments.split()
                self.assertEqual(self.codecs(output)[:4], codecs.split())
                self.assertEqual(len(self.probe(output)["chapters"]), 2)
                self.assertEqual(self.probe(output)["format"]["tags"]["title"], "Holiday")
                self.assertRegex(self.subtitles(output), "(?s)00,1.*00,5.*Hello.*00,6.*Grüß Gott")
                before, after = self.sound(source), self.sound(output)
                self.assertAlmostEqual(len(after), len(before), delta=400)
                self.assertAlmostEqual(after.std() / before.std(), 1, delta=0.05)

    def test_whatever_is_lost_gets_one_line(self):
        self.make_film("in.mkv", "-c:a aac -c:s srt -vf setsar=2,setparams=color_trc=bt709")
        self.filter(
            "smooth in.mkv out.y4m",
            r"out.y4m cannot hold stream 1 \(audio, aac\)$",
            "stream 2",
            r"stream 3 \(subtitle, subrip\)$",
            "cannot hold the chapters, the colour tags, the tag creation_time, the tag location,"
            " the tag title$",
        )
        self.filter("smooth in.mkv out.ts", "stream 3", "cannot hold the chapters, the tag")
        self.assertEqual(self.codecs("out.ts"), ["h264", "aac", "aac"])

    def test_files_of_camcorders_and_editors_keep_their_sound(self):
        pal = f"-f lavfi -i testsrc2=s=720x576:r=25:d=0.2 {TONE} -t 0.2 -ac 2 -vf setfield=bff"
        for name, options in (
            ("in.MTS", f"{H264} -flags +ildct -c:a pcm_bluray -mpegts_m2ts_mode 1"),
            ("in.mpg", "-c:v mpeg2video -q:v 2 -flags +ildct"),
            ("in.mxf", "-c:v mpeg2video -q:v 2 -flags +ildct"),
            ("in.dv", "-pix_fmt yuv420p"),
        ):
            with self.subTest(name):
                self.ffmpeg(f"{pal} {options} {name}")
                output = name.replace("in", "out")
                self.filter(f"smooth {name} {output} --amount 0")
                np.testing.assert_array_equal(self.sound(output), self.sound(name))
                self.assertGreater(psnr(self.frames(output), self.frames(name)), 35)
                frame = self.probe(output, "-select_streams v -show_frames")["frames"][0]
                self.assertEqual((frame["interlaced_frame"], frame["top_field_first"]), (1, 0))

    def test_a_second_video_is_copied_with_a_warning(self):
        self.ffmpeg(f"{PICTURE} {PICTURE} -map 0 -map 1 {H264} -s:v:1 32x32 in.mkv")
        self.filter("smooth in.mkv out.mkv", "stream 1 .* is copied unfiltered")
        self.assertEqual(self.packets("out.mkv", "v:1"), self.packets("in.mkv", "v:1"))


class Timing(StreamTest):
    def clock_times(self, name):
        """The time in CLOCK of each frame."""
        return (np.frombuffer(self.samples(name), np.uint8)[:: 64 * 72] - 20.0) / 2 / 25

    def assert_shows(self, name, start, end):
        """The file has these seconds of CLOCK and BEEP, in step with each other."""
        np.testing.assert_allclose(
            self.clock_times(name), np.arange(start, end - 0.01, 0.04), 0, 0.03
        )
        sound = self.sound(name)
        self.assertAlmostEqual(len(sound) / 8000, end - start, delta=0.1)
        frames = self.probe(name, "-select_streams a:0 -show_frames")["frames"]
        beep = float(frames[0]["best_effort_timestamp_time"]) + np.argmax(abs(sound) > 4000) / 8000
        self.assertAlmostEqual(beep - self.frame_times(name)[0], 2 - start, delta=0.03)

    def test_a_variable_frame_rate_keeps_its_timestamps(self):
        gaps = "select='not(between(n,3,9)+eq(n,14)+between(n,18,22))'"
        for name in ("in.mp4", "in.mkv"):
            self.ffmpeg(f'{PICTURE} -vf "{gaps}" -fps_mode passthrough {H264} {name}')
            for output in ("out.mp4", "out.webm"):
                self.filter(f"smooth {name} {output}")
                self.assertEqual(self.frame_times(output), self.frame_times(name))
                self.assertAlmostEqual(
                    float(self.probe(output)["format"]["duration"]), 1, delta=0.05
                )
        self.filter("smooth in.mp4 out.y4m", "cannot hold a variable frame rate")
        self.assertEqual(len(self.frames("out.y4m")), 12)

    def test_long_pauses_at_either_end_keep_the_tracks_length(self):
        pauses = "select='eq(n,0)+between(n,20,40)+eq(n,70)+eq(n,99)'"
        self.ffmpeg(f'{CLOCK} -vf "{pauses}" -fps_mode passthrough {H264} -bf 0 in.mp4')
        for codec in ("h264", "hevc"):
            self.filter(f"smooth in.mp4 out.mp4 --codec {codec}")
            self.assertEqual(self.frame_times("out.mp4"), self.frame_times("in.mp4"))
            self.assertAlmostEqual(float(self.video("out.mp4")["duration"]), 4, delta=0.1)

    def test_ntsc_rates_stay_exact(self):
        self.ffmpeg(f"-f lavfi -i testsrc2=s=64x48:r=30000/1001:d=3 {H264} in.mkv")
        for output in ("out.mkv", "out.avi", "out.y4m"):
            self.filter(f"smooth in.mkv {output}")
            self.assertEqual(self.video(output)["r_frame_rate"], "30000/1001")
            self.assertEqual(len(self.frames(output)), len(self.frames("in.mkv")))

    def test_a_clip_trimmed_without_re_encoding_keeps_its_sound_in_step(self):
        self.ffmpeg(f"{CLOCK} {BEEP} {H264} whole.mp4")
        self.ffmpeg("-ss 1.4 -i whole.mp4 -c copy in.mp4")
        for output in ("out.mp4", "out.mkv"):
            self.filter(f"smooth in.mp4 {output}")
            self.assert_shows(output, 1.4, 4)
        np.testing.assert_array_equal(self.sound("out.mp4"), self.sound("in.mp4"))

    def test_sound_that_starts_late_stays_late(self):
        self.ffmpeg(f"{PICTURE} -itsoffset 0.5 {TONE} {H264} -c:a flac in.mkv")
        self.filter("smooth in.mkv out.mkv")
        self.assertEqual(self.description("out.mkv"), self.description("in.mkv"))
        self.assertEqual(self.probe("out.mkv")["streams"][1]["start_time"], "0.500000")

    def test_start_and_duration_cut_every_stream_alike(self):
        for name in ("in.mp4", "in.mkv", "in.ts"):
            with self.subTest(name):
                self.ffmpeg(f"{CLOCK} {BEEP} {H264} -g 20 -c:a aac {name}")
                self.filter(f"smooth {name} out.mp4 --start 0:01.2 --duration 2")
                self.assert_shows("out.mp4", 1.2, 3.2)
                self.assertLess(self.frame_times("out.mp4")[0], 0.04)
        self.filter("smooth in.mp4 out.mp4 --duration 3")
        self.assert_shows("out.mp4", 0, 3)

    def test_an_excerpt_has_its_own_chapters_and_subtitles(self):
        self.make_film("in.mkv", "-c:a flac -c:s srt")
        self.filter("smooth in.mkv out.mkv --start 0.44 --duration 0.36")
        (chapter,) = self.probe("out.mkv")["chapters"]
        self.assertEqual(
            (chapter["tags"]["title"], chapter["start_time"], chapter["end_time"]),
            ("Hills", "0.000000", "0.360000"),
        )
        self.assertRegex(
            self.subtitles("out.mkv"), "(?s)00,000 .*00,060\nHello.*00,160 .*00,360\nG"
        )

    def test_an_excerpt_of_a_still_screen_opens_with_what_was_showing(self):
        self.ffmpeg(f"{CLOCK} -vf \"select='not(between(n,11,74))'\" -fps_mode vfr {H264} in.mp4")
        self.filter("smooth in.mp4 out.mp4 --start 1 --duration 2.1")
        np.testing.assert_allclose(self.clock_times("out.mp4"), [0.4, 3, 3.04, 3.08], 0, 0.03)
        self.assertEqual(self.frame_times("out.mp4")[:2], [0, 2])

    def test_joined_broadcasts_play_on_from_zero(self):
        self.ffmpeg(f"{PICTURE} {TONE} {H264} -c:a aac -output_ts_offset 5000 part.ts")
        (self.folder / "in.ts").write_bytes((self.folder / "part.ts").read_bytes() * 2)
        self.filter("smooth in.ts out.mp4")
        np.testing.assert_allclose(self.frame_times("out.mp4"), np.arange(50) / 25, 0, 0.1)
        self.assertAlmostEqual(len(self.sound("out.mp4")) / 8000, 2, delta=0.1)
        self.filter("smooth part.ts out.ts")
        self.assertEqual(self.frame_times("out.ts"), self.frame_times("part.ts"))

    def test_a_broadcast_may_begin_between_key_frames(self):
        self.ffmpeg(f"{CLOCK} {BEEP} {H264} -g 25 -c:a mp2 whole.ts")
        data = (self.folder / "whole.ts").read_bytes()
        (self.folder / "in.ts").write_bytes(data[len(data) // 188 // 8 * 188 :])
        self.filter("smooth in.ts out.mkv")
        np.testing.assert_allclose(self.clock_times("out.mkv"), np.arange(25, 100) / 25, 0, 0.03)

    def test_a_bare_stream_gets_timestamps(self):
        self.ffmpeg(f"{PICTURE} {H264} in.h264")
        self.filter("smooth in.h264 out.mp4 --amount 0")
        np.testing.assert_allclose(self.frame_times("out.mp4"), np.arange(25) / 25, 0, 1e-4)
        self.assertGreater(psnr(self.frames("out.mp4"), self.frames("in.h264")), 30)


if __name__ == "__main__":
    unittest.main()
