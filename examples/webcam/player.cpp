#include "player.h"

#include <gst/video/video.h>

#include <cstring>
#include <filesystem>
#include <stdexcept>
#include <utility>

namespace {

void add_probe(GstElement* element, const char* pad_name, GstPadProbeCallback probe,
               Player* player) {
  GstPad* pad = gst_element_get_static_pad(element, pad_name);
  gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, probe, player, nullptr);
  gst_object_unref(pad);
}

// Sound pads do not fit the converter, and stay unlinked.
void link_decoded_pad(GstElement* decoder, GstPad* pad, GstElement* converter) {
  gst_element_link_pads(decoder, GST_PAD_NAME(pad), converter, "sink");
}

}  // namespace

Player::Player(const std::string& path, std::function<void(const char*)> on_error)
    : on_error_(std::move(on_error)), pipeline_(gst_pipeline_new(nullptr)) {
  converter_ = add("videoconvert");
  before_ = add("queue");
  smoother_ = add("fastbilateral");
  cartoon_ = add("fastcartoon");
  sink_ = add("gtksink");
  link_source(path);
  g_object_set(before_, "max-size-buffers", 2, nullptr);
  g_object_get(sink_, "widget", &widget_, nullptr);
  GstCaps* caps = gst_caps_from_string("video/x-raw,format=BGRx");
  gst_element_link_filtered(converter_, before_, caps);
  gst_caps_unref(caps);

  // While we hold a reference, the effect works on a copy and the input stays as it was.
  add_probe(
      before_, "src",
      [](GstPad*, GstPadProbeInfo* info, gpointer self) {
        gst_buffer_replace(&static_cast<Player*>(self)->input_, GST_PAD_PROBE_INFO_BUFFER(info));
        return GST_PAD_PROBE_OK;
      },
      this);
  add_probe(
      sink_, "sink",
      [](GstPad* pad, GstPadProbeInfo* info, gpointer self) {
        static_cast<Player*>(self)->show_input_left_of_split(pad, info);
        return GST_PAD_PROBE_OK;
      },
      this);
  gst_bus_add_watch(
      GST_ELEMENT_BUS(pipeline_),
      [](GstBus*, GstMessage* message, gpointer self) -> gboolean {
        static_cast<Player*>(self)->handle(message);
        return G_SOURCE_CONTINUE;
      },
      this);
}

Player::~Player() {
  stop();
  gst_bus_remove_watch(GST_ELEMENT_BUS(pipeline_));
  gst_buffer_replace(&input_, nullptr);
  g_object_unref(widget_);
  gst_object_unref(pipeline_);
}

GstElement* Player::add(const char* factory) {
  GstElement* element = gst_element_factory_make(factory, nullptr);
  if (element == nullptr) {
    throw std::runtime_error(std::string("the GStreamer element ") + factory + " is not installed");
  }
  gst_bin_add(GST_BIN(pipeline_), element);
  return element;
}

// A camera gives MJPEG if it has it, or else raw frames in system memory, which decodebin passes
// on.
void Player::link_source(const std::string& path) {
  const bool camera = std::filesystem::is_character_file(path);
  GstElement* source = add(camera ? "v4l2src" : "filesrc");
  GstElement* decoder = add("decodebin");
  g_object_set(source, camera ? "device" : "location", path.c_str(), nullptr);
  GstCaps* caps = gst_caps_from_string(camera ? "image/jpeg;video/x-raw" : "ANY");
  gst_element_link_filtered(source, decoder, caps);
  gst_caps_unref(caps);
  g_signal_connect(decoder, "pad-added", G_CALLBACK(link_decoded_pad), converter_);
}

void Player::play(GstElement* effect) {
  stop();
  if (effect_ != nullptr) gst_element_unlink_many(before_, effect_, sink_, nullptr);
  effect_ = effect;
  gst_element_link_many(before_, effect_, sink_, nullptr);
  gst_element_set_state(pipeline_, GST_STATE_PLAYING);
}

void Player::stop() { gst_element_set_state(pipeline_, GST_STATE_NULL); }

void Player::show_input_left_of_split(GstPad* pad, GstPadProbeInfo* info) {
  ++frames_;
  GstVideoInfo video;
  GstCaps* caps = gst_pad_get_current_caps(pad);
  gst_video_info_from_caps(&video, caps);
  gst_caps_unref(caps);
  GstBuffer* output = gst_buffer_make_writable(GST_PAD_PROBE_INFO_BUFFER(info));
  GST_PAD_PROBE_INFO_DATA(info) = output;

  GstVideoFrame from;
  GstVideoFrame to;
  if (!gst_video_frame_map(&to, &video, output, GST_MAP_READWRITE)) return;
  if (gst_video_frame_map(&from, &video, input_, GST_MAP_READ)) {
    const auto row = [](const GstVideoFrame& frame, std::ptrdiff_t y) {
      return static_cast<guint8*>(frame.data[0]) + y * frame.info.stride[0];
    };
    const std::size_t bytes = 4 * static_cast<std::size_t>(split_ * video.width);
    for (int y = 0; y < video.height; ++y) std::memcpy(row(to, y), row(from, y), bytes);
    gst_video_frame_unmap(&from);
  }
  gst_video_frame_unmap(&to);
}

void Player::handle(GstMessage* message) {
  if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS) {
    gst_element_seek_simple(pipeline_, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0);
  } else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR) {
    GError* error = nullptr;
    gst_message_parse_error(message, &error, nullptr);
    on_error_(error->message);
    g_error_free(error);
  }
}
