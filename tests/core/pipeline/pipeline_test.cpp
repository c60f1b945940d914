#include "pipeline/pipeline.h"

#include "support/checks.h"
#include "support/samples.h"
#include "support/stages.h"

namespace fbl::test {
namespace {

// The sum of the samples so many rows above and below, or twice the sample itself.
ImageRef add_vertical_sum(Builder& builder, ImageRef input, int distance) {
  const auto kernel = [distance](Strip&, const Image& from, const ImageStrip& to) {
    const auto at = [&](int x, int y) { return from.sample(x, std::clamp(y, 0, from.height - 1)); };
    for (int y = to.top; y < to.bottom; ++y) {
      for (int x = 0; x < to.width; ++x)
        to.row<float>(y)[x] = at(x, y - distance) + at(x, y + distance);
    }
  };
  ImageRef output = builder.image(input->float_map());
  builder.add_kernel("vertical sum", kernel, reads(input, distance), writes(output));
  return output;
}

ImageRef add_vertical_sums(Builder& builder, ImageRef image, const std::vector<int>& distances) {
  for (const int distance : distances) image = add_vertical_sum(builder, image, distance);
  return image;
}

Picture vertical_sums(Picture picture, const std::vector<int>& distances) {
  for (const int distance : distances) {
    picture = mapped(picture, [&](int x, int y) {
      return near(picture, x, y - distance) + near(picture, x, y + distance);
    });
  }
  return picture;
}

TEST(Pipeline, ForksAgainOnlyForAStageThatReadsOtherStrips) {
  const Picture picture = noise(70, 5 * kStripHeight + 3, 1);
  for (const auto& [distances, fork_joins] :
       {std::pair{std::vector{0, 0, 0}, 1}, {{2, 0, 0}, 1}, {{0, 1, 0, 40, 0}, 3}}) {
    for (const int threads : {1, 3}) {
      Stages stages(picture, threads);
      EXPECT_EQ(
          stages.result(add_vertical_sums(stages.builder(), stages.bytes(picture), distances)),
          vertical_sums(picture, distances));
      EXPECT_EQ(stages.executor.thread_pool().fork_joins(), fork_joins);
    }
  }
}

TEST(Pipeline, AnImageWithinOneForkJoinTakesNoFrameOfMemory) {
  const Picture picture = noise(70, 400, 1);
  Stages stages(picture);
  stages.result(add_vertical_sums(stages.builder(), stages.bytes(picture), {0, 0, 0}));
  EXPECT_EQ(stages.graph.pooled_bytes, 0);
}

TEST(Pipeline, ImagesShareMemoryOnceTheirLifetimesEnd) {
  const Picture picture = noise(70, 400, 1);
  const std::vector distances(9, 1);
  Stages stages(picture);
  ImageRef last = add_vertical_sums(stages.builder(), stages.bytes(picture), distances);
  const std::size_t one_image = padded_size(last->shape()) + kRedZone;
  EXPECT_EQ(stages.result(last), vertical_sums(picture, distances));
  EXPECT_EQ(stages.graph.pooled_bytes, 2 * one_image);
}

TEST(Pipeline, SkipsStagesAndTheirForkJoinsWhileAConditionIsFalse) {
  const Picture picture = noise(70, 100, 1);
  for (const bool condition : {false, true}) {
    Stages stages(picture);
    ImageRef first = add_vertical_sum(stages.builder(), stages.bytes(picture), 0);
    ImageRef optional =
        stages.builder().only_if([=] { return condition; },
                                 [&] {
                                   return add_vertical_sums(stages.builder(), first, {1, 1});
                                 });
    const Channels results = stages.results({first, optional});
    EXPECT_EQ(results[0], vertical_sums(picture, {0}));
    EXPECT_EQ(results[1] == vertical_sums(picture, {0, 1, 1}), condition);
    EXPECT_EQ(stages.executor.thread_pool().fork_joins(), condition ? 3 : 1);
  }
}

TEST(Pipeline, DropsStagesWhoseOutputsNothingReads) {
  const Picture picture = noise(9, 9, 1);
  Stages stages(picture);
  ImageRef input = stages.bytes(picture);
  add_vertical_sums(stages.builder(), input, {1, 1, 1});
  stages.result(add_vertical_sum(stages.builder(), input, 0));
  ASSERT_EQ(stages.graph.groups.size(), 1);
  EXPECT_EQ(stages.graph.groups[0].stages.size(), 1);
}

// Sums a picture's rows, and counts its frames and how often it was built.
struct CountingJob {
  Image input;
  Image output;
  int distance = 0;
  int* builds = nullptr;
  int* frames = nullptr;

  void build(Builder& builder) const {
    ++*builds;
    const auto count_frame = [this, &count = builder.state<int>()](FrameContext& context) {
      *frames = count = context.follows_last_frame ? count + 1 : 1;
    };
    builder.add({.name = "count", .process_frame = count_frame, .needs_whole_frame = true});
    ImageRef source = builder.image({input.width, input.height});
    source->external = [this] { return input; };
    add_vertical_sums(builder, source, {distance, 2})->external = [this] { return output; };
  }
  [[nodiscard]] Rect bounds() const { return {0, 0, input.width, input.height}; }
  [[nodiscard]] static bool has_regions() { return true; }
  [[nodiscard]] bool has_same_graph_as(const CountingJob& other) const {
    return distance == other.distance;
  }
};

class PipelineJobs : public testing::Test {
 protected:
  // What it does not write is -1.
  Picture run(int distance, const std::vector<Rect>& wanted) {
    const Image output = image_of(flat(60, 200, -1, 0), SampleType::kF32, output_);
    pipeline_.graph_for(
        {image_of(picture_, SampleType::kF32, input_), output, distance, &builds_, &frames_});
    pipeline_.run(executor_, wanted);
    return picture_of(output);
  }

  Picture picture_ = noise(60, 200, 1);
  Pipeline<CountingJob> pipeline_;
  int builds_ = 0;
  int frames_ = 0;

 private:
  Buffer input_;
  Buffer output_;
  Executor executor_;
};

TEST_F(PipelineJobs, ARegionGetsTheWholeFramesPixelsAndLeavesTheRest) {
  const std::vector<Rect> wanted{{20, 50, 30, 90}, {25, 95, 40, 100}, {0, 190, 5, 200}};
  const Picture result = run(3, wanted);
  for (const Rect& rect : wanted)
    EXPECT_EQ(result.cropped(rect), vertical_sums(picture_, {3, 2}).cropped(rect));
  EXPECT_EQ(result.cropped({0, 0, 60, 45}), flat(60, 45, -1, 0));
  EXPECT_EQ(result.cropped({0, 105, 60, 185}), flat(60, 80, -1, 0));
  EXPECT_EQ(frames_, 1);
}

TEST_F(PipelineJobs, BuildsOncePerSettingAndKeepsStatesUntilAReset) {
  for (const int distance : {1, 1, 1, 2, 2}) run(distance, {{0, 0, 60, 200}});
  EXPECT_EQ(builds_, 2);
  EXPECT_EQ(frames_, 5);
  pipeline_.reset();
  run(2, {});
  EXPECT_EQ(frames_, 1);
}

}  // namespace
}  // namespace fbl::test
