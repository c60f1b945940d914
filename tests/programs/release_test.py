"""What a release has beside its code: manual pages, completion, desktop files and its version."""

import configparser
import os
import re
import shlex
import unittest
from xml.etree import ElementTree

from common import ROOT, ProgramTest, needs

needs("COMMAND", "CAMERA_APP", "PLUGIN")

SUBCOMMANDS = ("smooth", "denoise", "cartoon")
CAMERA_FILES = ROOT / "apps" / "camera"


def flags_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text))


class ManualPages(ProgramTest):
    def assert_has_the_flags_of(self, page, helps):
        """The page is beside the program that was built."""
        text = self.run_program("groff", "-man", "-Tascii", "-ww", "-P-cbou", "-rHY=0", page)
        self.assertNotRegex(text, "warning:|@VERSION@")
        options = re.search(r"^OPTIONS$(.*?)^[A-Z]", text, re.M | re.S)[1]
        self.assertEqual(flags_in(options), flags_in("".join(helps)))

    def test_the_command(self):
        command = os.environ["COMMAND"]
        helps = [self.run_program(command, *words, "--help") for words in ([], *zip(SUBCOMMANDS))]
        self.assert_has_the_flags_of(command + ".1", helps)

    def test_the_application(self):
        program = os.environ["CAMERA_APP"]
        self.assert_has_the_flags_of(program + ".1", [self.run_program(program, "--help")])


class Completion(ProgramTest):
    def offers(self, *words):
        """What Bash offers for the last word."""
        line = (os.environ["COMMAND"], *words)
        script = f"""
            source {shlex.quote(str(ROOT / "apps" / "cli" / "completion.bash"))}
            COMP_WORDS=({shlex.join(line)}) COMP_CWORD={len(words)}
            _fastbilateral {shlex.join((line[0], line[-1], line[-2]))}
            echo "${{COMPREPLY[@]}}"
        """
        return set(self.run_program("bash", "-c", script).split())

    def test_subcommands_flags_and_their_values(self):
        self.assertEqual(self.offers(""), {*SUBCOMMANDS, "--help", "--version"})
        self.assertEqual(self.offers("de"), {"denoise"})
        for subcommand in SUBCOMMANDS:
            said = self.run_program(os.environ["COMMAND"], subcommand, "--help")
            self.assertEqual(self.offers(subcommand, "in.mp4", "--"), flags_in(said))
        self.assertEqual(self.offers("cartoon", "--line"), {"--line-width", "--line-strength"})
        self.assertEqual(self.offers("smooth", "--preset", ""), {"skin", "denoise"})
        self.assertEqual(self.offers("cartoon", "--preset", "=", "p"), {"pencil"})
        self.assertEqual(self.offers("smooth", "--method", "sat"), {"sat", "sat-full"})

    def test_files_and_numbers_are_left_to_the_shell(self):
        for words in (("in",), ("--overwrite", ""), ("--amount", "-"), ("--output-dir", "")):
            self.assertEqual(self.offers("smooth", *words), set(), words)


class Desktop(ProgramTest):
    def test_the_files_are_named_after_the_applications_id(self):
        (metainfo,) = CAMERA_FILES.glob("*.metainfo.xml")
        component = ElementTree.parse(metainfo)
        name = component.findtext("id")
        self.assertEqual(metainfo.name, f"{name}.metainfo.xml")
        self.assertEqual(component.findtext("launchable"), f"{name}.desktop")
        entry = configparser.ConfigParser(interpolation=None)
        entry.read(CAMERA_FILES / f"{name}.desktop")
        self.assertEqual(entry["Desktop Entry"]["Icon"], name)
        self.assertTrue((CAMERA_FILES / f"{name}.svg").exists())

    def test_the_appstream_data_are_valid_but_for_having_no_homepage(self):
        (metainfo,) = CAMERA_FILES.glob("*.metainfo.xml")
        command = f"appstreamcli validate --no-net {shlex.quote(str(metainfo))} || true"
        said = self.run_program("sh", "-c", command)
        self.assertIn("Validation", said)
        self.assertNotRegex(said, r"(?m)^[EW]: (?!.*url-homepage-missing)")


class Version(ProgramTest):
    def test_everything_has_the_headers_version_and_the_changelog_starts_with_it(self):
        header = (ROOT / "core" / "include" / "fastbilateral.h").read_text()
        version = ".".join(re.findall(r"#define FBL_VERSION_\w+ (\d+)", header))
        for program in ("COMMAND", "CAMERA_APP"):
            self.assertEqual(self.run_program(os.environ[program], "--version").split()[1], version)
        details = self.run_program("gst-inspect-1.0", "--no-colors", os.environ["PLUGIN"])
        self.assertRegex(details, rf"Version +{re.escape(version)}\n")
        self.assertRegex(details, r"Origin URL +(?!Unknown)\w")
        changelog = (ROOT / "CHANGELOG.md").read_text()
        self.assertEqual(re.search("^## (.*)", changelog, re.M)[1], version)


if __name__ == "__main__":
    unittest.main()
