// A plugin with `mockcamera`, for what only V4L2 does. It negotiates as `v4l2src` does with a USB
// camera, and prints the mode that it gets. It is listed as a device, after an infrared one.
//
// FBL_MOCK_CAMERA may hold these words: "raw" for no MJPEG, "slow" for only 5 fps, "busy" for a
// camera in use, "shy" for one that fails the first time, "absent", and "hasty" for the taste of
// GStreamer 1.22.10 and later. It is unplugged once the file that FBL_MOCK_UNPLUG names exists.
// With "default", its provider then removes it as PipeWire 1.4's removes a default device.

#include <gst/base/gstpushsrc.h>
#include <gst/video/video.h>

#include <random>
#include <string>
#include <tuple>
#include <utility>

namespace {

struct Camera {
  GstPushSrc parent;
  guint frames;
};

bool is(const char* condition) {
  const char* text = g_getenv("FBL_MOCK_CAMERA");
  return text != nullptr && std::string(text).find(condition) != std::string::npos;
}

bool unplugged() {
  const char* file = g_getenv("FBL_MOCK_UNPLUG");
  return file != nullptr && g_file_test(file, G_FILE_TEST_EXISTS);
}

// Only those of 320 x 240 are neither too large, too slow nor too small. From GStreamer 1.26, DMA
// buffers come first.
GstCaps* modes() {
  std::string text =
      "video/x-raw(memory:DMABuf),format=DMA_DRM,width=320,height=240,framerate=30/1;"
      "video/x-raw,format=YUY2,width=640,height=480,framerate=5/1;";
  if (is("slow")) return gst_caps_from_string(text.c_str());
  text += "video/x-raw,format=YUY2,width=160,height=120,framerate=120/1;";
  text += is("raw") ? "video/x-raw,format=YUY2,width=320,height=240,framerate=30/1"
                    : "image/jpeg,parsed=true,width=3840,height=2160,framerate=30/1;"
                      "image/jpeg,parsed=true,width=320,height=240,framerate=30/1";
  return gst_caps_from_string(text.c_str());
}

struct Mode {
  explicit Mode(const GstStructure* mode) : jpeg(gst_structure_has_name(mode, "image/jpeg")) {
    int seconds = 1;
    gst_structure_get(mode, "width", G_TYPE_INT, &width, "height", G_TYPE_INT, &height, "framerate",
                      GST_TYPE_FRACTION, &rate, &seconds, nullptr);
  }
  [[nodiscard]] std::tuple<int, int> appeal() const {
    return is("hasty") ? std::tuple(rate, width) : std::tuple(width, rate);
  }

  bool jpeg;
  int width = 0;
  int height = 0;
  int rate = 0;
};

// Of the modes that are allowed it takes the largest or the fastest, whatever their order.
gboolean negotiate(GstBaseSrc* source) {
  g_autoptr(GstCaps) offered = modes();
  g_autoptr(GstCaps) wanted = gst_pad_peer_query_caps(GST_BASE_SRC_PAD(source), nullptr);
  g_autoptr(GstCaps) allowed = gst_caps_intersect_full(offered, wanted, GST_CAPS_INTERSECT_FIRST);
  if (gst_caps_is_empty(allowed)) return FALSE;
  const auto mode = [&](guint i) { return Mode(gst_caps_get_structure(allowed, i)); };
  guint best = 0;
  for (guint i = 1; i < gst_caps_get_size(allowed); ++i)
    best = mode(i).appeal() > mode(best).appeal() ? i : best;
  g_print("mockcamera gives %dx%d at %d\n", mode(best).width, mode(best).height, mode(best).rate);
  g_autoptr(GstCaps) chosen = gst_caps_fixate(gst_caps_copy_nth(allowed, best));
  return gst_base_src_set_caps(source, chosen);
}

// A grey square on a darker ground, with noise, under a black band and over a white one.
GstBuffer* picture(const Mode& mode, guint seed) {
  const int row = 2 * mode.width;
  const gsize size = gsize{1} * row * mode.height;
  std::minstd_rand random(seed + 1);
  auto* bytes = static_cast<guint8*>(g_malloc(size));
  for (int i = 0; i < row * mode.height; ++i) {
    const int y = 16 * (i / row) / mode.height;
    const bool square = std::abs(i % row - mode.width) < row / 5 && y >= 4 && y < 12;
    const int black = mode.jpeg ? 0 : 16;
    const int white = mode.jpeg ? 255 : 235;
    const int level = y == 0    ? black
                      : y == 15 ? white
                                : (square ? 170 : 70) + static_cast<int>(random() % 21);
    bytes[i] = i % 2 == 1 ? 128 : level;
  }
  return gst_buffer_new_wrapped(bytes, size);
}

// In 4:2:2, as cameras make it. The encoder takes the samples as they are.
GstBuffer* as_jpeg(const Mode& mode, GstBuffer* raw) {
  g_autoptr(GstCaps) from = gst_caps_new_simple(
      "video/x-raw", "format", G_TYPE_STRING, "YUY2", "width", G_TYPE_INT, mode.width, "height",
      G_TYPE_INT, mode.height, "framerate", GST_TYPE_FRACTION, 0, 1, nullptr);
  g_autoptr(GstCaps) to = gst_caps_from_string("image/jpeg");
  g_autoptr(GstSample) input = gst_sample_new(raw, from, nullptr, nullptr);
  g_autoptr(GstSample) output = gst_video_convert_sample(input, to, GST_CLOCK_TIME_NONE, nullptr);
  gst_buffer_unref(raw);
  return gst_buffer_copy_deep(gst_sample_get_buffer(output));
}

GstFlowReturn create(GstPushSrc* source, GstBuffer** buffer) {
  static bool tried = false;
  if (is("busy") || (is("shy") && !std::exchange(tried, true)) || (unplugged() && !is("default"))) {
    const int code = is("busy") ? GST_RESOURCE_ERROR_BUSY : GST_RESOURCE_ERROR_READ;
    gst_element_message_full(GST_ELEMENT(source), GST_MESSAGE_ERROR, GST_RESOURCE_ERROR, code,
                             nullptr, nullptr, __FILE__, GST_FUNCTION, __LINE__);
    return GST_FLOW_ERROR;
  }
  g_autoptr(GstCaps) caps = gst_pad_get_current_caps(GST_BASE_SRC_PAD(source));
  const Mode mode(gst_caps_get_structure(caps, 0));
  g_usleep(G_USEC_PER_SEC / mode.rate);
  *buffer = picture(mode, reinterpret_cast<Camera*>(source)->frames++);
  if (mode.jpeg) *buffer = as_jpeg(mode, *buffer);
  GST_BUFFER_PTS(*buffer) = GST_BUFFER_DTS(*buffer) = GST_CLOCK_TIME_NONE;
  GST_BUFFER_DURATION(*buffer) = GST_SECOND / mode.rate;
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

GstDevice* new_device(const char* name, GstCaps* caps) {
  [[maybe_unused]] g_autoptr(GstCaps) owned = caps;
  g_autoptr(GstStructure) properties =
      gst_structure_new("properties", "object.serial", G_TYPE_STRING, name, nullptr);
  return GST_DEVICE(g_object_new(g_type_from_name("MockDevice"), "display-name", name,
                                 "device-class", "Video/Source", "caps", caps, "properties",
                                 properties, nullptr));
}

// PipeWire 1.4 replaces a device when it becomes the default, but later removes the original.
void remove_original_when_unplugged(GstDeviceProvider* provider, GstDevice* original) {
  constexpr guint kMilliseconds = 20;
  static const std::pair kReplaced(provider, GST_DEVICE(gst_object_ref(original)));
  gst_device_provider_device_changed(provider, new_device("Mock camera", modes()), original);
  const GSourceFunc poll = [](gpointer /*data*/) -> gboolean {
    if (!unplugged()) return G_SOURCE_CONTINUE;
    gst_device_provider_device_remove(kReplaced.first, kReplaced.second);
    return G_SOURCE_REMOVE;
  };
  g_timeout_add(kMilliseconds, poll, nullptr);
}

gboolean start_provider(GstDeviceProvider* provider) {
  if (is("absent")) return TRUE;
  GstCaps* grey =
      gst_caps_from_string("video/x-raw,format=GRAY8,width=640,height=360,framerate=30/1");
  gst_device_provider_device_add(provider, new_device("Mock camera: Integrated I", grey));
  GstDevice* camera = new_device("Mock camera", modes());
  gst_device_provider_device_add(provider, camera);
  if (is("default")) remove_original_when_unplugged(provider, camera);
  return TRUE;
}

void init_provider_class(gpointer provider_class, gpointer /*data*/) {
  GstDeviceProviderClass* provider = GST_DEVICE_PROVIDER_CLASS(provider_class);
  gst_device_provider_class_set_static_metadata(provider, "Mock cameras", "Source/Video",
                                                "For tests", "-");
  provider->start = start_provider;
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
