#include "preview.h"

#include <gst/app/gstappsrc.h>

#include <utility>

#include "frames.h"

namespace camera {

Preview::Preview()
    : pipeline_(
          "appsrc name=entry is-live=true format=time max-bytes=0 max-buffers=1 "
          "leaky-type=downstream ! "
          "videoflip name=mirror ! videoconvert ! gtksink name=screen sync=false async=false",
          [](const GError* error) {
            if (error != nullptr) g_printerr("The picture cannot be shown: %s\n", error->message);
          }) {
  GtkWidget* widget = nullptr;
  g_object_get(pipeline_.element("screen"), "widget", &widget, nullptr);
  widget_.reset(widget);
}

void Preview::set_showing(bool on) {
  if (std::exchange(showing_, on) != on)
    pipeline_.set_state(on ? GST_STATE_PLAYING : GST_STATE_READY);
}

void Preview::set_mirrored(bool on) {
  if (mirrored_.exchange(on) != on)
    gst_util_set_object_arg(G_OBJECT(pipeline_.element("mirror")), "video-direction",
                            on ? "horiz" : "identity");
}

void Preview::push(GstSample* frame, GstSample* input) {
  Owned<GstSample> shown(gst_sample_ref(frame));
  const double split = split_;
  if (const Owned<GstSample> before = split > 0 ? limited_copy(input) : nullptr)
    shown = mirrored_ ? spliced(frame, before.get(), 1 - split, 1)
                      : spliced(frame, before.get(), 0, split);
  if (shown) gst_app_src_push_sample(GST_APP_SRC(pipeline_.element("entry")), shown.get());
}

}  // namespace camera
