#include "studio.h"

#include <algorithm>
#include <iostream>
#include <utility>

#include "files.h"

namespace camera {
namespace {

constexpr guint kSavingDelay = 1000;  // Milliseconds, so that a dragged slider is saved once.

// A camera that was just plugged in, or let go by another program, may refuse for a moment.
constexpr int kRetries = 2;
constexpr guint kRetryDelay = 500;

// The one with that name, or else the first.
const Source* usual(const std::vector<Source>& sources, const std::string& name) {
  const auto named = std::ranges::find(sources, name, &Source::name);
  return named != sources.end() ? &*named : sources.empty() ? nullptr : sources.data();
}

// The same among the sources that may be opened unasked. Having been picked once is not enough,
// since every screen that a desktop shares has the same name.
std::optional<Source> usual_camera(std::vector<Source> sources, const std::string& name) {
  std::erase_if(sources,
                [](const Source& source) { return source.kind == Source::Kind::kNotACamera; });
  const Source* camera = usual(sources, name);
  return camera != nullptr ? std::optional(*camera) : std::nullopt;
}

bool among(const std::vector<Source>& sources, const Source& source) {
  return std::ranges::find(sources, source) != sources.end();
}

}  // namespace

Studio::Studio()
    : devices_([this] { follow_devices(); }),
      effects_([this] {
        redraw();
        changed();
      }),
      saver_(kSavingDelay, [this] { attempt([&] { settings_.save(preferences_, effects_); }); }),
      retrier_(kRetryDelay, [this] {
        if (source_ && !player_) start_player(*source_);
      }) {}

void Studio::close() {
  on_message = nullptr;
  on_change = nullptr;
  player_.reset();
  set_recording(false);
  source_.reset();
  exchange(sender_);
  if (std::exchange(remembers_, false)) attempt([&] { settings_.save(preferences_, effects_); });
}

void Studio::tell(const std::string& text, bool trouble) const {
  (trouble ? std::cerr : std::cout) << text << std::endl;
  if (on_message) on_message(text, trouble);
  if (on_change) on_change();
}

void Studio::attempt(const Action& action) const {
  try {
    action();
  } catch (const std::exception& error) {
    tell(error.what(), true);
  }
}

void Studio::changed() {
  if (remembers_) saver_.start();
  if (on_change) on_change();
}

std::string Studio::restore() try {
  settings_.load(preferences_, effects_);
  return "";
} catch (const std::exception& error) {
  tell(error.what(), true);
  return error.what();
}

void Studio::redraw() {
  if (player_) player_->refresh();
}

void Studio::start(const std::string& wanted) {
  list_devices();
  if (!wanted.empty()) {
    const auto named = std::ranges::find_if(cameras_, [&](const Source& camera) {
      return camera.name == wanted || camera.value == wanted;
    });
    return open(named != cameras_.end() ? *named : Source::at(wanted));
  }
  if (const auto camera = usual_camera(cameras_, preferences_.camera)) return play(*camera);
  tell("No camera was found. Plug one in, or open a file.", true);
}

void Studio::list_devices() {
  cameras_ = devices_.cameras();
  hide_own_outputs();
  microphones_ = devices_.microphones();
}

void Studio::hide_own_outputs() {
  std::erase_if(cameras_, [&](const Source& camera) {
    return camera.value == kOwnNode || camera.name == kOwnTitle ||
           (!loopback_.empty() && camera.value == loopback_);
  });
}

void Studio::follow_devices() {
  const std::vector<Source> before = cameras_;
  const std::vector<Source> microphones = microphones_;
  list_devices();
  if (microphones != microphones_) listen();
  // PipeWire's element says nothing when its camera goes.
  if (source_ && among(before, *source_) && !among(cameras_, *source_)) source_failed(nullptr);
  std::vector<Source> added = cameras_;
  std::erase_if(added, [&](const Source& camera) { return among(before, camera); });
  // A laptop's infrared camera may appear a moment before its ordinary one.
  const auto camera = usual_camera(added, preferences_.camera);
  if (camera && (!source_ || (!chosen_ && camera->kind < source_->kind))) play(*camera);
  if (on_change) on_change();
}

const Source* Studio::microphone() const { return usual(microphones_, preferences_.microphone); }

void Studio::open(const Source& source) {
  if (source.live && std::exchange(preferences_.camera, source.name) != source.name)
    preferences_.mode.clear();
  play(source);
  chosen_ = true;
  changed();
}

void Studio::play(const Source& source) {
  const Source opened = source;
  player_.reset();
  frame_.reset();
  retries_ = opened.live ? kRetries : 0;
  chosen_ = expects_camera_ = false;
  mode_ = choose_mode(opened.modes, opened.name == preferences_.camera ? preferences_.mode : "");
  start_player(opened);
  if (player_) tell("Opening " + opened.name);
}

void Studio::start_player(Source opened) {
  source_.reset();
  attempt([&] {
    player_ = std::make_unique<Player>(
        opened, mode_, effects_,
        Player::Handlers{.on_frame = std::bind_front(&Studio::pass_on, this),
                         .on_sound = std::bind_front(&Studio::pass_sound, this),
                         .on_start = [this] { source_started(); },
                         .on_error = std::bind_front(&Studio::source_failed, this)});
    source_ = std::move(opened);
  });
  listen();
}

void Studio::set_preferences(const Preferences& preferences) {
  const Preferences before = std::exchange(preferences_, preferences);
  if (source_ && preferences.mode != before.mode) open(*source_);
  if (preferences.microphone != before.microphone || preferences.sound != before.sound) listen();
  if (sender_ && preferences.loopback != before.loopback) {
    exchange(sender_);
    set_sending(true);
  }
  changed();
}

// The microphone is only open while it is being recorded.
void Studio::listen() {
  listener_.reset();
  muted_ = !preferences_.sound;
  const Source* chosen = microphone();
  if (!recorder_ || !recorder_->has_sound() || muted_ || !source_ || !source_->live ||
      chosen == nullptr)
    return;
  attempt([&] {
    listener_ = std::make_unique<Microphone>(
        *chosen, std::bind_front(&Studio::pass_sound, this),
        [this, name = chosen->name](const GError*) {
          listener_.reset();
          tell(name + " has stopped, so the recording goes on in silence.", true);
        });
  });
}

void Studio::pass_on(GstSample* frame, GstSample* input, GstClockTime time) {
  // A copy in any case, since a camera may have only a few buffers.
  const Owned<GstSample> copy = limited_copy(frame);
  if (!copy) return;
  {
    const std::lock_guard lock(mutex_);
    frame_.reset(gst_sample_ref(copy.get()));
    frame_time_ = time;
    if (sender_) sender_->push(copy.get());
    if (recorder_) recorder_->push_frame(copy.get(), time);
  }
  if (on_frame) on_frame(copy.get(), input);
}

void Studio::pass_sound(GstSample* sound, GstClockTime time) {
  const std::lock_guard lock(mutex_);
  if (recorder_ && !muted_) recorder_->push_sound(sound, time);
}

Owned<GstSample> Studio::last_frame(GstClockTime* time) {
  const std::lock_guard lock(mutex_);
  if (!source_ || !frame_)
    throw std::runtime_error("There is no picture yet. Choose a camera, or open a file.");
  if (time != nullptr) *time = frame_time_;
  return Owned<GstSample>(gst_sample_ref(frame_.get()));
}

template <typename T>
std::unique_ptr<T> Studio::exchange(std::unique_ptr<T>& outlet, std::unique_ptr<T> other) {
  const std::lock_guard lock(mutex_);
  return std::exchange(outlet, std::move(other));
}

void Studio::source_started() {
  if (source_) tell("Playing " + source_->name + (mode_ ? " at " + mode_->title() : ""));
  if (awaiting_picture_) set_sending(true);
}

void Studio::source_failed(const GError* error) {
  if (!source_) return;
  if (error != nullptr && frames() == 0 && retries_-- > 0) {
    player_.reset();
    return retrier_.start();
  }
  const std::string advice = source_->advice(error, error == nullptr || frames() > 0);
  expects_camera_ = source_->live && (error == nullptr || frames() > 0);
  player_.reset();
  source_.reset();
  const std::string saved = recorder_ ? " The recording is in " + recorder_->path() : "";
  set_recording(false);
  tell(advice + saved, true);
}

void Studio::take_snapshot() {
  attempt([&] { tell("Saved " + save_snapshot(last_frame().get())); });
}

void Studio::set_recording(bool on) {
  if (on == recording()) return;
  if (!on) {
    listener_.reset();
    const std::unique_ptr<Recorder> ended = exchange(recorder_);
    return ended->finish() ? tell("Saved " + ended->path()) : recording_failed(ended->path());
  }
  attempt([&] {
    GstClockTime time = 0;
    const Owned<GstSample> first = last_frame(&time);
    const bool live = source_ && source_->live;
    const bool heard =
        preferences_.sound && (live ? microphone() != nullptr : player_->has_sound());
    exchange(recorder_, std::make_unique<Recorder>(first.get(), time, heard, [this](const GError*) {
               listener_.reset();
               const std::string path = exchange(recorder_)->path();
               recording_failed(path);
             }));
    const char* silence = !preferences_.sound || heard ? ""
                          : live ? "There is no microphone, so it has no sound. "
                                 : "The file has no sound. ";
    tell(silence + ("Recording to " + recorder_->path()));
    listen();
  });
}

void Studio::recording_failed(const std::string& path) const {
  tell(
      "The recording has stopped. The disk may be full: free some space, and record again. What "
      "was written is in " +
          path,
      true);
}

void Studio::set_sending(bool on) {
  awaiting_picture_ = false;
  if (on && sender_) return;
  if (!on) {
    exchange(sender_);
    return tell("The virtual camera is off");
  }
  attempt([&] {
    const Owned<GstSample> first = last_frame();
    std::optional<std::vector<std::string>> loopbacks;
    if (preferences_.loopback) {
      loopbacks = loopback_devices(loopback_);
      if (source_) std::erase(*loopbacks, source_->value);
    }
    exchange(sender_, std::make_unique<VirtualCamera>(first.get(), loopbacks,
                                                      [this](const std::string& text) {
                                                        if (!sender_->working()) exchange(sender_);
                                                        tell(text, true);
                                                      }));
    if (!sender_->device().empty()) loopback_ = sender_->device();
    hide_own_outputs();
    tell(sender_->directions());
  });
}

std::string Studio::launch_line() const {
  return "gst-launch-1.0 " +
         source_.value_or(Source::at("/dev/video0")).launch_line(source_ ? mode_ : std::nullopt) +
         " ! videoconvert ! " + effects_.launch_line() + " ! videoconvert ! autovideosink";
}

}  // namespace camera
