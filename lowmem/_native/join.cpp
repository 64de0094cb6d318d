#include "join.hpp"

#include <algorithm>
#include <stdexcept>

namespace lowmem {
namespace {

constexpr uint64_t kRecoveryEffort = 500;
constexpr uint64_t kEmitEffort = 10'000;

size_t chunk_size(size_t filter_words) { return std::min<size_t>(filter_words, 1024); }

}  // namespace

Join::Side::Side(const Half& half, const ClassLoops& loops, size_t filter_words, bool keeps)
    : half(half),
      reader(half, loops, chunk_size(filter_words),
             keeps ? 3 * filter_words / chunk_size(filter_words) : 0),
      positions(chunk_size(filter_words) + kSlack),
      keys(filter_words / 8 + kSlack),
      survivors(filter_words / 8) {}

size_t Join::Side::bytes() const {
    return reader.bytes() + positions.bytes() + keys.bytes() + survivors.bytes();
}

Join::Join(const Half& left, const Half& right, const Selections& guesses, size_t filter_words,
           const ClassLoops& loops)
    : left_(left, loops, filter_words, true),
      right_(right, loops, filter_words, right.leads().size() > 1),
      guesses_(guesses),
      ring_(guesses.ring()),
      second_(filter_words / 2, Sieve::kSecond, ring_.key_prime, loops),
      third_(filter_words / 8, Sieve::kThird, ring_.key_prime, loops),
      finalists_(right_.keys.size()),
      matches_(right_.survivors.size()) {
    if (filter_words < 16 || (filter_words & (filter_words - 1)))
        throw std::invalid_argument("a filter has a power of two of words, at least 16");
    auto empty_sieve = [&] { return Sieve(filter_words, Sieve::kFirst, ring_.key_prime, loops); };
    while (left_parts_.size() < left.leads().size()) left_parts_.push_back({empty_sieve()});
    if (left_parts_.size() > 1) united_ = empty_sieve();
}

size_t Join::bytes() const {
    size_t first_sieves = (left_parts_.size() + united_.has_value()) * left_parts_[0].sieve.bytes();
    return left_.bytes() + right_.bytes() + first_sieves + second_.bytes() + third_.bytes() +
           finalists_.bytes() + matches_.bytes();
}

void Join::search(const JoinTask& task, Pulse& pulse, const Emit& emit) {
    task_ = &task;
    pulse_ = &pulse;
    emit_ = &emit;
    left_.count = right_.count = 0;
    for (uint32_t i = 0; i < task.class_count; ++i) {
        residue_ = task.first_class + i * task.class_stride;
        search_class();
    }
}

uint32_t Join::residue_without(const Fingerprint& part) const {
    return add_modulo(residue_, ring_.classes - part.residue, ring_.classes);
}

// Added to every key of the class, on both sides. From one class to the next it takes back what
// the left leader's move adds, so a left part has the same keys in each class that it belongs to.
uint32_t Join::key_drift() const {
    for (const Lead& lead : left_.half.leads()) {
        uint64_t moved = uint64_t{lead.sum.key} * residue_ % ring_.key_prime;
        if (lead.sum.residue == 1) return (ring_.key_prime - moved) % ring_.key_prime;
        if (lead.sum.residue == ring_.classes - 1) return moved;
    }
    return 0;
}

Join::Part Join::part_under(const Lead& lead, const Fingerprint& guess) const {
    Fingerprint added = ring_.add(guess, lead.sum);
    return {residue_without(added), add_modulo(added.key, drift_, ring_.key_prime)};
}

// Returns the number of sums that it tried.
template <class Settle>
size_t Join::keep_passing(Side& side, const Sieve& sieve, const Lead& lead,
                          const Fingerprint& guess, uint32_t number, Settle settle) {
    const Part part = part_under(lead, guess);
    size_t sums = 0;
    side.reader.for_each_chunk(part.residue, *pulse_, [&](const Chunk& chunk) {
        size_t passing = sieve.probe(chunk.keys, chunk.count, part.added, side.positions.begin());
        for (size_t i = 0; i < passing; ++i) {
            uint32_t position = side.positions[i];
            side.keys[side.count] = add_modulo(chunk.keys[position], part.added, ring_.key_prime);
            side.survivors[side.count] = {
                {chunk.start.row, chunk.start.offset + position}, lead.rank, number};
            if (++side.count == side.survivors.size()) settle();
        }
        sums += chunk.count;
        pulse_->spend(0, 2 * chunk.count);
    });
    return sums;
}

// Returns the number of the class's left sums.
size_t Join::sieve_left_parts() {
    std::rotate(left_parts_.begin(), left_parts_.begin() + 1, left_parts_.end());
    size_t sums = 0;
    for (size_t i = 0; i < left_parts_.size(); ++i) {
        SievedPart& kept = left_parts_[i];
        const Part part = part_under(left_.half.leads()[i], {});
        if (!(kept.part == part)) {
            kept.part.reset();  // in case a stop leaves the sieve half filled
            kept.sums = 0;
            kept.sieve.clear();
            left_.reader.for_each_chunk(part.residue, *pulse_, [&](const Chunk& chunk) {
                kept.sieve.insert(chunk.keys, chunk.count, part.added);
                kept.sums += chunk.count;
                pulse_->spend(0, 2 * chunk.count);
            });
            kept.part = part;
        }
        sums += kept.sums;
    }
    return sums;
}

const Sieve& Join::first_sieve() {
    if (!united_) return left_parts_[0].sieve;
    united_->unite(left_parts_[0].sieve, left_parts_[1].sieve, left_parts_.back().sieve);
    return *united_;
}

void Join::search_class() {
    drift_ = key_drift();
    size_t left_sums = sieve_left_parts();
    pulse_->spend(left_sums, second_.bytes() / 8);
    if (left_sums == 0) return;
    const Sieve& sieve = first_sieve();
    auto probe_under = [&](uint64_t rank, const Fingerprint& guess) {
        uint32_t number = rank - task_->first_guess;
        for (const Lead& lead : right_.half.leads())
            pulse_->spend(keep_passing(right_, sieve, lead, guess, number, [&] { settle_right(); }),
                          0);
    };
    guesses_.for_each(task_->first_guess, task_->last_guess, task_->origin, probe_under);
    settle_right();
}

void Join::settle_right() {
    if (right_.count == 0) return;
    for (size_t part = 0; part < left_parts_.size(); ++part) {
        // A part's own sieve is emptier than the united one, and lets far fewer through.
        size_t count =
            left_parts_[part].sieve.probe(right_.keys.begin(), right_.count, 0, finalists_.begin());
        if (count == 0) continue;
        for (size_t i = 0; i < count; ++i) finalists_[i] = right_.keys[finalists_[i]];
        second_.hold_only(finalists_.begin(), count);
        keep_passing(left_, second_, left_.half.leads()[part], {}, 0, [&] { settle_left(); });
    }
    settle_left();
    right_.count = 0;
}

void Join::settle_left() {
    if (left_.count == 0) return;
    third_.hold_only(left_.keys.begin(), left_.count);
    size_t count = third_.probe(right_.keys.begin(), right_.count, 0, finalists_.begin());
    for (size_t i = 0; i < count; ++i) matches_[i] = {right_.keys[finalists_[i]], finalists_[i]};
    Match* const end = matches_.begin() + count;
    std::sort(matches_.begin(), end, [](auto& x, auto& y) { return x.key < y.key; });

    for (size_t i = 0; i < left_.count; ++i) {
        auto [first, last] = std::equal_range(matches_.begin(), end, Match{left_.keys[i]},
                                              [](auto& x, auto& y) { return x.key < y.key; });
        if (first != last) emit_equals(left_.survivors[i], first, last);
    }
    pulse_->spend(0, right_.count + 50 * (count + left_.count));
    left_.count = 0;
}

// Compares one left sum with the right ones that share its key.
void Join::emit_equals(const Survivor& left, Match* first, Match* last) {
    auto precedes = [](const Match& x, const Match& y) {
        return x.check != y.check ? x.check < y.check : x.fraction < y.fraction;
    };
    if (first->check == kNotRecovered) {
        for (Match* match = first; match != last; ++match) {
            Fingerprint sum = recover_right(right_.survivors[match->survivor], nullptr, nullptr);
            match->check = sum.check;
            match->fraction = sum.fraction;
            pulse_->spend(0, kRecoveryEffort);
        }
        std::sort(first, last, precedes);
    }
    Fingerprint sum = left_.half.recover(residue_, left.lead, left.place, nullptr);
    pulse_->spend(0, kRecoveryEffort);
    Match least{0, 0, sum.check, sum.fraction - task_->most_excess};
    Match most{0, 0, sum.check, sum.fraction - task_->least_excess};
    for (Match* match = std::lower_bound(first, last, least, precedes);
         match != last && !precedes(most, *match); ++match) {
        Labels left_labels, guessed, right_labels;
        left_.half.recover(residue_, left.lead, left.place, &left_labels);
        recover_right(right_.survivors[match->survivor], &guessed, &right_labels);
        (*emit_)(left_labels, guessed, right_labels);
        pulse_->spend(0, kEmitEffort);
    }
}

Fingerprint Join::recover_right(const Survivor& survivor, Labels* guessed, Labels* labels) const {
    Fingerprint guess =
        guesses_.unrank(task_->first_guess + survivor.guess, task_->origin, guessed);
    return ring_.add(
        guess, right_.half.recover(residue_without(guess), survivor.lead, survivor.place, labels));
}

}  // namespace lowmem
