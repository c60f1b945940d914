"""Takes the manual's picture of the application: screenshot.py PORTRAIT OUTPUT"""

import sys
import time
import unittest

import cv2
import numpy as np
from camera_pipewire_test import PipeWireTest

WIDTH, HEIGHT = 1280, 720
WINDOW = "endx=1239 endy=689"


class Screenshot(PipeWireTest):
    def runTest(self):
        portrait = cv2.imread(sys.argv[1])
        portrait = cv2.resize(portrait[: portrait.shape[1] * 9 // 16], (WIDTH, HEIGHT))
        dim = cv2.cvtColor(cv2.convertScaleAbs(portrait, alpha=0.4), cv2.COLOR_BGR2YUV_I420)
        random = np.random.default_rng(1)
        for i in range(30):
            random.normal(dim, 3).clip(0, 255).astype("u1").tofile(self.folder / f"{i}.raw")
        self.plug_in(
            "Webcam",
            f"multifilesrc location=%d.raw loop=true ! rawvideoparse width={WIDTH} height={HEIGHT}"
            " framerate=30/1 ! videoconvert ! video/x-raw,format=YUY2",
        )
        self.start("--preset", "denoise,low-light,skin,cartoon")
        self.expect("Playing")
        self.press("ctrl+m", "alt+f", *["Right"] * 44)
        time.sleep(3)
        screen = f"ximagesrc display-name={self.session['DISPLAY']} show-pointer=false {WINDOW}"
        self.launch(
            f"{screen} num-buffers=1 ! videoconvert ! pngenc ! filesink location=screen.png"
        )
        self.stop()
        self.assertTrue(cv2.imwrite(sys.argv[2], cv2.imread(str(self.folder / "screen.png"))))


if __name__ == "__main__":
    sys.exit(not unittest.TextTestRunner().run(Screenshot()).wasSuccessful())
