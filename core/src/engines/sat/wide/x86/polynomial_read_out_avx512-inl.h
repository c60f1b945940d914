// ReadOut for a Gaussian on AVX-512, with pixels in the lanes and no tables.
//
// At slice k of its window, a pixel of phase p has the weight exp(-(k - p)^2 / 2v). That is
// c[k] r^k with r = exp(p / v), times a factor that cancels. So U.H is a polynomial in r, and its
// derivative gives the centroid of the weighted slices, from which W.H / U.H follows.
#if defined(FBL_ENGINES_SAT_WIDE_X86_POLYNOMIAL_READ_OUT_AVX512_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_SAT_WIDE_X86_POLYNOMIAL_READ_OUT_AVX512_INL_H
#undef FBL_ENGINES_SAT_WIDE_X86_POLYNOMIAL_READ_OUT_AVX512_INL_H
#else
#define FBL_ENGINES_SAT_WIDE_X86_POLYNOMIAL_READ_OUT_AVX512_INL_H
#endif

#include <algorithm>

#include "engines/sat/slices-inl.h"
#include "engines/sat/wide/plan.h"

#if FBL_AVX512
HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

class PolynomialReadOut {
 public:
  static bool suits(const WideSatPlan& plan, const Pass& pass) {
    return pass.targets() == 0 && plan.range.polynomial && plan.node_size <= 2 * kLanes &&
           plan.lattice.cell_width >= kLeastCell;
  }

  PolynomialReadOut(const WideSatPlan& plan, const Pass& pass, int max_cells, Arena& arena)
      : plan_(plan),
        pass_(pass),
        capacity_(round_up(max_cells * plan.lattice.cell_width, kLanes)),
        locator_(plan.range, pass, capacity_, arena),
        vectors_(arena.take<Vector>(capacity_ / kLanes)),
        shares_(arena.take<float>(capacity_)),
        bases_(arena.take<float>(capacity_)),
        centroids_(arena.take<float>(capacity_)),
        changes_(arena.take<float>(capacity_)) {}

  // Chooses the columns [first, end) of cells.
  void start(int first, int end, bool continues) {
    const int cell = plan_.lattice.cell_width;
    left_ = first * cell;
    width_ = std::min(end * cell, pass_.guide().width) - left_;
    last_node_ = end - first;
    if (continues) return;
    for (int x = 0; x < width_; x += kLanes) {
      const int to_second = cell - x % cell;
      vectors_[x / kLanes] = {x / cell, hn::FirstN(kFloat, to_second).raw};
      const Floats apart = hn::Abs(hn::Iota(kFloat, 0.5F - static_cast<float>(to_second)));
      hn::Store(all(static_cast<float>(cell)) / apart - all(1), kFloat, shares_ + x);
    }
  }

  // Filters the pixels of row `j` of cells, given the rows of nodes above and below it.
  void filter(int j, const float* above, const float* below) {
    const int cell = plan_.lattice.cell_height;
    const int nodes = plan_.lattice.cell_width % kLanes == 0 ? 2 : kMaxNodes;
    for (int y = j * cell; y < std::min((j + 1) * cell, pass_.guide().height); ++y) {
      prefetch_row(pass_.guide(), left_, y + 2, width_);
      prefetch_row<Access::kWrite>(pass_.outputs[0].image, left_, y + 2, width_);
      locator_.locate(left_, y, width_, 1);
      find_bases();
      with_constant<2, kMaxNodes>(nodes, [&](auto count) HWY_ATTR {
        weigh<count>(above, below, WideSatPlan::node_ratio(y - j * cell, cell));
      });
      write_row(pass_.outputs[0], left_, y, width_, changes_);
    }
  }

 private:
  static constexpr int kLeastCell = 8;
  static constexpr int kMaxNodes = 3;  // That a vector of pixels can lie between.

  // Each pixel of a vector lies between the vector's second node and its first or third.
  struct Vector {
    int first_node;
    __mmask16 beside_first;
  };

  // What follows from a pixel's phase. A loop of its own, since its latency would stall the next.
  HWY_NOINLINE void find_bases() {
    const GaussianPolynomial& polynomial = *plan_.range.polynomial;
    static_assert(GaussianPolynomial::kPieces == kLanes);
    const Floats per_phase = all(1 / static_cast<float>(plan_.range.phases()));
    const Floats log2_ratio = all(polynomial.log2_ratio);
    const Floats slopes = hn::LoadU(kFloat, polynomial.own_slopes.data());
    const Floats offsets = hn::LoadU(kFloat, polynomial.own_offsets.data());
    const std::int32_t* phases = locator_.phases();
    float* HWY_RESTRICT bases = bases_;
    float* HWY_RESTRICT centroids = centroids_;
    for (std::ptrdiff_t x = 0, width = width_; x < width; x += kLanes) {
      const Floats phase = hn::ConvertTo(kFloat, hn::Load(kInt, phases + x)) * per_phase;
      const __m512i piece = _mm512_cvttps_epi32((phase * all(kLanes)).raw);
      const auto of_piece = [piece](Floats table) HWY_ATTR {
        return Floats{_mm512_permutexvar_ps(piece, table.raw)};
      };
      hn::Store(fast_exp2(phase * log2_ratio), kFloat, bases + x);
      hn::Store(hn::MulAdd(phase, of_piece(slopes), of_piece(offsets)), kFloat, centroids + x);
    }
  }

  template <int kNodes>
  HWY_NOINLINE void weigh(const float* above, const float* below, float ratio) {
    const RangeTables& range = plan_.range;
    const GaussianPolynomial polynomial = *range.polynomial;
    const Floats scale = all(polynomial.pull * static_cast<float>(range.spacing) * range.gain);
    const std::ptrdiff_t node_size = plan_.node_size;
    const std::ptrdiff_t second_half = std::min<std::ptrdiff_t>(kLanes, node_size);
    for (std::ptrdiff_t x = 0; x < width_; x += kLanes) {
      Floats low[kNodes];
      Floats high[kNodes];
      const Vector vector = vectors_[x / kLanes];
      for (int n = 0; n < kNodes; ++n) {
        const std::ptrdiff_t i = std::min(vector.first_node + n, last_node_) * node_size;
        const auto slices = [&](std::ptrdiff_t from) HWY_ATTR {
          return hn::MulAdd(hn::LoadU(kFloat, below + from), all(ratio),
                            hn::LoadU(kFloat, above + from));
        };
        low[n] = slices(i);
        high[n] = slices(i + second_half);
      }
      const Floats share = hn::Load(kFloat, shares_ + x);
      const Ints starts = hn::Load(kInt, locator_.starts() + x);
      const Floats r = hn::Load(kFloat, bases_ + x);
      Floats value = hn::Zero(kFloat);
      Floats derivative = hn::Zero(kFloat);
      HWY_UNROLL(8)
      for (int k = kSliceGroup - 1; k >= 0; --k) {
        const __m512i index = (starts + hn::Set(kInt, k)).raw;
        __m512 outer = _mm512_permutex2var_ps(low[0].raw, index, high[0].raw);
        if constexpr (kNodes == kMaxNodes) {
          outer = _mm512_mask2_permutex2var_ps(low[0].raw, index, vector.beside_first, high[0].raw);
          outer = _mm512_mask2_permutex2var_ps(low[2].raw, _mm512_castps_si512(outer),
                                               _knot_mask16(vector.beside_first), high[2].raw);
        }
        const Floats second{_mm512_permutex2var_ps(low[1].raw, index, high[1].raw)};
        const Floats slice =
            hn::MulAdd(second, share, Floats{outer}) * all(polynomial.coefficients[k]);
        derivative = k < kSliceGroup - 2 ? hn::MulAdd(derivative, r, value) : value;
        value = k < kSliceGroup - 1 ? hn::MulAdd(value, r, slice) : slice;
      }
      const Floats own = hn::Load(kFloat, centroids_ + x);
      hn::Store(quotient(hn::NegMulAdd(own, value, derivative * r), value) * scale, kFloat,
                changes_ + x);
    }
  }

  const WideSatPlan& plan_;
  const Pass& pass_;
  int capacity_;
  SliceLocator locator_;
  Vector* vectors_;
  float* shares_;     // For each pixel: the weight of that second node, if the other has 1;
  float* bases_;      // r;
  float* centroids_;  // and the centroid that it would have alone.
  float* changes_;
  int left_ = 0;
  int width_ = 0;
  int last_node_ = 0;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
