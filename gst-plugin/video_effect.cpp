#include "video_effect.h"

#include <gst/video/gstvideofilter.h>

#include <exception>
#include <memory>
#include <new>
#include <utility>

#include "failure.h"
#include "measurements_meta.h"
#include "output_pool.h"
#include "preset_property.h"

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

namespace fbl::gst {
namespace {

struct State {
  VideoEffect* effect;  // It lies right after the Element.
  PresetProperty preset{};
  BufferAccess access = BufferAccess::kNone;  // To the present buffer.
  std::exception_ptr failure{};  // From before_transform, which cannot return an error.
  std::string logged_plan{};
  OutputPool pool{};
  Buffer unpacked{};                  // See MappedFrame.
  GstBuffer* shared_input = nullptr;  // While its output buffer waits for its bytes.
};

struct Element {
  GstVideoFilter parent;
  State state;
};

struct ElementClass {
  GstVideoFilterClass parent;
  const EffectInfo* info;
};

State& state_of(void* element) { return static_cast<Element*>(element)->state; }

void set_property(GObject* object, guint id, const GValue* value, GParamSpec* /*spec*/) {
  if (id == kPresetId) return state_of(object).preset.set(GST_ELEMENT(object), value);
  state_of(object).effect->set_property(id, value);
}

void get_property(GObject* object, guint id, GValue* value, GParamSpec* /*spec*/) {
  if (id == kPresetId) return state_of(object).preset.get(value);
  state_of(object).effect->get_property(id, value);
}

void load_built_in_preset(GObject* object, const Preset& preset) {
  state_of(object).effect->load_preset(object, preset);
}

// The base class reads the passthrough flag without a lock, so only this thread may switch it.
void before_transform(GstBaseTransform* transform, GstBuffer* buffer) {
  const GstClockTime time = transform->segment.format != GST_FORMAT_TIME
                                ? GST_CLOCK_TIME_NONE
                                : gst_segment_to_stream_time(&transform->segment, GST_FORMAT_TIME,
                                                             GST_BUFFER_PTS(buffer));
  if (GST_CLOCK_TIME_IS_VALID(time)) gst_object_sync_values(GST_OBJECT(transform), time);
  State& state = state_of(transform);
  try {
    state.access = state.effect->begin(buffer, GST_VIDEO_FILTER(transform)->in_info);
  } catch (...) {
    state.failure = std::current_exception();
  }
  gst_base_transform_set_passthrough(transform, state.access != BufferAccess::kWrite);
}

bool logs_at(GstDebugLevel level) {
  return gst_debug_category_get_threshold(debug_category) >= level;
}

// Logs the stages at level 4 when they change, and each one's time at level 5.
void apply_and_log(GstBaseTransform* transform, const Picture& picture, Measurements* shared) {
  State& state = state_of(transform);
  Filter& filter = state.effect->filter();
  filter.set_timing(logs_at(GST_LEVEL_DEBUG));
  state.effect->apply(picture, shared);
  if (!logs_at(GST_LEVEL_INFO)) return;
  std::string plan = filter.description();
  if (plan != state.logged_plan) GST_INFO_OBJECT(transform, "plan: %s", plan.c_str());
  state.logged_plan = std::move(plan);
  if (!logs_at(GST_LEVEL_DEBUG)) return;
  for (const StageTime& stage : filter.stage_times())
    GST_DEBUG_OBJECT(transform, "stage \"%s\" took %.0f us", stage.name, stage.microseconds);
}

GstFlowReturn prepare_output_buffer(GstBaseTransform* transform, GstBuffer* input,
                                    GstBuffer** output) {
  State& state = state_of(transform);
  state.shared_input = nullptr;
  if (gst_base_transform_is_passthrough(transform) || !OutputPool::suits(input)) {
    return GST_BASE_TRANSFORM_CLASS(g_type_class_peek(GST_TYPE_VIDEO_FILTER))
        ->prepare_output_buffer(transform, input, output);
  }
  *output = state.pool.acquire_like(input);
  if (*output == nullptr) return post_failure(GST_ELEMENT(transform), std::bad_alloc());
  state.shared_input = input;
  return GST_FLOW_OK;
}

// Replaces GstVideoFilter's, which only warns about a buffer that it cannot map and sends it on.
GstFlowReturn transform_ip(GstBaseTransform* transform, GstBuffer* buffer) {
  const GstVideoFilter* filter = GST_VIDEO_FILTER(transform);
  if (!state_of(transform).preset.check(GST_ELEMENT(transform))) return GST_FLOW_ERROR;
  try {
    const gint64 start_time = g_get_monotonic_time();
    State& state = state_of(transform);
    VideoEffect& effect = *state.effect;
    GstBuffer* input = std::exchange(state.shared_input, nullptr);
    if (state.failure) std::rethrow_exception(std::exchange(state.failure, nullptr));
    if (state.access == BufferAccess::kNone) return GST_FLOW_OK;
    if (!filter->negotiated) return GST_FLOW_NOT_NEGOTIATED;
    const bool borrowed = input != nullptr &&
                          copy_to_output(filter->in_info, input, buffer, effect.writes_all_luma());
    const bool writes = state.access == BufferAccess::kWrite;
    const bool shares = effect.shares_measurements();
    FieldMeasurements measurements = shares ? read_measurements(buffer) : FieldMeasurements{};
    const MappedFrame frame(filter->in_info, buffer, writes ? GST_MAP_READWRITE : GST_MAP_READ,
                            state.unpacked, borrowed ? input : nullptr);
    frame.for_each_picture([&](const Picture& picture) {
      apply_and_log(transform, picture, shares ? &measurements.at(picture.frame.parity) : nullptr);
    });
    if (writes) frame.write_back();
    if (writes) replace_measurements(buffer, measurements);
    GST_DEBUG_OBJECT(transform, "frame took %" G_GINT64_FORMAT " us",
                     g_get_monotonic_time() - start_time);
    return GST_FLOW_OK;
  } catch (const std::bad_alloc& error) {
    state_of(transform).effect->reset_history();  // The history may or may not hold this frame.
    return post_failure(GST_ELEMENT(transform), error);
  } catch (const std::exception& error) {
    return post_failure(GST_ELEMENT(transform), error);
  }
}

// A buffer that is only flagged as a discontinuity follows a dropped frame, and forgets nothing.
gboolean sink_event(GstBaseTransform* transform, GstEvent* event) {
  const GstEventType type = GST_EVENT_TYPE(event);
  if (type == GST_EVENT_FLUSH_STOP || type == GST_EVENT_SEGMENT || type == GST_EVENT_CAPS)
    state_of(transform).effect->reset_history();
  return GST_BASE_TRANSFORM_CLASS(g_type_class_peek(GST_TYPE_VIDEO_FILTER))
      ->sink_event(transform, event);
}

gboolean start(GstBaseTransform* transform) {
  return state_of(transform).preset.check(GST_ELEMENT(transform));
}

gboolean stop(GstBaseTransform* transform) {
  state_of(transform).effect->stop();
  state_of(transform).failure = nullptr;
  state_of(transform).logged_plan.clear();
  state_of(transform).pool.clear();
  state_of(transform).unpacked = {};
  return TRUE;
}

void finalize(GObject* object) {
  std::destroy_at(state_of(object).effect);
  std::destroy_at(&state_of(object));
  G_OBJECT_CLASS(g_type_class_peek(GST_TYPE_VIDEO_FILTER))->finalize(object);
}

void init_element(GTypeInstance* instance, gpointer element_class) {
  auto* element = reinterpret_cast<Element*>(instance);
  new (&element->state)
      State{static_cast<ElementClass*>(element_class)->info->construct(element + 1)};
  gst_base_transform_set_in_place(GST_BASE_TRANSFORM(instance), TRUE);
}

void init_class(gpointer element_class, gpointer data) {
  GST_DEBUG_CATEGORY_INIT(debug_category, "fastbilateral", 0, "fastbilateral and fastcartoon");
  const auto* info = static_cast<const EffectInfo*>(data);
  static_cast<ElementClass*>(element_class)->info = info;

  GObjectClass* object = G_OBJECT_CLASS(element_class);
  object->set_property = set_property;
  object->get_property = get_property;
  object->finalize = finalize;
  PresetProperty::install(object);
  info->install_properties(object);

  GstElementClass* element = GST_ELEMENT_CLASS(element_class);
  gst_element_class_set_static_metadata(element, info->long_name, "Filter/Effect/Video",
                                        info->description, "The fastbilateral authors");
  GstCaps* caps = supported_caps();
  gst_element_class_add_pad_template(
      element, gst_pad_template_new("sink", GST_PAD_SINK, GST_PAD_ALWAYS, caps));
  gst_element_class_add_pad_template(
      element, gst_pad_template_new("src", GST_PAD_SRC, GST_PAD_ALWAYS, caps));
  gst_caps_unref(caps);

  // In place, the base class keeps metas and forwards allocation queries.
  GstBaseTransformClass* transform = GST_BASE_TRANSFORM_CLASS(element_class);
  transform->before_transform = before_transform;
  transform->prepare_output_buffer = prepare_output_buffer;
  transform->transform_ip = transform_ip;
  transform->sink_event = sink_event;
  transform->start = start;
  transform->stop = stop;

  // Never called. Without it GstVideoFilter would stop calling transform_ip in passthrough.
  GST_VIDEO_FILTER_CLASS(element_class)->transform_frame_ip = [](GstVideoFilter*, GstVideoFrame*) {
    return GST_FLOW_NOT_SUPPORTED;
  };
}

}  // namespace

GType register_effect(const EffectInfo& info) {
  GTypeInfo type{};
  type.class_size = sizeof(ElementClass);
  type.class_init = init_class;
  type.class_data = &info;
  type.instance_size = static_cast<guint16>(sizeof(Element) + info.effect_size);
  type.instance_init = init_element;
  const GType element =
      g_type_register_static(GST_TYPE_VIDEO_FILTER, info.type_name, &type, GTypeFlags{});
  add_presets(element, {info.presets, load_built_in_preset});
  return element;
}

}  // namespace fbl::gst
