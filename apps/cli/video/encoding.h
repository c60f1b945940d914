#pragma once

#include "request.h"
#include "video/container.h"
#include "video/picture_format.h"
#include "video/side_data.h"

namespace cli::video {

// How the filtered frames are stored.
struct Encoding {
  const AVCodec* encoder;
  Orientation turn;         // Applied to the pixels, if the container cannot hold an orientation.
  PictureFormat converted;  // After that turn.
  PictureFormat stored;     // Larger, if the encoder needs an even size.
};

// The encoder that --codec names, or null if there is no name. Throws if FFmpeg has none.
const AVCodec* find_encoder(const std::string& name);

// With no `encoder`, chooses one that ordinary players can decode. Warns of what is lost.
Encoding choose_encoding(const AVCodec* encoder, const PictureFormat& picture, bool uses_alpha,
                         Orientation orientation, const Container& container, Report& report);

}  // namespace cli::video
