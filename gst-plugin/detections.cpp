#include "detections.h"

#include <dlfcn.h>

#include <cstring>

#include "mapped_frame.h"

namespace fbl::gst {
namespace {

// What we need of libgstanalytics, from GStreamer 1.24. Whoever attaches its meta has loaded it, so
// it is looked up then: linking would tie the plugin to gst-plugins-bad and to that version.
class Analytics {
 public:
  Analytics() {
    void* library = dlopen("libgstanalytics-1.0.so.0", RTLD_LAZY | RTLD_NOLOAD);
    const auto find = [=]<typename Function>(Function& function, const char* name) {
      function =
          reinterpret_cast<Function>(dlsym(library == nullptr ? RTLD_DEFAULT : library, name));
      return function != nullptr;
    };
    found_ = find(iterate_, "gst_analytics_relation_meta_iterate") &&
             find(detection_type_, "gst_analytics_od_mtd_get_mtd_type") &&
             find(object_type_, "gst_analytics_od_mtd_get_obj_type") &&
             find(location_, "gst_analytics_od_mtd_get_location");
  }

  void read(GstMeta* meta, GQuark type, std::vector<Rect>& boxes) const {
    gpointer position = nullptr;
    Handle object{};
    while (found_ && iterate_(meta, &position, detection_type_(), &object)) {
      gint x = 0;
      gint y = 0;
      gint width = 0;
      gint height = 0;
      gfloat confidence = 0;
      if (object_type_(&object) == type &&
          location_(&object, &x, &y, &width, &height, &confidence) && width > 0 && height > 0) {
        boxes.push_back(to_rect(x, y, width, height));
      }
    }
  }

 private:
  struct Handle {  // GstAnalyticsMtd
    guint id;
    GstMeta* meta;
  };

  bool found_ = false;
  gboolean (*iterate_)(GstMeta*, gpointer*, guintptr, Handle*) = nullptr;
  guintptr (*detection_type_)() = nullptr;
  GQuark (*object_type_)(Handle*) = nullptr;
  gboolean (*location_)(Handle*, gint*, gint*, gint*, gint*, gfloat*) = nullptr;
};

}  // namespace

void read_detections(GstBuffer* buffer, GQuark type, std::vector<Rect>& boxes) {
  boxes.clear();
  gpointer position = nullptr;
  while (GstMeta* meta = gst_buffer_iterate_meta(buffer, &position)) {
    if (meta->info->api == GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE) {
      const auto* region = reinterpret_cast<const GstVideoRegionOfInterestMeta*>(meta);
      if (region->roi_type == type)
        boxes.push_back(to_rect(region->x, region->y, region->w, region->h));
    } else if (std::strcmp(g_type_name(meta->info->api), "GstAnalyticsRelationMetaAPI") == 0) {
      static const Analytics kAnalytics;
      kAnalytics.read(meta, type, boxes);
    }
  }
}

}  // namespace fbl::gst
