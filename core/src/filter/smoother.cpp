#include "filter/smoother.h"

#include "base/error.h"
#include "base/simd_target.h"
#include "image/resample.h"

namespace fbl {
namespace {

// `luma` has been subsampled.
ChannelList chroma_pass_channels(const ChannelList& all, const Image& luma) {
  ChannelList channels = all;
  channels[0] = {luma, Role::kGuide, all[0].sigma};
  channels.weights = all.chroma_weights;
  return channels;
}

}  // namespace

Image output_for(const Image& source, const Image& wanted, ImageBuffer& spare) {
  return wanted.data == nullptr ? spare.like(source) : source.with_rows_of(wanted);
}

const Plan* Smoother::plan_pass(const Options& options, const ChannelList& channels) {
  Planner& planner = channels[0].role == Role::kGuide ? guided_planner_ : joint_planner_;
  return &planner.plan(PassSpec::make(options, channels));
}

Plans Smoother::plan(const Options& options, const ChannelList& channels) {
  if (options.denoise > 0) return {};
  Plans plans{.full = plan_pass(options, channels.without_chroma())};
  if (count_roles(channels, is_chroma) > 0) {
    const Image luma = subsampled_shape(channels[0].image, channels.chroma);
    plans.chroma = plan_pass(options, chroma_pass_channels(channels, luma));
  }
  return plans;
}

ChannelList Smoother::smooth(const Options& options, const Plans& plans,
                             const ChannelList& original, const ChannelImages& destination) {
  ChannelList current = original;
  for (int iteration = 0; iteration < options.iterations; ++iteration) {
    const bool last = iteration + 1 == options.iterations;
    const ChannelList before = current;
    // Points the channels that a pass filters at their results.
    const auto outputs_of = [&](bool chroma) {
      ShortList<Output, kMaxChannels> outputs;
      for (int i = 0; i < before.size(); ++i) {
        if (!is_filtered(before[i].role) || is_chroma(before[i].role) != chroma) continue;
        current[i].image = output_for(before[i].image, last ? destination[i] : Image{},
                                      results_[iteration % 2].images[i]);
        outputs.push_back({before[i].image, current[i].image, original[i].image,
                           last ? static_cast<float>(options.amount) : 1});
      }
      return outputs;
    };
    if (plans.chroma != nullptr && count_roles(before, is_chroma) > 0) {
      Image luma =
          subsample(before[0].image, before.chroma, small_luma_, thread_pool_, before.weights);
      luma.height = before[1].image.height;  // See Frame::field.
      plans.chroma->run({chroma_pass_channels(before, luma), outputs_of(true)}, thread_pool_,
                        memory_);
    }
    plans.full->run({before.without_chroma(), outputs_of(false)}, thread_pool_, memory_);
  }
  return current;
}

std::string Smoother::description() const {
  std::string text = joint_planner_.description();
  if (!guided_planner_.description().empty()) text += "; guided: " + guided_planner_.description();
  return join(text, "; SIMD target ", simd_target(), ", threads ", thread_pool_.size());
}

}  // namespace fbl
