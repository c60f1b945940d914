// fastjointbilateral: filters a mask or a depth map with the edges of a second stream, and brings
// it to that stream's size.
//
//   gst-launch-1.0 fastjointbilateral name=joint sigma-s=16 ! videoconvert ! autovideosink
//     videotestsrc pattern=ball ! video/x-raw,format=I420,width=640,height=480 ! tee name=camera
//     camera. ! queue ! joint.guide
//     camera. ! queue ! videoconvert ! videoscale ! video/x-raw,format=GRAY8,width=40,height=30 !
//     joint.sink

#include <gst/base/gstaggregator.h>

#include <atomic>
#include <memory>
#include <mutex>

#include "elements.h"
#include "failure.h"
#include "frame_pairing.h"
#include "joint_filter.h"
#include "mapped_frame.h"
#include "output_pool.h"
#include "properties.h"

namespace fbl::gst {
namespace {

const Properties<JointSettings>& joint_properties() {
  static const Properties<JointSettings> kTable = [] {
    Properties<JointSettings> table;
    table.add_double(
        {"sigma-s", "Spatial sigma",
         "The radius of smoothing, in the guide's pixels. It should cover how far a mask's edge is "
         "off"},
        0, Options::kMaxSigmaSpatial, [](auto& s) -> auto& { return s.options.sigma_spatial; });
    table.add_double(
        {"sigma-r", "Range sigma",
         "Differences in the guide's luma, or in its red, green and blue, that are well above this "
         "are edges. In 8-bit levels; 0 only resizes"},
        0, 255, [](auto& s) -> auto& { return s.options.sigma_range; });
    table.add_double(
        {"sigma-c", "Colour sigma",
         "Likewise for the U and V of a YUV guide. At 0 only its luma counts, which is faster"},
        0, 255, [](auto& s) -> auto& { return s.options.sigma_color; });
    table.add_sigma_t([](auto& s) -> auto& { return s.options.sigma_temporal; });
    table.add_bool(
        {"zero-is-missing", "Zero is missing",
         "The input is depth, and its zeros are holes to fill"},
        [](auto& s) -> auto& { return s.zero_is_missing; });
    table.add_double(
        {"sigma-depth", "Depth sigma",
         "Differences in the input that are well above this are edges too. In its own units, such "
         "as millimetres. At 0 it follows the noise if zero-is-missing is set, and is otherwise "
         "unused"},
        0, G_MAXUINT16, [](auto& s) -> auto& { return s.options.sigma_depth; });
    table.add_threads([](auto& s) -> auto& { return s.threads; });
    return table;
  }();
  return kTable;
}

struct JointState {
  InputStream masks;
  InputStream guides;
  std::mutex mutex{};  // For the settings.
  JointSettings settings{};
  std::atomic<bool> restarts = false;  // The next frame does not follow the last.

  // The rest belongs to the streaming thread.
  FramePairing pairing{};
  std::unique_ptr<JointFilter> filter{};
  OutputPool pool{};
  std::optional<GstVideoInfo> output_info{};
};

struct JointElement {
  GstAggregator parent;
  JointState state;
};

JointState& joint_state(void* element) { return static_cast<JointElement*>(element)->state; }

GstAggregatorClass* aggregator_class() {
  return GST_AGGREGATOR_CLASS(g_type_class_peek(GST_TYPE_AGGREGATOR));
}

// The guide's size and rate, in the mask's format.
GstVideoInfo output_info_for(const GstVideoInfo& mask, const GstVideoInfo& guide) {
  GstVideoInfo info;
  gst_video_info_set_format(&info, GST_VIDEO_INFO_FORMAT(&mask), guide.width, guide.height);
  info.colorimetry = mask.colorimetry;
  info.par_n = guide.par_n;
  info.par_d = guide.par_d;
  info.fps_n = guide.fps_n;
  info.fps_d = guide.fps_d;
  return info;
}

BufferRef filtered(GstAggregator* aggregator, const FramePairing::Mask& mask,
                   const VideoBuffer& guide) {
  JointState& state = joint_state(aggregator);
  const GstVideoInfo info = output_info_for(mask.info, guide.info);
  if (!state.output_info || !gst_video_info_is_equal(&*state.output_info, &info)) {
    g_autoptr(GstCaps) caps = gst_video_info_to_caps(&info);
    gst_aggregator_set_src_caps(aggregator, caps);
    state.output_info = info;
  }
  BufferRef output(state.pool.acquire(info.size));
  if (!output) throw std::bad_alloc();
  gst_buffer_copy_into(output.get(), guide.buffer, GST_BUFFER_COPY_TIMESTAMPS, 0, 0);
  if (GST_BUFFER_IS_DISCONT(guide.buffer))
    GST_BUFFER_FLAG_SET(output.get(), GST_BUFFER_FLAG_DISCONT);

  const GstClockTime time = gst_segment_to_stream_time(&state.guides.pad->segment, GST_FORMAT_TIME,
                                                       GST_BUFFER_PTS(guide.buffer));
  if (GST_CLOCK_TIME_IS_VALID(time)) gst_object_sync_values(GST_OBJECT(aggregator), time);
  std::unique_lock lock(state.mutex);
  const JointSettings settings = state.settings;
  lock.unlock();
  if (!state.filter) state.filter = std::make_unique<JointFilter>();
  if (state.restarts.exchange(false)) state.filter->reset_history();
  state.filter->apply(settings, {mask.buffer.get(), mask.info}, guide, {output.get(), info});
  return output;
}

// Tells downstream, so that a mixer does not wait for this frame. The base class sends caps and a
// new segment only with a buffer, and a gap must not come before them.
GstFlowReturn skip_frame(GstAggregator* aggregator, GstBuffer* frame) {
  if (!joint_state(aggregator).restarts && joint_state(aggregator).output_info &&
      GST_BUFFER_PTS_IS_VALID(frame))
    gst_pad_push_event(aggregator->srcpad,
                       gst_event_new_gap(GST_BUFFER_PTS(frame), GST_BUFFER_DURATION(frame)));
  return GST_FLOW_OK;
}

// Each frame of the guide gives one of the output.
GstFlowReturn aggregate(GstAggregator* aggregator, gboolean timeout) {
  JointState& state = joint_state(aggregator);
  const BufferRef frame(gst_aggregator_pad_peek_buffer(state.guides.pad));
  if (!frame)
    return gst_aggregator_pad_is_eos(state.guides.pad) ? GST_FLOW_EOS
                                                       : GST_AGGREGATOR_FLOW_NEED_DATA;
  if (!state.pairing.advance(state.masks, state.guides, frame.get(), timeout != FALSE))
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  const std::optional<GstVideoInfo> info = state.guides.info;
  gst_aggregator_pad_drop_buffer(state.guides.pad);
  const FramePairing::Mask* mask = state.pairing.mask();
  if (mask == nullptr && gst_aggregator_pad_is_eos(state.masks.pad)) return GST_FLOW_EOS;
  if (mask == nullptr || is_gap(frame.get())) return skip_frame(aggregator, frame.get());
  if (!info) return GST_FLOW_NOT_NEGOTIATED;
  try {
    BufferRef output = filtered(aggregator, *mask, {frame.get(), *info});
    GST_OBJECT_LOCK(aggregator);
    GST_AGGREGATOR_PAD(aggregator->srcpad)->segment.position = GST_BUFFER_PTS(frame.get());
    GST_OBJECT_UNLOCK(aggregator);
    return gst_aggregator_finish_buffer(aggregator, output.release());
  } catch (const std::exception& error) {
    state.restarts = true;
    return post_failure(GST_ELEMENT(aggregator), error);
  }
}

// In a live pipeline, the aggregator waits for a frame's mask until this time plus the latency.
GstClockTime next_time(GstAggregator* aggregator) {
  const InputStream& guides = joint_state(aggregator).guides;
  const BufferRef frame(gst_aggregator_pad_peek_buffer(guides.pad));
  if (!frame || joint_state(aggregator).pairing.mask() == nullptr) return GST_CLOCK_TIME_NONE;
  return std::max<gint64>(guides.start_of(frame.get()).value_or(0), 0);
}

gboolean joint_sink_event(GstAggregator* aggregator, GstAggregatorPad* pad, GstEvent* event) {
  JointState& state = joint_state(aggregator);
  const GstEventType type = GST_EVENT_TYPE(event);
  if (type == GST_EVENT_FLUSH_STOP && pad == state.masks.pad) state.pairing.flush();
  if (type == GST_EVENT_FLUSH_STOP || type == GST_EVENT_SEGMENT || type == GST_EVENT_CAPS)
    state.restarts = true;
  if (type == GST_EVENT_CAPS) {
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event, &caps);
    std::optional<GstVideoInfo>& info = (pad == state.masks.pad ? state.masks : state.guides).info;
    if (!gst_video_info_from_caps(&info.emplace(), caps)) info.reset();
  }
  if (type == GST_EVENT_SEGMENT && pad == state.guides.pad) {
    const GstSegment* segment = nullptr;
    gst_event_parse_segment(event, &segment);
    if (segment->format == GST_FORMAT_TIME) gst_aggregator_update_segment(aggregator, segment);
  }
  return aggregator_class()->sink_event(aggregator, pad, event);
}

// Passes on what downstream asks of the fields that come from this pad.
GstCaps* caps_for_pad(GstAggregator* aggregator, GstAggregatorPad* pad) {
  g_autoptr(GstCaps) own = gst_pad_get_pad_template_caps(GST_PAD(pad));
  g_autoptr(GstCaps) possible = gst_pad_get_pad_template_caps(aggregator->srcpad);
  g_autoptr(GstCaps) wanted =
      gst_caps_make_writable(gst_pad_peer_query_caps(aggregator->srcpad, possible));
  for (guint i = 0; i < gst_caps_get_size(wanted); ++i) {
    GstStructure* fields = gst_caps_get_structure(wanted, i);
    gst_structure_remove_fields(fields, "colorimetry", "chroma-site", "interlace-mode", nullptr);
    if (pad == joint_state(aggregator).guides.pad) {
      gst_structure_remove_field(fields, "format");
    } else {
      gst_structure_remove_fields(fields, "width", "height", "framerate", "pixel-aspect-ratio",
                                  nullptr);
    }
  }
  return gst_caps_intersect_full(wanted, own, GST_CAPS_INTERSECT_FIRST);
}

gboolean joint_sink_query(GstAggregator* aggregator, GstAggregatorPad* pad, GstQuery* query) {
  if (GST_QUERY_TYPE(query) == GST_QUERY_ALLOCATION) {
    gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
    return TRUE;
  }
  if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS)
    return aggregator_class()->sink_query(aggregator, pad, query);
  GstCaps* filter = nullptr;
  gst_query_parse_caps(query, &filter);
  g_autoptr(GstCaps) caps = caps_for_pad(aggregator, pad);
  g_autoptr(GstCaps) result = filter != nullptr
                                  ? gst_caps_intersect_full(filter, caps, GST_CAPS_INTERSECT_FIRST)
                                  : gst_caps_ref(caps);
  gst_query_set_caps_result(query, result);
  return TRUE;
}

gboolean stop_joint(GstAggregator* aggregator) {
  JointState& state = joint_state(aggregator);
  state.pairing.clear();
  state.filter.reset();
  state.pool.clear();
  state.output_info.reset();
  return TRUE;
}

void set_joint_property(GObject* object, guint id, const GValue* value, GParamSpec* /*spec*/) {
  const std::lock_guard lock(joint_state(object).mutex);
  joint_properties().set(id, value, joint_state(object).settings);
}

void get_joint_property(GObject* object, guint id, GValue* value, GParamSpec* /*spec*/) {
  const std::lock_guard lock(joint_state(object).mutex);
  joint_properties().get(id, value, joint_state(object).settings);
}

void finalize_joint(GObject* object) {
  std::destroy_at(&joint_state(object));
  G_OBJECT_CLASS(aggregator_class())->finalize(object);
}

void init_joint(GTypeInstance* instance, gpointer element_class) {
  const auto add_pad = [&](const char* name) {
    GstPadTemplate* pad_template =
        gst_element_class_get_pad_template(GST_ELEMENT_CLASS(element_class), name);
    GstPad* pad = gst_pad_new_from_template(pad_template, name);
    gst_element_add_pad(GST_ELEMENT(instance), pad);
    return InputStream{GST_AGGREGATOR_PAD(pad)};
  };
  new (&joint_state(instance)) JointState{add_pad("sink"), add_pad("guide")};
}

void init_joint_class(gpointer element_class, gpointer /*data*/) {
  GObjectClass* object = G_OBJECT_CLASS(element_class);
  object->set_property = set_joint_property;
  object->get_property = get_joint_property;
  object->finalize = finalize_joint;
  joint_properties().install(object);

  GstElementClass* element = GST_ELEMENT_CLASS(element_class);
  gst_element_class_set_static_metadata(element, "Fast joint bilateral filter",
                                        "Filter/Effect/Video",
                                        "Filters a mask or a depth map with the edges of a second "
                                        "stream, and brings it to that stream's size",
                                        "The fastbilateral authors");
  g_autoptr(GstCaps) grey = frame_caps("{ GRAY8, GRAY16_LE }");
  g_autoptr(GstCaps) any_format = frame_caps();
  const auto add_template = [element](const char* name, GstPadDirection direction, GstCaps* caps) {
    gst_element_class_add_pad_template(
        element, gst_pad_template_new_with_gtype(name, direction, GST_PAD_ALWAYS, caps,
                                                 GST_TYPE_AGGREGATOR_PAD));
  };
  add_template("sink", GST_PAD_SINK, grey);
  add_template("guide", GST_PAD_SINK, any_format);
  add_template("src", GST_PAD_SRC, grey);

  GstAggregatorClass* aggregator = GST_AGGREGATOR_CLASS(element_class);
  aggregator->aggregate = aggregate;
  aggregator->get_next_time = next_time;
  aggregator->sink_event = joint_sink_event;
  aggregator->sink_query = joint_sink_query;
  aggregator->stop = stop_joint;
  aggregator->negotiate = nullptr;  // The caps follow from those of each pair of buffers.
}

}  // namespace

GType joint_element_type() {
  static const GType kType = g_type_register_static_simple(
      GST_TYPE_AGGREGATOR, "GstFastJointBilateral", sizeof(GstAggregatorClass), init_joint_class,
      sizeof(JointElement), init_joint, GTypeFlags{});
  return kType;
}

}  // namespace fbl::gst
