#include "preview.h"

namespace camera {

Preview::Preview() {
  g_signal_connect_swapped(widget_, "draw",
                           G_CALLBACK(+[](Preview* self, cairo_t* canvas) -> gboolean {
                             self->draw(canvas);
                             return TRUE;
                           }),
                           this);
}

void Preview::set_mirrored(bool on) {
  if (mirrored_.exchange(on) != on) gtk_widget_queue_draw(widget_);
}

void Preview::push(GstSample* frame, GstSample* input) {
  Owned<GstSample> shown(gst_sample_ref(frame));
  const double split = split_;
  if (const Owned<GstSample> before = split > 0 ? limited_range_copy(input) : nullptr)
    shown = mirrored_ ? split_screen(frame, before.get(), 1 - split, 1)
                      : split_screen(frame, before.get(), 0, split);
  const std::lock_guard lock(mutex_);
  frame_ = std::move(shown);
  const GSourceFunc redraw = [](gpointer widget) -> gboolean {
    gtk_widget_queue_draw(GTK_WIDGET(widget));
    return G_SOURCE_REMOVE;
  };
  g_idle_add(redraw, widget_);
}

void Preview::draw(cairo_t* canvas) {
  std::unique_lock lock(mutex_);
  const Owned<GstSample> frame(frame_ ? gst_sample_ref(frame_.get()) : nullptr);
  lock.unlock();
  const int scale = gtk_widget_get_scale_factor(widget_);
  const int width = GST_ROUND_UP_2(scale * gtk_widget_get_allocated_width(widget_));
  const int height = GST_ROUND_UP_2(scale * gtk_widget_get_allocated_height(widget_));
  if (!letterboxer_ || format_.width != width || format_.height != height) {
    gst_video_info_set_format(&format_, GST_VIDEO_FORMAT_BGRx, width, height);
    letterboxer_.emplace(format_);
  }
  const Owned<GstBuffer> fitted = frame ? letterboxer_->fit(frame.get()) : nullptr;
  cairo_set_source_rgb(canvas, 0, 0, 0);
  if (fitted) {
    cairo_surface_t* surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
    gst_buffer_extract(fitted.get(), 0, cairo_image_surface_get_data(surface), format_.size);
    cairo_surface_mark_dirty(surface);
    cairo_scale(canvas, (mirrored_ ? -1.0 : 1.0) / scale, 1.0 / scale);
    cairo_set_source_surface(canvas, surface, mirrored_ ? -width : 0, 0);
    cairo_pattern_set_filter(cairo_get_source(canvas), CAIRO_FILTER_NEAREST);
    cairo_surface_destroy(surface);
  }
  cairo_paint(canvas);
}

}  // namespace camera
