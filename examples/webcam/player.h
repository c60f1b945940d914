#pragma once

#include <gst/gst.h>
#include <gtk/gtk.h>

#include <atomic>
#include <functional>
#include <string>

// source -> fastbilateral or fastcartoon -> a GTK widget, with the left of the picture unfiltered.
class Player {
 public:
  // `path` is a camera device or a file. Throws if an element is not installed.
  Player(const std::string& path, std::function<void(const char*)> on_error);
  ~Player();
  Player(const Player&) = delete;
  Player& operator=(const Player&) = delete;

  [[nodiscard]] GtkWidget* widget() const { return widget_; }
  [[nodiscard]] GstElement* smoother() const { return smoother_; }
  [[nodiscard]] GstElement* cartoon() const { return cartoon_; }

  // Plays through one of the two.
  void play(GstElement* effect);
  void stop();

  // The share of the width that shows the input.
  void set_split(double share) { split_ = share; }
  [[nodiscard]] int frames() const { return frames_; }

 private:
  GstElement* add(const char* factory);
  void link_source(const std::string& path);
  void show_input_left_of_split(GstPad* pad, GstPadProbeInfo* info);
  void handle(GstMessage* message);

  std::function<void(const char*)> on_error_;
  GstElement* pipeline_;
  GstElement* converter_ = nullptr;
  GstElement* before_ = nullptr;
  GstElement* smoother_ = nullptr;
  GstElement* cartoon_ = nullptr;
  GstElement* effect_ = nullptr;
  GstElement* sink_ = nullptr;
  GtkWidget* widget_ = nullptr;
  GstBuffer* input_ = nullptr;  // The frame that the effect is working on.
  std::atomic<double> split_ = 0.5;
  std::atomic<int> frames_ = 0;
};
