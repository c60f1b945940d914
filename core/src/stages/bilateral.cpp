#include "stages/bilateral.h"

#include <algorithm>

#include "stages/resample.h"

namespace fbl {
namespace {

// Whether most neighbours are equal, judged by a sparse grid of them.
bool is_mask(const Image& image) {
  constexpr int kSamplesPerSide = 32;
  constexpr double kLeastShare = 0.8;
  int equal = 0;
  for (int i = 0; i < kSamplesPerSide * kSamplesPerSide; ++i) {
    const int x = (2 * (i % kSamplesPerSide) + 1) * image.width / (2 * kSamplesPerSide);
    const int y = (2 * (i / kSamplesPerSide) + 1) * image.height / (2 * kSamplesPerSide);
    equal += image.sample(x, y) == image.sample(std::max(x - 1, 0), std::max(y - 1, 0)) ? 1 : 0;
  }
  return equal >= kLeastShare * kSamplesPerSide * kSamplesPerSide;
}

// What the iterations of one kind of pass share.
struct PassPlanning {
  Options options;
  Planner* planner = nullptr;
  std::array<bool, kMaxChannels> masks{};  // As the first iteration found them.

  // The plan is for the whole frame, so that the pixels of a moving region do not shimmer.
  [[nodiscard]] const Plan& plan(const PictureRef& picture) const {
    ChannelList channels = picture.views();
    for (int i = 0; i < picture.size(); ++i) {
      static_cast<Image&>(channels[i].image) = picture.image(i)->shape();
      channels[i].mask = masks[i];
    }
    return planner->plan(PassSpec::make(options, channels));
  }
};

// Whether the plan is the same for every frame. Otherwise it depends on measured bounds or masks.
bool has_constant_plan(const PictureRef& picture) {
  return std::ranges::all_of(picture, [](const ChannelRef& channel) {
    const bool has_fixed_bounds = channel.image->range->low < channel.image->range->high;
    return channel.image->type == SampleType::kF32 ? has_fixed_bounds
                                                   : channel.role != Role::kTarget;
  });
}

// Returns the picture with its filtered channels replaced. The last iteration blends with
// `original`.
PictureRef add_pass(Builder& builder, const char* name, PassPlanning& planning,
                    const PictureRef& input, const PictureRef& original, int iteration) {
  const bool is_last = iteration + 1 == planning.options.iterations;
  const float amount = is_last ? static_cast<float>(planning.options.amount) : 1;
  // A frame is refused here, before any of it has been written.
  const Footprint footprint =
      has_constant_plan(input) ? planning.plan(input).footprint() : Footprint{0, 1};
  Stage stage{
      .name = name,
      .inputs = input.as_inputs(footprint.radius),
      .alignment = footprint.alignment *
                   static_cast<int>(1 / std::min(input.image(0)->scale_x, input.image(0)->scale_y)),
      .details = [&planning] { return planning.planner->description(); }};
  const PictureRef result = input.with_images([&](int i) {
    if (!is_filtered(input[i].role)) return input.image(i);
    if (amount != 1) stage.inputs.push_back({original.image(i)});
    return stage.outputs.emplace_back(builder.image(input.image(i)->result()));
  });
  auto& memory = builder.shared_state<FrameMemory>();
  stage.process_frame = [=, &planning, &memory](FrameContext& context) {
    Pass pass{input.views(), {}};
    for (int i = 0; i < input.size(); ++i) {
      const BoundedImage& source = pass.channels[i].image;
      if (iteration == 0)
        planning.masks[i] =
            input[i].role == Role::kTarget && source.type == SampleType::kU8 && is_mask(source);
      if (is_filtered(input[i].role))
        pass.outputs.push_back(
            {source, view_of(result.image(i)), view_of(original.image(i)), amount});
    }
    planning.plan(input).run(pass, context.thread_pool, memory);
  };
  builder.add(std::move(stage));
  return result;
}

PictureRef chroma_pass_input(Builder& builder, const PictureRef& picture) {
  PictureRef input = picture;
  input[0].image = subsample(builder, picture.image(0), picture, picture.weights);
  input[0].role = Role::kGuide;
  input.weights = picture.chroma_weights;
  return input;
}

}  // namespace

PictureRef bilateral_filter(Builder& builder, const PictureRef& input, const Options& options,
                            Planner* planner) {
  const auto planning = [&](Planner* given) -> PassPlanning& {
    return builder.value<PassPlanning>(
        PassPlanning{options, given != nullptr ? given : &builder.state<Planner>()});
  };
  const int full_size = input.channels_without_chroma();
  PassPlanning& full_planning = planning(planner);
  PassPlanning* chroma_planning = full_size < input.size() ? &planning(nullptr) : nullptr;

  PictureRef picture = input;
  for (int iteration = 0; iteration < options.iterations; ++iteration) {
    const PictureRef chroma =
        chroma_planning == nullptr
            ? picture
            : add_pass(builder, "bilateral filter of chroma", *chroma_planning,
                       chroma_pass_input(builder, picture), input, iteration);
    const PictureRef full = add_pass(builder, "bilateral filter", full_planning,
                                     picture.without_chroma(), input, iteration);
    picture =
        picture.with_images([&](int i) { return i < full_size ? full.image(i) : chroma.image(i); });
  }
  return picture;
}

}  // namespace fbl
