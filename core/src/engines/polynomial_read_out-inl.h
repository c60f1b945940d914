// ReadOut for a Gaussian on AVX-512, with pixels in the lanes and no tables.
//
// At slice k of its window, a pixel of phase p has the weight exp(-(k - p)^2 / 2v). That is
// c[k] r^k with r = exp(p / v), times a factor that cancels. So U.H is a polynomial in r, and its
// derivative gives the centroid of the weighted slices, from which W.H / U.H follows.
#if defined(FBL_ENGINES_POLYNOMIAL_READ_OUT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_POLYNOMIAL_READ_OUT_INL_H
#undef FBL_ENGINES_POLYNOMIAL_READ_OUT_INL_H
#else
#define FBL_ENGINES_POLYNOMIAL_READ_OUT_INL_H
#endif

#include <algorithm>
#include <cstdlib>

#include "engines/slices-inl.h"
#include "plan/sat_plan.h"

#if HWY_TARGET == HWY_AVX3
HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

class PolynomialReadOut {
 public:
  static bool suits(const SatPlan& plan, const Pass& pass) {
    return !pass.guided && plan.range.polynomial && plan.node_size <= 2 * kLanes &&
           plan.lattice.cell_width >= kLeastCell;
  }

  PolynomialReadOut(const SatPlan& plan, const Pass& pass, int max_cells, Arena& arena)
      : plan_(plan),
        pass_(pass),
        capacity_(round_up(max_cells * plan.lattice.cell_width, kLanes)),
        locator_(plan.range, pass, capacity_, arena),
        zeros_(arena.take<std::int32_t>(capacity_)),
        first_nodes_(arena.take<int>(capacity_ / kLanes)),
        shares_(arena.take<float>(std::size_t{kMaxNodes} * capacity_)),
        changes_(arena.take<float>(capacity_)) {}

  // Chooses the columns [first, end) of cells.
  void start(int first, int end, bool continues) {
    const int cell = plan_.lattice.cell_width;
    left_ = first * cell;
    width_ = std::min(end * cell, pass_.guide.width) - left_;
    last_node_ = end - first;
    if (continues) return;
    std::fill_n(zeros_, capacity_, 0);
    float* shares = shares_;
    for (int x = 0; x < width_; x += kLanes) {
      first_nodes_[x / kLanes] = x / cell;
      for (int node = x / cell; node < x / cell + kMaxNodes; ++node, shares += kLanes) {
        const Floats apart = hn::Abs(hn::Iota(kFloat, static_cast<float>(x - node * cell) + 0.5F));
        hn::Store(hn::ZeroIfNegative(all(static_cast<float>(cell)) - apart), kFloat, shares);
      }
    }
  }

  // Filters the pixels of row `j` of cells, given the rows of nodes above and below it.
  void filter(int j, const float* above, const float* below) {
    const int cell = plan_.lattice.cell_height;
    const int nodes = plan_.lattice.cell_width % kLanes == 0 ? 2 : kMaxNodes;
    for (int y = j * cell; y < std::min((j + 1) * cell, pass_.guide.height); ++y) {
      prefetch_row(pass_.guide, left_, y + 2, width_);
      prefetch_row<Access::kWrite>(pass_.channels[0].output, left_, y + 2, width_);
      locator_.locate(left_, y, width_, zeros_, 1);
      with_constant<2, kMaxNodes>(nodes, [&](auto count) HWY_ATTR {
        weigh<count>(above, below, SatPlan::node_ratio(y - j * cell, cell));
      });
      write_row(pass_.channels[0], left_, y, width_, changes_);
    }
  }

 private:
  static constexpr int kLeastCell = 8;
  static constexpr int kMaxNodes = 3;  // That a vector of pixels can lie between.

  template <int kNodes>
  HWY_NOINLINE void weigh(const float* above, const float* below, float ratio) {
    const RangeTables& range = plan_.range;
    const GaussianPolynomial polynomial = *range.polynomial;
    static_assert(GaussianPolynomial::kPieces == kLanes);
    const Floats per_phase = all(1 / static_cast<float>(range.phases()));
    const Floats scale = all(polynomial.pull * static_cast<float>(range.spacing) * range.gain);
    const std::ptrdiff_t node_size = plan_.node_size;
    const std::ptrdiff_t second_half = std::min<std::ptrdiff_t>(kLanes, node_size);
    for (std::ptrdiff_t x = 0; x < width_; x += kLanes) {
      Floats low[kNodes];
      Floats high[kNodes];
      Floats shares[kNodes];
      for (int n = 0; n < kNodes; ++n) {
        const std::ptrdiff_t i = std::min(first_nodes_[x / kLanes] + n, last_node_) * node_size;
        const auto slices = [&](std::ptrdiff_t from) HWY_ATTR {
          return hn::MulAdd(hn::LoadU(kFloat, below + from), all(ratio),
                            hn::LoadU(kFloat, above + from));
        };
        low[n] = slices(i);
        high[n] = slices(i + second_half);
        shares[n] = hn::Load(kFloat, shares_ + x * kMaxNodes + n * kLanes);
      }
      // Of two nodes the first always has a share, so it can be taken whole.
      if constexpr (kNodes == 2) shares[1] /= shares[0];
      const Ints starts = hn::Load(kInt, locator_.starts() + x);
      const Floats phase = hn::ConvertTo(kFloat, hn::Load(kInt, locator_.phases() + x)) * per_phase;
      const Floats r = fast_exp2(phase * all(polynomial.log2_ratio));
      Floats value = hn::Zero(kFloat);
      Floats derivative = hn::Zero(kFloat);
      HWY_UNROLL(8)
      for (int k = kSliceGroup - 1; k >= 0; --k) {
        const auto pick = [&](int n) HWY_ATTR {
          return Floats{
              _mm512_permutex2var_ps(low[n].raw, (starts + hn::Set(kInt, k)).raw, high[n].raw)};
        };
        Floats slice = kNodes == 2 ? pick(0) : pick(0) * shares[0];
        for (int n = 1; n < kNodes; ++n) slice = hn::MulAdd(pick(n), shares[n], slice);
        derivative = hn::MulAdd(derivative, r, value);
        value = hn::MulAdd(value, r, slice * all(polynomial.coefficients[k]));
      }
      const auto piece = hn::ConvertTo(kInt, phase * all(kLanes)).raw;
      const auto of_piece = [&](const float* table) HWY_ATTR {
        return Floats{_mm512_permutexvar_ps(piece, hn::LoadU(kFloat, table).raw)};
      };
      const Floats own = hn::MulAdd(phase, of_piece(polynomial.own_slopes.data()),
                                    of_piece(polynomial.own_offsets.data()));
      hn::Store(quotient(hn::NegMulAdd(own, value, derivative * r), value) * scale, kFloat,
                changes_ + x);
    }
  }

  const SatPlan& plan_;
  const Pass& pass_;
  int capacity_;
  SliceLocator locator_;
  std::int32_t* zeros_;
  int* first_nodes_;  // For each vector of pixels: the node to its left,
  float* shares_;     // and the share in each pixel of that node and the next few.
  float* changes_;
  int left_ = 0;
  int width_ = 0;
  int last_node_ = 0;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
