// The effects' groups in the settings file, which docs/camera.md describes.
#pragma once

#include "effects.h"

namespace camera {

void store_effects(const Effects& effects, GKeyFile* file);

// `version` is the file's. Returns false, and changes nothing, if a value is not valid.
bool restore_effects(GKeyFile* file, int version, Effects& effects);

}  // namespace camera
