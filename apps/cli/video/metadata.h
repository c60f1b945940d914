// Tags, chapters and attachments.
#pragma once

#include "video/container.h"
#include "video/timeline.h"

namespace cli::video {

// Copies the file's own tags and its chapters.
void copy_file_metadata(const AVFormatContext& source, const Timeline& timeline,
                        AVFormatContext& target);

// Copies a stream's tags and its flags, such as "default" and "forced".
void copy_stream_metadata(const AVStream& source, const Timeline& timeline, AVStream& target);

// Adds a font or a cover picture as a Matroska attachment.
void add_attachment(const AVStream& source, AVFormatContext& target);

// MP4 and MOV have atoms for a few tags, which every player reads. For any other, all tags must go
// in a list of keys, as a phone's do. That list has no place for a cover picture.
bool needs_list_of_keys(const AVFormatContext& file);

}  // namespace cli::video
