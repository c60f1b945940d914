#include "player.h"

#include <utility>

#include "sound.h"
#include "tone_map_element.h"

namespace camera {
namespace {

// A camera's frames are shown however late they are, and dropped while the effect is busy.
std::string player_line(const Source& source, const std::optional<Mode>& mode) {
  return source.factory + " name=source ! " + (source.live ? camera_caps(mode) + " ! " : "") +
         "decodebin name=decoder "
         "videoconvert name=decoded ! videoflip video-direction=auto ! videoconvert ! "
         "video/x-raw,format=I420 ! queue name=before " +
         (source.live ? "max-size-buffers=1 leaky=downstream" : "max-size-buffers=2") + " ! " +
         Effects::kElements + " ! appsink name=frames enable-last-sample=false " +
         (source.live ? "sync=false" : "qos=true");
}

}  // namespace

Player::Player(const Source& source, const std::optional<Mode>& mode, Effects& effects,
               Handlers handlers)
    : live_(source.live),
      effects_(effects),
      handlers_(std::move(handlers)),
      pipeline_(player_line(source, mode), [this](const GError* error) { handle(error); }) {
  source.set_up(pipeline_);
  g_signal_connect_swapped(pipeline_.element("decoder"), "pad-added",
                           G_CALLBACK(+[](Player* self, GstPad* pad) { self->link(pad); }), this);
  pipeline_.watch(pipeline_.element("before"),
                  [this](GstPadProbeInfo* info) { prepare(GST_PAD_PROBE_INFO_BUFFER(info)); });
  pipeline_.receive(pipeline_.element("frames"), [this](GstSample* frame, GstClockTime time) {
    const Owned<GstSample> input(gst_sample_new(std::exchange(input_, nullptr).get(),
                                                gst_sample_get_caps(frame), nullptr, nullptr));
    handlers_.on_frame(frame, input.get(), time);
    if (++frames_ == 1) pipeline_.notify();
  });
  pipeline_.on_notice = handlers_.on_start;
  pipeline_.set_state(GST_STATE_PLAYING);
}

// The first track of sound gets a branch, and HDR video a tone mapper. Other pads do not fit the
// converter, and stay unlinked.
void Player::link(GstPad* decoded) {
  const Owned<GstCaps> caps(gst_pad_query_caps(decoded, nullptr));
  GstElement* next = pipeline_.element("decoded");
  if (!gst_caps_is_empty(caps.get()) &&
      gst_structure_has_name(gst_caps_get_structure(caps.get(), 0), "audio/x-raw") &&
      !has_sound_.exchange(true)) {
    const std::string branch = std::string("queue ! audioconvert ! audioresample ! ") + kSoundCaps +
                               " ! appsink name=sound";
    next = gst_parse_bin_from_description(branch.c_str(), TRUE, nullptr);
    gst_bin_add(GST_BIN(pipeline_.get()), next);
    pipeline_.receive(pipeline_.element("sound"), handlers_.on_sound);
    gst_element_sync_state_with_parent(next);
  } else if (is_hdr(Owned<GstCaps>(gst_pad_get_current_caps(decoded)).get()) &&
             !gst_pad_is_linked(Owned<GstPad>(gst_element_get_static_pad(next, "sink")).get())) {
    GstElement* converter = std::exchange(next, new_tone_map_bin());
    gst_bin_add(GST_BIN(pipeline_.get()), next);
    gst_element_link(next, converter);
    gst_element_sync_state_with_parent(next);
  }
  gst_pad_link(decoded, Owned<GstPad>(gst_element_get_static_pad(next, "sink")).get());
}

void Player::prepare(GstBuffer* input) {
  // While we hold a reference, the effects leave their input as it was.
  input_.reset(gst_buffer_ref(input));
  effects_.apply(pipeline_, version_);
}

void Player::refresh() {
  stale_ = !paused_on_still_;
  if (!std::exchange(paused_on_still_, false)) return;
  pipeline_.set_state(GST_STATE_READY);
  pipeline_.set_state(GST_STATE_PLAYING);
}

void Player::handle(const GError* error) {
  if (error != nullptr || live_ || frames_ == 0)
    return Pipeline::Handler(handlers_.on_error)(error);
  paused_on_still_ = frames_ - std::exchange(frames_at_loop_, frames_) <= 1 && !has_sound_;
  if (!paused_on_still_) {
    gst_element_seek_simple(pipeline_.get(), GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0);
  } else if (stale_) {
    refresh();
  }
}

}  // namespace camera
