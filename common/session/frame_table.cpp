// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/frame_table.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace mvd {
namespace {

// A longer jump in the numbers is another stream, and no loss.
constexpr uint32_t kLongestGap = 1 << 16;
// A small file must not claim a huge table.
constexpr size_t kMostLostFrames = 1 << 20;

int64_t bounded_time(int64_t time) {
  return std::clamp(time, -kLatestTime, kLatestTime);
}

// What an entry's packet says of itself.
struct Identity {
  // Without its units. Absent from a damaged packet, and from a picture that has no depth.
  std::optional<AccessUnit> fields;
  std::optional<Fraction> frame_rate;
  bool is_damaged = false;
};

class TableMaker {
 public:
  TableMaker(TrackReader& track, Fraction frame_rate, NoteLog& notes)
      : track_(track), list_(track.list()), frame_rate_(frame_rate), notes_(notes), damage_(list_.damage) {
    slots_.reserve(list_.entries.size());
    for (const TrackEntry& entry : list_.entries) slots_.push_back({slots_.size(), entry.timing, entry.key});
  }

  FrameTable believed() { return sorted_by_time({std::move(slots_), {}, damage_}); }

  FrameTable checked(bool checks_order) {
    continue_joined_times();
    const Reordering reordering = find_reordering();
    sequence_.resize(slots_.size());
    std::iota(sequence_.begin(), sequence_.end(), 0);
    if (reordering == Reordering::ByCarrier) {
      std::ranges::stable_sort(sequence_, {}, [this](size_t entry) { return slots_[entry].timing.pts; });
    }
    follow_numbers();
    if (reordering == Reordering::None) mend_times();
    if (reordering == Reordering::ByCodec && checks_order) take_own_times();
    FrameTable table = {with_gaps(), {}, damage_};
    if (reordering == Reordering::ByCodec) place_lost_frames(table.slots);
    return sorted_by_time(std::move(table));
  }

 private:
  enum class Reordering {
    None,
    // Numbers rise in coding order.
    ByCodec,
    // Depth was put into another encoder's pictures, and numbers rise in display order.
    ByCarrier,
  };

  const Identity& identity(size_t entry) {
    const auto [found, is_new] = identities_.try_emplace(entry);
    if (is_new) {
      const Unpacked unpacked = track_.unpacked(entry);
      const AccessUnit* unit = unpacked.any_unit();
      found->second.is_damaged = !unit && !unpacked.damage.empty();
      if (unit) found->second.fields = {unit->key, unit->number, unit->timing_offset, {}, unit->depth_key};
      if (unit && unit->starts_depth()) found->second.frame_rate = description_of(*unit).frame_rate;
    }
    return found->second;
  }

  const std::optional<AccessUnit>& fields_at(size_t position) { return identity(sequence_[position]).fields; }

  std::optional<int64_t> own_time(size_t entry, Fraction rate) {
    const Identity& own = identity(entry);
    return own.fields ? std::optional(own.fields->timing(own.frame_rate.value_or(rate)).pts) : std::nullopt;
  }

  // Of the stretch of frames that the entry belongs to.
  Fraction rate_of(size_t entry) const {
    const auto after = rates_.upper_bound(entry);
    return after == rates_.begin() ? frame_rate_ : std::prev(after)->second;
  }

  void report(const std::string& damage) {
    if (damage_.empty()) damage_ = damage;
  }

  // Where a key frame's time goes back and its number does not follow, files were joined.
  void continue_joined_times() {
    int64_t shift = 0;
    int64_t latest = INT64_MIN;
    int64_t end = INT64_MIN;
    for (size_t entry = 0; entry < slots_.size(); ++entry) {
      Timing& timing = slots_[entry].timing;
      if (entry > 0 && slots_[entry].key && timing.pts + shift <= latest) {
        const std::optional<AccessUnit>& before = identity(entry - 1).fields;
        const std::optional<AccessUnit>& own = identity(entry).fields;
        const bool is_join = own && (before ? own->number - before->number - 1 > kLongestReordering : own->number == 0);
        if (is_join) shift = bounded_time(end - timing.pts);
      }
      timing.pts = bounded_time(timing.pts + shift);
      latest = std::max(latest, timing.pts);
      const int64_t duration = timing.duration > 0 ? bounded_time(timing.duration) : span_of(1, frame_rate_);
      end = std::max(end, timing.pts + std::max(duration, kShortestStep));
    }
  }

  // Times that go back are damage, unless the frames' own numbers or times go back with them.
  Reordering find_reordering() {
    int tries = 8;
    for (size_t entry = 1; entry < slots_.size() && tries > 0; ++entry) {
      if (slots_[entry].timing.pts >= slots_[entry - 1].timing.pts) continue;
      --tries;
      const std::optional<AccessUnit>& before = identity(entry - 1).fields;
      const std::optional<AccessUnit>& own = identity(entry).fields;
      if (!before || !own) continue;
      if (before->number - own->number - 1 < kLongestReordering) return Reordering::ByCarrier;
      if (own->timing(frame_rate_).pts < before->timing(frame_rate_).pts) return Reordering::ByCodec;
    }
    return Reordering::None;
  }

  void follow_numbers() {
    size_t first = 0;
    size_t last = sequence_.size() - 1;
    while (first < last && !fields_at(first)) ++first;
    while (last > first && !fields_at(last)) --last;
    if (!fields_at(first)) return;
    const uint32_t number = fields_at(first)->number;
    // A file may have been cut from a longer one, so only damage that could have held them says that frames are lost.
    const uint64_t start = list_.entries[sequence_[0]].offset;
    const uint64_t unread = list_.damage.empty() ? 0 : std::max(list_.entries[sequence_[first]].offset, start) - start;
    const uint64_t room = list_.room_at_start + unread / Prefix::kShortestAccessUnit;
    if (number > first && number - first <= std::min<uint64_t>(room, kLongestGap)) {
      add_lost(sequence_[list_.room_at_start > 0 ? 0 : first], number - first);
    }
    start_stretch(first);
    follow_between(first, last);
    const size_t entry = sequence_[last];
    check_time(slots_[entry], *own_time(entry, rate_of(entry)), notes_);
  }

  void start_stretch(size_t position) {
    const size_t entry = sequence_[position];
    const Identity& own = identity(entry);
    if (own.frame_rate) rates_[entry] = *own.frame_rate;
    slots_[entry].number = own.fields->number;
    slots_[entry].time_shift = slots_[entry].timing.pts - *own_time(entry, rate_of(entry));
  }

  // Both ends are readable, and `first` has its number. Frames between ends that fit are checked when they are read.
  void follow_between(size_t first, size_t last) {
    const FrameSlot start = slots_[sequence_[first]];
    if (fields_at(last)->number - *start.number == last - first) {
      for (size_t position = first + 1; position <= last; ++position) {
        slots_[sequence_[position]].number = static_cast<uint32_t>(*start.number + (position - first));
        slots_[sequence_[position]].time_shift = start.time_shift;
      }
      return;
    }
    const size_t middle = (first + last) / 2;
    for (size_t reach = 0; middle + reach < last; ++reach) {
      for (const size_t position : {middle + reach, middle - std::min(reach, middle)}) {
        if (position <= first || !fields_at(position)) continue;
        follow_between(first, position);
        return follow_between(position, last);
      }
    }
    explain_break(first, last);
  }

  // No entry between the two is readable, and their count does not fit the numbers.
  void explain_break(size_t first, size_t last) {
    const FrameSlot& before = slots_[sequence_[first]];
    FrameSlot& after = slots_[sequence_[last]];
    const AccessUnit& own = *fields_at(last);
    const uint32_t due = own.number - *before.number - 1;
    const size_t listed = last - first - 1;
    if (due >= kLongestGap) {
      if (!own.key && !identity(sequence_[last]).frame_rate) report("its frames are out of order");
      return start_stretch(last);
    }
    if (due < listed) {
      // A damaged index lists what is no frame. A picture that has no depth is a frame all the same.
      for (size_t position = first + 1, surplus = listed - due; position < last && surplus > 0; ++position) {
        if (!identity(sequence_[position]).is_damaged) continue;
        slots_[sequence_[position]].entry = FrameSlot::kLost;
        report("its index is damaged");
        --surplus;
      }
    } else if (listed > 0 || !own.key || shows_loss(sequence_[first], sequence_[last])) {
      add_lost(sequence_[last], due - listed);
    } else {
      notes_.add({"frames-cut-out"_note, text("The stream's frames ", *before.number + 1, " to ", own.number - 1,
                                              " were cut out, and the later ones move up.")});
      return start_stretch(last);
    }
    after.number = own.number;
    after.time_shift = before.time_shift;
  }

  // A gap before a key frame may be an edit. An editor closes the gap in the container's times, and .mvd has none.
  bool shows_loss(size_t before, size_t after) {
    if (track_.carriage() == Carriage::None) return false;
    const int64_t own_gap = *own_time(after, rate_of(before)) - *own_time(before, rate_of(before));
    return !list_.damage.empty() || slots_[after].timing.pts - slots_[before].timing.pts > own_gap / 4 * 3;
  }

  void add_lost(size_t before_entry, size_t count) {
    lost_ += count;
    if (lost_ <= kMostLostFrames) gaps_[before_entry] = count;
    const std::string missing = text(lost_, lost_ == 1 ? " frame is" : " frames are", " missing");
    damage_ = list_.damage.empty() ? missing : text(list_.damage, ", and ", missing);
  }

  // Says whether the time changed.
  bool take_own_time(size_t entry) {
    FrameSlot& slot = slots_[entry];
    const std::optional<int64_t> own = slot.time_shift ? own_time(entry, rate_of(entry)) : std::nullopt;
    if (!own || bounded_time(*own + *slot.time_shift) == slot.timing.pts) return false;
    slot.timing.pts = bounded_time(*own + *slot.time_shift);
    return true;
  }

  // A wrong time may lie on either side of a step back, and may be one of many.
  void mend_times() {
    const auto steps_back = [this](size_t entry) { return slots_[entry].timing.pts < slots_[entry - 1].timing.pts; };
    for (size_t entry = 1; entry < slots_.size(); ++entry) {
      if (!steps_back(entry)) continue;
      report("its container's times are out of order");
      take_own_time(entry);
      for (size_t back = entry; back > 0 && steps_back(back) && take_own_time(back - 1);) --back;
    }
    for (size_t entry = slots_.size() - 1; entry > 0; --entry) {
      // One that cannot be mended gives way to its neighbours.
      if (steps_back(entry) && !identity(entry - 1).fields) slots_[entry - 1].timing.pts = slots_[entry].timing.pts;
    }
    for (size_t entry = 1; entry < slots_.size(); ++entry) {
      if (steps_back(entry)) slots_[entry].timing.pts = slots_[entry - 1].timing.pts;
    }
  }

  // The container's times stay if they give the same order.
  void take_own_times() {
    const std::vector<FrameSlot> listed = slots_;
    for (size_t entry = 0; entry < slots_.size(); ++entry) take_own_time(entry);
    if (sorted_by_time({slots_}).order == sorted_by_time({listed}).order) {
      slots_ = listed;
    } else {
      report("its container's times are out of order");
    }
  }

  // Lost frames are spread evenly over their gap.
  std::vector<FrameSlot> with_gaps() {
    const auto is_surplus = [](const FrameSlot& slot) { return slot.entry == FrameSlot::kLost; };
    if (gaps_.empty() && std::ranges::none_of(slots_, is_surplus)) return std::move(slots_);
    std::vector<FrameSlot> all;
    for (size_t entry = 0; entry < slots_.size(); ++entry) {
      const Timing next = slots_[entry].timing;
      const auto count = static_cast<int64_t>(gaps_.contains(entry) ? gaps_[entry] : 0);
      const auto position = count > 0 ? std::ranges::find(sequence_, entry) : sequence_.begin();
      const int64_t step =
          position != sequence_.begin()
              ? (next.pts - slots_[position[-1]].timing.pts) / (count + 1)
              : std::min(span_of(1, frame_rate_), std::max<int64_t>(next.pts, 0) / std::max<int64_t>(count, 1));
      for (int64_t left = count; left > 0; --left)
        all.push_back({FrameSlot::kLost, {next.pts - left * step, next.duration}});
      if (!is_surplus(slots_[entry])) all.push_back(slots_[entry]);
    }
    return all;
  }

  // Where a codec reorders, a lost frame's place in coding order does not give its time. It goes into the first gap
  // between the times near it.
  void place_lost_frames(std::vector<FrameSlot>& slots) const {
    const int64_t period = span_of(1, frame_rate_);
    for (size_t at = 0; at < slots.size(); ++at) {
      if (slots[at].entry != FrameSlot::kLost) continue;
      std::vector<int64_t> times;
      const size_t from = at - std::min<size_t>(at, kLongestReordering);
      for (size_t near = from; near < std::min(slots.size(), at + 2 * kLongestReordering); ++near) {
        if (near < at || slots[near].entry != FrameSlot::kLost) times.push_back(slots[near].timing.pts);
      }
      std::ranges::sort(times);
      const auto gap = std::ranges::adjacent_find(times, [&](int64_t a, int64_t b) {
        // The earliest frames of the window may have gaps that frames before the window fill.
        return b - a > period + period / 2 &&
               (from == 0 || a >= times[std::min<size_t>(kLongestReordering / 2, times.size() - 1)]);
      });
      if (at > 0 && period > 0)
        slots[at].timing.pts = bounded_time((gap == times.end() ? times.back() : *gap) + period);
    }
  }

  static FrameTable sorted_by_time(FrameTable table) {
    table.order.resize(table.slots.size());
    std::iota(table.order.begin(), table.order.end(), 0);
    const auto pts = [&table](size_t slot) { return table.slots[slot].timing.pts; };
    if (!std::ranges::is_sorted(table.order, {}, pts)) std::ranges::stable_sort(table.order, {}, pts);
    return table;
  }

  // H.264 and H.265 reorder by at most so many pictures.
  static constexpr uint32_t kLongestReordering = 16;

  TrackReader& track_;
  const TrackList& list_;
  const Fraction frame_rate_;
  NoteLog& notes_;
  std::string damage_;
  // By entry.
  std::vector<FrameSlot> slots_;
  std::map<size_t, Identity> identities_;
  std::map<size_t, Fraction> rates_;
  // The count of lost frames before it.
  std::map<size_t, size_t> gaps_;
  // The entries, in the order in which their numbers should rise.
  std::vector<size_t> sequence_;
  size_t lost_ = 0;
};

}  // namespace

FrameTable make_frame_table(TrackReader& track, Fraction frame_rate, FrameChecks checks, NoteLog& notes) {
  TableMaker maker(track, frame_rate, notes);
  if (checks == FrameChecks::None || track.list().is_checked || track.list().entries.empty()) return maker.believed();
  return maker.checked(checks == FrameChecks::NumbersAndOrder);
}

void check_time(const FrameSlot& slot, int64_t own_pts, NoteLog& notes) {
  // Each of two times may be rounded to Matroska's milliseconds.
  constexpr int64_t kRoundingError = 2 * kShortestStep;
  if (!slot.time_shift || std::abs(slot.timing.pts - own_pts - *slot.time_shift) <= kRoundingError) return;
  notes.add({"times-differ"_note,
             "The container's times are not those that the stream was coded with: the file was retimed, or they are "
             "damaged. Frames are shown at the container's times. Capture times are not affected."});
}

}  // namespace mvd
