// The C API for Python, on two-dimensional buffers that the package has made readable.

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "_gil.h"
#include "fastbilateral.hpp"

namespace py = pybind11;

namespace {

using Buffers = std::vector<py::buffer>;

// Releases Python's global interpreter lock for as long as it exists.
class WithoutGil {
 public:
  WithoutGil() = default;
  ~WithoutGil() { retake_gil(state_); }
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;

 private:
  PyThreadState* state_ = PyEval_SaveThread();
};

// Holds buffers for as long as their planes are in use.
class Planes {
 public:
  Planes(const Buffers& buffers, bool writable) {
    for (const py::buffer& buffer : buffers) {
      const py::buffer_info& view = views_.emplace_back(buffer.request(writable));
      const auto type = std::string("BHf").find(view.format.back());
      if (view.ndim != 2 || type == std::string::npos) throw py::type_error("not a plane");
      const auto narrow = [](py::ssize_t value) {
        return static_cast<std::int32_t>(std::clamp<py::ssize_t>(value, -1, INT32_MAX));
      };
      planes.push_back({view.ptr, view.strides[0], narrow(view.shape[1]), narrow(view.shape[0]),
                        static_cast<std::int32_t>(type),
                        view.shape[1] == 1 ? 0 : narrow(view.strides[1]), 0, 0});
    }
  }

  std::vector<fbl_plane> planes;

 private:
  std::vector<py::buffer_info> views_;
};

// Without sources, the channels themselves are filtered.
void filter_planes(fastbilateral::Filter& filter, const Buffers& channels,
                   const std::vector<double>& sigmas, const std::optional<py::buffer>& weights,
                   const Buffers& sources, const Buffers& outputs) {
  if (channels.size() > 3 || sigmas.size() != channels.size())
    throw py::value_error("there must be a sigma for each of up to three channels");
  const Planes picture(channels, false);
  const Planes weight(weights ? Buffers{*weights} : Buffers{}, false);
  const Planes from(sources, false);
  const Planes to(outputs, true);
  fbl_guide guide{
      {}, {}, static_cast<std::int32_t>(channels.size()), weights ? weight.planes.data() : nullptr};
  std::ranges::copy(picture.planes, guide.channels);
  std::ranges::copy(sigmas, guide.sigmas);
  const WithoutGil unlocked;
  if (sources.empty()) return filter.color(guide, to.planes);
  filter.guided(guide, from.planes, to.planes);
}

// Calls function(frame, alpha) for grey, RGB or RGBA, which is changed in place. The alpha may be
// null.
template <typename Function>
void with_frame(const Buffers& channels, const Function& function) {
  const std::size_t count = channels.size();
  if (count != 1 && count != 3 && count != 4)
    throw py::value_error("a frame has one channel, three, or three and alpha");
  const Planes picture(channels, true);
  fbl_frame frame{{}, count == 1 ? FBL_COLOR_GRAY : FBL_COLOR_RGB, 0, 0, 0};
  std::copy_n(picture.planes.begin(), std::min<std::size_t>(count, 3), frame.planes);
  const WithoutGil unlocked;
  function(frame, count == 4 ? &picture.planes[3] : nullptr);
}

void filter_frame(fastbilateral::Filter& filter, const Buffers& channels) {
  with_frame(channels, [&](const fbl_frame& frame, const fbl_plane* alpha) {
    alpha != nullptr ? filter.frame_alpha(frame, *alpha) : filter.frame(frame);
  });
}

void draw_frame(fastbilateral::Filter& filter, const fbl_cartoon_options& options,
                const Buffers& channels) {
  with_frame(channels, [&](const fbl_frame& frame, const fbl_plane* alpha) {
    alpha != nullptr ? filter.cartoon_alpha(options, frame, *alpha)
                     : filter.cartoon(options, frame);
  });
}

template <auto kLoad, auto kList, typename Options>
void load_preset(Options& options, const std::string& name) {
  if (kLoad(&options, name.c_str()) == FBL_OK) return;
  std::string names;
  for (std::size_t i = 0; kList(i).name != nullptr; ++i)
    names += (i > 0 ? ", " : "") + std::string(kList(i).name);
  throw py::value_error("preset is '" + name + "', not one of " + names);
}

// For a filter that a fork caught in the middle of a call, which is not safe even to destroy.
void abandon(const py::object& filter) { filter.inc_ref(); }

// NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 sets the signature.
void translate(std::exception_ptr thrown) {
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const fastbilateral::Error& error) {
    const fbl_status status = error.status();
    PyErr_SetString(status == FBL_ERROR_OUT_OF_MEMORY ? PyExc_MemoryError
                    : status == FBL_ERROR_SYSTEM      ? PyExc_OSError
                                                      : PyExc_ValueError,
                    error.what());
  }
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  py::register_exception_translator(translate);
  module.def("version", fbl_version);

  py::class_<fbl_options>(module, "Options")
      .def(py::init(&fastbilateral::default_options))
      .def("load_preset", load_preset<fbl_options_load_preset, fbl_options_preset, fbl_options>)
      .def_readwrite("sigma_s", &fbl_options::sigma_spatial)
      .def_readwrite("sigma_r", &fbl_options::sigma_range)
      .def_readwrite("sigma_t", &fbl_options::sigma_temporal)
      .def_readwrite("sigma_c", &fbl_options::sigma_color)
      .def_readwrite("sigma_depth", &fbl_options::sigma_depth)
      .def_readwrite("chroma", &fbl_options::chroma)
      .def_readwrite("brighten", &fbl_options::brighten)
      .def_readwrite("denoise", &fbl_options::denoise)
      .def_readwrite("keep_texture", &fbl_options::keep_texture)
      .def_readwrite("amount", &fbl_options::amount)
      .def_readwrite("truncation", &fbl_options::truncation)
      .def_readwrite("method", &fbl_options::method)
      .def_readwrite("iterations", &fbl_options::iterations)
      .def_readwrite("range_terms", &fbl_options::range_terms)
      .def_readwrite("spatial_terms", &fbl_options::spatial_terms)
      .def_readwrite("spatial_kernel", &fbl_options::spatial_kernel)
      .def_readwrite("range_kernel", &fbl_options::range_kernel)
      .def_readwrite("threads", &fbl_options::threads);

  py::class_<fbl_cartoon_options>(module, "CartoonOptions")
      .def(py::init(&fastbilateral::default_cartoon_options))
      .def("load_preset", load_preset<fbl_cartoon_options_load_preset, fbl_cartoon_options_preset,
                                      fbl_cartoon_options>)
      .def_readwrite("style", &fbl_cartoon_options::style)
      .def_readwrite("bands", &fbl_cartoon_options::bands)
      .def_readwrite("smoothing", &fbl_cartoon_options::smoothing)
      .def_readwrite("band_sharpness", &fbl_cartoon_options::band_sharpness)
      .def_readwrite("detail", &fbl_cartoon_options::detail)
      .def_readwrite("line_width", &fbl_cartoon_options::line_width)
      .def_readwrite("line_strength", &fbl_cartoon_options::line_strength)
      .def_readwrite("saturation", &fbl_cartoon_options::saturation)
      .def_readwrite("brighten", &fbl_cartoon_options::brighten)
      .def_readwrite("shading", &fbl_cartoon_options::shading)
      .def_readwrite("sigma_t", &fbl_cartoon_options::sigma_temporal);

  py::class_<fastbilateral::Filter>(module, "Filter")
      .def(py::init<>())
      .def("set_options", &fastbilateral::Filter::set_options)
      .def("reset", &fastbilateral::Filter::reset)
      .def("abandon", abandon)
      .def("noise_level", &fastbilateral::Filter::noise_level)
      .def("filter", filter_planes)
      .def("frame", filter_frame)
      .def("cartoon", draw_frame);
}
