#include "tone_map_element.h"

#include <gst/video/gstvideofilter.h>

#include <new>
#include <type_traits>

#include "handles.h"
#include "tone_mapper.h"

namespace camera {
namespace {

struct ToneMapElement {
  GstVideoFilter parent;
  ToneMapper mapper;  // Made anew for each format.
};
static_assert(std::is_trivially_destructible_v<ToneMapper>);

GstCaps* other_pads_caps(GstBaseTransform* /*transform*/, GstPadDirection direction, GstCaps* caps,
                         GstCaps* filter) {
  const Owned<GstCaps> other(gst_caps_copy(caps));
  for (guint i = 0; i < gst_caps_get_size(other.get()); ++i) {
    GstStructure* structure = gst_caps_get_structure(other.get(), i);
    gst_structure_remove_fields(structure, "colorimetry", "mastering-display-info",
                                "content-light-level", nullptr);
    const bool to_output = direction == GST_PAD_SINK;
    gst_structure_set(structure, "format", G_TYPE_STRING, to_output ? "I420" : "I420_10LE",
                      nullptr);
    if (to_output)
      gst_structure_set(structure, "colorimetry", G_TYPE_STRING, GST_VIDEO_COLORIMETRY_BT709,
                        nullptr);
  }
  if (filter == nullptr) return gst_caps_ref(other.get());
  return gst_caps_intersect_full(filter, other.get(), GST_CAPS_INTERSECT_FIRST);
}

void init_tone_map_class(gpointer element_class, gpointer /*data*/) {
  GstElementClass* element = GST_ELEMENT_CLASS(element_class);
  gst_element_class_set_static_metadata(element, "Tone mapper", "Filter/Converter/Video",
                                        "Converts PQ and HLG to BT.709",
                                        "The fastbilateral authors");
  const auto add_pad = [=](const char* name, GstPadDirection direction, const char* caps) {
    gst_element_class_add_pad_template(
        element, gst_pad_template_new(name, direction, GST_PAD_ALWAYS,
                                      Owned<GstCaps>(gst_caps_from_string(caps)).get()));
  };
  add_pad("sink", GST_PAD_SINK, GST_VIDEO_CAPS_MAKE("I420_10LE"));
  add_pad("src", GST_PAD_SRC, GST_VIDEO_CAPS_MAKE("I420"));
  GST_BASE_TRANSFORM_CLASS(element_class)->transform_caps = other_pads_caps;

  GstVideoFilterClass* filter = GST_VIDEO_FILTER_CLASS(element_class);
  filter->set_info = [](GstVideoFilter* self, GstCaps*, GstVideoInfo* input, GstCaps*,
                        GstVideoInfo*) -> gboolean {
    new (&reinterpret_cast<ToneMapElement*>(self)->mapper) ToneMapper(*input);
    return TRUE;
  };
  filter->transform_frame = [](GstVideoFilter* self, GstVideoFrame* input, GstVideoFrame* output) {
    reinterpret_cast<ToneMapElement*>(self)->mapper.map(*input, *output);
    return GST_FLOW_OK;
  };
}

}  // namespace

bool is_hdr(const GstCaps* caps) {
  GstVideoInfo video;
  return caps != nullptr && gst_caps_is_fixed(caps) &&
         gst_structure_has_name(gst_caps_get_structure(caps, 0), "video/x-raw") &&
         gst_video_info_from_caps(&video, caps) &&
         (video.colorimetry.transfer == GST_VIDEO_TRANSFER_SMPTE2084 ||
          video.colorimetry.transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67);
}

GstElement* new_tone_map_bin() {
  [[maybe_unused]] static const gboolean kRegistered =
      gst_element_register(nullptr, "cameratonemap", GST_RANK_NONE,
                           g_type_register_static_simple(
                               GST_TYPE_VIDEO_FILTER, "CameraToneMap", sizeof(GstVideoFilterClass),
                               init_tone_map_class, sizeof(ToneMapElement), nullptr, GTypeFlags{}));
  return gst_parse_bin_from_description("videoconvert ! cameratonemap", TRUE, nullptr);
}

}  // namespace camera
