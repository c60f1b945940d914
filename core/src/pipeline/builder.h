#pragma once

#include <array>
#include <memory>
#include <typeindex>
#include <utility>
#include <vector>

#include "pipeline/graph.h"

namespace fbl {

// An image that a stage writes, or changes in place.
struct Written {
  ImageRef image = nullptr;
};

template <typename T>
concept DeclaredImage = std::is_same_v<T, Input> || std::is_same_v<T, Written>;

// These declare the images among the arguments of Builder::add_kernel.
inline Input reads(ImageRef image, int context = 0) { return {image, context}; }
inline Written writes(ImageRef image) { return {image}; }

// A kernel that Highway has exported, as a function that chooses its SIMD target when it is called.
#define FBL_DISPATCH(kernel) [](auto&&... arguments) { HWY_DYNAMIC_DISPATCH(kernel)(arguments...); }

// What stages keep from frame to frame. It outlasts a graph, so that settings can change in a
// stream.
using StageStates = std::vector<std::pair<std::type_index, std::shared_ptr<void>>>;

// Collects an effect's images and stages, and schedules them as a graph, after zimg's graph
// builder.
class Builder {
 public:
  // Takes what it needs from `states`, which finish() replaces.
  Builder(int frame_width, int frame_height, StageStates& states);

  ImageRef image(const ImageSpec& spec) { return &graph_.images.emplace_back(ImageNode{spec}); }

  // An image that keeps its contents from frame to frame, in a buffer that is part of a state.
  ImageRef persistent_image(const ImageSpec& spec, Buffer& buffer);

  // A new object that lasts as long as the graph.
  template <typename T, typename... Arguments>
  T& value(const Arguments&... arguments) {
    return *static_cast<T*>(graph_.values.emplace_back(std::make_shared<T>(arguments...)).get());
  }

  // The next object of that type that the previous graph had, or else a new one.
  template <typename T>
  T& state() {
    std::shared_ptr<void> kept = take_state(typeid(T));
    if (!kept) kept = std::make_shared<T>();
    return *static_cast<T*>(new_states_.emplace_back(typeid(T), std::move(kept)).second.get());
  }

  // The same, but all stages that ask for that type get one object.
  template <typename T>
  T& shared_state() {
    for (const auto& [type, object] : new_states_) {
      if (type == typeid(T)) return *static_cast<T*>(object.get());
    }
    return state<T>();
  }

  // Stages are added after those that they depend on. The reference lasts until the next is added.
  Stage& add(Stage stage) { return stages_.emplace_back(std::move(stage)); }

  // Adds a stage that calls kernel(strip, arguments...) for each strip. An argument from reads() or
  // writes(), or an array of them, is declared to the scheduler, and arrives as an ImageStrip.
  template <typename Kernel, typename... Arguments>
  Stage& add_kernel(const char* name, Kernel kernel, Arguments... arguments) {
    Stage& stage = add({.name = name, .process_strip = [=](Strip& strip) {
                          kernel(strip, resolve(strip, arguments)...);
                        }});
    (declare(stage, arguments), ...);
    return stage;
  }

  // Returns add_stages(). The stages that this adds are skipped in frames for which the condition
  // is false, and their outputs then hold nothing. An earlier barrier must have settled it.
  template <typename AddStages>
  auto only_if(const std::function<bool()>& condition, const AddStages& add_stages) {
    const std::size_t first = stages_.size();
    auto result = add_stages();
    for (Stage& stage : std::span(stages_).subspan(first)) stage.condition = condition;
    return result;
  }

  // With `for_regions`, the graph can be run on parts of the frame.
  Graph finish(bool for_regions);

 private:
  std::shared_ptr<void> take_state(std::type_index type);

  static void declare(Stage& /*stage*/, const auto& /*other*/) {}
  static void declare(Stage& stage, const Input& input) { stage.inputs.push_back(input); }
  static void declare(Stage& stage, const Written& output) {
    stage.outputs.push_back(output.image);
  }
  template <DeclaredImage T, std::size_t kCount>
  static void declare(Stage& stage, const std::array<T, kCount>& images) {
    for (const T& image : images) declare(stage, image);
  }

  static const auto& resolve(const Strip& /*strip*/, const auto& other) { return other; }
  static ImageStrip resolve(const Strip& strip, const Input& input) { return strip[input.image]; }
  static ImageStrip resolve(const Strip& strip, const Written& output) {
    return strip[output.image];
  }
  template <DeclaredImage T, std::size_t kCount>
  static std::array<ImageStrip, kCount> resolve(const Strip& strip,
                                                const std::array<T, kCount>& images) {
    std::array<ImageStrip, kCount> views;
    for (std::size_t i = 0; i < kCount; ++i) views[i] = strip[images[i].image];
    return views;
  }

  Graph graph_;
  std::vector<Stage> stages_;
  StageStates& states_;
  StageStates new_states_;
};

}  // namespace fbl
