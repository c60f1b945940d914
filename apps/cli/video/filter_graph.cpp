#include "video/filter_graph.h"

extern "C" {
#include <libavfilter/buffersink.h>
#include <libavfilter/buffersrc.h>
}

#include <utility>

namespace cli::video {
namespace {

constexpr std::string_view kConversionFailure = "cannot convert its frames";

}  // namespace

FilterGraph::FilterGraph(const std::string& description)
    : graph_(allocated(avfilter_graph_alloc())) {
  check(avfilter_graph_parse_ptr(graph_.get(), description.c_str(), nullptr, nullptr, nullptr),
        kConversionFailure);
  for (AVFilterContext* filter : std::span(graph_->filters, graph_->nb_filters)) {
    if (filter->nb_inputs == 0) source_ = filter;
    if (filter->nb_outputs == 0) sink_ = filter;
  }
  check(avfilter_graph_config(graph_.get(), nullptr), kConversionFailure);
}

void FilterGraph::convert(Owned<AVFrame> frame, const FrameSink& sink) {
  check(av_buffersrc_add_frame(source_, frame.get()), kConversionFailure);
  while (true) {
    Owned<AVFrame> converted = new_frame();
    const int status = av_buffersink_get_frame(sink_, converted.get());
    if (status == AVERROR(EAGAIN) || status == AVERROR_EOF) return;
    check(status, kConversionFailure);
    sink(std::move(converted));
  }
}

}  // namespace cli::video
