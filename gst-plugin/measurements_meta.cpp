#include "measurements_meta.h"

#include <gst/video/video.h>

#include <algorithm>
#include <memory>

namespace fbl::gst {
namespace {

struct MeasurementsMeta {
  GstMeta parent;
  FieldMeasurements fields;
};

gboolean init_meta(GstMeta* meta, gpointer /*parameters*/, GstBuffer* /*buffer*/) {
  std::construct_at(&reinterpret_cast<MeasurementsMeta*>(meta)->fields);
  return TRUE;
}

gboolean copy_meta(GstBuffer* copy, GstMeta* meta, GstBuffer* /*original*/, GQuark transform,
                   gpointer /*data*/) {
  if (!GST_META_TRANSFORM_IS_COPY(transform)) return FALSE;
  replace_measurements(copy, reinterpret_cast<MeasurementsMeta*>(meta)->fields);
  return TRUE;
}

// By these tags, elements that scale, turn or convert a frame drop the meta.
const GstMetaInfo* meta_info() {
  static const GstMetaInfo* const kInfo = [] {
    std::array<const gchar*, 5> tags{GST_META_TAG_VIDEO_STR, GST_META_TAG_VIDEO_SIZE_STR,
                                     GST_META_TAG_VIDEO_ORIENTATION_STR,
                                     GST_META_TAG_VIDEO_COLORSPACE_STR, nullptr};
    return gst_meta_register(gst_meta_api_type_register("GstFastMeasurementsMetaAPI", tags.data()),
                             "GstFastMeasurementsMeta", sizeof(MeasurementsMeta), init_meta,
                             nullptr, copy_meta);
  }();
  return kInfo;
}

}  // namespace

FieldMeasurements read_measurements(GstBuffer* buffer) {
  GstMeta* meta = gst_buffer_get_meta(buffer, meta_info()->api);
  return meta != nullptr ? reinterpret_cast<MeasurementsMeta*>(meta)->fields : FieldMeasurements{};
}

void replace_measurements(GstBuffer* buffer, const FieldMeasurements& measurements) {
  GstMeta* meta = gst_buffer_get_meta(buffer, meta_info()->api);
  if (std::ranges::all_of(measurements, &Measurements::empty)) {
    if (meta != nullptr) gst_buffer_remove_meta(buffer, meta);
    return;
  }
  if (meta == nullptr) meta = gst_buffer_add_meta(buffer, meta_info(), nullptr);
  reinterpret_cast<MeasurementsMeta*>(meta)->fields = measurements;
}

}  // namespace fbl::gst
