#pragma once

#include <gtk/gtk.h>

#include <functional>

#include "player.h"

namespace camera {

// Calls `action` on a signal, whose arguments it does not need.
void on_signal(gpointer object, const char* signal, std::function<void()> action);

GtkWidget* new_box(GtkOrientation orientation);

// Adds a row to a grid. An underscore in the title marks its key.
GtkAdjustment* add_slider(GtkWidget* grid, const char* title, double low, double high, double step);

// A page for each effect, with its looks and its sliders. Ctrl and a digit picks a look.
GtkWidget* effect_pages(Player& player, GtkAccelGroup* keys,
                        const std::function<void()>& on_change);

}  // namespace camera
