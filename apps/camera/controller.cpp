#include "controller.h"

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

Controller::Controller()
    : devices_([this] { follow_devices(); }),
      effects_([this] {
        redraw();
        changed();
      }),
      save_timer_(kSavingDelay,
                  [this] { attempt([&] { settings_.save(preferences_, effects_); }); }),
      retry_timer_(kRetryDelay, [this] {
        if (source_ && !player_) start_player(*source_);
      }) {}

void Controller::close() {
  on_message = nullptr;
  on_change = nullptr;
  player_.reset();
  set_recording(false);
  source_.reset();
  exchange(virtual_camera_);
  if (std::exchange(saves_settings_, false))
    attempt([&] { settings_.save(preferences_, effects_); });
}

void Controller::report(const std::string& text, bool is_error) const {
  (is_error ? std::cerr : std::cout) << text << std::endl;
  if (on_message) on_message(text, is_error);
  if (on_change) on_change();
}

void Controller::attempt(const Action& action) const {
  try {
    action();
  } catch (const std::exception& error) {
    report(error.what(), true);
  }
}

void Controller::changed() {
  if (saves_settings_) save_timer_.start();
  if (on_change) on_change();
}

std::string Controller::restore() try {
  settings_.load(preferences_, effects_);
  return "";
} catch (const std::exception& error) {
  report(error.what(), true);
  return error.what();
}

void Controller::redraw() {
  if (player_) player_->refresh();
}

void Controller::start(const std::string& wanted) {
  list_devices();
  if (!wanted.empty()) {
    const auto named = std::ranges::find_if(cameras_, [&](const Source& camera) {
      return camera.name == wanted || camera.value == wanted;
    });
    return open(named != cameras_.end() ? *named : Source::at(wanted));
  }
  if (const auto camera = usual_camera(cameras_, preferences_.camera)) return play(*camera);
  report("No camera was found. Plug one in, or open a file.", true);
}

void Controller::list_devices() {
  cameras_ = devices_.cameras();
  hide_own_outputs();
  microphones_ = devices_.microphones();
}

void Controller::hide_own_outputs() {
  std::erase_if(cameras_, [&](const Source& camera) {
    return camera.value == kOwnNode || camera.name == kOwnTitle ||
           (!loopback_.empty() && camera.value == loopback_);
  });
}

void Controller::follow_devices() {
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

const Source* Controller::microphone() const {
  return usual(microphones_, preferences_.microphone);
}

void Controller::open(const Source& source) {
  if (source.live && std::exchange(preferences_.camera, source.name) != source.name)
    preferences_.mode.clear();
  play(source);
  chosen_ = true;
  changed();
}

void Controller::play(const Source& source) {
  const Source opened = source;
  player_.reset();
  frame_.reset();
  retries_ = opened.live ? kRetries : 0;
  chosen_ = expects_camera_ = false;
  mode_ = choose_mode(opened.modes, opened.name == preferences_.camera ? preferences_.mode : "");
  start_player(opened);
  if (player_) report("Opening " + opened.name);
}

void Controller::start_player(Source opened) {
  source_.reset();
  attempt([&] {
    player_ = std::make_unique<Player>(
        opened, mode_, effects_,
        Player::Handlers{.on_frame = std::bind_front(&Controller::forward_frame, this),
                         .on_sound = std::bind_front(&Controller::forward_sound, this),
                         .on_start = [this] { source_started(); },
                         .on_error = std::bind_front(&Controller::source_failed, this)});
    source_ = std::move(opened);
  });
  listen();
}

void Controller::set_preferences(const Preferences& preferences) {
  const Preferences before = std::exchange(preferences_, preferences);
  if (source_ && preferences.mode != before.mode) open(*source_);
  if (preferences.microphone != before.microphone || preferences.sound != before.sound) listen();
  if (virtual_camera_ && preferences.loopback != before.loopback) {
    exchange(virtual_camera_);
    set_sending(true);
  }
  changed();
}

// The microphone is only open while it is being recorded.
void Controller::listen() {
  open_microphone_.reset();
  muted_ = !preferences_.sound;
  const Source* chosen = microphone();
  if (!recorder_ || !recorder_->has_sound() || muted_ || !source_ || !source_->live ||
      chosen == nullptr)
    return;
  attempt([&] {
    open_microphone_ = std::make_unique<Microphone>(
        *chosen, std::bind_front(&Controller::forward_sound, this),
        [this, name = chosen->name](const GError*) {
          open_microphone_.reset();
          report(name + " has stopped, so the recording goes on in silence.", true);
        });
  });
}

void Controller::forward_frame(GstSample* frame, GstSample* input, GstClockTime time) {
  // A copy in any case, since a camera may have only a few buffers.
  const Owned<GstSample> copy = limited_range_copy(frame);
  if (!copy) return;
  {
    const std::lock_guard lock(mutex_);
    frame_.reset(gst_sample_ref(copy.get()));
    frame_time_ = time;
    if (virtual_camera_) virtual_camera_->push(copy.get());
    if (recorder_) recorder_->push_frame(copy.get(), time);
  }
  if (on_frame) on_frame(copy.get(), input);
}

void Controller::forward_sound(GstSample* sound, GstClockTime time) {
  const std::lock_guard lock(mutex_);
  if (recorder_ && !muted_) recorder_->push_sound(sound, time);
}

Owned<GstSample> Controller::last_frame(GstClockTime* time) {
  const std::lock_guard lock(mutex_);
  if (!source_ || !frame_)
    throw std::runtime_error("There is no picture yet. Choose a camera, or open a file.");
  if (time != nullptr) *time = frame_time_;
  return Owned<GstSample>(gst_sample_ref(frame_.get()));
}

template <typename T>
std::unique_ptr<T> Controller::exchange(std::unique_ptr<T>& output, std::unique_ptr<T> other) {
  const std::lock_guard lock(mutex_);
  return std::exchange(output, std::move(other));
}

void Controller::source_started() {
  if (source_) report("Playing " + source_->name + (mode_ ? " at " + mode_->title() : ""));
  if (awaiting_picture_) set_sending(true);
}

void Controller::source_failed(const GError* error) {
  if (!source_) return;
  if (error != nullptr && frames() == 0 && retries_-- > 0) {
    player_.reset();
    return retry_timer_.start();
  }
  const std::string advice = source_->advice(error, error == nullptr || frames() > 0);
  expects_camera_ = source_->live && (error == nullptr || frames() > 0);
  player_.reset();
  source_.reset();
  const std::string saved = recorder_ ? " The recording is in " + recorder_->path() : "";
  set_recording(false);
  report(advice + saved, true);
}

void Controller::take_snapshot() {
  attempt([&] { report("Saved " + save_snapshot(last_frame().get())); });
}

void Controller::set_recording(bool on) {
  if (on == recording()) return;
  if (!on) {
    open_microphone_.reset();
    const std::unique_ptr<Recorder> ended = exchange(recorder_);
    return ended->finish() ? report("Saved " + ended->path()) : recording_failed(ended->path());
  }
  attempt([&] {
    GstClockTime time = 0;
    const Owned<GstSample> first = last_frame(&time);
    const bool live = source_ && source_->live;
    const bool heard =
        preferences_.sound && (live ? microphone() != nullptr : player_->has_sound());
    exchange(recorder_, std::make_unique<Recorder>(first.get(), time, heard, [this](const GError*) {
               open_microphone_.reset();
               const std::string path = exchange(recorder_)->path();
               recording_failed(path);
             }));
    const char* silence = !preferences_.sound || heard ? ""
                          : live ? "There is no microphone, so it has no sound. "
                                 : "The file has no sound. ";
    report(silence + ("Recording to " + recorder_->path()));
    listen();
  });
}

void Controller::recording_failed(const std::string& path) const {
  report(
      "The recording has stopped. The disk may be full: free some space, and record again. What "
      "was written is in " +
          path,
      true);
}

void Controller::set_sending(bool on) {
  awaiting_picture_ = false;
  if (on && virtual_camera_) return;
  if (!on) {
    exchange(virtual_camera_);
    return report("The virtual camera is off");
  }
  attempt([&] {
    const Owned<GstSample> first = last_frame();
    std::optional<std::vector<std::string>> loopbacks;
    if (preferences_.loopback) {
      loopbacks = loopback_devices(loopback_);
      if (source_) std::erase(*loopbacks, source_->value);
    }
    exchange(virtual_camera_, std::make_unique<VirtualCamera>(first.get(), loopbacks,
                                                              [this](const std::string& text) {
                                                                if (!virtual_camera_->working())
                                                                  exchange(virtual_camera_);
                                                                report(text, true);
                                                              }));
    if (!virtual_camera_->device().empty()) loopback_ = virtual_camera_->device();
    hide_own_outputs();
    report(virtual_camera_->directions());
  });
}

std::string Controller::launch_line() const {
  return "gst-launch-1.0 " +
         source_.value_or(Source::at("/dev/video0")).launch_line(source_ ? mode_ : std::nullopt) +
         " ! videoconvert ! " + effects_.launch_line() + " ! videoconvert ! autovideosink";
}

}  // namespace camera
