#include "files.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <stdexcept>

#include "frames.h"

namespace camera {

std::string create_file(GUserDirectory folder, const std::string& extension) {
  const char* place = g_get_user_special_dir(folder);
  if (place == nullptr || !g_file_test(place, G_FILE_TEST_IS_DIR)) place = g_get_home_dir();
  g_autoptr(GDateTime) now = g_date_time_new_now_local();
  const std::string stem = place + take_string(g_date_time_format(now, "/fastbilateral-%F-%H%M%S"));
  for (int copy = 1;; ++copy) {
    std::string path = copy == 1 ? stem : stem + "-" + std::to_string(copy);
    path += extension;
    if (const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL, 0666); file >= 0) {
      close(file);
      return path;
    }
    if (const int cause = errno; cause != EEXIST) {
      throw std::runtime_error("Cannot create " + path + ": " + g_strerror(cause) +
                               ". Free some space there, or check its permissions.");
    }
  }
}

std::string save_snapshot(GstSample* frame) {
  const GstVideoInfo video = info_of(frame);
  Owned<GstSample> png(gst_sample_ref(frame));
  // GStreamer's conversion from YUV in 8 bits dims white by up to four levels.
  for (const char* step : {"video/x-raw,format=ARGB64", "video/x-raw,format=RGB", "image/png"}) {
    const Owned<GstCaps> caps(gst_caps_from_string(step));
    gst_caps_set_simple(caps.get(), "width", G_TYPE_INT, square_width(video), "height", G_TYPE_INT,
                        video.height, "pixel-aspect-ratio", GST_TYPE_FRACTION, 1, 1, nullptr);
    if (png) png.reset(gst_video_convert_sample(png.get(), caps.get(), 10 * GST_SECOND, nullptr));
  }
  if (!png) throw std::runtime_error("Cannot make a PNG file. Install GStreamer's good plugins.");
  std::string bytes(gst_buffer_get_size(gst_sample_get_buffer(png.get())), 0);
  gst_buffer_extract(gst_sample_get_buffer(png.get()), 0, bytes.data(), bytes.size());

  std::string path = create_file(G_USER_DIRECTORY_PICTURES, ".png");
  std::ofstream file(path, std::ios::binary);
  file << bytes;
  file.close();
  if (file) return path;
  unlink(path.c_str());
  throw std::runtime_error("Cannot write " + path +
                           ". The disk may be full: free some space, and try again.");
}

}  // namespace camera
