// Finds the equal sums of a left and a right half within one residue class.
//
// A class's left keys set a filter, and its right keys, under each guess, probe it. The few that
// pass set a second filter, which the left keys probe in turn. What passes that too is compared by
// its full fingerprint. Full buffers are settled and reused, so equal sums cost time in proportion
// to their number and no memory.
//
// Where the left half has a leader, a class is made of parts that neighbouring classes share. Each
// part then has a first filter of its own, set once, and the class's filter is their union.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "class_reader.hpp"
#include "sieve.hpp"

namespace lowmem {

struct JoinTask {
    uint32_t first_class, class_stride, class_count;
    uint64_t first_guess, last_guess;
    Fingerprint origin;                 // added to each right sum
    int64_t least_excess, most_excess;  // bounds on left fraction - right fraction
};

class Join {
public:
    using Emit = std::function<void(const Labels& left, const Labels& guess, const Labels& right)>;

    Join(const Half& left, const Half& right, const Selections& guesses, size_t filter_words,
         const ClassLoops& loops);

    size_t bytes() const;
    void search(const JoinTask& task, Pulse& pulse, const Emit& emit);

private:
    struct Survivor {
        Cursor place;
        uint32_t lead : 2, guess : 30;  // the guess is counted from the task's first
    };

    // What one half needs while it streams, and its sums that have passed a filter.
    struct Side {
        const Half& half;
        ClassReader reader;
        Buffer<uint32_t> positions, keys;
        Buffer<Survivor> survivors;
        size_t count = 0;

        Side(const Half& half, const ClassLoops& loops, size_t filter_words, bool keeps);
        size_t bytes() const;
    };

    static constexpr uint64_t kNotRecovered = ~uint64_t{0};

    struct Match {
        uint32_t key = 0, survivor = 0;
        uint64_t check = kNotRecovered;
        int64_t fraction = 0;
    };

    // The sums of a half's two tables that have one residue, and what is added to their keys.
    struct Part {
        uint32_t residue, added;

        bool operator==(const Part& other) const {
            return residue == other.residue && added == other.added;
        }
    };

    struct SievedPart {
        Sieve sieve;
        std::optional<Part> part = {};
        size_t sums = 0;
    };

    uint32_t residue_without(const Fingerprint& part) const;
    uint32_t key_drift() const;
    Part part_under(const Lead& lead, const Fingerprint& guess) const;
    template <class Settle>
    size_t keep_passing(Side& side, const Sieve& sieve, const Lead& lead, const Fingerprint& guess,
                        uint32_t number, Settle settle);

    size_t sieve_left_parts();
    const Sieve& first_sieve();
    void search_class();
    void settle_right();
    void settle_left();
    void emit_equals(const Survivor& left, Match* first, Match* last);
    Fingerprint recover_right(const Survivor& survivor, Labels* guessed, Labels* labels) const;

    Side left_, right_;
    const Selections& guesses_;
    const Ring& ring_;
    std::vector<SievedPart> left_parts_;  // one for each lead
    std::optional<Sieve> united_;
    Sieve second_, third_;
    Buffer<uint32_t> finalists_;
    Buffer<Match> matches_;

    const JoinTask* task_ = nullptr;
    Pulse* pulse_ = nullptr;
    const Emit* emit_ = nullptr;
    uint32_t residue_ = 0, drift_ = 0;
};

}  // namespace lowmem
