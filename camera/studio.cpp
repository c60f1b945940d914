#include "studio.h"

#include <filesystem>
#include <iostream>
#include <utility>

#include "files.h"

namespace camera {
namespace {

// In fragments, so that what was written plays however the recording ends.
constexpr const char* kRecorder =
    "x264enc pass=qual vbv-buf-capacity=0 speed-preset=veryfast tune=zerolatency key-int-max=30 ! "
    "mp4mux fragment-duration=500 ! filesink sync=false buffer-mode=unbuffered location=";

std::string launch_quoted(const std::string& text) {
  std::string result = "\"";
  for (const char letter : text)
    result += letter == '"' || letter == '\\' ? std::string{'\\', letter} : std::string{letter};
  return result + '"';
}

// Those that are not at their defaults.
std::string settings_of(GstElement* element) {
  std::string settings;
  guint count = 0;
  g_autofree GParamSpec** specs =
      g_object_class_list_properties(G_OBJECT_GET_CLASS(element), &count);
  for (guint i = 0; i < count; ++i) {
    if (specs[i]->owner_type != G_OBJECT_TYPE(element)) continue;
    g_auto(GValue) value = G_VALUE_INIT;
    g_object_get_property(G_OBJECT(element), specs[i]->name, &value);
    if (g_param_value_defaults(specs[i], &value)) continue;
    std::string digits(G_ASCII_DTOSTR_BUF_SIZE, 0);
    settings.append(" ").append(specs[i]->name).append("=");
    settings += G_VALUE_HOLDS_DOUBLE(&value)
                    ? g_ascii_formatd(digits.data(), G_ASCII_DTOSTR_BUF_SIZE, "%g",
                                      g_value_get_double(&value))
                    : take(gst_value_serialize(&value));
  }
  return settings;
}

}  // namespace

Studio::Studio()
    : player_([this](GstSample* frame) { pass_on(frame); },
              [this](const GError& error) { source_failed(error); }) {}

Studio::~Studio() {
  on_message = nullptr;
  player_.stop();
  set_recording(false);
}

void Studio::tell(const std::string& text, bool trouble) const {
  (trouble ? std::cerr : std::cout) << text << std::endl;
  if (on_message) on_message(text, trouble);
}

void Studio::attempt(const std::function<void()>& action) const {
  try {
    action();
  } catch (const std::exception& error) {
    tell(error.what(), true);
  }
}

void Studio::open(const Source& source) {
  source_.reset();
  player_.stop();
  frame_.reset();
  attempt([&] {
    player_.play(source);
    source_ = source;
    tell("Opening " + source.name);
  });
}

void Studio::pass_on(GstSample* frame) {
  const std::lock_guard lock(mutex_);
  if (!frame_)
    g_idle_add(
        [](gpointer self) -> gboolean {
          const auto* studio = static_cast<Studio*>(self);
          if (studio->source_) studio->tell("Playing " + studio->source_->name);
          return G_SOURCE_REMOVE;
        },
        this);
  frame_.reset(gst_sample_ref(frame));
  if (recorder_) recorder_->push(frame);
  if (sender_) sender_->push(frame);
}

Owned<GstSample> Studio::last_frame() {
  const std::lock_guard lock(mutex_);
  if (!source_ || !frame_)
    throw std::runtime_error("There is no picture yet. Choose a camera, or open a file.");
  return Owned<GstSample>(gst_sample_ref(frame_.get()));
}

std::unique_ptr<Outlet> Studio::exchange(std::unique_ptr<Outlet>& outlet,
                                         std::unique_ptr<Outlet> other) {
  const std::lock_guard lock(mutex_);
  return std::exchange(outlet, std::move(other));
}

void Studio::source_failed(const GError& error) {
  if (!source_) return;
  const std::string advice = source_->advice(error, player_.frames() > 0);
  source_.reset();
  const std::string saved = recording() ? " The recording is in " + clip_ : "";
  set_recording(false);
  tell(advice + saved, true);
}

void Studio::take_snapshot() {
  attempt([&] { tell("Saved " + save_snapshot(last_frame().get())); });
}

void Studio::set_recording(bool on) {
  if (on == recording()) return;
  if (!on)
    return exchange(recorder_, nullptr)->finish() ? tell("Saved " + clip_) : recording_failed();
  attempt([&] {
    const Owned<GstSample> first = last_frame();
    clip_ = create_file(G_USER_DIRECTORY_VIDEOS, ".mp4");
    try {
      exchange(recorder_,
               std::make_unique<Outlet>(first.get(), "I420", kRecorder + launch_quoted(clip_),
                                        [this](const GError*) { recording_failed(); }));
    } catch (const std::exception&) {
      std::filesystem::remove(clip_);
      throw;
    }
    tell("Recording to " + clip_);
  });
}

void Studio::recording_failed() {
  exchange(recorder_, nullptr);
  tell(
      "The recording has stopped. The disk may be full: free some space, and record again. What "
      "was written is in " +
          clip_,
      true);
}

void Studio::set_sending(bool on) {
  if (on == sending()) return;
  if (!on) {
    exchange(sender_, nullptr);
    return tell("The virtual camera is off");
  }
  const auto failed = [this](const GError* error) {
    exchange(sender_, nullptr);
    tell(std::string("The virtual camera has stopped. Check that no other program sends to it. ") +
             (error == nullptr ? "" : error->message),
         true);
  };
  attempt([&] {
    exchange(sender_,
             std::make_unique<Outlet>(last_frame().get(), "YUY2", loopback_sink(), failed));
    tell("The virtual camera is on. Choose it in your call's settings.");
  });
}

std::string Studio::launch_line() const {
  GstElement* effect = player_.effect();
  return "gst-launch-1.0 " + source_.value_or(Source::at("/dev/video0")).launch_line() +
         " ! videoconvert ! " + GST_OBJECT_NAME(gst_element_get_factory(effect)) +
         settings_of(effect) + " ! videoconvert ! autovideosink";
}

}  // namespace camera
