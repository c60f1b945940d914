"""The manual says what the product does."""

import re
import shlex
import unittest

from common import CAMERA, CAMERA_KINDS, PAGES, RIGHT_MODE, ROOT, ProgramTest, needs, pipelines_in

needs("PLUGIN")


def plain(value):
    return f"{float(value):g}" if re.fullmatch(r"-?[\d.]+", value) else value


class Properties(ProgramTest):
    def inspected(self, element):
        """{name: (values, default)}, as the manual writes them."""
        text = self.run_program("gst-inspect-1.0", "--no-colors", element).split(
            "Element Properties:"
        )[1]
        found = {}
        for name, body in re.findall(
            r"^  ([a-z-]+) *: (.*?)(?=^  [a-z-]+ *: |\Z)", text, re.M | re.S
        ):
            default = re.search(r'Default: +(?:\d+, "(.*)"|(\S+))', body)
            if limits := re.search(r"Range: +(\S+) - +(\S+)", body):
                values = f"{plain(limits[1])} to {plain(limits[2])}".replace(
                    "to 2.14748e+09", "or more"
                )
            else:
                values = (
                    ", ".join(re.findall(r"\(\d\): (\S+)", body))
                    or re.search(r"(\w+)\. Default|$", body)[1]
                )
            if name not in ("name", "parent", "qos"):
                found[name] = (
                    values.lower(),
                    plain(default[1] or default[2]).replace("null", "unset"),
                )
        return found

    def test_the_tables_match_gst_inspect(self):
        manual = (ROOT / "docs" / "elements.md").read_text()
        for element in ("fastbilateral", "fastcartoon"):
            section = manual.split(f"\n## {element}\n")[1].split("\n## ")[0].replace("`", "")
            rows = re.findall(r"^\| ([a-z-]+) \| (.*?) \| (.*?) \| .* \|$", section, re.M)
            documented = {
                name: (values, default) for name, values, default in rows if name != "property"
            }
            self.assertEqual(documented, self.inspected(element))


class Pipelines(ProgramTest):
    def test_every_pipeline_runs(self):
        self.make_clip("in.mp4")
        pipelines = pipelines_in(*PAGES)
        self.assertGreater(len(pipelines), 4)
        for pipeline in pipelines:
            with self.subTest(pipeline):
                pipeline = pipeline.replace("v4l2src", CAMERA)
                pipeline = pipeline.replace("autovideosink", "fakesink")
                for kind in CAMERA_KINDS if CAMERA in pipeline else ("",):
                    said = self.run_program(*shlex.split(pipeline), FBL_MOCK_CAMERA=kind)
                    self.assertEqual(RIGHT_MODE in said, CAMERA in pipeline)

    def test_no_camera_is_left_to_pick_its_mode(self):
        for folder in ("README.md", "docs/*.md", "gst-plugin/*", "examples/*.*"):
            for path in ROOT.glob(folder):
                self.assertNotRegex(path.read_text(), r"v4l2src ! (?![\\\s]*'image/jpeg,h)", path)


class Links(unittest.TestCase):
    def test_every_link_leads_to_a_file(self):
        for page in PAGES:
            for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")


if __name__ == "__main__":
    unittest.main()
