#include "api/region_tracker.h"

#include <algorithm>
#include <cmath>

namespace fbl {
namespace {

constexpr double kGlideSeconds = 0.25;

double area_of(const Rect& rect) { return rect.empty() ? 0 : 1.0 * rect.width() * rect.height(); }

double overlap(const Rect& a, const Rect& b) {
  const double shared = area_of(a.clipped_to(b));
  return shared / (area_of(a) + area_of(b) - shared);
}

std::array<double, 4> edges_of(const Rect& rect) {
  return {1.0 * rect.left, 1.0 * rect.top, 1.0 * rect.right, 1.0 * rect.bottom};
}

}  // namespace

RegionTracker::Track* RegionTracker::match(const Rect& detection) {
  Track* best = nullptr;
  double most = 0.1;
  for (Track& track : tracks_) {
    if (const double shared = overlap(track.goal, detection); !track.matched && shared > most) {
      most = shared;
      best = &track;
    }
  }
  return best;
}

void RegionTracker::advance(std::span<const Rect> detections, double elapsed, double hold,
                            std::vector<Region>& regions) {
  regions.clear();
  if (hold == 0) {
    reset_history();
    for (const Rect& detection : detections) regions.push_back({detection});
    return;
  }
  for (Track& track : tracks_) track.matched = false;
  for (const Rect& detection : detections) {
    if (detection.empty()) continue;
    if (Track* track = match(detection)) {
      *track = {track->edges, detection, track->strength};
    } else if (tracks_.size() < kMaxTracks) {
      tracks_.push_back({edges_of(detection), detection});
    } else {
      regions.push_back({detection});
    }
  }

  const double step = std::min(elapsed / kFadeSeconds, kMostStep);
  for (Track& track : tracks_) {
    if (!track.matched) track.unseen += elapsed;
    track.strength =
        std::clamp(track.strength + (track.unseen > hold + 1e-6 ? -step : step), 0.0, 1.0);
    // However few frames there were, the fade ends within a second or so.
    if (track.unseen > hold + 1) track.strength = 0;

    // Jitter is followed slowly, and a move of much of the box's size at once.
    const std::array goal = edges_of(track.goal);
    const double size = std::sqrt(area_of(track.goal));
    std::array<int, 4> edges{};
    for (int i = 0; i < 4; ++i) {
      const double apart = goal[i] - track.edges[i];
      const double haste = 1 + 30 * apart * apart / (size * size + 1600);
      track.edges[i] -= apart * std::expm1(-haste * elapsed / kGlideSeconds);
      edges[i] = static_cast<int>(std::lround(track.edges[i]));
    }
    if (track.strength > 1e-6)
      regions.push_back(
          {{edges[0], edges[1], edges[2], edges[3]}, static_cast<float>(track.strength)});
  }
  std::erase_if(tracks_,
                [=](const Track& track) { return track.strength <= 1e-6 && track.unseen > hold; });
}

}  // namespace fbl
