#include "output_pool.h"

#include "base/error.h"
#include "image/frame.h"

namespace fbl::gst {
namespace {

// Where the luma's rows lie in a buffer.
struct LumaRows {
  gsize offset = 0;
  gsize stride = 0;
  gsize bytes = 0;
  gsize count = 0;

  [[nodiscard]] gsize end() const { return offset + count * stride; }
};

// No rows unless they are all shown, hold only luma, and have enough memory after them.
LumaRows borrowable_luma(const GstVideoInfo& info, GstBuffer* buffer) {
  const GstVideoMeta* meta = gst_buffer_get_video_meta(buffer);
  const int stride = meta != nullptr ? meta->stride[0] : info.stride[0];
  const int bytes = info.width * GST_VIDEO_INFO_COMP_PSTRIDE(&info, 0);
  if (!GST_VIDEO_INFO_IS_YUV(&info) || GST_VIDEO_INFO_N_PLANES(&info) == 1 || stride < bytes ||
      gst_buffer_get_video_crop_meta(buffer) != nullptr) {
    return {};
  }
  const LumaRows rows{meta != nullptr ? meta->offset[0] : info.offset[0],
                      static_cast<gsize>(stride), static_cast<gsize>(bytes),
                      static_cast<gsize>(GST_VIDEO_INFO_COMP_HEIGHT(&info, 0))};
  guint first = 0;
  guint memories = 0;
  gsize skip = 0;
  const bool whole =
      rows.offset < gst_buffer_get_size(buffer) &&
      gst_buffer_find_memory(buffer, rows.offset, rows.end() - rows.offset + Frame::kSourceSlack,
                             &first, &memories, &skip);
  return whole && memories == 1 ? rows : LumaRows{};
}

}  // namespace

bool OutputPool::suits(GstBuffer* input) {
  for (guint i = 0; i < gst_buffer_n_memory(input); ++i) {
    if (!gst_memory_is_type(gst_buffer_peek_memory(input, i), GST_ALLOCATOR_SYSMEM)) return false;
  }
  return gst_buffer_get_size(input) > 0 && gst_buffer_get_size(input) <= G_MAXUINT &&
         !(gst_buffer_is_writable(input) && gst_buffer_is_all_memory_writable(input));
}

GstBuffer* OutputPool::acquire(gsize size) {
  if (pool_ == nullptr || size != size_) {
    clear();
    pool_ = gst_buffer_pool_new();
    size_ = size;
    GstAllocationParams aligned{};
    aligned.align = 63;
    GstStructure* config = gst_buffer_pool_get_config(pool_);
    gst_buffer_pool_config_set_params(config, nullptr, static_cast<guint>(size), 0, 0);
    gst_buffer_pool_config_set_allocator(config, nullptr, &aligned);
    gst_buffer_pool_set_config(pool_, config);
    gst_buffer_pool_set_active(pool_, TRUE);
  }
  GstBuffer* output = nullptr;
  return gst_buffer_pool_acquire_buffer(pool_, &output, nullptr) == GST_FLOW_OK ? output : nullptr;
}

GstBuffer* OutputPool::acquire_like(GstBuffer* input) {
  GstBuffer* output = acquire(gst_buffer_get_size(input));
  if (output == nullptr) return nullptr;
  gst_buffer_copy_into(output, input, static_cast<GstBufferCopyFlags>(GST_BUFFER_COPY_METADATA), 0,
                       -1);

  // That left out the metas that describe memory. The output has the same layout.
  gpointer position = nullptr;
  while (GstMeta* meta = gst_buffer_iterate_meta(input, &position)) {
    GstMetaTransformCopy whole{FALSE, 0, static_cast<gsize>(-1)};
    if (meta->info->transform_func != nullptr &&
        gst_buffer_get_n_meta(output, meta->info->api) <
            gst_buffer_get_n_meta(input, meta->info->api)) {
      meta->info->transform_func(output, meta, input, g_quark_from_static_string("gst-copy"),
                                 &whole);
    }
  }
  return output;
}

void OutputPool::clear() {
  if (pool_ == nullptr) return;
  gst_buffer_pool_set_active(pool_, FALSE);
  gst_object_unref(pool_);
  pool_ = nullptr;
}

bool copy_to_output(const GstVideoInfo& info, GstBuffer* input, GstBuffer* output,
                    bool may_skip_luma) {
  const LumaRows luma = may_skip_luma ? borrowable_luma(info, input) : LumaRows{};
  GstMapInfo map;
  require(gst_buffer_map(output, &map, GST_MAP_WRITE), "the output cannot be mapped");
  bool whole = true;
  const auto copy = [&](gsize begin, gsize end) {
    if (begin < end)
      whole &= gst_buffer_extract(input, begin, map.data + begin, end - begin) == end - begin;
  };
  gsize copied = 0;
  for (gsize y = 0; y < luma.count; ++y) {
    copy(copied, luma.offset + y * luma.stride);
    copied = luma.offset + y * luma.stride + luma.bytes;
  }
  copy(copied, map.size);
  gst_buffer_unmap(output, &map);
  require(whole, "the buffer cannot be mapped for reading");
  return luma.count > 0;
}

}  // namespace fbl::gst
