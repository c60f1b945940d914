#include "player.h"

#include <gst/video/video.h>

#include <cstring>
#include <utility>

namespace camera {
namespace {

constexpr const char* kPlayer =
    "capsfilter name=wanted ! decodebin name=decoder "
    "videoconvert name=decoded ! videoflip video-direction=auto ! videoconvert ! "
    "video/x-raw,format=I420 ! queue name=before max-size-buffers=2 ! "
    "output-selector name=switch "
    "switch. ! fastcartoon name=cartoon sigma-t=4 ! after. "
    "switch. ! fastbilateral name=smoother sigma-c=8 sigma-t=4 ! after. "
    "funnel name=after ! videoconvert ! gtksink name=screen";

void add_probe(GstElement* element, GstPadProbeCallback probe, Player* player) {
  gst_pad_add_probe(Owned<GstPad>(gst_element_get_static_pad(element, "src")).get(),
                    GST_PAD_PROBE_TYPE_BUFFER, probe, player, nullptr);
}

// Sound pads do not fit the converter, and stay unlinked.
void link_decoded_pad(GstElement* decoder, GstPad* pad, GstElement* converter) {
  gst_element_link_pads(decoder, GST_PAD_NAME(pad), converter, "sink");
}

void copy_left(GstVideoInfo& video, GstBuffer* input, GstBuffer* output, double share) {
  GstVideoFrame from;
  GstVideoFrame to;
  if (!gst_video_frame_map(&to, &video, output, GST_MAP_READWRITE)) return;
  if (gst_video_frame_map(&from, &video, input, GST_MAP_READ)) {
    for (int plane = 0; plane < 3; ++plane) {
      const auto row = [=](const GstVideoFrame& frame, std::ptrdiff_t y) {
        return static_cast<guint8*>(frame.data[plane]) + y * frame.info.stride[plane];
      };
      const auto bytes = static_cast<std::size_t>(share * GST_VIDEO_INFO_COMP_WIDTH(&video, plane));
      for (int y = 0; y < GST_VIDEO_INFO_COMP_HEIGHT(&video, plane); ++y)
        std::memcpy(row(to, y), row(from, y), bytes);
    }
    gst_video_frame_unmap(&from);
  }
  gst_video_frame_unmap(&to);
}

}  // namespace

Player::Player(std::function<void(GstSample*)> on_frame,
               std::function<void(const GError&)> on_error)
    : on_frame_(std::move(on_frame)),
      on_error_(std::move(on_error)),
      pipeline_(kPlayer, [this](const GError* error) { handle(error); }) {
  GtkWidget* widget = nullptr;
  g_object_get(pipeline_.element("screen"), "widget", &widget, nullptr);
  widget_.reset(widget);
  g_signal_connect(pipeline_.element("decoder"), "pad-added", G_CALLBACK(link_decoded_pad),
                   pipeline_.element("decoded"));
  // While we hold a reference, the effect leaves its input as it was.
  add_probe(
      pipeline_.element("before"),
      [](GstPad*, GstPadProbeInfo* info, gpointer self) {
        static_cast<Player*>(self)->input_.reset(gst_buffer_ref(GST_PAD_PROBE_INFO_BUFFER(info)));
        return GST_PAD_PROBE_OK;
      },
      this);
  add_probe(
      pipeline_.element("after"),
      [](GstPad* pad, GstPadProbeInfo* info, gpointer self) {
        static_cast<Player*>(self)->show(pad, info);
        return GST_PAD_PROBE_OK;
      },
      this);
  choose(cartoon());
}

void Player::choose(GstElement* effect) {
  effect_ = effect;
  const Owned<GstPad> sink(gst_element_get_static_pad(effect, "sink"));
  g_object_set(pipeline_.element("switch"), "active-pad", GST_PAD_PEER(sink.get()), nullptr);
}

void Player::play(const Source& source) {
  stop();
  frames_ = frames_at_loop_ = 0;
  if (source_ != nullptr) gst_bin_remove(GST_BIN(pipeline_.get()), source_);
  source_ = gst_element_factory_make(source.factory.c_str(), nullptr);
  if (source_ == nullptr)
    throw std::runtime_error("The GStreamer element " + source.factory +
                             " is missing. Install GStreamer's good plugins.");
  if (!source.property.empty())
    g_object_set(source_, source.property.c_str(), source.value.c_str(), nullptr);
  g_object_set(pipeline_.element("wanted"), "caps",
               Owned<GstCaps>(gst_caps_from_string(source.live ? kCameraCaps : "ANY")).get(),
               nullptr);
  gst_util_set_object_arg(G_OBJECT(pipeline_.element("before")), "leaky",
                          source.live ? "downstream" : "no");
  // A camera's frames are shown however late they are.
  g_object_set(pipeline_.element("screen"), "sync", source.live ? FALSE : TRUE, nullptr);
  gst_bin_add(GST_BIN(pipeline_.get()), source_);
  gst_element_link(source_, pipeline_.element("wanted"));
  choose(effect_);
  gst_element_set_state(pipeline_.get(), GST_STATE_PLAYING);
}

void Player::stop() {
  gst_element_set_state(pipeline_.get(), GST_STATE_NULL);
  input_.reset();
}

void Player::show(GstPad* pad, GstPadProbeInfo* info) {
  ++frames_;
  const Owned<GstCaps> caps(gst_pad_get_current_caps(pad));
  GstBuffer* output = GST_PAD_PROBE_INFO_BUFFER(info);
  on_frame_(Owned<GstSample>(gst_sample_new(output, caps.get(), nullptr, nullptr)).get());
  GstVideoInfo video;
  if (split_ == 0 || !gst_video_info_from_caps(&video, caps.get())) return;
  GST_PAD_PROBE_INFO_DATA(info) = output = gst_buffer_make_writable(output);
  copy_left(video, input_.get(), output, split_);
}

void Player::handle(const GError* error) {
  if (error != nullptr) {
    stop();
    return on_error_(*error);
  }
  // A still picture stays.
  if (frames_ - std::exchange(frames_at_loop_, frames_) > 1)
    gst_element_seek_simple(pipeline_.get(), GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0);
}

}  // namespace camera
