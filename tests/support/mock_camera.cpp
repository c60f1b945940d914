// A plugin with `mockcamera`, which negotiates as a USB camera does under GStreamer 1.26: it offers
// DMA buffers first, then a slow raw mode, then a fast MJPEG one unless FBL_MOCK_CAMERA is "raw".
// It is also listed as a device, is in use if that is "busy", and is unplugged once the file that
// FBL_MOCK_UNPLUG names exists.

#include <gst/base/gstpushsrc.h>
#include <gst/video/video.h>

#include <random>
#include <string>

namespace {

struct Camera {
  GstPushSrc parent;
  guint frames;
};

std::string condition() {
  const char* text = g_getenv("FBL_MOCK_CAMERA");
  return text == nullptr ? "" : text;
}

GstCaps* modes() {
  const std::string size = ",width=320,height=240,framerate=";
  std::string text = "video/x-raw(memory:DMABuf),format=DMA_DRM,drm-format=YUYV" + size + "10/1;" +
                     "video/x-raw,format=YUY2" + size + "10/1";
  if (condition() != "raw") text += ";image/jpeg,parsed=true" + size + "30/1";
  return gst_caps_from_string(text.c_str());
}

// As v4l2src does: what comes first downstream wins, and else what the camera lists first.
gboolean negotiate(GstBaseSrc* source) {
  GstCaps* offered = modes();
  GstCaps* wanted = gst_pad_peer_query_caps(GST_BASE_SRC_PAD(source), nullptr);
  GstCaps* chosen = gst_caps_intersect_full(wanted, offered, GST_CAPS_INTERSECT_FIRST);
  const bool possible = !gst_caps_is_empty(chosen);
  if (possible) chosen = gst_caps_fixate(chosen);
  const bool accepted = possible && gst_base_src_set_caps(source, chosen);
  for (GstCaps* caps : {offered, wanted, chosen}) gst_caps_unref(caps);
  return accepted;
}

// A grey square on a darker ground, with noise, in YUY2.
GstBuffer* picture(guint seed) {
  constexpr int kBytes = 320 * 240 * 2;
  std::minstd_rand random(seed + 1);
  auto* bytes = static_cast<guint8*>(g_malloc(kBytes));
  for (int i = 0; i < kBytes; ++i) {
    const bool square = std::abs(i % 640 - 320) < 120 && std::abs(i / 640 - 120) < 60;
    bytes[i] = i % 2 == 1 ? 128 : (square ? 170 : 70) + random() % 21;
  }
  return gst_buffer_new_wrapped(bytes, kBytes);
}

GstBuffer* as_jpeg(GstBuffer* raw) {
  GstCaps* from =
      gst_caps_from_string("video/x-raw,format=YUY2,width=320,height=240,framerate=0/1");
  GstCaps* to = gst_caps_from_string("image/jpeg");
  GstSample* input = gst_sample_new(raw, from, nullptr, nullptr);
  GstSample* output = gst_video_convert_sample(input, to, GST_CLOCK_TIME_NONE, nullptr);
  GstBuffer* jpeg = gst_buffer_copy_deep(gst_sample_get_buffer(output));
  for (GstSample* sample : {input, output}) gst_sample_unref(sample);
  for (GstCaps* caps : {from, to}) gst_caps_unref(caps);
  gst_buffer_unref(raw);
  return jpeg;
}

GstFlowReturn create(GstPushSrc* source, GstBuffer** buffer) {
  const char* unplug = g_getenv("FBL_MOCK_UNPLUG");
  if (condition() == "busy" || (unplug != nullptr && g_file_test(unplug, G_FILE_TEST_EXISTS))) {
    const int code = condition() == "busy" ? GST_RESOURCE_ERROR_BUSY : GST_RESOURCE_ERROR_READ;
    gst_element_message_full(GST_ELEMENT(source), GST_MESSAGE_ERROR, GST_RESOURCE_ERROR, code,
                             nullptr, nullptr, __FILE__, GST_FUNCTION, __LINE__);
    return GST_FLOW_ERROR;
  }
  GstCaps* caps = gst_pad_get_current_caps(GST_BASE_SRC_PAD(source));
  const bool jpeg = gst_structure_has_name(gst_caps_get_structure(caps, 0), "image/jpeg");
  gst_caps_unref(caps);
  g_usleep(G_USEC_PER_SEC / 30);
  *buffer = picture(reinterpret_cast<Camera*>(source)->frames++);
  if (jpeg) *buffer = as_jpeg(*buffer);
  GST_BUFFER_PTS(*buffer) = GST_BUFFER_DTS(*buffer) = GST_CLOCK_TIME_NONE;
  GST_BUFFER_DURATION(*buffer) = GST_SECOND / 30;
  return GST_FLOW_OK;
}

void init_camera(GTypeInstance* instance, gpointer /*camera_class*/) {
  gst_base_src_set_live(GST_BASE_SRC(instance), TRUE);
  gst_base_src_set_format(GST_BASE_SRC(instance), GST_FORMAT_TIME);
  gst_base_src_set_do_timestamp(GST_BASE_SRC(instance), TRUE);
}

void init_camera_class(gpointer camera_class, gpointer /*data*/) {
  GstElementClass* element = GST_ELEMENT_CLASS(camera_class);
  gst_element_class_set_static_metadata(element, "Mock camera", "Source/Video", "For tests", "-");
  gst_element_class_add_pad_template(
      element, gst_pad_template_new("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_CAPS_ANY));
  GST_BASE_SRC_CLASS(camera_class)->negotiate = negotiate;
  GST_PUSH_SRC_CLASS(camera_class)->create = create;
}

void init_device_class(gpointer device_class, gpointer /*data*/) {
  GST_DEVICE_CLASS(device_class)->create_element = [](GstDevice*, const gchar* name) {
    return gst_element_factory_make("mockcamera", name);
  };
}

void init_provider_class(gpointer provider_class, gpointer /*data*/) {
  GstDeviceProviderClass* provider = GST_DEVICE_PROVIDER_CLASS(provider_class);
  gst_device_provider_class_set_static_metadata(provider, "Mock cameras", "Source/Video",
                                                "For tests", "-");
  provider->probe = [](GstDeviceProvider*) {
    GstCaps* caps = modes();
    gpointer device = g_object_new(g_type_from_name("MockDevice"), "display-name", "Mock camera",
                                   "device-class", "Video/Source", "caps", caps, nullptr);
    gst_caps_unref(caps);
    return g_list_append(nullptr, device);
  };
}

gboolean register_camera(GstPlugin* plugin) {
  g_type_register_static_simple(GST_TYPE_DEVICE, "MockDevice", sizeof(GstDeviceClass),
                                init_device_class, sizeof(GstDevice), nullptr, GTypeFlags{});
  const GType provider = g_type_register_static_simple(
      GST_TYPE_DEVICE_PROVIDER, "MockProvider", sizeof(GstDeviceProviderClass), init_provider_class,
      sizeof(GstDeviceProvider), nullptr, GTypeFlags{});
  return gst_device_provider_register(plugin, "mockprovider", GST_RANK_PRIMARY, provider) &&
         gst_element_register(plugin, "mockcamera", GST_RANK_NONE,
                              g_type_register_static_simple(
                                  GST_TYPE_PUSH_SRC, "MockCamera", sizeof(GstPushSrcClass),
                                  init_camera_class, sizeof(Camera), init_camera, GTypeFlags{}));
}

}  // namespace

#define PACKAGE "fastbilateral"
GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, mockcamera, "A camera for tests",
                  register_camera, FBL_VERSION, "MIT/X11", "fastbilateral",
                  "Unknown package origin")
