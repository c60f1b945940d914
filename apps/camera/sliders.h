#pragma once

#include "effects.h"
#include "widgets.h"

namespace camera {

// An expander with a page of sliders for each effect that has more settings than its strength.
class Sliders {
 public:
  explicit Sliders(const Effects& effects);

  [[nodiscard]] GtkWidget* widget() const { return widget_; }

  // Disables the sliders that would change nothing.
  void show_state();

  // Turns to that effect's page, if it has one.
  void show_page(Effect effect);

 private:
  struct Row {
    Effect effect;
    const char* property;
    GtkWidget* slider;
  };

  void add_page(Effect effect, const char* title);

  const Effects& effects_;
  GtkWidget* widget_ = gtk_expander_new_with_mnemonic("More s_ettings");
  GtkWidget* pages_ = gtk_notebook_new();
  std::vector<Effect> page_effects_;
  std::vector<Row> rows_;
};

}  // namespace camera
