// Sorting by integer keys, in a way that can be interrupted.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <utility>
#include <vector>

#include "support/support.hpp"

namespace pickands {

/// A row and what it is sorted by, in 12 bytes.
class KeyedRow {
 public:
  KeyedRow() = default;
  KeyedRow(std::uint64_t key, std::size_t row) : row_(static_cast<std::uint32_t>(row)) {
    std::memcpy(key_.data(), &key, sizeof key);
  }
  std::uint64_t key() const {
    std::uint64_t key = 0;
    std::memcpy(&key, key_.data(), sizeof key);
    return key;
  }
  std::uint32_t row() const { return row_; }

 private:
  std::array<std::uint32_t, 2> key_;
  std::uint32_t row_;
};

/// An unsigned integer that sorts as `value` does. Both zeros give the same one.
inline std::uint64_t sort_key(double value) {
  value += 0.0;
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return bits ^ ((0 - (bits >> 63)) | (std::uint64_t{1} << 63));
}
inline std::uint64_t sort_key(std::int64_t value) {
  return static_cast<std::uint64_t>(value) ^ (std::uint64_t{1} << 63);
}
inline std::uint64_t sort_key(std::uint64_t value) { return value; }
inline std::uint64_t sort_key(const KeyedRow& item) { return item.key(); }

/// Insertion sort from `from` into `to`, which may be the same. Quick when little is out of place.
template <class Item>
void settle(const Item* from, Item* to, std::size_t n, Context& context) {
  for_rows(n, context, [=](std::size_t i) {
    const Item item = from[i];
    const std::uint64_t key = sort_key(item);
    for (; i > 0 && key < sort_key(to[i - 1]); --i) to[i] = to[i - 1];
    to[i] = item;
  });
}

/// The least and the greatest of n > 0 keys.
template <class Key>
std::array<std::uint64_t, 2> key_range(std::size_t n, Context& context, const Key& key) {
  std::array<std::uint64_t, 2> range{UINT64_MAX, 0};
  for_blocks(n, std::size_t{1} << 15, context, [&](std::size_t begin, std::size_t count) {
    auto [low, high] = range;
    for (std::size_t i = begin; i < begin + count; ++i) {
      const std::uint64_t value = key(i);
      low = value < low ? value : low;
      high = value > high ? value : high;
    }
    range = {low, high};
  });
  return range;
}

/// A stable radix sort from the top bits down. Each level spreads the range of keys that it finds,
/// and so takes at least five bits off it: no input needs more than 13 levels.
template <class Item>
void radix_sort(Item* items, Item* scratch, std::size_t n, Context& context) {
  constexpr std::size_t kSmall = 24;
  constexpr unsigned kMaxBits = 11;
  if (n <= kSmall) return settle(items, items, n, context);
  const auto [low, high] = key_range(n, context, [=](std::size_t i) { return sort_key(items[i]); });
  if (low == high) return;
  const unsigned range = bit_width(high - low);
  const unsigned shift = range - std::min({range, kMaxBits, bit_width(n) + 1});
  const std::size_t buckets = ((high - low) >> shift) + 1;
  const auto bucket = [items, least = low, shift](std::size_t i) {
    return (sort_key(items[i]) - least) >> shift;
  };

  std::array<std::uint32_t, std::size_t{1} << kMaxBits> next;
  std::fill_n(next.begin(), buckets, 0);
  for_rows(n, context, [bucket, &next](std::size_t i) { ++next[bucket(i)]; });
  std::uint32_t total = 0;
  std::uint32_t largest = 0;
  for (std::size_t b = 0; b < buckets; ++b) {
    largest = std::max(largest, next[b]);
    total += std::exchange(next[b], total);
  }
  for_rows(n, context, [=, &next](std::size_t i) { scratch[next[bucket(i)]++] = items[i]; });
  for (std::size_t b = 0, begin = 0; largest > kSmall && b < buckets; begin = next[b++]) {
    const std::size_t count = next[b] - begin;
    if (count >= 2048) context.check();
    if (count > kSmall) radix_sort(scratch + begin, items + begin, count, context);
  }
  settle(scratch, items, n, context);
}

/// Deals n > 0 rows out to ranges of keys that hold about `share` rows each, unless the keys crowd
/// together, and returns where each range ends. Within a range the rows keep their order.
template <class Key>
std::vector<std::uint32_t> deal(std::size_t n, std::size_t share, KeyedRow* items, Context& context,
                                const Key& key) {
  const auto [low, high] = key_range(n, context, key);
  const unsigned range = bit_width(high - low);
  // The top 12 bits of a double are only its sign and exponent, so the bins must be far finer.
  const unsigned shift = range - std::min({range, bit_width(n), 18U});
  std::vector<std::uint32_t> bins(((high - low) >> shift) + 1);
  // The keys may be read from memory that another thread of the caller's writes to.
  static constexpr const char* kChanged = "the values changed while they were being sorted";
  const auto bin = [table = bins.data(), least = low, most = high, shift](std::uint64_t value) {
    require(value - least <= most - least, kChanged);
    return table + ((value - least) >> shift);
  };
  for_rows(n, context, [=](std::size_t i) { ++*bin(key(i)); });
  // From here on each bin holds the number of its range, in place of its count.
  std::vector<std::uint32_t> next{0};
  std::uint32_t total = 0;
  for (std::uint32_t& entry : bins) {
    if (entry != 0 && total + entry - next.back() > share) next.push_back(total);
    total += std::exchange(entry, static_cast<std::uint32_t>(next.size() - 1));
  }
  std::vector<std::uint32_t> ends(next.begin() + 1, next.end());
  ends.push_back(total);
  for_rows(n, context, [=, place = next.data(), end = ends.data()](std::size_t i) {
    const std::uint64_t value = key(i);
    const std::uint32_t to = *bin(value);
    require(place[to] < end[to], kChanged);
    items[place[to]++] = KeyedRow(value, i);
  });
  return ends;
}

/// The rows 0 to n - 1 in the order of key(row), which may be asked for more than once.
template <class Key>
Buffer<KeyedRow> sorted_by(std::size_t n, Context& context, const Key& key) {
  const auto bits = [key](std::size_t i) { return sort_key(key(i)); };
  Buffer<KeyedRow> items(n);
  const Buffer<KeyedRow> scratch(n);
  if (n < std::size_t{1} << 16) {
    for (std::size_t i = 0; i < n; ++i) items[i] = KeyedRow(bits(i), i);
    radix_sort(items.data(), scratch.data(), n, context);
    return items;
  }
  // One pass through main memory, and then each range is sorted within the cache.
  std::size_t begin = 0;
  for (const std::size_t end :
       deal(n, std::max<std::size_t>(n >> 11, 1000), items.data(), context, bits)) {
    context.check();
    radix_sort(items.data() + begin, scratch.data(), end - begin, context);
    begin = end;
  }
  return items;
}

/// Calls body(begin, end) on each run of equal key(i) in [0, n).
template <class Key, class Body>
void for_runs(std::size_t n, Context& context, const Key& key, const Body& body) {
  std::size_t begin = 0;
  for_rows(n, context, [&](std::size_t i) {
    if (i + 1 == n || key(i + 1) != key(i)) body(std::exchange(begin, i + 1), i + 1);
  });
}

}  // namespace pickands
