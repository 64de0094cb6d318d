#include "lattice/tree_loops.hpp"

#include "common/vectors.hpp"

namespace lowmem::LOWMEM_KERNEL {
namespace {

// For each set of eight lanes, the numbers of its members, four bits each.
struct ChosenLanes {
    uint32_t of[256] = {};

    constexpr ChosenLanes() {
        for (uint32_t chosen = 0; chosen < 256; ++chosen)
            for (int lane = 7; lane >= 0; --lane)
                if (chosen >> lane & 1) of[chosen] = of[chosen] << 4 | lane;
    }
};
[[maybe_unused]] constexpr ChosenLanes kChosenLanes;

template <class Real>
struct Loops {
    typedef Real Reals __attribute__((vector_size(kVectorBytes)));
    using Integers = decltype(Reals{} < Reals{});
    static constexpr size_t kLanes = kVectorBytes / sizeof(Real);
    static constexpr Real kLeastRoom = 0.25;  // a shorter trial step would magnify the margin

    static Reals all(Real x) { return x - Reals{}; }
    static Reals magnitude(Reals x) { return (Reals)((Integers)x & ~(Integers)(-Reals{})); }
    static Reals lesser(Reals x, Reals y) { return x < y ? x : y; }
    static Reals greater(Reals x, Reals y) { return x > y ? x : y; }

    static Reals root(Reals x) {
        for (size_t lane = 0; lane < kLanes; ++lane)
            x[lane] = sizeof(Real) == 4 ? __builtin_sqrtf(x[lane]) : __builtin_sqrt(x[lane]);
        return x;
    }

    // Exact for every coefficient in the range of rule 3, and needs no SSE4.
    static Reals rounded_down(Reals x) {
        constexpr Real shift = sizeof(Real) == 4 ? 0x1.8p23 : 0x1.8p52;
        Reals nearest = (x + shift) - shift;
        return nearest > x ? nearest - 1 : nearest;
    }

    static Reals rounded_up(Reals x) { return -rounded_down(-x); }

    static Reals lane_numbers() {
        Reals numbers;
        for (size_t lane = 0; lane < kLanes; ++lane) numbers[lane] = lane;
        return numbers;
    }

    // One bit for each lane in which x <= y.
    static uint32_t at_most(Reals x, Reals y) {
#if defined(__AVX512F__)
        if constexpr (kLanes == 16) return _mm512_cmp_ps_mask(x, y, _CMP_LE_OQ);
#elif defined(__AVX2__)
        if constexpr (kLanes == 8) return _mm256_movemask_ps((__m256)(x <= y));
#endif
        uint32_t bits = 0;
        for (size_t lane = 0; lane < kLanes; ++lane) bits |= (x[lane] <= y[lane]) << lane;
        return bits;
    }

    // Stores the chosen lanes side by side, and may overwrite a vector's worth.
    static void store_chosen(Real* to, Reals from, uint32_t chosen) {
#if defined(__AVX512F__)
        if constexpr (kLanes == 16) return store(to, _mm512_maskz_compress_ps(chosen, from));
#elif defined(__AVX2__)
        if constexpr (kLanes == 8) {
            __m256i lanes = _mm256_set1_epi32(kChosenLanes.of[chosen]);
            lanes = _mm256_srlv_epi32(lanes, _mm256_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28));
            return store(to, _mm256_permutevar8x32_ps(from, lanes));
        }
#endif
        for (size_t lane = 0; lane < kLanes; to += chosen >> lane++ & 1) *to = from[lane];
    }

    static bool list_children(Frontier<Real>& frontier) {
        const Real* block = frontier.blocks[frontier.newest];
        const Reals middles = load<Reals>(block + kMiddle * kLanes);
        const Reals children = load<Reals>(block + kChildren * kLanes);
        const Reals parents = lane_numbers() + Real(frontier.newest * kLanes);
        while (frontier.waiting < kLanes) {
            Real away = from_middle(frontier.listed++);
            uint32_t chosen = at_most(all(frontier.listed), children);
            if (!chosen) return false;
            store_chosen(frontier.parents + frontier.waiting, parents, chosen);
            store_chosen(frontier.coefficients + frontier.waiting, middles + away, chosen);
            frontier.waiting += __builtin_popcount(chosen);
        }
        return true;
    }

    // A block of children being computed, each in a lane of its own.
    struct ChildBlock {
        const Real *low, *high;  // the two blocks of parents
        Integers parents;
        Real* block;

        Reals of_parents(size_t field) const {
            const size_t at = field * kLanes;
#if defined(__AVX2__) && !defined(__clang__)
            return __builtin_shuffle(load<Reals>(low + at), load<Reals>(high + at), parents);
#else
            Reals values;
            for (size_t lane = 0; lane < kLanes; ++lane) {
                size_t parent = parents[lane];
                values[lane] = ((parent < kLanes ? low : high) + parent % kLanes)[at];
            }
            return values;
#endif
        }
        Reals own(size_t field) const { return load<Reals>(block + field * kLanes); }
        Reals set(size_t field, Reals value) const {
            store(block + field * kLanes, value);
            return value;
        }
    };

    // Returns the centre at the next level.
    static Reals add_coefficient(const ChildBlock& children, const Level<Real>& next,
                                 Reals coefficient) {
        const size_t first = kProjection + next.dimension, last = next.depth - 1;
        const Real* centre_weights = next.centre_weights;
        Reals centre = children.set(first + last, coefficient) * centre_weights[last];
#pragma GCC unroll 2
        for (size_t i = 0; i < last; ++i)
            centre += children.set(first + i, children.of_parents(first + i)) * centre_weights[i];
        return children.set(kCentre, centre);
    }

    struct Norms {
        Reals behind, ahead;
    };

    // Returns the 1-norms that a further step of -trial and of +trial would give.
    static Norms add_step(const ChildBlock& children, const Level<Real>& level,
                          const Level<Real>& next, Reals step, Reals trial) {
        const size_t dimension = level.dimension;
        const Real *direction = level.direction, *onward = next.direction;
        Norms norms{};
#pragma GCC unroll 4
        for (size_t c = 0; c < dimension; ++c) {
            Reals coordinate = children.of_parents(kProjection + c) + step * direction[c];
            norms.behind += magnitude(coordinate - trial * onward[c]);
            norms.ahead += magnitude(coordinate + trial * onward[c]);
            children.set(kProjection + c, coordinate);
        }
        return norms;
    }

    // Rule 4.
    static Reals zero_if_outside(const ChildBlock& children, const Level<Real>& level,
                                 Reals counts) {
        for (size_t i = 0; i < level.fixed_count; ++i) {
            auto [coordinate, limit] = level.fixed[i];
            counts = magnitude(children.own(kProjection + coordinate)) <= limit ? counts : Reals{};
        }
        return counts;
    }

    static size_t expand(const Level<Real>& level, const Level<Real>& next,
                         Frontier<Real>& frontier, Real* block) {
        const size_t count = frontier.waiting < kLanes ? frontier.waiting : kLanes;
        const ChildBlock children{frontier.blocks[0], frontier.blocks[1],
                                  __builtin_convertvector(load<Reals>(frontier.parents), Integers),
                                  block};
        const Reals coefficient = load<Reals>(frontier.coefficients);
        store(frontier.parents, load<Reals>(frontier.parents + kLanes));
        store(frontier.coefficients, load<Reals>(frontier.coefficients + kLanes));
        frontier.waiting -= count;

        const Reals step = (coefficient - children.of_parents(kCentre)) * level.length;
        const Reals square = children.set(kSquare, children.of_parents(kSquare) + step * step);
        // Rule 2 holds for any trial, and is tightest for the longest step that it allows. Were
        // the cube's shadow a ball, this would be that step.
        const Reals room =
            (children.of_parents(kAhead) - step) * (children.of_parents(kBehind) + step);
        const Reals trial = root(greater(lesser(room, all(level.dimension)), all(kLeastRoom)));
        // Rule 1.
        const Reals reach = root(greater(next.square - square, Reals{}));

        const Reals centre = add_coefficient(children, next, coefficient);
        const Norms norms = add_step(children, level, next, step, trial);
        const Reals per_trial = 1 / trial, spare = next.hoelder - square;
        const Reals behind = children.set(kBehind, (norms.behind + spare) * per_trial);
        const Reals ahead = children.set(kAhead, (norms.ahead + spare) * per_trial);

        // Rule 3. At the origin, one side mirrors the other.
        const Reals least = square > 0 ? all(next.least) : all(next.halved ? 0 : next.least);
        const Real per_length = 1 / next.length;
        const Reals first = rounded_up(greater(centre - lesser(behind, reach) * per_length, least));
        const Reals last =
            rounded_down(lesser(centre + lesser(ahead, reach) * per_length, all(next.most)));
        const Reals counts = lane_numbers() < Real(count) ? last - first + 1 : Reals{};
        children.set(kChildren, zero_if_outside(children, level, counts));
        children.set(kMiddle, rounded_down((first + last) / 2));
        return count;
    }

    static constexpr TreeLoops<Real> kTable = {kLanes, list_children, expand};
};

}  // namespace

extern const TreeLoops<float> single_loops = Loops<float>::kTable;
extern const TreeLoops<double> double_loops = Loops<double>::kTable;

}  // namespace lowmem::LOWMEM_KERNEL
